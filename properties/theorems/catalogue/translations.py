"""Implicit references and boxes, each as explicit references."""

from dataclasses import replace

import z3

from rhosigma.judgments.environment import Procedure, bindings
from rhosigma.judgments.kinds import number
from rhosigma.judgments.language import Language
from rhosigma.judgments.terms import Name, Term
from rhosigma.judgments.tracing.paths import Expr
from rhosigma.judgments.values import Loc
from rhosigma.properties.proof.solver import Formula
from rhosigma.properties.search.comparison import Grade
from rhosigma.properties.search.grammar.edits import atoms, contents, put, rewrite
from rhosigma.properties.theorems.proving.tables import TableEncoder
from rhosigma.properties.theorems.sides import Sides
from rhosigma.properties.theorems.translation import Row, Translation
from rhosigma.properties.theorems.whole_programs import SameOutcomes, Step
from rhosigma.semantics import eref
from rhosigma.semantics.catalogue import builtin
from rhosigma.semantics.common import functional
from rhosigma.semantics.common.forms import Assign, Const, Let, Proc, Var
from rhosigma.semantics.common.literals import Num
from rhosigma.semantics.common.racket import minus, plus
from rhosigma.semantics.letrec import Letrec
from rhosigma.semantics.variants.letrec_once import LETREC_ONCE

_EREF = builtin("eref")
_OPERANDS = "its operands, and the body of any procedure that it calls, end as their translations do"

FROM_IREF = Translation(
    builtin("iref"),
    _EREF,
    (
        Row("X", "deref(X)", "variable"),
        Row("X", "deref(newref(X))", "letrec"),
        Row("set X = E", "begin setref(X, E); 27 end", "variable"),
        Row("set X = E", "begin setref(newref(X), E); 27 end", "letrec"),
        Row("let X = E1 in E2", "let X = newref(E1) in E2"),
        Row("(E1 E2)", "(E1 newref(E2))"),
    ),
)

# A call and setbox check their first operand only after the second has run, so both go through a procedure.
FROM_BCFAE = Translation(
    builtin("bcfae"),
    _EREF,
    (
        Row("{+ E1 E2}", "-(E1, -(0, E2))"),
        Row("{- E1 E2}", "-(E1, E2)"),
        Row("{with {X E1} E2}", "let X = E1 in E2"),
        Row("{seqn E1 E2}", "begin E1; E2 end"),
        Row("{E1 E2}", "((proc (f) proc (a) (f a) E1) E2)"),
        Row("{setbox E1 E2}", "((proc (b) proc (a) begin setref(b, a); a end E1) E2)"),
    ),
    {Num: Const},
)


def iref_to_eref(program: Term) -> Term:
    """The variables that a program starts with become references first."""
    translated = _in_scope(program, frozenset())
    for name, _ in reversed(bindings(_EREF.env)):
        translated = Let(Name(name), eref.NewRef(Var(Name(name))), translated)
    return translated


def _in_scope(term: Term, procedures: frozenset[str]) -> Term:
    """`procedures` are the names whose nearest binder is a `letrec`."""
    for place, operand in contents(term):
        (field, row), inside = place, procedures
        if isinstance(term, Letrec):
            inside = (inside | set(term.names)) - (set() if row is None else {term.params[row]})
        elif isinstance(term, Let | Proc) and field == "body":
            inside -= {term.name if isinstance(term, Let) else term.param}
        term = put(term, place, _in_scope(operand, inside))
    named = isinstance(term, Var | Assign) and term.name in procedures
    return FROM_IREF.outermost(term, "letrec" if named else "variable")


def _scope_is_lexical(row: Row, sides: Sides, z: TableEncoder) -> list[Formula]:
    denoted = Expr("lookup", Expr("var", "ρ"), Expr("var", "X"))
    return [z.exactly(z.value(denoted), [Procedure if row.case == "letrec" else Loc])] if row.case else []


def _numbers_are_integers(row: Row, sides: Sides, z: TableEncoder) -> list[Formula]:
    given = []
    for step in (one.expr for path in sides.traces[0].paths for one in path.did("ask", "call")):
        if step.op == "ask":
            result = z.value(Expr("result", step))
            given.append(z.has_kind(result, number) == z.exactly(result, [int]))
        elif operator := {plus: "+", minus: "-"}.get(step.args[0].function):
            exact = z3.And(z.status(step) == 0, z.value(step) == z.value(Expr(operator, *step.args[1:])))
            given.append(z3.Implies(z3.And([z.exactly(z.value(x), [int]) for x in step.args[1:]]), exact))
    return given


def _fits_eref(_: Language, program: Term) -> bool:
    whole = all(type(literal) is int for literal in atoms(program, "literal"))
    return whole and not any(map(_EREF.env.has, atoms(program, "name")))


_IREF_KEPT = SameOutcomes(
    "iref-translates-to-eref",
    "Translating iref into eref, with a reference for each variable, keeps every value and every kind of error.",
    lambda _: _EREF,
    translate=iref_to_eref,
    prove=None,
    favour=(Assign,),
)
_BCFAE_KEPT = SameOutcomes(
    "bcfae-translates-to-eref",
    "Translating bcfae into eref, with a reference for each box, keeps every value and every kind of error.",
    lambda language: replace(_EREF, wording=language.wording),
    translate=lambda program: rewrite(program, FROM_BCFAE.outermost),
    condition=("its numbers are integers, and it does not use the names i, v and x", _fits_eref),
    prove=None,
)

IREF = (
    Step(
        "iref-translates-to-eref-step",
        "Each form of iref gives the value, store or error that its translation gives in eref.",
        lambda language: FROM_IREF.prove(language, _scope_is_lexical),
        _IREF_KEPT,
        (_OPERANDS, "a name denotes a procedure if its nearest binder is a letrec, and else a location"),
    ),
    _IREF_KEPT,
    SameOutcomes(
        "letrec-names-are-ordinary-variables",
        "A translation may give each letrec name one reference, as it does any other variable.",
        lambda language: language.with_variant(LETREC_ONCE),
        known_false=True,
        favour=(Assign, Letrec),
        needs=Grade.VALUES,
    ),
)

BCFAE = (
    Step(
        "bcfae-translates-to-eref-step",
        "Each form of bcfae gives the value, store or error that its translation gives in eref.",
        lambda language: FROM_BCFAE.prove(language, _numbers_are_integers),
        _BCFAE_KEPT,
        (_OPERANDS, "every number is an integer, and on integers the primitives plus and minus are + and -"),
    ),
    _BCFAE_KEPT,
    SameOutcomes(
        "error-checks-can-move",
        "A translation may use eref's own call, which checks for a function before the argument runs.",
        lambda language: language.extend(f"{language.name} with eref's call", rules=[functional.call]),
        known_false=True,
    ),
)
