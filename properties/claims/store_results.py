"""The verdicts on a language's store: its laws, and the invariants that every rule keeps."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import filterfalse, islice, pairwise, product, takewhile
from typing import Any, NamedTuple

from rhosigma.judgments.derivation import Step, derive
from rhosigma.judgments.errors import Abrupt, RuleBug
from rhosigma.judgments.heap import locations
from rhosigma.judgments.language import Language
from rhosigma.judgments.outcome import Outcome
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.store import Store, cells, extent, variables
from rhosigma.judgments.terms import Term, size
from rhosigma.judgments.tracing.paths import Place
from rhosigma.judgments.values import Loc
from rhosigma.properties.cache.findings import unless_known
from rhosigma.properties.claims.faults import declared_rollback
from rhosigma.properties.proof.invariants import (
    Invariant,
    NoDangling,
    StoreGrows,
    StoreNeverShrinks,
    induction,
)
from rhosigma.properties.proof.models.leads import leads_from
from rhosigma.properties.proof.solver import Proof
from rhosigma.properties.proof.store_laws import LAWS, prove_law
from rhosigma.properties.readings.threaded import threaded
from rhosigma.properties.search.effort import bounded_in_a_variant, is_spent
from rhosigma.properties.search.enumerate.following import following
from rhosigma.properties.search.enumerate.lengthening import lengthened
from rhosigma.properties.search.generate.generation import generate
from rhosigma.properties.search.grammar.shapes import round_trips
from rhosigma.properties.search.infer.harness import CRASH, LIMITS, outcome_of
from rhosigma.properties.search.infer.profile import guide_to, profile_of
from rhosigma.properties.search.replaying import replay, stateful_rules
from rhosigma.properties.search.shrink.shrinking import shrink
from rhosigma.properties.search.witnesses import find_witness
from rhosigma.properties.verdicts import NO_PROGRAM, Result, Witness
from rhosigma.properties.waivers import is_waived, stated_waivers, waived_rules, without_rules

CHECKED: tuple[type[Invariant], ...] = (StoreGrows, NoDangling)
_PROGRAMS, _LED = 150, 500
_FOR_A_WITNESS = 150_000
_ENOUGH = 12
"""So many runs that break an invariant are looked through for one whose outcome shows it."""


class Breach(NamedTuple):
    """How a run breaks an invariant; and what should be, and what is, in the store at that point."""

    words: str
    expected: str
    actual: str


class Run(NamedTuple):
    """A program's outcome, and each step of its derivation."""

    outcome: Outcome
    steps: list[Step]

    @classmethod
    def of(cls, language: Language, program: Term) -> "Run":
        outcome, root = derive(language, program, LIMITS)
        return cls(outcome, list(root.walk()) if root else [])

    @property
    def rules(self) -> set[str]:
        return {step.rule.name for step in self.steps}


def store_results(language: Language) -> list[Result]:
    if not any(judgment.takes_store for judgment in language.judgments):
        return []
    laws = [_result(language, law.name, law.statement, _law(law, type(language.store))) for law in LAWS]
    invariants = [_invariant_result(language, invariant) for invariant in claimed_invariants(language)]
    return [*(law for law in laws if not is_waived(language, law.property)), *invariants]


def claimed_invariants(language: Language) -> list[type[Invariant]]:
    return [invariant for invariant in CHECKED if not is_waived(language, invariant.name)]


def _law(law: Any, kind: type[Store]) -> Proof:
    """The kernel's own store is the same in every language."""
    return _kernel_law(law) if kind is Store else prove_law(law, kind)


@cache
def _kernel_law(law: Any) -> Proof:
    return unless_known(partial(prove_law, law, Store), Proof("proved"), law.name, "law")


def _result(language: Language, name: str, statement: str, proof: Proof) -> Result:
    if proof.status == "differs":
        reason = proof.reason or f"Z3 has a model, but {NO_PROGRAM}"
        return Result(language.name, name, None, "unknown", reason, statement)
    verdict = "tested" if proof.status == "doubtful" else proof.status
    return Result(language.name, name, None, verdict, proof.reason, statement)


def _invariant_result(language: Language, invariant: type[Invariant]) -> Result:
    waived = waived_rules(language, invariant.name)
    proof, rule = induction(invariant, language, waived)
    result = _result(language, invariant.name, invariant.statement, proof)
    if invariant is StoreGrows and proof.holds:
        result = replace(
            result, hypotheses=tuple(declared_rollback(one) for one in language.rules if one.rollback)
        )
    result = replace(result, hypotheses=(*result.hypotheses, *without_rules(waived)))
    if proof.status == "bounded":
        return refutation(language, invariant, result, lengthened(language)) or result
    if proof.holds or rule is None:
        return result
    # That a rule goes back to an older store is its threading's fault, and is not laid at its door twice.
    goes_back = invariant is StoreGrows and induction(StoreNeverShrinks, language, waived)[0].holds
    place = str(proof.place or Place(rule.file, rule.line))
    result = replace(result, rule=None if goes_back else rule.name, place=place)
    suspects: Iterable[Term] = () if proof.status == "unknown" else _suspects(language, rule, proof)
    if proof.status == "doubtful":
        suspects = list(suspects)
        detail = f"{len(suspects)} programs; not proved: {proof.reason}"
        result = replace(result, verdict="tested" if suspects else "unknown", detail=detail)
    with bounded_in_a_variant(language, _FOR_A_WITNESS):
        return refutation(language, invariant, result, suspects) or result


def _one_growing_store(language: Language) -> Language:
    return language.with_rules(*(threaded(rule, keep_released=True) for rule in language.rules))


