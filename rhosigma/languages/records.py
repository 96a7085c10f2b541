"""`records`, with its forms and values."""

from semantics.catalogue import builtin as _builtin
from semantics.common.arithmetic import Add as Add
from semantics.common.forms import If as If
from semantics.common.forms import Var as Var
from semantics.common.functions import App as App
from semantics.common.functions import Closure as Closure
from semantics.common.functions import Lambda as Lambda
from semantics.common.functions import LetAll as LetAll
from semantics.common.functions import check_arity as check_arity
from semantics.common.literals import Bool as Bool
from semantics.common.literals import Num as Num
from semantics.common.literals import Str as Str
from semantics.common.racket import plus as plus
from semantics.common.records import Get as Get
from semantics.common.records import NewRecord as NewRecord
from semantics.common.records import Record as Record
from semantics.common.records import field as field
from semantics.common.records import record as record
from semantics.records import And as And
from semantics.records import Append as Append
from semantics.records import Extend as Extend
from semantics.records import NumEq as NumEq
from semantics.records import Or as Or
from semantics.records import StrEq as StrEq
from semantics.records import With as With
from semantics.records import function as function
from semantics.records import joined as joined

records = _builtin("records")
