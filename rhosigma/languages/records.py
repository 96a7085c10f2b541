"""`records`, with its forms and values."""

from rhosigma.semantics.catalogue import builtin as _builtin
from rhosigma.semantics.common.arithmetic import Add as Add
from rhosigma.semantics.common.forms import If as If
from rhosigma.semantics.common.forms import Var as Var
from rhosigma.semantics.common.functions import App as App
from rhosigma.semantics.common.functions import Closure as Closure
from rhosigma.semantics.common.functions import Lambda as Lambda
from rhosigma.semantics.common.functions import LetAll as LetAll
from rhosigma.semantics.common.functions import check_arity as check_arity
from rhosigma.semantics.common.literals import Bool as Bool
from rhosigma.semantics.common.literals import Num as Num
from rhosigma.semantics.common.literals import Str as Str
from rhosigma.semantics.common.racket import plus as plus
from rhosigma.semantics.common.records import Get as Get
from rhosigma.semantics.common.records import NewRecord as NewRecord
from rhosigma.semantics.common.records import Record as Record
from rhosigma.semantics.common.records import field as field
from rhosigma.semantics.common.records import record as record
from rhosigma.semantics.records import And as And
from rhosigma.semantics.records import Append as Append
from rhosigma.semantics.records import Extend as Extend
from rhosigma.semantics.records import NumEq as NumEq
from rhosigma.semantics.records import Or as Or
from rhosigma.semantics.records import StrEq as StrEq
from rhosigma.semantics.records import With as With
from rhosigma.semantics.records import function as function
from rhosigma.semantics.records import joined as joined

records = _builtin("records")
