"""Syntaxes from nothing: grammars as people write them are read, and printed with just the brackets needed."""

import random
import re

import cloudpickle
import pytest

from rhosigma import (
    Category,
    DefinitionError,
    InfixSyntax,
    Name,
    ProgramError,
    Seq,
    SExpressionSyntax,
    Term,
    language,
    seq,
)
from rhosigma.judgments.syntax import Hole, Repeat, holes, written_type
from rhosigma.judgments.terms import belongs, is_term_type, operands, size


def form(name, base=Term, /, **fields):
    return type(name, (base,), {"__annotations__": fields})


def binary(names, base=Term, operand=Term):
    return [form(name, base, a=operand, b=operand) for name in names.split()]


class Type(Category): ...


class Statement(Category): ...


class Place(Term):
    """An assignable place."""


Num, Real, Text = form("Num", n=int), form("Real", n=float), form("Text", s=str)
Truth, Var, Zero = form("Truth", b=bool), form("Var", x=Name), form("Zero")
Add, Sub, Mul, Pow, Less, Then, App, Index, When = binary("Add Sub Mul Pow Less Then App Index When")
Neg, Bang = form("Neg", a=Term), form("Bang", a=Term)
If, Set = form("If", a=Term, b=Term, c=Term), form("Set", x=Name, a=Term)
Lam, Typed = form("Lam", x=Name, a=Term), form("Typed", x=Name, t=Type, a=Term)
Dot, Put = form("Dot", a=Term, x=Name), form("Put", a=Term, x=Name, b=Term)
Call, List = form("Call", a=Term, es=Seq[Term]), form("List", es=Seq[Term])
Match, As = form("Match", a=Term, xs=Seq[Name], es=Seq[Term]), form("As", a=Term, t=Type)
Int, Ref = form("Int", Type), form("Ref", Type, t=Type)
Arrow, Times = binary("Arrow Times", Type, Type)
Do, Store = form("Do", Statement, a=Term), form("Store", Statement, a=Term, b=Term)
Block = form("Block", Statement, ss=Seq[Statement])
IfThen, While, Repeated = (form(x, Statement, a=Term, s=Statement) for x in ("IfThen", "While", "Repeated"))
IfElse = form("IfElse", Statement, a=Term, s=Statement, t=Statement)
Assign, Declare = (
    form("Assign", Statement, x=Name, a=Term),
    form("Declare", Statement, xs=Seq[Name], s=Statement),
)
Program = form("Program", Category, ss=Seq[Statement])
Cell, Field = form("Cell", Place, x=Name), form("Field", Place, a=Term, x=Name)
Write = form("Write", p=Place, a=Term)
Proc, Lets = form("Proc", xs=Seq[Name], a=Term), form("Lets", xs=Seq[Name], es=Seq[Term], a=Term)
Recs = form("Recs", fs=Seq[Name], xss=Seq[Seq[Name]], es=Seq[Term], a=Term)

