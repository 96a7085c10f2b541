"""`eref`, with its forms and values."""

from rhosigma.languages._letrec import *  # noqa: F403
from rhosigma.semantics.catalogue import builtin as _builtin
from rhosigma.semantics.eref import DeRef as DeRef
from rhosigma.semantics.eref import NewRef as NewRef
from rhosigma.semantics.eref import SetRef as SetRef

eref = _builtin("eref")
