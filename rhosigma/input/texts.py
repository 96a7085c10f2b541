"""Reading text as people's editors save it."""

import codecs
import os
import sys
from typing import TypeAlias

from rhosigma.input.errors import InputError
from rhosigma.judgments.limits import MAX_SOURCE_CHARACTERS
from rhosigma.judgments.terms import Term

FilePath: TypeAlias = str | os.PathLike[str]

MAX_FILE_BYTES = 8 * MAX_SOURCE_CHARACTERS + 4  # a program at its limit fits, even in UTF-32 with CRLF
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {b"%PDF-": "a PDF", b"PK\x03\x04": "a zip archive or a Word file", b"{\\rtf": "rich text (RTF)"}


def origin_of(path: FilePath) -> str:
    """What messages call a file."""
    return "<stdin>" if path == "-" else os.fspath(path)


def read_bytes(path: FilePath) -> bytes:
    """A file, or standard input for `-`; but no more than one byte past the limit."""
    try:
        if path == "-":
            return sys.stdin.buffer.read(MAX_FILE_BYTES + 1) if sys.stdin else b""
        with open(path, "rb") as file:
            return file.read(MAX_FILE_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"{origin_of(path)}: no such file") from None
    except (OSError, ValueError) as error:
        if os.path.isdir(path):  # Windows only denies access to one
            raise InputError(f"{origin_of(path)}: this is a folder, not a file") from None
        raise InputError(f"{origin_of(path)}: cannot read it: {getattr(error, 'strerror', error)}") from None


def read_text(path: FilePath) -> str:
    """The text of a file, or of standard input for `-`, with a line feed at each line's end."""
    data = read_bytes(path)
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"{origin_of(path)}: the file is larger than the limit of {MAX_FILE_BYTES:,} bytes")
    return decode(data, origin_of(path))


def read_source(path: FilePath) -> str:
    """A program's text. One that is too long comes back still too long, for its reader to meet the limit."""
    data = read_bytes(path)
    if len(data) > MAX_FILE_BYTES:
        return data[: MAX_SOURCE_CHARACTERS + 1].decode("latin-1").replace("\r", "\n")
    text = decode(data, origin_of(path))
    if not text.strip():
        raise InputError(f"{origin_of(path)}: the file is empty; it should hold a program")
    return text


def encoding_of(data: bytes) -> str | None:
    """The encoding that a byte-order mark declares, or that the zero bytes of unmarked UTF-16 give away."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) // 4 and min(even, odd) <= max(even, odd) // 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def decode(data: bytes, origin: str) -> str:
    """Text in UTF-8, UTF-16 or UTF-32; what is none of those is taken as Windows' cp1252."""
    for magic, what in _NOT_TEXT.items():
        if data.startswith(magic) and (magic != b"%PDF-" or b"%%EOF" in data[-1024:]):
            raise InputError(f"{origin}: this is {what}; save it as plain text")
    declared = encoding_of(data)
    for encoding in [declared] if declared else ["utf-8", "cp1252"]:
        if encoding == "cp1252" and _mostly_utf8(data):
            declared = "UTF-8, as the rest is"
            break
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError as error:
            line = data[: error.start].decode(encoding, "replace").count("\n") + 1
        else:
            if "\0" in text:
                raise InputError(f"{origin}: this is not a text file: it has a zero byte")
            return tidy(text)
    place = f"{origin}:{line}" if b"\n" in data else origin
    raise InputError(f"{place}: this is not text in {declared or 'UTF-8 or cp1252'}; save it as UTF-8")


def _mostly_utf8(data: bytes) -> bool:
    """Is this UTF-8 with a few stray bytes? To take that as cp1252 would garble all its other letters."""
    text = data.decode("utf-8", "replace")
    stray = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - stray > stray


def tidy(text: str) -> str:
    """`text` with line feeds for CRLF and CR, and no byte-order mark or DOS end-of-file mark."""
    return text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def tidy_program(program: str | Term) -> str | Term:
    return tidy(program) if isinstance(program, str) else program


def from_argument(text: str) -> str:
    """Text from the command line, whose bytes may not have been in the locale's encoding."""
    undecoded = any("\udc80" <= character <= "\udcff" for character in text)
    return decode(os.fsencode(text), "-e") if undecoded else tidy(text)
