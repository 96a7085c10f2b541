"""The built-in features, each a function from a language to a language, with their forms and values."""

from rhosigma.semantics.catalogue import builtin_feature as _feature
from rhosigma.semantics.common.functions import App as App
from rhosigma.semantics.common.functions import Lambda as Lambda
from rhosigma.semantics.common.functions import LetAll as LetAll
from rhosigma.semantics.features.arithmetic import IsEqual as IsEqual
from rhosigma.semantics.features.arithmetic import IsGreater as IsGreater
from rhosigma.semantics.features.arithmetic import IsLess as IsLess
from rhosigma.semantics.features.arithmetic import Minus as Minus
from rhosigma.semantics.features.arithmetic import Not as Not
from rhosigma.semantics.features.arithmetic import Plus as Plus
from rhosigma.semantics.features.arithmetic import Quotient as Quotient
from rhosigma.semantics.features.arithmetic import Times as Times
from rhosigma.semantics.features.exceptions import Raise as Raise
from rhosigma.semantics.features.exceptions import Thrown as Thrown
from rhosigma.semantics.features.exceptions import Try as Try
from rhosigma.semantics.features.letref import LetRef as LetRef
from rhosigma.semantics.features.lists import Car as Car
from rhosigma.semantics.features.lists import Cdr as Cdr
from rhosigma.semantics.features.lists import ConsCell as ConsCell
from rhosigma.semantics.features.lists import EmptyList as EmptyList
from rhosigma.semantics.features.lists import IsNull as IsNull
from rhosigma.semantics.features.lists import MakeCons as MakeCons
from rhosigma.semantics.features.lists import MakeList as MakeList
from rhosigma.semantics.features.lists import Nil as Nil
from rhosigma.semantics.features.lists import cons_cell as cons_cell
from rhosigma.semantics.features.multi import LetrecAll as LetrecAll
from rhosigma.semantics.features.needs import binding_of as binding_of
from rhosigma.semantics.features.needs import locating as locating
from rhosigma.semantics.features.printing import Print as Print
from rhosigma.semantics.features.refs import Ref as Ref
from rhosigma.semantics.features.setdynamic import SetDynamic as SetDynamic

multi = _feature("multi")
lists = _feature("lists")
arithmetic = _feature("arithmetic")
print_ = _feature("print")
exceptions = _feature("exceptions")
setdynamic = _feature("setdynamic")
refs = _feature("refs")
letref = _feature("letref")
arrays = _feature("arrays")
boxes = _feature("boxes")
seqn = _feature("seqn")
rec = _feature("rec")
