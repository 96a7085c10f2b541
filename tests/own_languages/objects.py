"""Objects with one field and one method each, which delegate to a parent. S-expressions, with no `let`."""

from rhosigma import (
    Env,
    Judgment,
    Kind,
    Label,
    Language,
    Loc,
    Name,
    ProgramError,
    SExpressionSyntax,
    Term,
    Value,
    integer,
    rule,
    value_of,
)


# ruff: noqa: E701, E702
# fmt: off
class Num(Term):    n: int
class Id(Term):     name: Name
class Plus(Term):   left: Term; right: Term
class Do(Term):     first: Term; second: Term
class Root(Term):   pass
class Extend(Term): parent: Term; field: Label; first: Term; method: Label; param: Name; body: Term
class Get(Term):    target: Term; field: Label
class Put(Term):    target: Term; field: Label; value: Term
class Send(Term):   target: Term; method: Label; argument: Term

class Base(Value):   pass
class Object(Value): parent: Value; field: str; cell: Loc; method: str; param: Name; body: Term; env: Env
# fmt: on


thing = Kind(Object, Base, error="not-an-object", name="object")
cell_of, holder_of = Judgment("cell-of"), Judgment("holder-of")


@rule
def num(e: Num, ρ, σ):
    return e.n, σ


@rule
def identifier(e: Id, ρ, σ):
    return ρ.lookup(e.name), σ


@rule
def plus(e: Plus, ρ, σ0):
    a, σ1 = yield value_of(e.left, ρ, σ0)
    b, σ2 = yield value_of(e.right, ρ, σ1)
    return integer(a) + integer(b), σ2


@rule(sequential=True)
def do(e: Do, ρ, σ0):
    _, σ1 = yield value_of(e.first, ρ, σ0)
    return value_of(e.second, ρ, σ1)


@rule
def root(e: Root, ρ, σ):
    return Base(), σ


@rule(runs="parent, first")
def extend(e: Extend, ρ, σ0):
    parent, σ1 = yield value_of(e.parent, ρ, σ0)
    thing(parent)
    v, σ2 = yield value_of(e.first, ρ, σ1)
    l, σ3 = σ2.allocate(v)
    return Object(parent, e.field, l, e.method, e.param, e.body, ρ), σ3


@rule(of=cell_of)
def own_cell(o: Object, field, σ):
    return (o.cell, σ) if o.field == field else cell_of(o.parent, field, σ)


@rule(of=cell_of)
def no_cell(o: Base, field, σ):
    raise ProgramError("no-such-field", name=field)


@rule(of=holder_of)
def own_method(o: Object, method, σ):
    return (o, σ) if o.method == method else holder_of(o.parent, method, σ)


@rule(of=holder_of)
def no_method(o: Base, method, σ):
    raise ProgramError("no-such-method")


@rule
def get(e: Get, ρ, σ0):
    o, σ1 = yield value_of(e.target, ρ, σ0)
    l, σ2 = yield cell_of(thing(o), e.field, σ1)
    return σ2.read(l), σ2


@rule
def put(e: Put, ρ, σ0):
    o, σ1 = yield value_of(e.target, ρ, σ0)
    v, σ2 = yield value_of(e.value, ρ, σ1)
    l, σ3 = yield cell_of(thing(o), e.field, σ2)
    return o, σ3.write(l, v)


@rule
def send(e: Send, ρ, σ0):
    o, σ1 = yield value_of(e.target, ρ, σ0)
    v, σ2 = yield value_of(e.argument, ρ, σ1)
    holder, σ3 = yield holder_of(thing(o), e.method, σ2)
    return value_of(holder.body, holder.env.bind("self", o).bind(holder.param, v), σ3)


SYNTAX = SExpressionSyntax(
    {
        Num: "<n>",
        Id: "<name>",
        Plus: "(+ <left> <right>)",
        Do: "(do <first> <second>)",
        Root: "(root)",
        Extend: "(extend <parent> [<field> <first>] [(<method> <param>) <body>])",
        Get: "(get <target> <field>)",
        Put: "(put <target> <field> <value>)",
        Send: "(send <target> <method> <argument>)",
    }
)
RULES = [num, identifier, plus, do, root, extend, own_cell, no_cell, own_method, no_method, get, put, send]
objects = Language("objects", SYNTAX, RULES)
