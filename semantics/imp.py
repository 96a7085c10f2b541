"""IMP, from Winskel's *The Formal Semantics of Programming Languages*: commands over a state of integer variables."""

from typing import Any

from rhosigma.judgments.judgment import Judgment
from rhosigma.judgments.language import Language
from rhosigma.judgments.rules import rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Category, Name
from rhosigma.judgments.wording import Wording
from rhosigma.semantics.syntax.infix import InfixSyntax


# ruff: noqa: E701, E702 (a form takes one line, as in a grammar)
# fmt: off
class Aexp(Category):    """An arithmetic expression."""
class Bexp(Category):    """A boolean expression."""
class Command(Category): """A command."""

class Num(Aexp):         value: int
class Var(Aexp):         name: Name
class Add(Aexp):         left: Aexp; right: Aexp
class Sub(Aexp):         left: Aexp; right: Aexp
class Mul(Aexp):         left: Aexp; right: Aexp
class Truth(Bexp):       value: bool
class Equal(Bexp):       left: Aexp; right: Aexp
class AtMost(Bexp):      left: Aexp; right: Aexp
class Not(Bexp):         operand: Bexp
class And(Bexp):         left: Bexp; right: Bexp
class Or(Bexp):          left: Bexp; right: Bexp
class Skip(Command):     pass
class Assign(Command):   name: Name; value: Aexp
class Sequence(Command): first: Command; second: Command
class If(Command):       test: Bexp; yes: Command; no: Command
class While(Command):    test: Bexp; body: Command

SYNTAX = InfixSyntax(
    {
        Num: "<value>", Var: "<name>", Add: "<left> + <right>", Sub: "<left> - <right>", Mul: "<left> * <right>",
        Truth: "<value>", Equal: "<left> = <right>", AtMost: "<left> <= <right>",
        Not: "not <operand>", And: "<left> and <right>", Or: "<left> or <right>",
        Skip: "skip", Assign: "<name> := <value>", Sequence: "<first>; <second>",
        If: "if <test> then <yes> else <no>", While: "while <test> do <body>",
    },
    start=Command,
    precedence=[
        ("left", Mul), ("left", Add, Sub), ("none", Equal, AtMost), Not, ("left", And), ("left", Or),
        (If, While), ("right", Sequence),
    ],
    brackets={Aexp: "( )", Bexp: "( )", Command: "( )"},
    comments="//",
)
# fmt: on

aeval = Judgment("a-value", takes="a, σ", gives="n", notation="⟨a, σ⟩ ⇓ n")
beval = Judgment("b-value", takes="b, σ", gives="t", notation="⟨b, σ⟩ ⇓ t")
execute = Judgment("execute", takes="c, σ", gives="σ′", notation="⟨c, σ⟩ ⇓ σ′")


@rule(of=aeval)
def num(a: Num, σ: Store) -> Any:
    """A number is its own value."""
    return a.value


@rule(of=aeval)
def var(a: Var, σ: Store) -> Any:
    """A variable that was never assigned reads as 0."""
    return σ.get(a.name, 0)


@rule(of=aeval)
def add(a: Add, σ: Store) -> Any:
    """Both operands are evaluated in the same state, and added."""
    return (yield aeval(a.left, σ)) + (yield aeval(a.right, σ))


@rule(of=aeval)
def sub(a: Sub, σ: Store) -> Any:
    """The right operand is subtracted from the left."""
    return (yield aeval(a.left, σ)) - (yield aeval(a.right, σ))


@rule(of=aeval)
def mul(a: Mul, σ: Store) -> Any:
    """The operands are multiplied."""
    return (yield aeval(a.left, σ)) * (yield aeval(a.right, σ))


@rule(of=beval)
def truth(b: Truth, σ: Store) -> Any:
    """A truth value is its own value."""
    return b.value


@rule(of=beval)
def equal(b: Equal, σ: Store) -> Any:
    """It holds if the two numbers are the same."""
    return (yield aeval(b.left, σ)) == (yield aeval(b.right, σ))


@rule(of=beval)
def at_most(b: AtMost, σ: Store) -> Any:
    """It holds if the left number is no greater than the right."""
    return (yield aeval(b.left, σ)) <= (yield aeval(b.right, σ))


@rule(of=beval)
def not_(b: Not, σ: Store) -> Any:
    """It holds if its operand does not."""
    return not (yield beval(b.operand, σ))


@rule(of=beval)
def and_(b: And, σ: Store) -> Any:
    """Both operands are evaluated, and both must hold."""
    t1, t2 = (yield beval(b.left, σ)), (yield beval(b.right, σ))
    return t1 and t2


@rule(of=beval)
def or_(b: Or, σ: Store) -> Any:
    """Both operands are evaluated, and one must hold."""
    t1, t2 = (yield beval(b.left, σ)), (yield beval(b.right, σ))
    return t1 or t2


@rule(of=execute)
def skip(c: Skip, σ: Store) -> Any:
    """The state stays as it is."""
    return σ


@rule(of=execute)
def assign(c: Assign, σ: Store) -> Any:
    """The new state differs from the old in this one variable."""
    return σ.assign(c.name, (yield aeval(c.value, σ)))


@rule(of=execute, sequential=True)
def sequence(c: Sequence, σ0: Store) -> Any:
    """The second command runs in the state that the first one leaves."""
    σ1 = yield execute(c.first, σ0)
    return execute(c.second, σ1)


@rule(of=execute, runs="test, yes | no")
def if_(c: If, σ: Store) -> Any:
    """The test chooses the one branch that runs."""
    return execute(c.yes if (yield beval(c.test, σ)) else c.no, σ)


@rule(of=execute, runs="test, body?, again?", sequential=True)
def while_(c: While, σ0: Store) -> Any:
    """While the test holds, the body runs, and then the whole loop runs in the state that it leaves."""
    if not (yield beval(c.test, σ0)):
        return σ0
    σ1 = yield execute(c.body, σ0)
    return execute(c, σ1)


WORDING = Wording(true="true", false="false")
RULES = (num, var, add, sub, mul, truth, equal, at_most, not_, and_, or_, skip, assign, sequence, if_, while_)
IMP = Language(
    "imp", SYNTAX, RULES, summary="commands and a state of variables", main=execute, wording=WORDING
)
