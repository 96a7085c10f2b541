"""`call-by-name`, with its forms and values."""

from rhosigma.languages.mutable_pairs import *  # noqa: F403
from rhosigma.semantics.catalogue import builtin as _builtin
from rhosigma.semantics.parameter_passing import Thunk as Thunk

call_by_name = _builtin("call-by-name")