ATOMS = {Num: "<n>", Var: "<x>"}
ROUND = {Term: "( )"}
ML = InfixSyntax(
    ATOMS
    | {
        Real: "<n>",
        Text: "<s>",
        Truth: "<b>",
        List: "[{<es>}*(,)]",
        App: "<a> <b>",
        Bang: "!<a>",
        Neg: "-<a>",
    }
    | {
        Pow: "<a>^<b>",
        Mul: "<a> * <b>",
        Add: "<a> + <b>",
        Sub: "<a> - <b>",
        Less: "<a> <= <b>",
        Then: "<a>; <b>",
    }
    | {If: "if <a> then <b> else <c>", When: "if <a> then <b>", Set: "<x> := <a>", Dot: "<a>.<x>"}
    | {Typed: "λ<x>: <t>. <a>", Match: "match <a> with {<xs> -> <es>}+( | )", As: "<a> as <t>"}
    | {Int: "int", Ref: "<t> ref", Arrow: "<a> -> <b>", Times: "<a> × <b>"},
    precedence=[
        *(Bang, Dot, ("left", App), ("right", Pow), Neg, ("left", Mul), ("left", Add, Sub), ("none", Less)),
        *(Ref, ("left", Times), ("right", Arrow), As, Set, ("right", If, When), ("right", Then), Term),
    ],
    brackets={Term: ["( )", "begin end"], Type: "( )"},
    comments=["(* *)", "--"],
)
C = InfixSyntax(
    ATOMS
    | {
        Call: "<a>({<es>}*(,))",
        Index: "<a>[<b>]",
        Dot: "<a>.<x>",
        Bang: "<a>!",
        Neg: "-<a>",
        Mul: "<a> % <b>",
    }
    | {Sub: "<a> - <b>", If: "<a> ? <b> : <c>", Do: "<a>;", Store: "<a> = <b>;", Block: "{ {<ss>}* }"}
    | {IfThen: "if (<a>) <s>", IfElse: "if (<a>) <s> else <t>", While: "while (<a>) <s>", Program: "{<ss>}*"},
    start=Program,
    precedence=[(Call, Index, Dot, Bang), Neg, ("left", Mul), ("left", Sub), ("right", If), (IfThen, IfElse)],
    brackets=ROUND | {Statement: "begin end"},
    comments=["//", "/* */"],
    negatives=False,
)
LAMBDA = InfixSyntax(
    {Var: "<x>", Zero: "0", Lam: ["λ<x>.<a>", "\\<x>.<a>"], App: "<a> <b>"},
    precedence=[("left", App), Lam],
    brackets=ROUND,
)
PLACES = InfixSyntax(
    {Num: "<n>", Cell: "<x>", Field: "<a>.<x>", Write: "<p> := <a>", Add: "<a> + <b>"},
    precedence=[Field, ("left", Add), Write],
    brackets=ROUND,
)
BLOCKS = InfixSyntax(
    ATOMS | {Then: "<a>; <b>", List: "{ {<es>}+(;) }"}, precedence=[List, ("right", Then)], brackets=ROUND
)
OBJECTS = InfixSyntax(
    ATOMS
    | {Dot: "<a>.<x>", Put: "<a>.<x> := <b>", Set: "<x> := <a>", Index: "<a>[<b>]", If: "<a>[<b>] := <c>"}
    | {Call: "<a>({<es>}*(,))", Add: "<a> + <b>", List: "{ {<es>}+(;) }", Zero: "()", When: "(<a>, <b>)"},
    precedence=[(Dot, Index, Call), ("left", Add), ("right", Put, Set, If)],
    brackets=ROUND,
)
IREF = language("iref").syntax
OLD = {one.__name__: one for one in IREF.templates}
MULTI = IREF.extend(
    {
        Proc: "proc ({<xs>}*(,)) <a>",
        Call: "(<a> {<es>}*)",
        Lets: "let {<xs> = <es>}* in <a>",
        Recs: "letrec {<fs>({<xss>}*(,)) = <es>}* in <a>",
        Add: "+(<a>, <b>)",
    },
    drop=[OLD[name] for name in ("Proc", "Call", "Let", "Letrec")],
)
STATEMENTS = MULTI.extend(
    {
        Assign: "<x> = <a>",
        Do: "print <a>",
        Block: "{ {<ss>}*(;) }",
        IfElse: "if <a> <s> <t>",
        While: "while <a> <s>",
        Repeated: "do <s> while <a>",
        Declare: "var {<xs>}*(,); <s>",
    },
    start=Statement,
)
PLUS = IREF.extend({Add: "<a> + <b>"}, precedence=[("left", Add), Term], brackets=ROUND)
SCHEME = SExpressionSyntax(
    ATOMS
    | {Truth: "<b>", Call: "(<a> <es> ...)", Recs: "(letrec ([(<fs> <xss> ...) <es>] ...) <a>)"}
    | {Typed: "(λ [<x> : <t>] <a>)", Int: "int", Arrow: "(<a> -> <b>)", Do: "<a>", Block: "{seqn <ss> ...}"}
    | {While: "(while <a> <s>)"},
    start=Statement,
    booleans=("#t", "#f"),
    comments="/* */",
    names=r"[a-z]\w*",
)
SYNTAXES = {name: x for name, x in dict(globals()).items() if isinstance(x, InfixSyntax | SExpressionSyntax)}


def tree(term):
    return re.sub(r"(?:Var|Num|Const|Cell)\('?([\w-]+)'?\)|'", lambda found: found[1] or "", repr(term))


