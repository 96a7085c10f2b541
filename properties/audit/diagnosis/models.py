"""A language with some known mistakes in it, as a guess at how an interpreter behaves."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from types import GeneratorType
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from rhosigma.judgments.judgment import Derivation, RuleFunction, apply
from rhosigma.judgments.language import Language, Variant
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.outcome import Outcome
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.store import Store, cells, extent
from rhosigma.judgments.terms import subterms
from rhosigma.properties.audit.dialects.dialect import function_and_call
from rhosigma.properties.audit.observations import Observation, Question, alike
from rhosigma.properties.mutants.catalogue import Mutant
from rhosigma.properties.search.infer.harness import Table, outcome_of, watching
from rhosigma.properties.search.infer.profile import profile_of

_PATIENT = Limits(steps=8_000)


class _Run(NamedTuple):
    outcome: Outcome
    rules: frozenset[str]


class Model:
    """`language` with `mistakes`. A program that never comes to the last one's rules is not run again."""

    def __init__(
        self,
        language: Language,
        strict_errors: bool,
        mistakes: tuple[Variant, ...] = (),
        parent: "Model | None" = None,
    ) -> None:
        self.mistakes = mistakes
        self._true, self._strict_errors, self._parent = language, strict_errors, parent
        changed = (language.by_key.get(rule.key) for rule in (mistakes[-1].rules if mistakes else ()))
        self._changed = frozenset(rule.name for rule in changed if rule)
        self._runs: WeakKeyDictionary[Question, _Run] = WeakKeyDictionary()
        self._dropping: WeakKeyDictionary[Question, bool] = WeakKeyDictionary()
        self._children: dict[Variant, Model] = {}
        self._used: set[str] = set()

    def plus(self, *mistakes: Variant) -> "Model":
        model = self
        for mistake in mistakes:
            if mistake not in model._children:
                model._children[mistake] = Model(
                    self._true, self._strict_errors, (*model.mistakes, mistake), model
                )
            model = model._children[mistake]
        return model

    def can_take(self, mistake: Variant) -> bool:
        """Any number of mutants can drive one rule, but only one variant can give it another function."""
        if mistake in self.mistakes or isinstance(mistake, Mutant):
            return mistake not in self.mistakes
        held = [rule for one in self.mistakes if not isinstance(one, Mutant) for rule in one.rules]
        return not any(
            old.key == new.key or old.name == new.name
            for old in held
            for new in mistake.rules
            if old is not new
        )

    def forget_combinations(self) -> None:
        """A class has its single mistakes in common, but seldom the same two."""
        for child in self._children.values():
            child._children.clear()

    @cached_property
    def language(self) -> Language:
        return self._true.with_rules(*_combined(self._true, self.mistakes)) if self.mistakes else self._true

    def outcome(self, asked: Question) -> Outcome:
        return self._run(asked).outcome if self._parent else asked.expected

    def reaches(self, asked: Question) -> bool:
        """Does the program come to a rule that the last mistake changes?"""
        return bool(self._parent and self._changed & self._parent._run(asked).rules)

    def predicts(self, seen: Observation) -> bool:
        ours = self.outcome(seen.asked)
        if seen.is_bungled_error:
            return False
        if ours == seen.asked.expected:
            return seen.agrees
        if ours.status == "limit":  # an endless recursion hangs, or overflows its host's stack
            return seen.actual.status != "value" and not seen.agrees
        return alike(self._true, ours, seen.actual, self._strict_errors) or seen.fails_for(ours)

    def allows(self, seen: Observation) -> bool:
        return seen.undecided or self.predicts(seen) or self.is_open(seen.asked)

    def is_open(self, asked: Question) -> bool:
        """After a store with new locations is dropped, what follows depends on how locations are handed out."""
        if not self._parent or not self.reaches(asked):
            return bool(self._parent and self._parent.is_open(asked))
        if asked not in self._dropping:
            self._dropping[asked] = self.outcome(asked).status == "limit" or _drops_locations(
                self.language, asked, self._true
            )
        return self._dropping[asked]

    def final_cells(self, asked: Question) -> list[object]:
        """Each number in the store that the program leaves, and the class of anything else."""
        store = outcome_of(self.language, asked.term, self._table, _PATIENT).store
        return [] if store is None else [x if isinstance(x, int) else type(x) for _, x in cells(store)]

    def differs(self, other: "Model", asked: Question) -> bool:
        ours, theirs = self.outcome(asked), other.outcome(asked)
        return ours != theirs and not alike(self._true, ours, theirs, self._strict_errors)

    def _run(self, asked: Question) -> _Run:
        if self._parent and not self.reaches(asked):
            return self._parent._run(asked)
        if asked not in self._runs:
            self._used.clear()
            outcome = outcome_of(self.language, asked.term, self._table, _PATIENT)
            outcome = asked.expected if outcome == asked.expected else replace(outcome, store=None)
            self._runs[asked] = _Run(outcome, frozenset(self._used))
        return self._runs[asked]

    @cached_property
    def _table(self) -> Table:
        """It notes each rule by the name that it has in the true language."""
        return watching(dict(self.language.functions), self._true.rules, self._used)


def _combined(language: Language, mistakes: Sequence[Variant]) -> list[Rule]:
    rules: dict[Any, Rule] = {}
    for mistake in sorted(mistakes, key=lambda one: isinstance(one, Mutant)):
        for rule in mistake.rules:
            if rule.key in rules and isinstance(mistake, Mutant):
                added = rule.readings[len(language.by_key[rule.key].readings) :]
                rule = replace(rules[rule.key], readings=(*rules[rule.key].readings, *added))
            rules[rule.key] = rule
    return list(rules.values())


def _drops_locations(language: Language, asked: Question, true: Language) -> bool:
    """Does the run ever go on with a store that is smaller than the one before?

    An interpreter may keep parameters in its store where the rules do not, and then a closure can outlive their cells.
    """
    sizes = [0]
    found = function_and_call(profile_of(true))
    has_closures = bool(found and any(type(part) is found[0].shape.form for part in subterms(asked.term)))

    def note(step: Any) -> Any:
        if type(step) is tuple and step and isinstance(step[-1], Store):
            sizes.append(len(extent(step[-1])))
        return step

    def noting(rule: Derivation) -> Derivation:
        return note((yield from rule))  # type: ignore[no-any-return]

    def watched(function: RuleFunction, takes_a_cell: bool) -> RuleFunction:
        def application(subject: Any, context: Any, σ: Store) -> Any:
            note((σ,))
            result = function(subject, context, note(σ.allocate(0))[1] if takes_a_cell else σ)
            return noting(result) if type(result) is GeneratorType else note(result)

        return application

    table = {key: watched(f, has_closures and key[0] is apply) for key, f in language.functions.items()}
    outcome = outcome_of(language, asked.term, table, _PATIENT)
    return outcome.ending == "error: dangling-location" or sizes != sorted(sizes)
