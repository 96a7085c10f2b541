"""Well-scoped programs that mostly reach a value, in any language."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, lru_cache
from random import Random
from typing import Any

from rhosigma.judgments.errors import DefinitionError
from rhosigma.judgments.language import Language
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.terms import Term
from rhosigma.properties.search.evolve.growing import Grower
from rhosigma.properties.search.generate.distribution import Distribution, Favour, Want
from rhosigma.properties.search.generate.holes import Hole, HoleFiller, Plan
from rhosigma.properties.search.grammar.edits import plug, positions
from rhosigma.properties.search.grammar.literals import WIDE
from rhosigma.properties.search.grammar.shapes import round_trips
from rhosigma.properties.search.infer.harness import NUMBER, State
from rhosigma.properties.search.infer.profile import guide_to, profile_of

Maker = Callable[[int], Term]
"""Gives the program for a seed."""


class Generator:
    """A share `faults` of its programs has an ill-sorted subterm, to meet errors too.

    `wide` adds negative, huge and inexact numbers and awkward strings, where the syntax has them.
    Programs are written from signatures, as far as those cover the language; the others are grown from its corpus.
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
        self._profile = profile = profile_of(language)
        if not profile.grammar.forms(profile.grammar.start):
            raise DefinitionError(
                f"{language.name} has no program: each of its forms needs another inside it"
            )
        names = {item.name if isinstance(item, Rule) else item for item in favour}
        favoured = {rule.name for rule in language.rules if rule.name in names or rule.form in names}
        self._grower = cache(
            lambda: Grower(language, favoured, [*constants, *(WIDE if wide else ())], faults)
        )
        self._distribution = Distribution(profile, favour, wide, constants)
        self._faults = faults
        self._may_not_parse = any(signature.shape.having("literal") for signature in profile.signatures)

    def program(self, seed: int, size: int = 20) -> Term:
        """A program of about `size` nodes: the same one for the same seed and size."""
        random, profile = Random(seed), self._profile
        if profile.is_partial and (not profile.samples or random.random() < 0.5):
            return self._grower().program(seed, size)
        for smaller in range(size, 0, -1):
            filler = HoleFiller(profile, self._distribution, random, 10 + smaller)
            term = filler.complete(self._outline(random, smaller), profile.harness.start)
            term = self._with_faults(random, term) if random.random() < self._faults else term
            if profile.is_partial and not profile.grammar.is_well_formed(term):
                continue
            if not self._may_not_parse or round_trips(profile.harness.language.syntax, term):
                return term
        return profile.samples[0].term

    def expression(self, seed: int, size: int, state: State, want: Want = None) -> Term:
        """An expression that is well scoped in `state`, and there gives one of the sorts in `want`."""
        if not self._profile.samples:
            name = self._profile.harness.language.name
            raise DefinitionError(f"the programs of {name} are not expressions that `value_of` gives a value")
        return HoleFiller(self._profile, self._distribution, Random(seed), 10 + size).complete(
            Hole(Plan(size, want)), state
        )

    def _outline(self, random: Random, size: int) -> Term:
        """A few bindings and a body. Half the time a form is picked first, so that rare ones get their turn."""
        plans: list[Plan] = []
        while (
            self._profile.binds
            and size > 6
            and len(plans) < 3
            and random.random() < (0.45 if plans else 0.75)
        ):
            plans.append(Plan(random.randint(2, max(2, size // 3)), self._distribution.worth_naming(random)))
            size -= plans[-1].size + 1
        body = Plan(size, (NUMBER,) if random.random() < 0.85 else None)
        if size > 2 and random.random() < 0.5 and (featured := self._distribution.signature(random, None)):
            if self._profile.binds and size > 8 and NUMBER not in featured.results:
                plans.append(Plan(size // 3, None, featured))
                body.size -= size // 3 + 1
            else:
                body = Plan(size, body.want if NUMBER in featured.results else None, featured)
        return self._profile.lets(
            list(zip(self._distribution.pool, map(Hole, plans), strict=False)), Hole(body)
        )

    def _with_faults(self, random: Random, term: Term) -> Term:
        """`term` with something unsuitable in one place or two."""
        signatures = [signature for signature in self._profile.signatures if not signature.uses]
        failing = [signature for signature in signatures if not signature.results]

        def anything() -> Term:
            return self._distribution.leaf(random, (random.choice(self._profile.sorts),))

        for _ in range(random.randint(1, 2)):
            new = anything()
            if signatures and random.random() < 0.6:
                signature = random.choice(failing if failing and random.random() < 0.5 else signatures)
                new = signature.written({index: anything() for index in signature.accepts})
            term = plug(random.choice([route for _, route in positions(term)]), new)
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


def maker(
    language: Language, *, size: int = 30, favour: Favour = (), wide: bool = False, faults: float = 0.1
) -> Maker:
    generator = Generator(language, favour=favour, wide=wide, faults=faults)
    return lambda n: generator.program(n, size - n % max(1, size - 3))


def usual_maker(language: Language) -> Maker:
    """A language's mutants and readings share its programs."""
    return _remembering(guide_to(language))


@lru_cache(maxsize=16)
def _remembering(language: Language) -> Maker:
    return cache(maker(language))
