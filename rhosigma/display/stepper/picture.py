"""What the picture of ρ and σ shows at each moment of a run."""

from collections.abc import Iterable, Iterator
from itertools import compress, count, islice
from operator import is_not, itemgetter
from typing import Any

from rhosigma.display.locations import FOR_PEOPLE
from rhosigma.display.stepper.moments import Moment, Waiting, results
from rhosigma.display.stepper.values import Describer, Rows, Slot, clipped, is_top_level
from rhosigma.display.steps import term_of
from rhosigma.display.typeset.page.excerpts import term_excerpt
from rhosigma.display.typeset.rules.facts import exit_word
from rhosigma.judgments.environment import Env, bindings
from rhosigma.judgments.errors import Abrupt, Exit
from rhosigma.judgments.heap import locations, reachable
from rhosigma.judgments.judgment import unpacked
from rhosigma.judgments.language import Language
from rhosigma.judgments.store import Store, cells, extent, output, printed, variables
from rhosigma.judgments.terms import Term
from rhosigma.judgments.values import Loc

MOST_CELLS = 24
MOST_BINDINGS = 16
MOST_CLOSURES = 6
MOST_WAITING = 4
MOST_LINES = 8
_TERM_WIDTH = 300
MOST_SEARCHED = 20
MOST_CELLS_TRACED = 2_000
"""In a larger store nothing is grey: following every reference at every moment would take too long."""


