"""Unsound rules for the example of typed `eref`."""

from functools import partial

from examples.typed_eref import (
    Arrow,
    Bool,
    Int,
    Ref,
    TypedLetrec,
    TypedProc,
    arrow,
    expect,
    type_of,
    typed_eref,
)
from rhosigma import Variant, rule
from rhosigma.languages.eref import Call, DeRef, If, Let

typing = partial(rule, of=type_of)


@typing(name="t-if")
def branches_may_differ(e: If, Γ):
    expect((yield type_of(e.test, Γ)), Bool())
    yield type_of(e.no, Γ)
    return type_of(e.yes, Γ)


@typing(name="t-call")
def argument_unchecked(e: Call, Γ):
    τ = arrow((yield type_of(e.operator, Γ)))
    yield type_of(e.operand, Γ)
    return τ.range


@typing(name="t-call")
def argument_checked_on_the_surface(e: Call, Γ):
    τ = arrow((yield type_of(e.operator, Γ)))
    found = yield type_of(e.operand, Γ)
    if type(found) is not type(τ.domain):
        expect(found, τ.domain)
    return τ.range


@typing(name="t-deref")
def deref_of_anything(e: DeRef, Γ):
    τ = yield type_of(e.operand, Γ)
    return τ.content if isinstance(τ, Ref) else Int()


@typing(name="t-let")
def let_does_not_shadow(e: Let, Γ):
    τ = yield type_of(e.bound, Γ)
    return type_of(e.body, Γ if Γ.has(e.name) else Γ.bind(e.name, τ))


@typing(name="t-proc")
def parameter_does_not_shadow(e: TypedProc, Γ):
    return Arrow(e.domain, (yield type_of(e.body, Γ if Γ.has(e.param) else Γ.bind(e.param, e.domain))))


@typing(name="t-letrec")
def parameter_leaks(e: TypedLetrec, Γ):
    Γ1 = Γ.bind(e.name, Arrow(e.domain, e.range)).bind(e.param, e.domain)
    expect((yield type_of(e.definition, Γ1)), e.range)
    return type_of(e.body, Γ1)


@typing(name="t-letrec")
def result_unchecked(e: TypedLetrec, Γ):
    Γ1 = Γ.bind(e.name, Arrow(e.domain, e.range))
    yield type_of(e.definition, Γ1.bind(e.param, e.domain))
    return type_of(e.body, Γ1)


@typing(name="t-letrec")
def name_hides_parameter(e: TypedLetrec, Γ):
    τ = Arrow(e.domain, e.range)
    expect((yield type_of(e.definition, Γ.bind(e.param, e.domain).bind(e.name, τ))), e.range)
    return type_of(e.body, Γ.bind(e.name, τ))


_WRONG = [
    branches_may_differ,
    argument_unchecked,
    argument_checked_on_the_surface,
    deref_of_anything,
    let_does_not_shadow,
    parameter_does_not_shadow,
    parameter_leaks,
    result_unchecked,
    name_hides_parameter,
]
_VARIANTS = [*(Variant(one.function.__name__, "", (one,)) for one in _WRONG), *typed_eref.variants]
FLAWS = [variant.name for variant in _VARIANTS if variant.rules[0].judgment is type_of]


def language(flaw=None):
    return typed_eref.with_variant(next(one for one in _VARIANTS if one.name == flaw)) if flaw else typed_eref
