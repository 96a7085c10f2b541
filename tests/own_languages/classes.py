"""Classes with fields and methods, declared before one expression. Methods have statements; nothing is printed."""

from rhosigma import (
    Abrupt,
    Category,
    Cons,
    Empty,
    Env,
    InfixSyntax,
    Judgment,
    Kind,
    Label,
    Language,
    Loc,
    Name,
    ProgramError,
    Seq,
    Term,
    Value,
    integer,
    rule,
    value_of,
)


# ruff: noqa: E701, E702
# fmt: off
class Statement(Category): pass
class Class(Category):     name: Name; method: Label; param: Name; body: Seq[Statement]
class Program(Category):   classes: Seq[Class]; result: Term

class Num(Term):   n: int
class Use(Term):   name: Name
class This(Term):  pass
class Plus(Term):  left: Term; right: Term
class New(Term):   name: Name; first: Term
class Field(Term): target: Term
class Call(Term):  target: Term; method: Label; argument: Term
class Let(Term):   name: Name; bound: Term; body: Term

class Store(Statement):  target: Term; value: Term
class Unless(Statement): test: Term; body: Seq[Statement]
class Return(Statement): value: Term

class Blueprint(Value): method: str; param: Name; body: Seq[Statement]; env: Env
class Instance(Value):  blueprint: Blueprint; cell: Loc
class Returned(Abrupt): pass
# fmt: on


declares = Judgment("declares", takes="d, ρ", gives="ρ′")
execute = Judgment("execute", takes="s, ρ, σ", gives="σ′")
blueprint, instance = Kind(Blueprint, error="not-a-class"), Kind(Instance, error="not-an-object")


@rule(runs="result")
def program(p: Program, ρ0, σ):
    ρ1 = yield declares(p.classes, ρ0)
    return value_of(p.result, ρ1, σ)


@rule(of=declares)
def no_classes(ds: Empty, ρ):
    return ρ


@rule(of=declares, name="classes")
def some_classes(ds: Cons[Class], ρ0):
    ρ1 = yield declares(ds.first, ρ0)
    return declares(ds.rest, ρ1)


@rule(of=declares)
def class_(d: Class, ρ):
    if ρ.has(d.name):
        raise ProgramError("declared-twice")
    return ρ.bind(d.name, Blueprint(d.method, d.param, d.body, ρ))


@rule
def num(e: Num, ρ, σ):
    return e.n, σ


@rule
def use(e: Use, ρ, σ):
    return ρ.lookup(e.name), σ


@rule
def this(e: This, ρ, σ):
    return ρ.lookup("this"), σ


@rule
def plus(e: Plus, ρ, σ0):
    a, σ1 = yield value_of(e.left, ρ, σ0)
    b, σ2 = yield value_of(e.right, ρ, σ1)
    return integer(a) + integer(b), σ2


@rule
def new(e: New, ρ, σ0):
    made = blueprint(ρ.lookup(e.name))
    v, σ1 = yield value_of(e.first, ρ, σ0)
    l, σ2 = σ1.allocate(v)
    return Instance(made, l), σ2


@rule
def field(e: Field, ρ, σ0):
    o, σ1 = yield value_of(e.target, ρ, σ0)
    return σ1.read(instance(o).cell), σ1


@rule
def call(e: Call, ρ, σ0):
    o, σ1 = yield value_of(e.target, ρ, σ0)
    made = instance(o).blueprint
    if made.method != e.method:
        raise ProgramError("no-such-method")
    v, σ2 = yield value_of(e.argument, ρ, σ1)
    try:
        σ3 = yield execute(made.body, made.env.bind("this", o).bind(made.param, v), σ2)
    except Returned as returned:
        return returned.value, returned.store
    return o, σ3


@rule
def let(e: Let, ρ, σ0):
    v, σ1 = yield value_of(e.bound, ρ, σ0)
    return value_of(e.body, ρ.bind(e.name, v), σ1)


@rule(of=execute)
def nothing(ss: Empty, ρ, σ):
    return σ


@rule(of=execute, sequential=True)
def in_turn(ss: Cons[Statement], ρ, σ0):
    σ1 = yield execute(ss.first, ρ, σ0)
    return execute(ss.rest, ρ, σ1)


@rule(of=execute)
def store(s: Store, ρ, σ0):
    o, σ1 = yield value_of(s.target, ρ, σ0)
    v, σ2 = yield value_of(s.value, ρ, σ1)
    return σ2.write(instance(o).cell, v)


@rule(of=execute, runs="test, body?")
def unless(s: Unless, ρ, σ0):
    v, σ1 = yield value_of(s.test, ρ, σ0)
    return execute(s.body, ρ, σ1) if integer(v) == 0 else σ1


@rule(of=execute)
def return_(s: Return, ρ, σ0):
    v, σ1 = yield value_of(s.value, ρ, σ0)
    raise Returned(v, σ1)


SYNTAX = InfixSyntax(
    {
        Program: "{<classes>}* main <result>",
        Class: "class <name> def <method>(<param>) {<body>}* end",
        Num: "<n>",
        Use: "<name>",
        This: "this",
        Plus: "<left> + <right>",
        New: "new <name>(<first>)",
        Field: "<target>.value",
        Call: "<target>.<method>(<argument>)",
        Let: "let <name> = <bound> in <body>",
        Store: "set <target> to <value>;",
        Unless: "unless <test> do {<body>}* end",
        Return: "return <value>;",
    },
    start=Program,
    precedence=[(Field, Call), ("left", Plus), Let],
    brackets={Term: "( )"},
)
DECLARING = [program, no_classes, some_classes, class_]
EXPRESSIONS = [num, use, this, plus, new, field, call, let]
classes = Language("classes", SYNTAX, [*DECLARING, *EXPRESSIONS, nothing, in_turn, store, unless, return_])
