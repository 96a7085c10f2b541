"""Random grammars are held against a general parser; and each kind of fault that this has found is a case."""

from collections import Counter

import pytest

from rhosigma import DefinitionError, InfixSyntax, Name, Seq, SExpressionSyntax, Term
from rhosigma.semantics.syntax import clashes, lr, sexp
from rhosigma.semantics.syntax.printer import Printer
from rhosigma.semantics.syntax.tables import Tables
from tests.semantics.syntax.fuzzing.trials import faults
from tests.semantics.syntax.test_grammars import (
    ATOMS,
    ROUND,
    Add,
    App,
    Bang,
    Call,
    Int,
    List,
    Neg,
    Num,
    Set,
    Sub,
    Then,
    Truth,
    Type,
    Var,
    Zero,
    form,
    reading,
    tree,
)


@pytest.mark.parametrize(
    "seeds", [range(30), pytest.param(range(30, 100), marks=pytest.mark.system)], ids=str
)
def test_random_grammars_read_as_the_oracle_does(seeds):
    seen = Counter()
    assert [report for _, report in faults(seeds, seen)] == []
    tried = [
        "accepted grammars",
        "clashes confirmed",
        *(f"texts with {x}" for x in ("no reading", "several")),
    ]
    assert min(seen[one] for one in tried) >= len(seeds) / 8


INFIX, LISTS = [n for n in range(300) if n % 3], range(0, 900, 3)
SWAPPED = {"left": "right", "right": "left"}
PLANTED = {
    "operators group the wrong way": (Tables, "_choice", lambda x: SWAPPED.get(x, x), "a reading is wrong"),
    "an open choice is made": (Tables, "_choice", lambda x: x or "right", "a choice is not the declared one"),
    "an operator is refused": (Tables, "_choice", lambda x: x and "none", "a program is rejected"),
    "no brackets are printed": (
        Printer,
        "pieces",
        lambda pieces: [x for x in pieces if x not in ("(", ")")],
        "a term does not read back",
    ),
    "a clash is cut short": (clashes, "_line", lambda line: line.split(" ")[0], "a refusal shows no clash"),
    "the first template wins": (sexp, "precision", lambda _: ([], []), "a choice is not the declared one"),
}


@pytest.mark.sampled
@pytest.mark.parametrize("name", PLANTED)
def test_the_fuzzer_catches_a_planted_fault(name, monkeypatch):
    owner, function, spoil, kind = PLANTED[name]
    sound = getattr(owner, function)
    monkeypatch.setattr(owner, function, lambda *arguments: spoil(sound(*arguments)))
    assert kind in (found for found, _ in faults(LISTS if owner is sexp else INFIX, Counter()))


Any = form("Any", n=int | float)
Vars, Flip = form("Vars", xs=Seq[Name]), form("Flip", a=Term, x=Name)
Cast, Scale = form("Cast", x=Name, t=Type), form("Scale", a=Term, n=int)
LISTED = {Call: "<a>({<es>}*(,))", Add: "<a> + <b>", List: "print {<es>}+(,)"}


@pytest.mark.parametrize(
    ("spellings", "options", "text", "read"),
    [
        ({Neg: "$<a>"}, {"names": r"\$?[a-z]+"}, "$ $a", "Neg(Var($a))"),
        ({}, {"names": r"\w*[a-z]"}, "1a", "1a"),
        ({Neg: "if <a>"}, {"names": r"[a-z]|[a-z]+\?|if"}, "if a", "Neg(a)"),
        ({Neg: "remove <a>"}, {"comments": "rem"}, "remove remainder rem no", "Neg(remainder)"),
        ({}, {"comments": ["#", "#| |#"]}, "a #| never closed", "None"),
        ({Truth: "?<b>"}, {"booleans": ("1", "0")}, "?0", "Truth(False)"),
        (
            LISTED,
            {"precedence": [Call, ("left", Add), List]},
            "print a + f(b + c)",
            "List([Add(a, Call(f, [Add(b, c)]))])",
        ),
        (
            LISTED,
            {"precedence": [Call, List, ("left", Add)]},
            "print a + f(b + c)",
            "Add(List([a]), Call(f, [Add(b, c)]))",
        ),
    ],
)
def test_what_was_misread_in_infix(spellings, options, text, read):
    assert tree(reading(InfixSyntax(ATOMS | spellings, **options), text)) == read


