"""The assignment's seven errors, with their payloads written as Pyret data."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import islice
from typing import Any

from rhosigma.judgments.environment import bindings
from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.wording import Wording
from rhosigma.semantics.common.functions import Closure
from rhosigma.semantics.common.records import Record
from rhosigma.semantics.syntax.strings import show_string

_OPERATORS = {"+": "op-plus", "++": "op-append", "num=": "op-num-eq", "str=": "op-str-eq"}
_CONSTRUCTORS = {bool: "v-bool", str: "v-str", int: "v-num", Fraction: "v-num"}
_MAX_PIECES = 200
"""A record can be a million deep, or share its parts so often that it has no end in print."""


def _pieces(value: Any) -> Iterator[str]:
    todo: list[Any] = [value]  # values, and literal text in a list of its own
    while todo:
        item = todo.pop()
        if isinstance(item, list):
            yield item[0]
        elif isinstance(item, Record):
            yield "v-rec(["
            todo.append(["])"])
            for index, (label, held) in reversed(list(enumerate(bindings(item.fields)))):
                todo += [[")"], held, [f"{', ' if index else ''}v-field({show_string(label)}, "]]
        elif isinstance(item, Closure):
            yield f"v-fun([{', '.join(map(show_string, item.params))}], ...)"
        elif type(item) in _CONSTRUCTORS:
            yield f"{_CONSTRUCTORS[type(item)]}({WORDING.show(item)})"
        else:
            yield WORDING.show(item)


def _value(value: Any) -> str:
    pieces = _pieces(value)
    return "".join(islice(pieces, _MAX_PIECES)) + ("..." if any(pieces) else "")


_PAYLOADS: dict[str, Callable[[Any], str]] = {
    "value": _value,
    "record": _value,
    "name": show_string,
    "op": lambda op: _OPERATORS.get(op, op),
}


def _error(constructor: str, *details: str) -> Callable[[ProgramError], str]:
    def message(error: ProgramError) -> str:
        shown = [_PAYLOADS.get(name, str)(error.details[name]) for name in details if name in error.details]
        return f"{constructor}({', '.join(shown)})"

    return message


WORDING = Wording(
    true="true",
    false="false",
    quote=show_string,
    messages={
        "not-a-boolean": _error("err-if-got-non-boolean", "value"),
        "not-a-number": _error("err-bad-arg-to-op", "op", "value"),
        "not-a-string": _error("err-bad-arg-to-op", "op", "value"),
        "unbound-identifier": _error("err-unbound-id", "name"),
        "arity": _error("err-arity-mismatch", "expected", "found"),
        "not-a-function": _error("err-not-a-function", "value"),
        "not-a-record": _error("err-not-a-record", "value"),
        "no-such-field": _error("err-field-not-found", "record", "name"),
    },
)
