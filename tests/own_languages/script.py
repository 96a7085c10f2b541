"""Statements that print and can leave a loop, with small steps for their expressions."""

from rhosigma import (
    Abrupt,
    Category,
    InfixSyntax,
    Judgment,
    Language,
    Name,
    ProgramError,
    integer,
    rule,
)


class Expression(Category):
    """An expression."""


class Statement(Category):
    """A statement."""


class Num(Expression):
    n: int


class Var(Expression):
    name: Name


class Plus(Expression):
    left: Expression
    right: Expression


class Skip(Statement):
    pass


class Leave(Statement):
    pass


class Set(Statement):
    name: Name
    value: Expression


class Print(Statement):
    value: Expression


class Then(Statement):
    first: Statement
    second: Statement


class Loop(Statement):
    body: Statement


class Left(Abrupt):
    error = "leave-outside-a-loop"


value = Judgment("value", takes="a, σ", gives="n", notation="⟨a, σ⟩ ⇓ n")
execute = Judgment("execute", takes="s, σ", gives="σ′", notation="⟨s, σ⟩ ⇓ σ′")
step = Judgment("step", takes="s, σ", gives="s′, σ′", notation="⟨s, σ⟩ → ⟨s′, σ′⟩", final=(Skip, Num))
ok = Judgment("ok", takes="s, Δ", notation="Δ ⊢ s ok")


@rule(of=value)
def num(a: Num, σ):
    return a.n


@rule(of=value)
def var(a: Var, σ):
    if (n := σ.get(a.name)) is None:
        raise ProgramError("unassigned")
    return n


@rule(of=value)
def plus(a: Plus, σ):
    return integer((yield value(a.left, σ))) + integer((yield value(a.right, σ)))


@rule(of=execute)
def skip(s: Skip, σ):
    return σ


@rule(of=execute)
def leave(s: Leave, σ):
    raise Left(σ)


@rule(of=execute)
def set_(s: Set, σ):
    return σ.assign(s.name, (yield value(s.value, σ)))


@rule(of=execute)
def print_(s: Print, σ):
    return σ.emit((yield value(s.value, σ)))


@rule(of=execute)
def then(s: Then, σ0):
    σ1 = yield execute(s.first, σ0)
    return execute(s.second, σ1)


@rule(of=execute, runs="body, again?")
def loop(s: Loop, σ0):
    try:
        σ1 = yield execute(s.body, σ0)
    except Left as left:
        return left.store
    return execute(s, σ1)


@rule(of=step)
def s_plus(a: Plus, σ0):
    if not isinstance(a.left, Num):
        left, σ1 = yield step(a.left, σ0)
        return Plus(left, a.right), σ1
    if not isinstance(a.right, Num):
        right, σ1 = yield step(a.right, σ0)
        return Plus(a.left, right), σ1
    return Num(a.left.n + a.right.n), σ0


@rule(of=step)
def s_print(s: Print, σ0):
    if isinstance(s.value, Num):
        return Skip(), σ0.emit(s.value.n)
    a, σ1 = yield step(s.value, σ0)
    return Print(a), σ1


@rule(of=step)
def s_then(s: Then, σ0):
    if isinstance(s.first, Skip):
        return s.second, σ0
    first, σ1 = yield step(s.first, σ0)
    return Then(first, s.second), σ1


@rule(of=step)
def s_loop(s: Loop, σ):
    return Then(Then(s.body, Skip()), s), σ


@rule(of=ok)
def ok_skip(s: Skip, Δ):
    return None


@rule(of=ok)
def ok_leave(s: Leave, Δ):
    Δ.lookup("loop")


@rule(of=ok)
def ok_loop(s: Loop, Δ):
    return ok(s.body, Δ.bind("loop", 1))


SYNTAX = InfixSyntax(
    {
        Num: "<n>",
        Var: "<name>",
        Plus: "<left> + <right>",
        Skip: "skip",
        Leave: "leave",
        Set: "<name> := <value>",
        Print: "print <value>",
        Then: "<first>; <second>",
        Loop: "loop <body>",
    },
    start=Statement,
    precedence=[("left", Plus), Loop, ("right", Then)],
    brackets={Expression: "( )", Statement: "{ }"},
)
BIG = [num, var, plus, skip, leave, set_, print_, then, loop]
script = Language(
    "script", SYNTAX, [*BIG, s_plus, s_print, s_then, s_loop, ok_skip, ok_leave, ok_loop], main=execute
)
