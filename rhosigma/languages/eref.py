"""`eref`, with its forms and values."""

from rhosigma.languages._letrec import *  # noqa: F403
from semantics.catalogue import builtin as _builtin
from semantics.eref import DeRef as DeRef
from semantics.eref import NewRef as NewRef
from semantics.eref import SetRef as SetRef

eref = _builtin("eref")
