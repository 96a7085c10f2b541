"""`iref` with tagged exceptions, cleanups and transactions. Nothing is printed."""

from rhosigma import Abrupt, Label, Name, ProgramError, Term, Value, boolean, language, rule, value_of


# ruff: noqa: E701, E702
# fmt: off
class Thrown(Abrupt): pass
class Tagged(Value):  tag: str; payload: object

class Throw(Term):   tag: Label; operand: Term
class Catch(Term):   body: Term; tag: Label; name: Name; handler: Term
class Ensure(Term):  body: Term; cleanup: Term
class Atomic(Term):  body: Term; fallback: Term
class Assert(Term):  test: Term
class Recover(Term): body: Term; fallback: Term
# fmt: on


@rule
def throw(e: Throw, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    raise Thrown(Tagged(e.tag, v), σ1)


@rule(runs="body, handler?")
def catch(e: Catch, ρ, σ0):
    try:
        return (yield value_of(e.body, ρ, σ0))
    except Thrown as thrown:
        if thrown.value.tag != e.tag:
            raise
        l, σ1 = thrown.store.allocate(thrown.value.payload)
        return value_of(e.handler, ρ.bind(e.name, l), σ1)


@rule(sequential=True)
def ensure(e: Ensure, ρ, σ0):
    try:
        v, σ1 = yield value_of(e.body, ρ, σ0)
    except Thrown as thrown:
        _, σ2 = yield value_of(e.cleanup, ρ, thrown.store)
        raise thrown.at(σ2) from None
    _, σ2 = yield value_of(e.cleanup, ρ, σ1)
    return v, σ2


@rule(runs="body, fallback?", rollback="body")
def atomic(e: Atomic, ρ, σ0):
    try:
        return (yield value_of(e.body, ρ, σ0))
    except Thrown:
        return value_of(e.fallback, ρ, σ0)


@rule(name="assert")
def assert_(e: Assert, ρ, σ0):
    v, σ1 = yield value_of(e.test, ρ, σ0)
    if not boolean(v):
        raise ProgramError("assertion-failed")
    return 0, σ1


@rule(runs="body, fallback?")
def recover(e: Recover, ρ, σ0):
    try:
        return (yield value_of(e.body, ρ, σ0))
    except ProgramError as error:
        if error.kind != "assertion-failed":
            raise
        return value_of(e.fallback, ρ, error.store)


exceptions = language("iref").extend(
    "exceptions",
    syntax={
        Throw: "throw <tag>(<operand>)",
        Catch: "try <body> catch <tag>(<name>) <handler>",
        Ensure: "ensure(<body>, <cleanup>)",
        Atomic: "atomic <body> otherwise <fallback>",
        Assert: "assert(<test>)",
        Recover: "recover(<body>, <fallback>)",
    },
    rules=[throw, catch, ensure, atomic, assert_, recover],
)
