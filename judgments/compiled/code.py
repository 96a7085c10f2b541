"""Python source for the expressions of a trace.

Every value has a name. What is known while writing, such as a term's fields, is worked out at once and becomes
a global of the written function, so no text of a program ever appears in the source.
"""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from itertools import count
from typing import Any, TypeAlias

from rhosigma.judgments.limits import MAX_BITS, check_size
from rhosigma.judgments.nodes import seq
from rhosigma.judgments.tracing.paths import Expr
from rhosigma.judgments.values import Loc

Names: TypeAlias = dict[Expr, str]
"""The name of each expression that one rule application has computed so far."""

_INSPECTIONS = {
    "new": "{0}({rest})",
    "tuple": "({0}, {rest})",
    "item": "{0}[{1}]",
    "length": "len({0})",
    "is": "isinstance({0}, ({rest},))",
    "lookup": "{0}._map[{1}]",
    "holds": "{0}.holds({1})",
    "check": "type({1}) is {2} or {0}({1})",
    "truth": "not not {0}",
    **{op: f"{{0}} {op} {{1}}" for op in "== != < <= > >=".split()},
}
"""These are cheap, so they are done while writing if their arguments are known."""
_COMPUTATIONS = {
    "call": "{0}({rest})",
    "neg": "-{0}",
    "abs": "abs({0})",
    **{op: f"{{0}} {op} {{1}}" for op in "+ - * / // %".split()},
}
"""These may give a number or a string that is too large."""
_OTHERS = {"row": "seq(map(Loc, range({0}.index, {0}.index + {1})))"}
_VARIABLE = re.compile(r"(\$\d+)")
_HELPERS = {"seq": seq, "Loc": Loc, "check_size": check_size}


class Code:
    """The body of a function that is being written. An operation with no template above is a method."""

    def __init__(self) -> None:
        self.known: dict[str, Any] = {}
        self.indentation = 1
        self._lines: list[str] = []
        self._numbers = count()
        self._inspected: dict[str, str] = {}  # what is at hand here, by its source

    def add(self, line: str) -> None:
        self._lines.append(" " * self.indentation + line)

    @contextmanager
    def block(self, header: str) -> Iterator[None]:
        self.add(header)
        outside, self._inspected = self._inspected, dict(self._inspected)
        self.indentation += 1
        yield
        self.indentation -= 1
        self._inspected = outside

    def variable(self) -> str:
        return f"${next(self._numbers)}"

    def constant(self, value: Any) -> str:
        self.known[f"k{id(value)}"] = value
        return f"k{id(value)}"

    def function(self, parameters: str) -> Callable[..., Any]:
        scope: dict[str, Any] = _HELPERS | self.known
        source = "\n".join([f"def fused({parameters}):", *_sharing_variables(self._lines)])
        if "yield" in source:  # a generator yields its last word too, which is cheaper than a StopIteration
            source = re.sub("return (.*)", r"yield \1; return", source)
        exec(compile(source, "<fused rules>", "exec"), scope)
        return scope.pop("fused")  # type: ignore[no-any-return]

    def name(self, expr: Expr, names: Names) -> str:
        """The name of the value of `expr`, after adding the lines that compute it."""
        if expr not in names:
            names[expr] = self._compute(expr, names)
        return names[expr]

    def field(self, node: str, field: str) -> str:
        return self._inspect(f"{{0}}.{field}", [node])

    def _compute(self, expr: Expr, names: Names) -> str:
        op, args = expr.op, expr.args
        if op == "const":
            return self.constant(float(args[1]) if args[0] is float else args[1])
        if op == "field":
            return self.field(self.name(args[0], names), args[1])
        if op == "tuple" and not args:
            return self.constant(())
        if op == "call":
            args = (args[0].function, *args[1:])
        if op == "check":
            args = (*args, args[0].types[0])
        operands = [self.name(arg, names) if isinstance(arg, Expr) else self.constant(arg) for arg in args]
        if op in _INSPECTIONS:
            return self._inspect(_INSPECTIONS[op], operands)
        source = _fill(_COMPUTATIONS.get(op) or _OTHERS.get(op) or f"{{0}}.{op}({{rest}})", operands)
        result = self.variable()
        if op.startswith("allocate"):
            location = names[Expr("fresh", args[0])] = self.variable()
            self.add(f"{location}, {result} = {source}")
        else:
            self.add(f"{result} = {source}")
        if op in _COMPUTATIONS:
            self.add(
                f"if type({result}) is not int or {result}.bit_length() > {MAX_BITS}: check_size({result})"
            )
        return result

    def _inspect(self, template: str, operands: list[str]) -> str:
        if all(operand in self.known for operand in operands):
            with suppress(Exception):  # then it fails when the function runs, if that gets this far
                return self.constant(_evaluator(template, len(operands))(*map(self.known.get, operands)))
        source = _fill(template, operands)
        if source not in self._inspected:
            self._inspected[source] = self.variable()
            self.add(f"{self._inspected[source]} = {source}")
        return self._inspected[source]


def _sharing_variables(lines: list[str]) -> Iterator[str]:
    """A variable gives way to another after its last line, so a waiting function holds only what it needs.

    That is sound because no line is run twice.
    """
    pieces = [_VARIABLE.split(line) for line in lines]
    last = {name: number for number, line in enumerate(pieces) for name in line[1::2]}
    slots: dict[str, str] = {}
    free: list[str] = []
    for number, line in enumerate(pieces):
        if free and "= yield" in lines[number]:
            yield f"{line[0]}{' = '.join(free)} = None"
        names = line[1::2]
        for name in names:
            if name not in slots:
                slots[name] = free.pop() if free else f"s{len(slots)}"
        line[1::2] = map(slots.__getitem__, names)
        yield "".join(line)
        free += [slots.pop(name) for name in names if last[name] == number and name in slots]


def _fill(template: str, operands: list[str]) -> str:
    return template.format(*operands, rest=", ".join(operands[1:]))


@cache
def _evaluator(template: str, arity: int) -> Any:
    parameters = [f"x{n}" for n in range(arity)]
    return eval(f"lambda {', '.join(parameters)}: {_fill(template, parameters)}")
