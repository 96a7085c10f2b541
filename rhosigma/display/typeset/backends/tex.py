"""Notation and plain text as TeX source, in ASCII, so that no text can become a command."""

import re
import textwrap
from collections.abc import Sequence

from rhosigma.display.typeset.backends.symbols import clusters, in_math, in_text, is_operator
from rhosigma.display.typeset.page.notation import MACROS, Atom, Macro, Marked, Math, Meta, Row, filled

_SPECIAL = frozenset('\\{}$&#^_~%<>|"`')
_CODE_COLUMNS = 56
_ROW_WIDTH = 330
_COMMA = Atom("signs", ", ")


def characters(text: str, *, typewriter: bool = False) -> str:
    """`text` for text mode. A character that pdflatex lacks is shown by its code point."""
    pieces, letters = [], clusters(text)
    for before, c in zip([" ", *letters], letters, strict=False):
        if c in _SPECIAL or (typewriter and c == "'"):
            pieces.append(rf"\rsChar{{{ord(c)}}}")
        elif c.isspace() and len(c) == 1 and (c == " " or not c.isascii()):
            pieces.append("\\ " if typewriter else " ")
        elif c.isascii() and c.isprintable():
            pieces.append("{}" + c if c == before and c in "-,'" else c)  # no ligatures
        else:
            pieces.append(_beyond_ascii(c))
    return "".join(pieces)


def _beyond_ascii(c: str) -> str:
    if letter := in_text(c):
        return letter
    if sign := in_math(c):
        return rf"\ensuremath{{{sign}}}"
    known = characters(c[0]) if len(c) > 1 else ""
    return known + "".join(rf"\rsUnicode{{{ord(part):04X}}}" for part in c[bool(known) :])


def sentence(text: str) -> str:
    """Prose in which `backquotes` mark code. A long word, such as a path, may break anywhere."""
    pieces = re.split(r"`([^`]+)`", text)
    return "".join(
        rf"\texttt{{{_breakable(piece)}}}" if index % 2 else _breakable(piece)
        for index, piece in enumerate(pieces)
    )


def _breakable(text: str) -> str:
    words = (clusters(word) for word in text.split(" "))
    return " ".join(
        r"\allowbreak{}".join(characters("".join(word[at : at + 20])) for at in range(0, len(word), 20))
        for word in words
    )


def formula(math: Math) -> str:
    """`math` for math mode."""
    if isinstance(math, Meta):
        letter = in_math(math.letter) if len(math.letter) == 1 else None
        letter = letter or rf"\rsMeta{{{characters(math.letter)}}}"
        return letter + "'" * math.primes + (f"_{{{math.index}}}" if math.index else "")
    if isinstance(math, Atom):
        return _atom(math)
    if isinstance(math, Marked):
        return rf"\rsChanged{{{formula(math.item)}}}"
    if isinstance(math, Macro):
        return rf"\rs{math.name}" + "".join(f"{{{formula(argument)}}}" for argument in math.arguments)
    rows = _rows(math.items, [size(item)[0] for item in math.items])
    return _stacked(["".join(_ended(formula(item)) for item in math.items[row]) for row in rows])


def _ended(source: str) -> str:
    """A space keeps a command apart from a letter that follows."""
    return re.sub(r"(\\[A-Za-z]+)$", r"\1 ", source)


def _stacked(lines: Sequence[str]) -> str:
    return lines[0] if len(lines) == 1 else r"\rsLines{" + " \\\\{}\n".join(lines) + "}"


def _code_lines(atom: Atom) -> list[str]:
    if atom.style != "code" or len(atom.text) <= _CODE_COLUMNS:
        return [atom.text]
    return textwrap.wrap(atom.text, _CODE_COLUMNS, break_on_hyphens=False) or [""]


def _rows(items: Sequence[Math], widths: Sequence[float]) -> list[slice]:
    """Where to break a row that is too wide for the page: after commas."""
    starts, comma = [0], 0
    for at, item in enumerate(items):
        if comma > starts[-1] and sum(widths[starts[-1] : at + 1]) > _ROW_WIDTH:
            starts.append(comma)
        comma = at + 1 if item == _COMMA else comma
    return list(map(slice, starts, [*starts[1:], None]))


def _atom(atom: Atom) -> str:
    if atom.style != "signs":
        lines = (characters(line, typewriter=atom.style == "code") for line in _code_lines(atom))
        return _stacked([rf"\rs{atom.style.title()}{{{line}}}" for line in lines])
    # TeX spaces operators and commas by itself.
    signs = clusters(atom.text)
    spaced = [False, *(c == "," or is_operator(c[0]) for c in signs), False]
    return "".join(_sign(c) for at, c in enumerate(signs) if c != " " or not (spaced[at] or spaced[at + 2]))


def _sign(c: str) -> str:
    if c in ("{", "}", " "):
        return r"\;" if c == " " else "\\" + c
    return _ended(in_math(c) or rf"\rsProse{{{characters(c)}}}")


def definitions() -> list[str]:
    """A `\\providecommand` for each of the notation's macros."""
    lines = []
    for name, pattern in MACROS.items():
        arity = len(set(re.findall(r"\{\d\}", pattern)))
        body = formula(filled(pattern, tuple(Meta("x", f"#{n + 1}") for n in range(arity))))
        body = re.sub(r"x_\{(#\d)\}", r"\1", body).replace("]*", "]^{*}")
        lines.append(rf"\providecommand{{\rs{name}}}[{arity}]{{{body}}}")
    return lines


def width(math: Math) -> float:
    return size(math)[0]


def size(math: Math) -> tuple[float, int]:
    """About how wide `math` is at 10 pt, in points, erring on the wide side; and how many lines it takes."""
    if isinstance(math, Meta):
        return 5.8 * len(math.letter) + 4.2 * len(math.index) + 3 * math.primes, 1
    if isinstance(math, Marked):
        return size(math.item)
    if isinstance(math, Macro):
        return size(filled(MACROS[math.name], math.arguments))
    if isinstance(math, Row):
        sizes = [size(item) for item in math.items] or [(0, 1)]
        widths, heights = zip(*sizes, strict=True)
        rows = _rows(math.items, widths)
        return max(sum(widths[row]) for row in rows), sum(max(heights[row]) for row in rows)
    if math.style == "signs":
        return sum(
            8 if is_operator(c) else 12 if c == "…" else 5 if c.isalnum() else 3.7 for c in math.text
        ), 1
    lines = _code_lines(math)
    return max(map(len, lines)) * (5.25 if math.style == "code" else 4.6), len(lines)
