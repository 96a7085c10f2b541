"""Running both programs along one path, on unknown inputs or on real ones."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from rhosigma.judgments.errors import ProgramError, RuleBug
from rhosigma.judgments.evaluation import evaluate
from rhosigma.judgments.language import Language
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.outcome import Outcome, run
from rhosigma.judgments.rules import Answer, RuleFunction, value_of
from rhosigma.judgments.terms import Term
from rhosigma.properties.equiv.inputs import Inputs
from rhosigma.properties.equiv.paths import Interruption, NeedsValues, Path, Pinned
from rhosigma.properties.equiv.rules import traced_functions
from rhosigma.properties.equiv.store import SymbolicStore
from rhosigma.properties.equiv.symbols import number


class MoreInputs(Interruption):
    """A run came upon another free variable, so the search must start again."""


class Runner:
    """`distrust` gathers the reasons why some rule that ran may not be a pure function."""

    def __init__(self, language: Language, programs: tuple[Term, Term], inputs: Inputs) -> None:
        self._language = language
        self._programs = programs
        self._inputs = inputs
        self._path: Path
        self.distrust: dict[str, None] = {}
        traced, stateful = traced_functions(language)
        self._traced = {key: self._timed(function) for key, function in traced.items()}
        noted = {key: self._noted(language.functions[key], reason) for key, reason in stateful.items()}
        self._plain = language.functions | noted if noted else None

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
            except NeedsValues as refusal:
                self._pin(path, refusal.reason)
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
                if self._inputs.adopt(error):
                    raise MoreInputs from None
                ends.append(error.kind)
        return ends

    def _timed(self, function: RuleFunction) -> RuleFunction:
        def timed(subject: Any, context: Any, σ: Any) -> Any:
            self._path.check_time()
            return function(subject, context, σ)

        return timed

    def _noted(self, function: RuleFunction, reason: str) -> RuleFunction:
        def noted(subject: Any, context: Any, σ: Any) -> Any:
            self.distrust[reason] = None
            return function(subject, context, σ)

        return noted
