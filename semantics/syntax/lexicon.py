"""The tokens of a syntax: its comments, names, literals, keywords and marks."""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from rhosigma.judgments.errors import DefinitionError
from rhosigma.judgments.source import Span
from rhosigma.semantics.syntax.strings import QUOTES, STRING

# Each symbol of a grammar is named as a message would name it.
NAME, INTEGER, DECIMAL, TEXT = "a name", "a number", "a decimal number", "a string"
END = "the end of the program"
SAMPLE_NAMES = tuple(before + letter for before in ("", "$", "@") for letter in "abcdefghABCDEFGH")
"""For messages. Few expressions for `names` take none of them."""
_CLASSES = {"name": NAME, "number": INTEGER, "decimal": DECIMAL, "string": TEXT, "end": END}
_DECIMAL = r"[0-9]++(?:\.[0-9]++(?:[eE][+-]?[0-9]++)?|[eE][+-]?[0-9]++)"
_REMEMBERED = 2000
_LOOK_AHEAD = 3  # pieces: `1`, `.` and `5` make one token


@dataclass(frozen=True)
class Lexicon:
    """A comment is what opens it, or that and what closes it. `names` is a regular expression."""

    comments: tuple[tuple[str, ...], ...] = ()
    names: str = r"[^\W\d]\w*'*"
    booleans: tuple[str, str] = ("true", "false")
    negatives: bool = True

    def changed(
        self,
        comments: str | Sequence[str] | None = None,
        names: str | None = None,
        booleans: Sequence[str] | None = None,
        negatives: bool | None = None,
    ) -> "Lexicon":
        """This one, with each setting that is given as its author writes it."""
        return replace(
            self,
            comments=self.comments if comments is None else _comments(comments),
            names=self.names if names is None else _names(names),
            booleans=self.booleans if booleans is None else _booleans(booleans),
            negatives=self.negatives if negatives is None else bool(negatives),
        )

    @property
    def truths(self) -> dict[str, bool]:
        return dict(zip(self.booleans, (True, False), strict=True))

    @property
    def blanks(self) -> str:
        """Alternatives that match white space, or one whole comment."""
        patterns = [
            self._opening(opener) + (f"(?s:.*?){re.escape(closer[0])}" if closer else r"[^\n]*")
            for opener, *closer in self.comments
        ]
        return "|".join([r"\s+", *patterns])

    @property
    def unclosed(self) -> str:
        """Matches what opens a comment that has an end."""
        return "|".join(self._opening(comment[0]) for comment in self.comments if comment[1:]) or "(?!)"

    def check_no_comment(self, text: str) -> None:
        """`text` is a keyword or mark, and whatever is written right after it."""
        for opener, *_ in self.comments:
            if re.match(self._opening(opener), text):
                word = text.split()[0]
                raise DefinitionError(
                    f"`{opener}` starts a comment in this language, so "
                    + ("it cannot be a mark" if word == opener else f"`{word}` would never be read")
                )

    def _opening(self, opener: str) -> str:
        """Matches an opener, unless it is the start of a longer opener or word."""
        longer = [_whole(x) for x, *_ in self.comments if x.startswith(opener) and x != opener]
        return "".join(f"(?!{other})" for other in longer) + _whole(opener)


def _comments(given: Any) -> tuple[tuple[str, ...], ...]:
    texts = given if isinstance(given, list | tuple) else [given]
    if not all(isinstance(text, str) and len(text.split()) in (1, 2) for text in texts):
        raise DefinitionError(
            f'comments are like "//", or ["//", "/* */"] with one that has an end; not {given!r}'
        )
    return tuple(tuple(text.split()) for text in texts)


def _names(pattern: str) -> str:
    try:
        empty = re.fullmatch(f"(?:){pattern}", "")
    except re.error as error:
        raise DefinitionError(
            f"names must be a regular expression, and {pattern!r} is not: {error.msg}"
        ) from None
    if empty or not isinstance(pattern, str):
        raise DefinitionError(f"names must be a regular expression that needs a character, not {pattern!r}")
    return pattern


