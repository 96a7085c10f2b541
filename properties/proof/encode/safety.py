"""When each operation of a trace is sure not to crash. Where it is not sure, nothing is known of what it does."""

import inspect
from fractions import Fraction
from typing import TYPE_CHECKING

import z3

from rhosigma.judgments.environment import Env
from rhosigma.judgments.nodes import Cons, Empty, Node, fields
from rhosigma.judgments.tracing.iteration import UNPACK
from rhosigma.judgments.tracing.members import having
from rhosigma.judgments.tracing.objects import NUMBERS, family, members, redefining
from rhosigma.judgments.tracing.paths import Expr, const
from rhosigma.judgments.tracing.texts import PRINTABLE
from rhosigma.judgments.values import Loc
from rhosigma.properties.proof.encode.universe import BOOL, LISTS, WHOLE, uninterpreted
from rhosigma.properties.proof.terms import (
    FALSE,
    TRUE,
    Formula,
    all_of,
    any_of,
    negation,
)

if TYPE_CHECKING:
    from rhosigma.properties.proof.encode.operations import Encoder

_EXACT = (*WHOLE, Fraction)
_SEQUENCES = (*LISTS, str, tuple)
_DIVISIONS = ("/", "//", "%")
_ARITHMETIC = ("+", "-", "*", "neg", "abs", *_DIVISIONS)


def is_safe(z: "Encoder", step: Expr) -> Formula:
    op, args = step.op, step.args

    def among(kinds: tuple[type, ...], *operands: Expr) -> Formula:
        return all_of([z.exactly(z.value(x), kinds) for x in operands])

    if op in _ARITHMETIC:
        exact = among(_EXACT, *args)
        if op == "/":  # the quotient of two huge integers is too large for a double
            exact = all_of([exact, negation(among(WHOLE, *args))])
        texts = [among((str,), *args)] if op == "+" else []
        return all_of([any_of([exact, among((float,), *args), *texts]), _divides(z, step)])
    match op:
        case "<" | "<=" | ">" | ">=":
            return any_of([among(NUMBERS, *args), among((str,), *args)])
        case "field":
            return among(tuple(kind for kind in having(args[1]) if _is_data(kind, args[1])), args[0])
        case "length":
            return among((*_SEQUENCES, frozenset), args[0])
        case "item":
            index = args[1] if isinstance(args[1], Expr) else const(args[1])
            n, size = z.int_of(z.value(index)), z.length(z.value(args[0]))
            return all_of([among(_SEQUENCES, args[0]), among(WHOLE, index), -size <= n, n < size])
        case "lookup" | "has" | "bind":
            return all_of([among((Env,), args[0]), _is_key(z, args[1])])
        case "get" | "assign":
            return _is_key(z, args[1])
        case "merge":
            return among((Env,), *args)
        case "bind_all" | "bind_recursive":
            return all_of([_binds_in_step(z, step), holds_keys(z, args[1])])
        case "plus":
            return all_of([among(tuple(family(Loc)), args[0]), among(WHOLE, args[1])])
        case "read" | "write" | "release":
            return among(tuple(family(Loc)), args[1])
        case "allocate_fill":
            return among(WHOLE, args[1])
        case "allocate_row":
            return among(_SEQUENCES, args[1])
        case "call" if args[0] is UNPACK:
            return all_of([among(_SEQUENCES, args[1]), z.length(z.value(args[1])) == args[2].args[1]])
        case "call":
            takes = args[0].takes
            if takes is None or len(takes) != len(args) - 1:
                return FALSE
            return all_of(
                [
                    _takes(z, z.value(x), kinds)
                    for x, kinds in zip(args[1:], takes, strict=True)
                    if kinds is not None
                ]
            )
    return TRUE


def is_in_doubt(z: "Encoder", step: Expr) -> Formula:
    """When a step that is not safe may well go right: a double may or may not overflow, and a function is unseen."""
    if step.op in _ARITHMETIC:
        return all_of([*(z.exactly(z.value(x), NUMBERS) for x in step.args), _divides(z, step)])
    if step.op in ("bind_all", "bind_recursive") and step.args[1].op != "new":
        return _binds_in_step(z, step)
    if step.op == "field":
        return z.exactly(z.value(step.args[0]), having(step.args[1]))
    return z3.BoolVal(step.op == "call" and step.args[0] is not UNPACK)


def holds_keys(z: "Encoder", items: Expr) -> Formula:
    """Can each item of the list be bound in an environment?"""
    if items.op == "new" and items.args[0] is Cons:
        return all_of([_is_key(z, items.args[1]), holds_keys(z, items.args[2])])
    if items.op == "tuple" or (items.op == "new" and items.args[0] is Empty):
        return all_of([_is_key(z, x) for x in items.args if isinstance(x, Expr)])
    return uninterpreted("holds-keys", [z.value(items)], BOOL)


def _is_key(z: "Encoder", key: Expr) -> Formula:
    return negation(any_of([z.is_node(z.value(key)), z.exactly(z.value(key), (Env, tuple))]))


def _binds_in_step(z: "Encoder", step: Expr) -> Formula:
    ρ, *lists = map(z.value, step.args)
    rows = [all_of([z.exactly(x, _SEQUENCES), z.length(x) == z.length(lists[0])]) for x in lists]
    return all_of([z.exactly(ρ, (Env,)), *rows])


def _divides(z: "Encoder", step: Expr) -> Formula:
    return negation(z.condition(Expr("==", step.args[1], const(0)))) if step.op in _DIVISIONS else TRUE


def _is_data(kind: type, name: str) -> bool:
    is_field = issubclass(kind, Node) and name in fields(kind)
    return is_field or not (
        issubclass(kind, Node) and isinstance(inspect.getattr_static(kind, name), property)
    )


def _takes(z: "Encoder", x: Formula, kinds: tuple[type, ...]) -> Formula:
    if kinds == PRINTABLE:
        return negation(z.exactly(x, [tuple, *redefining("__str__")]))
    return z.exactly(x, members(kinds))
