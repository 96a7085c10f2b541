"""Unsound rules for the simply typed lambda calculus."""

from functools import partial

from rhosigma import rule
from tests.own_languages.type_systems.commands import need
from tests.own_languages.typed import App, Arrow, As, Bool, If, Lam, Pair, Split, Times, type_of, typed

typing = partial(rule, of=type_of)


@typing
def test_unchecked(e: If, Γ):
    _, τ1, τ2 = (yield type_of(e.test, Γ)), (yield type_of(e.yes, Γ)), (yield type_of(e.no, Γ))
    need(τ1 == τ2)
    return τ1


@typing
def branches_alike_on_the_surface(e: If, Γ):
    τ, τ1, τ2 = (yield type_of(e.test, Γ)), (yield type_of(e.yes, Γ)), (yield type_of(e.no, Γ))
    need(τ == Bool() and type(τ1) is type(τ2))
    return τ2


@typing
def argument_against_the_range(e: App, Γ):
    τ1, τ2 = (yield type_of(e.function, Γ)), (yield type_of(e.argument, Γ))
    need(isinstance(τ1, Arrow) and τ1.range == τ2)
    return τ1.range


@typing
def arrow_backwards(e: Lam, Γ):
    return Arrow((yield type_of(e.body, Γ.bind(e.name, e.domain))), e.domain)


@typing
def halves_swapped(e: Pair, Γ):
    τ1, τ2 = (yield type_of(e.left, Γ)), (yield type_of(e.right, Γ))
    return Times(τ2, τ1)


@typing
def first_of_two_equal_names_wins(e: Split, Γ):
    τ = yield type_of(e.pair, Γ)
    need(isinstance(τ, Times))
    return type_of(e.body, Γ.bind(e.right, τ.right).bind(e.left, τ.left))


@typing
def cast_between_functions(e: As, Γ):
    τ = yield type_of(e.term, Γ)
    need(τ == e.type or (isinstance(τ, Arrow) and isinstance(e.type, Arrow)))
    return e.type


_WRONG = {one.function.__name__: one for one in list(globals().values()) if hasattr(one, "judgment")}
FLAWS = list(_WRONG)


def language(flaw=None):
    return typed.with_rules(_WRONG[flaw]) if flaw else typed
