"""Following every path through two programs, those with the fewest branches first."""

import heapq
import random
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import count

import z3

from rhosigma.judgments.errors import LimitReached
from rhosigma.judgments.judgment import value_of
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import Node, same, walk
from rhosigma.judgments.numerals import show_number
from rhosigma.judgments.terms import Term
from rhosigma.properties.equiv.algebra import Algebra, Test
from rhosigma.properties.equiv.comparison import FUNCTIONS, RENAMED, Comparison
from rhosigma.properties.equiv.endings import End, compare_ends
from rhosigma.properties.equiv.inputs import Inputs
from rhosigma.properties.equiv.paths import BoundReached, NeedsValues, OutOfTime, Path, Pinned, Region
from rhosigma.properties.equiv.preludes import with_inputs
from rhosigma.properties.equiv.report import Equivalence
from rhosigma.properties.equiv.runs import Runner
from rhosigma.properties.equiv.scope import is_lexical
from rhosigma.properties.equiv.surroundings import GARBAGE, reliances, sees_garbage
from rhosigma.properties.equiv.symbols import DOUBLES
from rhosigma.properties.orders.analyse.store_use import store_use

_FIRST_FUEL = 10_000
_PROBE_FUEL = 100_000
_MOST_PROBES = 40
_REPLAY_SECONDS = 3
_FAR_VALUES = (100, -100, 1000)
_BEYOND_DOUBLES = (2**53 + 1, -(2**53) - 1, 10**400)


@dataclass
class Coverage:
    """What a search that found no difference did and did not cover.

    It followed every path with at most `bound` branches, but for those that met `limits`. `gaps` spoil even that.
    With `leftovers`, the programs may leave different things in variables that a context can read.
    `openings` are other reasons why a context may tell them apart, though their results agree.
    """

    bound: int
    agreed: int = 0
    errors: set[str] = field(default_factory=set)
    any_value: bool = False
    any_structure: bool = False
    cut: bool = False
    leftovers: bool = False
    out_of_time: bool = False
    limits: dict[str, None] = field(default_factory=dict)
    gaps: dict[str, None] = field(default_factory=dict)
    openings: dict[str, None] = field(default_factory=dict)


