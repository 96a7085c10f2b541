"""`iref` with a `while` loop. Try: rhosigma check examples/while_loop.py"""

from rhosigma import Term, boolean, language, rule, value_of


class While(Term):
    test: Term
    body: Term


@rule(runs="test, body?, again?", sequential=True)
def while_(e: While, ρ, σ0):
    """While the test holds, the body runs, and then the whole loop runs in the store that it leaves."""
    v, σ1 = yield value_of(e.test, ρ, σ0)
    if not boolean(v):
        return 0, σ1
    _, σ2 = yield value_of(e.body, ρ, σ1)
    return value_of(e, ρ, σ2)


loops = language("iref").extend("loops", syntax={While: "while <test> do <body>"}, rules=[while_])
