"""Running a whole program, and what comes of it."""

from dataclasses import dataclass, field
from typing import Any, Literal

from rhosigma.judgments.display import Displayed
from rhosigma.judgments.errors import LimitReached, ProgramError, RuleBug
from rhosigma.judgments.evaluation import Functions, evaluate
from rhosigma.judgments.language import Language
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.rules import Premise, value_of
from rhosigma.judgments.source import Span
from rhosigma.judgments.store import Store, with_memory
from rhosigma.judgments.terms import Term
from rhosigma.judgments.values import Expressed


@dataclass(frozen=True)
class Outcome(Displayed):
    """A value, an error or a limit. `text` is the printed value, the error's kind or the limit's name.

    `==` compares those two alone. Use `differs` to compare runs: a limit is never a difference.
    With a `language`, a notebook can show what the value holds.
    """

    status: Literal["value", "error", "limit"]
    text: str
    message: str = field(default="", compare=False)
    span: Span | None = field(default=None, compare=False, repr=False)
    result: Expressed = field(default=None, compare=False, repr=False)
    store: Store | None = field(default=None, compare=False, repr=False)
    language: Language | None = field(default=None, compare=False, repr=False, kw_only=True)

    def differs(self, other: "Outcome") -> bool:
        return self != other and "limit" not in (self.status, other.status)

    def agrees(self, other: "Outcome") -> bool:
        return self == other and self.status != "limit"

    def to_json(self) -> dict[str, Any]:
        data: dict[str, Any] = {self.status: self.text}
        if self.status != "value":
            data["message"] = self.message
        if self.status == "error":
            data |= (
                {"line": self.span.line, "column": self.span.column}
                if self.span
                else {"line": 1, "column": 1}
            )
        return data

    def __reduce__(self) -> tuple[Any, ...]:
        """Only what is printed crosses to another process: a value may be too deep to pickle."""
        return Outcome, (self.status, self.text, self.message, self.span)

    def __str__(self) -> str:
        return self.text if self.status == "value" else f"{self.status}: {self.text}"


def opening(language: Language, program: Term, limits: Limits) -> Premise:
    """The question that running `program` asks."""
    σ = language.store if limits.memory is None else with_memory(language.store, limits.memory)
    return value_of(program, language.env, σ)


def stopped(language: Language, reason: ProgramError | LimitReached) -> Outcome:
    if isinstance(reason, LimitReached):
        return Outcome("limit", reason.limit, reason.message)
    return Outcome("error", reason.kind, language.wording.message(reason), reason.span)


def run(
    language: Language,
    program: str | Term,
    limits: Limits = Limits(),
    functions: Functions | None = None,
) -> Outcome:
    """The outcome of a program. Only a bug in a rule raises, as `RuleBug`."""
    try:
        term = language.parse(program) if isinstance(program, str) else program
        value, σ = evaluate(language, opening(language, term, limits), limits, functions)
    except (ProgramError, LimitReached) as reason:
        return stopped(language, reason)
    try:
        return Outcome("value", language.wording.show(value), result=value, store=σ)
    except TypeError as error:
        rule = language.by_key[value_of, type(term)]
        raise RuleBug(rule.name, rule.file, rule.line, f"{error} (made here or in a premise)") from None
