"""What is kept across an edit to one rule, and that no verdict is the worse for it."""

from contextlib import contextmanager

import pytest

from rhosigma import check, language, run
from rhosigma.judgments.meter import Meter
from rhosigma.judgments.tracing.source import unchanging
from rhosigma.properties.cache.entries import open_cache
from rhosigma.properties.cache.findings import findings_for
from rhosigma.properties.cache.ledgers import ledger_of
from rhosigma.properties.claims.crash_results import crash_result
from rhosigma.properties.proof.crashes import takes_on_trust
from rhosigma.properties.proof.facts.wellformed import well_formed
from rhosigma.properties.search.generate.trials import CrossCheck, try_programs

CELLS = """
from rhosigma import Equation, InfixSyntax, Kind, Language, Loc, Name, Term, integer, rule, value_of

cell = Kind(Loc, error="not-a-cell")
MARK = OTHER = object()


class Num(Term):
    n: int


class Var(Term):
    name: Name


class New(Term):
    operand: Term


class Get(Term):
    operand: Term


class Twice(Term):
    operand: Term


class Seq(Term):
    first: Term
    second: Term


@rule
def num(e: Num, ρ, σ):
    return e.n, σ


@rule
def var(e: Var, ρ, σ):
    return ρ.lookup(e.name), σ


@rule
def new(e: New, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    return σ1.allocate(v)


@rule
def get(e: Get, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    return σ1.read(cell(v)), σ1


@rule
def twice(e: Twice, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    return 2 * integer(v), σ1


@rule
def seq(e: Seq, ρ, σ0):
    _, σ1 = yield value_of(e.first, ρ, σ0)
    return value_of(e.second, ρ, σ1)


FORMS = {Num: "<n>", Var: "<name>", New: "new(<operand>)", Get: "get(<operand>)", Twice: "twice(<operand>)"}
THEOREMS = [
    Equation("holds", "A new cell holds its value.", "get(new(E))", "E", same_store=False),
    Equation("apart", "A new cell changes no other.", "seq(new(1), get(V))", "get(V)", same_store=False),
]
syntax = InfixSyntax(FORMS | {Seq: "seq(<first>, <second>)"})
cells = Language("cells", syntax, [num, var, new, get, twice, seq], theorems=THEOREMS)
"""
TWICE = "return 2 * integer(v), σ1"


@pytest.fixture
def save(project, tmp_path):
    def saved(*edits):
        text = CELLS
        for old, new in edits:
            assert old in text
            text = text.replace(old, new, 1)
        (tmp_path / "cells.py").write_text(text, encoding="utf-8")
        return language("cells.py")

    return saved


@contextmanager
def in_use(mine):
    cache = open_cache()
    with findings_for(cache, cache.root.then(mine)).in_use():
        yield


def edited(save, first, edit):
    with in_use(before := save(*first)):
        ledger_of(before, "note").write("kept")
    with in_use(after := save(*first, edit)):
        found = ledger_of(after, "note").read()
    return found and found[1]


@pytest.mark.parametrize(
    ("edit", "rules"),
    [
        (("@rule\ndef get", "# It reads.\n@rule\ndef get"), set()),
        ((TWICE, "return 3 * integer(v), σ1"), {"twice"}),
        (("not-a-cell", "no-cell"), {"get"}),
        (("@rule\ndef seq", "@rule(sequential=True)\ndef seq"), {"seq"}),
        (("twice(<operand>)", "double(<operand>)"), None),
        ((TWICE, "return 0, σ1.emit(v)"), None),
    ],
)
def test_a_ledger_names_the_rules_that_changed_and_is_lost_with_anything_else(save, edit, rules):
    assert edited(save, [], edit) == rules


def test_two_sentinels_are_not_one(save):
    uses = ("return e.n, σ", "return MARK, σ"), (TWICE, "return v is OTHER, σ1")
    assert edited(save, uses, ("MARK = OTHER = object()", "MARK, OTHER = object(), object()")) == {"twice"}


def asked(mine, texts, claims=("a",), holds=lambda outcome: True, cross_check=True, of_every_rule=False):
    """The programs that are run, and the trial."""
    seen = []

    def judged(program):
        seen.append(mine.show(program))
        return holds(run(mine, program))

    with in_use(mine):
        kept = CrossCheck("test", claims, of_every_rule) if cross_check else None
        return seen, try_programs(mine, judged, lambda: map(mine.parse, texts), cross_check=kept)


PROGRAMS = ["1", "twice(2)", "get(new(3))", "seq(twice(4), 5)"]


def test_only_programs_that_came_to_the_edited_rule_are_run_again(save):
    seen, cold = asked(save(), PROGRAMS)
    assert seen == PROGRAMS
    assert asked(save((TWICE, "return 3 * integer(v), σ1")), []) == (PROGRAMS[1::2], cold)


def test_a_kept_program_can_fail(save):
    asked(save(), PROGRAMS)
    mine = save((TWICE, "return 3 * integer(v), σ1"))
    assert mine.show(asked(mine, ["1"], holds=lambda outcome: outcome.text != "6")[1].counterexample)


