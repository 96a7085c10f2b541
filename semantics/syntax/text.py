"""Program text as people really type and paste it: what both readers allow, and how they complain."""

import re
from collections.abc import Callable

from judgments.errors import LimitReached, ProgramError
from judgments.limits import MAX_NESTING, MAX_SOURCE_CHARACTERS
from judgments.source import Span
from judgments.terms import Term

CLOSERS = {"(": ")", "[": "]", "{": "}"}
_INVISIBLE = "\u00ad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff"
_DASHES = "\u2010\u2011\u2012\u2013\u2014\u2212"
_LIGATURES = {"\ufb00": "ff", "\ufb01": "fi", "\ufb02": "fl", "\ufb03": "ffi", "\ufb04": "ffl"}
_LANG_LINE = re.compile(r"(?:\s|[;%][^\n]*)*+(#lang\b[^\n]*)")
_SHOWN_CHARACTERS = 40

Retype = Callable[[str], str]


def read_pasted(
    text: str, parse: Callable[[str], Term], outside_strings: Callable[[str, Retype], str]
) -> Term:
    """Parse `text` as it looks on a slide. Spans are places in the clean text, which has the same lines.

    An invisible character counts for nothing, unless the program makes sense only with a space in its place.
    """
    if len(text) > MAX_SOURCE_CHARACTERS:
        raise LimitReached("size", f"the program has more than {MAX_SOURCE_CHARACTERS:,} characters")
    text = text.lstrip(_INVISIBLE).replace("\r\n", "\n").replace("\r", "\n")
    if text.isascii():
        return parse(_without_lang_line(text))
    joined, spaced = (_without_lang_line(outside_strings(text, _retype(gap))) for gap in ("", " "))
    try:
        return parse(joined)
    except ProgramError as error:
        try:
            if spaced != joined:
                return parse(spaced)
        except ProgramError:
            pass
        raise error from None


def _retype(gap: str) -> Retype:
    table = str.maketrans(dict.fromkeys(_INVISIBLE, gap) | dict.fromkeys(_DASHES, "-") | _LIGATURES)
    return lambda text: text.translate(table)


def _without_lang_line(text: str) -> str:
    line = _LANG_LINE.match(text)
    return text[: line.start(1)] + text[line.end(1) :] if line else text


def syntax_error(message: str, span: Span, *, incomplete: bool = False) -> ProgramError:
    """The text is `incomplete` if more of it could mend the error."""
    return ProgramError("syntax", message, span=span, incomplete=incomplete)


def quoted(span: Span) -> str:
    """The text at `span`, fit for a message: short, on one line, and with no control character."""
    text = span.text[span.start : min(span.end, span.start + _SHOWN_CHARACTERS + 1)]
    shown = "".join(c if c.isprintable() else ascii(c)[1:-1] for c in " ".join(text.split()))
    return f"`{shown}...`" if len(text) > _SHOWN_CHARACTERS else f"`{shown}`"


def empty_program(text: str) -> ProgramError:
    return syntax_error("the program is empty", Span(text, 0, 0), incomplete=True)


def never_closed(opener: Span) -> ProgramError:
    return syntax_error(f"the {_placed(opener)} is never closed", opener, incomplete=True)


def wrongly_closed(opener: Span | None, closer: Span) -> ProgramError:
    if opener is None:
        return syntax_error(f"{quoted(closer)} closes nothing", closer)
    return syntax_error(f"{quoted(closer)} does not match the {_placed(opener)}", closer)


def _placed(opener: Span) -> str:
    return f"{quoted(opener)} opened at line {opener.line}, column {opener.column}"


def too_deep() -> LimitReached:
    return LimitReached("depth", f"the program is nested more than {MAX_NESTING:,} deep")
