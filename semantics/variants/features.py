"""The variants that each feature brings."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from rhosigma.judgments.environment import Env
from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.judgment import (
    Conclusion,
    Derivation,
    value_of,
)
from rhosigma.judgments.language import Language, Variant
from rhosigma.judgments.nodes import Cons
from rhosigma.judgments.rules import Rule, rule
from rhosigma.judgments.store import Store
from rhosigma.semantics import curly_mut
from rhosigma.semantics.arrays import ArrayRef, location_of
from rhosigma.semantics.common.copying import copy_field, copy_no_fields
from rhosigma.semantics.common.forms import Call, Let, Var
from rhosigma.semantics.common.functions import App, LetAll
from rhosigma.semantics.curly_mut import SetBang
from rhosigma.semantics.eref import NewRef, SetRef
from rhosigma.semantics.features import by_reference, passing
from rhosigma.semantics.features.arithmetic import Quotient, integers
from rhosigma.semantics.features.exceptions import Thrown, Try
from rhosigma.semantics.features.letref import LetRef
from rhosigma.semantics.features.lists import ConsCell, IsNull
from rhosigma.semantics.features.needs import LOCATIONS, VALUES, binding_of, has, locating
from rhosigma.semantics.features.printing import Print
from rhosigma.semantics.features.refs import Ref
from rhosigma.semantics.features.setdynamic import SetDynamic
from rhosigma.semantics.letmutable import Mutable
from rhosigma.semantics.parameter_passing import var_by_name
from rhosigma.semantics.variants.assignment import parameter_aliases_variable, parameter_copies_variable
from rhosigma.semantics.variants.copies import Copier, copy_reference
from rhosigma.semantics.variants.making import instead_of, misconception, true_rule
from rhosigma.semantics.variants.scope import dynamic_scope


def _multi(language: Language) -> list[Variant]:
    true, denote = true_rule(language, LetAll), binding_of(language).denote

    def let(e: LetAll, ρ: Env, σ0: Store) -> Derivation:
        """Each right side sees the names before it."""
        if not e.names:
            return value_of(e.body, ρ, σ0)
        v, σ1 = yield value_of(e.bounds.first, ρ, σ0)
        d, σ2 = denote(v, σ1)
        return value_of(LetAll(e.names.rest, e.bounds.rest, e.body), ρ.bind(e.names.first, d), σ2)

    in_sequence = replace(instead_of(true, let), runs="bounds?, body?, again?")
    found = [
        misconception("let-binds-in-sequence", "a right side of let sees the names before it", in_sequence)
    ]
    by_value, way = passing.by_value(LOCATIONS), language.by_key.get((passing.locations_of, Cons))
    aliasing, lazy = (passing.by_location(each) for each in (passing.aliases, passing.thunks))
    if true_rule(language, App).function is passing.call_by_value_result.function:
        return [*found, parameter_aliases_variable(*aliasing), parameter_copies_variable(*by_value)]
    if way is None:
        found += [parameter_aliases_variable(*aliasing)] if binding_of(language) is LOCATIONS else []
    elif way.function is passing.aliases.function:
        summary = "an operand runs each time that its parameter is used"
        found += [
            parameter_copies_variable(*by_value),
            misconception("lazy-operands", summary, *lazy, var_by_name),
        ]
    else:
        found += [misconception("eager-operands", "an operand runs before the call", *aliasing)]
    return [dynamic_scope(language), *found]


def _exceptions(language: Language) -> list[Variant]:
    true, denote = true_rule(language, Try), binding_of(language).denote

    def undoing(e: Try, ρ: Env, σ0: Store) -> Derivation:
        """The handler runs in the store in which the body began."""
        try:
            return (yield value_of(e.body, ρ, σ0))
        except Thrown as thrown:
            d, σ1 = denote(thrown.value, σ0)
            return value_of(e.handler, ρ.bind(e.name, d), σ1)

    def catching_errors(e: Try, ρ: Env, σ0: Store) -> Derivation:
        """An error is caught too, as if 0 had been raised."""
        try:
            return (yield value_of(e.body, ρ, σ0))
        except Thrown as thrown:
            d, σ1 = denote(thrown.value, thrown.store)
        except ProgramError as error:
            d, σ1 = denote(0, error.store)
        return value_of(e.handler, ρ.bind(e.name, d), σ1)

    def guarding_the_handler(e: Try, ρ: Env, σ0: Store) -> Derivation:
        """What the handler raises comes back to it."""
        try:
            return (yield value_of(e.body, ρ, σ0))
        except Thrown as thrown:
            d, σ1 = denote(thrown.value, thrown.store)
        try:
            return (yield value_of(e.handler, ρ.bind(e.name, d), σ1))
        except Thrown as again:
            d, σ2 = denote(again.value, again.store)
        return value_of(e.handler, ρ.bind(e.name, d), σ2)

    forgetting = instead_of(true, undoing)
    return [
        Variant(
            "rollback",
            "the body's writes are undone when it raises",
            (replace(forgetting, rollback=("body",)),),
        ),
        misconception("handler-forgets-writes", "a handler does not see what the body wrote", forgetting),
        misconception(
            "handler-inside-try",
            "a try catches what its own handler raises",
            instead_of(true, guarding_the_handler),
        ),
        misconception(
            "try-catches-errors",
            "a try catches errors as well as what is raised",
            instead_of(true, catching_errors),
        ),
    ]


def _setdynamic(language: Language) -> list[Variant]:
    true, location = true_rule(language, SetDynamic), locating(language)

    def lasting(e: SetDynamic, ρ: Env, σ0: Store) -> Derivation:
        """The variable keeps its new value."""
        l, σ1 = location(e.name, ρ, σ0)
        v, σ2 = yield value_of(e.value, ρ, σ1)
        return value_of(e.body, ρ, σ2.write(l, v))

    def unprotected(e: SetDynamic, ρ: Env, σ0: Store) -> Derivation:
        """The old value is put back only if the body gives a value."""
        l, σ1 = location(e.name, ρ, σ0)
        v1, σ2 = yield value_of(e.value, ρ, σ1)
        old = σ2.read(l)
        v2, σ3 = yield value_of(e.body, ρ, σ2.write(l, v1))
        return v2, σ3.write(l, old)

    raising = misconception(
        "raise-skips-restore",
        "setdynamic does not restore when its body raises",
        instead_of(true, unprotected),
    )
    return [
        misconception(
            "setdynamic-does-not-restore", "the variable keeps its new value", instead_of(true, lasting)
        ),
        misconception(
            "setdynamic-is-let", "only the body's own text sees the new value", _as_let(language, true)
        ),
        *([raising] if has(language, Try) else []),
    ]


def _as_let(language: Language, true: Rule) -> Rule:
    """`true`, whose operands are a value and a body, as a binding of a new variable that can be assigned."""
    mutable, first = binding_of(language) is VALUES, true.operands[0]

    def let(e: Any, ρ: Env, σ0: Store) -> Derivation:
        """The body gets a new variable of that name."""
        v, σ1 = yield value_of(getattr(e, first), ρ, σ0)
        l, σ2 = σ1.allocate(v)
        return value_of(e.body, ρ.bind(e.name, Mutable(l) if mutable else l), σ2)

    return instead_of(true, let)


@rule(name="ref")
def _copying_ref(e: Ref, ρ: Env, σ: Store) -> Conclusion:
    """The reference is to a copy of the variable."""
    return value_of(NewRef(Var(e.name)), ρ, σ)


@rule(name="quotient")
def _flooring(e: Quotient, ρ: Env, σ0: Store) -> Derivation:
    """The quotient is rounded down."""
    m, n, σ1 = yield from integers(e, ρ, σ0)
    if n == 0:
        raise ProgramError("division-by-zero")
    return m // n, σ1


@rule(name="print")
def _echoing(e: Print, ρ: Env, σ0: Store) -> Derivation:
    """The value is printed, and is the result."""
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    return v, σ1.emit(v)


@rule(name="null?")
def _null_of_lists_only(e: IsNull, ρ: Env, σ0: Store) -> Derivation:
    """It holds of anything but a pair."""
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    return not isinstance(v, ConsCell), σ1


@rule(of=location_of, name="element")
def _copied_element(e: ArrayRef, ρ: Env, σ0: Store) -> Derivation:
    """The element's value gets a new location."""
    v, σ1 = yield value_of(e, ρ, σ0)
    return σ1.allocate(v)


