"""The simply typed lambda calculus, with booleans and pairs. It has no store and no numbers."""

from rhosigma import (
    Category,
    Env,
    InfixSyntax,
    Judgment,
    Kind,
    Language,
    Name,
    ProgramError,
    Term,
    Value,
    Wording,
    boolean,
    rule,
)


# ruff: noqa: E701, E702
# fmt: off
class Type(Category): pass
class Bool(Type):     pass
class Arrow(Type):    domain: Type; range: Type
class Times(Type):    left: Type; right: Type

class Truth(Term): truth: bool
class Var(Term):   name: Name
class Lam(Term):   name: Name; domain: Type; body: Term
class App(Term):   function: Term; argument: Term
class If(Term):    test: Term; yes: Term; no: Term
class Pair(Term):  left: Term; right: Term
class Split(Term): left: Name; right: Name; pair: Term; body: Term
class As(Term):    term: Term; type: Type

class Closure(Value): name: Name; body: Term; env: Env
class Both(Value):    left: object; right: object
# fmt: on


evaluate = Judgment("evaluate", takes="e, ρ", gives="v", notation="ρ ⊢ e ⇓ v")
type_of = Judgment("type-of", takes="e, Γ", gives="τ", notation="Γ ⊢ e : τ")
closure, both = Kind(Closure, error="not-a-function"), Kind(Both, error="not-a-pair")


@rule(of=evaluate)
def truth(e: Truth, ρ):
    return e.truth


@rule(of=evaluate)
def var(e: Var, ρ):
    return ρ.lookup(e.name)


@rule(of=evaluate)
def lam(e: Lam, ρ):
    return Closure(e.name, e.body, ρ)


@rule(of=evaluate)
def app(e: App, ρ):
    f = closure((yield evaluate(e.function, ρ)))
    v = yield evaluate(e.argument, ρ)
    return evaluate(f.body, f.env.bind(f.name, v))


@rule(of=evaluate)
def if_(e: If, ρ):
    return evaluate(e.yes if boolean((yield evaluate(e.test, ρ))) else e.no, ρ)


@rule(of=evaluate)
def pair(e: Pair, ρ):
    return Both((yield evaluate(e.left, ρ)), (yield evaluate(e.right, ρ)))


@rule(of=evaluate)
def split(e: Split, ρ):
    v = both((yield evaluate(e.pair, ρ)))
    return evaluate(e.body, ρ.bind(e.left, v.left).bind(e.right, v.right))


@rule(of=evaluate)
def as_(e: As, ρ):
    return evaluate(e.term, ρ)


@rule(of=type_of)
def t_truth(e: Truth, Γ):
    return Bool()


@rule(of=type_of)
def t_var(e: Var, Γ):
    return Γ.lookup(e.name)


@rule(of=type_of)
def t_lam(e: Lam, Γ):
    return Arrow(e.domain, (yield type_of(e.body, Γ.bind(e.name, e.domain))))


@rule(of=type_of)
def t_app(e: App, Γ):
    τ1 = yield type_of(e.function, Γ)
    τ2 = yield type_of(e.argument, Γ)
    if not isinstance(τ1, Arrow) or τ1.domain != τ2:
        raise ProgramError("type-error")
    return τ1.range


@rule(of=type_of)
def t_if(e: If, Γ):
    if not isinstance((yield type_of(e.test, Γ)), Bool):
        raise ProgramError("type-error")
    τ1 = yield type_of(e.yes, Γ)
    τ2 = yield type_of(e.no, Γ)
    if τ1 != τ2:
        raise ProgramError("type-error")
    return τ1


@rule(of=type_of)
def t_pair(e: Pair, Γ):
    return Times((yield type_of(e.left, Γ)), (yield type_of(e.right, Γ)))


@rule(of=type_of)
def t_split(e: Split, Γ):
    τ = yield type_of(e.pair, Γ)
    if not isinstance(τ, Times) or e.left == e.right:
        raise ProgramError("type-error")
    return type_of(e.body, Γ.bind(e.left, τ.left).bind(e.right, τ.right))


@rule(of=type_of)
def t_as(e: As, Γ):
    if (yield type_of(e.term, Γ)) != e.type:
        raise ProgramError("type-error")
    return e.type


SYNTAX = InfixSyntax(
    {
        Bool: "bool",
        Arrow: "<domain> -> <range>",
        Times: "<left> * <right>",
        Truth: "<truth>",
        Var: "<name>",
        Lam: "fun <name> : <domain> . <body>",
        App: "<function> <argument>",
        If: "if <test> then <yes> else <no>",
        Pair: "[<left>, <right>]",
        Split: "let [<left>, <right>] = <pair> in <body>",
        As: "cast(<term> : <type>)",
    },
    precedence=[("left", Times), ("right", Arrow), ("left", App), (Lam, If, Split)],
    brackets={Term: "( )", Type: "( )"},
)
RUNNING = [truth, var, lam, app, if_, pair, split, as_]
TYPING = [t_truth, t_var, t_lam, t_app, t_if, t_pair, t_split, t_as]
WORDING = Wording(nouns={Both: "[{left}, {right}]"})
typed = Language("typed", SYNTAX, [*RUNNING, *TYPING], wording=WORDING, main=evaluate)
