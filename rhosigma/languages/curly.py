"""`curly`, with its forms and values."""

from semantics.catalogue import builtin as _builtin
from semantics.common.arithmetic import Add as Add
from semantics.common.arithmetic import Mul as Mul
from semantics.common.forms import Call as Call
from semantics.common.forms import Let as Let
from semantics.common.forms import Proc as Proc
from semantics.common.forms import Var as Var
from semantics.common.literals import Num as Num
from semantics.common.racket import plus as plus
from semantics.common.racket import times as times
from semantics.common.records import Get as Get
from semantics.common.records import NewRecord as NewRecord
from semantics.common.records import Record as Record
from semantics.common.records import check_field as check_field
from semantics.common.records import field as field
from semantics.common.records import record as record
from semantics.curly import Set as Set

curly = _builtin("curly")
