"""The ways a run can stop early, and the one way a definition can be wrong."""

from typing import Any, ClassVar, Self

from rhosigma.judgments.source import Span


class AnyStore:
    """The base of stores, and of whatever is handed to a rule in place of one."""

    __slots__ = ()


class Exit(Exception):
    """A way out of a premise other than an answer. It passes through every rule that does not catch it.

    One that leaves a rule with no `store` gets the last that came to that rule: its input, or what a premise left.
    """

    span: Span | None = None
    store: Any = None

    def at(self, σ: Any) -> Self:
        """The same exit, with another store."""
        twin = Exception.__new__(type(self), *self.args)
        vars(twin).update(vars(self), store=σ)
        return twin


class Abrupt(Exit):
    """Abrupt completion. A subclass is one kind of it, and is raised with a value and σ, or with σ alone.

    `error` is the kind of the program's error if nothing catches it.
    """

    error: ClassVar[str] = "uncaught-exception"

    def __init_subclass__(cls) -> None:
        if len(cls.__bases__) > 1 or {"__init__", "__new__", "value", "store", "at"} & vars(cls).keys():
            raise DefinitionError(
                f"{cls.__name__} may have one base, and no constructor: it carries one value and a store"
            )

    def __init__(self, value: Any = None, store: Any = None) -> None:
        super().__init__()
        alone = store is None and isinstance(value, AnyStore)
        self.value: Any = None if alone else value
        self.store = value if alone else store

    def uncaught(self) -> "ProgramError":
        words = "nothing catches " + ("it" if self.value is None else "{value}")
        error = ProgramError(self.error, words, span=self.span, value=self.value).at(self.store)
        error.abrupt = self
        return error


class ProgramError(Exit):
    """The program is at fault. `kind` is the same in every language; the language words the message.

    `details` fill the `{fields}` of the language's wording for this kind, or of `message` where it has none.
    """

    abrupt: Abrupt | None = None  # if the error is that nothing caught this

    def __init__(self, kind: str, message: str = "", *, span: Span | None = None, **details: Any) -> None:
        super().__init__(kind)
        self.kind = kind
        self.message = message
        self.span = span
        self.details = details


EXITS = (ProgramError, Abrupt)


class LimitReached(Exception):
    """The run met a limit (`steps`, `depth` or `size`), so it says nothing about the program's meaning."""

    store: Any = None  # a recent one, for the output so far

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


class Misreturned(Malformed):
    """What a rule returned is not what its judgment gives."""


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
