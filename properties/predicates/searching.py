"""What the search offers a population: its corpus, its generator, and its ways to vary a program."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from random import Random
from typing import Any

from rhosigma.judgments.language import Language
from rhosigma.judgments.terms import Label, Name, Term, size
from rhosigma.properties.search.evolve.corpus import corpus_of
from rhosigma.properties.search.evolve.runs import Run, Use, Watcher
from rhosigma.properties.search.evolve.spots import Spot
from rhosigma.properties.search.evolve.variation import Varier
from rhosigma.properties.search.evolve.writing import Writer
from rhosigma.properties.search.generate.generation import generate
from rhosigma.properties.search.grammar.categories import grammar_of
from rhosigma.properties.search.grammar.edits import atoms, copied, outline, plug, positions
from rhosigma.properties.search.infer.profile import guide_to, profile_of

_TRIES, _ROUNDS, _LARGEST_LOOP = 3000, 4, 16


class Search:
    """It learns the language when it is first asked for a program."""

    def __init__(self, language: Language, random: Random) -> None:
        self._language, self._random = guide_to(language), random

    @cached_property
    def _varier(self) -> Varier:
        corpus = corpus_of(self._language)
        return Varier(Writer(corpus.words, corpus.stock, self._random))

    def programs(self, nodes: int) -> Iterator[Term]:
        """Without end. Where each must be grown by many runs, most are variations on the last."""
        is_dear = profile_of(self._language).is_partial
        seed = self._random.getrandbits(32)
        for count, program in enumerate(generate(self._language, 1 << 40, seed=seed, size=nodes)):
            yield program
            yield from (self.varied(program) for _ in range(4 * is_dear))
            if count == _ROUNDS:  # a property that fails at once is spared this
                yield from (spot.program for spot in corpus_of(self._language).using(()))
                yield from self._going_round()

    def varied(self, program: Term) -> Term:
        return self._varier.varied(Spot(copied(program), size(program)))

    def _going_round(self) -> Iterator[Term]:
        """Programs that end, after running one term more and more often. Chance alone seldom writes such a loop.

        One is kept for each number of rounds, and for each number of different values that a term has in them.
        So a loop that counts for ever is a step on the way, and so is one that counts once.
        """
        watcher, seen = Watcher(self._language), set()
        kept: dict[tuple[bool, int, int, str], Spot] = {}
        known = [spot.program for spot in corpus_of(self._language).using(())]
        for _ in range(_TRIES):
            if known:
                program = known.pop()
            elif kept:
                (key,) = self._random.choices(list(kept), [(3 + 3 * ok) ** n for ok, _, n, _ in kept])
                program = (self._random.random() < 0.75 and self._refilled(kept[key])) or self._varier.varied(
                    kept[key]
                )
            else:
                return
            count, mark = outline(program)
            if count > _LARGEST_LOOP or mark in seen:
                continue
            seen.add(mark)
            run = watcher.run(program)
            loop, rounds, values = _repetition(run)
            if not loop or run.outcome.status == "error":
                continue
            key = run.ok, rounds, min(values, _ROUNDS - (not run.ok)), loop.rule.name
            if run.ok and key not in kept:
                yield program
            if key not in kept or count <= kept[key].size + self._random.choice((0, 0, 0, 2)):
                kept[key] = Spot(program, count, loop.subject)
            if run.ok and min(rounds, values) >= _ROUNDS - 1:
                return

    def _refilled(self, spot: Spot) -> Term | None:
        """The program with a small new operand at the spot, which has only one name and small numbers."""
        random, grammar = self._random, grammar_of(self._language)
        routes = [route for _, route in positions(spot.program) if route and route[0] is spot.term]
        if not (routes and spot.term):
            return None
        route, name = random.choice(routes), random.choice(atoms(spot.term, "name") or grammar.names[:1])

        def atom(form: type[Term], field: str, hint: Any) -> Any:
            return name if hint in (Name, Label) else random.choice(grammar.literals(form, field)[:3])

        new = grammar.random(grammar.category_at(route), random.randint(3, 5), random, atom)
        return plug(route, new)


def _repetition(run: Run) -> tuple[Use | None, int, int]:
    """The largest of the terms that ran most often, if any ran twice; how often; and the most values that one had."""
    uses: dict[int, list[Use]] = defaultdict(list)
    for use in (*run.uses, *run.waiting):
        if isinstance(use.subject, Term):
            uses[id(use.subject)].append(use)
    rounds = max(map(len, uses.values()), default=0)
    if rounds < 2:
        return None, rounds, 0
    loop = max((one[0] for one in uses.values() if len(one) == rounds), key=lambda use: size(use.subject))
    values = max(len({use.value for use in one if type(use.value) is int}) for one in uses.values())
    return loop, rounds, values
