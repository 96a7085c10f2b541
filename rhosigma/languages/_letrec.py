"""The forms that `eref` and `iref` share."""

from semantics.common.forms import Begin as Begin
from semantics.common.forms import Call as Call
from semantics.common.forms import Const as Const
from semantics.common.forms import If as If
from semantics.common.forms import Let as Let
from semantics.common.forms import Proc as Proc
from semantics.common.forms import Var as Var
from semantics.common.lists import last_of as last_of
from semantics.letrec import Diff as Diff
from semantics.letrec import IsZero as IsZero
from semantics.letrec import Letrec as Letrec
