"""Counters by name, with a judgment of each shape: no store, a store that is only read, commands, and small steps."""

from rhosigma import Judgment, Language, Name, ProgramError, Term, rule
from rhosigma.semantics.syntax.infix import InfixSyntax


class Amount(Term):
    pass


class Num(Amount):
    n: int


class Get(Amount):
    name: Name


class Command(Term):
    pass


class Skip(Command):
    pass


class Add(Command):
    name: Name
    amount: Amount


class Both(Command):
    first: Command
    second: Command


amount = Judgment("amount", takes="a, σ", gives="n", notation="⟨a, σ⟩ ⇓ n")
execute = Judgment("execute", takes="c, σ", gives="σ′", notation="⟨c, σ⟩ ⇓ σ′")
step = Judgment("step", takes="c, σ", gives="c′, σ′", notation="⟨c, σ⟩ → ⟨c′, σ′⟩", final=Skip)
scoped = Judgment("scoped", takes="c, Γ, n", gives="Γ′, n′", initial={"n": 0})


@rule(of=amount)
def num(a: Num, σ):
    return a.n


@rule(of=amount)
def get(a: Get, σ):
    return σ.get(a.name, 0)


@rule(of=execute)
def skip(c: Skip, σ):
    return σ


@rule(of=execute)
def add(c: Add, σ):
    n = yield amount(c.amount, σ)
    return σ.assign(c.name, σ.get(c.name, 0) + n)


@rule(of=execute)
def both(c: Both, σ0):
    σ1 = yield execute(c.first, σ0)
    return execute(c.second, σ1)


@rule(of=step)
def add_step(c: Add, σ0):
    σ1 = yield execute(c, σ0)
    return Skip(), σ1


@rule(of=step)
def both_step(c: Both, σ0):
    if isinstance(c.first, Skip):
        return c.second, σ0
    first, σ1 = yield step(c.first, σ0)
    return Both(first, c.second), σ1


@rule(of=scoped)
def skip_scoped(c: Skip, Γ, n):
    return Γ, n


@rule(of=scoped)
def add_scoped(c: Add, Γ, n):
    if isinstance(c.amount, Get) and not Γ.has(c.amount.name):
        raise ProgramError("used-before-set")
    return Γ.bind(c.name, n), n + 1


@rule(of=scoped)
def both_scoped(c: Both, Γ0, n0):
    Γ1, n1 = yield scoped(c.first, Γ0, n0)
    return scoped(c.second, Γ1, n1)


SYNTAX = {
    Num: "<n>",
    Get: "<name>",
    Skip: "skip",
    Add: "add <name> <amount>",
    Both: "both(<first>, <second>)",
}
tally = Language(
    "tally",
    InfixSyntax(SYNTAX),
    [num, get, skip, add, both, add_step, both_step, skip_scoped, add_scoped, both_scoped],
    main=execute,
)
