"""Choosing a letter for each unknown in a rule, and an index where a letter is used more than once."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import count
from typing import Any

from rhosigma.display.typeset.page.notation import Meta
from rhosigma.display.typeset.rules.facts import class_word
from rhosigma.judgments.environment import Env
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Label, Name, Term
from rhosigma.judgments.tracing.objects import classes
from rhosigma.judgments.values import Loc

TABLE = "t"
ERROR_KIND = "κ"
MEANINGS = {
    "e": "expressions",
    "x": "variables",
    "p": "names of procedures",
    "a": "field names",
    "v": "values",
    "n": "numbers",
    "i": "integers",
    "b": "booleans",
    "s": "strings",
    "f": "functions",
    "l": "locations",
    TABLE: "tables of fields",
    ERROR_KIND: "kinds of errors",
    "ρ": "environments",
    "σ": "stores",
}
_LETTERS: dict[Any, str] = {Term: "e", Env: "ρ", Store: "σ", Loc: "l", bool: "b", str: "s"}
_LENGTHS = "kmjpt"
_MOST_PRIMED = 3


def letter_for(sort: Any, integers: str) -> str:
    """The letter that ranges over `sort`. Integers have their own, `integers`, where there are other numbers."""
    if sort in (Name, Label):
        return "x" if sort is Name else "a"
    kinds = classes(sort)
    if set(kinds) <= {int, Fraction, float}:
        return integers if kinds == (int,) else "n"
    if not all(isinstance(kind, type) for kind in kinds) or kinds[0] in (Any, object):
        return "v"
    if all(getattr(kind, "noun", "") in ("function", "procedure") for kind in kinds):
        return "f"
    return "v" if len(kinds) > 1 else _LETTERS.get(kinds[0]) or class_word(kinds[0])


@dataclass(frozen=True)
class _Request:
    letter: str
    listed: bool
    like: Hashable
    after: Hashable


class Metavariables:
    """A rule is written twice: once to learn which names it asks for, and again after `settle` has chosen them."""

    def __init__(self, primed_stores: bool = False) -> None:
        self._primed_stores = primed_stores
        self._requests: dict[Hashable, _Request] = {}
        self._chosen: dict[Hashable, Meta] = {}
        self._lengths: dict[Hashable, str] = {}

    def name(
        self,
        key: Hashable,
        letter: str,
        *,
        listed: bool = False,
        like: Hashable = None,
        after: Hashable = None,
    ) -> Meta:
        """A `listed` name is indexed by its user. A name takes the index of the one that it is `like`, if it can.

        What has become of another thing comes `after` it, and has its name with a prime.
        """
        self._requests.setdefault(
            key, _Request(letter, listed, like, after if after in self._requests else None)
        )
        return self._chosen.get(key, Meta(letter))

    def length(self, key: Hashable) -> str:
        return self._lengths.setdefault(key, _LENGTHS[len(self._lengths) % len(_LENGTHS)])

    def settle(self) -> None:
        requests = {key: request for key, request in self._requests.items() if request.after is None}
        letters = dict.fromkeys(request.letter for request in requests.values())
        liked = {requests[request.like].letter for request in requests.values() if request.like in requests}
        for letter in sorted(letters, key=lambda letter: (letter != "e", letter not in liked)):
            keys = [key for key, request in requests.items() if request.letter == letter]
            lists = [key for key in keys if self._requests[key].listed]
            singles = [key for key in keys if key not in lists]
            self._chosen |= {key: Meta(letter, primes=primes) for primes, key in enumerate(lists)}
            self._chosen |= zip(singles, self._singles(letter, singles, bool(lists)), strict=True)
        for key, request in self._requests.items():
            if request.after is not None:
                primed = (replace(self._chosen[request.after], primes=primes) for primes in count(1))
                self._chosen[key] = next(name for name in primed if name not in self._chosen.values())

    def _singles(self, letter: str, keys: list[Hashable], beside_list: bool) -> list[Meta]:
        few_stores = letter == "σ" and self._primed_stores and len(keys) <= _MOST_PRIMED
        if len(keys) == 1 or letter in ("ρ", TABLE) or beside_list or few_stores:
            return [Meta(letter, primes=primes) for primes in range(len(keys))]
        if letter == "σ":
            return [Meta(letter, str(index)) for index in range(len(keys))]
        wanted = [self._chosen.get(self._requests[key].like, Meta("")).index for key in keys]
        if not any(wanted):
            return [Meta(letter, str(index + 1)) for index in range(len(keys))]
        unused = (index for index in map(str, count(1)) if index not in wanted)
        wanted = [
            index or ("" if self._requests[key].like else next(unused))
            for key, index in zip(keys, wanted, strict=True)
        ]
        primes = {index: count() for index in wanted}
        return [Meta(letter, index, next(primes[index])) for index in wanted]
