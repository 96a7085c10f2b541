"""Mutants and witnesses in languages with exits, output and judgments of other shapes."""

from pathlib import Path

import pytest

from rhosigma import ProgramError, diff, language, mutants, rule, run, score, suite
from rhosigma.judgments.tracing.tracer import trace
from rhosigma.properties.claims.rule_results import RuleCheck
from rhosigma.properties.mutants.catalogue import mutants_of
from rhosigma.properties.mutants.sameness import prove_same
from rhosigma.properties.search.infer.harness import outcome_of
from tests.own_languages.control import control
from tests.own_languages.exceptions import exceptions
from tests.own_languages.reduction import reduction
from tests.own_languages.statements import statements
from tests.own_languages.states import Var, states, worth
from tests.own_languages.typed import typed

IMP, TYPING = language("imp"), typed.under("type-of")
TRIALS = Path(__file__).parents[2] / "trials"
CAUGHT = "begin try {} catch y(a) 0; x end"


@pytest.mark.parametrize(
    ("lang", "name", "program", "right", "wrong"),
    [
        (exceptions, "throw.stale-exit-s0", CAUGHT.format("throw y(set x = 1)"), "1", "10"),
        (exceptions, "ensure.stale-exit-s1", CAUGHT.format("ensure(throw y(0), set x = 1)"), "1", "10"),
        (
            exceptions,
            "ensure.stale-caught-body-thrown",
            CAUGHT.format("ensure(throw y(set x = 1), 0)"),
            "1",
            "10",
        ),
        (exceptions, "ensure.stale-caught-body-thrown", "begin ensure(set x = 1, 0); x end", "1", "1"),
        (
            exceptions,
            "catch.uncaught-body-thrown",
            "try throw y(1) catch y(a) a",
            "1",
            "error: uncaught-exception",
        ),
        (exceptions, "atomic.not-undone-fallback", "atomic throw y(set x = 1) otherwise x", "10", "1"),
        (control, "print.stale-emit-s0", "print(print(2))", "1, after printing 2, 1", "1, after printing 1"),
        (
            statements,
            "while.uncaught-body-broken",
            "while (0 < 1) break;",
            "done",
            "error: break-outside-a-loop",
        ),
        (statements, "scope.output-rho1", "{ var a = 1; } a;", "error: unbound-identifier", "done"),
        (TYPING, "t-lam.input-body-gamma0", "fun a : bool . a", "bool -> bool", "error: unbound-identifier"),
        (TYPING, "t-if.unchecked-yes-no", "if true then true else [true, true]", "error: type-error", "bool"),
        (TYPING, "t-app.without-argument", "(fun a : bool . a) b", "error: unbound-identifier", "bool"),
        (states, "then.input-second-s0", "new A := 1; new B := 2", "{A = 1, B = 2}", "{B = 2}"),
        (states, "new.output-s0", "new A := 1", "{A = 1}", "{}"),
        (reduction, "minus.exchanged-left-right", "(- (- 5 1) 1)", "⟨3, {}⟩", "⟨5, {}⟩"),
        (reduction, "minus.bare-left", "(- (- 5 1) 1)", "⟨3, {}⟩", "⟨4, {}⟩"),
    ],
    ids=lambda x: x if isinstance(x, str) and "." in x and " " not in x else "",
)
def test_each_kind_of_mutant_does_what_its_id_says(lang, name, program, right, wrong):
    assert (str(run(lang, program)), str(run(language(lang, name), program))) == (right, wrong)
    (mutant,) = next(one.rules for one in mutants_of(lang) if one.name == name)
    assert trace(mutant).complete


def test_the_rule_that_iterates_has_no_mutants():
    assert not [one for one in mutants_of(reduction) if one.rules[0].supplied]


@pytest.mark.system
@pytest.mark.parametrize("lang", [states, reduction], ids=str)
def test_every_mutant_has_a_witness_that_replays_and_none_is_proved_harmless(lang):
    for finding in mutants(lang, jobs=1):
        witness, wrong = finding.witness, lang.with_variant(finding.variant)
        assert run(lang, witness.program) == witness.expected and witness.size <= 25
        assert outcome_of(wrong, witness.program) == witness.actual != witness.expected
        if finding.id.startswith(("over.", "half.")):
            assert prove_same(lang, wrong).status == "differs"


def test_a_witness_names_the_judgment_that_is_not_the_main_one():
    running, typing = mutants(typed, ["pair.exchanged-left-right", "t-if.unchecked-test"], jobs=1)
    assert running.witness.judgment is None and "judgment" not in running.to_json()["witness"]
    assert typing.to_json()["witness"]["judgment"] == "type-of"
    assert run(TYPING, typing.witness.program) == typing.witness.expected
    assert diff(typed, variant="t-if.unchecked-test", jobs=1).witness.judgment == "type-of"


@pytest.mark.system
def test_a_loop_that_loses_its_store_never_ends_and_a_case_for_it_counts(tmp_path):
    (finding,) = mutants(IMP, "while.stale-execute-s0", jobs=1)
    assert finding.witness.actual.message.startswith("it never ends: rule while")
    cases = tmp_path / "cases.toml"
    path = Path(__file__).parents[2] / "own_languages" / "states.py"
    cases.write_text(suite(str(path), jobs=1).text(), encoding="utf-8")
    scored = score(cases, jobs=1)
    assert "loop.input-leaves-s0" in scored.caught and not scored.missed and not scored.wrong


def test_operands_that_cannot_fail_may_run_in_any_order():
    proof = prove_same(IMP, language(IMP, "sub.swap-left-right"))
    assert proof.status == "proved" and "the premise on `left` always succeeds" in proof.hypotheses
    assert prove_same(IMP, language(IMP, "sub.exchanged-left-right")).status == "differs"


def reading(function):
    function.__annotations__ = {"a": Var}
    return states.with_rules(rule(of=worth, name="var")(function))


def test_and_so_may_those_with_one_error_but_not_two_nor_those_that_may_not_end():
    def with_one_error(a, s):
        if not s.has(a.name):
            raise ProgramError("division-by-zero")
        return s.lookup(a.name)

    def spinning(a, s):
        return s.lookup(a.name) if s.has(a.name) else worth(a, s)

    def crashing(a, s):
        return s.lookup(a.name) if s.has(a.name) else a.missing

    languages = (reading(with_one_error), states, reading(spinning), reading(crashing))
    found = [prove_same(one, language(one, "minus.swap-left-right")).status for one in languages]
    assert found == ["proved", "differs", "differs", "differs"]


def test_a_premise_that_cannot_write_makes_a_stale_store_harmless_unless_it_reaches_one_that_can():
    objects = language(Path(__file__).parents[2] / "own_languages" / "objects.py")
    proof = prove_same(objects, language(objects, "get.stale-read-s1"))
    assert proof.status == "proved" and "the cell-of premise cannot change a cell" in proof.hypotheses
    assert prove_same(objects, language(objects, "get.stale-read-s0")).status == "differs"
    assert prove_same(control, language(control, "diff.stale-right-s0")).status == "differs"


def test_a_name_that_only_var_can_assign_is_found():
    for finding in mutants(TRIALS / "constants.py", ["diff.stale-right-s0", "set.stale-write-s0"], jobs=1):
        assert finding.status == "caught"


@pytest.mark.system
def test_a_handler_that_drops_writes_is_refuted():
    results = RuleCheck(language(TRIALS / "handler.py")).results()
    (found,) = [one for one in results if one.verdict != "proved"]
    assert (found.property, found.verdict) == ("threading", "refuted")
    assert found.witness.expected.differs(found.witness.actual) and "orelse" in found.witness.program
