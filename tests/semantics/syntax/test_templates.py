"""Users' own templates: the odd ones work, and the senseless ones are refused with a reason."""

import re

import pytest

from rhosigma.judgments.errors import DefinitionError, ProgramError
from rhosigma.judgments.nodes import Seq, seq
from rhosigma.judgments.terms import Label, Name, Term
from rhosigma.semantics.catalogue import builtin
from rhosigma.semantics.common.forms import Var
from rhosigma.semantics.common.literals import Bool, Num, Str

A, B = Var("a"), Var("b")


class Nil(Term): ...


class One(Term):
    e: Term


class Two(Term):
    a: Term
    b: Term


class Many(Term):
    es: Seq[Term]


class Table(Term):
    keys: Seq[Label]
    es: Seq[Term]
    name: Name


class Odd(Term):
    e: list


@pytest.mark.parametrize(
    ("id", "template", "term", "text"),
    [
        ("eref", "nil", Nil(), "nil"),
        ("eref", "(<a> + <b>)", Two(Two(A, B), A), "((a + b) + a)"),
        ("eref", "swap!<a><b>", Two(A, B), "swap!a b"),
        ("eref", "  neg<e>\n", One(A), "neg a"),
        ("eref", "[{<es>}*(,)]", Many(seq([A, Many(seq([]))])), "[a, []]"),
        ("eref", "{ {<es>}+(;) }", Many(seq([A, B])), "{ a; b }"),
        (
            "eref",
            "table <name> {<keys> => <es>}* end",
            Table(seq(["k"]), seq([A]), "t"),
            "table t k => a end",
        ),
        ("eref", "<value>", Str('−"'), '"−\\""'),
        ("eref", "<value>", Bool(False), "false"),
        ("eref", "#<value>", Num(3), "#3"),
        ("curly", "nil", Nil(), "nil"),
        ("curly", "#t", Nil(), "#t"),
        ("curly", "{nil}", Nil(), "{nil}"),
        ("curly", "{not <e>}", One(A), "{not a}"),
        ("curly", "{<a> and <b>}", Two(A, B), "{a and b}"),
        ("curly", "{get <a> then <b>}", Two(A, B), "{get a then b}"),
        ("curly", "<value>", Bool(True), "true"),
        ("records", "(list   <es>\n...)", Many(seq([])), "(list)"),
        ("records", "(<es> ... end)", Many(seq([A, B])), "(a b end)"),
        (
            "aaqz6",
            "{table [<keys> = <es>] ...+ <name>}",
            Table(seq(["k"]), seq([A]), "t"),
            "{table [k = a] t}",
        ),
    ],
)
def test_a_new_form_is_read_and_printed(id, template, term, text):
    syntax = builtin(id).syntax.extend({type(term): template})
    assert (syntax.show(term), syntax.parse(text)) == (text, term)


@pytest.mark.parametrize(
    ("id", "spellings"), [("eref", ["not <e>", "!<e>"]), ("bcfae", ["{not <e>}", "{! <e>}"])]
)
def test_every_spelling_is_read_and_the_first_is_printed(id, spellings):
    syntax = builtin(id).syntax.extend({One: spellings})
    assert syntax.show(syntax.parse(spellings[1].replace("<e>", "a"))) == spellings[0].replace("<e>", "a")


def test_extending_leaves_the_old_syntax_alone():
    old = builtin("records").syntax
    old.extend({Nil: "nil"})
    assert old.parse("nil") == Var("nil")


def test_a_new_literal_is_no_longer_a_name():
    with pytest.raises(ProgramError):
        builtin("curly").syntax.extend({Nil: "nil"}).parse("{lambda {nil} 1}")


@pytest.mark.parametrize(
    ("id", "form", "template", "reason"),
    [
        ("eref", Two, "f(<a>)", "must have each of its fields once: <a> <b>"),
        ("eref", One, "f(<e>, <e>)", "must have each of its fields once"),
        ("eref", Many, "f(<es>)", "must be repeated"),
        ("eref", Many, "f(<es> ...)", "repeat with {<items>}*"),
        ("eref", One, "f {;}* <e>", "what is repeated must have a hole"),
        ("eref", One, "<e>", "would fit every expression"),
        ("eref", Nil, " ", "is empty"),
        ("eref", One, "2x(<e>)", "a keyword starts with a letter"),
        ("eref", Two, "(<a> % <b>)", "`%` starts a comment"),
        ("eref", Two, "<a> + <b>", "the syntax of Two lets a program be read in two ways"),
        ("eref", Two, "if <a> then <b>", "the syntax of Two lets a program be read in two ways"),
        ("eref", Two, "-(<a>, <b>)", "the syntax of Two lets a program be read in two ways"),
        ("eref", Many, "{<es>}*", "the syntax of Many lets a program be read in two ways"),
        ("eref", Odd, "odd <e>", "Odd.e must be a Term, Name"),
        ("eref", One, None, "must be a template, or a list of templates"),
        ("eref", "One", "f <e>", "maps a subclass of Term"),
        ("curly", One, "{not <e>", "is never closed"),
        ("curly", One, "not(<e>)", "it must be one S-expression"),
        ("curly", Many, "{list <es>...}", "is a space missing?"),
        ("curly", Many, "{... <es>}", "one `...`, after the item"),
        ("curly", Many, "{list {<es> ...} ...}", "must be repeated once for each Seq[...]"),
        ("curly", Two, "(+ <a> <b>)", "Add and Two are written alike"),
        ("curly", Two, "[<a> <b>]", "Call and Two are written alike"),
    ],
)
def test_a_senseless_template_is_refused(id, form, template, reason):
    with pytest.raises(DefinitionError, match=re.escape(reason)):
        builtin(id).syntax.extend({form: template}).parse("1")
