"""Writing to a terminal that may have no colour and no σ, text that may hold anything."""

import codecs
import io
import json
import os
import re
import sys
import unicodedata
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager, redirect_stdout
from typing import Literal, TextIO, TypeAlias

FINDING = 1
WRONG_USE = 2
_VIRTUAL_TERMINAL = 4

Style: TypeAlias = Literal["good", "bad", "warn", "dim", "bold"]
_CODES: dict[Style, int] = {"good": 32, "bad": 31, "warn": 33, "dim": 2, "bold": 1}
# Our own colour codes have three digits, which tells them from any that came in with a user's text.
_OURS = re.compile(r"(\x1b\[0\d\dm)")
_CONTROL = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_SPELLED = {
    "σ": "sigma",
    "ρ": "rho",
    "λ": "lambda",
    "⊢": "|-",
    "⇓": "=>",
    "→": "->",
    "↦": "->",
    "←": "<-",
    "≠": "/=",
    "≤": "<=",
    "≥": ">=",
    "∈": "in",
    "∉": "not in",
    "¬": "not ",
    "∧": "and",
    "·": ".",
    "−": "-",
    "₋": "-",
    "⌊": "floor(",
    "⌋": ")",
    "–": "-",
    "—": "--",
    "′": "'",
    "″": "''",
    "Γ": "Gamma",
    "τ": "tau",
    "κ": "kappa",
    "‘": "'",
    "’": "'",
    "“": '"',
    "”": '"',
    "×": "x",
    "⟨": "<",
    "⟩": ">",
    "─": "-",
    "━": "=",
    "│": "|",
    "├": "+",
    "└": "`",
    "┌": ",",
}


def _spell(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    missing = error.object[error.start : error.end]
    return "".join(_SPELLED.get(c) or _escape(unicodedata.normalize("NFKC", c)) for c in missing), error.end


def _escape(text: str) -> str:
    return text.encode("unicode_escape").decode("ascii")


codecs.register_error("rhosigma.spell", _spell)


def prepare_streams() -> None:
    """Have the standard streams spell out what they cannot encode. One that is closed becomes the null device."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, mode))  # noqa: SIM115
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="rhosigma.spell")


def prints_aside() -> AbstractContextManager[TextIO]:
    """Send what a user's Python prints to standard error, so that it cannot spoil our output."""
    return redirect_stdout(sys.stderr)


def encodable(text: str, *, exact: bool = False) -> str:
    """`text` as standard output can take it: σ becomes `sigma`, or if `exact` the escape `\\u03c3`."""
    encoding = sys.stdout.encoding or "utf-8"
    return text.encode(encoding, "backslashreplace" if exact else "rhosigma.spell").decode(encoding)


def coloured(stream: TextIO) -> bool:
    wanted = stream.isatty() and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
    return wanted and _obeys_escapes(stream)


def _obeys_escapes(terminal: TextIO) -> bool:
    """A console of Windows must be asked to. An old one cannot, nor can `NUL`, which claims to be a terminal."""
    if sys.platform != "win32":
        return True
    import ctypes
    import msvcrt

    try:
        handle, mode = ctypes.c_void_p(msvcrt.get_osfhandle(terminal.fileno())), ctypes.c_ulong()
    except OSError:
        return False
    kernel = ctypes.windll.kernel32
    is_console = kernel.GetConsoleMode(handle, ctypes.byref(mode))
    return bool(is_console and kernel.SetConsoleMode(handle, mode.value | _VIRTUAL_TERMINAL))


def paint(text: str, style: Style) -> str:
    """`text` in a style, if standard output is a terminal."""
    return f"\x1b[{_CODES[style]:03}m{text}\x1b[000m" if coloured(sys.stdout) else text


def harmless(text: str) -> str:
    """`text` with each control character but newline and tab written as an escape. `paint` survives."""
    pieces = _OURS.split(text) if coloured(sys.stdout) else [text]
    pieces[::2] = [_CONTROL.sub(lambda found: _escape(found[0]), piece) for piece in pieces[::2]]
    return "".join(pieces)


def say(text: str = "", *, err: bool = False) -> None:
    """Print a line for people."""
    stream = sys.stderr if err else sys.stdout
    shown = harmless(text)
    print(shown if coloured(stream) else _OURS.sub("", shown), file=stream, flush=True)


def say_json(data: object) -> None:
    """Print one line of JSON. It is ASCII, and so the same in every encoding."""
    print(json.dumps(data), flush=True)


def write_document(text: str) -> None:
    """Write a file's contents to standard output: as they are, in UTF-8, with a final newline."""
    text = text if text.endswith("\n") else text + "\n"
    if sys.stdout.isatty() or not hasattr(sys.stdout, "buffer"):
        say(text[:-1])
        return
    sys.stdout.flush()
    sys.stdout.buffer.write(text.encode("utf-8", "backslashreplace"))
    sys.stdout.buffer.flush()


def table(rows: Iterable[Sequence[object]], headers: Sequence[str] = ()) -> str:
    """Rows in columns. Every cell is text, so `007` and `1e+21` stay as they are."""
    from tabulate import tabulate

    def cells(row: Sequence[object]) -> list[str]:
        return [encodable(harmless("" if cell is None else str(cell))).replace("\t", " ") for cell in row]

    body = [cells(row) for row in rows]
    laid_out = tabulate(body, cells(headers), "simple" if headers else "plain", disable_numparse=bool(body))
    return "\n".join(line.rstrip() for line in laid_out.split("\n"))


def plural(count: int, noun: str) -> str:
    """`1 case`, `2,000 cases`"""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
