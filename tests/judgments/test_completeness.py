"""Dropping forms, and forms or rules that have nothing to go with them."""

import pytest

import rhosigma
from rhosigma import (
    Category,
    DefinitionError,
    InputError,
    Language,
    Seq,
    SExpressionSyntax,
    Term,
    language,
    rule,
    run,
    value_of,
)
from rhosigma.languages import bcfae, eref, imp
from rhosigma.properties.theorems.catalogue import theorems_for
from rhosigma.semantics.catalogue import IDS


def names(things):
    return {one.name for one in things}


class Steps(Term):
    steps: Seq[Term]


@rule(sequential=True)
def steps(e: Steps, ρ, σ):
    for step in e.steps:
        v, σ = yield value_of(step, ρ, σ)
    return v, σ


def test_a_form_takes_the_place_of_a_dropped_one():
    mine = bcfae.bcfae.extend("mine", drop=[bcfae.Seqn], syntax={Steps: "{seqn <steps> ...+}"}, rules=[steps])
    assert [type(mine.parse(text)) for text in ("{seqn 1}", "{seqn 1 2}")] == [Steps, Steps]
    assert (run(mine, "{seqn 1 2 3}").text, names(bcfae.bcfae.rules) - names(mine.rules)) == ("3", {"seqn"})


@pytest.mark.parametrize(
    ("form", "program", "rules", "variants"),
    [
        (eref.If, "if zero?(0) then 1 else 2", {"if"}, {"if-runs-both-branches"}),
        (eref.Begin, "begin 1 end", {"begin", "steps"}, set()),
    ],
)
def test_a_dropped_form_takes_its_rules_and_variants_along(form, program, rules, variants):
    less = eref.eref.extend("less", drop=[form])
    assert run(less, program).text == "syntax"
    assert names(eref.eref.rules) - names(less.rules) == rules
    assert names(eref.eref.variants) - names(less.variants) == variants


def test_a_form_that_is_added_again_gets_the_rules_that_it_asks():
    less = eref.eref.extend("less", drop=[eref.Begin])
    again = less.extend("again", syntax={eref.Begin: "do {<steps>}+(,) od"}, rules=[eref.eref.rule("begin")])
    assert run(again, "do 1, 2 od").text == "2"


def test_a_dropped_form_keeps_its_rule_if_sugar_builds_it():
    less = bcfae.bcfae.extend("less", drop=[bcfae.Call, bcfae.Proc])
    assert [run(less, text).text for text in ("{with {a 1} a}", "{fun {a} a}")] == ["1", "syntax"]
    none = less.extend("none", drop=[bcfae.Let, bcfae.Call, bcfae.Proc])
    assert names(less.rules) - names(none.rules) == {"with", "call", "fun", "apply-procedure"}


def test_a_dropped_form_keeps_its_rule_if_a_new_rule_builds_it():
    @rule
    def do(e: Steps, ρ, σ):
        return value_of(eref.Begin(e.steps), ρ, σ)

    mine = eref.eref.extend("mine", drop=[eref.Begin], syntax={Steps: "[{<steps>}+]"}, rules=[do])
    assert run(mine, "[1 2]").text == "2"


def test_the_theorems_that_need_a_dropped_form_go_and_the_others_hold():
    less = eref.eref.extend("less", drop=[eref.Let])
    before = names(theorems_for(eref.eref.extend("same")))
    assert "let-is-a-call" in before - names(theorems_for(less))
    kept = theorems_for(eref.eref.extend("less", drop=[eref.If]))
    assert names(kept) == before


@pytest.mark.sampled
@pytest.mark.parametrize("id", IDS)
def test_any_one_form_can_be_dropped(id):
    whole = language(id)
    for form in whole.syntax.templates:
        less = whole.extend("less", drop=[form])
        assert form not in less.syntax.templates
        assert names(theorems_for(less)) <= names(theorems_for(whole))


def test_a_syntax_is_replaced_in_part_or_whole():
    infix = eref.eref.extend(
        "infix",
        syntax={eref.Diff: "<left> - <right>"},
        precedence=[("left", eref.Diff), Term],
        brackets={Term: "[ ]"},
    )
    assert run(infix, "let a = 5 in a - [2 - 1] - 1").text == "3"
    lisp = eref.eref.extend(
        "lisp", syntax=SExpressionSyntax({eref.Const: "<value>", eref.Diff: "(- <left> <right>)"})
    )
    assert run(lisp, "(- 3 1)").text == "2"


def test_a_new_start_runs_other_programs():
    sums = imp.imp.extend("sums", drop=[imp.Command, imp.Bexp], start=imp.Aexp, main=imp.aeval)
    assert (run(sums, "2 * (3 + 4)").text, names(sums.rules)) == ("14", {"num", "var", "add", "sub", "mul"})


@pytest.mark.parametrize(
    ("drop", "message"),
    [([Steps], "eref has no form Steps to drop"), (["begin"], "drop takes a list of forms")],
)
def test_only_a_form_of_the_language_is_dropped(drop, message):
    with pytest.raises(DefinitionError, match=message):
        eref.eref.extend("less", drop=drop)


@pytest.mark.parametrize(("name", "form"), [("while", "While"), ("mul", "Mul"), ("not", "Not")])
def test_a_form_with_no_rule_is_reported(name, form):
    with pytest.raises(DefinitionError, match=f"a syntax for {form}, but no rule"):
        Language("less", imp.imp.syntax, [one for one in imp.imp.rules if one.name != name], main=imp.execute)


def test_a_type_needs_no_rule():
    class Type(Category): ...

    class Int(Type): ...

    assert eref.eref.extend("typed", syntax={Int: "int"}).show(Int()) == "int"


UNWRITTEN = """
from functools import cache
from rhosigma import *
class Zero(Term): ...
class Nought(Term): ...
@rule
def zero(e: Zero, ρ, σ):
    return 0, σ
@rule
def nought(e: Nought, ρ, σ):
    return value_of(BUILT, ρ, σ)
ZERO, made = Zero(), cache(lambda: Zero())
mine = language("eref").extend("mine", syntax={Nought: "nought"}, rules=[zero, nought])
"""


@pytest.mark.parametrize("built", ["Zero()", "ZERO", "made()"])
def test_a_form_that_a_rule_builds_needs_no_template(built, tmp_path):
    (tmp_path / "mine.py").write_text(UNWRITTEN.replace("BUILT", built), encoding="utf-8")
    assert run(tmp_path / "mine.py", "nought").text == "0"


def test_a_form_with_no_template_is_reported(tmp_path):
    (tmp_path / "mine.py").write_text(UNWRITTEN.replace("BUILT", "e"), encoding="utf-8")
    with pytest.raises(InputError, match=r"mine\.py:6: mine has the rule zero for Zero, but no template"):
        rhosigma.language(tmp_path / "mine.py")
