"""Calling a user's predicate, and watching the runs that it makes."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from traceback import walk_tb
from typing import Any, NamedTuple, TypeAlias

from rhosigma.judgments.errors import RuleBug
from rhosigma.judgments.evaluation import Functions
from rhosigma.judgments.judgment import Judgment
from rhosigma.judgments.language import Language
from rhosigma.judgments.limits import DEFAULT_STEPS, Limits
from rhosigma.judgments.outcome import Outcome, run
from rhosigma.judgments.terms import Term
from rhosigma.properties.predicates.runner import runner

Predicate: TypeAlias = Callable[[Language, Any], bool]
Condition: TypeAlias = Predicate | Judgment | str
"""A predicate; or a judgment, or its name, which must accept the program."""


class Run(NamedTuple):
    language: Language
    program: Term | str
    outcome: Outcome
    bug: RuleBug | None = None


@dataclass
class Reply:
    """`holds` is None if a run met a limit. `place` and `words` are those of an `assert` that failed."""

    holds: bool | None = None
    runs: list[Run] = field(default_factory=list)
    place: str = ""
    words: str = ""


class Mistake(Exception):
    """A predicate's own code is wrong."""

    def __init__(self, place: str, words: str, program: Term) -> None:
        super().__init__(place, words)
        self.place, self.words, self.program = place, words, program


class _Undecided(BaseException):
    """It ends a predicate at a run that met a limit, past any `except Exception`."""


@dataclass
class Asker:
    """Each run gets `fuel`, unless it names its own. `functions` may give a language's rules in a watched form."""

    language: Language
    fuel: int
    functions: Callable[[Language], Functions | None] = lambda language: None

    def meets(self, conditions: Sequence[Condition], program: Term) -> Reply:
        """Does the program meet all of them?"""
        reply = Reply(True)
        for condition in conditions:
            if reply.holds:
                latest = self.ask(condition, program, "precondition")
                reply = replace(latest, runs=reply.runs + latest.runs)
        return reply

    def ask(self, condition: Condition, program: Term, role: str = "predicate") -> Reply:
        """Raises `Mistake` unless a predicate says True or False."""
        reply = Reply()

        def watched(language: Language, subject: Term | str, limits: Limits) -> Outcome:
            limits = replace(limits, steps=self.fuel) if limits.steps == DEFAULT_STEPS else limits
            try:
                made = Run(language, subject, run(language, subject, limits, self.functions(language)))
            except RuleBug as bug:
                made = Run(language, subject, Outcome("error", "rule-bug", bug.cause), bug)
            reply.runs.append(made)
            if made.outcome.status == "limit":
                raise _Undecided
            return made.outcome

        token = runner.set(watched)
        try:
            if isinstance(condition, Judgment | str):
                judging = self.language.under(condition, any_category=True)
                reply.holds = watched(judging, program, Limits()).status == "value"
            else:
                _call(condition, self.language, program, role, reply)
        except _Undecided:
            pass
        finally:
            runner.reset(token)
        if any(one.outcome.status == "limit" for one in reply.runs):
            reply.holds = None
        return reply


def _call(predicate: Predicate, language: Language, program: Term, role: str, reply: Reply) -> None:
    try:
        answer = predicate(language, program)
    except AssertionError as error:
        reply.holds, reply.place = False, place_of(predicate, error)
        reply.words = str(error).partition("\n")[0]
    except (Exception, SystemExit) as error:
        words = f"the {role} raises {type(error).__name__}: {error}"
        raise Mistake(place_of(predicate, error), words, program) from error
    else:
        if not isinstance(answer, bool):
            raise Mistake(
                place_of(predicate), f"the {role} must return True or False, but {_gives(answer)}", program
            )
        reply.holds = answer


def _gives(answer: object) -> str:
    if answer is None:
        return "it returns None; perhaps a `return` is missing"
    if inspect.isgenerator(answer):
        return "it has a `yield`; it is no rule, so call run(language, program, judgment=...)"
    hint = "; compare it with another, or look at its .status" if isinstance(answer, Outcome) else ""
    return f"it returns a Python {type(answer).__name__}{hint}"


def place_of(predicate: Any, error: BaseException | None = None) -> str:
    """The last line of the predicate's file that the error passed, or else where it is defined."""
    code = getattr(inspect.unwrap(getattr(predicate, "func", predicate)), "__code__", None)
    passed = walk_tb(error.__traceback__ if error else None)
    frames = [(frame.f_code.co_filename, line) for frame, line in passed][1:]
    file = code.co_filename if code else frames[0][0] if frames else None
    lines = [code.co_firstlineno] if code else []
    lines += [line for name, line in frames if name == file]
    return f"{file}:{lines[-1]}" if lines else ""


def conditions_in(given: Condition | Sequence[Condition] | None) -> tuple[Condition, ...]:
    return () if given is None else tuple(given) if isinstance(given, list | tuple) else (given,)  # type: ignore[return-value]


def unfit(predicate: object, role: str) -> str:
    """Why this cannot be called as a predicate, if it cannot."""
    if isinstance(predicate, Judgment) or not callable(predicate):
        return f"{role} must be a function of (language, program), not {predicate!r}"
    try:
        inspect.signature(predicate).bind(None, None)
    except TypeError:
        return f"{role} must take (language, program): it is given the language under check, which may be a variant"
    except ValueError:  # it has no signature to read
        pass
    return ""