def _suspects(language: Language, rule: Rule, proof: Proof) -> Iterator[Term]:
    guide = guide_to(language)
    yield from islice(following(profile_of(guide), leads_from(rule, proof)), _LED)
    for faults in (0.1, 0.9):
        yield from generate(guide, _PROGRAMS, size=14, favour=[rule.name], faults=faults, wide=faults > 0.5)
    if found := find_witness(_one_growing_store(language), language, rule, budget_scale=0.1):
        yield language.parse(found.program)


def refutation(
    language: Language, invariant: type[Invariant], result: Result, suspects: Iterable[Term]
) -> Result | None:
    """`result`, refuted by a run that breaks the invariant; if possible, one whose outcome shows it."""
    reference = _one_growing_store(language)

    def breaks(program: Term) -> bool:
        return broken_by(language, [invariant], program) is not None and not stateful_rules(language, program)

    def shows(program: Term) -> bool:
        expected = outcome_of(reference, program)
        return expected != CRASH and expected.differs(outcome_of(language, program)) and breaks(program)

    if not (breaking := list(islice(filter(breaks, takewhile(lambda _: not is_spent(), suspects)), _ENOUGH))):
        return None
    showing = list(filter(shows, breaking))
    if not showing and (found := find_witness(reference, language, hints=breaking, budget_scale=0.1)):
        showing = list(filter(shows, [language.parse(found.program)]))
    program = shrink(guide_to(language), min(showing or breaking, key=size), shows if showing else breaks)
    if not round_trips(language.syntax, program) or not (breach := broken_by(language, [invariant], program)):
        return None
    witness = replay(reference, language, program) or Witness(
        language.show(program),
        Outcome("value", breach.expected),
        Outcome("value", breach.actual),
        size(program),
    )
    return replace(result, verdict="refuted", detail=breach.words, witness=witness)


def broken_by(language: Language, invariants: Sequence[type[Invariant]], program: Term) -> Breach | None:
    """How running `program` breaks one of the invariants, if it does. Where one is waived, nothing breaks it."""
    try:
        return breach_in(language, invariants, Run.of(language, program))
    except RuleBug:
        return None


def breach_in(language: Language, invariants: Sequence[type[Invariant]], run: Run) -> Breach | None:
    outcome, steps = run
    if stated_waivers(language):
        invariants = [
            x for x in invariants if not any(is_waived(language, x.name, rule) for rule in run.rules)
        ]
    tests: list[Callable[[Step], Breach | None]] = [
        _shrinks if one is StoreGrows else partial(_dangles, known={}) for one in invariants
    ]
    for step, test in product(filterfalse(_only_gives_a_number, reversed(steps)), tests):
        if breach := test(step):
            return breach._replace(words=f"in this run, rule {step.rule.name} {breach.words}")
    if NoDangling in invariants and (outcome.status, outcome.text) == ("error", "dangling-location"):
        words = "this run uses a location that is not in the store"
        return Breach(words, "any value, or another error", str(outcome))
    return None


def _only_gives_a_number(step: Step) -> bool:
    """Many steps do, and none of them can break an invariant."""
    answer = step.answer
    return not step.premises and answer is not None and type(answer[0]) is int and answer[1] is step.store


def _shrinks(step: Step) -> Breach | None:
    def breach(words: str, before: int, after: int) -> Breach:
        return Breach(words, f"a store of size {before} or more", f"a store of size {after}")

    stores: list[Store | None] = [step.store]
    for one in step.premises:
        stores += (one.store, one.left()) if one.rule.judgment.gives_store else ()
    stores.append(step.left())
    if stores.count(step.store) == len(stores):
        return None
    sizes = [len(extent(σ)) for σ in stores if σ]
    if step.left() and sizes[-1] < sizes[0]:
        return breach("leaves fewer locations than it was given", sizes[0], sizes[-1])
    releases = "release" in step.rule.mentions.names
    for before, after in pairwise(sizes):
        if after < before and (releases or not step.rule.rollback):
            words = "releases a location" if releases else "goes back to a store that lacks a newer location"
            return breach(words, before, after)
    return None


def _locations_in(value: Any, known: dict[int, list[int]]) -> list[int]:
    """Stores mostly share what they hold, so each of those things is looked into once."""
    if type(value) is Loc:
        return [value.index]
    if (found := known.get(id(value))) is None:
        if isinstance(value, Store):
            parts = [variables(value), *[held for _, held in cells(value)]]
            found = [x for part in parts if type(part) is not int for x in _locations_in(part, known)]
        else:
            found = list(locations([value]))
        known[id(value)] = found
    return found


def _dangles(step: Step, known: dict[int, list[int]]) -> Breach | None:
    """`known` has the locations in each value and store that has been looked at. The derivation keeps those alive."""
    duties: list[tuple[str, Any, Store]] = []
    for one in step.premises:
        if one.rule.judgment.takes_store:
            words = "gives a premise a location that is not in its store"
            duties += (words, one.subject, one.store), (words, one.context, one.store)
    if isinstance(step.exit, Abrupt):
        duties.append(("raises a location that is not in the store", step.exit.value, step.exit.store))
    if step.answer and step.rule.judgment.takes_store and not step.tail:
        words, (value, σ) = "concludes with a location that is not in the store", step.answer
        duties += [(words, value, σ)] if σ is step.store else [(words, value, σ), (words, σ, σ)]
    for words, value, σ in duties:
        if type(value) is int or isinstance(value, Term):
            continue
        held = extent(σ)
        for index in _locations_in(value, known):
            if index not in held:
                return Breach(
                    words, f"a store that has location {index}", f"a store without location {index}"
                )
    return None
