"""Expressions with loops, from nothing. `let` makes a constant and `var` a variable; nothing is printed."""

from rhosigma import InfixSyntax, Language, Loc, Name, ProgramError, Term, boolean, integer, rule, value_of


# ruff: noqa: E701, E702
# fmt: off
class Num(Term):    n: int
class Use(Term):    name: Name
class Plus(Term):   left: Term; right: Term
class Less(Term):   left: Term; right: Term
class Then(Term):   first: Term; second: Term
class Let(Term):    name: Name; bound: Term; body: Term
class Var(Term):    name: Name; bound: Term; body: Term
class Set(Term):    name: Name; value: Term
class If(Term):     test: Term; yes: Term; no: Term
class While(Term):  test: Term; body: Term
class Repeat(Term): body: Term; test: Term
class For(Term):    name: Name; low: Term; high: Term; body: Term
# fmt: on


@rule
def num(e: Num, ρ, σ):
    return e.n, σ


@rule
def use(e: Use, ρ, σ):
    d = ρ.lookup(e.name)
    return (σ.read(d) if isinstance(d, Loc) else d), σ


@rule
def plus(e: Plus, ρ, σ0):
    a, σ1 = yield value_of(e.left, ρ, σ0)
    b, σ2 = yield value_of(e.right, ρ, σ1)
    return integer(a) + integer(b), σ2


@rule
def less(e: Less, ρ, σ0):
    a, σ1 = yield value_of(e.left, ρ, σ0)
    b, σ2 = yield value_of(e.right, ρ, σ1)
    return integer(a) < integer(b), σ2


@rule(sequential=True)
def then(e: Then, ρ, σ0):
    _, σ1 = yield value_of(e.first, ρ, σ0)
    return value_of(e.second, ρ, σ1)


@rule
def let(e: Let, ρ, σ0):
    v, σ1 = yield value_of(e.bound, ρ, σ0)
    return value_of(e.body, ρ.bind(e.name, v), σ1)


@rule
def var(e: Var, ρ, σ0):
    v, σ1 = yield value_of(e.bound, ρ, σ0)
    l, σ2 = σ1.allocate(v)
    return value_of(e.body, ρ.bind(e.name, l), σ2)


@rule
def set_(e: Set, ρ, σ0):
    l = ρ.lookup(e.name)
    if not isinstance(l, Loc):
        raise ProgramError("constant")
    v, σ1 = yield value_of(e.value, ρ, σ0)
    return v, σ1.write(l, v)


@rule(runs="test, yes | no")
def if_(e: If, ρ, σ0):
    v, σ1 = yield value_of(e.test, ρ, σ0)
    return value_of(e.yes if boolean(v) else e.no, ρ, σ1)


@rule(runs="test, body?, again?")
def while_(e: While, ρ, σ0):
    v, σ1 = yield value_of(e.test, ρ, σ0)
    if not boolean(v):
        return 0, σ1
    _, σ2 = yield value_of(e.body, ρ, σ1)
    return value_of(e, ρ, σ2)


@rule(runs="body, test, again?")
def repeat(e: Repeat, ρ, σ0):
    v, σ1 = yield value_of(e.body, ρ, σ0)
    done, σ2 = yield value_of(e.test, ρ, σ1)
    if boolean(done):
        return v, σ2
    return value_of(e, ρ, σ2)


@rule(runs="low, high, body*")
def for_(e: For, ρ, σ):
    low, σ = yield value_of(e.low, ρ, σ)
    high, σ = yield value_of(e.high, ρ, σ)
    for n in range(integer(low), integer(high)):
        _, σ = yield value_of(e.body, ρ.bind(e.name, n), σ)
    return 0, σ


SYNTAX = InfixSyntax(
    {
        Num: "<n>",
        Use: "<name>",
        Plus: "<left> + <right>",
        Less: "<left> < <right>",
        Then: "<first>; <second>",
        Let: "let <name> = <bound> in <body> end",
        Var: "var <name> = <bound> in <body> end",
        Set: "<name> := <value>",
        If: "if <test> then <yes> else <no> end",
        While: "while <test> do <body> end",
        Repeat: "repeat <body> until <test> end",
        For: "for <name> from <low> below <high> do <body> end",
    },
    precedence=[("left", Plus), ("none", Less), Set, ("right", Then)],
    brackets={Term: "( )"},
)
loops = Language("loops", SYNTAX, [num, use, plus, less, then, let, var, set_, if_, while_, repeat, for_])