@pytest.mark.parametrize("order", [list, reversed])
@pytest.mark.parametrize(
    ("spellings", "options", "text", "read"),
    [
        ({Neg: "(f <a>)", App: "(f (<a> <b>))"}, {}, "(f (a b))", "App(a, b)"),
        ({Add: "(f <a> <b>)", Vars: "(f <xs> ...)"}, {}, "(f a b)", "Vars([a, b])"),
        ({Add: "(<a> + <b>)", App: "(f <a> <b>)"}, {}, "(f + a)", "App(Var(+), a)"),
        ({Any: "<n>", App: "(<a> <b>)"}, {}, "(1 1.5)", "App(1, Any(1.5))"),
        ({Cast: "(f <x> <t>)", Scale: "(f <a> <n>)", Int: "(int)"}, {}, "(f a 1)", "Scale(a, 1)"),
        ({Zero: "nil", Neg: "(f <a>)"}, {"reserved": ["nil"]}, "(f nil)", "Neg(Zero())"),
        ({}, {"comments": "rem"}, "remainder rem no", "remainder"),
    ],
)
def test_what_was_misread_in_s_expressions(spellings, options, text, read, order):
    syntax = SExpressionSyntax(dict(order((ATOMS | spellings).items())), **options)
    assert tree(reading(syntax, text)) == read


@pytest.mark.parametrize(
    ("kind", "spellings", "options", "said"),
    [
        (InfixSyntax, {List: "{<es>}+(,)"}, {}, ["the syntax of List", "two ways"]),
        (
            InfixSyntax,
            {Neg: "@ <a>", Bang: "@ <a> -", Sub: "<a> - <b>", App: "<a> <b>"},
            {"precedence": [("left", Term, Bang)]},
            ["Sub", "Bang", "two ways"],
        ),
        (
            InfixSyntax,
            {Call: "<a>({<es>}*(,))", Then: "<a>, <b>", List: "[{<es>}*(,)]"},
            {"precedence": [Call, ("left", Then)]},
            ["[a, b]", "precedence=[List, Then]"],
        ),
        (
            InfixSyntax,
            {Neg: "@ <a>", Bang: "<a> -", Sub: "<a> - <b>"},
            {"precedence": [Bang, Neg]},
            ["Sub lets", "with Neg", "@ a - b", "precedence=[Neg, Sub]"],
        ),
        (InfixSyntax, {Sub: "<a> - <b>"}, {"names": "[A-Z]"}, ["A - B - C"]),
        (InfixSyntax, {}, {"comments": "{ }", "brackets": {Term: "{ }"}}, ["`{` starts a comment"]),
        (
            InfixSyntax,
            {Truth: "<b>"},
            {"comments": "#", "booleans": ("#t", "#f")},
            ["`#t` would never be read"],
        ),
        (SExpressionSyntax, {Neg: "(-- <a>)"}, {"comments": "--"}, ["`--` starts a comment"]),
        (SExpressionSyntax, {Set: "(f <x> <a>)", Flip: "(f <a> <x>)"}, {}, ["Set and Flip", "(f a b)"]),
        (SExpressionSyntax, {Sub: ["(f <a> <b>)", "(f <b> <a>)"]}, {}, ["two ways", "(f a b)"]),
        (
            SExpressionSyntax,
            {Neg: "(f <a>)", form("Size", t=Type): "(f <t>)", Int: "(int)"},
            {},
            ["Neg and Size", "before its operands are read"],
        ),
    ],
)
def test_what_was_accepted_or_refused_wrongly(kind, spellings, options, said):
    with pytest.raises(DefinitionError) as caught:
        kind(ATOMS | spellings, **options).parse("1")
    assert [part for part in said if part not in str(caught.value)] == []


@pytest.mark.parametrize(
    ("kind", "spellings", "said"),
    [
        (SExpressionSyntax, {Zero: [f"k{n}" for n in range(1000)]}, "more than 1,000 templates"),
        (SExpressionSyntax, {Neg: "(" * 400 + "<a>" + ")" * 400}, "at most 20 deep"),
        (InfixSyntax, {Zero: "k " * 1000}, "at most 1,000 characters"),
        (
            InfixSyntax,
            {
                form("Many", **{f"x{n}": Seq[Name] for n in range(40)}): "".join(
                    f"[{{<x{n}>}}*]" for n in range(40)
                )
            },
            "with Many it has more than 5,000 productions",
        ),
    ],
)
def test_a_huge_grammar_is_refused(kind, spellings, said):
    with pytest.raises(DefinitionError, match=said):
        kind(ATOMS | spellings).parse("1")


def test_a_huge_table_is_refused_and_a_clash_in_it_is_still_shown(monkeypatch):
    def syntax(spellings):
        return InfixSyntax({Num: "<n>", Var: "<x>", List: "[{<es>}*(,)]"} | spellings, brackets=ROUND)

    monkeypatch.setattr(lr, "MAX_ITEMS", 300)
    with pytest.raises(DefinitionError, match="more than 300 steps"):
        syntax({Neg: [f"k{n} <a>" for n in range(20)]}).parse("1")
    with pytest.raises(DefinitionError, match="a - b - c"):
        syntax({Sub: "<a> - <b>"}).parse("1")
