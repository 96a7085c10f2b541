"""`call-by-reference`, with its forms and values."""

from rhosigma.languages.mutable_pairs import *  # noqa: F403
from rhosigma.semantics.catalogue import builtin as _builtin

call_by_reference = _builtin("call-by-reference")
