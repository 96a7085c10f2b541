"""What each form has been accepted with."""

from bisect import insort
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Sequence
from math import sqrt
from random import Random
from typing import TypeAlias, TypeVar

from rhosigma.judgments.judgment import Judgment
from rhosigma.judgments.nodes import fields
from rhosigma.judgments.terms import Term
from rhosigma.properties.predicates.growing.keys import Keys
from rhosigma.properties.predicates.growing.sites import Judged

T = TypeVar("T")
Use: TypeAlias = tuple[Judgment | None, type, int, int]
"""A judgment, a form, its number of operands, and the index of one."""
_USUAL = 20


def early(random: Random, items: Sequence[T]) -> T:
    """One of the items, and likelier an early one."""
    count = len(items) if random.random() < 0.15 else min(len(items), _USUAL)
    return items[int(count * random.random() ** (1.3 if count < 8 else 2))]


class Precedents:
    """One term for each form and each row of outputs that its operands have had, with the smallest outputs first."""

    def __init__(self, keys: Keys, random: Random) -> None:
        self._keys, self._random = keys, random
        self._seen: set[object] = set()
        self._lists: dict[object, list[tuple[int, int, Judged]]] = defaultdict(list)
        self._heads: dict[Use, set[object]] = defaultdict(set)
        self._uses: dict[object, list[Use]] = defaultdict(list)
        self._bindings: dict[object, list[tuple[Term, int, int]]] = defaultdict(list)
        self._patterns: dict[object, list[object]] = defaultdict(list)
        self._counts: Counter[type] = Counter()
        self._offered: Counter[object] = Counter()
        self.variable: Callable[[str], Term] | None = None
        """The form that uses a name."""

    def add(self, judged: Judged, names: int) -> None:
        """`names` is the number of names that its own node has."""
        self._counts[type(judged.term)] += 1
        if judged.uses and len(fields(type(judged.term))) == names == judged.size == 1 and not judged.parts:
            self.variable = self.variable or type(judged.term)
        form = judged.site.judgment, type(judged.term)
        outputs = [part.output for part in judged.parts]
        if not (outputs and judged.site.judgment) or (form, *outputs) in self._seen:
            return
        self._seen.add((form, *outputs))
        entry = sum(self._keys[one].size for one in outputs) * 6 // len(outputs), len(self._seen), judged
        insort(self._lists[form], entry)
        if (pattern := self.pattern(judged)) not in self._lists:
            self._patterns[form].append(pattern)
        insort(self._lists[pattern], entry)
        inner = [n for n, part in enumerate(judged.parts) if len(part.site.bound) > len(judged.site.bound)]
        here = [n for n, part in enumerate(judged.parts) if part.site is judged.site]
        if names == len(inner) == len(here) == 1:
            for key in form[0], (form[0], judged.parts[here[0]].output):
                self._bindings[key].append((judged.term, here[0], inner[0]))
        for index, part in enumerate(judged.parts):
            use, head = (*form, len(outputs), index), (part.site.judgment, self._keys[part.output].head)
            if head not in self._heads[use]:
                self._heads[use].add(head)
                self._uses[head].append(use)
            insort(self._lists[use, head], entry)
            insort(self._lists[use, part.output], entry)

    def scarcity(self, form: type) -> float:
        """A form whose rule is hard to satisfy is tried more often."""
        return 1 / sqrt(self._counts[form] + self._counts.total() / 100 + 1)

    def pattern(self, judged: Judged) -> object:
        """The form and the heads of the outputs, and which of those are equal to another or are part of the first."""
        outputs = [*(part.output for part in judged.parts[:3]), judged.output]
        within = [outputs[0]]
        for output in within:
            within += self._keys[output].inside if len(within) < _USUAL else ()
        marks = [(self._keys[one].head, outputs.index(one), one in within) for one in outputs]
        return judged.site.judgment, type(judged.term), *marks

    def is_rare(self, judged: Judged) -> bool:
        """Likelier, the less often this was said of its pattern before."""
        pattern = self.pattern(judged)
        is_rare = self._random.random() * (1 + self._offered[pattern]) ** 2 < 1
        self._offered[pattern] += is_rare
        return is_rare

    def binding(self, operand: Judged) -> tuple[Term, int, int] | None:
        """A term like a `let` that could name this operand, with the indices of what it binds and of its body."""
        judgment = operand.site.judgment
        known = self._bindings[judgment, operand.output] or self._bindings[judgment]
        return self._random.choice(known) if known else None

    def of_form(self, judgment: Judgment | None, form: type, *, rare: bool = False) -> Judged | None:
        """If `rare`, each pattern is as likely as any other."""
        patterns = self._patterns[judgment, form]
        known = self._lists.get(self._random.choice(patterns) if rare and patterns else (judgment, form))
        return early(self._random, known)[2] if known else None

    def taking(
        self, operand: Judged, forms: Collection[type], choosiness: float
    ) -> tuple[Judged, int] | None:
        """A term of one of these forms with an operand like this one, and its index.

        A place that takes few sorts of output is likelier, by `choosiness`: that is where a value is taken apart.
        """
        judgment = operand.site.judgment
        head = judgment, self._keys[operand.output].head
        uses = [use for use in self._uses[head] if use[0] is judgment and use[1] in forms]
        if not uses:
            return None
        (use,) = self._random.choices(
            uses, [self.scarcity(one[1]) / len(self._heads[one]) ** choosiness for one in uses]
        )
        exact = self._lists.get((use, operand.output)) if self._random.random() < 0.75 else None
        return early(self._random, exact or self._lists[use, head])[2], use[3]
