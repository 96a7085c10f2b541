"""Each kind of block: what it shows, and the false statement that it catches."""

import html
import re

import pytest

from rhosigma.input.errors import InputError
from rhosigma.notes.fences import WrongResult

RACE = "let r = newref(1) in -(setref(r, 5), deref(r))"
SHADOW = "let n = 1 in let f = proc (y) n in let n = 2 in (f 0)"
STALE = "variant: diff.stale-right-s0"
TWICE = '''
from rhosigma import Env, Store, Term, integer, rule, value_of
from rhosigma.languages.eref import eref

class Twice(Term):
    operand: Term

@rule
def twice(e: Twice, ρ: Env, σ0: Store):
    """Doubles <i>anything</i>."""
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    return %s * integer(v), σ1

mine = eref.extend("mine", rules=[twice], syntax={Twice: "twice(<operand>)"})
'''


def page(kind, *lines, lang="eref"):
    """A page whose one block opens on line 5."""
    return "\n".join(["---", f"lang: {lang}", "---", "# Title", f"```rhosigma {kind}", *lines, "```", ""])


def words(markup):
    return " ".join(html.unescape(re.sub(r"<script.*?</script>|<[^>]*>", "", markup, flags=re.S)).split())


@pytest.mark.parametrize(
    ("kind", "lines", "shown"),
    [
        ("run", [RACE], "⇒ 18"),
        ("run", ["value: 22", STALE, "---", RACE], "⇒ 22"),
        ("run", ["Value : −1", "", "-----", "", "-(1, 2)"], "⇒ -1"),
        ("run", ["---", "newref(7)"], "reference (7)"),
        ("run", ["store: yes", "---", "begin newref(7); 1 end"], "7unreachable"),
        ("run", ["error: not-a-reference", "---", "deref(1)"], "expected a reference"),
        ("run", ["error: any", "---", "deref(1)"], "error: not-a-reference"),
        ("run", ["error: syntax", "---", "let"], "error: syntax"),
        ("run", ["limit: steps", "fuel: 1,000", "---", "letrec f(n) = (f n) in (f 0)"], "after 1,000"),
        ("run", ["lang: aaqz6", "memory: 1", "---", "{array 1 2}"], "out-of-memory"),
        ("run", ["lang: aaqz6", 'value: "a: b"', "---", '"a: b"'], '⇒ "a: b"'),
        ("rules", ["name: deref, setref"], "σ1(l)"),
        ("rule", ["name: diff", "notation: turnstile"], "⇓"),
        ("rules", [], "letrec"),
        ("rules", [STALE], "eref/diff.stale-right-s0"),
        ("derivation", ["value: 18", "---", RACE], "(18, σ2)"),
        ("derive", ["deref(1)"], "fails here"),
        ("stepper", ["value: 22", STALE, "at: deref(r)", "---", RACE], "The program gives 22."),
        ("witness", [STALE], "diff.stale-right-s0 ⇒"),
        (
            "witness",
            ["variant: dynamic-scope", "expected: 1", "actual: 2", "---", SHADOW],
            "dynamic-scope ⇒ 2",
        ),
        ("theorem", ["name: threading", "rule: diff", "verdict: proved"], "proved for diff"),
        ("theorem", ["name: reference-holds-its-value", "verdict: holds"], "A new reference holds"),
        ("orders", ["value: 22", "value: 18", "---", RACE], "writes a location"),
        (
            "orders",
            ["interleave: yes", "value: 22", "value: 18", "---", RACE],
            "Every interleaving was explored",
        ),
        ("orders", ["sequential: diff", "value: 18", "---", RACE], "kept in order"),
        ("equiv", ["verdict: proved", "---", "deref(newref(a))", "---", "a"], "proved"),
        ("equiv", ["if zero?(-(a, 77)) then 0 else a", "---", "a"], "a = 77"),
        ("equiv", ["verdict: refuted", "calls: 2", "---", "proc (a) a", "---", "proc (a) 0"], "(□ 1)"),
    ],
)
def test_what_a_block_shows(build, kind, lines, shown):
    assert shown in words(build(page(kind, *lines)))


@pytest.mark.parametrize(
    ("kind", "lines", "cause"),
    [
        *(
            (kind, ["value: 22", "---", RACE], "gives `value: 18`")
            for kind in ("run", "derivation", "stepper", "exercise")
        ),
        ("run", ["value: 1", "---", "deref(1)"], "gives `error: not-a-reference`"),
        ("run", ["error: any", "---", "1"], "gives `value: 1`"),
        ("run", ["error: arity", "---", "deref(1)"], "not-a-reference"),
        ("run", ["error: any", "fuel: 50", "---", "letrec f(n) = (f n) in (f 0)"], "limit: steps"),
        ("run", ["let a = 1", "in in"], "program on line 7"),
        ("witness", [STALE, "---", "-(1, 2)"], "no witness"),
        ("witness", [STALE, "actual: 18", "---", RACE], "is `value: 22`"),
        ("witness", [STALE, "expected: error: any", "---", RACE], "is `value: 18`"),
        ("theorem", ["name: threading", "verdict: holds", STALE], "threading of diff is refuted"),
        ("theorem", ["name: reference-holds-its-value", "verdict: refuted"], "is proved"),
        ("orders", ["value: 18", "---", RACE], "some order gives `value: 22`"),
        ("orders", ["value: 18", "value: 22", "value: 3", "---", RACE], "no order gives that"),
        ("equiv", ["verdict: proved", "---", "a", "---", "b"], "is refuted"),
        ("exercise", ["variants: dynamic-scope", "---", RACE], "gives no wrong choice"),
    ],
)
def test_a_wrong_statement_fails_the_build_at_its_block(build, tmp_path, kind, lines, cause):
    with pytest.raises(WrongResult, match=rf"page\.md:5: .*{re.escape(cause)}"):
        build(page(kind, *lines))
    assert not (tmp_path / "site").exists()


