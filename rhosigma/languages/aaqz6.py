"""`aaqz6`, with its forms and values."""

from semantics.aaqz6.primops import NULL as NULL
from semantics.aaqz6.primops import Aref as Aref
from semantics.aaqz6.primops import ArrayOf as ArrayOf
from semantics.aaqz6.primops import Aset as Aset
from semantics.aaqz6.primops import AtMost as AtMost
from semantics.aaqz6.primops import Divide as Divide
from semantics.aaqz6.primops import Equal as Equal
from semantics.aaqz6.primops import Error as Error
from semantics.aaqz6.primops import MakeArray as MakeArray
from semantics.aaqz6.primops import Minus as Minus
from semantics.aaqz6.primops import Null as Null
from semantics.aaqz6.primops import Plus as Plus
from semantics.aaqz6.primops import Primop as Primop
from semantics.aaqz6.primops import Sequence as Sequence
from semantics.aaqz6.primops import Substring as Substring
from semantics.aaqz6.primops import Times as Times
from semantics.aaqz6.primops import function as function
from semantics.catalogue import builtin as _builtin
from semantics.common.arrays import Array as Array
from semantics.common.arrays import array as array
from semantics.common.arrays import cell as cell
from semantics.common.forms import Assign as Assign
from semantics.common.forms import If as If
from semantics.common.forms import Var as Var
from semantics.common.functions import App as App
from semantics.common.functions import Closure as Closure
from semantics.common.functions import Lambda as Lambda
from semantics.common.functions import LetAll as LetAll
from semantics.common.literals import Num as Num
from semantics.common.literals import Str as Str

aaqz6 = _builtin("aaqz6")
