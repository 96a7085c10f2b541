"""The S-expression reader: from text to nested lists of atoms, each with its place. It does not recurse."""

import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from rhosigma.judgments.limits import MAX_NESTING
from rhosigma.judgments.source import Span
from rhosigma.semantics.syntax.lexicon import Lexicon
from rhosigma.semantics.syntax.strings import QUOTES, STRING
from rhosigma.semantics.syntax.text import CLOSERS, never_closed, syntax_error, too_deep, wrongly_closed

RACKET = Lexicon(names=r"\S+")
_BLOCK_EDGE = re.compile(r"#\||\|#")


class Datum(NamedTuple):
    """A list, which has `items`; or an atom, which has the `text` of a word, or of a string with its quotes."""

    span: Span
    text: str = ""
    items: "list[Datum] | None" = None

    @property
    def is_string(self) -> bool:
        return self.text.startswith(tuple(QUOTES))


def read_data(text: str, lexicon: Lexicon = RACKET) -> list[Datum]:
    """Every S-expression in `text`."""
    items: list[Datum] = []
    skips: list[Span] = []  # each `#;` of this list that still waits for its datum
    outer: list[tuple[Span, list[Datum], list[Span]]] = []
    for kind, span in tokens(text, lexicon):
        if kind == "skip":
            skips.append(span)
            continue
        if kind == "open":
            if len(outer) >= MAX_NESTING:
                raise too_deep()
            outer.append((span, items, skips))
            items, skips = [], []
            continue
        if kind == "close":
            opener = outer[-1][0] if outer else None
            if opener is None or CLOSERS[text[opener.start]] != text[span.start]:
                raise wrongly_closed(opener, span)
            _refuse_waiting(skips)
            datum = Datum(Span(text, opener.start, span.end), items=items)
            _, items, skips = outer.pop()
        else:
            datum = Datum(span, text[span.start : span.end])
        if skips:
            skips.pop()
        else:
            items.append(datum)
    if outer:
        raise never_closed(outer[-1][0])
    _refuse_waiting(skips)
    return items


def _refuse_waiting(skips: list[Span]) -> None:
    if skips:
        raise syntax_error("`#;` has no expression after it to comment out", skips[-1])


@cache
def _token(lexicon: Lexicon) -> re.Pattern[str]:
    return re.compile(
        rf"(?:{lexicon.blanks}|;[^\n]*)*+(?:(?P<unclosed>{lexicon.unclosed})"
        r"|(?P<open>[(\[{])|(?P<close>[)\]}])|(?P<block>#\|)|(?P<skip>#;)"
        rf"|(?P<string>{STRING})|(?P<quote>[{QUOTES}])|(?P<word>[^\s()\[\]{{}};{QUOTES}]+))"
    )


def tokens(text: str, lexicon: Lexicon) -> Iterator[tuple[str, Span]]:
    """The kind and place of each bracket, word, string and `#;`."""
    position, pattern = 0, _token(lexicon)
    while (token := pattern.match(text, position)) and (kind := token.lastgroup):
        span, position = Span(text, *token.span(kind)), token.end()
        if kind in ("quote", "unclosed"):
            raise never_closed(span)
        if kind == "block":
            position = _end_of_block(span)
        else:
            yield kind, span


def _end_of_block(opener: Span) -> int:
    depth = 1
    for edge in _BLOCK_EDGE.finditer(opener.text, opener.end):
        depth += 1 if edge[0] == "#|" else -1
        if not depth:
            return edge.end()
    raise never_closed(opener)
