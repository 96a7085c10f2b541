"""The variants of `aaqz6`. Its `bind` is a call, so a mistake about calls shows there too."""

from collections.abc import Callable
from typing import Any

from rhosigma.judgments.environment import EMPTY_ENV, Env
from rhosigma.judgments.judgment import Conclusion, Derivation, Judgment, apply, value_of, values_of
from rhosigma.judgments.language import Language, Variant
from rhosigma.judgments.nodes import EMPTY, Cons, Empty, Seq, seq
from rhosigma.judgments.rules import Rule, rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Term
from rhosigma.judgments.values import Expressed
from rhosigma.semantics import records
from rhosigma.semantics.aaqz6 import apply_closure, primops
from rhosigma.semantics.common.forms import Assign, Var
from rhosigma.semantics.common.functions import App, Closure, LetAll, lambda_
from rhosigma.semantics.common.lists import operands
from rhosigma.semantics.variants import assignment, flat
from rhosigma.semantics.variants.copies import Copier, copy_array, copy_of, fill_array
from rhosigma.semantics.variants.making import instead_of
from rhosigma.semantics.variants.scope import closure_copies_variables, dynamic_scope
from rhosigma.semantics.variants.timing import IF_RUNS_BOTH_BRANCHES, lazy_operands

locations_of = Judgment("locations-of")
"""A list of expressions, in ρ; it gives a location for each."""


@rule(of=locations_of)
def no_locations(es: Empty, ρ: Env, σ: Store) -> Conclusion:
    """No operands give no locations."""
    return EMPTY, σ


@rule(of=locations_of, runs="first?, rest")
def locations(es: Cons[Term], ρ: Env, σ0: Store) -> Derivation:
    """A variable gives its own location; any other operand runs, and its value gets a new one."""
    if isinstance(es.first, Var):
        l, σ2 = ρ.lookup(es.first.name), σ0
    else:
        v, σ1 = yield value_of(es.first, ρ, σ0)
        l, σ2 = σ1.allocate(v)
    ls, σ3 = yield locations_of(es.rest, ρ, σ2)
    return Cons(l, ls), σ3


@rule(name="call")
def aliasing_call(e: App, ρ: Env, σ0: Store) -> Derivation:
    """A function that the program wrote is passed the locations of its operands."""
    v, σ1 = yield value_of(e.operator, ρ, σ0)
    f = primops.function(v)
    passed, σ2 = yield (locations_of if isinstance(f, Closure) else values_of)(e.operands, ρ, σ1)
    return apply(f, passed, σ2)


@rule(name="bind")
def aliasing_bind(e: LetAll, ρ: Env, σ0: Store) -> Derivation:
    """A name that is bound to a variable gets that variable's location."""
    ls, σ1 = yield locations_of(e.bounds, ρ, σ0)
    return value_of(e.body, ρ.bind_all(e.names, ls), σ1)


@rule(name="bind")
def copying_bind(e: LetAll, ρ: Env, σ0: Store) -> Derivation:
    """A name that is bound to an array gets a copy of it."""
    vs, σ1 = yield values_of(e.bounds, ρ, σ0)
    copies, σ2 = yield copy_of(vs, ρ, σ1)
    return apply(Closure(e.names, e.body, ρ), copies, σ2)


@rule(name="operands", of=values_of)
def rebinding_operands(es: Cons[Term], ρ0: Env, σ0: Store) -> Derivation:
    """An assignment binds its name to a new location, for the operands after it."""
    if isinstance(es.first, Assign):
        ρ1, σ1 = yield from assignment.rebound(es.first, ρ0, σ0)
        vs, σ2 = yield values_of(es.rest, ρ1, σ1)
        return Cons(primops.NULL, vs), σ2
    return (yield from operands(es, ρ0, σ0))  # type: ignore[no-any-return]


def _on_copies(true: Rule) -> Rule:
    def applied(f: Any, vs: Seq[Expressed], σ0: Store) -> Derivation:
        """Each argument that is an array is copied first."""
        copies, σ1 = yield copy_of(vs, EMPTY_ENV, σ0)
        return true(f, copies, σ1)  # type: ignore[no-any-return]

    return instead_of(true, applied)


def _on_copy_of_last(true: Rule, arguments: Callable[..., tuple[Expressed, ...]], copier: Copier) -> Rule:
    copied = copier.copied

    def applied(f: Any, vs: Seq[Expressed], σ0: Store) -> Derivation:
        """An array that is to be an element is copied first."""
        *others, element = arguments(vs)
        v, σ1 = yield from copied(element, σ0)
        return true(f, seq([*others, v]), σ1)  # type: ignore[no-any-return]

    return instead_of(true, applied)


def variants(language: Language) -> list[Variant]:
    copier = Copier(copy_array, fill_array)
    return [
        dynamic_scope(language),
        flat.flat_environment(language, flat.binding(apply_closure, lambda f: f.params)),
        closure_copies_variables(lambda_),
        assignment.assignment_makes_binding(language, primops.NULL, rebinding_operands),
        assignment.let_aliases_variable(aliasing_bind, no_locations, locations),
        assignment.parameter_aliases_variable(aliasing_call, records.apply_closure, no_locations, locations),
        *copier.variants(
            call=[_on_copies(apply_closure)],
            binding=[copying_bind],
            store=[
                _on_copies(primops.array_of),
                _on_copy_of_last(primops.make_array, primops.two, copier),
                _on_copy_of_last(primops.aset, primops.three, copier),
            ],
            lists=True,
        ),
        *lazy_operands(language, primops.function),
        IF_RUNS_BOTH_BRANCHES,
    ]
