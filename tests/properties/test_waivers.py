"""A waiver is honoured and listed, or refused."""

import json
from functools import cache

import pytest

from rhosigma import DefinitionError, Term, check, integer, language, rule, value_of, waive
from rhosigma.api.check import Report
from rhosigma.languages.eref import Begin, Call, Diff, If, IsZero, Letrec, Proc, eref
from rhosigma.properties.claims.crash_results import crash_result
from rhosigma.properties.claims.declared import outline_of
from rhosigma.properties.claims.rule_results import RuleCheck
from rhosigma.properties.claims.store_results import store_results
from rhosigma.properties.verdicts import Result
from rhosigma.properties.waivers import CLAIMS, is_waived
from tests.own_languages.control import control
from tests.own_languages.tally import tally

SMALL = eref.extend("small", drop=[Begin, Call, If, IsZero, Letrec, Proc])


class Undo(Term):
    operand: Term


@rule
def undo(e: Undo, ρ, σ0):
    v, _ = yield value_of(e.operand, ρ, σ0)
    return v, σ0


@rule(name="diff")
def stale_diff(e: Diff, ρ, σ0):
    v1, _ = yield value_of(e.left, ρ, σ0)
    v2, σ2 = yield value_of(e.right, ρ, σ0)
    return integer(v1) - integer(v2), σ2


@rule(name="undo", rollback="operand")
def crashing_undo(e: Undo, ρ, σ0):
    v, _ = yield value_of(e.operand, ρ, σ0)
    return v + 0, σ0


def undoing(*waivers, rules=(undo,)):
    return SMALL.extend("undoing", syntax={Undo: "undo(<operand>)"}, rules=rules, theorems=waivers)


@cache
def report():
    waivers = [waive(name, [undo]) for name in ("store-grows", "no-dangling-location")]
    return check(undoing(waive("threading", "undo", reason="it <forgets>"), *waivers), theorems=False, jobs=1)


def test_a_rule_that_is_waived_fails_neither_its_claim_nor_the_tests_on_programs():
    assert report().ok, report()
    verdicts = {(one.property, one.rule): one.verdict for one in report()}
    assert ("threading", "undo") not in verdicts
    assert verdicts["threading", "diff"] == verdicts["order", "undo"] == "proved"
    assert verdicts["threading-on-programs", None] == verdicts["store-on-programs", None] == "tested"


def test_an_invariant_is_then_proved_only_of_the_runs_without_that_rule():
    (grows,) = (one for one in report() if one.property == "store-grows")
    assert grows.verdict == "proved"
    assert grows.hypotheses == ("the run does not use rule undo, for which this is waived",)


def test_every_view_lists_a_waiver():
    line = "threading is waived for rule undo: it <forgets>"
    twice = Report(report() * 2, report().outlines * 2)
    assert all(line in text for text in (str(report()), report().listing(), str(twice)))
    assert ["undo", "waived", "proved"] in [row.split() for row in str(report()).splitlines()]
    assert str(report()).endswith("with 3 waivers")
    assert "it &lt;forgets&gt;" in report()._repr_html_()
    first = json.loads(json.dumps(report().to_json()))["declared"][0]
    wanted = {"kind": "waiver", "name": "threading", "rules": ["undo"], "reason": "it <forgets>"}
    assert wanted.items() <= first.items()


def test_all_but_one_of_the_claims_can_be_waived():
    assert {one.property for one in report()} == {*CLAIMS, "symbolic-reading-agrees"}


def test_a_waiver_for_one_rule_does_not_excuse_another():
    wrong = undoing(waive("threading", "undo"), rules=[undo, stale_diff])
    assert [(one.rule, one.verdict) for one in RuleCheck(wrong).results() if not one.ok] == [
        ("diff", "refuted")
    ]


def test_a_whole_claim_can_be_waived_and_extensions_inherit_that():
    names = ("threading", "store-grows", "no-dangling-location", "read-after-write")
    child = undoing(*map(waive, names)).extend("child", rules=[stale_diff])
    results = [*RuleCheck(child).results(), *store_results(child)]
    assert {one.property for one in results} == {"order", "other-locations-untouched", "allocation-is-fresh"}
    assert tuple(one.name for one in outline_of(child).declared) == names
    assert not is_waived(SMALL, "threading")


@pytest.mark.parametrize(("waived", "verdict"), [("undo", "proved"), ("diff", "refuted")])
def test_crashes_can_be_waived_for_a_rule(waived, verdict):
    crashing = undoing(waive("rules-do-not-crash", waived), rules=[crashing_undo])
    assert crash_result(crashing, []).verdict == verdict


@pytest.mark.parametrize(
    ("base", "waiver", "message"),
    [
        (eref, waive("threding"), "no claim or inherited theorem 'threding'; did you mean 'threading'"),
        (eref, waive("threading", "dif"), "no rule 'dif'; did you mean 'diff'"),
        (eref, waive("threading", "on purpose"), "a reason is given as reason="),
        (eref, waive("let-is-a-call", "let"), "only as a whole"),
        (eref, waive("symbolic-reading-agrees"), "cannot be waived"),
        (
            tally,
            waive("threading", "skip-scoped"),
            "no such claim about rule skip-scoped, which is of scoped",
        ),
    ],
)
def test_a_waiver_that_would_do_nothing_is_refused_at_its_line(base, waiver, message):
    with pytest.raises(DefinitionError, match=rf"test_waivers.py:\d+: waive.*{message}"):
        check(base.extend("mine", theorems=[waiver]), theorems=False)


@pytest.mark.parametrize("arguments", [(3,), ("order", []), ("order", 3), ("order", [None])])
def test_what_is_no_name_is_refused(arguments):
    with pytest.raises(DefinitionError, match="waive"):
        waive(*arguments)


def test_rollbacks_and_exits_are_listed():
    (rollback,) = outline_of(undoing(rules=[crashing_undo])).declared
    assert (rollback.kind, str(rollback)) == ("rollback", "rule undo may roll back what `operand` did")
    assert list(map(str, outline_of(control).declared)) == [
        "Thrown is an abrupt completion, raised by rule raise, caught by rules try and finally; "
        "uncaught, it is the error uncaught-exception",
        "Broken is an abrupt completion, raised by rule break, caught by rules finally and while; "
        "uncaught, it is the error break-outside-a-loop",
    ]
    assert outline_of(language("aaqz6")).declared == ()


def test_the_table_has_room_for_rules_of_every_shape():
    results = [*RuleCheck(tally).results(), Result("tally", "a-claim", None, "tested")]
    text = str(Report(results, [outline_of(tally)]))
    rows = [line.split() for line in text.splitlines()]
    assert ["rule", "judgment", "threading", "order"] in rows
    assert ["both", "execute", "proved", "proved"] in rows
    assert ["both-step", "step", "proved", "-"] in rows
    assert "scoped has no store, so no claim of threading or order: skip-scoped, add-scoped" in text
