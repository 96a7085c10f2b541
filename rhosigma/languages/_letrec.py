"""The forms that `eref` and `iref` share."""

from rhosigma.semantics.common.forms import Begin as Begin
from rhosigma.semantics.common.forms import Call as Call
from rhosigma.semantics.common.forms import Const as Const
from rhosigma.semantics.common.forms import If as If
from rhosigma.semantics.common.forms import Let as Let
from rhosigma.semantics.common.forms import Proc as Proc
from rhosigma.semantics.common.forms import Var as Var
from rhosigma.semantics.common.lists import last_of as last_of
from rhosigma.semantics.letrec import Diff as Diff
from rhosigma.semantics.letrec import IsZero as IsZero
from rhosigma.semantics.letrec import Letrec as Letrec