@pytest.mark.parametrize(
    ("syntax", "text", "read", "shown"),
    [
        (ML, "1 + 2 * 3 - 4", "Sub(Add(1, Mul(2, 3)), 4)", None),
        (ML, "((1) + 2) * begin 3 end", "Mul(Add(1, 2), 3)", "(1 + 2) * 3"),
        (ML, "a^b^c", "Pow(a, Pow(b, c))", None),
        (ML, "n-1 -2", "Sub(Sub(n, 1), 2)", "n - 1 - 2"),
        (ML, "n - -1", "Sub(n, -1)", None),
        (ML, "f (-1) (-x)", "App(App(f, -1), Neg(x))", None),
        (ML, "-(1)", "Neg(1)", "- 1"),
        (ML, "1 + if a then b else c + 2", "Add(1, If(a, b, Add(c, 2)))", None),
        (ML, "if a then if b then c else d", "When(a, If(b, c, d))", None),
        (ML, "if a then (if b then c) else d", "If(a, When(b, c), d)", None),
        (ML, "x := x + 1; !x.y", "Then(Set(x, Add(x, 1)), Dot(Bang(x), y))", None),
        (ML, "λf: int -> int ref. f 1", "Typed(f, Arrow(Int(), Ref(Int())), App(f, 1))", None),
        (
            ML,
            '[1.5, 1e3, "a", true] (* no *) -- more',
            "List([Real(1.5), Real(1000.0), Text(a), Truth(True)])",
            '[1.5, 1000.0, "a", true]',
        ),
        (
            ML,
            "match a with b -> (match c with d -> e) | f -> g",
            "Match(a, [b, f], [Match(c, [d], [e]), g])",
            None,
        ),
        (C, "", "Program([])", None),
        (
            C,
            "a[i].f(1, 2) = -1; /* no */",
            "Program([Store(Call(Dot(Index(a, i), f), [1, 2]), Neg(1))])",
            "a[i].f(1, 2) = -1;",
        ),
        (C, "if (a) { } else f();", "Program([IfElse(a, Block([]), Do(Call(f, [])))])", None),
        (LAMBDA, "(\\x.x x) λy.y 0", "App(Lam(x, App(x, x)), Lam(y, App(y, Zero())))", "(λx.x x) λy.y 0"),
        (OBJECTS, "a.b := c[1] := d + e.f", "Put(a, b, If(c, 1, Add(d, Dot(e, f))))", None),
        (PLACES, "a.b := c := 1 + d", "Write(Field(a, b), Write(c, Add(1, d)))", None),
        (
            MULTI,
            "letrec f(a, b) = (f) g() = 1 in (g -1)",
            "Recs([f, g], [[a, b], []], [Call(f, []), 1], Call(g, [-1]))",
            None,
        ),
        (
            STATEMENTS,
            "var a, b; { if a print b { }; do a = b while (a) }",
            "Declare([a, b], Block([IfElse(a, Do(b), Block([])), Repeated(Call(a, []), Assign(a, b))]))",
            None,
        ),
        (PLUS, "let a = x in a + (a + i)", "Let(a, x, Add(a, Add(a, i)))", None),
        (
            SCHEME,
            "'{seqn (f #t) int /* ) */}",
            "Block([Do(Call(f, [Truth(True)])), Do(int)])",
            "{seqn (f #t) int}",
        ),
        (SCHEME, "(letrec ([(f a b) 1] [(g) 2]) f)", "Do(Recs([f, g], [[a, b], []], [1, 2], f))", None),
    ],
)
def test_a_program_is_read_and_printed(syntax, text, read, shown):
    term = syntax.parse(text)
    assert (tree(term), syntax.show(term)) == (read, shown or text)


