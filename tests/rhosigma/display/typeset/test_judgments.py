"""Rules and derivations of judgments of any shape, with exits and output."""

import re
from dataclasses import replace
from pathlib import Path

import pytest

from rhosigma import InputError, Judgment, ProgramError, Value, Wording, language, rule, value_of
from rhosigma.display.typeset.backends.text import plain
from rhosigma.display.typeset.derivations.assembly import typeset_derivation
from rhosigma.display.typeset.page.blocks import Beside, Chain, Figure, Heading
from rhosigma.display.typeset.rules.assembly import typeset_rules
from rhosigma.display.typeset.sheet import Sheet
from rhosigma.languages.eref import Call, Const, Proc, eref
from tests.own_languages import script as own
from tests.own_languages.control import Thrown, Try, control
from tests.own_languages.script import script
from tests.own_languages.tally import tally
from tests.rhosigma.display.typeset.test_formats import compiled
from tests.rhosigma.display.typeset.test_rules import marks, written

EXAMPLES = Path(__file__).parents[4] / "examples"
TYPED, SMALL = language(EXAMPLES / "typed_eref.py"), language(EXAMPLES / "small_step_imp.py")
COUNT = "n := 1; while n <= 1 do n := n + 1"


@pytest.mark.parametrize(
    ("chosen", "name", "branch", "lines"),
    [
        ("imp", "var", "var", ["⟨x, σ⟩ ⇓ σ(x)"]),
        ("imp", "at-most", "at-most", ["⟨a₁, σ⟩ ⇓ n₁", "⟨a₂, σ⟩ ⇓ n₂", "⟨a₁ <= a₂, σ⟩ ⇓ (n₁ ≤ n₂)"]),
        ("imp", "assign", "assign", ["⟨a, σ⟩ ⇓ n", "⟨x := a, σ⟩ ⇓ σ[x ↦ n]"]),
        ("imp", "while", "while-false", ["⟨b, σ⟩ ⇓ false", "⟨while b do c, σ⟩ ⇓ σ"]),
        (
            "imp",
            "while",
            "while-true",
            ["⟨b, σ⟩ ⇓ true", "⟨c, σ⟩ ⇓ σ′", "⟨while b do c, σ′⟩ ⇓ σ″", "⟨while b do c, σ⟩ ⇓ σ″"],
        ),
        (TYPED, "t-call", "t-call", ["Γ ⊢ e₁ : (τ₁ -> τ₂)", "Γ ⊢ e₂ : τ₁", "Γ ⊢ (e₁ e₂) : τ₂"]),
        (TYPED, "t-let", "t-let", ["Γ ⊢ e₁ : τ₁", "Γ[x ↦ τ₁] ⊢ e₂ : τ₂", "Γ ⊢ let x = e₁ in e₂ : τ₂"]),
        (
            TYPED,
            "t-if",
            "t-if",
            ["Γ ⊢ e₁ : bool", "Γ ⊢ e₂ : τ", "Γ ⊢ e₃ : τ", "Γ ⊢ if e₁ then e₂ else e₃ : τ"],
        ),
        (script, "s-then", "s-then-skip", ["⟨skip; s, σ⟩ → ⟨s, σ⟩"]),
        (script, "s-then", "s-then", ["⟨s₁, σ⟩ → ⟨s₁′, σ′⟩", "⟨s₁; s₂, σ⟩ → ⟨s₁′; s₂, σ′⟩"]),
        (script, "s-plus", "s-plus-num-num", ["n₃ = n₁ + n₂", "⟨n₁ + n₂, σ⟩ → ⟨n₃, σ⟩"]),
        (script, "s-loop", "s-loop", ["⟨loop s, σ⟩ → ⟨{s; skip}; loop s, σ⟩"]),
        (script, "print", "print", ["⟨a, σ⟩ ⇓ n", "⟨print a, σ⟩ ⇓ emit(σ, n)"]),
        (script, "leave", "leave", ["⟨leave, σ⟩ ⇓ ⟨left, σ⟩"]),
        (script, "loop", "loop-left", ["⟨s, σ⟩ ⇓ ⟨left, σ′⟩", "⟨loop s, σ⟩ ⇓ σ′"]),
        (script, "var", "var-unassigned", ["x ∉ dom(σ)", "⟨x, σ⟩ ⇓ error(unassigned)"]),
        (script, "ok-loop", "ok-loop", ["Δ[loop ↦ 1] ⊢ s ok", "Δ ⊢ loop s ok"]),
        (tally, "add-scoped", "add-scoped", ["a is not a get", "(scoped «add x a» Γ n) = (Γ[x ↦ n], n + 1)"]),
    ],
)
def test_a_rule_is_written_in_its_judgments_notation(chosen, name, branch, lines):
    assert written(chosen, name, errors=True)[branch] == lines


