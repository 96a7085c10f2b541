"""Implicit references and boxes, each as explicit references."""

from dataclasses import replace
from fractions import Fraction

from rhosigma.judgments.environment import Procedure
from rhosigma.properties.search.comparison import Grade
from rhosigma.properties.theorems.simulation.rows import Row
from rhosigma.properties.theorems.simulation.step import Step
from rhosigma.properties.theorems.simulation.theorem import Simulation
from rhosigma.properties.theorems.simulation.translation import Binder
from rhosigma.properties.theorems.whole_programs import SameOutcomes
from rhosigma.semantics.catalogue import builtin
from rhosigma.semantics.common import functional
from rhosigma.semantics.common.forms import Assign, Const, Let, Proc
from rhosigma.semantics.common.literals import Num
from rhosigma.semantics.letrec import Letrec
from rhosigma.semantics.variants.letrec_once import LETREC_ONCE

_IREF_KEPT = Simulation(
    "iref-translates-to-eref",
    "Translating iref into eref, with a reference for each variable, keeps every value and every kind of error.",
    builtin("eref"),
    start="let i = newref(i) in let v = newref(v) in let x = newref(x) in E",
    translation=[
        Row("X", "deref(newref(X))", marked="X"),
        Row("X", "deref(X)"),
        Row("set X = E", "begin setref(newref(X), E); 27 end", marked="X"),
        Row("set X = E", "begin setref(X, E); 27 end"),
        Row("let X = E1 in E2", "let X = newref(E1) in E2"),
        Row("(E1 E2)", "(E1 newref(E2))"),
    ],
    binders=[
        Binder(Let, "name", "body"),
        Binder(Proc, "param", "body"),
        Binder(Procedure, "param", "body"),
        Binder(Letrec, "names", "bodies body", marks=Procedure),
        Binder(Letrec, "params", "bodies", in_step=True),
    ],
)

# A call and setbox check their first operand only after the second has run, so both go through a procedure.
_BCFAE_KEPT = Simulation(
    "bcfae-translates-to-eref",
    "Translating bcfae into eref, with a reference for each box, keeps every value and every kind of error.",
    replace(builtin("eref"), wording=builtin("bcfae").wording),
    translation=[
        Row(Num, Const),
        Row("{+ E1 E2}", "-(E1, -(0, E2))"),
        Row("{- E1 E2}", "-(E1, E2)"),
        Row("{with {X E1} E2}", "let X = E1 in E2"),
        Row("{seqn E1 E2}", "begin E1; E2 end"),
        Row("{E1 E2}", "((proc (f) proc (a) (f a) E1) E2)"),
        Row("{setbox E1 E2}", "((proc (b) proc (a) begin setref(b, a); a end E1) E2)"),
    ],
    excluding=[Fraction, float, "i", "v", "x"],
)

IREF = (
    Step(
        "iref-translates-to-eref-step",
        "Each form of iref gives the value, store or error that its translation gives in eref.",
        _IREF_KEPT,
    ),
    _IREF_KEPT,
    SameOutcomes(
        "letrec-names-are-ordinary-variables",
        "A translation may give each letrec name one reference, as it does any other variable.",
        lambda language: language.with_variant(LETREC_ONCE),
        known_false=True,
        favour=(Assign, Letrec),
        needs=Grade.VALUES,
        ideal=Grade.VALUES,
    ),
)

BCFAE = (
    Step(
        "bcfae-translates-to-eref-step",
        "Each form of bcfae gives the value, store or error that its translation gives in eref.",
        _BCFAE_KEPT,
    ),
    _BCFAE_KEPT,
    SameOutcomes(
        "error-checks-can-move",
        "A translation may use eref's own call, which checks for a function before the argument runs.",
        lambda language: language.extend(f"{language.name} with eref's call", rules=[functional.call]),
        known_false=True,
        ideal=Grade.ERRORS,
    ),
)
