"""`run --batch`: one program a line in, one outcome a line out."""

import codecs
import json
import re
from collections.abc import Iterator
from io import BufferedIOBase
from typing import Any

from rhosigma.display.terminal.console import prints_aside
from rhosigma.input.errors import InputError
from rhosigma.input.missing_forms import advised
from rhosigma.input.texts import MAX_FILE_BYTES, decode, encoding_of, tidy
from rhosigma.judgments.errors import RuleBug
from rhosigma.judgments.language import Language
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.outcome import run

_CHUNK_BYTES = 1 << 16


def answers(language: Language, stream: BufferedIOBase, limits: Limits) -> Iterator[dict[str, Any]]:
    """An outcome for each line that is not blank, as soon as the line is there."""
    for number, line in enumerate(_lines(_chunks(stream)), 1):
        if len(line) > MAX_FILE_BYTES:
            yield {"limit": "size", "message": f"line {number} is longer than {MAX_FILE_BYTES:,} bytes"}
            continue
        try:
            if (text := decode(line, f"line {number}")).strip():
                with prints_aside():
                    outcome = advised(language, run(language, _program(text, number), limits))
                yield outcome.to_json()
        except (InputError, RuleBug) as error:
            kind = "bad-input" if isinstance(error, InputError) else "rule-bug"
            yield {"error": kind, "message": str(error), "line": 1, "column": 1}


def _program(line: str, number: int) -> str:
    expected = f'line {number}: expected {{"program": "..."}}'
    try:
        request = json.loads(line.strip(), strict=False)
    except json.JSONDecodeError as error:
        raise InputError(f"{expected}, but this is not JSON: {error.msg}, at column {error.colno}") from None
    except (ValueError, RecursionError):
        raise InputError(expected) from None
    if not isinstance(request, dict) or not isinstance(request.get("program"), str):
        raise InputError(expected)
    return tidy(request["program"])


def _chunks(stream: BufferedIOBase) -> Iterator[bytes]:
    """The stream's bytes as they come, with UTF-16 and UTF-32 turned into UTF-8."""
    chunk = stream.read1(_CHUNK_BYTES)
    while 0 < len(chunk) < 4 and b"\n" not in chunk and (more := stream.read1(_CHUNK_BYTES)):
        chunk += more
    encoding = encoding_of(chunk)
    wide = codecs.getincrementaldecoder(encoding)("replace") if encoding and encoding != "utf-8" else None
    while chunk:
        yield wide.decode(chunk).encode() if wide else chunk
        chunk = stream.read1(_CHUNK_BYTES)


def _lines(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Lines that end in LF, CRLF or CR. Of one that is past the limit, only enough is kept to tell."""
    line, after_return = bytearray(), False
    for chunk in chunks:
        *ended, rest = re.split(rb"\r\n?|\n", chunk.removeprefix(b"\n") if after_return else chunk)
        after_return = chunk.endswith(b"\r")
        for piece in ended:
            yield bytes(line + piece)
            line.clear()
        if len(line) <= MAX_FILE_BYTES:
            line += rest
    if line:
        yield bytes(line)
