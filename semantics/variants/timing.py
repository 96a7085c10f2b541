"""Misconceptions about when an operand runs."""

from collections.abc import Callable
from typing import Any

from rhosigma.judgments.environment import Env
from rhosigma.judgments.judgment import Conclusion, Derivation, Judgment, apply, value_of, values_of
from rhosigma.judgments.kinds import Kind, boolean, procedure
from rhosigma.judgments.language import Language, Variant
from rhosigma.judgments.nodes import EMPTY, Cons, Empty
from rhosigma.judgments.rules import Rule, rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Term
from rhosigma.judgments.values import Expressed, Loc, Value
from rhosigma.semantics.common.forms import Call, If, Var
from rhosigma.semantics.common.functions import App, Closure
from rhosigma.semantics.variants.making import instead_of, misconception, true_rule


@rule
def if_(e: If, ρ: Env, σ0: Store) -> Derivation:
    """Both branches run, and the test only picks one of their values."""
    v, σ1 = yield value_of(e.test, ρ, σ0)
    yes, σ2 = yield value_of(e.yes, ρ, σ1)
    no, σ3 = yield value_of(e.no, ρ, σ2)
    return (yes if boolean(v) else no), σ3


IF_RUNS_BOTH_BRANCHES = misconception("if-runs-both-branches", "an if runs both of its branches", if_)


class Delayed(Value):
    """An operand that has not run."""

    body: Term
    env: Env


class Promise(Value):
    """A location that holds a `Delayed` until it has run, and then its value."""

    at: Loc


delay_all = Judgment("delay-all")
"""A list of expressions, in ρ; it gives the list of them delayed."""


def _delay(e: Term, ρ: Env, σ: Store) -> Any:
    return Delayed(e, ρ), σ


def _force(w: Expressed, σ: Store) -> Any:
    if isinstance(w, Delayed):
        return (yield value_of(w.body, w.env, σ))
    return w, σ


def _promise(e: Term, ρ: Env, σ0: Store) -> Any:
    l, σ1 = σ0.allocate(Delayed(e, ρ))
    return Promise(l), σ1


def _keep(w: Expressed, σ0: Store) -> Any:
    if isinstance(w, Promise):
        v, σ1 = yield from _force(σ0.read(w.at), σ0)
        return v, σ1.write(w.at, v)
    return w, σ0


def lazy_operands(
    language: Language, function: Kind[Any] = procedure, *, effects: bool = True
) -> list[Variant]:
    """`function` checks an operator. Only in a language with `effects` can one see whether a value is cached."""
    each_use = _lazy(language, function, _delay, _force)
    variants = [
        misconception("lazy-operands", "an operand runs each time that its parameter is used", *each_use)
    ]
    if effects:
        summary = "an operand runs when its parameter is first used"
        variants.append(
            misconception("lazy-operands-cached", summary, *_lazy(language, function, _promise, _keep))
        )
    return variants


def _lazy(
    language: Language, function: Kind[Any], delay: Callable[..., Any], force: Callable[..., Any]
) -> list[Rule]:
    true_var = true_rule(language, Var)

    def var(e: Var, ρ: Env, σ0: Store) -> Derivation:
        """Using a parameter runs the operand that waits in it."""
        w, σ1 = true_var(e, ρ, σ0)
        return (yield from force(w, σ1))  # type: ignore[no-any-return]

    def call(e: Call, ρ: Env, σ0: Store) -> Derivation:
        """The operand does not run, but is passed as it is."""
        v, σ1 = yield value_of(e.operator, ρ, σ0)
        f = function(v)
        w, σ2 = delay(e.operand, ρ, σ1)
        return apply(f, w, σ2)

    if Call in language.syntax.templates:
        return [instead_of(true_rule(language, Call), call), instead_of(true_var, var)]

    def app(e: App, ρ: Env, σ0: Store) -> Derivation:
        """The operands of a function that the program wrote do not run, but are passed as they are."""
        v, σ1 = yield value_of(e.operator, ρ, σ0)
        f = function(v)
        ws, σ2 = yield (delay_all if isinstance(f, Closure) else values_of)(e.operands, ρ, σ1)
        return apply(f, ws, σ2)

    @rule(of=delay_all)
    def delay_no_operands(es: Empty, ρ: Env, σ: Store) -> Conclusion:
        """There is nothing to delay."""
        return EMPTY, σ

    @rule(of=delay_all, runs="rest")
    def delay_operands(es: Cons[Term], ρ: Env, σ0: Store) -> Derivation:
        """The first operand is delayed, and then the rest."""
        w, σ1 = delay(es.first, ρ, σ0)
        ws, σ2 = yield delay_all(es.rest, ρ, σ1)
        return Cons(w, ws), σ2

    return [
        instead_of(true_rule(language, App), app),
        instead_of(true_var, var),
        delay_no_operands,
        delay_operands,
    ]
