"""A stack language: words take a stack and give one, with quotations, registers, output and `throw`."""

from rhosigma import (
    Abrupt,
    Category,
    Cons,
    Empty,
    InfixSyntax,
    Judgment,
    Kind,
    Language,
    Name,
    ProgramError,
    Seq,
    Value,
    integer,
    rule,
    seq,
)


# ruff: noqa: E701, E702
# fmt: off
class Word(Category):    pass
class Program(Category): words: Seq[Word]

class Push(Word):   n: int
class Quote(Word):  words: Seq[Word]
class Dup(Word):    pass
class Minus(Word):  pass
class Show(Word):   pass
class Apply(Word):  pass
class Save(Word):   name: Name
class Load(Word):   name: Name
class Choose(Word): yes: Seq[Word]; no: Seq[Word]
class Dip(Word):    words: Seq[Word]
class Throw(Word):  pass
class Catch(Word):  body: Seq[Word]; handler: Seq[Word]

class Code(Value):    words: Seq[Word]
class Thrown(Abrupt): pass
# fmt: on


does = Judgment("does", takes="w, s, σ", gives="s′, σ′", initial={"s": seq([])})
code = Kind(Code, error="not-a-quotation")


def top(s):
    if not s:
        raise ProgramError("empty-stack")
    return s.first, s.rest


@rule(of=does)
def program(p: Program, s, σ):
    return does(p.words, s, σ)


@rule(of=does)
def no_words(ws: Empty, s, σ):
    return s, σ


@rule(of=does, sequential=True)
def words(ws: Cons[Word], s0, σ0):
    s1, σ1 = yield does(ws.first, s0, σ0)
    return does(ws.rest, s1, σ1)


@rule(of=does)
def push(w: Push, s, σ):
    return Cons(w.n, s), σ


@rule(of=does, runs="")
def quote(w: Quote, s, σ):
    return Cons(Code(w.words), s), σ


@rule(of=does)
def dup(w: Dup, s, σ):
    return Cons(top(s)[0], s), σ


@rule(of=does)
def minus(w: Minus, s0, σ):
    b, s1 = top(s0)
    a, s2 = top(s1)
    return Cons(integer(a) - integer(b), s2), σ


@rule(of=does)
def show(w: Show, s0, σ):
    v, s1 = top(s0)
    return s1, σ.emit(v)


@rule(of=does)
def apply(w: Apply, s0, σ):
    v, s1 = top(s0)
    return does(code(v).words, s1, σ)


@rule(of=does)
def save(w: Save, s0, σ):
    v, s1 = top(s0)
    return s1, σ.assign(w.name, v)


@rule(of=does)
def load(w: Load, s, σ):
    return Cons(σ.get(w.name, 0), s), σ


@rule(of=does, runs="yes | no")
def choose(w: Choose, s0, σ):
    v, s1 = top(s0)
    return does(w.yes if integer(v) != 0 else w.no, s1, σ)


@rule(of=does)
def dip(w: Dip, s0, σ0):
    v, s1 = top(s0)
    s2, σ1 = yield does(w.words, s1, σ0)
    return Cons(v, s2), σ1


@rule(of=does)
def throw(w: Throw, s, σ):
    raise Thrown(top(s)[0], σ)


@rule(of=does, runs="body, handler?")
def catch(w: Catch, s, σ0):
    try:
        return (yield does(w.body, s, σ0))
    except Thrown as thrown:
        return does(w.handler, Cons(thrown.value, s), thrown.store)


SYNTAX = InfixSyntax(
    {
        Program: "{<words>}+",
        Push: "<n>",
        Quote: "[ {<words>}* ]",
        Dup: "dup",
        Minus: "sub",
        Show: "show",
        Apply: "apply",
        Save: "save <name>",
        Load: "load <name>",
        Choose: "if {<yes>}* else {<no>}* then",
        Dip: "dip ( {<words>}* )",
        Throw: "throw",
        Catch: "try {<body>}* catch {<handler>}* end",
    },
    start=Program,
)
RULES = [
    program,
    no_words,
    words,
    push,
    quote,
    dup,
    minus,
    show,
    apply,
    save,
    load,
    choose,
    dip,
    throw,
    catch,
]
stacks = Language("stacks", SYNTAX, RULES, main=does)
