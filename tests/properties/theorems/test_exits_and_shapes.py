"""Theorems in languages that print, raise, catch, or run by judgments of other shapes."""

import pytest

from rhosigma import Equation, defined, distinct, rule, value_of
from rhosigma.judgments.errors import DefinitionError
from rhosigma.judgments.nodes import Cons
from rhosigma.judgments.terms import Label
from rhosigma.properties.theorems.catalogue import theorem_named, theorems_for
from rhosigma.properties.theorems.desugaring import defining_rules
from rhosigma.properties.theorems.proving.equations import prove_sides
from rhosigma.semantics.catalogue import builtin
from rhosigma.semantics.common.copying import copy_fields
from tests.own_languages.control import OrElse, Print, Raise, Try, control, or_else, print_, raise_, try_
from tests.own_languages.effects import Attempt, attempt
from tests.own_languages.tally import tally

IMP = builtin("imp")
UNROLLED = "while B do C", "if B then (C; while B do C) else skip"
CURLY_SYNTAX = {
    Print: "{print <operand>}",
    Raise: "{raise <operand>}",
    Try: "{try <body> <name> <handler>}",
    OrElse: "{orelse <body> <fallback>}",
    Attempt: "{attempt <body> <fallback>}",
}


def equation(left, right, **options):
    return Equation("law", "It holds.", left, right, **options)


def extended(name, *rules):
    return builtin(name).extend(
        "own", syntax={one.form: CURLY_SYNTAX[one.form] for one in rules}, rules=rules
    )


@pytest.mark.parametrize(
    ("language", "left", "right", "status"),
    [
        (control, "try raise V catch (X) E", "let X = V in E", "proved"),
        (control, "protect(E, 0)", "E", "proved"),
        (control, "try E catch (X) 0", "E", "differs"),
        (control, "raise 1", "raise 2", "differs"),
        (control, "begin print(N); deref(0) end", "deref(0)", "differs"),
        (control, "begin setref(R, 1); deref(0) end", "begin deref(R); deref(0) end", "differs"),
        (IMP, *UNROLLED, "proved"),
        (IMP, "C; skip", "C", "proved"),
        (IMP, "(C1; C2); C3", "C1; (C2; C3)", "proved"),
        (IMP, "if not B then C1 else C2", "if B then C2 else C1", "proved"),
        (IMP, "X := 1; X := 2", "X := 2", "proved"),
        (IMP, "X := 1; Y := 2", "Y := 2; X := 1", "differs"),
        (IMP, "X := 1; X := 2", "X := 1", "differs"),
        (IMP, "X := X", "skip", "differs"),
        (IMP, "X := A1; X := A2", "X := A1; X := A2; X := A2", "differs"),
        (IMP, "while B do C", "if B then C else skip", "differs"),
        (tally, "both(skip, C)", "C", "proved"),
        (tally.under("scoped"), "both(C, skip)", "both(skip, C)", "proved"),
        (tally.under("scoped"), "both(C, C)", "C", "differs"),
        (tally.under("step"), "both(skip, C)", "C", "unknown"),
    ],
)
def test_proofs(language, left, right, status):
    assert prove_sides(equation(left, right)._sides(language)).status == status


@pytest.mark.parametrize(
    ("law", "refusal"),
    [
        (equation("X := N", "skip"), "N cannot stand for a value"),
        (equation("C", "C", same_store=False), "neither defined"),
        (equation("C", "C", given=[defined("C")]), "neither defined"),
        (equation("C", "while B do C"), "B is not a metavariable of its left side"),
        (equation("X := B", "skip"), "is not imp"),
    ],
)
def test_what_has_no_meaning_for_commands_is_refused(law, refusal):
    with pytest.raises(DefinitionError, match=refusal):
        law.check(IMP)


def test_a_law_of_records_is_proved_unless_copying_prints():
    printing = extended("curly-mut", print_)
    (copying,) = (one for one in printing.rules if one.judgment is copy_fields and one.form is Cons)

    @rule(of=copy_fields, name=copying.name)
    def loud(labels: Cons[Label], table, σ):
        return (yield from copying.function(labels, table, σ.emit(0)))

    law = theorem_named(printing, "set-keeps-old-record")
    assert prove_sides(law._sides(printing)).status == "proved"
    assert prove_sides(law._sides(printing.with_rules(loud))).status == "differs"


def test_a_handler_is_not_sugar():
    assert defining_rules(equation("try E catch (X) raise X", "E")._sides(control)) is None


@pytest.mark.parametrize(
    ("language", "name", "rules", "inherited"),
    [
        ("curly-mut", "set-is-copy-then-set!", [print_], True),
        ("curly-mut", "set-is-copy-then-set!", [or_else], False),
        ("curly", "order-changes-no-value", [raise_], True),
        ("curly", "order-changes-no-value", [raise_, try_], False),
        ("bcfae", "store-passing-equals-host-mutation", [raise_, try_], True),
        ("bcfae", "store-passing-equals-host-mutation", [print_], False),
        ("bcfae", "store-passing-equals-host-mutation", [or_else], False),
        ("bcfae", "list-store-equals-map-store", [raise_, attempt], False),
    ],
)
def test_inheritance(language, name, rules, inherited):
    assert (name in [one.name for one in theorems_for(extended(language, *rules))]) == inherited


def test_a_theorem_is_checked_under_the_judgment_for_which_it_was_stated():
    other = type(value_of)("other")
    form = type(control.parse("1"))

    @rule(of=other)
    def literal(e: form, ρ, σ):
        return 0, σ

    own = builtin("eref").extend("own", rules=[literal], main=other)
    result = theorem_named(own, "let-is-a-call").check(own)
    assert (result.verdict, result.detail[:15]) == ("proved", "under value-of:")


@pytest.mark.parametrize(
    ("language", "law", "verdict"),
    [
        (IMP, equation(*UNROLLED), "proved"),
        (IMP, equation("X := 1; Y := 2", "Y := 2; X := 1", given=[distinct("X", "Y")]), "proved"),
        (IMP, equation("X := 1; Y := 2", "Y := 2; X := 1"), "refuted"),
        (IMP, equation("C1; C2", "C2; C1"), "refuted"),
        (tally.under("step"), equation("both(C1, C2)", "both(C2, C1)"), "refuted"),
    ],
)
def test_verdicts_on_commands(language, law, verdict):
    assert law.check(language).verdict == verdict
