import json
import re
import subprocess
from html.parser import HTMLParser

import pytest
from click.testing import CliRunner

import rhosigma
from rhosigma import Term, primitive, rule, typeset_derivation, typeset_rules
from rhosigma.api.check import Report
from rhosigma.cli import main
from rhosigma.display.typeset.backends import symbols, tex
from rhosigma.input.loading import find_variant
from rhosigma.judgments.outcome import Outcome
from rhosigma.languages.eref import eref
from rhosigma.properties.mutants.analysis import analyse_mutants
from rhosigma.properties.verdicts import Result, Witness
from rhosigma.semantics.catalogue import IDS, builtin

HOSTILE = r"</pre><script>x</script> \input{/nowhere} $&#^_~% é λ 日本 -- `'"
PROGRAM = (
    f"{{bind [<img/src=a>%$ = {json.dumps(HOSTILE + chr(27), ensure_ascii=False)}] {{error <img/src=a>%$}}}}"
)


class Odd(Term):
    operand: Term


@rule(name="o_d<d>$")
def odd(e: Odd, env, store):
    r"""<script>x</script> \input{/nowhere} 100% `a_b&c` 日本"""
    return "<script>\\input{/nowhere}%", store


ODD = eref.extend("<script>_%", syntax={Odd: "odd#&(<operand>)"}, rules=[odd])


def hostile_sheets():
    return [typeset_derivation("aaqz6", PROGRAM), typeset_rules(ODD), typeset_rules(eref, variant=ODD)]


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.open, self.text = set(), [], ""
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.open += [] if tag in ("meta", "link") else [tag]

    def handle_endtag(self, tag):
        assert self.open.pop() == tag

    def handle_data(self, data):
        self.text += data


def test_hostile_text_stays_text():
    for sheet in hostile_sheets():
        page = Page(sheet.html())
        assert not page.open
        assert not page.tags & {"script", "img"}
        assert "<script>" in page.text
        assert r"\input" not in sheet.latex()
        assert sheet.latex().isascii()
        assert "\x1b" not in sheet.text()


def test_reports_keep_hostile_text_as_text():
    witness = Witness(HOSTILE, Outcome("value", HOSTILE), Outcome("error", "user-error", HOSTILE), 3)
    result = Result(HOSTILE, HOSTILE, HOSTILE, "refuted", HOSTILE, HOSTILE, (HOSTILE,), witness, HOSTILE)
    for thing in (witness, result, Report([result])):
        page = Page(thing._repr_html_())
        assert not page.open
        assert "script" not in page.tags
        assert HOSTILE in page.text


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: eref.rule("setref"), "(value-of «setref(e1, e2)» ρ σ0) = (23, [l = v]σ2)"),
        (lambda: odd, "(value-of odd(e) ρ σ)"),
        (lambda: builtin("bcfae"), "«{openbox e}»"),
        (lambda: builtin("mutable-pairs").variants[0], "σ1(l + 1)"),
        (lambda: typeset_derivation("eref", "newref(7)"), "σ1 = [l0 = 7]σ0"),
        (
            lambda: rhosigma.orders("eref", "let r = newref(1) in -(setref(r, 3), deref(r))"),
            "writes a location",
        ),
        (lambda: rhosigma.equiv("eref", "-(a, 1)", "if zero?(-(a, 41)) then 0 else -(a, 1)"), "a = 41"),
        (lambda: rhosigma.diff("eref", variant="diff.stale-right-s0"), "agree: refuted"),
        (lambda: analysed("diff.stale-right-s0"), "1 caught"),
    ],
)
def test_things_show_themselves_in_a_notebook(make, words):
    page = Page(make()._repr_html_())
    assert words in page.text
    assert "style" in page.tags


def analysed(name):
    return analyse_mutants(builtin("eref"), [find_variant(builtin("eref"), name)], jobs=1)


DERIVE = ["derive", "--lang", "eref", "-e"]


