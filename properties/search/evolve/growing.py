"""Random programs in any language: one of the corpus grows, by changes after which it still gives a value."""

from collections.abc import Collection, Sequence
from random import Random
from typing import Any

from rhosigma.judgments.language import Language
from rhosigma.judgments.terms import Term
from rhosigma.properties.search.evolve.corpus import corpus_of
from rhosigma.properties.search.evolve.runs import Watcher
from rhosigma.properties.search.evolve.spots import Spot, spot_at
from rhosigma.properties.search.evolve.variation import Varier
from rhosigma.properties.search.evolve.writing import Writer
from rhosigma.properties.search.grammar.edits import outline
from rhosigma.properties.search.grammar.shapes import round_trips

_TRIES = 14
_FAVOURED_SHARE = 0.6


class Grower:
    """`favour` has names of rules. A share `faults` of the programs gets one last change that is not tried."""

    def __init__(
        self, language: Language, favour: Collection[str], constants: Sequence[Any], faults: float
    ) -> None:
        self._corpus = corpus = corpus_of(language)
        self._random, self._faults, self._watcher = Random(0), faults, Watcher(language)
        self._varier = Varier(Writer(corpus.words, corpus.stock, self._random, constants))
        found = {rule.name: corpus.using([rule.name], sound=True) for rule in language.rules}
        found = {name: spots or corpus.using([name]) * (faults > 0) for name, spots in found.items()}
        self._spots = {name: spots for name, spots in found.items() if spots}
        self._favoured = [name for name in self._spots if name in favour]

    def program(self, seed: int, nodes: int) -> Term:
        random, grammar = self._random, self._corpus.words.grammar
        random.seed(seed)
        if not self._spots:
            return grammar.plain(grammar.start)  # type: ignore[no-any-return]
        favoured = self._favoured and random.random() < _FAVOURED_SHARE
        name = random.choice(self._favoured if favoured else list(self._spots))
        spots = self._spots[name]
        first = spot = random.choice([one for one in spots if one.size <= nodes] or spots[:1])
        for _ in range(_TRIES):
            if spot.size >= nodes and spot is not first:
                break
            spot = self._grown(spot, name, nodes) or spot
        program = self._varier.varied(spot) if random.random() < self._faults else spot.program
        return program if round_trips(grammar.syntax, program) else first.program

    def _grown(self, spot: Spot, name: str, nodes: int) -> Spot | None:
        program = self._varier.varied(spot)
        count, _ = outline(program)
        if not spot.size <= count <= max(nodes + nodes // 4, spot.size):
            return None
        run = self._watcher.run(program)
        own = [use for use in run.uses if use.rule.name == name]
        if not (run.ok and own):
            return None
        use = self._random.choice(own if self._random.random() < 0.5 else run.uses)
        return spot_at(program, count, use, run.uses)
