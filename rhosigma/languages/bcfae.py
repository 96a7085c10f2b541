"""`bcfae`, with its forms and values."""

from rhosigma.semantics.bcfae import Seqn as Seqn
from rhosigma.semantics.catalogue import builtin as _builtin
from rhosigma.semantics.common.arithmetic import Add as Add
from rhosigma.semantics.common.arithmetic import Sub as Sub
from rhosigma.semantics.common.forms import Call as Call
from rhosigma.semantics.common.forms import Let as Let
from rhosigma.semantics.common.forms import Proc as Proc
from rhosigma.semantics.common.forms import Var as Var
from rhosigma.semantics.common.literals import Num as Num
from rhosigma.semantics.common.racket import minus as minus
from rhosigma.semantics.common.racket import plus as plus
from rhosigma.semantics.eref import DeRef as DeRef
from rhosigma.semantics.eref import NewRef as NewRef
from rhosigma.semantics.eref import SetRef as SetRef

bcfae = _builtin("bcfae")
