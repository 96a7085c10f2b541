"""All that the search knows of a language. It is learnt once, from the language's syntax and rules."""

from functools import lru_cache

from rhosigma.judgments.language import Language
from rhosigma.judgments.terms import Term, replaced
from rhosigma.properties.search.grammar.literals import constants_in
from rhosigma.properties.search.grammar.spelling import LABELS, Spelling
from rhosigma.properties.search.infer.harness import Lab, Sort
from rhosigma.properties.search.infer.inference import Learner
from rhosigma.properties.search.infer.signatures import Idiom, Sample


class Vocabulary(Spelling):
    def __init__(self, language: Language) -> None:
        super().__init__(Lab(language))
        self.constants = constants_in(language.rules)
        learner = Learner(self, self.constants)
        self.idioms = learner.idioms()
        self.samples = learner.samples
        self.sample: dict[Sort, Sample] = {sample.sort: sample for sample in reversed(self.samples)}
        self.sorts = list(dict.fromkeys(sample.sort for sample in self.samples))
        self.working = [idiom for idiom in self.idioms if idiom.results]
        self.binary = [idiom for idiom in self.working if len(idiom.accepts) == 2 and not idiom.uses]
        self.has_effects = any(idiom.writes for idiom in self.idioms)
        self._takers: dict[Sort, list[tuple[Idiom, int]]] = {}
        self._sequence = next(filter(_is_sequence, self.working), None)

    def then(self, first: Term, second: Term) -> Term | None:
        """`first` for its effect, and then `second`."""
        if self._sequence:
            return self._sequence.written(dict(zip(self._sequence.accepts, (first, second), strict=True)))
        return self.let(self.names[-1], replaced(first), replaced(second))

    def takers(self, sort: Sort) -> list[tuple[Idiom, int]]:
        """Each operand that needs this sort of value, or that is a variable which may hold it."""
        if sort not in self._takers:
            self._takers[sort] = self._find_takers(sort)
        return self._takers[sort]

    def labels_as_variables(self, idiom: Idiom) -> list[str]:
        """The fields that `idiom` brings into scope, as a form that opens a record does."""
        variable = self.variable(LABELS[0])
        if not variable or idiom.uses or not idiom.passed:
            return []
        opened = self.lab.answer(idiom.written(dict.fromkeys(idiom.passed, variable)), self.lab.start)
        return [LABELS[0]] if opened else []

    def _find_takers(self, sort: Sort) -> list[tuple[Idiom, int]]:
        return [
            (idiom, index)
            for idiom in self.working
            for index, accepted in idiom.accepts.items()
            if (accepted or index in idiom.uses) and idiom.takes(index, sort)
        ]


def _is_sequence(idiom: Idiom) -> bool:
    plain = len(idiom.shape.slots) == len(idiom.shape.having("term")) and not idiom.delayed
    return plain and list(idiom.accepts.values()) == [None, None] and idiom.passed == (max(idiom.accepts),)


@lru_cache(maxsize=64)
def vocabulary(language: Language) -> Vocabulary:
    return Vocabulary(language)
