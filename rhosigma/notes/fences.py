"""The syntax of a computed block. Stored notes rely on it, so it may grow but never change.

```rhosigma KIND
key: value
---
a program
```
"""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import Path

from rhosigma.input.errors import InputError, suggestion

_SETTING = re.compile(r"\s*([A-Za-z][A-Za-z_-]*)\s*:(?!=)(.*)")
_DIVIDER = re.compile(r"\s*-{3,}\s*")
_MARKER = re.compile(r"\s*\{?\.?rhosigma(?![a-z0-9])", re.IGNORECASE)
_SWITCHES = {"yes": True, "true": True, "no": False, "false": False}


@dataclass(frozen=True)
class Setting:
    key: str
    value: str
    line: int


@dataclass(frozen=True)
class Source:
    """A program, and the line of the notes on which it starts."""

    text: str
    line: int


@dataclass(frozen=True)
class Fence:
    """A block as it was written. `defaults` are the settings of its page."""

    kind: str
    path: Path
    line: int
    settings: tuple[Setting, ...]
    programs: tuple[Source, ...]
    defaults: Mapping[str, str]

    def get(self, key: str) -> str | None:
        setting = self.one(key)
        return setting.value if setting else self.defaults.get(key)

    def every(self, *keys: str) -> list[Setting]:
        return [setting for setting in self.settings if setting.key in keys]

    def one(self, *keys: str) -> Setting | None:
        """The setting with one of these keys."""
        found = self.every(*keys)
        if len(found) > 1:
            first, second = found[:2]
            raise self.mistake(f"`{second.key}` is one too many: line {first.line} has `{first.key}`", second)
        return found[0] if found else None

    def names(self, key: str) -> list[str]:
        return (self.get(key) or "").replace(",", " ").split()

    def choice(self, key: str, choices: Collection[str]) -> str | None:
        value = self.get(key)
        if value is not None and value.lower() not in choices:
            raise self.mistake(f"`{key}` is one of {', '.join(choices)}, not {value!r}", self.one(key))
        return value and value.lower()

    def switch(self, key: str) -> bool:
        return _SWITCHES[self.choice(key, _SWITCHES) or "no"]

    def count(self, key: str) -> int | None:
        if (value := self.get(key)) is None:
            return None
        digits = value.replace(",", "").replace("_", "")
        if not re.fullmatch(r"[0-9]{1,18}", digits):
            raise self.mistake(f"`{key}` must be a whole number, not {value!r}", self.one(key))
        return int(digits)

    def mistake(self, cause: str, where: Setting | None = None) -> "Mistake":
        return Mistake(f"{self.path}:{where.line if where else self.line}: {cause}")

    def refutation(self, cause: str) -> "WrongResult":
        return WrongResult(f"{self.path}:{self.line}: {cause}")


class Mistake(InputError):
    """Notes that cannot be read as they are written. The message begins with the file and line."""


class WrongResult(Exception):
    """Notes state something that is not so. Each line of the message begins with a file and line."""


def is_computed(info: str) -> bool:
    """Near misses count, so that a mistyped block is refused and never published unchecked."""
    return bool(_MARKER.match(info))


def read_fence(info: str, body: str, path: Path, line: int, defaults: Mapping[str, str]) -> Fence:
    """The block whose opening fence is on `line`."""
    words = info.lower().split()
    if len(words) != 2 or words[0] != "rhosigma":
        raise Mistake(
            f"{path}:{line}: a block opens with `rhosigma` and its kind alone, as in ```rhosigma run; "
            "settings such as `lang: eref` go on the lines below"
        )
    sections: list[list[tuple[int, str]]] = [[]]
    for number, text in enumerate(body.split("\n"), line + 1):
        if _DIVIDER.fullmatch(text):
            sections.append([])
        elif text.strip() or sections[-1]:
            sections[-1].append((number, text))
    settings = []
    if not sections[0] or _SETTING.fullmatch(sections[0][0][1]):
        settings = [_setting(text, path, number) for number, text in sections.pop(0) if text.strip()]
    programs = [
        Source("\n".join(text for _, text in lines).rstrip(), lines[0][0]) for lines in sections if lines
    ]
    return Fence(words[1], path, line, tuple(settings), tuple(programs), defaults)


def _setting(text: str, path: Path, line: int) -> Setting:
    if not (match := _SETTING.fullmatch(text)):
        raise Mistake(f"{path}:{line}: expected `key: value`; a line `---` must come before the program")
    if not match[2].strip():
        raise Mistake(f"{path}:{line}: `{match[1]}` has no value")
    return Setting(match[1].lower(), match[2].strip(), line)


def check_shape(fence: Fence, keys: Collection[str], programs: Collection[int]) -> None:
    """Refuse a setting that the block's kind does not have, and a wrong number of programs."""
    for setting in fence.settings:
        if setting.key not in keys:
            near = suggestion(setting.key, keys) or "."
            cause = f"a {fence.kind} block has no setting `{setting.key}`{near} It has {', '.join(keys)}."
            raise fence.mistake(cause, setting)
    if len(fence.programs) not in programs:
        wanted = ["no program, only `key: value` lines", "one program", "two programs with `---` between"]
        raise fence.mistake(f"a {fence.kind} block takes {wanted[max(programs)]}, not {len(fence.programs)}")


def split_front_matter(text: str) -> tuple[dict[str, str], str]:
    """A page's own settings, and its text with blank lines in their place, so that line numbers hold."""
    lines = text.split("\n")
    ends = [at for at, line in enumerate(lines) if _DIVIDER.fullmatch(line)][:2]
    if len(ends) < 2 or ends[0] != 0 or not _SETTING.fullmatch(lines[1]):
        return {}, text
    matches = filter(None, (_SETTING.fullmatch(line) for line in lines[1 : ends[1]] if line[:1].strip()))
    settings = {match[1].lower(): _unquoted(match[2].strip()) for match in matches if match[2].strip()}
    return settings, "\n" * (ends[1] + 1) + "\n".join(lines[ends[1] + 1 :])


def _unquoted(value: str) -> str:
    return value[1:-1] if len(value) > 1 and value[0] == value[-1] and value[0] in "\"'" else value
