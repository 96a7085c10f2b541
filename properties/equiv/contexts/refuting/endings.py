"""Ways to finish a context, so that what it has seen shows in the outcome of the whole program."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import product
from typing import Any

from rhosigma.judgments.nodes import Node
from rhosigma.judgments.terms import Term
from rhosigma.properties.equiv.contexts.game.exchange import Parting
from rhosigma.properties.equiv.contexts.game.setting import Setting
from rhosigma.properties.equiv.contexts.game.turns import Turn
from rhosigma.properties.equiv.contexts.reading.code import code_of, parameters
from rhosigma.properties.equiv.contexts.reading.vocabulary import Register, Unwritable, Vocabulary, needed
from rhosigma.properties.equiv.contexts.refuting.scripts import Block, Step, Use
from rhosigma.properties.equiv.contexts.refuting.writing import Writer
from rhosigma.properties.equiv.symbols import sample_of

Look = Callable[[Writer], Term]
"""Writes the term whose value differs."""
Ending = Callable[[Writer, Term], None]
_MARK = 99
_ARGUMENTS = (6, 2, 1, 1, 1)
_MOST_PLACES = 6
_FILLERS = (0, True, False)


def scripts(setting: Setting, play: list[Turn]) -> Iterator[Writer]:
    """The plainest first."""
    words, last = setting.vocabulary, play[-1]
    parting = needed(last.parting)
    sides = (0, 1) if parting.route is None and len({(x.manner, x.who) for x in last.stops}) > 1 else (0,)
    looks = list(_looks(words, last, parting))
    for ending in _endings(words, parting):
        for side in sorted(sides, key=lambda side: last.stops[side].manner == "fails"):
            for look, hoisted in product(looks, (False, True) if words.by_reference else (False,)):
                with suppress(Unwritable):
                    writer = Writer(setting, play, side, hoisted=hoisted)
                    ending(writer, look(writer))
                    yield writer


def _looks(words: Vocabulary, last: Turn, parting: Parting) -> Iterator[Look]:
    if (route := parting.route) is None:
        yield lambda writer: words.number(1) if writer.open[1:] else _latest(writer)
        yield lambda _: words.number(_MARK)
        return
    for cell in parting.cells:
        yield partial(_through_alias, words, route, last.known.route_to(cell))
    if parting.cells:
        return
    yield lambda writer: writer.value_at(route)
    for value in map(last.known.seen, parting.values):
        if code_of(type(value)) or any(rule.form is type(value) for rule in words.language.rules):
            for count in [len(parameters(value) or ())] if code_of(type(value)) else [2, 1, 3]:
                yield partial(_called, words, route, count)
        elif isinstance(value, Node):
            yield from (partial(_inside, route, value, n) for n in range(_MOST_PLACES))


def _latest(writer: Writer) -> Term:
    return Use(next(step for step in reversed(writer.top.steps) if step.term))


def _through_alias(words: Vocabulary, route: Any, other: Any, writer: Writer) -> Term:
    here, there = writer.cell_at(route), writer.cell_at(needed(other))
    writer.add(here.write(words.number(_MARK)))
    return there.read()


def _called(words: Vocabulary, route: Any, count: int, writer: Writer) -> Term:
    operands = [words.number(_ARGUMENTS[n % len(_ARGUMENTS)]) for n in range(count)]
    return words.call(writer.value_at(route, "function"), *operands)


def _inside(route: Any, value: Any, from_end: int, writer: Writer) -> Term:
    structure = needed(writer.structure_of(value))
    if from_end >= len(structure.places):
        raise Unwritable
    return needed(structure.getter(structure.places[-1 - from_end]))(writer.value_at(route, "structure"))  # type: ignore[no-any-return]


def _endings(words: Vocabulary, parting: Parting) -> Iterator[Ending]:
    yield _returned
    for filler in _FILLERS:
        yield partial(_printed, words, filler)
        if parting.route is None:
            yield partial(_counted, words, filler)
        yield partial(_noted, words, filler)
        if parting.route is None:
            yield partial(_noted_last, words, filler)
    numbers = [n for n in map(sample_of, parting.values) if type(n) is int]
    if parting.route is None:  # a program may fail in one of these ways itself
        yield from (partial(_stopped, partial(_anyway, failure)) for failure in words.failures[:2])
        return
    for first, second in zip(words.failures, words.failures[1:3], strict=False):
        for n in [*numbers, None]:
            yield partial(_stopped, partial(_tested, words, n, first, second))


def _returned(writer: Writer, seen: Term) -> None:
    """Each function that is running returns it."""
    for block, result in zip(writer.open, [*map(Use, writer.waiting), seen], strict=True):
        block.result = result


def _filled(words: Vocabulary, filler: Any, writer: Writer) -> None:
    """Any call that is running or to come gives `filler`."""
    if not writer.open[1:]:
        raise Unwritable
    plain = needed(words.literal(filler))
    for block in writer.open[1:]:
        block.result = plain
    for procedure in writer.procedures.values():
        procedure.blocks.append(Block(plain))


def _printed(words: Vocabulary, filler: Any, writer: Writer, seen: Term) -> None:
    writer.add(needed(words.printing)(seen))
    _filled(words, filler, writer)


def _reported(words: Vocabulary, filler: Any, writer: Writer, stem: str) -> tuple[Register, str]:
    """A new register, with which the context ends."""
    register, name = needed(words.register), writer.names.new(stem)
    _filled(words, filler, writer)
    writer.top.steps.insert(0, Step(words.number(0), variable=name, assignable=True))
    writer.top.result = register.read(name)
    return register, name


def _noted(words: Vocabulary, filler: Any, writer: Writer, seen: Term) -> None:
    register, name = _reported(words, filler, writer, "seen")
    writer.add(register.write(name, seen))


def _counted(words: Vocabulary, filler: Any, writer: Writer, _: Term) -> None:
    """How often the function that is running is called."""
    register, name = _reported(words, filler, writer, "calls")
    for procedure in writer.procedures.values():
        for block in procedure.blocks if writer.open[-1] in procedure.blocks else ():
            block.steps.append(Step(register.write(name, words.successor(register.read(name)))))


def _noted_last(words: Vocabulary, filler: Any, writer: Writer, _: Term) -> None:
    """Which function is called last."""
    register, name = _reported(words, filler, writer, "last")
    for n, procedure in enumerate(writer.procedures.values(), 1):
        for block in procedure.blocks:
            block.steps.append(Step(register.write(name, words.number(n))))


def _stopped(failure: Callable[[Term], Term], writer: Writer, seen: Term) -> None:
    """The context fails there and then."""
    _returned(writer, failure(seen))


def _anyway(failure: Term, _: Term) -> Term:
    return failure


def _tested(words: Vocabulary, n: int | None, yes: Term, no: Term, seen: Term) -> Term:
    return needed(words.conditional)(seen if n is None else needed(words.equals(seen, n)), yes, no)  # type: ignore[no-any-return]
