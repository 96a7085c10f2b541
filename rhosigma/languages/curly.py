"""`curly`, with its forms and values."""

from rhosigma.semantics.catalogue import builtin as _builtin
from rhosigma.semantics.common.arithmetic import Add as Add
from rhosigma.semantics.common.arithmetic import Mul as Mul
from rhosigma.semantics.common.forms import Call as Call
from rhosigma.semantics.common.forms import Let as Let
from rhosigma.semantics.common.forms import Proc as Proc
from rhosigma.semantics.common.forms import Var as Var
from rhosigma.semantics.common.literals import Num as Num
from rhosigma.semantics.common.racket import plus as plus
from rhosigma.semantics.common.racket import times as times
from rhosigma.semantics.common.records import Get as Get
from rhosigma.semantics.common.records import NewRecord as NewRecord
from rhosigma.semantics.common.records import Record as Record
from rhosigma.semantics.common.records import check_field as check_field
from rhosigma.semantics.common.records import field as field
from rhosigma.semantics.common.records import record as record
from rhosigma.semantics.curly import Set as Set

curly = _builtin("curly")
