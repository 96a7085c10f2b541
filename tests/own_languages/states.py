"""Commands whose state is a table that they take and give. There is no store, and names are capitals."""

from rhosigma import Category, InfixSyntax, Judgment, Language, Name, ProgramError, rule


# ruff: noqa: E701, E702
# fmt: off
class Sum(Category):     pass
class Command(Category): pass

class Num(Sum):        n: int
class Var(Sum):        name: Name
class Minus(Sum):      left: Sum; right: Sum
class Over(Sum):       left: Sum; right: Sum
class New(Command):    name: Name; value: Sum
class Assign(Command): name: Name; value: Sum
class Then(Command):   first: Command; second: Command
class When(Command):   test: Sum; yes: Command; no: Command
class Loop(Command):   test: Sum; body: Command
class Local(Command):  name: Name; value: Sum; body: Command
# fmt: on


worth = Judgment("worth", takes="a, s", gives="n", notation="⟨a, s⟩ ⇓ n")
leaves = Judgment("leaves", takes="c, s", gives="s′", notation="⟨c, s⟩ ⇓ s′")


@rule(of=worth)
def num(a: Num, s):
    return a.n


@rule(of=worth)
def var(a: Var, s):
    return s.lookup(a.name)


@rule(of=worth)
def minus(a: Minus, s):
    return (yield worth(a.left, s)) - (yield worth(a.right, s))


@rule(of=worth)
def over(a: Over, s):
    m, n = (yield worth(a.left, s)), (yield worth(a.right, s))
    if n == 0:
        raise ProgramError("division-by-zero")
    return m // n


@rule(of=leaves)
def new(c: New, s):
    if s.has(c.name):
        raise ProgramError("declared-twice")
    return s.bind(c.name, (yield worth(c.value, s)))


@rule(of=leaves)
def assign(c: Assign, s):
    if not s.has(c.name):
        raise ProgramError("undeclared")
    return s.bind(c.name, (yield worth(c.value, s)))


@rule(of=leaves)
def then(c: Then, s0):
    s1 = yield leaves(c.first, s0)
    return leaves(c.second, s1)


@rule(of=leaves)
def when(c: When, s):
    return leaves(c.yes if (yield worth(c.test, s)) > 0 else c.no, s)


@rule(of=leaves)
def loop(c: Loop, s0):
    if (yield worth(c.test, s0)) <= 0:
        return s0
    s1 = yield leaves(c.body, s0)
    return leaves(c, s1)


@rule(of=leaves)
def local(c: Local, s0):
    old = s0.lookup(c.name)
    s1 = yield leaves(c.body, s0.bind(c.name, (yield worth(c.value, s0))))
    return s1.bind(c.name, old)


SYNTAX = InfixSyntax(
    {
        Num: "<n>",
        Var: "<name>",
        Minus: "<left> - <right>",
        Over: "<left> / <right>",
        New: "new <name> := <value>",
        Assign: "<name> := <value>",
        Then: "<first>; <second>",
        When: "if <test> then <yes> else <no> fi",
        Loop: "while <test> do <body> od",
        Local: "with <name> := <value> do <body> od",
    },
    start=Command,
    precedence=[("left", Over), ("left", Minus), ("right", Then)],
    brackets={Sum: "( )", Command: "begin end"},
    names=r"[A-Z]\w*",
)
states = Language(
    "states", SYNTAX, [num, var, minus, over, new, assign, then, when, loop, local], main=leaves
)