@pytest.mark.parametrize(
    ("name", "branch", "lines"),
    [
        ("raise", "raise", ["e, σ₀ ⇓ v, σ₁", "raise e, σ₀ ⇓ thrown(v), σ₁"]),
        ("break", "break", ["break, σ ⇓ broken, σ"]),
        (
            "finally",
            "finally-error",
            ["e₁, σ₀ ⇓ error(κ), σ₁", "e₂, σ₁ ⇓ v, σ₂", "protect(e₁, e₂), σ₀ ⇓ error(κ), σ₂"],
        ),
        (
            "or-else",
            "or-else-error",
            [
                "e₁, σ₀ ⇓ error(κ), σ₁",
                "κ ≠ unbound-identifier",
                "e₂, σ₁ ⇓ v, σ₂",
                "orelse(e₁, e₂), σ₀ ⇓ v, σ₂",
            ],
        ),
    ],
)
def test_raising_and_catching(name, branch, lines):
    found = written(control, name, notation="turnstile")[branch]
    assert [line.removeprefix("ρ ⊢ ") for line in found] == lines


def test_rules_are_grouped_by_judgment_and_the_supplied_one_is_left_out():
    sheet = typeset_rules(script)
    headings = [plain(block.math) for block in sheet.blocks if isinstance(block, Heading)]
    assert headings == ["⟨a, σ⟩ ⇓ n", "⟨s, σ⟩ ⇓ σ′", "⟨s, σ⟩ → ⟨s′, σ′⟩", "Δ ⊢ s ok"]
    drawn = [block.name for block in sheet.blocks if isinstance(block, Figure)]
    assert drawn == [one.name for one in script.rules if not one.supplied]
    assert sheet.text().count("An exit passes through all other rules") == 1
    assert "An exit passes" not in typeset_rules("imp").text()


def test_the_key_has_the_languages_own_letters_and_the_default_of_a_variable():
    text = typeset_rules("imp").text(width=200)
    assert "a arithmetic expressions, b boolean expressions, c commands, t booleans, x variables" in text
    assert "or 0 if it was never assigned" in text and "environment" not in text


def test_a_rollback_is_marked_and_its_declaration_is_shown():
    @rule(name="try", rollback="body")
    def undoing(e: Try, ρ, σ0):
        try:
            return (yield value_of(e.body, ρ, σ0))
        except Thrown as thrown:
            return value_of(e.handler, ρ.bind(e.name, thrown.value), σ0)

    sheet = typeset_rules(control, variant=control.with_rules(undoing))
    assert marks(sheet) == [["σ₁"], ["σ₀"]]
    assert "it may undo the effects of `body`" in sheet.text(width=200)


class Whole(Value):
    noun = "int"


class Fun(Value):
    domain: object
    range: object


