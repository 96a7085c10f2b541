import json
import re

import pytest

from rhosigma.display.typeset.backends.text import plain
from rhosigma.display.typeset.derivations.assembly import typeset_derivation
from rhosigma.display.typeset.derivations.names import Names
from rhosigma.input.loading import language as load
from rhosigma.judgments.derivation import derive
from rhosigma.judgments.store import cells
from rhosigma.semantics.catalogue import builtin

WRITE = "let r = newref(1) in -(setref(r, 3), deref(r))"
COUNT = "letrec f(n) = if zero?(n) then {} else -((f -(n, 1)), -1) in (f {})"


def steps_in(text):
    """How many steps are drawn, and how many are said to be folded."""
    folded = sum(int(n.replace(",", "")) for n in re.findall(r"([\d,]+) steps? folded", text))
    return len(re.findall(r"  \[[^\]]*\]$", text, re.MULTILINE)) - text.count(", see D"), folded


def test_a_tree_with_its_legend():
    assert typeset_derivation("eref", "deref(newref(7))", notation="turnstile").text().splitlines() == [
        "ρ₀ ⊢ deref(newref(7)), σ₀ ⇓ 7, σ₁  [deref]",
        "└ ρ₀ ⊢ newref(7), σ₀ ⇓ l₀, σ₁  [newref]",
        "  └ ρ₀ ⊢ 7, σ₀ ⇓ 7, σ₀  [const]",
        "",
        "Environments:",
        "  ρ₀ = [i = 1, v = 5, x = 10]",
        "",
        "Stores:",
        "  σ₀ = ∅",
        "  σ₁ = [l₀ = 7]σ₀",
        "",
        "The program gives 7.",
    ]


def test_a_recursive_closure_is_named_and_not_unrolled():
    text = typeset_derivation("eref", "letrec f(n) = n in f").text()
    assert "ρ₁ = [f = f₁]ρ₀" in text
    assert "f₁ = procedure(n, n, ρ₁)" in text


def test_values_of_different_kinds_never_share_a_name():
    text = typeset_derivation(
        "eref", "begin let a = 1 in a; let a = zero?(0) in a; let a = 1 in a end"
    ).text()
    assert re.findall(r"ρ. = \[a = .*", text) == ["ρ₁ = [a = 1]ρ₀", "ρ₂ = [a = #t]ρ₀"]


def test_a_failed_run_shows_the_tree_up_to_the_rule_that_failed():
    sheet = typeset_derivation("eref", "-(deref(1), newref(2))")
    assert sheet.outcome.text == "not-a-reference"
    assert "(value-of «deref(1)» ρ₀ σ₀) = error(not-a-reference)  [deref, fails here]" in sheet.text()
    data = sheet.to_json()
    assert [step["rule"] for step in data["steps"]] == ["diff", "deref", "const"]
    assert data["stopped_at"] == 1


def test_text_that_is_no_program_gives_only_its_error():
    assert (
        typeset_derivation("eref", "-(1,").text().startswith("The program fails at line 1, column 2 (syntax)")
    )


@pytest.mark.parametrize("show", [1, 30, 200, 0])
def test_every_step_is_drawn_or_counted_as_folded(show):
    sheet = typeset_derivation("eref", COUNT.format(0, 40), show=show)
    drawn, folded = steps_in(sheet.text())
    assert drawn + folded == len(sheet.to_json()["steps"])
    assert drawn <= show + 1 if show else folded == 0


def test_a_deep_failure_is_shown_however_much_is_folded():
    sheet = typeset_derivation("eref", COUNT.format("deref(n)", 2000))
    assert "[deref, fails here]" in sheet.text()
    assert len(sheet.text().splitlines()) < 200
    assert "fails here" in sheet.markup()
    assert "fails here" in sheet.latex()


@pytest.mark.system
def test_deep_trees_and_sources_overflow_nothing():
    sheet = typeset_derivation("eref", "-(" * 1100 + "0" + ", 1)" * 1100, show=0)
    assert steps_in(sheet.text()) == (2201, 0)
    assert sheet.markup().count("<details") == 1100
    assert len(json.loads(json.dumps(sheet.to_json()))["steps"]) == 2201


@pytest.mark.parametrize(
    ("language", "program", "limit"),
    [
        ("eref", "letrec f(n) = (f n) in (f 0)", "steps"),
        ("iref", "letrec f(n) = -((f n), 1) in (f 0)", "steps"),
        ("aaqz6", "{make-array 100000000000 0}", "size"),
        ("aaqz6", "{bind [f = 0] {seq {f := {(n) => {f {* n n}}}} {f 2}}}", "size"),
        ("records", '((lam (f) (f f "ab")) (lam (f s) (f f (++ s s))))', "size"),
    ],
)
@pytest.mark.parametrize("variant", [None, "dynamic-scope"])
def test_a_limit_is_named_on_a_page_of_modest_size(language, program, limit, variant):
    text = typeset_derivation(language, program, variant=variant, fuel=3000).text(200)
    assert f"meets a limit ({limit})" in text
    assert len(text) < 60_000


