"""`call-by-need`, with its forms and values."""

from rhosigma.languages.call_by_name import *  # noqa: F403
from rhosigma.semantics.catalogue import builtin as _builtin

call_by_need = _builtin("call-by-need")