def _booleans(words: Sequence[str]) -> tuple[str, str]:
    listed = isinstance(words, list | tuple) and all(isinstance(x, str) and x.split() == [x] for x in words)
    if not (listed and len(words) == len(set(words)) == 2):
        raise DefinitionError(f'booleans are the words for true and false, as in ("#t", "#f"); not {words!r}')
    return words[0], words[1]


def is_symbol(word: str) -> bool:
    """A letter such as λ is a mark, which needs no space after it."""
    return len(word) == 1 and not word.isascii()


def _whole(word: str) -> str:
    """Matches a word or mark, but not in the middle of a longer word."""
    return re.escape(word) + (r"(?!\w)" if word[-1].isalnum() and not is_symbol(word) else "")


def _gives_way(kind: str, word: str) -> bool:
    """Is this token only the start of a name, if a longer one starts with it?"""
    return kind in ("number", "decimal") or (kind == "mark" and not is_symbol(word))


class Lexer:
    """`words` are the keywords and marks. The longest token wins, and a keyword is no name."""

    def __init__(self, lexicon: Lexicon, words: Collection[str], *, decimals: bool) -> None:
        self.lexicon = lexicon
        self.terminals = {word: f"`{word}`" for word in words}
        marks = [
            _whole(word)
            for word in sorted(words, key=len, reverse=True)
            if is_symbol(word) or not ((name := re.match(lexicon.names, word)) and name[0] == word)
        ]
        sign = "-?" if lexicon.negatives else ""
        decimal = rf"{sign}{_DECIMAL}|[+-](?:inf|nan)\.0" if decimals else "(?!)"
        self._token = re.compile(
            rf"(?:{lexicon.blanks})*+(?=(?P<name>{lexicon.names})|)"
            rf"(?:(?P<unclosed>{lexicon.unclosed})|(?P<decimal>{decimal})|(?P<number>{sign}[0-9]+)"
            rf"|(?P<string>{STRING})|(?P<mark>{'|'.join(marks) or '(?!)'})|(?P<other>.))"
        )
        self._apart = set(" ,;()[]{}").difference(*(comment[0] for comment in lexicon.comments))
        self._known: dict[str, list[str]] = {}

    def tokens(self, text: str, position: int = 0) -> Iterator[tuple[str, Span]]:
        """The kind and place of each token, and then an empty one at the end."""
        while (token := self._token.match(text, position)) and token.end() > position:
            kind, position, named = str(token.lastgroup), token.end(), token.end("name")
            if named >= position and (
                kind == "other" or (named > position and _gives_way(kind, token[kind]))
            ):
                kind, position = "name", named
            yield kind, Span(text, token.start(kind), position)
            if kind == "unclosed" or (kind == "other" and token[kind] in QUOTES):
                break  # a comment or string that never ends
        yield "end", Span(text, position, position)

    def symbol(self, kind: str, word: str) -> str:
        return self.terminals.get(word) or _CLASSES.get(kind, kind)

    def symbols(self, text: str) -> list[str]:
        """The symbols of a piece of a printed term. Most pieces come again and again."""
        if (found := self._known.get(text)) is None:
            found = [self.symbol(kind, text[span.start : span.end]) for kind, span in self.tokens(text)][:-1]
            if len(self._known) < _REMEMBERED:
                self._known[text] = found
        return found

    def joined(self, pieces: Sequence[str]) -> str:
        """The pieces, with a space wherever two would be read as one token."""
        pieces = [piece for piece in pieces if piece]
        for index in reversed(range(len(pieces) - 1)):
            piece = pieces[index]
            if piece[-1] not in self._apart and pieces[index + 1][0] not in self._apart:
                text = "".join(pieces[index : index + 1 + _LOOK_AHEAD])
                if next((s.end for _, s in self.tokens(text) if s.end >= len(piece)), 0) != len(piece):
                    pieces[index] += " "
        return "".join(pieces)
