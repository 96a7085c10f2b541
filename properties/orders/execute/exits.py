"""An exit as plain data. It stands where an answer has its value, so it is compared and remembered as one is."""

from typing import Any, NamedTuple

from rhosigma.judgments.errors import Abrupt, Exit, ProgramError
from rhosigma.judgments.source import Span


class Raised(NamedTuple):
    """All that an error or an abrupt completion has, but its store."""

    kind: type[Exit]
    span: Span | None
    args: tuple[Any, ...]
    attributes: tuple[tuple[str, Any], ...]
    details: tuple[tuple[str, Any], ...]

    def at(self, σ: Any) -> Exit:
        exit = Exception.__new__(self.kind, *self.args)
        vars(exit).update(self.attributes, span=self.span, store=σ)
        if isinstance(exit, ProgramError):
            exit.details = dict(self.details)
        return exit

    def error(self, σ: Any) -> ProgramError:
        """What comes of it if nothing catches it."""
        exit: Any = self.at(σ)
        return exit.uncaught() if isinstance(exit, Abrupt) else exit


def raised(exit: Exit) -> Raised:
    details = exit.details if isinstance(exit, ProgramError) else {}
    rest = [item for item in vars(exit).items() if item[0] not in ("span", "store", "details")]
    return Raised(type(exit), exit.span, exit.args, tuple(rest), tuple(details.items()))
