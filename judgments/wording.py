"""A course's words for values and errors."""

import json
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from rhosigma.judgments.environment import Env, bindings
from rhosigma.judgments.errors import LimitReached, ProgramError
from rhosigma.judgments.nodes import Seq
from rhosigma.judgments.numerals import show_number
from rhosigma.judgments.values import Expressed, Value

_MESSAGES = {
    "unbound-identifier": "{name} is not bound",
    "no-such-field": "no such field: {name}",
    "bad-index": "bad index or size: {index}",
    "dangling-location": "location {index} is not in the store",
    "out-of-memory": "out of memory",
}
_VERBATIM = ("name", "expected", "op")
_SHOWN_CHARACTERS = 200
_MOST_PIECES = 2_000_000
Other = Callable[[Any], str]
"""Shows what is no value, such as a term."""


@dataclass(frozen=True)
class Wording:
    """`messages` has a template or a function for an error kind; `nouns` renames a class of values,
    or says how it is written, with its `{fields}`.

    A template's `{fields}` are the error's details, printed as values. `name`, `expected` and `op` are words.
    Where a template will not do, a printer gives a value's text in pieces: strings, and `(part,)` for a part to show.
    """

    true: str = "#t"
    false: str = "#f"
    nouns: Mapping[type, str] = field(default_factory=dict)
    messages: Mapping[str, str | Callable[[ProgramError], str]] = field(default_factory=dict)
    prefix: str = ""
    quote: Callable[[str], str] = lambda text: json.dumps(text, ensure_ascii=False)
    printers: Mapping[type, Callable[[Any], Iterable[str | tuple[Any]]]] = field(default_factory=dict)

    def show(self, value: Expressed, other: Other | None = None) -> str:
        """The printed form of a value. What is no value raises `TypeError`, unless there is an `other` to show it."""
        if type(value) is int:
            return show_number(value)
        if not (other or isinstance(value, int | Fraction | float | str | Value)):
            raise TypeError(f"a Python {type(value).__name__} is not a value")
        texts: list[str] = []
        todo: list[tuple[Any] | str] = [(value,)]
        while todo and len(texts) < _MOST_PIECES:
            item = todo.pop()
            found = item if isinstance(item, str) else self.pieces(item[0], other or repr)
            if isinstance(found, str):
                texts.append(found)
            else:
                todo += reversed(found)
        if todo:
            raise LimitReached("size", f"a value has more than {_MOST_PIECES:,} parts to print")
        return "".join(texts)

    def pieces(self, value: Any, other: Other) -> str | list[tuple[Any] | str]:
        """The text of a value; or texts, and between them what is still to be shown."""
        if isinstance(value, bool):
            return self.true if value else self.false
        if isinstance(value, int | Fraction | float):
            return show_number(value)
        if isinstance(value, str):
            return self.quote(value)
        if type(value) in self.printers:
            return list(self.printers[type(value)](value))
        if isinstance(value, Value):
            text = self.noun_of(type(value))
            if "{" not in text or not value._fields:
                return text
            split = re.split(rf"\{{({'|'.join(value._fields)})\}}", text)
            return [(getattr(value, one),) if n % 2 else one for n, one in enumerate(split)]
        if isinstance(value, Env):
            rows = [x for name, held in bindings(value) for x in (", ", f"{name} = ", (held,))]
            return ["{", *rows[1:], "}"]
        if isinstance(value, Seq):
            return ["[", *[x for item in value for x in (", ", (item,))][1:], "]"]
        return other(value)

    def noun_of(self, kind: type[Value]) -> str:
        renamed = (self.nouns[base] for base in kind.__mro__ if base in self.nouns)
        return next(renamed, kind.noun or kind.__name__.lower())

    def message(self, error: ProgramError, other: Other | None = None) -> str:
        template = self.messages.get(error.kind) or error.message or _MESSAGES.get(error.kind)
        if callable(template):
            return self.prefix + template(error)
        if template is None:
            checked = {"expected", "value"} <= error.details.keys()
            template = "expected {expected}, got {value}" if checked else error.kind.replace("-", " ")
        return self.prefix + re.sub(
            r"\{(\w+)\}", lambda hole: self._detail(error, hole, other), str(template)
        )

    def _detail(self, error: ProgramError, hole: re.Match[str], other: Other | None) -> str:
        if hole[1] not in error.details:
            return hole[0]
        detail = error.details[hole[1]]
        try:
            text = detail if hole[1] in _VERBATIM and isinstance(detail, str) else self.show(detail, other)
        except (TypeError, LimitReached):
            text = type(detail).__name__
        return text if len(text) <= _SHOWN_CHARACTERS else text[:_SHOWN_CHARACTERS] + "..."
