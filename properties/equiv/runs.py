"""Running both programs along one path, on unknown inputs or on real ones."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from rhosigma.judgments.driving import Answering, driven
from rhosigma.judgments.environment import Env
from rhosigma.judgments.errors import ProgramError, RuleBug
from rhosigma.judgments.evaluation import evaluate
from rhosigma.judgments.judgment import RuleFunction
from rhosigma.judgments.language import Language
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.outcome import Outcome, run
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Term
from rhosigma.judgments.tracing.effects import may_keep_state
from rhosigma.judgments.tracing.tracer import refusal
from rhosigma.properties.equiv.endings import End
from rhosigma.properties.equiv.inputs import UNBOUND, Inputs
from rhosigma.properties.equiv.paths import NeedsValues, Path, Pinned
from rhosigma.properties.equiv.rules import Follower
from rhosigma.properties.equiv.store import SymbolicStore
from rhosigma.properties.equiv.surroundings import may_rely
from rhosigma.properties.equiv.symbols import number
from rhosigma.properties.orders.analyse.store_use import store_use
from rhosigma.properties.proof.observed import handled
from rhosigma.properties.proof.trust import doubt, unread


class Runner:
    def __init__(self, language: Language, programs: tuple[Term, Term], inputs: Inputs) -> None:
        self._language = language
        self._programs = programs
        self._inputs = inputs
        self._path: Path
        self.ran: dict[Rule, None] = {}
        self._unread = unread(language)
        self._use = store_use(language)
        self._nameless = False  # some name was unbound, and the reading of its rule does not say which
        self._blind = ""
        follower = Follower(lambda: self._path.check_time())
        self._traced = {r.key: self._watched(r, follower.function(r, self.ran)) for r in language.rules}
        plain = {rule.key: self._watched(rule, self._noted(rule)) for rule in language.rules}
        # Otherwise a real run needs no more than that its rules are pure.
        is_watched = self._unread or self._use.caught or self._use.gets or may_rely(language, inputs)
        self._plain = plain if is_watched else None

    def distrust(self) -> Iterator[str]:
        """For each rule that has run, why no proof may lean on it, if that is so."""
        yield from filter(None, [self._blind])
        for rule in self.ran:
            refused = refusal(rule)
            if rule in self._unread and may_keep_state(rule.function):
                yield f"rule {rule.name} may not be a pure function" + (f": {refused}" if refused else "")
            elif refused:
                yield f"rule {rule.name} cannot be read: {refused}"
            elif doubted := doubt(self._language, rule):
                yield f"rule {rule.name}: {doubted.reason}"

    def along(self, path: Path, fuel: int) -> list[End]:
        """How each program ends, for all inputs on `path`, which narrows as they run."""
        self._path, names = path, self._inputs.unknowns
        while any(name not in path.pins for name in names):
            try:
                unknowns = {
                    name: number(path, path.algebra.unknown(name), path.sample(name)) for name in names
                }
                pinned = {name: path.pins[name] for name in names if name in path.pins}
                return self._both(self._symbolic(unknowns | pinned), fuel, self._traced)
            except Pinned:
                continue
            except NeedsValues as need:
                self._pin(path, need.reason)
            except RuleBug as bug:  # if the rule is at fault, it fails again on real values
                self._pin(path, f"rule {bug.rule} cannot be run on unknown numbers at {bug.file}:{bug.line}")
        values = {name: path.pins[name] for name in names}
        if self._use.gets:  # only a symbolic store tells which variables are read
            with suppress(NeedsValues, RuleBug):
                return self._both(self._symbolic(values), fuel, self._plain)
            self._blind = "it cannot be seen which variables of σ the programs read"
        return self._both(self._inputs.bound(self._inputs.given(values)), fuel, self._plain)

    def replay(self, given: Mapping[str, int], fuel: int) -> tuple[Outcome, Outcome]:
        """What `run` gives when the programs start with these inputs."""
        ρ, σ = self._inputs.bound(given)
        language = replace(self._language, env=ρ, store=σ)
        left, right = (run(language, program, Limits(steps=fuel)) for program in self._programs)
        return left, right

    def real_ends(self, given: Mapping[str, int], fuel: int) -> list[End]:
        return [self._end(one, self._inputs.bound(given), fuel, self._plain) for one in self._programs]

    def _symbolic(self, values: Mapping[str, Any]) -> tuple[Env, Store]:
        ρ, σ = self._inputs.bound(values)
        return ρ, SymbolicStore.holding(self._path, σ, partial(self._inputs.outset, self._path, values))

    def _pin(self, path: Path, reason: str) -> None:
        while True:
            try:
                return path.pin(self._inputs.unknowns, reason)
            except Pinned:
                continue

    def _both(self, start: tuple[Env, Store], fuel: int, functions: Any) -> list[End]:
        ends = []
        for program in self._programs:
            self._path.check_time()
            self._nameless = False
            ends.append(self._end(program, start, fuel, functions))
            if self._nameless and functions is self._traced:  # a real run on the sample has the name
                sample = self._inputs.given({name: self._path.sample(name) for name in self._inputs.unknowns})
                if self._end(program, self._inputs.bound(sample), fuel, self._plain).kind != ends[-1].kind:
                    raise NeedsValues("a real run does not end as the reading of its rules does")
        return ends

    def _end(self, program: Term, start: tuple[Env, Store], fuel: int, functions: Any) -> End:
        try:
            return End(
                *evaluate(self._language, self._inputs.goal(program, *start), Limits(steps=fuel), functions)
            )
        except ProgramError as error:
            self._notice(error)
            return End(error.abrupt and error.abrupt.value, error.store, error.abrupt or error, error.kind)

    def _notice(self, error: ProgramError) -> None:
        self._inputs.adopt(error)
        self._nameless |= error.kind == UNBOUND and not error.details

    def _watched(self, rule: Rule, function: RuleFunction) -> RuleFunction:
        """A handler must not hide that a variable is free."""

        def ask(premise: Any) -> Answering:
            try:
                return (yield premise)
            except ProgramError as error:
                self._notice(error)
                raise

        def watched(subject: Any, context: Any, σ: Any) -> Any:
            return driven(function(subject, context, σ), ask)

        return watched if self._use.caught and handled(rule) else function

    def _noted(self, rule: Rule) -> RuleFunction:
        function = self._language.functions[rule.key]

        def noted(subject: Any, context: Any, σ: Any) -> Any:
            self.ran[rule] = None
            return function(subject, context, σ)

        return noted