def invented(syntax, category, depth, rng):
    forms = [one for one in syntax.templates if belongs(one, category)]
    chosen = rng.choice(forms if depth > 0 else [min(forms, key=lambda x: len(operands(x)) + rng.random())])

    def filled(template):
        found = {}
        for item in template:
            if isinstance(item, Repeat):
                rows = [filled(item.items) for _ in range(rng.randint(item.minimum, 2) if depth > 0 else 0)]
                found |= {name: seq(row[name] for row in rows) for name in holes(item.items)}
            elif isinstance(item, Hole) and is_term_type(kind := written_type(chosen, item.field)):
                found[item.field] = invented(syntax, kind, depth - rng.randint(1, 2), rng)
            elif isinstance(item, Hole):
                numbers = [1, -2] if syntax.lexicon.negatives else [1]
                atoms = {Name: "xe", int: numbers, float: [0.5, -1e30], str: ["", "(*"], bool: [True, False]}
                found[item.field] = rng.choice(atoms[kind])
        return found

    return chosen(**filled(syntax.templates[chosen][0]))


def without_a_pair(text):
    opened = []
    for found in re.finditer(r"\(|\)|\bbegin\b|\bend\b", re.sub(r'"\(\*"', '"**"', text)):
        if found[0] in ("(", "begin"):
            opened.append(found)
        else:
            start = opened.pop()
            yield f"{text[: start.start()]} {text[start.end() : found.start()]} {text[found.end() :]}"


def reading(syntax, text):
    try:
        return syntax.parse(text)
    except ProgramError:
        return None


@pytest.mark.parametrize("name", SYNTAXES)
def test_a_printed_term_reads_back_and_needs_each_of_its_brackets(name):
    syntax, rng = SYNTAXES[name], random.Random(name)
    for _ in range(150):
        term = invented(syntax, syntax.start, 4, rng)
        text = syntax.show(term)
        assert reading(syntax, text) == term, text
        assert [less for less in without_a_pair(text) if reading(syntax, less) == term] == [], text


def test_any_table_of_precedence_gives_a_printer_that_reads_back():
    rng = random.Random(0)
    operators = {
        Add: "<a> + <b>",
        Sub: "<a> - <b>",
        App: "<a> <b>",
        Neg: "-<a>",
        Bang: "<a>!",
        Set: "<x> = <a>",
    }
    operators |= {If: "if <a> then <b> else <c>", When: "if <a> then <b>", Index: "<a>[<b>]"}
    for _ in range(12):
        forms, levels = rng.sample(list(operators), len(operators)), []
        while forms:
            levels.append((rng.choice(["left", "right", "none"]), *forms[: (n := rng.randint(1, 3))]))
            del forms[:n]
        syntax = InfixSyntax(ATOMS | operators, precedence=levels, brackets=ROUND)
        for _ in range(25):
            text = syntax.show(term := invented(syntax, Term, 4, rng))
            assert reading(syntax, text) == term, (levels, text)
            assert [less for less in without_a_pair(text) if reading(syntax, less) == term] == [], (
                levels,
                text,
            )


def test_a_syntax_that_has_been_used_can_be_sent_to_a_worker():
    text = "(a + b).c := 1"
    assert OBJECTS.show(OBJECTS.parse(text)) == text
    copy = cloudpickle.loads(cloudpickle.dumps(OBJECTS))
    assert copy.show(copy.parse(text)) == text


def test_a_term_of_any_category_is_printed():
    assert ML.show(Arrow(Arrow(Int(), Int()), Int())) == "(int -> int) -> int"
    assert C.show(Sub(Var("a"), Sub(Var("b"), Var("c")))) == "a - (b - c)"


def test_a_term_that_no_text_stands_for_still_shows_how_it_groups():
    syntax = InfixSyntax(ATOMS | {Sub: "<a> - <b>"}, precedence=[("left", Sub)])
    assert syntax.show(Sub(Num(1), Sub(Num(2), Num(3)))) == "1 - (2 - 3)"
    assert syntax.show(Sub(Zero(), Sub(Num(2), Zero()))) == "Zero() - (2 - Zero())"


@pytest.mark.parametrize("text", ["1" + " + 1" * 3000, "1" + "^1" * 3000, "(" * 2999 + "1^1" + ")^1" * 2999])
def test_a_deep_program_is_read_and_printed(text):
    term = ML.parse(text)
    assert (size(term), ML.show(term)) == (6001, text)