_BY_REFERENCE = (by_reference.call.function, passing.aliases.function)


def _arrays(language: Language) -> list[Variant]:
    if not (language.parent and any(one.function in _BY_REFERENCE for one in language.rules)):
        return []
    other_ways = [
        one for one in language.parent.variants if one.name in ("parameter-copies-variable", "lazy-operands")
    ]
    copied = misconception(
        "element-is-copied", "an element that is passed by reference is copied", _copied_element
    )
    return [dynamic_scope(language), *other_ways, copied]


_FUNCTIONAL_SET = replace(curly_mut.set_, form=SetBang)


def _boxes(language: Language) -> list[Variant]:
    copier = Copier(copy_reference)
    return copier.variants(
        call=[copier.copying(true_rule(language, Call), "operand")],
        binding=[copier.copying(true_rule(language, Let), "bound")],
        store=[
            copier.copying(true_rule(language, NewRef), "operand"),
            copier.copying(true_rule(language, SetRef), "value"),
        ],
    )


_BY_FEATURE: dict[str, Callable[[Language], list[Variant]]] = {
    "multi": _multi,
    "lists": lambda _: [
        misconception("null-is-not-a-pair", "null? holds of whatever is not a pair", _null_of_lists_only)
    ],
    "arithmetic": lambda _: [
        misconception("division-rounds-down", "a negative quotient is rounded down", _flooring)
    ],
    "print": lambda _: [
        misconception("print-gives-its-operand", "print gives the value that it prints", _echoing)
    ],
    "exceptions": _exceptions,
    "setdynamic": _setdynamic,
    "refs": lambda _: [misconception("ref-copies-variable", "ref makes a reference to a copy", _copying_ref)],
    "letref": lambda language: [
        misconception(
            "letref-copies-variable",
            "letref makes a new variable",
            _as_let(language, true_rule(language, LetRef)),
        )
    ],
    "arrays": _arrays,
    "boxes": _boxes,
    "seqn": lambda _: [],
    "rec": lambda _: [
        misconception(
            "set-is-functional",
            "set makes a new record, and leaves the old one",
            _FUNCTIONAL_SET,
            copy_no_fields,
            copy_field,
        )
    ],
}


def variants(name: str, language: Language) -> list[Variant]:
    """Those that the feature brings to a language that now has it."""
    return _BY_FEATURE[name](language)