@pytest.mark.parametrize(
    ("arguments", "status", "start", "inside"),
    [
        (["rules", "eref"], 0, "const:", "Metavariables:"),
        (
            ["rules", "eref", "deref", "--errors", "--notation", "turnstile"],
            0,
            "deref:",
            "⇓ error(not-a-reference)",
        ),
        (["rules", "eref", "--format", "latex"], 0, r"\documentclass", r"\end{document}"),
        (["rules", "eref", "--format", "latex", "--fragment"], 0, "% Needs", r"\inferrule"),
        (["rules", "eref", "--format", "html"], 0, "<!DOCTYPE html>", "rs-inference"),
        (
            ["rules", "iref", "--format", "html", "--fragment", "--variant", "letrec-once"],
            0,
            "<style>",
            "<mark",
        ),
        (["rules", "eref", "nothing"], 2, "", "has no rule 'nothing'"),
        ([*DERIVE, "-(3, 1)"], 0, "(value-of «-(3, 1)»", "gives 2."),
        ([*DERIVE, "deref(1)", "--format", "latex"], 1, r"\documentclass", "fails here"),
        ([*DERIVE, "-(3, 1)", "--format", "html"], 0, "<!DOCTYPE html>", "<script"),
        ([*DERIVE, "-(3, 1)", "--format", "json"], 0, "{", '"premises": [1, 2]'),
        ([*DERIVE, "-(3, 1)", "--fuel", "2"], 1, "(value-of", "meets a limit (steps)"),
        ([*DERIVE, "-(3,", "--json"], 1, "{", '"error": "syntax"'),
    ],
)
def test_commands(arguments, status, start, inside):
    result = CliRunner().invoke(main, arguments)
    assert result.exit_code == status
    assert result.output.startswith(start)
    assert inside in result.output


def test_a_terminal_without_greek_gets_bars_of_the_right_length():
    output = CliRunner(charset="ascii").invoke(main, ["rules", "eref", "const"]).output
    bar, conclusion = output.splitlines()[-2:]
    assert conclusion == "  (value-of n rho sigma) = (n, sigma)"
    assert bar == f"  {'-' * (len(conclusion) - 2)} const"


def compiled(source, folder):
    """The text of the PDF, after checking that all of it is on the page."""
    (folder / "sheet.tex").write_text(source, encoding="ascii")
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "sheet.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, timeout=120, check=False)
    log = (folder / "sheet.log").read_text(encoding="latin-1")
    assert done.returncode == 0, log[-2000:]
    assert not re.findall(r"Overfull.*|Missing character.*", log)
    return subprocess.check_output(["pdftotext", "sheet.pdf", "-"], cwd=folder, encoding="utf-8")


@pytest.mark.system
@pytest.mark.parametrize("name", IDS)
def test_pdflatex_compiles_the_rules(name, tmp_path):
    notation = ("equation", "turnstile")[IDS.index(name) % 2]
    text = compiled(typeset_rules(name, errors=True, notation=notation).latex(), tmp_path)
    assert all(each.name in text for each in builtin(name).rules)


SWAP = "{bind [a = 1] [b = 2] {bind [swap = {() => {bind [t = a] {seq {a := b} {b := t}}}}] {seq {swap} {- a b}}}}"
FIB = "letrec f(n) = if zero?(n) then 0 else if zero?(-(n, 1)) then 1 else -((f -(n, 1)), -(0, (f -(n, 2)))) in (f 9)"


@pytest.mark.system
@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: typeset_rules("iref", variant="letrec-once"), "letrec-once"),
        (lambda: typeset_rules("mutable-pairs", variant="adjacent-cells"), "cells"),
        (lambda: typeset_derivation("aaqz6", SWAP), "gives 1."),
        (lambda: typeset_derivation("iref", FIB, notation="turnstile"), "steps folded"),
        (lambda: typeset_derivation("eref", FIB, variant="diff.swap-left-right"), "The runs part"),
        (
            lambda: typeset_derivation("eref", "letrec f(n) = (f n) in (f 0)", fuel=999),
            "stops here",
        ),
        (lambda: typeset_derivation("eref", "9" * 5000), "gives 999"),
        (lambda: hostile_sheets()[0], r"\input{/nowhere}"),
        (lambda: hostile_sheets()[1], r"\input{/nowhere}"),
    ],
)
def test_pdflatex_compiles_variants_and_derivations(make, words, tmp_path):
    assert words in compiled(make().latex(), tmp_path)


