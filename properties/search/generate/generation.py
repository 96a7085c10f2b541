"""Well-scoped programs that mostly reach a value, in any language."""

from collections.abc import Iterator, Sequence
from random import Random
from typing import Any

from rhosigma.judgments.errors import DefinitionError
from rhosigma.judgments.language import Language
from rhosigma.judgments.terms import Term
from rhosigma.properties.search.generate.choices import Favour, Menus, Want
from rhosigma.properties.search.generate.filling import Filler, Gap, Plan
from rhosigma.properties.search.grammar.edits import graft, positions
from rhosigma.properties.search.grammar.shapes import can_spell
from rhosigma.properties.search.infer.harness import NUMBER, State
from rhosigma.properties.search.infer.profile import vocabulary


class Generator:
    """A share `faults` of its programs is spoilt on purpose, to meet errors too.

    `wide` adds negative, huge and inexact numbers and awkward strings, where the syntax has them.
    """

    def __init__(
        self,
        language: Language,
        *,
        favour: Favour = (),
        wide: bool = False,
        faults: float = 0.1,
        constants: Sequence[Any] = (),
    ) -> None:
        self._words = words = vocabulary(language)
        if not words.samples:
            raise DefinitionError(f"no program of {language.name} gives a value, not even a constant")
        self._menus = Menus(words, favour, wide, constants)
        self._faults = faults
        self._may_misspell = any(idiom.shape.having("literal") for idiom in words.idioms)

    def program(self, seed: int, size: int = 20) -> Term:
        """A program of about `size` nodes: the same one for the same seed and size."""
        random, words = Random(seed), self._words
        for smaller in range(size, 0, -1):
            filler = Filler(words, self._menus, random, 10 + smaller)
            term = filler.complete(self._outline(random, smaller), words.lab.start)
            term = self._spoilt(random, term) if random.random() < self._faults else term
            if not self._may_misspell or can_spell(words.lab.language.syntax, term):
                return term
        return words.samples[0].term

    def expression(self, seed: int, size: int, state: State, want: Want = None) -> Term:
        """An expression that is well scoped in `state`, and there gives one of the sorts in `want`."""
        return Filler(self._words, self._menus, Random(seed), 10 + size).complete(
            Gap(Plan(size, want)), state
        )

    def _outline(self, random: Random, size: int) -> Term:
        """A few bindings and a body. Half the time a form is picked first, so that rare ones get their turn."""
        plans: list[Plan] = []
        while (
            self._words.binds and size > 6 and len(plans) < 3 and random.random() < (0.45 if plans else 0.75)
        ):
            plans.append(Plan(random.randint(2, max(2, size // 3)), self._menus.worth_naming(random)))
            size -= plans[-1].size + 1
        body = Plan(size, (NUMBER,) if random.random() < 0.85 else None)
        if size > 2 and random.random() < 0.5 and (featured := self._menus.idiom(random, None)):
            if self._words.binds and size > 8 and NUMBER not in featured.results:
                plans.append(Plan(size // 3, None, featured))
                body.size -= size // 3 + 1
            else:
                body = Plan(size, body.want if NUMBER in featured.results else None, featured)
        return self._words.lets(list(zip(self._menus.pool, map(Gap, plans), strict=False)), Gap(body))

    def _spoilt(self, random: Random, term: Term) -> Term:
        """`term` with something unsuitable in one place or two."""
        idioms = [idiom for idiom in self._words.idioms if not idiom.uses]
        failing = [idiom for idiom in idioms if not idiom.results]

        def anything() -> Term:
            return self._menus.leaf(random, (random.choice(self._words.sorts),))

        for _ in range(random.randint(1, 2)):
            new = anything()
            if idioms and random.random() < 0.6:
                idiom = random.choice(failing if failing and random.random() < 0.5 else idioms)
                new = idiom.written({index: anything() for index in idiom.accepts})
            term = graft(random.choice([route for _, route in positions(term)]), new)
        return term


def generate(
    language: Language,
    count: int,
    *,
    seed: int = 0,
    size: int = 30,
    favour: Favour = (),
    wide: bool = False,
    faults: float = 0.1,
) -> Iterator[Term]:
    """`count` programs, each of a few nodes to about `size`. The same arguments give the same programs."""
    generator = Generator(language, favour=favour, wide=wide, faults=faults)
    random = Random(seed)
    for _ in range(count):
        yield generator.program(random.getrandbits(48), random.randint(min(4, size), size))
