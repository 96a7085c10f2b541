"""Expressions that take small steps, with registers and output in the store. S-expressions."""

from rhosigma import Judgment, Language, Name, ProgramError, SExpressionSyntax, Term, rule


# ruff: noqa: E701, E702
# fmt: off
class Num(Term):   n: int
class Load(Term):  name: Name
class Save(Term):  name: Name; value: Term
class Minus(Term): left: Term; right: Term
class Half(Term):  operand: Term
class Show(Term):  operand: Term
class Seq2(Term):  first: Term; second: Term
class If0(Term):   test: Term; yes: Term; no: Term
class Until(Term): test: Term; body: Term
# fmt: on


step = Judgment("step", takes="e, σ", gives="e′, σ′", notation="⟨e, σ⟩ → ⟨e′, σ′⟩", final=Num)


@rule(of=step)
def load(e: Load, σ):
    return Num(σ.get(e.name, 0)), σ


@rule(of=step)
def save(e: Save, σ0):
    if isinstance(e.value, Num):
        return e.value, σ0.assign(e.name, e.value.n)
    value, σ1 = yield step(e.value, σ0)
    return Save(e.name, value), σ1


@rule(of=step)
def minus(e: Minus, σ0):
    if not isinstance(e.left, Num):
        left, σ1 = yield step(e.left, σ0)
        return Minus(left, e.right), σ1
    if not isinstance(e.right, Num):
        right, σ1 = yield step(e.right, σ0)
        return Minus(e.left, right), σ1
    return Num(e.left.n - e.right.n), σ0


@rule(of=step)
def half(e: Half, σ0):
    if not isinstance(e.operand, Num):
        operand, σ1 = yield step(e.operand, σ0)
        return Half(operand), σ1
    if e.operand.n % 2 == 1:
        raise ProgramError("odd")
    return Num(e.operand.n // 2), σ0


@rule(of=step)
def show(e: Show, σ0):
    if isinstance(e.operand, Num):
        return e.operand, σ0.emit(e.operand.n)
    operand, σ1 = yield step(e.operand, σ0)
    return Show(operand), σ1


@rule(of=step)
def sequence(e: Seq2, σ0):
    if isinstance(e.first, Num):
        return e.second, σ0
    first, σ1 = yield step(e.first, σ0)
    return Seq2(first, e.second), σ1


@rule(of=step)
def if0(e: If0, σ0):
    if isinstance(e.test, Num):
        return (e.yes if e.test.n == 0 else e.no), σ0
    test, σ1 = yield step(e.test, σ0)
    return If0(test, e.yes, e.no), σ1


@rule(of=step)
def until(e: Until, σ):
    return If0(e.test, Num(0), Seq2(e.body, e)), σ


SYNTAX = SExpressionSyntax(
    {
        Num: "<n>",
        Load: "<name>",
        Save: "(set! <name> <value>)",
        Minus: "(- <left> <right>)",
        Half: "(half <operand>)",
        Show: "(show <operand>)",
        Seq2: "(seq <first> <second>)",
        If0: "(if0 <test> <yes> <no>)",
        Until: "(until0 <test> <body>)",
    }
)
reduction = Language("reduction", SYNTAX, [load, save, minus, half, show, sequence, if0, until], main=step)
