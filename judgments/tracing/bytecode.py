"""What a function's bytecode says: what it takes from outside, and what becomes of each thing that it computes."""

import builtins
import dis
from collections.abc import Iterator
from functools import cache
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

from rhosigma.judgments.tracing.paths import Place

COMPARISONS = ("IS_OP", "COMPARE_OP", "CONTAINS_OP")
_LOADS = ("LOAD_GLOBAL", "LOAD_NAME", "LOAD_DEREF")
_CALLS = ("CALL", "CALL_KW", "CALL_FUNCTION_EX")
_EMPTYING = ("GET_ITER", "UNPACK_SEQUENCE", "UNPACK_EX", "LIST_EXTEND")


@cache
def instructions(code: CodeType) -> tuple[tuple[dis.Instruction, Place], ...]:
    """The instructions of `code` and of the functions and comprehensions inside it."""
    found = []
    for op in dis.get_instructions(code):
        line = op.positions.lineno if op.positions else None
        found.append((op, Place(code.co_filename, line or code.co_firstlineno)))
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            found += instructions(constant)
    return tuple(found)


def attribute(op: dis.Instruction) -> str:
    return op.argval if op.opname in ("LOAD_ATTR", "LOAD_METHOD", "LOAD_SUPER_ATTR") else ""


def outside_values(function: FunctionType) -> Iterator[tuple[str, str, Any, Place]]:
    """All that a function gets from outside, as (`global`, `builtin`, `cell` or `default`, name, value, place)."""
    code = function.__code__
    for op, place in instructions(code):
        if op.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
            if op.argval in function.__globals__:
                yield "global", op.argval, function.__globals__[op.argval], place
            elif hasattr(builtins, op.argval):
                yield "builtin", op.argval, getattr(builtins, op.argval), place
    head = Place(code.co_filename, code.co_firstlineno)
    for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True):
        yield "cell", name, cell.cell_contents, head
    defaults = function.__defaults__ or ()
    positional = zip(code.co_varnames[code.co_argcount - len(defaults) :], defaults, strict=False)
    for name, value in (*positional, *(function.__kwdefaults__ or {}).items()):
        yield "default", name, value, head


def attributes_used(function: FunctionType) -> set[str]:
    """The attributes that a function, or any that it calls, takes of anything."""
    return {attribute(op) for one in with_helpers(function) for op, _ in instructions(one.__code__)}


def with_helpers(function: FunctionType) -> list[FunctionType]:
    """The function, and all outside the kernel that it can call."""
    functions = [function]
    for one in functions:
        called = (value for _, _, value, _ in outside_values(one) if isinstance(value, FunctionType))
        functions += [other for other in called if other not in functions and not in_kernel(other)]
    return functions


def in_kernel(thing: object) -> bool:
    return str(getattr(thing, "__module__", "")).startswith("rhosigma.judgments.")


class Use(NamedTuple):
    """An expression in the source: the operation that gives its value, and the `thing` that it names or calls.

    That is something from outside the function, a constant, or else the name of a method.
    """

    operation: str
    thing: Any
    place: Place
    start: tuple[int, int]
    end: tuple[int, int]
    emptied: bool = False
    """Is its value looped over or unpacked at once?"""

    @property
    def extent(self) -> object:
        return self.start, self.end

    @property
    def is_call(self) -> bool:
        return self.operation in _CALLS


class Expressions:
    """The expressions of a function, nested as their places in the source show. Its source need not be at hand."""

    def __init__(self, function: FunctionType) -> None:
        outside = {name: value for origin, name, value, _ in outside_values(function) if origin != "default"}
        ops = instructions(function.__code__)
        self.uses: list[Use] = []
        for (op, place), (following, _) in zip(ops, (*ops[1:], ops[-1]), strict=True):
            line, last_line, column, last_column = (x or 0 for x in op.positions or (0, 0, 0, 0))
            if op.opname in ("PRECALL", "KW_NAMES", "PUSH_NULL", "EXTENDED_ARG"):
                continue
            thing = op.argval if op.opname == "LOAD_CONST" else None
            if op.opname in _LOADS:
                thing = outside.get(op.argval)
            elif name := attribute(op):
                owner = self.uses[-1].thing if self.uses and not self.uses[-1].is_call else None
                thing = getattr(owner, name, None) if isinstance(owner, ModuleType) else name
            use = Use(op.opname, thing, place, (line, column), (last_line, last_column))
            if use.is_call:
                use = use._replace(thing=self._callee(use))
            self.uses.append(use._replace(emptied=following.opname in _EMPTYING))

    def _callee(self, call: Use) -> Any:
        """What the longest expression that starts where the call does stands for, unless that is a call too."""
        heads = [use for use in self.uses if use.start == call.start and use.end < call.end]
        head = max(reversed(heads), key=lambda use: use.end, default=None)
        return head.thing if head and not head.is_call else None

    def around(self, use: Use) -> Use | None:
        """The smallest expression that has this one inside it."""
        wider = [x for x in self.uses if x.start <= use.start and use.end <= x.end and x.extent != use.extent]
        return min(wider, key=lambda x: (x.end, -x.start[0], -x.start[1], not x.is_call), default=None)

    def is_callee(self, use: Use) -> bool:
        return any(x.is_call and x.start == use.start and x.thing is use.thing for x in self.uses)
