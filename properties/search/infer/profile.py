"""All that the search knows of a language. It is inferred once, from the language's syntax and rules."""

from functools import lru_cache

from rhosigma.judgments.language import Language
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.terms import Term, replaced
from rhosigma.judgments.tracing.paths import Exited
from rhosigma.judgments.tracing.tracer import refusal, trace
from rhosigma.properties.search.grammar.builder import LABELS, TermBuilder
from rhosigma.properties.search.grammar.literals import constants_in
from rhosigma.properties.search.infer.harness import Harness, Sort
from rhosigma.properties.search.infer.inference import Inference
from rhosigma.properties.search.infer.signatures import Sample, Signature


class Profile(TermBuilder):
    def __init__(self, language: Language, binder: int = 0) -> None:
        super().__init__(Harness(language), binder)
        self.constants = constants_in(language.rules)
        inference = Inference(self, self.constants)
        self.signatures = inference.signatures()
        self.samples = inference.samples
        self.sample: dict[Sort, Sample] = {sample.sort: sample for sample in reversed(self.samples)}
        self.sorts = list(dict.fromkeys(sample.sort for sample in self.samples))
        self.working = [signature for signature in self.signatures if signature.results]
        self.binary = [
            signature for signature in self.working if len(signature.accepts) == 2 and not signature.uses
        ]
        self.has_effects = any(signature.writes for signature in self.signatures)
        self._consumers: dict[Sort, list[tuple[Signature, int]]] = {}
        self._sequence = next(filter(_is_sequence, self.working), None)
        idle = {one.shape.form for one in self.signatures} - {one.shape.form for one in self.working}
        self.idle = len(idle)
        """How many forms were never seen to give a value."""
        beyond = (
            binder > 0 or language.prints or language.assigns or any(map(_deals_in_exits, language.rules))
        )
        beyond = beyond or (not self.has_effects and any("write" in x.mentions.names for x in language.rules))
        self.is_partial = bool(
            not (self.samples and self.binds) or idle or beyond or not self.grammar.is_uniform
        )
        """Is there more to the language than its signatures say?"""

    def then(self, first: Term, second: Term) -> Term | None:
        """`first` for its effect, and then `second`."""
        if self._sequence:
            return self._sequence.written(dict(zip(self._sequence.accepts, (first, second), strict=True)))
        return self.let(self.names[-1], replaced(first), replaced(second))

    def consumers(self, sort: Sort) -> list[tuple[Signature, int]]:
        """Each operand that needs this sort of value, or that is a variable which may hold it."""
        if sort not in self._consumers:
            self._consumers[sort] = self._find_consumers(sort)
        return self._consumers[sort]

    def labels_as_variables(self, signature: Signature) -> list[str]:
        """The fields that `signature` brings into scope, as a form that opens a record does."""
        variable = self.variable(LABELS[0])
        if not variable or signature.uses or not signature.passed:
            return []
        opened = self.harness.answer(
            signature.written(dict.fromkeys(signature.passed, variable)), self.harness.start
        )
        return [LABELS[0]] if opened else []

    def _find_consumers(self, sort: Sort) -> list[tuple[Signature, int]]:
        return [
            (signature, index)
            for signature in self.working
            for index, accepted in signature.accepts.items()
            if (accepted or index in signature.uses) and signature.takes(index, sort)
        ]


def _deals_in_exits(rule: Rule) -> bool:
    if refusal(rule):
        return False
    return trace(rule).catches or any(isinstance(path.end, Exited) for path in trace(rule).paths)


def _is_sequence(signature: Signature) -> bool:
    plain = len(signature.shape.slots) == len(signature.shape.having("term")) and not signature.delayed
    return (
        plain
        and list(signature.accepts.values()) == [None, None]
        and signature.passed == (max(signature.accepts),)
    )


@lru_cache(maxsize=64)
def profile_of(language: Language) -> Profile:
    """Of several ways to bind a name, it takes that with which most forms work: `var`, say, and not `const`."""
    first = Profile(language)
    others = (Profile(language, n) for n in range(1, len(first.binders) if first.idle else 0))
    return min((first, *others), key=lambda profile: profile.idle)


@lru_cache(maxsize=64)
def builder_of(language: Language) -> TermBuilder:
    """The basic forms of its profile. Unless there are several ways to bind a name, they take no inference."""
    builder = TermBuilder(Harness(language))
    return builder if len(builder.binders) < 2 else profile_of(language)


def guide_to(language: Language) -> Language:
    """Its first ancestor with the very same functions, syntax and start, however they are read.

    Programs are written with that one's profile. It is inferred once for all mutants and readings, and runs quickest.
    """

    def made_of(one: Language) -> list[int]:
        return list(map(id, (one.syntax, one.env, one.store, *(rule.function for rule in one.rules))))

    main = language.main
    while language.parent and made_of(language) == made_of(language.parent):
        language = language.parent
    return language.under(main)
