"""`letmutable`, with its forms and values."""

from rhosigma.languages._letrec import *  # noqa: F403
from rhosigma.semantics.catalogue import builtin as _builtin
from rhosigma.semantics.common.forms import Assign as Assign
from rhosigma.semantics.letmutable import LetMutable as LetMutable
from rhosigma.semantics.letmutable import Mutable as Mutable
from rhosigma.semantics.letmutable import location as location

letmutable = _builtin("letmutable")
