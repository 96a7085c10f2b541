"""A course's words for values and errors."""

import json
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction

from rhosigma.judgments.errors import ProgramError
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


@dataclass(frozen=True)
class Wording:
    """`messages` has a template or a function for an error kind; `nouns` renames a class of values.

    A template's `{fields}` are the error's details, printed as values. `name`, `expected` and `op` are words.
    """

    true: str = "#t"
    false: str = "#f"
    nouns: Mapping[type, str] = field(default_factory=dict)
    messages: Mapping[str, str | Callable[[ProgramError], str]] = field(default_factory=dict)
    prefix: str = ""
    quote: Callable[[str], str] = lambda text: json.dumps(text, ensure_ascii=False)

    def show(self, value: Expressed) -> str:
        """The printed form of a value. Raises `TypeError` for what is no value."""
        if isinstance(value, bool):
            return self.true if value else self.false
        if isinstance(value, int | Fraction | float):
            return show_number(value)
        if isinstance(value, str):
            return self.quote(value)
        if isinstance(value, Value):
            renamed = (self.nouns[kind] for kind in type(value).__mro__ if kind in self.nouns)
            return next(renamed, value.noun or type(value).__name__.lower())
        raise TypeError(f"a Python {type(value).__name__} is not a value")

    def message(self, error: ProgramError) -> str:
        template = self.messages.get(error.kind) or error.message or _MESSAGES.get(error.kind)
        if callable(template):
            return self.prefix + template(error)
        if template is None:
            checked = {"expected", "value"} <= error.details.keys()
            template = "expected {expected}, got {value}" if checked else error.kind.replace("-", " ")
        return self.prefix + re.sub(r"\{(\w+)\}", lambda hole: self._detail(error, hole), str(template))

    def _detail(self, error: ProgramError, hole: re.Match[str]) -> str:
        if hole[1] not in error.details:
            return hole[0]
        detail = error.details[hole[1]]
        try:
            text = detail if hole[1] in _VERBATIM and isinstance(detail, str) else self.show(detail)
        except TypeError:
            text = type(detail).__name__
        return text if len(text) <= _SHOWN_CHARACTERS else text[:_SHOWN_CHARACTERS] + "..."
