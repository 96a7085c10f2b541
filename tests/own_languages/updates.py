"""`effects` with rules that use the store more than once, or between their premises."""

from rhosigma import Term, integer, reference, rule, value_of
from tests.own_languages.effects import effects


class Swap(Term):
    a: Term
    b: Term


class Increment(Term):
    operand: Term


class Twice(Term):
    operand: Term


class AddTo(Term):
    target: Term
    amount: Term


@rule
def swap(e: Swap, ρ, σ0):
    a, σ1 = yield value_of(e.a, ρ, σ0)
    b, σ2 = yield value_of(e.b, ρ, σ1)
    return 0, σ2.write(reference(a), σ2.read(reference(b))).write(b, σ2.read(a))


@rule
def increment(e: Increment, ρ, σ0):
    l, σ1 = yield value_of(e.operand, ρ, σ0)
    return σ1.read(reference(l)), σ1.write(l, integer(σ1.read(l)) + 1)


@rule
def twice(e: Twice, ρ, σ):
    l, σ = yield value_of(e.operand, ρ, σ)
    for _ in range(2):
        σ = σ.write(reference(l), integer(σ.read(l)) + 1)
    return 0, σ


@rule
def add_to(e: AddTo, ρ, σ0):
    l, σ1 = yield value_of(e.target, ρ, σ0)
    old = σ1.read(reference(l))
    n, σ2 = yield value_of(e.amount, ρ, σ1)
    return 0, σ2.write(l, integer(old) + integer(n))


updates = effects.extend(
    "updates",
    syntax={
        Swap: "swap(<a>, <b>)",
        Increment: "inc(<operand>)",
        Twice: "twice(<operand>)",
        AddTo: "addto(<target>, <amount>)",
    },
    rules=[swap, increment, twice, add_to],
)
