"""A hash of all that some objects lead to, which is the same in every process and on whatever lines their code is."""

import marshal
from collections.abc import Collection
from copy import copy
from hashlib import sha256
from typing import Any

from rhosigma.judgments.tracing.paths import Place
from rhosigma.properties.cache.contents import Opaque, check_text, contents

_PLAIN = frozenset((str, int, bool, float, complex, bytes, type(None), type(...)))
_MOST_PARTS = 500_000
_WITHOUT_SHARING = 2
"""The last version of `marshal` in which equal data always have equal bytes."""


class Digest:
    """`places` are where the code is, in an order that the `key` fixes.

    The objects in `singular` are told apart from their copies, by `id`. So are any two that the digest has met.
    """

    def __init__(self, singular: Collection[int] = ()) -> None:
        self.key = ""
        self.places: list[Place] = []
        self._singular = singular
        self._met: list[Any] = []
        self._numbers: dict[int, int] = {}

    def then(self, *roots: Any) -> "Digest":
        """The digest of what this one has, and of these too. Raises `Opaque`."""
        more = copy(self)
        more.places, more._met, more._numbers = list(self.places), [*self._met, roots], dict(self._numbers)
        try:
            more.key = sha256(marshal.dumps(more._written(len(self._met)), _WITHOUT_SHARING)).hexdigest()
        except Opaque:
            raise
        except Exception as error:
            raise Opaque(f"it cannot be looked into: {error!r}") from error
        return more

    def met(self, since: "Digest | None" = None) -> list[Any]:
        """The objects that it has, or those that it has added to an earlier digest."""
        return self._met[len(since._met) if since else 0 :]

    def _written(self, start: int) -> list[Any]:
        """A row for each object in turn, with the number of each other that it holds."""
        rows: list[Any] = [self.key]
        met, numbers, size = self._met, self._numbers, 0
        while (at := start + len(rows) - 1) < len(met):
            row: list[Any] = [id(met[at]) in self._singular]
            for part in contents(met[at]):
                if type(part) in _PLAIN:
                    if type(part) is str:
                        check_text(part)
                    row.append(part)
                elif type(part) is Place:
                    self.places.append(part)
                    row.append([part.file])
                else:
                    if numbers.setdefault(id(part), len(met)) == len(met):
                        met.append(part)
                    row.append((numbers[id(part)],))
            rows.append(row)
            if (size := size + len(row)) > _MOST_PARTS:
                raise Opaque(f"it has more than {_MOST_PARTS:,} parts")
        return rows
