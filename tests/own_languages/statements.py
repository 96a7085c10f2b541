"""A small C: statements, functions, arrays, `break`, `continue`, `return` and output, in 25 rules."""

from rhosigma import (
    Abrupt,
    Block,
    Category,
    Cons,
    Empty,
    Env,
    InfixSyntax,
    Judgment,
    Kind,
    Language,
    Name,
    ProgramError,
    Seq,
    Term,
    Value,
    boolean,
    integer,
    rule,
    seq,
    value_of,
    values_of,
)


# ruff: noqa: E701, E702
# fmt: off
class Statement(Category): pass
class Program(Category):   body: Seq[Statement]

class Num(Term):      n: int
class Use(Term):      name: Name
class Minus(Term):    left: Term; right: Term
class Less(Term):     left: Term; right: Term
class And(Term):      left: Term; right: Term
class Call(Term):     function: Term; arguments: Seq[Term]
class NewArray(Term): length: Term
class Index(Term):    array: Term; index: Term

class Declare(Statement):  name: Name; value: Term
class Assign(Statement):   name: Name; value: Term
class Update(Statement):   array: Term; index: Term; value: Term
class Print(Statement):    value: Term
class Perform(Statement):  value: Term
class Scope(Statement):    body: Seq[Statement]
class If(Statement):       test: Term; yes: Statement; no: Statement
class While(Statement):    test: Term; body: Statement
class Break(Statement):    pass
class Continue(Statement): pass
class Return(Statement):   value: Term
class Define(Statement):   name: Name; params: Seq[Name]; body: Statement

class Function(Value): params: Seq[Name]; body: Statement; env: Env
class Array(Block):    length: int

class Broken(Abrupt):    error = "break-outside-a-loop"
class Continued(Abrupt): error = "continue-outside-a-loop"
class Returned(Abrupt):  error = "return-outside-a-function"
# fmt: on


run = Judgment("run", takes="p, ρ, σ", gives="σ′")
execute = Judgment("execute", takes="s, ρ, σ", gives="ρ′, σ′", notation="ρ ⊢ ⟨s, σ⟩ ⇓ ⟨ρ′, σ′⟩")
function, array = Kind(Function, error="not-a-function"), Kind(Array, error="not-an-array")


def cell(a, n):
    if not 0 <= integer(n) < array(a).length:
        raise ProgramError("bad-index", index=n)
    return a.start.plus(n)


@rule
def num(e: Num, ρ, σ):
    return e.n, σ


@rule
def use(e: Use, ρ, σ):
    return σ.read(ρ.lookup(e.name)), σ


@rule
def minus(e: Minus, ρ, σ0):
    a, σ1 = yield value_of(e.left, ρ, σ0)
    b, σ2 = yield value_of(e.right, ρ, σ1)
    return integer(a) - integer(b), σ2


@rule
def less(e: Less, ρ, σ0):
    a, σ1 = yield value_of(e.left, ρ, σ0)
    b, σ2 = yield value_of(e.right, ρ, σ1)
    return integer(a) < integer(b), σ2


@rule(runs="left, right?")
def and_(e: And, ρ, σ0):
    a, σ1 = yield value_of(e.left, ρ, σ0)
    if not boolean(a):
        return False, σ1
    b, σ2 = yield value_of(e.right, ρ, σ1)
    return boolean(b), σ2


@rule
def call(e: Call, ρ, σ0):
    f, σ1 = yield value_of(e.function, ρ, σ0)
    vs, σ2 = yield values_of(e.arguments, ρ, σ1)
    if len(function(f).params) != len(vs):
        raise ProgramError("wrong-arity")
    ls, σ3 = σ2.allocate_each(vs)
    try:
        _, σ4 = yield execute(f.body, f.env.bind_all(f.params, ls), σ3)
    except Returned as returned:
        return returned.value, returned.store
    return 0, σ4


@rule(of=values_of)
def no_arguments(es: Empty, ρ, σ):
    return seq([]), σ


@rule(of=values_of)
def arguments(es: Cons[Term], ρ, σ0):
    v, σ1 = yield value_of(es.first, ρ, σ0)
    vs, σ2 = yield values_of(es.rest, ρ, σ1)
    return Cons(v, vs), σ2


@rule
def new_array(e: NewArray, ρ, σ0):
    n, σ1 = yield value_of(e.length, ρ, σ0)
    start, σ2 = σ1.allocate_fill(integer(n), 0)
    return Array(start, n), σ2


@rule
def index(e: Index, ρ, σ0):
    a, σ1 = yield value_of(e.array, ρ, σ0)
    n, σ2 = yield value_of(e.index, ρ, σ1)
    return σ2.read(cell(a, n)), σ2