def typed_by_values(notation):
    has = Judgment("has", takes="e, Γ", gives="τ", notation=notation)

    @rule(of=has)
    def t_const(e: Const, Γ):
        return Whole()

    @rule(of=has)
    def t_proc(e: Proc, Γ):
        return Fun(Whole(), (yield has(e.body, Γ.bind(e.param, Whole()))))

    @rule(of=has)
    def t_call(e: Call, Γ):
        τ = yield has(e.operator, Γ)
        if not isinstance(τ, Fun) or (yield has(e.operand, Γ)) != τ.domain:
            raise ProgramError("type-error")
        return τ.range

    wording = Wording(nouns={Fun: "({domain} -> {range})"})
    return eref.extend("typed", rules=[t_const, t_proc, t_call], wording=wording, main=has)


def test_types_that_are_values_are_written_as_they_print():
    typed = typed_by_values("Γ ⊢ e : τ")
    assert written(typed, "t-call")["t-call"] == ["Γ ⊢ e₁ : (τ₁ -> τ₂)", "Γ ⊢ e₂ : τ₁", "Γ ⊢ (e₁ e₂) : τ₂"]
    assert (
        typeset_derivation(typed, "proc (y) 1").text().startswith("Γ₀ ⊢ proc (y) 1 : (int -> int)  [t-proc]")
    )


HOSTILE = r"Γ <b>&{0}%$ e \input{x}#_^~ τ"


def test_a_notation_stays_text_in_html():
    typed = typed_by_values(HOSTILE)
    for sheet in (typeset_rules(typed), typeset_derivation(typed, "1")):
        assert "<b>&" not in sheet.html() and "&gt;&amp;{0}%$" in sheet.html()
        assert r"\input" not in sheet.latex()


@pytest.mark.system
def test_pdflatex_compiles_every_kind_of_page(tmp_path):
    sheets = [
        typeset_rules(script, errors=True),
        typeset_rules(control, "try", "finally"),
        typeset_rules(typed_by_values(HOSTILE), "t-call"),
        typeset_derivation(SMALL, "while true do n := n + 1", fuel=200, show=4, steps=[2]),
        typeset_derivation(SMALL, COUNT, variant="loop-unrolls-once"),
        typeset_derivation(script, "loop {print 1; leave}"),
    ]
    text = compiled(Sheet("all", [block for sheet in sheets for block in sheet.blocks]).latex(), tmp_path)
    assert all(words in text for words in ("steps folded", "caught here", "input"))


def test_an_exit_is_shown_raised_passing_and_caught():
    assert typeset_derivation(script, "loop {print 1; leave}; x := 2").text().splitlines()[1:6] == [
        "├ ⟨loop { print 1; leave }, σ₀⟩ ⇓ σ₁  [loop, caught here]",
        "│ └ ⟨print 1; leave, σ₀⟩ ⇓ ⟨left, σ₁⟩  [then]",
        "│   ├ ⟨print 1, σ₀⟩ ⇓ σ₁  [print]",
        "│   │ └ ⟨1, σ₀⟩ ⇓ 1  [num]",
        "│   └ ⟨leave, σ₁⟩ ⇓ ⟨left, σ₁⟩  [leave, raised here]",
    ]


def test_the_legend_has_output_and_variables():
    text = typeset_derivation(script, "x := 1; print x; y := 2; print z").text()
    assert "  σ₁ = σ₀[x ↦ 1]\n  σ₂ = emit(σ₁, 1)\n  σ₃ = σ₂[y ↦ 2], so x ↦ 1, y ↦ 2\n" in text
    assert "The program prints:\n\n  1\n\nThe program fails" in text


@pytest.mark.parametrize(
    ("program", "rule_name", "subject"),
    [
        ("orelse(deref(1), deref(2))", "deref", "deref(2)"),
        ("protect(raise 1, print(2))", "raise", "raise 1"),
        ("try raise 1 catch (y) raise y", "raise", "raise y"),
        ("-(orelse(deref(1), zero?(0)), 1)", "diff", "-(orelse(deref(1), zero?(0)), 1)"),
    ],
)
def test_a_run_fails_where_the_exit_that_ends_it_was_raised(program, rule_name, subject):
    data = typeset_derivation(control, program).to_json()
    stopped = data["steps"][data["stopped_at"]]
    assert (stopped["rule"], stopped["subject"]) == (rule_name, subject)


