"""Languages that the search was not written for. Tests load them by path, as a user's would be."""

from rhosigma.judgments.environment import Env
from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.judgment import value_of
from rhosigma.judgments.kinds import Kind, boolean, integer
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import Seq
from rhosigma.judgments.rules import rule
from rhosigma.judgments.store import new_store
from rhosigma.judgments.terms import Name, Term
from rhosigma.judgments.values import Loc, Value
from rhosigma.semantics.bcfae import BCFAE
from rhosigma.semantics.iref import IREF, location
from rhosigma.semantics.syntax.infix import InfixSyntax


class While(Term):
    test: Term
    body: Term


class Swap(Term):
    one: Name
    other: Name


class Total(Term):
    items: Seq[Term]


class Vault(Term):
    key: Term
    secret: Term


class Clamp(Term):
    low: Term
    high: Term
    value: Term


@rule(runs="test, body?, again?", sequential=True)
def while_(e: While, env, store):
    v, store = yield value_of(e.test, env, store)
    if not boolean(v):
        return 0, store
    _, store = yield value_of(e.body, env, store)
    return value_of(e, env, store)


@rule
def swap(e: Swap, env, s0):
    l1, s1 = location(e.one, env, s0)
    l2, s2 = location(e.other, env, s1)
    return 0, s2.write(l1, s2.read(l2)).write(l2, s2.read(l1))


@rule
def total(e: Total, env, store):
    result = 0
    for item in e.items:
        v, store = yield value_of(item, env, store)
        result = result + integer(v)
    return result, store


@rule(runs="key, secret?")
def vault(e: Vault, env, s0):
    key, s1 = yield value_of(e.key, env, s0)
    if integer(key) == 4711:
        return value_of(e.secret, env, s1)
    return 0, s1


def _number(term, env, store):
    v, store = yield value_of(term, env, store)
    return integer(v), store


@rule
def clamp(e: Clamp, env, store):
    low, store = yield from _number(e.low, env, store)
    high, store = yield from _number(e.high, env, store)
    value, store = yield from _number(e.value, env, store)
    return max(low, min(high, value)), store


LOOPS = IREF.extend(
    "loops",
    syntax={
        While: "while <test> do <body>",
        Swap: "swap <one> <other>",
        Total: "total({<items>}*(,))",
        Vault: "vault(<key>, <secret>)",
        Clamp: "clamp(<low>, <high>, <value>)",
    },
    rules=[while_, swap, total, vault, clamp],
)


class Stack(Value):
    top: Loc


class Link(Value):
    item: object
    below: object


stack = Kind(Stack, error="not-a-stack")


class NewStack(Term): ...


class Push(Term):
    stack: Term
    item: Term


class Pop(Term):
    stack: Term


class Either(Term):
    first: Term
    second: Term


@rule
def new_stack(e: NewStack, ρ, σ0):
    l, σ1 = σ0.allocate(0)
    return Stack(l), σ1


@rule
def push(e: Push, ρ, σ0):
    s, σ1 = yield value_of(e.stack, ρ, σ0)
    v, σ2 = yield value_of(e.item, ρ, σ1)
    top = stack(s).top
    return 0, σ2.write(top, Link(v, σ2.read(top)))


@rule
def pop(e: Pop, ρ, σ0):
    s, σ1 = yield value_of(e.stack, ρ, σ0)
    link = σ1.read(stack(s).top)
    if not isinstance(link, Link):
        raise ProgramError("empty-stack")
    return link.item, σ1.write(s.top, link.below)


@rule(runs="first, second?")
def either(e: Either, ρ, σ0):
    """Tracing cannot see `match`."""
    v, σ1 = yield value_of(e.first, ρ, σ0)
    match v:
        case 0:
            return value_of(e.second, ρ, σ1)
    return v, σ1


STACKS = Language(
    "stacks",
    type(BCFAE.syntax)(
        {
            **{
                type(BCFAE.parse(example)): template
                for example, template in {
                    "1": "<value>",
                    "a": "<name>",
                    "{- 1 1}": "{- <left> <right>}",
                    "{with {a 1} a}": "{with {<name> <bound>} <body>}",
                    "{fun {a} a}": "{fun {<param>} <body>}",
                    "{a a}": "{<operator> <operand>}",
                }.items()
            },
            NewStack: "{stack}",
            Push: "{push <stack> <item>}",
            Pop: "{pop <stack>}",
        }
    ),
    (*map(BCFAE.rule, ["num", "var", "sub", "with", "fun", "call", "apply-procedure"]), new_stack, push, pop),
)
UNTRACEABLE = BCFAE.extend("untraceable", syntax={Either: "{either <first> <second>}"}, rules=[either])


class Literal(Term):
    n: int


class Register(Term):
    name: Name


class Plus(Term):
    a: Term
    b: Term


class Load(Term):
    name: Name
    value: Term


class Then(Term):
    a: Term
    b: Term


@rule
def literal(e: Literal, ρ, σ):
    return e.n, σ


@rule
def register(e: Register, ρ, σ):
    return σ.read(ρ.lookup(e.name)), σ


@rule
def plus(e: Plus, ρ, σ0):
    a, σ1 = yield value_of(e.a, ρ, σ0)
    b, σ2 = yield value_of(e.b, ρ, σ1)
    return integer(a) + integer(b), σ2


@rule
def load(e: Load, ρ, σ0):
    v, σ1 = yield value_of(e.value, ρ, σ0)
    return v, σ1.write(ρ.lookup(e.name), v)


@rule(sequential=True)
def then(e: Then, ρ, σ0):
    _, σ1 = yield value_of(e.a, ρ, σ0)
    return value_of(e.b, ρ, σ1)


REGISTERS = Language(
    "registers",
    InfixSyntax(
        {
            Literal: "<n>",
            Register: "<name>",
            Plus: "add(<a>, <b>)",
            Load: "load <name> <value>",
            Then: "do <a> then <b>",
        }
    ),
    (literal, register, plus, load, then),
    env=Env({"acc": Loc(0), "tmp": Loc(1)}),
    store=new_store([0, 0]),
)