class Exploration:
    def __init__(
        self, language: Language, programs: tuple[Term, Term], inputs: Inputs, bound: int, fuel: int
    ) -> None:
        self._language = language
        self._programs = programs
        self._inputs = inputs
        self._names = inputs.unknowns
        self._bound = bound
        self._fuel = fuel
        self._runner = Runner(language, programs, inputs)
        self._lexical = is_lexical(language)
        self._use = store_use(language)
        self._public = inputs.public() if self._use.writes else {}
        self._shares_cells = language.main is value_of and bool(self._public)
        self._has_contexts = language.main is value_of and not same(*programs)
        self._algebra = Algebra()
        self._queue = [(0, 0, Region(sample=dict.fromkeys(self._names, 0)))]
        self._put_off: deque[Region] = deque()
        self._serial = count(1)
        self._beyond: list[Mapping[str, int]] = []
        self.coverage = Coverage(bound)

    def search(self, deadline: float) -> Equivalence | None:
        """A refutation, if there is one within the bound and the time.

        A path that does not end soon is put off, so that an endless loop hides no difference on another path.
        """
        coverage = self.coverage
        while (self._queue or self._put_off) and not coverage.out_of_time:
            first_try = bool(self._queue)
            region = heapq.heappop(self._queue)[2] if first_try else self._put_off.popleft()
            fuel = min(self._fuel or _FIRST_FUEL, _FIRST_FUEL) if first_try else self._fuel
            path = Path(self._algebra, region, self._bound, deadline, self._split_off)
            try:
                if refutation := self._follow(path, fuel, deadline):
                    return refutation
            except BoundReached:
                self._cut(path.region())
            except LimitReached as reason:
                if reason.limit == "steps" and fuel != self._fuel:
                    self._put_off.append(path.region())
                else:
                    coverage.limits[f"the {reason.limit} limit ({reason.message})"] = None
            except OutOfTime:
                coverage.out_of_time = True
                (self._split_off if first_try else self._put_off.append)(path.region())
            if path.undecided:
                coverage.gaps["Z3 could not tell whether some branch can be taken"] = None
        if self._put_off:
            coverage.limits[f"the steps limit (no end after {_FIRST_FUEL:,} or more rule applications)"] = (
                None
            )
        if self._queue:
            coverage.bound = self._queue[0][0] - 1
        self._beyond += [region.sample for region in (*self._put_off, *(entry[2] for entry in self._queue))]
        coverage.gaps |= dict.fromkeys(self._runner.distrust())
        if self._has_contexts:
            found = reliances(self._language, self._programs, self._inputs, self._runner.ran)
            coverage.openings |= dict.fromkeys(found)
        return None

    def probe(self, deadline: float) -> Equivalence | None:
        """Try real inputs that the search did not cover. They can refute, and add nothing to any other verdict."""
        fuel = min(self._fuel or _PROBE_FUEL, _PROBE_FUEL)
        with suppress(OutOfTime):
            for values in self._probes():
                path = self._at(values, deadline)
                with suppress(LimitReached):
                    if self._inputs_that_differ(path, fuel, Coverage(0)) is not None:
                        return self._replayed(values, deadline)
        return None

    def _split_off(self, region: Region) -> None:
        if region.branches > self._bound:
            self._cut(region)
        else:
            heapq.heappush(self._queue, (region.branches, next(self._serial), region))

    def _cut(self, region: Region) -> None:
        self.coverage.cut = True
        self._beyond.append(region.sample)
        if region.sampled:
            self.coverage.gaps[region.sampled] = None

    def _follow(self, path: Path, fuel: int, deadline: float) -> Equivalence | None:
        values = self._inputs_that_differ(path, fuel, self.coverage)
        if values is None:
            return None
        values = {name: values[name] for name in self._names}
        if refutation := self._replayed(values, deadline + _REPLAY_SECONDS):
            return refutation
        where = when(self._inputs.given(values), self._inputs.names)
        self.coverage.gaps[f"they seem to differ {where}, but running them did not confirm it"] = None
        return None

    def _inputs_that_differ(self, path: Path, fuel: int, coverage: Coverage) -> Mapping[str, int] | None:
        while True:
            ends = self._runner.along(path, fuel)
            try:
                coverage.any_structure |= isinstance(ends[0].value, Node)
                values = self._judged(path, self._compared(path, ends), ends[0].kind, coverage)
                if values is None and not coverage.leftovers and self._shares_cells:
                    coverage.leftovers = self._may_differ(path, self._compared(path, ends, leftovers=True))
                if values is None and GARBAGE not in coverage.openings and self._garbage_may_show(path, ends):
                    coverage.openings[GARBAGE] = None
                return values
            except Pinned:
                continue
            except NeedsValues as need:
                coverage.gaps[need.reason] = None
                return path.smallest()

    def _judged(
        self, path: Path, compared: Comparison, error: str, coverage: Coverage
    ) -> Mapping[str, int] | None:
        if compared.difference:
            return path.smallest()
        if (values := self._failing(path, compared.needed)) is not None:
            return values
        if compared.doubt or self._failing(path, compared.wanted) is not None:
            coverage.gaps[compared.doubt or FUNCTIONS] = None
        elif compared.renamed:
            coverage.gaps[RENAMED] = None
        elif not path.undecided:
            coverage.agreed += 1
            coverage.any_value |= not error
            coverage.errors |= {error} - {""}
        return None

    def _may_differ(self, path: Path, compared: Comparison) -> bool:
        if compared.difference or compared.doubt or compared.renamed:
            return True
        return self._failing(path, [*compared.needed, *compared.wanted]) is not None or path.undecided

    def _garbage_may_show(self, path: Path, ends: list[End]) -> bool:
        left, right = ends
        goes_on = not left.exit or isinstance(left.exit, self._use.caught)
        if not (self._has_contexts and goes_on and sees_garbage(self._language)):
            return False
        try:
            return not self._comparison(path).is_identical(left.store, right.store, [])
        except NeedsValues:
            return True

    def _failing(self, path: Path, tests: list[Test]) -> Mapping[str, int] | None:
        formulas = [self._algebra.formula(test, False) for test in dict.fromkeys(tests)]
        return path.inputs_where([z3.Or(formulas)], small=True) if formulas else None

    def _replayed(self, values: Mapping[str, int], deadline: float) -> Equivalence | None:
        """The refutation at these inputs, if the real evaluator bears it out."""
        given, names = self._inputs.given(values), self._inputs.names
        left, right = self._runner.replay(given, self._fuel)
        difference = ""
        if left.agrees(right):
            ends = self._runner.real_ends(given, self._fuel)
            difference = str(self._compared(self._at(values, deadline), ends).difference or "")
        if not (left.differs(right) or difference):
            return None
        detail = f"the programs differ {when(given, names)}".strip()
        whole = (
            ()
            if self._inputs.free
            else with_inputs(self._language, self._programs, given, (left, right), self._fuel)
        )
        paths = self.coverage.agreed + 1
        return Equivalence(
            "refuted", detail, tuple(names), paths, None, given, left, right, difference, whole
        )

    def _comparison(self, path: Path) -> Comparison:
        return Comparison(
            self._language,
            path,
            range(min(self._public, default=0), max(self._public, default=-1) + 1),
            lexical=self._lexical,
            computes_addresses=self._use.computes_addresses,
        )

    def _compared(self, path: Path, ends: list[End], *, leftovers: bool = False) -> Comparison:
        return compare_ends(
            self._comparison(path), self._language, ends, self._public, self._use.caught, leftovers=leftovers
        )

    def _at(self, values: Mapping[str, int], deadline: float) -> Path:
        path = Path(self._algebra, Region(sample=values), self._bound, deadline, self._split_off)
        path.pins.update(values)
        return path

    def _probes(self) -> Iterator[dict[str, int]]:
        """Inputs from the paths that were cut; then numbers near those in the programs, and some far from zero."""
        if not self._names:
            return
        written = {x for program in self._programs for x in walk(program) if type(x) is int}
        near = [
            sign * n + step
            for n in sorted(written, key=abs)[:-6:-1]
            for sign in (1, -1)
            for step in (0, 1, -1)
        ]
        huge = _BEYOND_DOUBLES if DOUBLES in self.coverage.gaps else ()
        candidates = list(dict.fromkeys([*near, *_FAR_VALUES, *huge]))
        yield from ({name: sample[name] for name in self._names} for sample in self._beyond[:_MOST_PROBES])
        names, assigned = self._inputs.names, dict.fromkeys(self._names, 0)
        yield from (assigned | dict.fromkeys(names, value) for value in candidates)
        rng = random.Random(0)
        for _ in range(_MOST_PROBES if len(names) > 1 else 0):
            yield assigned | {name: rng.choice([*candidates, 0, 1, 2, 3]) for name in names}


def when(given: Mapping[str, int], names: Iterable[str] = ()) -> str:
    facts = [f"{name} = {show_number(n)}" for name, n in given.items()]
    facts += [f"{name} is unassigned" for name in names if name not in given]
    return "when " + ", ".join(facts) if facts else ""