def test_the_json_of_an_endless_run_says_how_much_it_leaves_out():
    data = typeset_derivation("eref", "letrec f(n) = (f n) in (f 0)", fuel=6000).to_json()
    assert (len(data["steps"]), data["omitted"], data["outcome"]["limit"]) == (5000, 1000, "steps")
    assert max(index for step in data["steps"] for index in step["premises"]) == 4999


def test_memory_is_limited_as_in_a_run():
    sheet = typeset_derivation("aaqz6", "{array 1 2 3}", memory=2)
    assert sheet.outcome.text == "out-of-memory"


def test_a_huge_array_is_one_entry_of_the_legend():
    assert "σ₁ = [l₃ … l₅₀₀₀₀₂ = 7]σ₀" in typeset_derivation("arrays", "newarray(500000, 7)").text()


@pytest.mark.parametrize(
    ("name", "variant", "program"),
    [
        (
            "arrays",
            None,
            "let a = newarray(4, 0) in begin arrayset(a, 2, 9); setleft newpair(a, 2) = 3; set a = 1 end",
        ),
        ("aaqz6", None, "{{(a b) => {seq {aset! a 1 5} {b := {array 1 2 3}} {+ := 1}}} {make-array 3 0} 2}"),
        ("curly-mut", None, "{let {[r {record {a 1} {b 2}}]} {set! {set r a 5} b 6}}"),
        ("eref", "diff.stale-right-s0", "let r = newref(1) in -(setref(r, 3), newref(4))"),
    ],
)
def test_the_legend_rebuilds_every_store_of_a_plain_run(name, variant, program):

    language = load(name, variant)
    data = typeset_derivation(language, program).to_json()
    stores = {}
    for key, entry in data["stores"].items():
        runs = {i: run["value"] for run in entry["cells"] for i in range(run["first"], run["last"] + 1)}
        stores[key] = stores.get(entry["base"], {}) | runs
    names = Names(language)
    for row, step in zip(data["steps"], derive(language, program)[1].walk(), strict=True):
        assert stores[row["store"]] == {i: plain(names.value(value)) for i, value in cells(step.store)}


def test_two_runs_are_marked_where_they_part():
    sheet = typeset_derivation("eref", WRITE, variant="diff.stale-right-s0", notation="turnstile")
    text = sheet.text(width=60)
    assert "The runs part in the rule `diff`" in text
    assert text.count("ρ₁ ⊢ setref(r, 3), σ₁ ⇓ 23, σ₂  [setref, 2 steps folded]") == 2
    assert re.search(r"deref\(r\), σ₂ ⇓ 3, σ₂  \[deref\]\n +\^\^ +\^ +\^\^\n", text)
    assert "deref(r), σ₁ ⇓ 1, σ₁" in text
    data = sheet.to_json()
    assert (data["outcome"], data["true"]["outcome"]) == ({"value": "22"}, {"value": "20"})
    assert data["steps"][data["parts_at"]]["rule"] == "diff"


@pytest.mark.parametrize(
    ("name", "variant", "program", "rule"),
    [
        ("eref", "setref.stale-result-s2", WRITE, "setref"),
        ("eref", "setref.late-check-target", "setref(1, 2)", "setref"),
        ("eref", "setref.stale-result-s2", COUNT.format("setref(newref(0), 1)", 300), "setref"),
        ("eref", "lazy-operands", "letrec f(n) = (f n) in (proc (y) 1 (f 0))", "call"),
        ("eref", "diff.stale-right-s0", COUNT.format(0, 3), None),
        ("eref", "dynamic-scope", "zero?(zero?(0))", None),
        ("eref", "setref.twice-value", "letrec f(n) = (f n) in (f 0)", None),
    ],
)
def test_where_runs_part(name, variant, program, rule):
    text = typeset_derivation(builtin(name), program, variant=variant, fuel=5000).text(200)
    assert (f"part in the rule `{rule}`" if rule else "takes the same steps") in text


def test_tables_have_names_of_their_own_but_not_in_json():
    sheet = typeset_derivation("curly", "{let {[r {record {x 1} {f {lambda {y} y}}}]} {set r x 2}}")
    assert "Tables:\n  t₁ = [f = f₁, x = 1]\n  t₂ = [f = f₁, x = 2]" in sheet.text()
    assert "ρ₁ = [r = record(t₁)]ρ₀" in sheet.text()
    data = sheet.to_json()
    name = data["steps"][0]["value"].removeprefix("record(").removesuffix(")")
    assert data["environments"][name]["bindings"]["x"] == "2"


def test_show_0_cuts_no_term_list_string_or_number():
    numbers = " ".join(map(str, range(100, 112)))
    program = f'{{seq {{array {numbers}}} "{"long " * 20}" {"7" * 50} {{array {numbers}}}}}'
    cut, whole = (typeset_derivation("aaqz6", program, show=show).text() for show in (200, 0))
    assert f"«{program}»" in whole
    assert "…" not in whole.partition("Stores:")[0]
    assert "more" not in whole
    assert f"«{program}»" not in cut
    assert program in " ".join(cut.split())