@pytest.mark.system
def test_fragments_can_be_pasted_twice_under_a_lecturers_own_macro(tmp_path):
    fragment = typeset_rules("eref", "newref").latex(fragment=True)
    head = r"\documentclass{article}" + fragment.splitlines()[0].removeprefix("% Needs ")
    own = r"\newcommand{\rsFresh}[2]{#1\text{ is unused in }#2}"
    source = "\n".join([head, own, r"\begin{document}", fragment, fragment, r"\end{document}"])
    assert compiled(source, tmp_path).count("is unused in") == 2


LECTURE = "∀∃∄ℕℤℚℝ𝔹𝟙⟦⟧⟪⟫⌊⌋⊢⊨⊩⊬⊑⊏⊔⊓⊆⊈∉≢≜≔⩴⇀↪⟶⇝↠⇑⊸⊗□◇▷∎𝒫ℰ𝔄𝐱ℓϵφ∑⋃⁺ⁿ²ᵢₖ½↯✓łő"  # noqa: RUF001


@pytest.mark.parametrize(
    ("text", "source"),
    [
        ("∀", r"\forall"),
        ("ℕ", r"\mathbb{N}"),  # noqa: RUF001
        ("⟦", r"\llbracket"),
        ("𝒫", r"\mathcal{P}"),  # noqa: RUF001
        ("≢", r"\not \equiv"),
        ("ⁿ", "{}^{n}"),
        ("x\u20d7", r"\vec{x}"),
        ("σ\u0302", r"\hat{\sigma}"),
    ],
)
def test_a_symbol_is_typeset_as_itself(text, source):
    assert tex.characters(text) == rf"\ensuremath{{{source}}}"


def denotational(signs):
    @primitive(notation="⟦{0}⟧ ⊑ ℕ")  # noqa: RUF001
    def meaning(e):
        return 0

    def function(e: Odd, env, store):
        return meaning(e.operand), store

    function.__doc__ = " ".join(signs)
    return typeset_rules(ODD.with_rules(rule(name="∀-intro", runs="")(function)), "∀-intro")


def test_symbols_in_notations_docstrings_and_names_bring_their_packages():
    source = denotational(LECTURE).latex()
    assert r"\rsUnicode{" not in source.partition(r"\begin{document}")[2]
    assert r"\llbracket e\rrbracket \sqsubseteq \mathbb{N}" in source
    assert "mathpartir,amssymb,stmaryrd}" in source
    assert "amssymb" not in typeset_rules("eref").latex()
    assert tex.characters("日") == r"\rsUnicode{65E5}"


@pytest.mark.system
def test_pdflatex_has_every_symbol_and_a_fragment_survives_without_its_packages(tmp_path):
    known = [c for c in map(chr, range(0xA1, 0x1D800)) if symbols.in_math(c) or symbols.in_text(c)]
    sheet = denotational(known)
    text = compiled(sheet.latex(), tmp_path)
    assert "∀" in text
    assert "U+" not in text
    head = r"\documentclass{article}\usepackage{amsmath,graphicx,xcolor,mathpartir}\begin{document}"
    assert "[U+22A9]" in compiled(head + sheet.latex(fragment=True) + r"\end{document}", tmp_path)


LONG = (
    "let counter = newref(0) in let bump = proc (amount) setref(counter, -(deref(counter), -(0, amount))) "
    "in begin (bump 5); (bump 7); deref(counter) end"
)


@pytest.mark.system
@pytest.mark.parametrize(
    ("language", "program"),
    [("eref", LONG), ("aaqz6", f"{{array {' '.join(map(str, range(1000, 1040)))}}}")],
    ids=["term", "list"],
)
def test_show_0_keeps_a_long_program_whole_on_the_page(language, program, tmp_path):
    source = typeset_derivation(language, program, show=0).latex()
    assert r"\rsQuote{\rsLines{" in source
    assert r"\ldots" not in source
    assert "".join(program.split()) in "".join(compiled(source, tmp_path).split())
