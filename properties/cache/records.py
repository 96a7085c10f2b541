"""Results as JSON, and back. Reading one runs no code, and makes only the classes that are listed here."""

import re
from collections.abc import Callable, Sequence
from dataclasses import fields, is_dataclass
from typing import Any

from rhosigma.judgments.outcome import Outcome
from rhosigma.judgments.source import Span
from rhosigma.judgments.tracing.paths import Place
from rhosigma.properties.outline import Declaration, Outline, RuleEntry
from rhosigma.properties.verdicts import Related, Result, Witness

_CLASSES = {
    one.__name__: one for one in (Result, Related, Witness, Outcome, Span, Outline, RuleEntry, Declaration)
}
_NOT_PRINTED = {(Outcome, "result"), (Outcome, "store"), (Outcome, "language")}


def written(value: Any) -> Any:
    """Raises `TypeError` for what could not be read back."""
    kind = type(value)
    if value is None or kind in (str, int, bool):
        return value
    if kind in (tuple, list):
        return list(map(written, value))
    if kind not in _CLASSES.values():
        raise TypeError(f"a {kind.__name__} is not kept")
    names = [one.name for one in fields(value)] if is_dataclass(value) else value._fields
    held = {name: written(getattr(value, name)) for name in names if (kind, name) not in _NOT_PRINTED}
    return {"": kind.__name__, **held}


def read(data: Any, moved: Callable[[str], str]) -> Any:
    """Lists come back as tuples."""
    if isinstance(data, list):
        return tuple(read(one, moved) for one in data)
    if isinstance(data, dict):
        return _CLASSES[data[""]](**{name: read(one, moved) for name, one in data.items() if name})
    return moved(data) if isinstance(data, str) else data


def moving(lines: Sequence[int], places: Sequence[Place]) -> Callable[[str], str]:
    """The code that was on these `lines` is now at these `places`. This mends each `file:line` in a text.

    It raises `ValueError` for a line that it cannot follow, such as one that has been split in two.
    """
    now: dict[tuple[str, int], set[int]] = {}
    for line, place in zip(lines, places, strict=True):
        now.setdefault((place.file, line), set()).add(place.line)
    files = sorted({file for (file, line), new in now.items() if new != {line}}, key=len, reverse=True)
    if not files:
        return lambda text: text

    def mended(found: re.Match[str]) -> str:
        (line,) = now.get((found[1], int(found[2])), set[int]())
        return f"{found[1]}:{line}"

    mention = re.compile(rf"(?<![\w./\\-])({'|'.join(map(re.escape, files))}):(\d+)")
    return lambda text: mention.sub(mended, text)
