"""String literals, with Racket's escapes."""

import re
import unicodedata

from rhosigma.judgments.source import Span
from rhosigma.semantics.syntax.text import quoted, syntax_error

QUOTES = '"“”„'
STRING = r'(?s:"(?:[^"\\]+|\\.)*+"|[“”„](?:[^"“”\\]+|\\.)*+["“”])'
"""A literal. One that a curly quote opens, as a word processor's does, ends at any quote."""

_NAMED = dict(zip('abtnvfre"\\', '\a\b\t\n\v\f\r\x1b"\\', strict=True))
_WRITTEN = {character: f"\\{name}" for name, character in _NAMED.items()}
_READ = _NAMED | {"'": "'", "\n": "", "“": '"', "”": '"'}
_SURROGATE = re.compile(r"[\ud800-\udfff]")
_ESCAPE = re.compile(
    r"\\(?:(?P<octal>[0-3][0-7]{2}|[0-7]{1,2})"
    r"|u(?P<high>[dD][89abAB][0-9a-fA-F]{2})\\u(?P<low>[dD][c-fC-F][0-9a-fA-F]{2})"
    r"|(?P<hex>x[0-9a-fA-F]{1,2}|u[0-9a-fA-F]{1,4}|U[0-9a-fA-F]{1,8})"
    r"|(?P<named>.))",
    re.DOTALL,
)


def read_string(literal: Span) -> str:
    """The string that is written at `literal`, between its quotes."""

    def unescape(escape: re.Match[str]) -> str:
        if escape["named"] in _READ:
            return _READ[escape["named"]]
        if escape["octal"]:
            return chr(int(escape["octal"], 8))
        if escape["high"]:
            return bytes.fromhex(escape["high"] + escape["low"]).decode("utf-16-be")
        if (
            escape["hex"]
            and (code := int(escape["hex"][1:], 16)) <= 0x10FFFF
            and not 0xD800 <= code <= 0xDFFF
        ):
            return chr(code)
        place = Span(literal.text, literal.start + 1 + escape.start(), literal.start + 1 + escape.end())
        raise syntax_error(f"{quoted(place)} is not an escape that a string can have", place)

    if half := _SURROGATE.search(literal.text, literal.start, literal.end):
        place = Span(literal.text, *half.span())
        raise syntax_error(f"{quoted(place)} is not a character; is the text in another encoding?", place)
    return _ESCAPE.sub(unescape, literal.text[literal.start + 1 : literal.end - 1])


def show_string(text: str) -> str:
    """`text` as Racket prints it."""
    return '"' + re.sub(r'[^ -~]|["\\]', lambda found: _escaped(found[0]), text) + '"'


def _escaped(character: str) -> str:
    if character in _WRITTEN:
        return _WRITTEN[character]
    if character.isprintable() or unicodedata.category(character) == "Zs":
        return character
    return f"\\u{ord(character):04X}" if ord(character) <= 0xFFFF else f"\\U{ord(character):08X}"
