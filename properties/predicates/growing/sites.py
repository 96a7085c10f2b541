"""Judging a term at a site, one rule at a time, and keeping what is accepted."""

from bisect import insort
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from random import Random
from typing import Any, TypeAlias

from rhosigma.judgments.errors import LimitReached, ProgramError, RuleBug
from rhosigma.judgments.evaluation import evaluate
from rhosigma.judgments.judgment import Answer, Judgment, RuleFunction
from rhosigma.judgments.language import Language
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Term, belongs, subterms
from rhosigma.properties.predicates.growing.forms import Forms, Part
from rhosigma.properties.predicates.growing.keys import Keys

_ONE_RULE = Limits(steps=150)
_LARGEST_OUTPUT, _OF_ONE_OUTPUT = 14, 16


@dataclass(eq=False, slots=True)
class Judged:
    """A term that is accepted at a site. `output` is the key of what the judgment gives, such as its type."""

    term: Term
    site: "Site"
    answer: Answer | None
    output: int
    parts: list["Judged"]
    size: int
    names: tuple[str, ...]
    uses: int  # how often it mentions a variable that the program has bound around it

    def walk(self, route: "Route" = None) -> Iterator[tuple["Judged", "Route"]]:
        yield self, route
        for index, part in enumerate(self.parts):
            yield from part.walk((self, index, route))


Route: TypeAlias = tuple[Judged, int, "Route"] | None
"""The way up from a part: its parent, its index there, and the parent's own route."""


@dataclass
class Pool:
    """The terms of a category at a site, by output. The smallest output is first, as is its smallest term."""

    terms: dict[int, list[Judged]] = field(default_factory=dict)
    outputs: list[int] = field(default_factory=list)
    using: list[int] = field(default_factory=list)  # the outputs of terms that use a variable
    by_head: dict[object, list[int]] = field(default_factory=dict)
    is_growing: bool = False


@dataclass(eq=False)
class Site:
    """With no judgment, it accepts whatever can be written. `outer` is the site from which it was first asked."""

    judgment: Judgment | None
    context: Any
    store: Store
    outer: "Site | None" = None
    names: tuple[str, ...] = ()
    bound: tuple[str, ...] = ()  # those of `names` that were not there at the start
    judged: dict[int, Judged | None] = field(default_factory=dict)
    pools: dict[Any, Pool] = field(default_factory=dict)


Answering: TypeAlias = Callable[[int, Site], Judged | None]
"""Gives the operand at an index, as judged at a site; or None if it is rejected."""


