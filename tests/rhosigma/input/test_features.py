"""Features in files of one's own, and the advice for a form that a language lacks."""

import pytest

from rhosigma import InputError, check, language, run, run_cases

UNLESS = """
from rhosigma import Misfit, Term, boolean, feature, rule, value_of

class Unless(Term):
    test: Term
    body: Term

@rule(runs="test, body?")
def unless_rule(e: Unless, ρ, σ0):
    v, σ1 = yield value_of(e.test, ρ, σ0)
    return (0, σ1) if boolean(v) else value_of(e.body, ρ, σ1)

@feature
def unless(language):
    if "curly" in language.name:
        raise Misfit("it has no booleans")
    return language.extend("unless", syntax={Unless: "unless <test> do <body>"}, rules=[unless_rule])
"""
OWN_CALL = """
from rhosigma import apply, language, procedure, rule, value_of
from rhosigma.languages.iref import Call

@rule(runs="operand, operator")
def call(e: Call, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    f, σ2 = yield value_of(e.operator, ρ, σ1)
    return apply(procedure(f), v, σ2)

base = language("iref+lists")
mine = base.extend("mine", rules=[call])
"""


@pytest.fixture
def folder(tmp_path, monkeypatch):
    (tmp_path / "c++").mkdir()
    (tmp_path / "c++" / "unless.py").write_text(UNLESS, "utf-8")
    (tmp_path / "mine.py").write_text(OWN_CALL, "utf-8")
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_a_feature_in_a_file_joins_any_language_in_any_order(folder):
    program = "unless zero?(1) do print(list(1))"
    for spec in ("eref+c++/unless.py+print+lists", "mine.py+print+c++/unless.py:unless"):
        assert str(run(spec, program)) == "1, after printing (1)"
    assert language("eref+c++/unless.py+print") is language("eref+print+c++/unless.py")


def test_its_rules_are_checked(folder):
    report = check("eref+c++/unless.py", theorems=False, jobs=1)
    assert report.ok and {one.verdict for one in report if one.rule == "unless-rule"} == {"proved"}


def test_a_case_file_finds_a_feature_beside_it(folder):
    cases = folder / "c++" / "cases.toml"
    cases.write_text(
        '[[case]]\nlang = "eref+unless.py+print"\nprogram = "unless zero?(0) do 1"\nvalue = "0"\n'
    )
    assert [result.passed for result in run_cases(cases)] == [True]


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("mine.py+multi", "own rule for calls"),
        ("curly+c++/unless.py", "unless does not fit curly: it has no booleans"),
        ("bcfae+c++/unless.py", "unless.py:17"),
        ("c++/unless.py", "defines a feature"),
        ("eref+mine.py", "defines no feature"),
        ("eref+nowhere.py", "nowhere.py"),
    ],
)
def test_mistakes(folder, spec, message):
    with pytest.raises(InputError, match=message):
        language(spec)


@pytest.mark.parametrize(
    ("spec", "program", "advice"),
    [
        ("bcfae", "{box 1}", "`box` is a form of curly+boxes, and here it is written `newbox`"),
        ("bcfae", "{seqn 1 2 3}", "bcfae+seqn has it"),
        ("iref", "newref(1)", "iref+refs has it, and so does eref"),
        ("iref", "emptylist", "`emptylist` is a form of iref+lists"),
        ("eref", "let a = 1 b = 2 in +(a, b)", "eref+multi+arithmetic has it"),
        ("eref", "let list = 1 in (list 1 2)", "eref+multi has it"),
        ("eref", "set x = 1", "this is a program of iref"),
        ("iref", "var a; print a", "this is a program of statements"),
        ("eref", "let a = in", "found `in`"),
        ("eref", "nowhere", "no binding for nowhere"),
    ],
)
def test_a_missing_form_is_placed(spec, program, advice):
    assert run(spec, program).message.endswith(advice)


def test_a_feature_may_follow_the_name_of_a_files_language():
    assert language("examples/stale_diff.py:stale+print").name == "stale-diff+print"
