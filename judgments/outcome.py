"""Running a whole program, and what comes of it."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any, Literal

from rhosigma.judgments.display import Displayed
from rhosigma.judgments.environment import bindings
from rhosigma.judgments.errors import LimitReached, ProgramError, RuleBug
from rhosigma.judgments.evaluation import Functions, evaluate
from rhosigma.judgments.judgment import Premise, value_of
from rhosigma.judgments.language import Language
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.source import Span
from rhosigma.judgments.store import Store, output, printed, variables, with_memory
from rhosigma.judgments.terms import Term
from rhosigma.judgments.values import Expressed

_LINES_SHOWN = 20


@dataclass(frozen=True)
class Outcome(Displayed):
    """A value, an error or a limit. `text` is the printed value, the error's kind or the limit's name.

    `==` compares those two and the lines of `output`. Use `differs` to compare runs: a limit is never a difference.
    With a `language`, a notebook can show what the value holds.
    """

    status: Literal["value", "error", "limit"]
    text: str
    message: str = field(default="", compare=False)
    span: Span | None = field(default=None, compare=False, repr=False)
    result: Expressed = field(default=None, compare=False, repr=False)
    store: Store | None = field(default=None, compare=False, repr=False)
    language: Language | None = field(default=None, compare=False, repr=False, kw_only=True)
    output: tuple[str, ...] = field(default=(), repr=False, kw_only=True)
    prints: bool = field(default=False, compare=False, repr=False, kw_only=True)  # the language can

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
        return data | ({"output": list(self.output)} if self.prints or self.output else {})

    def __reduce__(self) -> tuple[Any, ...]:
        """Only what is printed crosses to another process: a value may be too deep to pickle."""
        made = partial(Outcome, output=self.output, prints=self.prints)
        return made, (self.status, self.text, self.message, self.span)

    @property
    def variables(self) -> dict[str, Expressed]:
        """Those that σ holds by name at the end of a run that gave a value."""
        return dict(bindings(variables(self.store))) if self.store is not None else {}

    @property
    def ending(self) -> str:
        """The outcome in words, without its output."""
        return self.text if self.status == "value" else f"{self.status}: {self.text}"

    def __str__(self) -> str:
        lines = [
            *self.output[:_LINES_SHOWN],
            *([f"and {more:,} more"] if (more := len(self.output[_LINES_SHOWN:])) else []),
        ]
        return f"{self.ending}, after printing {', '.join(lines)}" if lines else self.ending


def opening(language: Language, program: Term, limits: Limits) -> Premise:
    """The question that running `program` asks."""
    return language.goal(
        program, language.store if limits.memory is None else with_memory(language.store, limits.memory)
    )


def _printed(language: Language, σ: Store | None) -> dict[str, Any]:
    lines = tuple(map(language.show_value, output(σ))) if σ is not None and printed(σ) else ()
    return {"output": lines, "prints": language.prints}


def concluded(language: Language, value: Expressed, σ: Store) -> Outcome:
    """Raises `TypeError` for what is no value."""
    try:
        return Outcome(
            "value", language.show_result(value, σ), result=value, store=σ, **_printed(language, σ)
        )
    except LimitReached as limit:
        return stopped(language, limit)


def stopped(language: Language, reason: ProgramError | LimitReached) -> Outcome:
    try:
        lines = _printed(language, reason.store)
    except LimitReached as limit:
        return stopped(language, limit)
    if isinstance(reason, LimitReached):
        return Outcome("limit", reason.limit, reason.message, **lines)
    message = language.wording.message(reason, language.show_part)
    return Outcome("error", reason.kind, message, reason.span, **lines)


def run(
    language: Language,
    program: str | Term,
    limits: Limits = Limits(),
    functions: Functions | None = None,
) -> Outcome:
    """The outcome of a program. Only a bug in a rule raises, as `RuleBug`."""
    try:
        term = language.parse(program) if isinstance(program, str) else program
        goal = opening(language, term, limits)
        key = goal[0], type(goal[1])
        if (
            key not in language.by_key
            and key not in (functions or ())
            and key[1] in language.syntax.templates
        ):
            message = f"{language.main} has no rule for a {type(term).__name__}, so it cannot run this"
            raise ProgramError("syntax", message, span=term.span)
        value, σ = evaluate(language, goal, limits, functions)
    except (ProgramError, LimitReached) as reason:
        return stopped(language, reason)
    try:
        return concluded(language, value, σ)
    except TypeError as error:
        rule = language.by_key.get((value_of, type(term)), language.rules[0])  # a tool's own form has none
        raise RuleBug(rule.name, rule.file, rule.line, f"{error} (made here or in a premise)") from None
