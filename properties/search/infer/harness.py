"""Running pieces of programs, to see what a language does with them."""

from collections.abc import Iterable
from dataclasses import replace
from fractions import Fraction
from typing import Any, TypeAlias

from rhosigma.judgments.environment import Env
from rhosigma.judgments.errors import LimitReached, ProgramError, RuleBug
from rhosigma.judgments.evaluation import evaluate
from rhosigma.judgments.judgment import Answer, Judgment, RuleFunction, value_of
from rhosigma.judgments.language import Language
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.nodes import Node, Seq
from rhosigma.judgments.outcome import Outcome, run
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Term
from rhosigma.judgments.values import Expressed

LIMITS = Limits(steps=600)
"""Ample for a small program, and soon spent by one that loops."""

CRASH = Outcome("error", "rule-bug")
"""How a run ends when a rule's own code fails. It agrees with nothing, and differs from every other outcome."""

State: TypeAlias = tuple[Env, Store]
Table: TypeAlias = dict[tuple[Judgment, Any], RuleFunction]
Sort: TypeAlias = tuple[Any, ...]
"""What decides where a value fits: its class, and the lengths of its lists (a function's arity, say)."""
NUMBER: Sort = (int,)
_NUMBERS = frozenset((int, Fraction, float))


class Given(Term):
    """Stands for a value that is already known."""

    value: Any


class Here(Term):
    """Its value is the environment in which it runs."""


def sort_of(value: Expressed) -> Sort:
    if type(value) in _NUMBERS:
        return NUMBER
    sort: Sort = (type(value),)
    for name in value._fields if isinstance(value, Node) else ():
        if isinstance(part := getattr(value, name), Seq):
            sort += (len(part),)
    return sort


def outcome_of(
    language: Language, program: Term | str, table: Table | None = None, limits: Limits = LIMITS
) -> Outcome:
    """What a whole program gives, which may be a `CRASH`."""
    try:
        return run(language, program, limits, table)
    except RuleBug as bug:
        return replace(CRASH, message=bug.cause)


class Harness:
    """A language in which terms may hold `Given` and `Here`."""

    def __init__(self, language: Language) -> None:
        self.language = language
        self.start: State = language.env, language.store
        self.table: Table = {
            **language.functions,
            (value_of, Given): lambda e, ρ, σ: (e.value, σ),
            (value_of, Here): lambda e, ρ, σ: (ρ, σ),
        }

    def attempt(self, term: Term, state: State, table: Table | None = None) -> Answer | Exception:
        language = self.language
        goal = (
            (value_of, term, state[0], state[1])
            if language.main is value_of
            else language.goal(term, state[1])
        )
        try:
            return evaluate(language, goal, LIMITS, table or self.table)
        except (ProgramError, LimitReached, RuleBug) as stop:
            return stop.with_traceback(None)

    def answer(self, term: Term, state: State, table: Table | None = None) -> Answer | None:
        result = self.attempt(term, state, table)
        return None if isinstance(result, Exception) else result

    def enter(self, context: Term, state: State) -> State | None:
        """The ρ and σ at the `Here` with which `context` ends."""
        answer = self.answer(context, state)
        return answer if answer and isinstance(answer[0], Env) else None

    def outcome(self, program: Term) -> Outcome | None:
        """What a whole program gives, or None if it meets a bug in a rule."""
        outcome = outcome_of(self.language, program, self.table)
        return None if outcome == CRASH else outcome


def watching(table: Table, rules: Iterable[Rule], used: set[str]) -> Table:
    """`table`, with each of `rules` adding its name to `used` when it runs."""

    def watched(name: str, function: RuleFunction) -> RuleFunction:
        def application(subject: Any, context: Any, σ: Store) -> Any:
            used.add(name)
            return function(subject, context, σ)

        return application

    return table | {rule.key: watched(rule.name, table[rule.key]) for rule in rules}
