"""The function that is being written, and what is sure at its present line.

What is known while writing, such as a term's fields, becomes a global of the function, so no text of a program ever
appears in the source.
"""

from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager, suppress
from fractions import Fraction
from typing import Any, NamedTuple, NoReturn

from rhosigma.judgments.compiled.checkpoints import Checkpoint, Doubt, Frame, Question, Reply
from rhosigma.judgments.compiled.partial import Bound, Cell, Held, Known, Made, Partial
from rhosigma.judgments.environment import Env
from rhosigma.judgments.errors import LimitReached
from rhosigma.judgments.limits import MAX_BITS, check_size
from rhosigma.judgments.values import Loc

NO_SAMPLE: Any = object()
_SIZED = frozenset({int, Fraction, str})
GLOBALS = {"Doubt": Doubt, "Loc": Loc, "check_size": check_size, "SIZED": _SIZED}


class Unreachable(Exception):
    """The code that has just been written never goes on."""


class Line(NamedTuple):
    """`direct` is for the function that calls its premises, and `deep` for the generator that yields them.

    If it fails, the plain evaluator goes on from the `checkpoint`, and the `guess` that it tests was wrong.
    """

    direct: str
    deep: str
    checkpoint: Checkpoint | None = None
    guess: Hashable = None


class Code:
    """`samples` has what some variables would hold in the call that made the code worth writing."""

    def __init__(self, scope: dict[str, Any], first: int, may_guess: Callable[[Hashable], bool]) -> None:
        self.lines: list[Line] = []
        self.indentation = 0
        self.checkpoint: Checkpoint | None = None
        self.uncounted = 0  # rule applications on this branch that the meter does not have yet
        self.facts: dict[Hashable, Any] = {}
        self.memory: dict[Hashable, Any] = {}  # facts about the mutable store, which a call may change
        self.samples: dict[str, Any] = {}
        self.first = first
        self.may_guess = may_guess
        self.scope = scope
        self._variables = 0

    def add(self, direct: str, deep: str | None = None, guess: Hashable = None) -> None:
        margin = " " * self.indentation
        self.lines.append(Line(margin + direct, margin + (deep or direct), self.checkpoint, guess))

    @contextmanager
    def block(self, header: str) -> Iterator[None]:
        """Its variables are used again after it, so that a deep recursion has small frames."""
        self.add(header)
        outside = self.facts, self.memory, self.checkpoint, self._variables
        self.facts, self.memory = dict(self.facts), dict(self.memory)
        self.indentation += 1
        with suppress(Unreachable):
            yield
        self.indentation -= 1
        self.facts, self.memory, self.checkpoint, self._variables = outside

    def arrive(
        self, event: Question | Reply, frames: tuple[Frame, ...], span: Partial, *, ticks: bool
    ) -> None:
        """Make a checkpoint. Other code may have used up the fuel, so after that it `ticks`."""
        self.checkpoint = Checkpoint(frames, event, span, self.uncounted)
        if ticks:
            self.add("if m.steps > due: tick()")

    def count(self) -> None:
        if self.uncounted:
            self.add(f"m.steps += {self.uncounted}")
        self.uncounted = 0

    def doubt(self, condition: str, guess: Hashable = None) -> None:
        """Leave the rest to the plain evaluator if this is true."""
        self.add(f"if {condition}: raise Doubt", guess=guess)

    def give_up(self) -> NoReturn:
        self.add("raise Doubt")
        raise Unreachable

    def variable(self, kind: type | None = None, sample: Any = NO_SAMPLE) -> Held:
        held = Held(f"v{self._variables}")
        self._variables += 1
        self.facts["class", held.name], self.samples[held.name] = kind, sample
        return held

    def assign(self, source: str, kind: type | None = None, sample: Any = NO_SAMPLE) -> Held:
        held = self.variable(kind, sample)
        self.add(f"{held.name} = {source}")
        return held

    def pure(self, source: str, kind: type | None = None, sample: Any = NO_SAMPLE) -> Partial:
        """The value of an expression that is the same each time."""
        if source not in self.facts:
            self.facts[source] = self.assign(source, kind, sample)
        return self.refined(self.facts[source])

    def constant(self, value: Any) -> str:
        self.scope[f"k{id(value)}"] = value
        return f"k{id(value)}"

    def name(self, value: Partial) -> str:
        """Source for the whole value, after adding the lines that build it."""
        if isinstance(value, Held):
            return value.name
        if isinstance(value, Known):
            plain = type(value.value) is int and value.value.bit_length() < 64
            return f"({value.value})" if plain else self.constant(value.value)
        if value not in self.facts:
            if isinstance(value, Cell):
                source = f"Loc({Cell(value.base, value.offset + self.first)})"
            elif isinstance(value, Bound):
                source = (
                    f"{self.name(value.outer)}.bind({self.constant(value.name)}, {self.name(value.denoted)})"
                )
            else:
                maker = "" if value.form is tuple else self.constant(value.form)
                source = f"{maker}({''.join(self.name(part) + ', ' for part in value.parts)})"
            self.facts[value] = self.assign(source, self.class_of(value)).name
        return self.facts[value]  # type: ignore[no-any-return]

    def refined(self, value: Partial) -> Partial:
        """The value, as well as the tests so far have made it known."""
        return self.facts.get(("same", value.name), value) if isinstance(value, Held) else value

    def class_of(self, value: Partial) -> type | None:
        value = self.refined(value)
        if isinstance(value, Held):
            return self.facts.get(("class", value.name))
        if isinstance(value, Known):
            return type(value.value)
        return value.form if isinstance(value, Made) else Env if isinstance(value, Bound) else Loc

    def sample(self, value: Partial) -> Any:
        if isinstance(value, Held):
            return self.samples.get(value.name, NO_SAMPLE)
        return value.value if isinstance(value, Known) else NO_SAMPLE

    def require(self, value: Partial, kind: type, guess: Hashable = None) -> None:
        """Go on only with exactly this class."""
        if (sure := self.class_of(value)) is None:
            self.doubt(f"type({self.name(value)}) is not {self.constant(kind)}", guess)
            self.facts["class", self.name(value)] = kind
        elif sure is not kind:
            self.give_up()

    def guess_class(self, value: Partial, guess: Hashable) -> None:
        """Go on only with the class of its sample, unless that guess has been wrong before."""
        if self.class_of(value) is None and self.sample(value) is not NO_SAMPLE and self.may_guess(guess):
            self.require(value, type(self.sample(value)), guess)

    def pinned(self, value: Partial, guess: Hashable) -> Partial:
        """Go on only with the very object that is its sample, unless that guess has been wrong before."""
        value = self.refined(value)
        if not isinstance(value, Held) or self.sample(value) is NO_SAMPLE or not self.may_guess(guess):
            return value
        self.doubt(f"{value.name} is not {self.constant(self.sample(value))}", guess)
        self.facts["same", value.name] = Known(self.sample(value))
        return self.refined(value)

    def is_small(self, value: Partial) -> bool:
        """Is it sure to be within the limits on numbers and strings?"""
        value = self.refined(value)
        if isinstance(value, Known):
            try:
                check_size(value.value)
            except LimitReached:
                return False
        kind = self.class_of(value)
        unsure = isinstance(value, Held) and (kind is None or kind in _SIZED)
        return not unsure or ("small", self.name(value)) in self.facts

    def require_small(self, value: Partial) -> None:
        if not self.is_small(value):
            x = self.name(value)
            large = f"{x}.bit_length() > {MAX_BITS}"
            test = (
                large
                if self.class_of(value) is int
                else f"{large} if type({x}) is int else type({x}) in SIZED"
            )
            self.add(f"if {test}: check_size({x})")
            self.facts["small", x] = True
