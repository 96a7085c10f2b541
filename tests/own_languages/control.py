"""`eref` with output, exceptions and a loop that can be left."""

from rhosigma import Abrupt, Name, ProgramError, Term, boolean, language, rule, value_of


class Thrown(Abrupt):
    pass


class Broken(Abrupt):
    error = "break-outside-a-loop"


class Print(Term):
    operand: Term


class Raise(Term):
    operand: Term


class Try(Term):
    body: Term
    name: Name
    handler: Term


class Finally(Term):
    body: Term
    cleanup: Term


class OrElse(Term):
    body: Term
    fallback: Term


class While(Term):
    test: Term
    body: Term


class Break(Term):
    pass


@rule(name="print")
def print_(e: Print, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    return 1, σ1.emit(v)


@rule(name="raise")
def raise_(e: Raise, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    raise Thrown(v, σ1)


@rule(name="try", runs="body, handler?")
def try_(e: Try, ρ, σ0):
    try:
        return (yield value_of(e.body, ρ, σ0))
    except Thrown as thrown:
        return value_of(e.handler, ρ.bind(e.name, thrown.value), thrown.store)


@rule(name="finally", sequential=True)
def finally_(e: Finally, ρ, σ0):
    try:
        v, σ1 = yield value_of(e.body, ρ, σ0)
    except (Abrupt, ProgramError) as exit:
        _, σ2 = yield value_of(e.cleanup, ρ, exit.store)
        raise exit.at(σ2) from None
    _, σ2 = yield value_of(e.cleanup, ρ, σ1)
    return v, σ2


@rule(runs="body, fallback?")
def or_else(e: OrElse, ρ, σ0):
    try:
        return (yield value_of(e.body, ρ, σ0))
    except ProgramError as error:
        if error.kind == "unbound-identifier":
            raise
        return value_of(e.fallback, ρ, error.store)


@rule(name="while", runs="test, body?, again?")
def while_(e: While, ρ, σ0):
    v, σ1 = yield value_of(e.test, ρ, σ0)
    if not boolean(v):
        return 0, σ1
    try:
        _, σ2 = yield value_of(e.body, ρ, σ1)
    except Broken as broken:
        return 0, broken.store
    return value_of(e, ρ, σ2)


@rule(name="break")
def break_(e: Break, ρ, σ):
    raise Broken(σ)


control = language("eref").extend(
    "control",
    syntax={
        Print: "print(<operand>)",
        Raise: "raise <operand>",
        Try: "try <body> catch (<name>) <handler>",
        Finally: "protect(<body>, <cleanup>)",
        OrElse: "orelse(<body>, <fallback>)",
        While: "while <test> do <body>",
        Break: "break",
    },
    rules=[print_, raise_, try_, finally_, or_else, while_, break_],
)
