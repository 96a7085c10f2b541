"""What a rule may not do, because running it on symbols would miss it."""

import operator
import re
from fractions import Fraction
from types import BuiltinFunctionType, CodeType

from rhosigma.judgments.nodes import Node, parts
from rhosigma.judgments.tracing.bytecode import attribute, in_kernel, instructions
from rhosigma.judgments.tracing.paths import Impure, Untraceable

CONSTANTS = (int, bool, str, float, Fraction, type(None))
PURE_BUILTINS = frozenset(
    "abs all any bool dict divmod enumerate filter float frozenset int isinstance iter len list map "
    "max min next pow print range reversed round set sorted str sum tuple zip".split()
)
"""Each of these sees a symbol only through a method that the symbol answers or refuses."""
OPERATORS = tuple(
    getattr(operator, name) for name in "add sub mul truediv floordiv mod neg eq ne lt le gt ge not_".split()
)
PEEKING_BUILTINS = frozenset("callable chr format hasattr issubclass ord repr type".split())
PURE_MODULES = frozenset("math cmath operator _operator fractions decimal itertools re string".split())
_STATEFUL = {
    "STORE_GLOBAL": "assigns a global variable",
    "DELETE_GLOBAL": "deletes a global variable",
    "STORE_ATTR": "assigns an attribute",
    "DELETE_ATTR": "deletes an attribute",
    "IMPORT_NAME": "imports a module",
    "LOAD_BUILD_CLASS": "defines a class",
}
_BLIND = {
    "IS_OP": "`is`",
    "_NONE": "`is None`",
    "MATCH_": "`match`",
    "PUSH_EXC_INFO": "`try` or `with`",
}
_INTROSPECTION = re.compile(r"_|(gi|cr|ag|tb)_|f_(back|globals|locals|builtins|code)$")
MUTATORS = frozenset(
    "add append appendleft clear delitem discard extend iadd iconcat insert pop popitem popleft "
    "remove reverse send setdefault setitem sort update next attrgetter methodcaller getcontext "
    "setcontext iand ior imul isub ixor difference_update intersection_update symmetric_difference_update "
    "close throw".split()
)
IDENTITY_TESTS = ("is_", "is_not")


def refuse_state(code: CodeType) -> None:
    for op, place in instructions(code):
        if op.opname in _STATEFUL:
            raise Impure(f"it {_STATEFUL[op.opname]}, so it may keep state of its own", place)
        if op.opname in ("STORE_DEREF", "DELETE_DEREF") and op.argval in code.co_freevars:
            raise Impure(f"it assigns the outer variable {op.argval}, so it keeps state of its own", place)
        if _INTROSPECTION.match(attribute(op)):
            raise Impure(f"it reaches into .{op.argval}, which tracing cannot follow", place)


def refuse_blind_branches(code: CodeType) -> None:
    for op, place in instructions(code):
        if attribute(op) in ("span", "format", "format_map"):
            raise Untraceable(f"tracing cannot see through .{op.argval}", place)
        for mark, construct in _BLIND.items():
            if mark in op.opname:
                raise Untraceable(
                    f"tracing cannot see {construct}; use isinstance, == or a kind check", place
                )


def is_error_class(thing: object) -> bool:
    if not (isinstance(thing, type) and issubclass(thing, Exception)):
        return False
    return in_kernel(thing) or thing.__module__ == "builtins"


def is_pure_library_function(thing: object) -> bool:
    if not isinstance(thing, BuiltinFunctionType):
        return False
    return thing.__module__ in PURE_MODULES and thing.__name__ not in (*MUTATORS, *IDENTITY_TESTS)


def is_constant(value: object) -> bool:
    """Is this immutable all the way down?"""
    if isinstance(value, Node):
        refuse_methods(type(value))
        return all(map(is_constant, parts(value)))
    if type(value) in (tuple, frozenset):
        return all(map(is_constant, value))  # type: ignore[call-overload]
    return type(value) in CONSTANTS


def refuse_methods(form: type[Node]) -> None:
    """A method or property would run unaudited, so a class of terms or values may hold only data."""
    for base in form.__mro__:
        if in_kernel(base) or base.__module__ in ("builtins", "typing"):
            continue
        for name, member in vars(base).items():
            if name.startswith("__"):
                plain = in_kernel(member) or "annotat" in name or name in ("__dict__", "__weakref__")
                plain = plain or not (callable(member) or hasattr(member, "__get__"))
            else:
                plain = is_constant(member)
            if not plain:
                raise Impure(f"{base.__name__}.{name} is code or mutable; make it a function or a field")
