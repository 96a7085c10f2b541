"""The Python that answers the page, run here with no browser."""

import json
import re

import pytest

from rhosigma import language, run, typeset_rules
from rhosigma.playground.worker.editing import edited, text_of
from rhosigma.playground.worker.requests import answerer
from rhosigma.semantics.catalogue import IDS, SHOWCASES

RACE = "let r = newref(1) in -(setref(r, 5), deref(r))"


def ask(what, **state):
    return json.loads(answerer({})(json.dumps({"ask": what, "lang": "eref", "program": RACE} | state)))


def changed(old, new):
    return {"rule": "diff", "python": ask("source", rule="diff")["source"].replace(old, new)}


@pytest.mark.sampled
@pytest.mark.parametrize("spec", [*IDS, *SHOWCASES, "examples/typed_eref.py", "examples/small_step_imp.py"])
def test_the_text_of_each_rule_makes_the_same_rule_again(spec):
    base = language(spec)
    for rule in (one for one in base.rules if not one.supplied):
        again = edited(base, rule.name, text_of(rule))
        twin = again.by_key[rule.key]
        assert twin.file == "rule.py" and set(again.by_key) == set(base.by_key)
        for part in ("name", "order", "sequential", "rollback", "over_names", "doc"):
            assert getattr(twin, part) == getattr(rule, part)
        drawn = [typeset_rules(one, rule.name, errors=True).markup() for one in (base, again)]
        assert drawn[0] == drawn[1]


def test_an_outcome_is_that_of_run_and_its_error_has_a_place():
    reply = ask("outcome", program="-(1, deref(2))")
    assert reply["outcome"] == run("eref", "-(1, deref(2))").to_json()
    assert [(mark["start"], mark["end"]) for mark in reply["marks"]] == [(5, 13)]
    assert ask("equiv", other="-(1")["marks"][0]["editor"] == "other"


def test_an_edit_changes_the_run_and_may_be_a_whole_file():
    assert ask("outcome", **changed("ρ, σ1)", "ρ, σ0)"))["outcome"] == {"value": "22"}
    with open("examples/stale_diff.py", encoding="utf-8") as file:
        reply = ask("outcome", python=file.read())
    assert (reply["outcome"], reply["language"]) == ({"value": "22"}, "stale-diff")


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("e.right", "e.rihgt", 5, "bug in rule diff"),
        ("):", ")", 2, "SyntaxError"),
        ("@rule", "", 1, "defines no rule"),
        ("e: Diff", "e: Nope", 2, "Nope"),
        ("@rule", "raise SystemExit\n@rule", 1, "exits"),
    ],
)
def test_a_mistake_in_a_rule_is_marked_at_its_line(old, new, line, words):
    reply = ask("outcome", **changed(old, new))
    assert words in reply["problem"] and [mark["line"] for mark in reply["marks"]] == [line]


@pytest.mark.parametrize(
    ("state", "words"),
    [
        ({"lang": "examples/stale_diff.py"}, "this site has no language"),
        ({"lang": "eref+ examples/stale_diff.py:stale "}, "this site has no language"),
        ({"lang": "erf"}, "did you mean 'eref'"),
        ({"lang": "imp+multi"}, "does not fit"),
        ({"variant": "dynamic"}, "did you mean 'dynamic-scope'"),
        ({"judgment": "type-of"}, "no judgment type-of"),
        ({"fuel": "-1"}, "fuel must be a whole number"),
        ({"notation": "tree"}, "notation must be"),
    ],
)
def test_a_wrong_address_gets_a_message(state, words):
    assert words in ask("stepper", **state)["problem"]


def test_an_edit_that_is_undone_after_a_mistake_still_has_its_source():
    edit = changed("v1", "first")
    assert "outcome" in ask("outcome", **edit) and "problem" in ask("outcome", **changed("):", ")"))
    assert ask("typeset", **edit)["html"].count('class="rs-inference"') == 2


@pytest.mark.system
def test_a_rule_that_may_crash_passes_nothing_before_the_whole_check():
    def verdicts(edit):
        return [
            re.search(">(proved|refuted)<", one["html"])[1] for one in ask("first_verdicts", **edit)["claims"]
        ]

    assert verdicts(changed("v1", "first")) == ["proved", "proved"]
    assert verdicts(changed("integer(v1)", "(v1.nothing if integer(v1) == 7 else integer(v1))")) == []


def test_what_a_rule_prints_is_kept_within_a_bound():
    reply = ask("outcome", **changed("    return", "    print('x' * 10**6)\n    return"))
    assert reply["printed"] == "x" * 2000 and reply["outcome"] == {"value": "18"}


def test_the_right_run_of_a_witness_gives_what_the_witness_expects():
    edit = changed("ρ, σ1)", "ρ, σ0)")
    edit["python"] = edit["python"].replace(") - integer", ") + integer")
    for expected, name in (("18", "eref"), ("28", "mended")):
        given = {"program": RACE, "judgment": None, "expected": expected, "rule": "diff"}
        html = ask("witness", given=given, **edit)["html"]
        assert f"<b>{name}</b> The program gives {expected}." in html
        assert "<b>eref-edited</b> The program gives 24." in html
