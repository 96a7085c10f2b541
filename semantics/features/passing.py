"""Passing any number of operands, in each of the ways that a language may pass one."""

from functools import cache
from typing import Any

from rhosigma.judgments.environment import Env, Procedure
from rhosigma.judgments.features import Misfit
from rhosigma.judgments.judgment import Conclusion, Derivation, Judgment, apply, value_of, values_of
from rhosigma.judgments.kinds import procedure
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import EMPTY, Cons, Empty, Seq
from rhosigma.judgments.rules import Rule, rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Term
from rhosigma.judgments.values import Loc, Value
from rhosigma.semantics import iref, parameter_passing, value_result
from rhosigma.semantics.common import functional
from rhosigma.semantics.common.forms import Call, Var
from rhosigma.semantics.common.functions import App, check_arity
from rhosigma.semantics.features import by_reference
from rhosigma.semantics.features.needs import VALUES, Binding
from rhosigma.semantics.parameter_passing import Thunk

locations_of = Judgment("locations-of")
"""Operands, in ρ; it gives the location for each parameter."""


@cache
def call_rule(operands: Judgment) -> Rule:
    @rule
    def call(e: App, ρ: Env, σ0: Store) -> Derivation:
        """The operator runs, then the operands are passed from left to right, then the procedure runs."""
        v, σ1 = yield value_of(e.operator, ρ, σ0)
        f = procedure(v)
        vs, σ2 = yield operands(e.operands, ρ, σ1)
        return apply(f, vs, σ2)

    return call


@cache
def apply_rule(binding: Binding) -> Rule:
    @rule(of=apply)
    def apply_procedure(f: Procedure, vs: Seq[Any], σ0: Store) -> Conclusion:
        """There must be as many operands as parameters. The body runs in the procedure's own environment."""
        check_arity(len(f.param), vs)
        ds, σ1 = binding.denote_each(vs, σ0)
        return value_of(f.body, f.env.bind_all(f.param, ds), σ1)

    return apply_procedure


def by_value(binding: Binding) -> list[Rule]:
    return [call_rule(values_of), apply_rule(binding)]


@rule(of=locations_of)
def no_locations(es: Empty, ρ: Env, σ: Store) -> Conclusion:
    """No operands need no locations."""
    return EMPTY, σ


@rule(of=locations_of, name="locations", runs="first?, rest")
def aliases(es: Cons[Term], ρ: Env, σ0: Store) -> Derivation:
    """A variable or an element passes its own location; any other operand's value gets a new one."""
    l, σ1 = yield from by_reference.referred(es.first, ρ, σ0)
    ls, σ2 = yield locations_of(es.rest, ρ, σ1)
    return Cons(l, ls), σ2


@rule(of=locations_of, name="locations", runs="rest")
def thunks(es: Cons[Term], ρ: Env, σ0: Store) -> Derivation:
    """A variable passes its own location; any other operand waits in a new one, as a thunk."""
    l, σ1 = (
        iref.location(es.first.name, ρ, σ0) if isinstance(es.first, Var) else σ0.allocate(Thunk(es.first, ρ))
    )
    ls, σ2 = yield locations_of(es.rest, ρ, σ1)
    return Cons(l, ls), σ2


def by_location(each: Rule) -> list[Rule]:
    return [call_rule(locations_of), apply_rule(VALUES), no_locations, each]


class Copies(Value):
    """A variable's location, that of the parameter which is its copy, and any more such."""

    home: Loc
    copy: Loc
    rest: Any


copy_in = Judgment("copy-in", takes="es, ρ, σ", gives="ls, cs, σ′")
copy_out = Judgment("copy-out", takes="cs, σ", gives="σ′")


@rule(name="call")
def call_by_value_result(e: App, ρ: Env, σ0: Store) -> Derivation:
    """The operands are copied in, and those that are variables are copied back when the procedure returns."""
    v1, σ1 = yield value_of(e.operator, ρ, σ0)
    f = procedure(v1)
    ls, cs, σ2 = yield copy_in(e.operands, ρ, σ1)  # type: ignore[misc]
    v2, σ3 = yield apply(f, ls, σ2)
    σ4: Any = yield copy_out(cs, σ3)
    return v2, σ4


@rule(of=copy_in)
def copy_none_in(es: Empty, ρ: Env, σ: Store) -> Any:
    """No operands need no copies."""
    return EMPTY, EMPTY, σ


@rule(of=copy_in)
def copy_one_in(es: Cons[Term], ρ: Env, σ0: Store) -> Any:
    """An operand's value gets a new location. A variable's own is remembered."""
    v, σ1 = yield value_of(es.first, ρ, σ0)
    l, σ2 = σ1.allocate(v)
    ls, cs, σ3 = yield copy_in(es.rest, ρ, σ2)
    if not isinstance(es.first, Var):
        return Cons(l, ls), cs, σ3
    home, σ4 = iref.location(es.first.name, ρ, σ3)
    return Cons(l, ls), Copies(home, l, cs), σ4


@rule(of=copy_out)
def copy_none_out(cs: Empty, σ: Store) -> Any:
    """Nothing is left to copy back."""
    return σ


@rule(of=copy_out)
def copy_one_out(cs: Copies, σ: Store) -> Any:
    """Parameters are copied back from left to right, so of two for one variable the last wins."""
    return copy_out(cs.rest, σ.write(cs.home, σ.read(cs.copy)))


BY_VALUE_RESULT = [
    call_by_value_result,
    apply_rule(VALUES),
    copy_none_in,
    copy_one_in,
    copy_none_out,
    copy_one_out,
]


def passing_of(language: Language, binding: Binding) -> list[Rule]:
    """The rules that pass several operands as the language's own rule passes one."""
    ways = {
        functional.call.function: by_value(binding),
        parameter_passing.call_by_reference.function: by_location(aliases),
        by_reference.call.function: by_location(aliases),
        parameter_passing.call_by_name.function: by_location(thunks),
        value_result.call.function: BY_VALUE_RESULT,
    }
    call = language.by_key.get((value_of, Call))
    if call is None or call.function not in ways:
        raise Misfit(
            "it cannot tell how the language's own rule for calls would pass several operands; "
            "extend a language that has multi"
        )
    return ways[call.function]
