"""`iref`, with its forms and values."""

from rhosigma.languages._letrec import *  # noqa: F403
from semantics.catalogue import builtin as _builtin
from semantics.common.forms import Assign as Assign
from semantics.iref import location as location

iref = _builtin("iref")