class Painter:
    """Paints the moments of one run, in order. `work` estimates what that has cost so far."""

    def __init__(self, language: Language) -> None:
        self.values = Describer(language)
        self.work = 0
        self._store = language.store
        self._initial = extent(language.store)
        self._assigned: set[int] = set()
        self._recent: list[int] = []
        self._cut: dict[tuple[str, int], str] = {}
        self._boxes: dict[int, Slot] = {}
        self._held: dict[Waiting | None, frozenset[int]] = {None: frozenset()}
        self._reached: tuple[object, set[int]] = (None, set())

    def paint(self, moment: Moment) -> dict[str, Any]:
        before, language = self._store, self.values.language
        changed = self._changes(moment.store)
        named, assigned = self._variables(before, moment.store)
        self._assigned.update(index for index in changed[:MOST_CELLS_TRACED] if index in self._initial)
        self._recent = [*changed[: MOST_CELLS // 4], *self._recent][:MOST_CELLS]
        env, rest = self._environment(moment.place.env)
        hand = self._in_hand(moment)
        waiting = list(_outwards(moment.waiting))
        held = list(islice(self._kept(waiting[:MOST_SEARCHED], moment.place.env), MOST_WAITING))
        roots = [slot for _, slot in (*hand, *env, *named)] + [slot for _, rows in held for _, slot in rows]
        shown = self._choose_cells(moment.store, roots)
        contents = [self.values.slot(moment.store.read(Loc(index))) for index in shown]
        live = self._live(moment)
        marked = set(changed)
        return {
            "env": {"rows": env, "rest": rest},
            "scope": moment.place.scope,
            "stored": language.main.takes_store,
            "variables": named,
            "assigned": assigned,
            "output": self._output(moment.store) if language.prints and language.main.gives_store else None,
            "printed": printed(moment.store) is not printed(before),
            "exit": moment.exit and self._exit(moment.exit),
            "term": self._term(moment.place.term),
            "hand": hand,
            "held": held,
            "waiting": [rule.place.step.rule.name for rule in waiting[:MOST_WAITING]],
            "deeper": len(waiting[MOST_WAITING:]),
            "cells": [
                [index, FOR_PEOPLE.one(index), slot] for index, slot in zip(shown, contents, strict=True)
            ],
            "changed": [index for index in shown if index in marked],
            "dead": [] if live is None else [index for index in shown if index not in live],
            "closures": self._closures([*roots, *contents]),
            "note": self._note(moment.store, shown, traced=live is not None),
        }

    def _changes(self, σ: Store) -> list[int]:
        """The cells that are new or hold something else than at the moment before."""
        before, self._store = self._store, σ
        if σ is before:
            return []
        self.work += len(extent(σ))
        old, new = (map(itemgetter(1), cells(store)) for store in (before, σ))
        rewritten = compress(count(extent(σ).start), map(is_not, old, new))
        added = range(extent(before).stop, extent(σ).stop)  # of a huge block, only the ends can be drawn
        return [*rewritten, *added[:MOST_CELLS_TRACED], *added[MOST_CELLS_TRACED:][-MOST_CELLS_TRACED:]]

    def _variables(self, before: Store, σ: Store) -> tuple[Rows, list[str]]:
        """What σ keeps by name, and the names that hold something else than at the moment before."""
        named = bindings(variables(σ))
        self.work += len(named)
        changed = [name for name, held in named if before.get(name, before) is not held]
        shown = sorted(
            sorted(named, key=lambda one: one[0] not in changed)[:MOST_BINDINGS], key=itemgetter(0)
        )
        rows = [(clipped(name), self.values.slot(held)) for name, held in shown]
        more = [("", {"text": f"and {len(named) - len(shown):,} more"})] * (len(named) > len(shown))
        return rows + more, list(map(clipped, changed))

    def _output(self, σ: Store) -> dict[str, Any]:
        lines = output(σ)
        self.work += len(lines)
        last = [self.values.slot(value)["text"] for value in lines[-MOST_LINES:]]
        return {"lines": last, "earlier": len(lines) - len(last)}

    def _exit(self, exit: Exit) -> str:
        if not isinstance(exit, Abrupt):
            return f"error({getattr(exit, 'kind', '')})"
        return exit_word(type(exit)) + (
            "" if exit.value is None else f"({self.values.slot(exit.value)['text']})"
        )

    def _term(self, term: Any) -> str:
        return (
            term_excerpt(self.values.language, term, _TERM_WIDTH, self._cut) if isinstance(term, Term) else ""
        )

    def _is_shown(self, index: int) -> bool:
        """A language's top level lives below location 0, and is shown only where assigned."""
        return index >= 0 or index in self._assigned

    def _environment(self, ρ: Env) -> tuple[Rows, str]:
        """The program's own bindings as rows, and a line about the others."""
        own, initial, top_level = [], [], False
        bound = self.values.in_order(ρ)
        self.work += len(bound) ** 2  # each may be a closure over the others
        for name, denoted in bound:
            if not self.values.is_initial(name, denoted):
                own.append((name, denoted))
            elif not isinstance(denoted, Loc):
                initial.append(f"{name} = {self.values.slot(denoted)['text']}")
            elif denoted.index in self._assigned:
                own.append((name, denoted))
            elif is_top_level(denoted):
                top_level = True
            else:
                initial.append(f"{name} = {FOR_PEOPLE.one(denoted.index)}")
        older = [f"{len(own) - MOST_BINDINGS:,} older bindings"] if len(own) > MOST_BINDINGS else []
        rest = ", ".join([*older, *initial, *(["the top level"] if top_level else [])])
        return [(clipped(name), self.values.slot(d)) for name, d in own[-MOST_BINDINGS:]], clipped(rest)

    def _in_hand(self, moment: Moment) -> Rows:
        """What the rule in use was given, other than code and ρ, and what it gives."""
        step, judgment = moment.place.step, moment.place.step.rule.judgment
        given = zip(judgment.given, unpacked(step.context, len(judgment.given)), strict=True)
        rows = [(name if judgment.declared else "with", x) for name, x in given if x is not moment.place.env]
        if (rows or judgment.declared) and not isinstance(term_of(step.subject), Term):
            rows.insert(0, ("takes", term_of(step.subject)))
        if moment.event == "gives":
            rows += [(name if len(judgment.results) > 1 else "gives", x) for name, x in results([step])]
        elif moment.event == "stops":
            rows += [("has", value) for _, value in results(step.premises)]
        if isinstance(moment.exit, Abrupt) and moment.exit.value is not None:
            rows.append((exit_word(type(moment.exit)), moment.exit.value))
        return self.values.rows(rows, 2)

    def _kept(self, waiting: list[Waiting], ρ: Env) -> Iterator[tuple[str, Rows]]:
        """What waiting rules keep: the values of their premises, and bindings that are not yet in the picture."""
        shown = {
            (name, id(denoted))
            for scope in (ρ, self.values.language.env)
            for name, denoted in bindings(scope)
        }
        for rule in waiting:
            rows = [("has", value) for value in rule.values]
            if rule.place.env is not ρ:
                ρ = rule.place.env
                rows += [(name, d) for name, d in self.values.in_order(ρ) if (name, id(d)) not in shown]
                shown.update((name, id(denoted)) for name, denoted in rows)
            if rows:
                yield rule.place.step.rule.name, self.values.rows(rows, 1)

    def _choose_cells(self, σ: Store, roots: list[Slot]) -> list[int]:
        """All cells if they fit; else those lately changed, those nearest to ρ, and the newest."""
        near = list(dict.fromkeys(_targets(roots, "cell")))
        for index in near:
            if len(near) < MOST_CELLS and index in extent(σ):
                further = _targets([self.values.slot(σ.read(Loc(index)))], "cell")
                near += [target for target in dict.fromkeys(further) if target not in near]
        half = MOST_CELLS // 4
        wanted = [*self._recent[:half], *near, *self._recent, *self._assigned, *extent(σ)[::-1][:MOST_CELLS]]
        there = [index for index in dict.fromkeys(wanted) if index in extent(σ) and self._is_shown(index)]
        return sorted(there[:MOST_CELLS])

    def _live(self, moment: Moment) -> set[int] | None:
        if len(extent(moment.store)) > MOST_CELLS_TRACED:
            return None
        values = [premise.answer[0] for premise in moment.place.step.premises if premise.answer]
        carried = [getattr(moment.exit, "value", None), variables(moment.store)]
        answer = moment.place.step.answer
        in_hand = (
            values
            if moment.event in ("stops", "catches")
            else answer[:1]
            if moment.event == "gives" and answer
            else ()
        )
        roots = self._held_by(moment.waiting).union(moment.place.given, locations([*in_hand, *carried]))
        if self._reached[0] != (roots, moment.store):
            self._reached = (roots, moment.store), set(reachable(map(Loc, roots), moment.store))
        return self._reached[1]

    def _held_by(self, innermost: Waiting | None) -> frozenset[int]:
        """The locations that the waiting rules still hold."""
        unseen = []
        rule = innermost
        while rule and rule not in self._held:
            unseen.append(rule)
            rule = rule.outer
        for rule in reversed(unseen):
            own = rule.place.given.union(locations(rule.values), *rule.allocated)
            self._held[rule] = self._held[rule.outer] | own
        return self._held[innermost]

    def _closures(self, roots: list[Slot]) -> list[Slot]:
        numbers = list(dict.fromkeys(_targets(roots, "closure")))[:MOST_CLOSURES]
        for number in numbers:
            if number not in self._boxes:
                self._boxes[number] = self.values.closure(number)
            further = dict.fromkeys(_targets([self._boxes[number]], "closure"))
            numbers += [other for other in further if other not in numbers][: MOST_CLOSURES - len(numbers)]
        return [self._boxes[number] for number in sorted(numbers)]

    def _note(self, σ: Store, shown: list[int], traced: bool) -> str:
        total = len(range(max(extent(σ).start, 0), extent(σ).stop)) + sum(
            index < 0 for index in self._assigned
        )
        note = f"{len(shown)} of {total:,} cells are shown." if len(shown) < total else ""
        return note if traced else f"{note} The store is too large to mark the unreachable ones."


def _outwards(rule: Waiting | None) -> Iterator[Waiting]:
    while rule:
        yield rule
        rule = rule.outer


def _targets(slots: Iterable[Slot], kind: str) -> Iterator[int]:
    """Where the arrows of one kind go, from these slots and from their parts."""
    for slot in slots:
        if kind in slot:
            yield slot[kind]
        yield from _targets((part for _, part in slot.get("rows", ())), kind)
