"""Comparing two results by all that they hold, up to renaming of locations."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from rhosigma.judgments.environment import Env, bindings
from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import Node, Seq, field_types, fields, item_type, parts, same, walk
from rhosigma.judgments.store import Store, extent
from rhosigma.judgments.terms import Label, Term
from rhosigma.judgments.values import Block, Loc
from rhosigma.properties.equiv.algebra import Test
from rhosigma.properties.equiv.paths import Path
from rhosigma.properties.equiv.printing import pieces, sample_text
from rhosigma.properties.equiv.store import SymbolicStore
from rhosigma.properties.equiv.symbols import Symbol, equality, fixed, is_exact, number, sample_of

_LONGEST_PLACE = 8
_MOST_CELLS = 10_000
FUNCTIONS = "the results differ only in code, or in how they are represented, and may yet behave alike"
ADDRESSES = "a result holds a location, and a rule may compute from it the addresses of other cells"
RENAMED = (
    "one result holds a location that a free or predefined variable reaches, where the other holds another, "
    "so a later assignment may tell them apart"
)


@dataclass(frozen=True)
class Difference:
    """At the part `where` of the results, one has `left` and the other `right`."""

    where: str
    left: str
    right: str

    def __str__(self) -> str:
        return f"{self.where}: {self.left} against {self.right}"


class Root(NamedTuple):
    """Something that both programs leave, and what it is called."""

    label: str
    left: Any
    right: Any


class _Pair(NamedTuple):
    """Two parts to compare. `place` links the steps to them. Inside code, a mismatch may not show in any run."""

    left: Any
    right: Any
    place: Any
    in_code: bool


class Comparison:
    """After `compare`, `difference` is one that holds all along the path, and `needed` the equations between
    unknown numbers on which the results depend. `doubt` and `wanted` are the same for parts inside code.

    `renamed` says that they match only if a cell that is `public`, or that a public one reaches, stands for another.
    """

    def __init__(
        self, language: Language, path: Path, public: range, *, lexical: bool, computes_addresses: bool
    ) -> None:
        self._language = language
        self._path = path
        self._lexical = lexical
        self._computes_addresses = computes_addresses
        self._public = public
        self.difference: Difference | None = None
        self.doubt = ""
        self.renamed = False
        self.needed: list[Test] = []
        self.wanted: list[Test] = []
        self._index = "index"
        self._label = ""
        self._partners: dict[tuple[int, Any, bool], Any] = {}
        self._seen: set[tuple[int, int, bool]] = set()
        self._whole_rows: set[tuple[int, int]] = set()

    def compare(self, left: Store, right: Store, roots: list[Root], printed: list[Root]) -> None:
        """Compare `roots` by all that they hold in these stores, and `printed` by their text."""
        self._follow(left, right, roots)
        for root in printed:
            self._path.check_time()
            if not self.difference:
                self._texts(root)
        pairs = [(cell, other) for (side, cell, _), other in self._partners.items() if side == 0]
        if (
            pairs
            and self._computes_addresses
            and not (self.difference or self.is_identical(left, right, roots))
        ):
            self.doubt = ADDRESSES
        if pairs and not (self.difference or self.doubt or self.renamed):
            ours, theirs = self._exposed(left, "left"), self._exposed(right, "right")
            self.renamed = any(_is_among(a, ours) != _is_among(b, theirs) for a, b in pairs)

    def _texts(self, root: Root) -> None:
        left, right = (pieces(self._language, value) for value in root[1:])
        alike = len(left) == len(right)
        for a, b in zip(left, right, strict=True) if alike else ():
            if is_exact(a) and is_exact(b) and Symbol in (type(a), type(b)):
                self.needed.append(equality(a, b))
            else:
                alike = alike and (a == b if is_exact(a) and is_exact(b) else same(a, b))
        if not alike and (texts := [sample_text(self._language, x) for x in root[1:]])[0] != texts[1]:
            self.difference = Difference(root.label, *texts)
        elif not alike:
            self.doubt = f"{root.label} is put together in two ways, and may yet be printed alike"

    def is_identical(self, left: Store, right: Store, roots: list[Root]) -> bool:
        """Are the results and the whole stores the same, with no renaming?"""
        first, ends = extent(self._language.store).start, [σ.fresh().index for σ in (left, right)]
        if Symbol in map(type, ends) or ends[0] != ends[1] or ends[0] - first > _MOST_CELLS:
            return False
        cells = tuple(map(Loc, range(first, ends[0])))
        inner = self._inner(range(first, ends[0] + 1), "whole")
        inner._follow(left, right, [*roots, Root("", cells, cells)])
        return not (inner.difference or inner.doubt or inner.renamed or inner.needed or inner.wanted)

    def _inner(self, public: range, name: str) -> "Comparison":
        inner = Comparison(
            self._language, self._path, public, lexical=self._lexical, computes_addresses=False
        )
        inner._index = f"{name} index"
        return inner

    def _exposed(self, σ: Store, side: str) -> set[Any]:
        """The cells that the public ones reach in the end: those that are met in comparing them with themselves."""
        held = tuple(σ.read(Loc(index)) for index in self._public if index < σ.fresh().index)
        inner = self._inner(range(0), side)
        inner._follow(σ, σ, [Root("", held, held)])
        return {cell for _, cell, _ in inner._partners}

    def _follow(self, left: Store, right: Store, roots: list[Root]) -> None:
        self._stores = left, right
        for root in roots:
            self._descend(root)

    def _descend(self, root: Root) -> None:
        self._label = root.label
        todo = deque([iter([_Pair(root.left, root.right, None, False)])])
        while todo and not self.difference:
            for count, pair in enumerate(todo.popleft()):
                if count % 1000 == 0:
                    self._path.check_time()
                if inside := self._step(pair):
                    todo.append(inside)
                if self.difference:
                    break
        cells = {
            (side, cell[0]) for side, cell, _ in self._partners if type(cell) is tuple and cell[1] != "all"
        }
        if cells & self._whole_rows:
            self.doubt = "a result holds both an array of unknown size and a location inside it"

    def _step(self, pair: _Pair) -> Iterator[_Pair] | None:
        a, b, _, in_code = pair
        if is_exact(a) and is_exact(b):
            test = equality(a, b)
            if test.about.multiples:
                (self.wanted if in_code else self.needed).append(test)
            elif test.about.constant:
                self._mismatch(pair)
            if type(sample_of(a)) is not type(sample_of(b)):
                self.doubt = "one result has an integer where the other has a Python Fraction"
        elif isinstance(a, Term) or not isinstance(a, Node | Env | tuple):
            if not same(a, b):
                self._mismatch(pair)
            elif isinstance(a, list | dict | set):
                self.doubt = f"a result holds a Python {type(a).__name__}, whose sharing cannot be seen"
            elif isinstance(a, Term) and any(isinstance(x, Loc | Env) for x in walk(a)):
                self.doubt = "a result holds code with a location or an environment in it"
        elif type(a) is not type(b):
            alike = self._shown(a) == self._shown(b)
            self._mismatch(
                pair._replace(in_code=in_code or (bool(pair.place) and (_is_code(a) or _is_code(b))))
            )
            if alike and self.difference and not isinstance(a, Seq):
                self.difference, self.doubt = None, FUNCTIONS
        elif isinstance(a, Loc):
            return self._cells(pair)
        elif (id(a), id(b), in_code) not in self._seen:
            self._seen.add((id(a), id(b), in_code))
            return self._tables(pair) if isinstance(a, Env) else self._parts(pair)
        return None

    def _parts(self, pair: _Pair) -> Iterator[_Pair]:
        a, b, place, in_code = pair
        if isinstance(a, tuple | Seq):
            if len(a) != len(b):
                self._mismatch(pair, f"{len(a)} items", f"{len(b)} items")
            items = enumerate(zip(a, b, strict=False))
            yield from (_Pair(x, y, (f"[{n}]", place), in_code) for n, (x, y) in items)
            return
        code = _is_code(a)
        names = {x for part in parts(a) for x in walk(part) if isinstance(x, str)} if code else set()
        tabled = any(isinstance(part, Env) for part in parts(a))
        labels = [name for name, hint in field_types(type(a)).items() if item_type(hint) is Label]
        if any(set(getattr(a, n)) == set(getattr(b, n)) and getattr(a, n) != getattr(b, n) for n in labels):
            in_code = in_code or not tabled  # the lists that go with these labels do not line up
        for name in fields(type(a)):
            x, y = getattr(a, name), getattr(b, name)
            if code and self._lexical and isinstance(x, Env) and isinstance(y, Env):
                yield from self._tables(_Pair(x, y, place, True), names)
            elif name in labels and tabled and not code and set(x) == set(y):
                continue
            elif not (name == "start" and isinstance(a, Block)):
                step = place if isinstance(x, Env) else (f".{name}", place)
                yield _Pair(x, y, step, in_code or code)
        if isinstance(a, Block) and a.length == b.length:
            yield from self._block(pair)

    def _tables(self, pair: _Pair, only: set[str] | None = None) -> Iterator[_Pair]:
        a, b = ({k: v for k, v in bindings(ρ) if only is None or k in only} for ρ in pair[:2])
        if a.keys() != b.keys():
            self._mismatch(
                pair, *(f"fields {', '.join(table)}" if table else "no fields" for table in (a, b))
            )
        yield from (_Pair(a[k], b[k], (f".{k}", pair.place), pair.in_code) for k in a if k in b)

    def _block(self, pair: _Pair) -> Iterator[_Pair]:
        a, b, place, in_code = pair
        self._keep_public(a.start, b.start)
        if Symbol in (type(a.length), type(b.length)) and a.length > 0:
            rows = [σ.cell(block.start) for σ, block in zip(self._stores, (a, b), strict=True)]  # type: ignore[attr-defined]
            name = (
                f"{self._index} {len(self._seen)}"  # one more unknown, which stands for every index at once
            )
            k = number(self._path, self._path.algebra.unknown(name), self._path.sample(name))
            held = self._read(a.start.plus(k), b.start.plus(k)) if 0 <= k < a.length else (0, 0)
            if rows[0][1] == rows[1][1] == 0 and not any(isinstance(x, Node) and parts(x) for x in held):
                self._whole_rows |= {(0, rows[0][0]), (1, rows[1][0])}
                self._pair_up(pair, (rows[0][0], "all"), (rows[1][0], "all"))
                yield _Pair(held[0], held[1], place, in_code)
                return
        for n in range(fixed(a.length)):
            yield _Pair(a.start.plus(n), b.start.plus(n), (f"[{n}]", place), in_code)

    def _cells(self, pair: _Pair) -> Iterator[_Pair] | None:
        try:
            held = self._read(pair.left, pair.right)
        except ProgramError:
            self.doubt = "a result holds a location that is not in the store"
            return None
        sides = zip(self._stores, pair[:2], strict=True)
        cells = [σ.cell(l) if isinstance(σ, SymbolicStore) else l.index for σ, l in sides]
        self._keep_public(pair.left, pair.right)
        if not self._pair_up(pair, *cells):
            return None
        inside = _Pair(*held, pair.place or ("'s contents", None), pair.in_code)
        return iter([inside]) if isinstance(held[0], Loc) else self._step(inside)

    def _keep_public(self, left: Loc, right: Loc) -> None:
        """The path settles which cells these are, so the sample speaks for all of it."""
        a, b = sample_of(left.index), sample_of(right.index)
        self.renamed |= a != b and (a in self._public or b in self._public)

    def _read(self, left: Loc, right: Loc) -> tuple[Any, Any]:
        return self._stores[0].read(left), self._stores[1].read(right)

    def _pair_up(self, pair: _Pair, left: Any, right: Any) -> bool:
        """Match two cells, and say if they are new. One cell may not stand for two."""
        for seen_in_code in (False, True):
            theirs = (
                self._partners.get((0, left, seen_in_code), right),
                self._partners.get((1, right, seen_in_code), left),
            )
            if theirs != (right, left):
                shared = ["a location that is also elsewhere in it", "another location"]
                doubtful = pair._replace(in_code=pair.in_code or seen_in_code)
                self._mismatch(doubtful, *(shared if theirs[0] != right else reversed(shared)))
                return False
        new = (0, left, pair.in_code) not in self._partners
        self._partners[0, left, pair.in_code], self._partners[1, right, pair.in_code] = right, left
        return new

    def _mismatch(self, pair: _Pair, left: str = "", right: str = "") -> None:
        if pair.in_code:
            self.doubt = FUNCTIONS
            return
        steps, link = [], pair.place
        while link:
            step, link = link
            steps.append(step)
        if len(steps) > _LONGEST_PLACE:
            steps[_LONGEST_PLACE // 2 : -_LONGEST_PLACE // 2] = [" ... "]
        where = self._label + "".join(reversed(steps))
        self.difference = Difference(where, left or self._shown(pair.left), right or self._shown(pair.right))

    def _shown(self, value: Any) -> str:
        if isinstance(value, Seq | Env):
            return type(value).__name__
        return sample_text(self._language, value)


def _is_among(cell: Any, cells: set[Any]) -> bool:
    """A cell of a symbolic store is a row and an offset, which may be "all"."""
    if type(cell) is not tuple:
        return cell in cells
    return cell in cells or (cell[0], "all") in cells or (cell[1] == "all" and cell[0] in dict(cells))


def _is_code(value: Any) -> bool:
    """Is this a function or a thunk?"""
    if not isinstance(value, Node) or isinstance(value, Seq):
        return False
    return any(
        isinstance(p, Term) or (isinstance(p, Seq) and p and isinstance(p.first, Term)) for p in parts(value)
    )
