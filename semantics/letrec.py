"""LETREC, from Friedman and Wand's *Essentials of Programming Languages*: what `eref` and `iref` share."""

from rhosigma.judgments.environment import Env
from rhosigma.judgments.judgment import Conclusion, Derivation, value_of
from rhosigma.judgments.kinds import integer
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import Seq
from rhosigma.judgments.rules import rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Name, Term
from rhosigma.judgments.wording import Wording
from rhosigma.semantics.common.forms import Begin, Call, Const, If, Let, Proc, Var
from rhosigma.semantics.common.functional import apply_procedure, call, const, if_, let, proc, var
from rhosigma.semantics.common.lists import begin, no_operands, operands, steps
from rhosigma.semantics.syntax.infix import InfixSyntax

INITIAL = {"i": 1, "v": 5, "x": 10}


class Diff(Term):
    left: Term
    right: Term


class IsZero(Term):
    operand: Term


class Letrec(Term):
    names: Seq[Name]
    params: Seq[Name]
    bodies: Seq[Term]
    body: Term


@rule
def diff(e: Diff, ρ: Env, σ0: Store) -> Derivation:
    """The right operand runs in the store that the left one leaves."""
    v1, σ1 = yield value_of(e.left, ρ, σ0)
    v2, σ2 = yield value_of(e.right, ρ, σ1)
    return integer(v1) - integer(v2), σ2


@rule(name="zero?")
def is_zero(e: IsZero, ρ: Env, σ0: Store) -> Derivation:
    """Even a test for zero passes on the store that its operand leaves."""
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    return integer(v) == 0, σ1


@rule(runs="body")
def letrec(e: Letrec, ρ: Env, σ: Store) -> Conclusion:
    """The body runs with procedures that can see themselves and one another."""
    return value_of(e.body, ρ.bind_recursive(e.names, e.params, e.bodies), σ)


LETREC = Language(
    "letrec",
    InfixSyntax(
        {
            Const: "<value>",
            Var: "<name>",
            Diff: "-(<left>, <right>)",
            IsZero: "zero?(<operand>)",
            If: "if <test> then <yes> else <no>",
            Let: "let <name> = <bound> in <body>",
            Proc: "proc (<param>) <body>",
            Call: "(<operator> <operand>)",
            Letrec: "letrec {<names>(<params>) = <bodies>}* in <body>",
            Begin: "begin {<steps>}+(;) end",
        },
        comments="%",
        names=r"[^\W\d_][\w?-]*",
    ),
    (const, var, diff, is_zero, if_, let, proc, call, apply_procedure, letrec, begin, steps),
    env=Env(INITIAL),
    spare=(no_operands, operands),
    wording=Wording(
        messages={
            "unbound-identifier": "no binding for {name}",
            "not-a-number": "expected a number, got {value}",
            "not-a-boolean": "expected a boolean, got {value}",
            "not-a-function": "expected a procedure, got {value}",
            "not-a-reference": "expected a reference, got {value}",
            "not-a-pair": "expected a mutable pair, got {value}",
            "not-an-array": "expected an array, got {value}",
        }
    ),
)
