"""Functional and imperative update of a record."""

from rhosigma.judgments.environment import Env
from rhosigma.judgments.judgment import Derivation, value_of
from rhosigma.judgments.language import Language
from rhosigma.judgments.rules import rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Term
from rhosigma.properties.proof.observed import Observed, observed
from rhosigma.properties.theorems.conjunction import Law, all_of
from rhosigma.properties.theorems.equation import Equation, defined, distinct
from rhosigma.properties.theorems.simulation.rows import Row
from rhosigma.properties.theorems.simulation.theorem import Simulation
from rhosigma.properties.theorems.theorem import keeps_order
from rhosigma.semantics.common.copying import copy_fields
from rhosigma.semantics.curly import Set
from rhosigma.semantics.curly_mut import MutableRecord, record

_HAS_F = defined("{get R F}")
_IN_PLACE = "{begin {set! R F V} R}"


class Copy(Term):
    record: Term


@rule
def record_copy(e: Copy, ρ: Env, σ0: Store) -> Derivation:
    """A copy has the same fields and values, at new locations."""
    v, σ1 = yield value_of(e.record, ρ, σ0)
    fields, σ2 = yield copy_fields(record(v).labels, v.fields, σ1)
    return MutableRecord(fields, v.labels), σ2


class _UnlessExitsShowStores(Equation):
    """Where the field is missing, one side has made a copy before it fails, and the other has not."""

    def carries_over(self, home: Language, extension: Language) -> bool:
        return super().carries_over(home, extension) and observed(extension) is not Observed.EVERYTHING


def _with_copy(language: Language) -> Language:
    return language.extend(language.name, syntax={Copy: "{copy-of <record>}"}, rules=[record_copy])


FUNCTIONAL = (
    Equation(
        "get-after-set",
        "In the record that set gives, the field holds the new value.",
        "{get {set R F E} F}",
        "E",
        given=[_HAS_F],
        same_store=False,
    ),
    Equation(
        "set-keeps-other-fields",
        "In the record that set gives, every other field is as it was.",
        "{let {[X R]} {get {set X F V} G}}",
        "{get R G}",
        given=[_HAS_F, distinct("F", "G")],
        same_store=False,
    ),
    Equation(
        "set-keeps-old-record",
        "After set, every record that there was is as it was, and so the old one is.",
        "{let {[new {set R F V}]} {get Q G}}",
        "{get Q G}",
        given=[_HAS_F],
        same_store=False,
    ),
)

IMPERATIVE = (
    Equation(
        "get-after-set!",
        "After set!, the field holds the new value.",
        "{begin {set! R F E} {get R F}}",
        "E",
        given=[_HAS_F],
        same_store=False,
    ),
    Equation(
        "set!-keeps-other-fields",
        "After set!, every other field of the record is as it was.",
        "{begin {set! R F V} {get R G}}",
        "{get R G}",
        given=[_HAS_F, distinct("F", "G")],
        same_store=False,
    ),
    all_of(
        "set!-is-seen-through-aliases",
        "A set! through one name for a record is seen through another name, and through a field that holds it.",
        Law("{let {[X R]} {let {[Y X]} {begin {set! X F V} {get Y F}}}}", "V", [_HAS_F], same_store=False),
        Law(
            "{let {[X {record {G R}}]} {begin {set! R F V} {get {get X G} F}}}",
            "V",
            [_HAS_F],
            same_store=False,
        ),
    ),
    Equation(
        "set-and-set!-can-be-exchanged",
        "A program gives the same result if it updates a record in place and goes on with that record.",
        "{set R F V}",
        _IN_PLACE,
        known_false=True,
    ),
    _UnlessExitsShowStores(
        "set-is-copy-then-set!",
        "set is the same as copying the record and then using set! on the copy.",
        "{set R F V}",
        "{let {[new {copy-of R}]} {begin {set! new F V} new}}",
        auxiliary=_with_copy,
    ),
    Equation(
        "set-and-set!-agree-on-the-new-record",
        "The record that set gives reads just like the one that set! has updated.",
        "{get {set R F V} G}",
        f"{{get {_IN_PLACE} G}}",
        same_store=False,
    ),
    Equation(
        "set-and-set!-agree-on-other-records",
        "Any record but the old one reads the same after set as after set!.",
        "{begin {set R F V} {get Q G}}",
        "{begin {set! R F V} {get Q G}}",
        given=[distinct("Q", "R")],
        same_store=False,
    ),
    Equation(
        "set-and-set!-agree-on-all-records",
        "Every record, the old one too, reads the same after set as after set!.",
        "{begin {set R F V} {get Q G}}",
        "{begin {set! R F V} {get Q G}}",
        same_store=False,
        known_false=True,
    ),
    Simulation(
        "set-and-set!-agree-if-old-record-unused",
        "A program that never uses a record after a set on it gives the same result with every set done in place.",
        translation=[Row("{set E1 F E2}", "{let {[updated E1]} {begin {set! updated F E2} updated}}")],
        consumes={Set: "record"},
        inherited=lambda home, extension: keeps_order(extension, home.rules),
    ),
)
