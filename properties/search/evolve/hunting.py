"""Evolving a program that tells two semantics apart.

It must reach a rule in which they differ; that use must end differently; and the difference must last until the
outcome. A program is kept for each way of getting part of the way, and those that got furthest are varied most.
"""

from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain
from random import Random
from typing import Any, NamedTuple

from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import same
from rhosigma.judgments.outcome import Outcome
from rhosigma.judgments.terms import Term, size
from rhosigma.properties.search.evolve.corpus import MOST_NODES, Corpus
from rhosigma.properties.search.evolve.runs import ALLOCATES, PRINTS, WRITES, Run, Use, Watcher, unlike
from rhosigma.properties.search.evolve.spots import Spot, spot_at
from rhosigma.properties.search.evolve.variation import Varier
from rhosigma.properties.search.evolve.writing import Writer
from rhosigma.properties.search.grammar.edits import outline
from rhosigma.properties.search.infer.harness import CRASH

_USES = 4
_FADING = 25
"""After so many turns, a program is half as likely to get another."""


class Trial(NamedTuple):
    """A program and its outcomes. It is run under the second semantics only if it ends under the first."""

    program: Term
    expected: Outcome
    actual: Outcome | None


@dataclass
class _Kept:
    spot: Spot
    weight: float
    turns: int = 0


class Hunt:
    """`rules` are the names of the expected rules that the other language changes; `theirs` translates a program."""

    def __init__(
        self,
        corpus: Corpus,
        languages: tuple[Language, Language],
        rules: Collection[str],
        theirs: Callable[[Term], Term],
        constants: Sequence[Any],
    ) -> None:
        self._corpus, self._rules, self._theirs = corpus, rules, theirs
        self._keys = {rule.key for rule in languages[0].rules if rule.name in rules}
        self._watchers = Watcher(languages[0]), Watcher(languages[1], self._keys)
        self._random = Random(0)
        self._varier = Varier(Writer(corpus.words, corpus.stock, self._random, constants))
        self._reaching: dict[Any, _Kept] = {}
        self._infected: dict[Any, _Kept] = {}
        self._tried: set[Any] = set()
        self._endless = [spot for x, spot in corpus.spots.items() if x[0] in rules and x[2] == "endless"]
        self._known = chain([spot.program for spot in corpus.using(rules)], corpus.stock.hosts())

    def trials(self, hints: Iterable[Term] = ()) -> Iterator[Trial | None]:
        """Without end: the hints, what is left of the corpus, and new programs. None is one not worth running."""
        yield from map(self._trial, hints)
        yield from map(self._trial, self._known)
        while True:
            yield self._trial(self._next())

    def _next(self) -> Term:
        random, corpus = self._random, self._corpus
        if self._endless and not self._infected and random.random() < 0.25:
            return self._varier.disturbed(random.choice(self._endless))
        group = self._infected if self._infected and random.random() < 0.65 else self._reaching
        if group and random.random() < 0.9:
            kept = list(group.values())
            (parent,) = random.choices(kept, [one.weight / (_FADING + one.turns) for one in kept])
            parent.turns += 1
            looks = group is self._infected and random.random() < 0.3
            return self._varier.observed(parent.spot) if looks else self._varier.varied(parent.spot)
        grammar = corpus.words.grammar
        plain = grammar.plain(grammar.start)
        host = random.choice(list(corpus.spots.values()) or [Spot(plain, size(plain))])
        forms = [form for form in grammar.reachable if any(key[1] is form for key in self._keys)]
        if not forms:
            return self._varier.varied(host)
        form = random.choice(forms)
        return (random.random() < 0.5 and self._varier.exercising(form)) or self._varier.holding(host, form)

    def _trial(self, program: Term) -> Trial | None:
        count, mark = outline(program)
        if count > MOST_NODES or mark in self._tried:
            return None
        self._tried.add(mark)
        run = self._watchers[0].run(program)
        uses = [use for use in run.uses if not self._keys or use.rule.key in self._keys]
        if not uses or run.outcome.status == "limit" or run.outcome == CRASH:
            return Trial(program, run.outcome, None)
        other = self._watchers[1].run(self._theirs(program))

        def keep(group: dict[Any, _Kept], key: Any, weight: float, use: Use) -> None:
            if key not in group or count <= group[key].spot.size:
                turns = group[key].turns if key in group else 0
                group[key] = _Kept(spot_at(program, count, use, run.uses), weight, turns)

        writers = frozenset(type(use.subject) for use in run.uses) & self._corpus.stock.writing
        for use in uses[:_USES] if self._keys else uses:
            did = tuple((one.does & ~ALLOCATES, bool(one.exit)) for one in use.premises[:_USES])
            effects = sum(bool(does & (WRITES | PRINTS)) + bool(does or left) for does, left in did)
            keep(
                self._reaching,
                (use.rule.name, use.turns(_USES), did, use.sort, run.ok, writers),
                (1 + effects) * (1 + 9 * run.ok),
                use,
            )
        for use, twin in zip(uses, other.uses, strict=False):
            if how := _infection(use, twin):
                lasting = _lasting(run, other)
                weight = (1 + 4 * (how != (False, ALLOCATES))) * (1 + 3 * bool(lasting & ~ALLOCATES))
                key = how, lasting, use.sort, run.ok, run.uses[-1].sort, run.uses[-1].does
                keep(self._infected, key, weight * (1 + 9 * run.ok), use)
                break
        return Trial(program, run.outcome, other.outcome)


def _infection(use: Use, twin: Use) -> tuple[bool, int] | None:
    """Whether their endings differ, and how their stores do; None if neither."""
    how = use.sort != twin.sort or not same(use.value, twin.value), unlike(use.after, twin.after)
    return how if any(how) else None


def _lasting(run: Run, other: Run) -> int:
    ends = run.outcome, other.outcome
    if ends[0].store is None or ends[1].store is None:
        return 0
    return unlike(ends[0].store, ends[1].store) | WRITES * (not same(ends[0].result, ends[1].result))