@pytest.mark.parametrize(
    ("kind", "lines", "line", "cause"),
    [
        ("", ["1"], 5, "its kind alone"),
        ("run value=3", ["1"], 5, "its kind alone"),
        ("steper", ["1"], 5, "did you mean 'stepper'"),
        ("run", ["valeu: 1", "---", "1"], 6, "did you mean 'value'"),
        ("run", ["value: 1", "1"], 7, "`---` must come before the program"),
        ("run", ["value:", "---", "1"], 6, "has no value"),
        ("run", ["value: 1", "error: any", "---", "1"], 7, "one too many"),
        ("run", ["value: 1"], 5, "takes one program"),
        ("run", ["fuel: -1", "---", "1"], 6, "whole number"),
        ("run", ["store: maybe", "---", "1"], 6, "is one of yes"),
        ("run", ["lang: erf", "---", "1"], 6, "did you mean 'eref'"),
        ("run", ["lang: gone.py", "---", "1"], 6, "gone.py"),
        ("run", ["variant: dynamic", "---", "1"], 6, "dynamic-scope"),
        ("rules", ["name: dif"], 5, "did you mean 'diff'"),
        ("rules", ["diff"], 5, "takes no program"),
        ("stepper", ["at: 9", "---", "1"], 6, "no step"),
        ("witness", [], 5, "needs a line `variant"),
        ("witness", [STALE, "expected: 1"], 7, "needs a program of your own"),
        ("theorem", ["name: threding"], 6, "did you mean 'threading'"),
        ("theorem", ["name: threading", "rule: dif"], 7, "says nothing of a rule"),
        ("equiv", ["a"], 5, "two programs"),
        ("equiv", ["depth: 0", "---", "a", "---", "a"], 6, "1 or more"),
    ],
)
def test_a_malformed_block_is_refused_at_its_line(build, kind, lines, line, cause):
    with pytest.raises(InputError, match=rf"page\.md:{line}: .*{re.escape(cause)}"):
        build(page(kind, *lines))


def test_an_exercises_wrong_choices_are_what_misconceptions_give(build):
    built = build(page("exercise", "why: Scope is *static*.", "---", SHADOW))
    choices = sorted(map(words, re.findall(r"<label>.*?</label>", built, re.S)))
    assert choices[0] == "1 Yes. Scope is static."
    assert choices[1].startswith("2 No. That is what you would get if a function's body sees its caller's")
    assert "Answers 1 — Scope is static." in words(built)


def test_an_exercise_falls_back_on_mutants_and_then_on_an_open_question(build):
    assert "22 No. That is what you would get if in diff," in words(build(page("exercise", RACE)))
    assert "<label>" not in build(page("exercise", "7"))


def test_a_language_file_is_found_beside_the_notes_and_a_change_to_it_is_caught(build, tmp_path):
    (tmp_path / "mine.py").write_text(TWICE % 2, encoding="utf-8")
    (tmp_path / "other.py").write_text(TWICE % 3, encoding="utf-8")
    for kind in ("run", "derivation", "exercise", "stepper"):
        assert "<i>" not in build(page(kind, "value: 8", "---", "twice(4)", lang="mine.py"))
    assert "Doubles <i>anything</i>." in words(build(page("rules", "name: twice", lang="mine.py")))
    with pytest.raises(WrongResult, match="gives `value: 12`"):
        build(page("run", "value: 8", "---", "twice(4)", lang="other.py:mine"))


def test_a_bug_in_a_users_rule_names_both_files(build, tmp_path):
    (tmp_path / "mine.py").write_text(TWICE % "None", encoding="utf-8")
    with pytest.raises(InputError, match=r"page\.md:5: .*mine\.py:12: bug in rule twice"):
        build(page("run", "twice(4)", lang="mine.py"))


@pytest.mark.parametrize("kind", ["run", "derivation", "stepper", "orders", "exercise", "equiv"])
def test_program_text_is_escaped(build, kind):
    program = '{bind [<img> = "</pre></script><img src=x>{{7*7}}"] {error <img>}}'
    built = build(page(kind, *([program, "---", program] if kind == "equiv" else [program]), lang="aaqz6"))
    assert "<img" not in built and "{{7*7}}" in built


def test_a_stepper_has_the_time_of_a_plain_run(build, monkeypatch):
    monkeypatch.setattr("rhosigma.judgments.limits.DEFAULT_SECONDS", 0)
    built = build(page("stepper", "limit: steps", "---", "letrec f(n) = (f n) in (f 0)"))
    assert "after 0 s of processor time" in built