@pytest.mark.parametrize(
    ("syntax", "text", "message"),
    [
        (ML, "a <= b <= c", "`<=` does not associate here: add brackets"),
        (ML, "1 (* 2", "the `(*` opened at line 1, column 3 is never closed"),
        (ML, "λx: 1 + 2. x", "expected a type, found `1`, which starts an expression"),
        (ML, "1 + int", "expected an expression, found a type: `int`"),
        (C, "while (a) if (b;) c;", "expected an expression, found a statement: `b;`"),
        (STATEMENTS, "-(1, 2)", "expected a statement, found an expression: `-(1, 2)`"),
        (STATEMENTS, "a = print 1", "expected an expression, found a statement: `print 1`"),
        (STATEMENTS, "a = print", "expected an expression, found `print`, which starts a statement"),
        (PLACES, "1 := 2", "expected an assignable place, found an expression: `1`"),
        (SCHEME, "(f (while a b))", "expected an expression, found a statement: `(while a b)`"),
        (SCHEME, "(λ [a : 1] a)", "expected a type, found an expression: `1`"),
        (SCHEME, "A", "`A` is not an expression of this language"),
        (SCHEME, "a b", "a program is one statement, but `b` comes after it"),
    ],
)
def test_a_mistake_in_a_program_is_named(syntax, text, message):
    with pytest.raises(ProgramError) as caught:
        syntax.parse(text)
    assert (caught.value.kind, caught.value.message) == ("syntax", message)


@pytest.mark.parametrize(
    ("id", "spellings", "good", "bad"),
    [
        ("eref", {Cell: "@<x>", Write: "put(<p>, <a>)"}, "put(@a, @b)", "put(1, 2)"),
        ("bcfae", {Cell: "{at <x>}", Write: "{put <p> <a>}"}, "{put {at a} {at b}}", "{put 1 2}"),
    ],
)
def test_a_field_of_an_extension_takes_only_its_category(id, spellings, good, bad):
    syntax = language(id).syntax.extend(spellings)
    assert syntax.parse(good) == Write(Cell("a"), Cell("b"))
    with pytest.raises(ProgramError) as caught:
        syntax.parse(bad)
    assert caught.value.message == "expected an assignable place, found an expression: `1`"


@pytest.mark.parametrize("text", ["'{+ 1 2}", "`{+ 1 2}", " ; a test\n‘{+ 1 2}", "'3"])
def test_a_quote_before_a_pasted_program_is_skipped(text):
    assert language("bcfae").parse(text) == language("bcfae").parse(re.sub("['`‘]", "", text))


ARITHMETIC = InfixSyntax(
    ATOMS | {Add: "<a> + <b>", Mul: "<a> * <b>"}, precedence=[("left", Mul), ("left", Add)], brackets=ROUND
)


@pytest.mark.parametrize(
    ("precedence", "read"),
    [
        ([("left", Add, Sub)], "Add(Sub(Add(1, 2), Mul(3, 4)), 5)"),
        ([(Mul, Sub)], "Add(Add(1, Mul(Sub(2, 3), 4)), 5)"),
        ([("left", Sub), Mul], "Add(Add(1, Mul(Sub(2, 3), 4)), 5)"),
        ([Mul, ("left", Sub)], "Add(Add(1, Sub(2, Mul(3, 4))), 5)"),
        ([("left", Sub)], "Sub(Add(1, 2), Add(Mul(3, 4), 5))"),
        ([("left", Add), ("left", Mul, Sub)], "Mul(Sub(Add(1, 2), 3), Add(4, 5))"),
    ],
)
def test_an_extension_places_its_levels_among_the_old(precedence, read):
    assert (
        tree(ARITHMETIC.extend({Sub: "<a> - <b>"}, precedence=precedence).parse("1 + 2 - 3 * 4 + 5")) == read
    )


