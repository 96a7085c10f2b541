"""The verdicts on a language's store: its laws, and the invariants that every rule keeps."""

from collections.abc import Iterable
from dataclasses import replace

from rhosigma.judgments.derivation import Step, derive
from rhosigma.judgments.errors import RuleBug
from rhosigma.judgments.heap import locations
from rhosigma.judgments.language import Language
from rhosigma.judgments.outcome import run
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.store import Store, cells, extent
from rhosigma.judgments.terms import Term, size
from rhosigma.judgments.tracing.paths import Place
from rhosigma.judgments.tracing.source import attributes_used
from rhosigma.properties.proof.invariants import Invariant, NoDangling, StoreGrows, induction
from rhosigma.properties.proof.solver import Proof
from rhosigma.properties.proof.store_laws import LAWS, prove_law
from rhosigma.properties.readings.threaded import threaded
from rhosigma.properties.search.generate.generation import generate
from rhosigma.properties.search.infer.harness import LIMITS
from rhosigma.properties.search.shrink.shrinking import shrink
from rhosigma.properties.search.witnesses import find_witness, replay
from rhosigma.properties.verdicts import NO_PROGRAM, Result, Witness

CHECKED: tuple[type[Invariant], ...] = (StoreGrows, NoDangling)
_PROGRAMS = 300


def store_results(language: Language) -> list[Result]:
    laws = [_result(language, law.name, law.statement, prove_law(law, type(language.store))) for law in LAWS]
    return [*laws, *(_invariant_result(language, invariant) for invariant in CHECKED)]


def _result(language: Language, name: str, statement: str, proof: Proof) -> Result:
    if proof.status == "differs":
        reason = proof.reason or f"Z3 has a model, but {NO_PROGRAM}"
        return Result(language.name, name, None, "unknown", reason, statement)
    verdict = "tested" if proof.status == "doubtful" else proof.status
    return Result(language.name, name, None, verdict, proof.reason, statement)


def _invariant_result(language: Language, invariant: type[Invariant]) -> Result:
    proof, rule = induction(invariant, language)
    result = _result(language, invariant.name, invariant.statement, proof)
    if proof.holds or rule is None:
        return result
    result = replace(result, rule=rule.name, place=str(proof.place or Place(rule.file, rule.line)))
    suspects = [] if proof.status == "unknown" else list(_suspects(language, rule))
    if proof.status == "doubtful":
        detail = f"{len(suspects)} programs; not proved: {proof.reason}"
        result = replace(result, verdict="tested" if suspects else "unknown", detail=detail)
    return refutation(language, invariant, result, suspects) or result


def _one_growing_store(language: Language) -> Language:
    return language.with_rules(*(threaded(rule, keep_released=True) for rule in language.rules))


def _suspects(language: Language, rule: Rule) -> Iterable[Term]:
    if found := find_witness(_one_growing_store(language), language, rule, budget_scale=0.3):
        yield language.parse(found.program)
    for faults in (0.1, 0.9):
        yield from generate(language, _PROGRAMS, size=14, favour=[rule], faults=faults, wide=faults > 0.5)


def refutation(
    language: Language, invariant: type[Invariant], result: Result, suspects: Iterable[Term]
) -> Result | None:
    """`result`, refuted by a run that breaks the invariant; if possible, one whose outcome shows it."""
    reference = _one_growing_store(language)

    def breaks(program: Term) -> bool:
        return broken_by(language, invariant, program) is not None

    def shows(program: Term) -> bool:
        return breaks(program) and replay(reference, language, program) is not None

    breaking = list(filter(breaks, suspects))
    showing = list(filter(shows, breaking))
    if not breaking:
        return None
    program = shrink(language, min(showing or breaking, key=size), shows if showing else breaks)
    outcome = run(language, program, LIMITS)
    witness = replay(reference, language, program) or Witness(
        language.show(program), outcome, outcome, size(program)
    )
    detail = broken_by(language, invariant, program) or ""
    return replace(result, verdict="refuted", detail=detail, witness=witness)


def broken_by(language: Language, invariant: type[Invariant], program: Term) -> str | None:
    """How running `program` breaks the invariant, if it does."""
    try:
        outcome, root = derive(language, program, LIMITS)
    except RuleBug:
        return None
    steps = list(root.walk()) if root else []
    for step in reversed(steps):
        if fault := (_shrinks if invariant is StoreGrows else _dangles)(step):
            return f"in this run, rule {step.rule.name} {fault}"
    if invariant is NoDangling and (outcome.status, outcome.text) == ("error", "dangling-location"):
        return "this run uses a location that is not in the store"
    return None


def _shrinks(step: Step) -> str | None:
    if step.answer and len(extent(step.answer[1])) < len(extent(step.store)):
        return "leaves fewer locations than it was given"
    stores = [σ for one in step.premises if one.answer for σ in (one.store, one.answer[1])]
    sizes = [len(extent(σ)) for σ in (step.store, *stores, *(step.answer or ())[1:])]
    if sizes != sorted(sizes) and "release" in attributes_used(step.rule.function):
        return "releases a location"
    return None


def _dangles(step: Step) -> str | None:
    def outside(values: list[object], σ: Store) -> bool:
        return any(index not in extent(σ) for index in locations(values))

    if any(outside([premise.subject, premise.context], premise.store) for premise in step.premises):
        return "gives a premise a location that is not in its store"
    if step.answer and not step.tail:
        value, σ = step.answer
        held = [] if σ is step.store else [content for _, content in cells(σ)]
        if outside([value, *held], σ):
            return "concludes with a location that is not in the store"
    return None
