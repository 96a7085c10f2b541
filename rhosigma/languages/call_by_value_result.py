"""`call-by-value-result`, with its forms and values."""

from rhosigma.languages.mutable_pairs import *  # noqa: F403
from rhosigma.semantics.catalogue import builtin as _builtin

call_by_value_result = _builtin("call-by-value-result")
