"""`control` with variables in σ, a rollback, and a form of three independent operands."""

from rhosigma import Name, Term, rule, value_of
from tests.own_languages.control import Thrown, control


class Fetch(Term):
    name: Name


class Put(Term):
    name: Name
    operand: Term


class Attempt(Term):
    body: Term
    fallback: Term


class Three(Term):
    a: Term
    b: Term
    c: Term


@rule
def fetch(e: Fetch, ρ, σ):
    return σ.get(e.name, 0), σ


@rule
def put(e: Put, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    return 2, σ1.assign(e.name, v)


@rule(runs="body, fallback?", rollback="body")
def attempt(e: Attempt, ρ, σ0):
    try:
        return (yield value_of(e.body, ρ, σ0))
    except Thrown:
        return value_of(e.fallback, ρ, σ0)


@rule
def three(e: Three, ρ, σ0):
    _, σ1 = yield value_of(e.a, ρ, σ0)
    v, σ2 = yield value_of(e.b, ρ, σ1)
    _, σ3 = yield value_of(e.c, ρ, σ2)
    return v, σ3


effects = control.extend(
    "effects",
    syntax={Fetch: "get <name>", Put: "put <name> <operand>", Three: "three(<a>, <b>, <c>)"},
    rules=[fetch, put, three],
)
undoing = effects.extend("undoing", syntax={Attempt: "attempt(<body>, <fallback>)"}, rules=[attempt])
