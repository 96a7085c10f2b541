"""What `rhosigma.run` calls. While a predicate is being asked, that watches its runs."""

from collections.abc import Callable
from contextvars import ContextVar

from rhosigma.judgments.language import Language
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.outcome import Outcome, run
from rhosigma.judgments.terms import Term

runner: ContextVar[Callable[[Language, Term | str, Limits], Outcome]] = ContextVar("runner", default=run)
