"""Running both programs along one path, on unknown inputs or on real ones."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from rhosigma.judgments.errors import ProgramError, RuleBug
from rhosigma.judgments.evaluation import evaluate
from rhosigma.judgments.judgment import Answer, RuleFunction, value_of
from rhosigma.judgments.language import Language
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.outcome import Outcome, run
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.terms import Term
from rhosigma.judgments.tracing.effects import may_keep_state
from rhosigma.judgments.tracing.tracer import refusal
from rhosigma.properties.equiv.inputs import UNBOUND, Inputs
from rhosigma.properties.equiv.paths import Interruption, NeedsValues, Path, Pinned
from rhosigma.properties.equiv.rules import Follower
from rhosigma.properties.equiv.store import SymbolicStore
from rhosigma.properties.equiv.symbols import number
from rhosigma.properties.proof.trust import doubt, unread


class MoreInputs(Interruption):
    """A run came upon another free variable, so the search must start again."""


class Runner:
    def __init__(self, language: Language, programs: tuple[Term, Term], inputs: Inputs) -> None:
        self._language = language
        self._programs = programs
        self._inputs = inputs
        self._path: Path
        self._ran: dict[Rule, None] = {}
        self._unread = unread(language)
        follower = Follower(lambda: self._path.check_time())
        self._traced = {rule.key: follower.function(rule, self._ran) for rule in language.rules}
        plain = {rule.key: self._noted(rule) for rule in language.rules}
        self._plain = plain if self._unread else None  # a real run needs no more than that its rules are pure

    def distrust(self) -> Iterator[str]:
        """For each rule that has run, why no proof may lean on it, if that is so."""
        for rule in self._ran:
            refused = refusal(rule)
            if rule in self._unread and may_keep_state(rule.function):
                yield f"rule {rule.name} may not be a pure function" + (f": {refused}" if refused else "")
            elif refused:
                yield f"rule {rule.name} cannot be read: {refused}"
            elif doubted := doubt(self._language, rule):
                yield f"rule {rule.name}: {doubted.reason}"

    def along(self, path: Path, fuel: int) -> list[Answer | str]:
        """The answer of each program, or the kind of its error, for all inputs on `path`, which narrows as they run."""
        self._path, names = path, self._inputs.names
        while any(name not in path.pins for name in names):
            try:
                unknowns = {
                    name: number(path, path.algebra.unknown(name), path.sample(name)) for name in names
                }
                ρ, σ = self._inputs.bound(
                    unknowns | {name: path.pins[name] for name in names if name in path.pins}
                )
                return self._both((ρ, SymbolicStore.holding(path, σ)), fuel, self._traced)
            except Pinned:
                continue
            except NeedsValues as need:
                self._pin(path, need.reason)
            except RuleBug as bug:  # if the rule is at fault, it fails again on real values
                self._pin(path, f"rule {bug.rule} cannot be run on unknown numbers at {bug.file}:{bug.line}")
        return self._both(self._inputs.bound({name: path.pins[name] for name in names}), fuel, self._plain)

    def replay(self, values: Mapping[str, int], fuel: int) -> tuple[Outcome, Outcome]:
        """What `run` gives when the free variables start with these values."""
        ρ, σ = self._inputs.bound(values)
        language = replace(self._language, env=ρ, store=σ)
        left, right = (run(language, program, Limits(steps=fuel)) for program in self._programs)
        return left, right

    def _pin(self, path: Path, reason: str) -> None:
        while True:
            try:
                return path.pin(self._inputs.names, reason)
            except Pinned:
                continue

    def _both(self, start: tuple[Any, Any], fuel: int, functions: Any) -> list[Answer | str]:
        ends: list[Answer | str] = []
        for program in self._programs:
            self._path.check_time()
            try:
                ends.append(
                    evaluate(self._language, value_of(program, *start), Limits(steps=fuel), functions)
                )
            except ProgramError as error:
                lost = functions is self._traced and error.kind == UNBOUND and not error.details
                if self._inputs.adopt(self._in_full(program, fuel) if lost else error):
                    raise MoreInputs from None
                ends.append(error.kind)
        return ends

    def _in_full(self, program: Term, fuel: int) -> ProgramError:
        """A reading keeps only the kind of an error that a rule raises. A real run on the sample has the rest."""
        start = self._inputs.bound({name: self._path.sample(name) for name in self._inputs.names})
        try:
            evaluate(self._language, value_of(program, *start), Limits(steps=fuel), self._plain)
        except ProgramError as error:
            return error
        raise NeedsValues("a real run does not fail where the reading of its rules does")

    def _noted(self, rule: Rule) -> RuleFunction:
        function = self._language.functions[rule.key]

        def noted(subject: Any, context: Any, σ: Any) -> Any:
            self._ran[rule] = None
            return function(subject, context, σ)

        return noted