def test_json_has_each_input_and_output_by_name():
    data = typeset_derivation(TYPED, "newref(1)", judgment="type-of").to_json()
    step = data["steps"][0]
    assert (step["inputs"], step["outputs"]) == ({"e": "newref(1)", "Γ": "Γ₀"}, {"τ": "ref int"})
    assert (step["store"], step["store_after"], data["stores"]) == (None, None, {})


def test_small_steps_are_a_sequence_which_may_get_stuck():
    sheet = typeset_derivation(script, "print 1 + 2; print x", judgment="step", steps=[2])
    assert sheet.text().splitlines()[:4] == [
        "    ⟨print 1 + 2; print x, σ₀⟩",
        "1 → ⟨print 3; print x, σ₀⟩  [s-then, s-print, s-plus]",
        "2 → ⟨skip; print x, σ₁⟩  [s-then, s-print]",
        "3 → ⟨print x, σ₁⟩  [s-then; stuck]",
    ]
    assert [x.text for x in sheet.blocks if isinstance(x, Heading)] == [
        "Step 2",
        "Step 4, which cannot be taken",
    ]
    assert "└ ⟨print 3, σ₀⟩ → ⟨skip, σ₁⟩  [s-print]" in sheet.text() and "step*" not in sheet.text()
    assert [one["configuration"] for one in sheet.to_json()["sequence"]][-1] == "⟨print x, σ₁⟩"


@pytest.mark.parametrize("show", [1, 4, 0])
def test_every_small_step_is_shown_or_counted_as_folded(show):
    sheet = typeset_derivation(SMALL, "while n <= 9 do n := n + 1", show=show)
    (chain,) = (block for block in sheet.blocks if isinstance(block, Chain))
    assert sum(1 + one.folded for one in chain.transitions[1:]) == chain.transitions[-1].number == 42
    assert len(chain.transitions) == (show or 42) + 1
    assert sheet.html().count('<details><summary><span class="rs-number">') == (show or 42)


@pytest.mark.parametrize(
    ("chosen", "steps", "message"),
    [(SMALL, [9], "the run has 8 steps"), ("imp", [1], "no small-step judgment")],
)
def test_a_step_that_there_is_not_is_refused(chosen, steps, message):
    with pytest.raises(InputError, match=message):
        typeset_derivation(chosen, COUNT, steps=steps)


def test_two_sequences_are_shown_from_the_step_in_which_they_part():
    sheet = typeset_derivation(SMALL, COUNT, variant="loop-unrolls-once")
    chains, trees = (block.sides for block in sheet.blocks if isinstance(block, Beside))
    assert [[one.number for one in chain.transitions] for chain in chains] == [
        [2, 3, 4, 5, 6, 7, 8],
        [2, 3, 4, 5],
    ]
    assert [tree.rule for tree in trees] == ["step-while", "step-while"]


@pytest.mark.parametrize("change", [lambda σ: σ.emit(0), lambda σ: σ.assign("z", 0)])
def test_runs_part_where_only_output_or_a_variable_differs(change):
    @rule(of=own.execute)
    def skip(s: own.Skip, σ):
        return change(σ)

    other = replace(script.with_rules(skip), name="other")
    data = typeset_derivation(script, "print 1; skip; print 2", variant=other).to_json()
    assert data["steps"][data["parts_at"]]["rule"] == "skip"


def test_stores_are_named_in_the_order_of_time_across_a_fold():
    text = typeset_derivation(SMALL, "while n <= 9 do n := n + 1", show=16).text()
    numbers = [int(n) for n in re.findall(r"n ↦ (\d+)", text)]
    assert numbers == sorted(numbers) and numbers[-1] == 10
