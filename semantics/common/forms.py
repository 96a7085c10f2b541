"""The forms that more than one course has. Each language gives them its own syntax."""

from rhosigma.judgments.nodes import Seq
from rhosigma.judgments.terms import Name, Term


class Const(Term):
    value: int


class Var(Term):
    name: Name


class If(Term):
    test: Term
    yes: Term
    no: Term


class Let(Term):
    name: Name
    bound: Term
    body: Term


class Proc(Term):
    param: Name
    body: Term


class Call(Term):
    operator: Term
    operand: Term


class Begin(Term):
    steps: Seq[Term]


class Assign(Term):
    name: Name
    value: Term
