"""One path through one turn: its branches on unknown numbers, and the choices that the context makes on it."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from rhosigma.judgments.numerals import read_integer
from rhosigma.properties.equiv.algebra import Algebra, Sum, Test
from rhosigma.properties.equiv.paths import Interruption, Path, Region
from rhosigma.properties.equiv.symbols import number


class Impossible(Interruption):
    """No context that is being considered makes these choices."""


class Branch(NamedTuple):
    """Where a turn is to be taken again: with these first choices, on these numbers."""

    choices: tuple[int, ...]
    region: Region


class Chooser(Path):
    """One object serves a whole game, since every unknown number that a state holds refers to it."""

    def __init__(self, deadline: float) -> None:
        self.deadline = deadline
        self.algebra = Algebra()
        self.enter(Branch((), Region()), 0, lambda _: None)

    def enter(self, branch: Branch, bound: int, fork: Callable[[Branch], None]) -> None:
        """`fork` gets each way not taken."""
        self._fork = fork
        super().__init__(
            self.algebra, branch.region, bound, self.deadline, lambda other: fork(Branch(self.taken, other))
        )
        self.script(branch.choices)

    def script(self, choices: tuple[int, ...]) -> None:
        self._script = choices
        self.taken: tuple[int, ...] = ()

    def choose(self, count: int) -> int:
        if count <= 1:
            if not count:
                raise Impossible
            return 0
        if len(self.taken) < len(self._script):
            choice = self._script[len(self.taken)]
        else:
            choice, here = 0, self.here(self.branches)
            for other in range(1, count):
                self._fork(Branch((*self.taken, other), here))
        self.taken = (*self.taken, choice)
        return choice

    def here(self, branches: int = 0) -> Region:
        return Region(dict(self._facts), dict(self._implied), dict(self._sample), branches, self.sampled)

    def integer(self, name: str, least: int | None = None) -> Any:
        unknown = self.algebra.unknown(name)
        if least is not None:
            self._sample.setdefault(name, max(least, 1))
            fact = Test("at-most-zero", unknown.times(-1).plus(Sum((), least)))
            self._facts[fact] = True
            if self._solver is not None:
                self._solver.add(self.algebra.formula(fact))
        return number(self, unknown, self.sample(name))

    def move_to(self, sample: Mapping[str, int]) -> None:
        """Take another sample on the path, before any number has been made from the old one."""
        self._sample = dict(sample)

    def simplest(self) -> dict[str, int]:
        """Inputs on the path that are near zero, and not negative where they need not be. The oldest come first."""
        self._sample = {name: self._sample[name] for name in sorted(self._sample, key=lambda x: (len(x), x))}
        found = dict(self.smallest())
        for name in [name for name, n in found.items() if n < 0]:
            flipped = found | {name: -found[name]}
            there = [self.algebra.term(self.algebra.unknown(x)) == n for x, n in flipped.items()]
            undecided, found = self.undecided, found if self._model(there) is None else flipped
            self.undecided = undecided
        return found

    def agrees_with(self, sample: Mapping[str, int]) -> bool:
        return all(self._sample.get(name, n) == n for name, n in sample.items())

    def values_where(self, formula: Any, sums: Sequence[Sum]) -> tuple[int, ...] | None:
        """What the sums come to somewhere on the path where `formula` holds."""
        model = self._model([formula])
        if model is None:
            return None
        return tuple(read_integer(model.eval(self.algebra.term(one), True).as_string()) for one in sums)

    def _look_for_pins(self) -> None:
        """A turn is short, and is never taken again for that."""
