"""Every outcome that some order of evaluation gives a program."""

import time
from collections.abc import Callable, Iterator
from contextlib import closing
from dataclasses import replace
from typing import Any

from rhosigma.judgments.language import Language
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.outcome import Outcome, opening, stopped
from rhosigma.judgments.terms import Term, subterms
from rhosigma.properties.orders.analyse.store_use import store_use
from rhosigma.properties.orders.execute.exits import Raised
from rhosigma.properties.orders.execute.footprints import NEXT, OUTPUT, Race
from rhosigma.properties.orders.execute.machine import Machine
from rhosigma.properties.orders.execute.results import Results
from rhosigma.properties.orders.execute.trails import Trail, TrailReader, departures
from rhosigma.properties.orders.explore.budget import Budget
from rhosigma.properties.orders.explore.exploration import explore
from rhosigma.properties.orders.explore.fingerprints import told_apart
from rhosigma.properties.orders.explore.read_only import has_a_write, only_outcome
from rhosigma.properties.orders.interleave.search import interleavings
from rhosigma.properties.orders.limits import BUDGET, FUEL, READ_ONLY_FUEL, SECONDS
from rhosigma.properties.orders.report import Conflict, Ending, Order, Orders, Reordering, Schedule, site_of

_FIRST_FUEL = 20_000


def orders(
    language: Language,
    program: str | Term,
    *,
    fuel: int | None = None,
    budget: int = BUDGET,
    memory: int | None = None,
    seconds: float = SECONDS,
    interleave: bool = False,
    sequential: tuple[str, ...] = (),
) -> Orders:
    """Each distinct outcome of `program`, with an order that gives it.

    `fuel` bounds the rule applications of one order, `budget` those of the whole search, and `seconds` its time.
    0 lifts any of them. With `interleave`, operands may take turns. The `sequential` operators are kept in order.
    """
    term, began = placed(language, program), time.monotonic()
    sees_addresses = store_use(language).sees_addresses or memory is not None
    full = FUEL if fuel is None else fuel

    def search(allowed: Budget) -> Orders:
        return _search(
            Machine(language, term, allowed, sequential, sees_addresses=sees_addresses), term, memory
        )

    # A loop that only reads may be waiting for another operand's write, and should not use up the search's time.
    is_brief = fuel is not None or sees_addresses or (interleave and has_a_write(language, term))
    if not sees_addresses and (only := only_outcome(language, term, full if is_brief else READ_ONLY_FUEL)):
        found = Orders((Ending(only, Order((), Schedule() if interleave else None)),), (), ())
    elif interleave:
        with closing(Budget(full, budget, seconds, began)) as allowed:
            found = interleavings(
                language, term, allowed, memory=memory, sequential=sequential, sees_addresses=sees_addresses
            )
    else:
        found = _in_two_rounds(search, full, budget, seconds, began)
    return replace(found, interleaved=interleave, sequential=sequential)


def _in_two_rounds(
    search: Callable[[Budget], Orders], full: int, budget: int, seconds: float, began: float
) -> Orders:
    if 0 < full <= _FIRST_FUEL:
        return search(Budget(full, budget, seconds, began))
    # With little fuel first, so that an order that never ends leaves time for those that do.
    first = search(Budget(_FIRST_FUEL, budget, seconds, began, patience=2 * _FIRST_FUEL))
    if all(ending.outcome != Outcome("limit", "steps") for ending in first.outcomes):
        return first
    second = search(Budget(full, budget, seconds, began))
    known = {_printed(ending.outcome) for ending in second.outcomes}
    missed = [e for e in first.outcomes if e.outcome.status != "limit" and _printed(e.outcome) not in known]
    conflicts = dict.fromkeys((*second.conflicts, *first.conflicts))
    return Orders((*second.outcomes, *missed), tuple(conflicts), second.cuts)


def _printed(outcome: Outcome) -> object:
    return outcome, outcome.message, outcome.span


def _search(machine: Machine, term: Term, memory: int | None) -> Orders:
    with closing(machine.budget) as budget:
        results = explore(machine, opening(machine.language, term, Limits(memory=memory)))
    for (exit, σ), _, _, trail in results.answers:
        if type(exit) is Raised:
            results.stop(stopped(machine.language, exit.error(σ)), trail)
    reached = [*_values(machine, term, results), *results.stops.values()]
    reached.sort(key=lambda pair: departures(pair[1]))
    reader = TrailReader()
    endings = tuple(Ending(outcome, _order(reader, trail)) for outcome, trail in reached)
    limits = [f"an order met the {o.text} limit: {o.message}" for o, _ in reached if o.status == "limit"]
    cuts = filter(None, [*limits, budget.cut, *machine.readiness.gaps])
    conflicts = [_conflict(race, machine.watcher.names) for race in machine.races.values()]
    conflicts += [
        Conflict("exit", site_of(write), site_of(exit)) for exit, write in machine.cut_offs.values()
    ]
    conflicts.sort(key=lambda c: (c.write.span[1:], c.other.span[1:]))
    return Orders(endings, tuple(dict.fromkeys(conflicts)), tuple(cuts))


def placed(language: Language, program: str | Term) -> Term:
    """The program as a tree whose every operand is an object of its own, with a place in some text."""
    if isinstance(program, str):
        return language.parse(program)
    inside = subterms(program)
    texts = {id(term.span.text) for term in inside if term.span}
    if program.span and len(texts) == 1 and len(set(map(id, inside))) == len(inside):
        return program
    return language.parse(language.show(program))


def _values(machine: Machine, program: Term, results: Results) -> Iterator[tuple[Outcome, Trail]]:
    seen = set()
    for (value, σ), _, _, trail in sorted(results.answers, key=lambda branch: departures(branch.trail)):
        if type(value) is Raised:
            continue
        outcome, key = told_apart(machine.language, program, value, σ, machine.fingerprints)
        if key not in seen:
            seen.add(key)
            yield outcome, trail


def _order(reader: TrailReader, trail: Trail) -> Order:
    steps = reader.reorderings(trail)
    return Order(
        tuple(Reordering(site_of(at), use, tuple(site_of(o, at) for o in ran)) for at, use, ran in steps)
    )


def _conflict(race: Race, names: dict[int, Any]) -> Conflict:
    write, other = site_of(race.write), site_of(race.other)
    if race.cell in (NEXT, OUTPUT):
        return Conflict("allocation" if race.cell == NEXT else "output", write, other)
    variable = str(names.get(race.cell, ""))
    return Conflict("write-write" if race.other_writes else "read-write", write, other, variable)