def test_a_program_that_said_nothing_is_always_asked_again(save):
    asked(save(), PROGRAMS, holds=lambda outcome: outcome.text != "3" or None)
    assert asked(save(), [])[0] == ["get(new(3))"]


def test_a_new_claim_is_asked_of_every_program(save):
    asked(save(), PROGRAMS, claims=("a", "b"))
    assert asked(save(), [], claims=("b",))[0] == []
    assert asked(save(), [], claims=("a", "b"))[0] == PROGRAMS


@pytest.mark.parametrize(
    "edit",
    [("return e.n, σ", "return cell(e.n), σ"), (TWICE, "return (0 if integer(v) == 17 else v), σ1")],
    ids=["most now fail", "a rule looks for a new constant"],
)
def test_programs_that_no_longer_serve_are_written_anew(save, edit):
    asked(save(), PROGRAMS)
    seen, trial = asked(save(edit), ["17"])
    assert (seen[-1], trial.programs) == ("17", 1)


def test_a_trial_in_which_nothing_counted_is_not_kept(save):
    asked(save(), PROGRAMS, holds=lambda outcome: None)
    assert asked(save(), ["7"])[0] == ["7"]


@pytest.mark.parametrize(("of_every_rule", "anew"), [(True, ["7"]), (False, [])])
def test_programs_that_miss_the_edited_rule_may_not_do(save, of_every_rule, anew):
    asked(save(), ["1", "2"], of_every_rule=of_every_rule)
    assert asked(save((TWICE, "return 3 * integer(v), σ1")), ["7"], of_every_rule=of_every_rule)[0] == anew


UNREAD = {
    "nothing": (),
    "a printer": (("theorems=THEOREMS", "wording=Wording(printers={Loc: lambda l: ['cell']})"),),
    "a primitive": (
        ("MARK =", "@primitive(total=True)\ndef odd(n):\n    return int(str(n)[-1]) % 2\n\n\nMARK ="),
        (TWICE, "return odd(integer(v)), σ1"),
    ),
}


@pytest.mark.parametrize("what", UNREAD)
def test_code_that_no_proof_reads_is_noticed(save, what):
    mine = save(("Term, integer,", "Term, Wording, integer, primitive,"), *UNREAD[what])
    assert takes_on_trust(mine) == (what != "nothing")
    if what == "a printer":
        assert crash_result(mine, []).hypotheses == ("the functions of its wording do not fail",)


def test_a_proof_does_not_outlive_a_change_to_what_a_primitive_reads(save):
    table = "TABLE = {'rare': 0}\n\n\n@primitive\ndef double(n):\n    return TABLE['rare'] if n == 9 else n\n\n\nMARK ="
    mine = save(
        ("integer, rule", "integer, primitive, rule"),
        ("MARK =", table),
        (TWICE, "return double(integer(v)), σ1"),
    )

    def results():
        with unchanging():
            return {kind for kind, _ in well_formed(mine).flow.at("result", mine.rule("twice").key)}

    assert results() == {int}
    mine.rule("twice").function.__globals__["TABLE"]["rare"] = "big"
    assert results() == {int, str}


def test_where_tests_are_all_the_evidence_no_program_is_kept(save):
    asked(save(), PROGRAMS, cross_check=False)
    assert asked(save(), ["7"], cross_check=False)[0] == ["7"]


def verdicts(mine, *, cache):
    """With the rule applications that they took."""
    before, report = Meter.spent[0], check(mine, cache=cache, jobs=1)
    found = {(one.property, one.rule): (one.verdict, one.hypotheses) for one in report}
    return found, Meter.spent[0] - before


EDITS = {
    "a rule that no theorem unfolds": ((TWICE, "return 3 * integer(v), σ1"), set()),
    "one that a theorem unfolds": (("σ1.read(cell(v)), σ1", "cell(v), σ1"), {"holds"}),
    "a literal does more": (("return e.n, σ", "return e.n, σ.allocate(0)[1]"), set()),
    "an invariant is lost": ((TWICE, "return σ1.fresh(), σ1"), {"no-dangling-location", "apart"}),
    "another rule can now crash": ((TWICE, "return (v, v), σ1"), {"rules-do-not-crash"}),
    "a stale store": ((TWICE, "return 2 * integer(v), σ0"), {"store-grows"}),
}


@pytest.mark.sampled
@pytest.mark.parametrize(("edit", "lost"), EDITS.values(), ids=EDITS)
def test_the_verdicts_after_an_edit_are_those_of_a_cold_check(save, edit, lost):
    before, cold = verdicts(save(), cache=True)
    assert {verdict for verdict, _ in before.values()} == {"proved", "tested"}
    warm, work = verdicts(save(edit), cache=True)
    assert warm == verdicts(save(edit), cache=False)[0]
    assert lost <= {name for (name, _), (verdict, _) in warm.items() if verdict not in ("proved", "tested")}
    assert edit != EDITS["a rule that no theorem unfolds"][0] or work < cold / 5
