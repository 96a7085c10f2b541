"""Mathematical notation as a small tree, which every back end can draw."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import count
from typing import Literal, TypeAlias

Notation: TypeAlias = Literal["equation", "turnstile"]
NOTATIONS: tuple[Notation, ...] = ("equation", "turnstile")


def checked(notation: Notation) -> Notation:
    if notation not in NOTATIONS:
        raise ValueError(f"notation must be 'equation' or 'turnstile', not {notation!r}")
    return notation


@dataclass(frozen=True, slots=True)
class Meta:
    """A metavariable or a short name, such as σ₁ or e′."""

    letter: str
    index: str = ""
    primes: int = 0


@dataclass(frozen=True, slots=True)
class Atom:
    """Text: a program's `code`, the `word` for a function or constructor, `prose`, or mathematical `signs`."""

    style: Literal["code", "word", "prose", "signs"]
    text: str


@dataclass(frozen=True, slots=True)
class Row:
    items: tuple["Math", ...]


@dataclass(frozen=True, slots=True)
class Macro:
    """One of `MACROS`. In LaTeX it stays a macro, so that a lecturer can redefine it."""

    name: str
    arguments: tuple["Math", ...]


@dataclass(frozen=True, slots=True)
class Marked:
    """A part that differs from its counterpart in another rule or run."""

    item: "Math"


Math: TypeAlias = Meta | Atom | Row | Macro | Marked


def code(text: str) -> Atom:
    return Atom("code", printable(text))


def word(text: str) -> Atom:
    return Atom("word", printable(text))


def prose(text: str) -> Atom:
    return Atom("prose", printable(text))


def printable(text: str) -> str:
    """`text` with its control characters spelt out, so that none reaches a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def row(*items: Math | str) -> Math:
    """The items side by side; a string stands for signs."""
    flat: list[Math] = []
    for item in items:
        if isinstance(item, Row):
            flat += item.items
        elif item != "":
            flat.append(Atom("signs", printable(item)) if isinstance(item, str) else item)
    return flat[0] if len(flat) == 1 else Row(tuple(flat))


def joined(items: Iterable[Math | str], separator: Math | str = ", ") -> Math:
    return row(*[piece for item in items for piece in (separator, item)][1:])


def call(name: str, *arguments: Math) -> Math:
    return row(word(name), "(", joined(arguments), ")")


def macro(name: str, *arguments: Math) -> Macro:
    return Macro(name, arguments)


def filled(pattern: str, arguments: tuple[Math, ...]) -> Math:
    """A pattern such as `"{0} + {1}"` or `"length({0})"`, with its arguments in place."""
    known = dict(enumerate(arguments))
    return row(*(known.get(piece, "?") if isinstance(piece, int) else piece for piece in _pieces(pattern)))


@cache
def _pieces(pattern: str) -> list[int | Math]:
    unnumbered = count()
    return [
        (int(hole[1:-1]) if hole[1:-1] else next(unnumbered)) if hole else word(name) if name else row(signs)
        for hole, name, signs in re.findall(
            r"(\{\d*\})|([A-Za-z](?:[\w?!]|-(?=\w))*)|([^A-Za-z{]+|\{)", pattern
        )
    ]


MACROS = {
    "Equation": "({0} {1} {2} {3}) = {4}",
    "Answer": "({0}, {1})",
    "Turnstile": "{0} ⊢ {1}, {2} ⇓ {3}",
    "Reduces": "{0}, {1} ⇓ {2}",
    "Result": "{0}, {1}",
    "Quote": "«{0}»",
    "List": "⟨{0}⟩",
    "Floor": "⌊{0}⌋",
    "Lookup": "{0}({1})",
    "Read": "{0}({1})",
    "Bind": "[{0}]{1}",
    "BindRec": "[{0}]*{1}",
    "Write": "[{0}]{1}",
    "Maps": "{0} = {1}",
    "Fresh": "{0} = fresh({1})",
    "Update": "{0}[{1}]",
    "MapsTo": "{0} ↦ {1}",
    "Emit": "emit({0}, {1})",
    "Abrupt": "{0}",
    "Error": "error({0})",
}


def primes(name: Meta) -> str:
    return "″" if name.primes == 2 else "′" * name.primes


def unquoted(math: Math) -> Math:
    return math.arguments[0] if isinstance(math, Macro) and math.name == "Quote" else math


def updated(name: str, pairs: Math, old: Math, *, postfix: bool) -> Math:
    """ρ (`Bind`) or σ (`Write`) with more entries: as `[x = v]ρ`, or as `ρ[x ↦ v]`."""
    return macro("Update", old, pairs) if postfix else macro(name, pairs, old)


def entry(key: Math, held: Math, *, postfix: bool) -> Math:
    return macro("MapsTo", key, unquoted(held)) if postfix else macro("Maps", key, held)


def macros_in(math: Math) -> Iterator[str]:
    if isinstance(math, Macro):
        yield math.name
    for inside in math.arguments if isinstance(math, Macro) else math.items if isinstance(math, Row) else ():
        yield from macros_in(inside)


def leaves(math: Math, marked: bool = False) -> Iterator[tuple[Meta | Atom, bool]]:
    """What is written, from left to right, and whether each piece is marked."""
    if isinstance(math, Meta | Atom):
        yield math, marked
    elif isinstance(math, Marked):
        yield from leaves(math.item, True)
    elif isinstance(math, Macro):
        yield from leaves(filled(MACROS[math.name], math.arguments), marked)
    else:
        for item in math.items:
            yield from leaves(item, marked)