@rule(of=execute)
def declare(s: Declare, ρ, σ0):
    v, σ1 = yield value_of(s.value, ρ, σ0)
    l, σ2 = σ1.allocate(v)
    return ρ.bind(s.name, l), σ2


@rule(of=execute)
def assign(s: Assign, ρ, σ0):
    v, σ1 = yield value_of(s.value, ρ, σ0)
    return ρ, σ1.write(ρ.lookup(s.name), v)


@rule(of=execute)
def update(s: Update, ρ, σ0):
    a, σ1 = yield value_of(s.array, ρ, σ0)
    n, σ2 = yield value_of(s.index, ρ, σ1)
    v, σ3 = yield value_of(s.value, ρ, σ2)
    return ρ, σ3.write(cell(a, n), v)


@rule(of=execute, name="print")
def print_(s: Print, ρ, σ0):
    v, σ1 = yield value_of(s.value, ρ, σ0)
    return ρ, σ1.emit(v)


@rule(of=execute)
def perform(s: Perform, ρ, σ0):
    _, σ1 = yield value_of(s.value, ρ, σ0)
    return ρ, σ1


@rule(of=execute)
def scope(s: Scope, ρ, σ0):
    _, σ1 = yield execute(s.body, ρ, σ0)
    return ρ, σ1


@rule(of=execute)
def no_statements(ss: Empty, ρ, σ):
    return ρ, σ


@rule(of=execute, name="statements", sequential=True)
def in_turn(ss: Cons[Statement], ρ0, σ0):
    ρ1, σ1 = yield execute(ss.first, ρ0, σ0)
    return execute(ss.rest, ρ1, σ1)


@rule(of=execute, runs="test, yes | no")
def if_(s: If, ρ, σ0):
    v, σ1 = yield value_of(s.test, ρ, σ0)
    _, σ2 = yield execute(s.yes if boolean(v) else s.no, ρ, σ1)
    return ρ, σ2


@rule(of=execute, runs="test, body?, again?")
def while_(s: While, ρ, σ0):
    v, σ1 = yield value_of(s.test, ρ, σ0)
    if not boolean(v):
        return ρ, σ1
    try:
        _, σ2 = yield execute(s.body, ρ, σ1)
    except Broken as broken:
        return ρ, broken.store
    except Continued as continued:
        σ2 = continued.store
    return execute(s, ρ, σ2)


@rule(of=execute)
def break_(s: Break, ρ, σ):
    raise Broken(σ)


@rule(of=execute)
def continue_(s: Continue, ρ, σ):
    raise Continued(σ)


@rule(of=execute)
def return_(s: Return, ρ, σ0):
    v, σ1 = yield value_of(s.value, ρ, σ0)
    raise Returned(v, σ1)


@rule(of=execute, runs="")
def define(s: Define, ρ0, σ0):
    l, σ1 = σ0.allocate(0)
    ρ1 = ρ0.bind(s.name, l)
    return ρ1, σ1.write(l, Function(s.params, s.body, ρ1))


@rule(of=run)
def program(p: Program, ρ, σ0):
    _, σ1 = yield execute(p.body, ρ, σ0)
    return σ1


SYNTAX = InfixSyntax(
    {
        Num: "<n>",
        Use: "<name>",
        Minus: "<left> - <right>",
        Less: "<left> < <right>",
        And: "<left> && <right>",
        Call: "<function>({<arguments>}*(,))",
        NewArray: "array(<length>)",
        Index: "<array>[<index>]",
        Declare: "var <name> = <value>;",
        Assign: "<name> = <value>;",
        Update: "put <array> at <index> = <value>;",
        Print: "print <value>;",
        Perform: "<value>;",
        Scope: "{ {<body>}* }",
        If: "if (<test>) <yes> else <no>",
        While: "while (<test>) <body>",
        Break: "break;",
        Continue: "continue;",
        Return: "return <value>;",
        Define: "fun <name>({<params>}*(,)) <body>",
        Program: "{<body>}+",
    },
    start=Program,
    precedence=[(Call, Index), ("left", Minus), ("none", Less), ("left", And)],
    brackets={Term: "( )"},
    negatives=False,
)
EXPRESSIONS = [num, use, minus, less, and_, call, no_arguments, arguments, new_array, index]
SIMPLE = [declare, assign, update, print_, perform, scope, no_statements, in_turn]
CONTROL = [if_, while_, break_, continue_, return_, define, program]
statements = Language("statements", SYNTAX, [*EXPRESSIONS, *SIMPLE, *CONTROL], main=run)
