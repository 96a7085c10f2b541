"""What is asked of every interpreter of one language, and what each known mistake answers. A class shares one."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain, count, islice
from typing import Generic, TypeVar
from weakref import WeakValueDictionary

from rhosigma.judgments.language import Language, Variant
from rhosigma.judgments.terms import Term
from rhosigma.properties.audit.diagnosis.models import Model
from rhosigma.properties.audit.diagnosis.traits import is_hosts_arithmetic
from rhosigma.properties.audit.dialects.dialect import WHOLE, Subset
from rhosigma.properties.audit.dialects.forms import Form, forms_of
from rhosigma.properties.audit.observations import Question, alike, question
from rhosigma.properties.audit.programs import exploring
from rhosigma.properties.audit.programs.effects import effect_probes
from rhosigma.properties.audit.programs.scopes import scope_probes
from rhosigma.properties.audit.programs.variations import variations
from rhosigma.properties.coverage.catching import settled
from rhosigma.properties.parallel import Progress
from rhosigma.properties.search.enumerate.directed import faulty_suspects
from rhosigma.properties.search.infer.profile import profile_of

T = TypeVar("T")

_MOST_WASTED = 500
_MOST_AIMED = 160
_BEFORE_VARIATIONS = 24
_TO_PROBE_WITH = 200


class _Kept(Generic[T]):
    """An iterator that can be gone through again."""

    def __init__(self, items: Iterable[T]) -> None:
        self._items, self._kept = iter(items), list[T]()

    def __iter__(self) -> Iterator[T]:
        for index in count():
            if index == len(self._kept):
                self._kept += islice(self._items, 1)
            if index == len(self._kept):
                return
            yield self._kept[index]


class Battery:
    """Nothing is worked out before it is needed, and nothing twice."""

    def __init__(self, language: Language, classics: Sequence[Term], strict_errors: bool = False) -> None:
        self.language, self.strict_errors = language, strict_errors
        self.true = Model(language, strict_errors)
        self.mistakes: dict[Variant, Term | None] = {}
        """Each variant that some program can show, with such a program if the search found one."""
        self._classics = classics
        self._questions: WeakValueDictionary[tuple[str, str], Question] = WeakValueDictionary()
        self._streams: dict[object, _Kept[Question]] = {}

    def prepare(self, jobs: int | None = None, progress: Progress | None = None) -> None:
        """Search for each mistake's witness. This is the only step that may use Z3."""
        language = self.language
        found = [x for x in settled(language, jobs, progress) if x.status != "equivalent"]
        for finding in found:
            witness = finding.witness
            if not witness or witness.judgment:
                self.mistakes[finding.variant] = None
            elif not alike(language, witness.expected, witness.actual, self.strict_errors):
                self.mistakes[finding.variant] = language.parse(witness.program)
        self.mistakes |= dict.fromkeys(one for one in language.variants if not one.misconception)

    @cached_property
    def forms(self) -> list[Form]:
        return forms_of(self.language, chain(self.suite(WHOLE), islice(self.further(WHOLE), _TO_PROBE_WITH)))

    def question(self, source: Term, subset: Subset) -> Question | None:
        """`source`, fitted to the subset; or None if it cannot be, or is unfair to ask."""
        if (term := subset.fit(self.language, source)) is None:
            return None
        text = self.language.show(term)
        key = text, text if term is source else self.language.show(source)
        if asked := self._questions.get(key):
            return asked
        if (asked := question(self.language, term, source)) and not is_hosts_arithmetic(self.language, asked):
            self._questions[key] = asked
            return asked
        return None

    def suite(self, subset: Subset) -> Iterable[Question]:
        return self._stream("suite", filter(None, self.mistakes.values()), subset)

    def further(self, subset: Subset) -> Iterable[Question]:
        """Without end, unless a tiny language runs out of programs."""
        if subset == WHOLE:
            first = chain(self._classics, scope_probes(profile_of(self.language)))
            return self._stream("further", exploring(self.language, first), subset)
        return self._stream("further", (asked.source for asked in self.further(WHOLE)), subset)

    def aimed_at(self, mistake: Variant, subset: Subset) -> Iterator[Question]:
        """Its witness, programs around the rules that it changes, and programs near the witness."""
        witness, names = self.mistakes[mistake], tuple(sorted(rule.name for rule in mistake.rules))
        yield from self._stream(mistake, [witness] if witness else [], subset)
        profile, only_errors = profile_of(self.language), getattr(mistake, "shows_in", "") == "errors"
        terms = (
            faulty_suspects(profile, names)
            if only_errors and profile.samples
            else effect_probes(profile, names)
        )
        around = self._stream((names, only_errors), islice(terms, _MOST_AIMED), subset)
        yield from islice(around, _BEFORE_VARIATIONS)
        yield from self._stream((mistake, "varied"), variations(profile, witness) if witness else (), subset)
        yield from islice(around, _BEFORE_VARIATIONS, None)

    def _stream(self, name: object, terms: Iterable[Term], subset: Subset) -> _Kept[Question]:
        if (name, subset) not in self._streams:
            self._streams[name, subset] = _Kept(self._fair(terms, subset))
        return self._streams[name, subset]

    def _fair(self, terms: Iterable[Term], subset: Subset) -> Iterator[Question]:
        known, wasted = set(), 0
        for term in terms:
            asked = self.question(term, subset)
            if asked and asked.program not in known:
                known.add(asked.program)
                wasted = 0
                yield asked
            elif (wasted := wasted + 1) > _MOST_WASTED:
                return
