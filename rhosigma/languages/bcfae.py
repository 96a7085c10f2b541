"""`bcfae`, with its forms and values."""

from semantics.bcfae import Seqn as Seqn
from semantics.catalogue import builtin as _builtin
from semantics.common.arithmetic import Add as Add
from semantics.common.arithmetic import Sub as Sub
from semantics.common.forms import Call as Call
from semantics.common.forms import Let as Let
from semantics.common.forms import Proc as Proc
from semantics.common.forms import Var as Var
from semantics.common.literals import Num as Num
from semantics.common.racket import minus as minus
from semantics.common.racket import plus as plus
from semantics.eref import DeRef as DeRef
from semantics.eref import NewRef as NewRef
from semantics.eref import SetRef as SetRef

bcfae = _builtin("bcfae")