class Sites:
    """`on_accepted` is told of each term that is new at its site."""

    def __init__(
        self,
        language: Language,
        names: Collection[str],
        random: Random,
        on_accepted: Callable[[Judged], None],
    ) -> None:
        self.language, self.forms, self.keys = language, Forms(language), Keys(names)
        self._random, self._on_accepted = random, on_accepted
        self._sites: dict[tuple[Judgment, int, int], Site] = {}
        self._global: frozenset[str] = frozenset()
        self.plain = Site(None, None, language.store)

    def start(self, judgment: Judgment) -> Site:
        """Where programs are judged."""
        context = judgment.first_context(self.language.env)
        self._global = self.keys[self.keys.of(context)].names
        return self._site(judgment, context, self.language.store, None)

    def _site(self, judgment: Judgment, context: Any, σ: Store, outer: Site | None) -> Site:
        key = judgment, self.keys.of(context), self.keys.of(σ) if judgment.takes_store else 0
        if key not in self._sites:
            names = sorted(self.keys[key[1]].names | self.keys[key[2]].names)
            bound = tuple(name for name in names if name not in self._global)
            self._sites[key] = Site(judgment, context, σ, outer, tuple(names), bound)
        return self._sites[key]

    def apply_rule(self, site: Site, term: Term, parts: list[Part], answering: Answering) -> Answer | None:
        """What the term's own rule gives, if each premise about an operand is left to `answering`."""
        assert site.judgment
        indices = {id(part.item): index for index, part in enumerate(parts)}

        def rule_for(key: tuple[Judgment, Any]) -> RuleFunction:
            def application(subject: Any, context: Any, σ: Store) -> Any:
                if id(subject) in indices:
                    operand = answering(indices[id(subject)], self._site(key[0], context, σ, site))
                    if operand and operand.answer:
                        return operand.answer if key[0].gives_store else (operand.answer[0], σ)
                elif key in self.language.functions:
                    return self.language.functions[key](subject, context, σ)
                raise ProgramError("rejected")

            return application

        goal = site.judgment, term, site.context, site.store
        try:
            return evaluate(self.language, goal, _ONE_RULE, _Table(rule_for))
        except (ProgramError, LimitReached, RuleBug):
            return None

    def judge(self, site: Site, term: Term) -> Judged | None:
        key = self.keys.of(term)
        if key not in site.judged:
            site.judged[key] = None  # a rule may come back to the same question
            if judged := self._judged(site, term):
                site.judged[key] = judged
                for hint, pool in site.pools.items():
                    self._keep(pool, hint, judged)
                self._on_accepted(judged)
        return site.judged[key]

    def _judged(self, site: Site, term: Term) -> Judged | None:
        parts, answer = self.forms.parts(term), None
        asked: dict[int, Judged | None] = {}

        def answering(index: int, where: Site) -> Judged | None:
            operand = self.judge(where, parts[index].item)
            asked[index] = asked.get(index) or operand
            return operand

        if site.judgment is None:
            output = self.keys.of(type(term) if type(term) in self.forms.ruled else term)
        elif answer := self.apply_rule(site, term, parts, answering):
            output = self.keys.of(answer[0])
            self._offer_as_annotation(answer[0], output)
        else:
            return None
        operands = [asked.get(n) or self.judge(self.plain, part.item) for n, part in enumerate(parts)]
        inside = [one for one in operands if one]
        own = [part.item for part in self.forms.parts(term, "name")]
        names = (*own, *(name for one in inside for name in one.names))
        size, uses = 1 + sum(one.size for one in inside), sum(name in site.bound for name in names)
        return Judged(term, site, answer, output, inside, size, names, uses) if all(operands) else None

    def _offer_as_annotation(self, value: Any, output: int) -> None:
        is_new = isinstance(value, Term) and output not in self.plain.judged
        if is_new and all(type(one) in self.forms.grammar.least for one in subterms(value)):
            self.judge(self.plain, value)

    def new_pool(self, site: Site, hint: Any) -> Pool:
        pool = site.pools[hint] = Pool()
        for judged in filter(None, site.judged.values()):
            self._keep(pool, hint, judged)
        return pool

    def _keep(self, pool: Pool, hint: Any, judged: Judged) -> None:
        def size(output: int) -> int:
            return self.keys[output].size

        output, context = judged.output, size(self.keys.of(judged.site.context))
        if not belongs(type(judged.term), hint) or size(output) > _LARGEST_OUTPUT + context:
            return
        if output not in pool.terms:
            insort(pool.outputs, output, key=size)
            insort(pool.by_head.setdefault(self.keys[output].head, []), output, key=size)
        if judged.uses and output not in pool.using:
            insort(pool.using, output, key=size)
        alike = pool.terms.setdefault(output, [])
        if len(alike) >= _OF_ONE_OUTPUT:
            rivals = self._random.sample(range(1, len(alike)), 2)
            del alike[max(rivals, key=lambda n: alike[n].size - 4 * min(alike[n].uses, 3))]
        alike.insert(0 if alike and judged.size < alike[0].size else len(alike), judged)


class _Table(dict[tuple[Judgment, Any], RuleFunction]):
    """A language's rules, as the evaluator looks them up, with an answer for every form."""

    def __init__(self, rule_for: Callable[[tuple[Judgment, Any]], RuleFunction]) -> None:
        self.get = rule_for  # type: ignore[assignment, method-assign]
