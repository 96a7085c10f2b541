"""The variants of the EOPL family."""

from rhosigma.judgments.environment import Env, Procedure
from rhosigma.judgments.judgment import Conclusion, Derivation, apply, value_of
from rhosigma.judgments.language import Language, Variant
from rhosigma.judgments.nodes import Cons
from rhosigma.judgments.rules import rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Term
from rhosigma.semantics import iref
from rhosigma.semantics.arrays import ArraySet, NewArray
from rhosigma.semantics.common import functional
from rhosigma.semantics.common.forms import Assign, Call, Let, Proc, Var
from rhosigma.semantics.common.lists import last_of, steps
from rhosigma.semantics.eref import NewRef, SetRef
from rhosigma.semantics.letrec import Letrec
from rhosigma.semantics.mutable_pairs import NewPair, Pair, SetLeft, SetRight
from rhosigma.semantics.parameter_passing import call_by_name, call_by_reference, var_by_name, var_by_need
from rhosigma.semantics.variants import assignment, flat, stale_write
from rhosigma.semantics.variants.adjacent_cells import ADJACENT_CELLS
from rhosigma.semantics.variants.copies import Copier, copy_array, copy_of, copy_reference, fill_array
from rhosigma.semantics.variants.letrec_once import LETREC_ONCE
from rhosigma.semantics.variants.making import misconception, true_rule
from rhosigma.semantics.variants.scope import closure_copies_variables, dynamic_scope, snapshot
from rhosigma.semantics.variants.timing import IF_RUNS_BOTH_BRANCHES, lazy_operands

_STORED = {
    NewRef: ("operand",),
    SetRef: ("value",),
    NewPair: ("left", "right"),
    SetLeft: ("value",),
    SetRight: ("value",),
    NewArray: ("fill",),
    ArraySet: ("value",),
}
"""The operands whose values go into a structure."""


@rule(name="let")
def aliasing_let(e: Let, ρ: Env, σ0: Store) -> Derivation:
    """A name that is bound to a variable gets that variable's location."""
    if isinstance(e.bound, Var):
        l, σ1 = iref.location(e.bound.name, ρ, σ0)
        return value_of(e.body, ρ.bind(e.name, l), σ1)
    return (yield from iref.let(e, ρ, σ0))  # type: ignore[no-any-return]


@rule(name="steps", of=last_of)
def rebinding_steps(es: Cons[Term], ρ0: Env, σ0: Store) -> Derivation:
    """An assignment binds its name to a new location, for the steps after it."""
    if es.rest and isinstance(es.first, Assign):
        ρ1, σ1 = yield from assignment.rebound(es.first, ρ0, σ0)
        return last_of(es.rest, ρ1, σ1)
    return (yield from steps(es, ρ0, σ0))  # type: ignore[no-any-return]


@rule(name="letrec")
def copying_letrec(e: Letrec, ρ0: Env, σ0: Store) -> Derivation:
    """The procedures keep their own copy of each variable, with the value that it has now."""
    ρ1, σ1 = yield from snapshot(e.bodies, ρ0, σ0)
    procedures = flat.only(ρ1.bind_recursive(e.names, e.params, e.bodies), e.names)
    return value_of(e.body, ρ0.merge(procedures), σ1)


@rule(of=copy_of)
def copy_pair(p: Pair, ρ: Env, σ0: Store) -> Conclusion:
    """The copy is two new locations with the same contents."""
    l1, σ1 = σ0.allocate(σ0.read(p.left))
    l2, σ2 = σ1.allocate(σ1.read(p.right))
    return Pair(l1, l2), σ2


_EAGER = misconception("eager-operands", "an operand runs before the call", call_by_reference)
_OTHER_PASSING = {
    "call-by-reference": (
        assignment.parameter_copies_variable(
            functional.call,
            iref.apply_procedure,
        ),
        misconception(
            "lazy-operands", "an operand runs each time that its parameter is used", call_by_name, var_by_name
        ),
    ),
    "call-by-name": (_EAGER, misconception("thunk-runs-once", "an operand's value is cached", var_by_need)),
    "call-by-need": (
        _EAGER,
        misconception("thunk-runs-again", "an operand's value is not cached", var_by_name),
    ),
}
"""Where operands are not passed by value, the tempting mistakes are the neighbouring languages."""


def variants(language: Language) -> list[Variant]:
    forms, by_value = language.syntax.templates, language.name not in _OTHER_PASSING
    found = [ADJACENT_CELLS] if NewPair in forms else []
    found += [LETREC_ONCE] if Assign in forms else []
    found += [dynamic_scope(language), _flat_environment(language, by_value)]
    if Assign in forms:
        found += [
            closure_copies_variables(true_rule(language, Proc), copying_letrec),
            assignment.assignment_makes_binding(language, 27, rebinding_steps),
            assignment.let_aliases_variable(aliasing_let),
        ]
        if by_value:
            found.append(assignment.parameter_aliases_variable(call_by_reference, functional.apply_procedure))
    found += _copies(language, by_value)
    found += lazy_operands(language) if by_value else _OTHER_PASSING[language.name]
    found += [stale_write.write_to_stale_store(stale_write.setref)] if SetRef in forms else []
    return [*found, IF_RUNS_BOTH_BRANCHES]


def _flat_environment(language: Language, by_value: bool) -> Variant:
    return flat.flat_environment(
        language,
        flat.binding(true_rule(language, Let), flat.its_name),
        flat.binding(true_rule(language, Letrec), lambda e: e.names),
        flat.binding(true_rule(language, Procedure, apply), flat.its_param),
        *([] if by_value else [flat.looking_up(true_rule(language, Call))]),
    )


def _copies(language: Language, by_value: bool) -> list[Variant]:
    forms = language.syntax.templates
    makers = {NewRef: [copy_reference], NewPair: [copy_pair], NewArray: [copy_array, fill_array]}
    rules = [each for form, copiers in makers.items() if form in forms for each in copiers]
    if not rules:
        return []
    copier = Copier(*rules)
    return copier.variants(
        call=[copier.copying(true_rule(language, Call), "operand")] if by_value else [],
        binding=[copier.copying(true_rule(language, Let), "bound")],
        store=[
            copier.copying(true_rule(language, form), *_STORED[form]) for form in _STORED if form in forms
        ],
    )
