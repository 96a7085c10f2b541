"""BCFAE, from Krishnamurthi's *Programming Languages: Application and Interpretation*: boxes by store passing.

A box is `eref`'s reference under another name.
"""

from dataclasses import replace

from rhosigma.judgments.environment import Env
from rhosigma.judgments.judgment import Conclusion, Derivation, apply, value_of
from rhosigma.judgments.kinds import procedure, reference
from rhosigma.judgments.language import Language
from rhosigma.judgments.rules import rule
from rhosigma.judgments.store import Store, new_store
from rhosigma.judgments.terms import Term
from rhosigma.judgments.values import Loc
from rhosigma.judgments.wording import Wording
from rhosigma.semantics.common.arithmetic import Add, Sub, add, sub
from rhosigma.semantics.common.forms import Call, Let, Proc, Var
from rhosigma.semantics.common.functional import apply_procedure, proc, var
from rhosigma.semantics.common.lists import no_operands, operands
from rhosigma.semantics.common.literals import Num, num
from rhosigma.semantics.eref import DeRef, NewRef, SetRef, deref, newref
from rhosigma.semantics.syntax.sexp import SExpressionSyntax


class Seqn(Term):
    first: Term
    second: Term


fun = replace(proc, name="fun")
newbox = replace(newref, name="newbox")
openbox = replace(deref, name="openbox")


@rule
def call(e: Call, ρ: Env, σ0: Store) -> Derivation:
    """The function and its argument both run before the function is checked."""
    v1, σ1 = yield value_of(e.operator, ρ, σ0)
    v2, σ2 = yield value_of(e.operand, ρ, σ1)
    return apply(procedure(v1), v2, σ2)


@rule
def with_(e: Let, ρ: Env, σ: Store) -> Conclusion:
    """Binding a name is calling a function of it."""
    return value_of(Call(Proc(e.name, e.body), e.bound), ρ, σ)


@rule
def setbox(e: SetRef, ρ: Env, σ0: Store) -> Derivation:
    """The box is written after both operands, and the new value is the result."""
    v1, σ1 = yield value_of(e.target, ρ, σ0)
    v2, σ2 = yield value_of(e.value, ρ, σ1)
    return v2, σ2.write(reference(v1), v2)


@rule(sequential=True)
def seqn(e: Seqn, ρ: Env, σ0: Store) -> Derivation:
    """The first operand runs only for the store that it leaves."""
    _, σ1 = yield value_of(e.first, ρ, σ0)
    return value_of(e.second, ρ, σ1)


BCFAE = Language(
    "bcfae",
    SExpressionSyntax(
        {
            Num: "<value>",
            Var: "<name>",
            Add: "{+ <left> <right>}",
            Sub: "{- <left> <right>}",
            Proc: "{fun {<param>} <body>}",
            Call: "{<operator> <operand>}",
            Let: "{with {<name> <bound>} <body>}",
            NewRef: "{newbox <operand>}",
            SetRef: "{setbox <target> <value>}",
            DeRef: "{openbox <operand>}",
            Seqn: "{seqn <first> <second>}",
        }
    ),
    (num, var, add, sub, fun, call, apply_procedure, with_, newbox, setbox, openbox, seqn),
    summary="boxes by store passing",
    store=new_store(first=1),
    spare=(no_operands, operands),
    wording=Wording(
        nouns={Loc: "box"},
        messages={
            "unbound-identifier": "free identifier: {name}",
            "not-a-number": "expected number, got {value}",
            "not-a-function": "expected function, got {value}",
            "not-a-reference": "expected box, got {value}",
        },
    ),
)
