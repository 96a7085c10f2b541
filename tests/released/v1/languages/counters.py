# counters.py
from rhosigma import Kind, Loc, Term, Value, integer, language, rule, value_of


class Counter(Value):
    noun = "counter"
    cell: Loc


counter = Kind(Counter, error="not-a-counter")


class NewCounter(Term):
    pass


class Tick(Term):
    operand: Term


@rule
def newcounter(e: NewCounter, ρ, σ0):
    l, σ1 = σ0.allocate(0)
    return Counter(l), σ1


@rule
def tick(e: Tick, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    l = counter(v).cell
    n = integer(σ1.read(l)) + 1
    return n, σ1.write(l, n)


counters = language("eref").extend(
    "counters", syntax={NewCounter: "newcounter()", Tick: "tick(<operand>)"}, rules=[newcounter, tick]
)
