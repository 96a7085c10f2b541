"""The three ways a run can stop early, and the one way a definition can be wrong."""

from typing import Any

from rhosigma.judgments.source import Span


class ProgramError(Exception):
    """The program is at fault. `kind` is the same in every language; the language words the message.

    `details` fill the `{fields}` of the language's wording for this kind, or of `message` where it has none.
    """

    def __init__(self, kind: str, message: str = "", *, span: Span | None = None, **details: Any) -> None:
        super().__init__(kind)
        self.kind = kind
        self.message = message
        self.span = span
        self.details = details


class LimitReached(Exception):
    """The run met a limit (`steps`, `depth` or `size`), so it says nothing about the program's meaning."""

    def __init__(self, limit: str, message: str) -> None:
        super().__init__(limit, message)
        self.limit = limit
        self.message = message

    def __str__(self) -> str:
        return self.message


class RuleBug(Exception):
    """A rule's own Python code failed."""

    def __init__(self, rule: str, file: str, line: int, cause: str) -> None:
        super().__init__(rule, file, line, cause)
        self.rule = rule
        self.file = file
        self.line = line
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.file}:{self.line}: bug in rule {self.rule}: {self.cause}"


class Malformed(Exception):
    """A rule gave something that is neither a premise nor an answer."""


class DefinitionError(Exception):
    """A form, rule, syntax or language is declared in a way that makes no sense."""


_LIKELY_CAUSES = {
    "too many values to unpack": "perhaps a `yield` is missing before the premise",
    "has no attribute 'index'": "the store needs a location; perhaps some rule bound a name to a bare value",
}


def explained(error: BaseException) -> str:
    """A Python exception in a rule, with its likely cause."""
    text = f"{type(error).__name__}: {error}"
    return "; ".join([text, *(cause for sign, cause in _LIKELY_CAUSES.items() if sign in text)])