@pytest.mark.parametrize(
    ("spellings", "options", "said"),
    [
        ({Sub: "<a> - <b>"}, {}, ["a - b - c", "(a - b) - c", "a - (b - c)", '("left", Sub)']),
        (
            {Add: "<a> + <b>", Mul: "<a> * <b>"},
            {"precedence": [("left", Add)]},
            [
                "syntax of Mul",
                "is (a + b) * c",
                "or a + (b * c)",
                "precedence=[Add, Mul] gives the first reading",
            ],
        ),
        (
            {Add: "<a> + <b>", Lam: "fun <x> => <a>", Neg: "-<a>"},
            {"precedence": [("left", Add)]},
            ["Neg", "clashes with Add", "(- a) + b", "- (a + b)", "need a level too: Lam"],
        ),
        (
            {If: "if <a> then <b> else <c>", When: "if <a> then <b>"},
            {},
            ["if a then (if b then c) else d", "if a then (if b then c else d)", '("right", If, When)'],
        ),
        ({Add: "f(<a>, <b>)", List: "f({<es>}*(,))"}, {}, ["List", "Add", "f (a, b)", "drop=[...]"]),
        (
            {App: "<a> <b>", Call: "<a>({<es>}+(,))"},
            {"precedence": [Call, ("left", App)], "brackets": ROUND},
            ["the syntax of Call", "clashes with App", "a (b)"],
        ),
        (
            {Then: "<a>; <b>", List: "{ {<es>}+(;) }"},
            {"precedence": [("right", Then)]},
            ["{ a; b }", "precedence=[List, Then] gives the first reading."],
        ),
        ({List: "({<es>}*(,))"}, {"brackets": ROUND}, ["List", "the brackets of Term", "(a)"]),
        (
            {Index: "<a>[<b>]", form("Into", x=Name, a=Term, b=Term): "<x>[<a>] := <b>;"},
            {},
            ["look-ahead cannot tell Into from Var", "after `a`, `[`", "may well be unambiguous"],
        ),
        ({Sub: "<a> - <b>"}, {"precedence": ("left", Sub)}, ["a list of levels"]),
        ({Sub: "<a> - <b>"}, {"precedence": [("lift", Sub)]}, ['"left", "right" or "none"']),
        ({Sub: "<a> - <b>"}, {"precedence": [Sub, Sub]}, ["Sub is named twice"]),
        ({}, {"precedence": [Sub]}, ["Sub has a precedence, but no template"]),
        ({}, {"brackets": {Term: "("}}, ["the brackets of Term must be a pair"]),
        ({}, {"brackets": "()"}, ["maps each category"]),
        ({}, {"start": Statement}, ["a program is a statement, but no Statement has a template"]),
        ({}, {"start": "S"}, ["start must be"]),
        ({As: "<a> as <t>"}, {}, ["As.t takes a type, but no Type has a template"]),
        ({Sub: "<a> // <b>"}, {"comments": "//"}, ["`//` starts a comment"]),
        ({}, {"comments": [""]}, ["comments are like"]),
        ({}, {"names": "[a"}, ["must be a regular expression"]),
        ({}, {"names": "a*"}, ["needs a character"]),
        ({}, {"booleans": "tf"}, ["the words for true and false"]),
        ({form("Grid", rows=Seq[Seq[Term]]): "[{[{<rows>}*]}*]"}, {}, ["make the inner list a form"]),
    ],
)
def test_a_mistake_in_a_grammar_is_explained(spellings, options, said):
    with pytest.raises(DefinitionError) as caught:
        InfixSyntax(ATOMS | spellings, **options).parse("1")
    assert [part for part in said if part not in str(caught.value)] == []


def test_a_grammar_that_needs_all_of_lr1_is_accepted():
    one, other = form("One", Category, x=Name), form("Other", Category, x=Name)
    spellings = {one: "<x>", other: "<x>"}
    for before, kind, after in [("p", one, "r"), ("p", other, "s"), ("q", other, "r"), ("q", one, "s")]:
        spellings[form(before + after, a=kind)] = f"{before} <a> {after}"
    assert repr(InfixSyntax(spellings).parse("q a r")) == "qr(Other('a'))"


def test_a_repetition_that_overlaps_an_old_form_is_named_or_replaces_it():
    bcfae, spelling = language("bcfae").syntax, {List: "{seqn <es> ...+}"}
    with pytest.raises(DefinitionError, match=r"(?s)Seqn and List .*\{seqn a b\}.*drop=\[Seqn\]"):
        bcfae.extend(spelling)
    old = type(bcfae.parse("{seqn 1 2}"))
    assert type(bcfae.extend(spelling, drop=[old]).parse("{seqn 1 2}")) is List


def test_two_categories_that_are_written_as_each_other_are_refused():
    with pytest.raises(DefinitionError, match="each written as the other"):
        SExpressionSyntax(ATOMS | {Do: "<a>", form("Run", s=Statement): "<s>"})
