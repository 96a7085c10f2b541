"""Program text as people really type and paste it: what both readers allow, and how they complain."""

import re
from collections.abc import Callable, Iterable

from rhosigma.judgments.errors import LimitReached, ProgramError
from rhosigma.judgments.limits import MAX_NESTING, MAX_SOURCE_CHARACTERS
from rhosigma.judgments.source import Span
from rhosigma.judgments.terms import Term

CLOSERS = {"(": ")", "[": "]", "{": "}"}
_INVISIBLE = "\u00ad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff"
_DASHES = "\u2010\u2011\u2012\u2013\u2014\u2212"
_LIGATURES = {"\ufb00": "ff", "\ufb01": "fi", "\ufb02": "fl", "\ufb03": "ffi", "\ufb04": "ffl"}
_LANG_LINE = re.compile(rf"(?:[\s{_INVISIBLE}]|[;%][^\n]*)*+(#lang\b[^\n]*)")
_SHOWN_CHARACTERS = 40

Lexer = Callable[[str], Iterable[tuple[str, Span]]]
"""Gives each token's kind and place. The kind of a string literal is `string`."""


def read_pasted(text: str, parse: Callable[[str], Term], tokens: Lexer) -> Term:
    """Parse `text` as it looks on a slide. Spans are places in the clean text, which has the same lines.

    An invisible character counts for nothing, unless the program makes sense only with a space in its place.
    """
    if len(text) > MAX_SOURCE_CHARACTERS:
        raise LimitReached("size", f"the program has more than {MAX_SOURCE_CHARACTERS:,} characters")
    text = _without_lang_line(text.lstrip(_INVISIBLE).replace("\r\n", "\n").replace("\r", "\n"))
    if text.isascii():
        return parse(text)
    strings = [span for kind, span in tokens(text) if kind == "string"]
    joined, spaced = (_retyped(text, strings, gap) for gap in ("", " "))
    try:
        return parse(joined)
    except ProgramError as error:
        try:
            if spaced != joined:
                return parse(spaced)
        except ProgramError:
            pass
        raise error from None


def plain(text: str) -> str:
    """A template in the characters that pasted programs are read in."""
    return _retyped(text, [], "")


def _retyped(text: str, strings: list[Span], gap: str) -> str:
    """`text` in plain characters, but for its strings, with `gap` for each invisible one."""
    table = str.maketrans(dict.fromkeys(_INVISIBLE, gap) | dict.fromkeys(_DASHES, "-") | _LIGATURES)
    pieces, done = [], 0
    for string in strings:
        pieces += [text[done : string.start].translate(table), text[string.start : string.end]]
        done = string.end
    return "".join(pieces) + text[done:].translate(table)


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
    return syntax_error(f"the {placed(opener)} is never closed", opener, incomplete=True)


def wrongly_closed(opener: Span | None, closer: Span) -> ProgramError:
    if opener is None:
        return syntax_error(f"{quoted(closer)} closes nothing", closer)
    return syntax_error(f"{quoted(closer)} does not match the {placed(opener)}", closer)


def placed(opener: Span) -> str:
    return f"{quoted(opener)} opened at line {opener.line}, column {opener.column}"


def too_deep() -> LimitReached:
    return LimitReached("depth", f"the program is nested more than {MAX_NESTING:,} deep")
