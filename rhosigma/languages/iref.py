"""`iref`, with its forms and values."""

from rhosigma.languages._letrec import *  # noqa: F403
from rhosigma.semantics.catalogue import builtin as _builtin
from rhosigma.semantics.common.forms import Assign as Assign
from rhosigma.semantics.iref import location as location

iref = _builtin("iref")
