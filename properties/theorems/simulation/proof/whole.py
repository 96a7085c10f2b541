"""The theorem: a case for the start of a program, one for each rule that it comes to, and how results print."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

from rhosigma.judgments.environment import EMPTY_ENV, bindings
from rhosigma.judgments.language import Language
from rhosigma.judgments.limits import MAX_CELLS
from rhosigma.judgments.nodes import fields
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.store import Store, cells, extent, output, variables
from rhosigma.judgments.terms import belongs
from rhosigma.judgments.tracing.paths import Expr, Trace, const
from rhosigma.judgments.tracing.source import unchanging, until_redefined
from rhosigma.judgments.tracing.tracer import reads_of
from rhosigma.properties.proof.encode.formulas import BOUNDED
from rhosigma.properties.proof.encode.operations import Memory
from rhosigma.properties.proof.solver import VACUOUS, Proof
from rhosigma.properties.proof.terms import (
    Formula,
)
from rhosigma.properties.theorems.simulation.proof.cases import Case
from rhosigma.properties.theorems.simulation.proof.frames import Frame, fresh, fresh_predicate, some_store
from rhosigma.properties.theorems.simulation.proof.induction import Induction
from rhosigma.properties.theorems.simulation.proof.printing import why_printed_apart
from rhosigma.properties.theorems.simulation.proof.questions import PROGRAM, question, written
from rhosigma.properties.theorems.simulation.proof.refinement import prove_refinement
from rhosigma.properties.theorems.simulation.proof.running import Side, Stuck
from rhosigma.properties.theorems.simulation.proof.stores import State, none, prints_alike
from rhosigma.properties.theorems.simulation.proof.values import related
from rhosigma.properties.theorems.simulation.relation import Relation
from rhosigma.properties.theorems.simulation.representation import Representation

ALL_ENDINGS = "errors and divergence are covered"
_E, _CONTEXT, _STORE = Expr("var", "e"), Expr("var", "ρ"), Expr("store", "σ")


@dataclass(frozen=True)
class Lost(Proof):
    """The case of this rule, if of any, is not proved."""

    rule: Rule | None = None


@unchanging()
def prove_simulation(relation: Relation, store: Representation | None = None) -> Proof:
    """The left is related to the right on a map, and that to the right on its own kind of `store`."""
    if ending := [one for one in (relation.left, relation.right) if not _is_endless_map(one.store)]:
        return Proof(
            "doubtful", f"{ending[0].name} starts with a store that has an end, or is of another class"
        )
    proof = Proof("proved", ALL_ENDINGS)
    if not relation.is_equality or not store:
        proof = _by_induction(relation, tuple(map(reads_of, (*relation.left.rules, *relation.right.rules))))
    if store and proof.holds:
        kept = prove_refinement(relation.right, store)
        return replace(proof, hypotheses=(*proof.hypotheses, *kept.hypotheses)) if kept.holds else kept
    return proof


def _is_endless_map(σ: Store) -> bool:
    return type(σ) is Store and σ._end == MAX_CELLS


@until_redefined
def _by_induction(relation: Relation, _: object) -> Proof:
    """A rule that is read again has other `reads_of`, so no proof outlives what it was about."""
    induction, rule = Induction(relation), None
    try:
        _start(induction)
        for judgment in induction.judgments:
            for rule in _newest_first(relation):
                if (
                    rule.judgment is judgment
                    and rule.form not in relation.classes
                    and induction.flow.reaches(rule.key)
                ):
                    _case(induction, rule)
    except Stuck as stuck:
        place = f"in the case of rule {rule.name}" if rule else "at the start of a program"
        return Lost(stuck.proof.status, f"{place}, {stuck.proof.reason}", place=stuck.proof.place, rule=rule)
    if reason := why_printed_apart(induction):
        return Proof("differs", reason)
    is_paced = induction.keeps_pace and not induction.bounded  # a loop that is cut short may never end
    covers = ALL_ENDINGS if is_paced else "errors are covered, and divergence is not"
    hypotheses = tuple(dict.fromkeys(induction.hypotheses))
    return (
        Proof("bounded", f"{BOUNDED}; {covers}", hypotheses)
        if induction.bounded
        else Proof("proved", covers, hypotheses)
    )


def _newest_first(relation: Relation) -> list[Rule]:
    """A proof is most often lost where a rule has just been changed."""
    languages = relation.left, relation.right
    new = {rule.key for x in languages if x.parent for rule in x.rules if rule not in x.parent.rules}
    return sorted(relation.left.rules, key=lambda rule: rule.key not in new)


def _state(relation: Relation, left: Memory, right: Memory, dead: Any = none) -> State:
    return State(left, right, (extent(relation.left.store).start, extent(relation.right.store).start), dead)


def _start(induction: Induction) -> None:
    """Each side builds its first ρ and σ from nothing, and asks about the program or its translation."""
    relation, terms, z = induction.relation, induction.terms, induction.begin()
    languages = relation.left, relation.right
    if relation.left.main is not relation.right.main:
        raise Stuck("the two run their programs by different judgments")
    empty = z.value(const(EMPTY_ENV))
    state = _state(relation, some_store()._replace(named=empty), some_store()._replace(named=empty))
    x, opening = fresh(), [_opening(language) for language in languages]
    left = Side(relation.left).asking(z, opening[0], x, state.left)
    y = terms.filled(z, relation.translation.start, x, terms.scope_of(left.question[1]))
    right = Side(relation.right).asking(z, opening[1], y, state.right)
    forms = [form for form in relation.left.syntax.templates if belongs(form, relation.left.syntax.start)]
    given = [terms.fits(x), z.exactly(x, forms), prints_alike(state.left, state.right)]
    given += [state.left.next == state.firsts[0], state.right.next == state.firsts[1]]
    case = Case(induction, left.ask.args[0], None, state)
    case.prove(tuple(given), left, right)
    if not case.ends:
        raise Stuck(VACUOUS)


def _opening(language: Language) -> Trace:
    judgment, subject, context, σ = language.goal(PROGRAM, language.store)
    steps: list[Any] = [
        *(("allocate", written(held)) for _, held in cells(σ)),
        *(("assign", const(name), written(held)) for name, held in bindings(variables(σ))),
        *(("emit", written(line)) for line in output(σ)),
    ]
    store = reduce(lambda before, step: Expr(step[0], before, *step[1:]), steps, _STORE)
    return question(judgment, written(subject), written(context), store)


def _case(induction: Induction, rule: Rule) -> None:
    """There is one for each row of the translation that may apply."""
    relation, ends, row = induction.relation, False, 0
    while True:
        z = induction.begin()
        x, ρ, other_ρ = z.new(rule.form, [fresh() for _ in fields(rule.form)]), fresh(), fresh()
        subjects = list(_subjects(induction, z, rule, x, ρ))
        given, y = subjects[row]
        state = _state(relation, some_store(), some_store(), fresh_predicate() if relation.consumed else none)
        asked = question(rule.judgment, _E, _CONTEXT, _STORE)
        left = Side(relation.left).asking(z, asked, x, ρ, state.left)
        right = Side(relation.right).asking(z, asked, y, other_ρ, state.right)
        sizes = [state.left.next >= state.firsts[0], state.right.next >= state.firsts[1]]
        case = Case(induction, rule.judgment, rule, state)
        case.prove((*given, *sizes, related(ρ, other_ρ), state.assumed(z)), left, right)
        ends, row = ends or case.ends, row + 1
        if row == len(subjects):
            break
    if not ends:
        raise Stuck(VACUOUS)


def _subjects(
    induction: Induction, z: Frame, rule: Rule, x: Formula, ρ: Formula
) -> Iterator[tuple[list[Formula], Formula]]:
    """Each subject that the right may have, and when."""
    terms, sort = induction.terms, induction.sort_of(rule.judgment)
    if sort == "atom":
        yield [terms.fits(x)], x
    elif not sort:
        yield [related(x, y := fresh())], y
    else:
        defined = terms.definition(z, rule.form, x, terms.scope_of(ρ))
        yield from (
            ([terms.fits(x), defined, when], y) for when, y in terms.cases(z, rule.form, x, terms.scope_of(ρ))
        )
