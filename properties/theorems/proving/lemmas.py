"""What a judgment on lists gives, for a list of any length: proved of its rules by induction on the list."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache

from rhosigma.judgments.judgment import Judgment
from rhosigma.judgments.language import Language
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.tracing.paths import Expr, Trace
from rhosigma.judgments.tracing.tracer import trace
from rhosigma.properties.proof.encode.formulas import Ending, answer_to, ending, settle
from rhosigma.properties.proof.facts.wellformed import WellFormed, well_formed
from rhosigma.properties.proof.observed import Observed
from rhosigma.properties.proof.solver import prove
from rhosigma.properties.proof.terms import (
    Formula,
    all_of,
    choice,
    implies,
    negation,
)
from rhosigma.properties.proof.trust import doubt
from rhosigma.properties.theorems.proving.tables import Claim, TableEncoder
from rhosigma.semantics.common.copying import copy_fields


@dataclass(frozen=True)
class Lemma:
    """`claims(z, (subject, context, σ), end)` is what holds of every premise of `judgment`."""

    judgment: Judgment
    statement: str
    claims: Callable[[TableEncoder, tuple[Expr, ...], Ending], list[Claim]]
    worth_saying: Callable[[Language], bool] = lambda language: True


def _copies(z: TableEncoder, question: tuple[Expr, ...], end: Ending) -> list[Claim]:
    labels, table, before, after = question[0], z.value(question[1]), z.store(question[2]), end.store

    def old(k: Formula) -> Formula:
        return z.index(z.lookup(table, k))

    def new(k: Formula) -> Formula:
        return z.index(z.lookup(end.value, k))

    def copied(k: Formula) -> Formula:
        fresh = all_of([z.is_location(z.lookup(end.value, k)), before.next <= new(k), new(k) < after.next])
        alike = implies(old(k) < before.next, z.cell(after, new(k)) == z.cell(before, old(k)))
        return choice(
            z.member(labels, k), all_of([z.has(end.value, k), fresh, alike]), negation(z.has(end.value, k))
        )

    def apart(j: Formula, k: Formula) -> Formula:
        return implies(all_of([z.has(end.value, j), z.has(end.value, k), j != k]), new(j) != new(k))

    def missing(k: Formula) -> Formula:
        return all_of(
            [z.member(labels, k), negation(all_of([z.has(table, k), z.holds_location(before, old(k))]))]
        )

    on_success = [
        Claim("", lambda: before.next <= after.next),
        Claim("i", lambda i: implies(i < before.next, after.cells[i] == before.cells[i])),
        Claim("k", copied),
        Claim("kk", apart),
    ]
    only_failure = Claim("k", missing, some=True).given(negation(end.concludes()))
    return [*(claim.given(end.concludes()) for claim in on_success), only_failure]


def _keeps_the_rest(z: TableEncoder, question: tuple[Expr, ...], end: Ending) -> list[Claim]:
    before = z.store(question[2])
    return [Claim("", lambda: all_of([end.store.output == before.output, end.store.named == before.named]))]


_LEMMAS = (
    Lemma(copy_fields, "copying gives each field a new location that holds the same value", _copies),
    Lemma(
        copy_fields,
        "copying prints nothing and assigns no variable",
        _keeps_the_rest,
        lambda language: language.prints or language.assigns,
    ),
)


def premises(traces: Iterable[Trace]) -> list[Expr]:
    return list(dict.fromkeys(ask for one in traces for ask in one.premises()))


def assume_lemmas(z: TableEncoder, language: Language, asks: list[Expr]) -> list[str]:
    """Assume of these premises all that is proved of the language's rules, and say what that is."""
    used = []
    for lemma in _LEMMAS:
        concerned = [ask for ask in asks if ask.args[0] is lemma.judgment]
        rules = [rule for rule in language.rules if rule.judgment is lemma.judgment]
        if concerned and rules and all(_holds_of(lemma, language, rule) for rule in rules):
            used += [lemma.statement] if lemma.worth_saying(language) else []
            for ask in concerned:
                _assume(z, lemma, ask)
    return used


def _assume(z: TableEncoder, lemma: Lemma, ask: Expr) -> None:
    end = answer_to(z, ask)
    z.assume(lemma.claims(z, ask.args[1:], end))


def _holds_of(lemma: Lemma, language: Language, rule: Rule) -> bool:
    return not doubt(language, rule) and _step_holds(lemma, well_formed(language), rule, trace(rule))


@lru_cache(maxsize=256)
def _step_holds(lemma: Lemma, known: WellFormed, rule: Rule, traced: Trace) -> bool:
    """The lemma is assumed only of the rest of the list, so it may also claim that the premise ends."""
    z = TableEncoder()
    end = ending(z, traced, Observed.EVERYTHING)
    for ask in premises([traced]):
        if ask.args[:2] == (lemma.judgment, Expr("var", "e.rest")):
            _assume(z, lemma, ask)
    z.facts += known.facts(z, rule.key, traced)
    broken = z.refute(lemma.claims(z, traced.inputs, end))
    return (
        settle(prove([*z.all_facts(), negation(end.cut)], broken, end.concludes()), traced).status == "proved"
    )
