"""A language's corpus: for each thing that a rule was seen to do, the smallest program in which it did."""

from collections import Counter
from collections.abc import Collection, Hashable, Iterator
from functools import lru_cache
from heapq import heappop, heappush
from random import Random
from typing import Any

from rhosigma.judgments.driving import Answering, inlined
from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.judgment import Premise, is_premise
from rhosigma.judgments.language import Language
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Term
from rhosigma.judgments.tracing.paths import Concluded, Failed
from rhosigma.judgments.tracing.tracer import refusal, trace
from rhosigma.properties.search.enumerate.selection import contexts
from rhosigma.properties.search.enumerate.sizes import by_size
from rhosigma.properties.search.evolve.runs import BEHAVIOURS, READS, WRITES, Run, Use, Watcher, reads
from rhosigma.properties.search.evolve.stock import Stock
from rhosigma.properties.search.evolve.variation import Spot, Varier, spot_at
from rhosigma.properties.search.evolve.writing import Vocabulary, Writer
from rhosigma.properties.search.grammar.edits import Route, copied, outline, positions
from rhosigma.properties.search.infer.harness import CRASH, outcome_of
from rhosigma.properties.search.infer.profile import profile_of

MOST_NODES = 45
_FOR_EACH_RULE = 100
_PATIENCE = 300
"""It stops early once so many programs in a row have shown nothing new."""
_FOR_AN_UNUSED_RULE = 400
_OF_EACH_SIZE = 25
_PREMISES = 4

Feature = tuple[Any, ...]
"""A rule's name, whether the program gave a value, and something that the rule did."""


class Corpus:
    """It is the same on every run. `crashing` are programs on which a rule's own code failed."""

    def __init__(self, language: Language) -> None:
        self.language, self.words = language, Vocabulary(language)
        self.stock = Stock(self.words.grammar)
        self.spots: dict[Feature, Spot] = {}
        self.crashing: list[Term] = []
        self._watcher, self._random = Watcher(language), Random(0)
        self._writer = Writer(self.words, self.stock, self._random)
        self._queue: list[tuple[float, int, Feature]] = []
        self._by_rule: dict[str, list[Feature]] = {}
        self._working = {rule.name for rule in language.rules if _only_fails(rule)}
        self._begun: set[str] = set()
        self._pressed = Counter[str]()
        self._loops = {rule.name for rule in language.rules if _comes_back(rule)}
        self._writers = {rule.name for rule in language.rules if _overwrites(rule)}
        self._tried: set[Hashable] = set()
        self._since_news = 0
        for program in self._seeds():
            self._try(program)
        self._evolve()

    def using(self, rules: Collection[str], *, sound: bool = False) -> list[Spot]:
        """Smallest first, the spots of these rules, or else of all; if `sound`, in programs that gave a value."""
        found = {
            (id(spot.program), id(spot.term)): spot
            for (name, ok, *_), spot in self.spots.items()
            if (not rules or name in rules) and ok >= sound
        }
        return sorted(found.values(), key=lambda spot: spot.size)

    def _seeds(self) -> Iterator[Term]:
        grammar, profile = self.words.grammar, profile_of(self.language)
        yield from (grammar.enclosed(grammar.smallest(form)) for form in grammar.reachable)
        yield from by_size(grammar, _OF_EACH_SIZE)
        yield from (copied(one.written({})) for one in profile.working if not one.uses)
        for context in contexts(profile) if profile.samples else ():
            for operand in context.operands:
                for body in (operand.term, *(profile.then(operand.term, read) for read in context.reads)):
                    yield from [copied(profile.lets(context.rows, body))] if body else []

    def _evolve(self) -> None:
        """The spot that has been varied least goes next; but a rule that has yet to work gets turns of its own."""
        varier, rules = Varier(self._writer), self._rules()
        for count in range(_FOR_EACH_RULE * len(rules)):
            if self._since_news > _PATIENCE or not self._queue:
                break
            if count % 4 or not self._press(varier, rules):
                turns, order, feature = heappop(self._queue)
                heappush(self._queue, (turns + (1 if feature[1] else 3), order, feature))
                self._try(varier.varied(self.spots[feature]))
        while self._press(varier, rules):
            pass

    def _rules(self) -> list[Rule]:
        """Those that a run may come to."""
        language, grammar = self.language, self.words.grammar
        asked = [language.goal(None, language.store)[0]]
        for judgment in asked:
            named = (
                x for rule in language.rules if rule.judgment is judgment for x in rule.mentions.judgments
            )
            asked += set(named).difference(asked)
        unwritten = set(grammar.least).difference(grammar.reachable)
        return [rule for rule in language.rules if rule.judgment in asked and rule.form not in unwritten]

    def _press(self, varier: Varier, rules: list[Rule]) -> bool:
        """Try for a program in which a rule works for the first time, if there is such a rule."""
        random, grammar = self._random, self.words.grammar
        unused = (rule for rule in rules if rule.name not in self._working)
        if (
            not (waiting := [x for x in unused if self._pressed[x.name] < _FOR_AN_UNUSED_RULE])
            or not self.spots
        ):
            return False
        rule = random.choice([x for x in waiting if x.form in grammar.least] or waiting)
        self._pressed[rule.name] += 1 if rule.form in grammar.least else 4
        own = self._by_rule.get(rule.name)
        if own and rule.name in self._loops and random.random() < 0.8:
            endless = [feature for feature in own if feature[2] == "endless"]
            own = sorted(endless, key=lambda feature: sum(map(bool, feature[3])))[-3:] or own
        elif own and rule.name in self._writers and random.random() < 0.8:
            own = [feature for feature in own if feature[1] and feature[4:] == (WRITES,)] or own
        spot = self.spots[random.choice(own or self._by_rule[random.choice(list(self._by_rule))])]
        if rule.form in grammar.least and (
            not own or random.random() < (0.15 if rule.name in self._begun else 0.5)
        ):
            host = self.spots[random.choice(list(self.spots))]
            self._try(varier.holding(host, rule.form))  # type: ignore[arg-type]
        else:
            self._try(varier.varied(spot))
        return True

    def _try(self, program: Term) -> None:
        size, mark = outline(program)
        self._since_news += 1
        if size > MOST_NODES or mark in self._tried:
            return
        self._tried.add(mark)
        run = self._watcher.run(program)
        if run.outcome == CRASH:
            self.crashing.append(program)
            return
        if run.outcome.status == "limit":
            for use in [use for use in (*run.waiting, *run.uses) if use.rule.name in self._loops][:1]:
                did = tuple(one.does & (READS | WRITES) for one in use.premises[:2])
                self._keep((use.rule.name, False, "endless", did), spot_at(program, size, use, []))
            return
        seen = self._seen_writes(program, run) if run.ok and size < 25 else []
        self.stock.add(run, measured(program), size, seen)
        if run.ok:
            rounds = Counter((use.rule.name, id(use.subject)) for use in run.uses)
            worked = {name for (name, _), n in rounds.items() if n > (name in self._loops)}
            self._begun.update(name for name, _ in rounds)
            self._working |= (worked - self._writers) | (worked & {use.rule.name for use in seen})
        for use in run.uses:
            for feature in (*_features(use, run.ok), *[(use.rule.name, True, "seen")] * (use in seen)):
                if feature not in self.spots or size < self.spots[feature].size:
                    self._keep(feature, spot_at(program, size, use, run.uses))

    def _keep(self, feature: Feature, spot: Spot) -> None:
        if feature not in self.spots:
            heappush(self._queue, (self._queue[0][0] - 4 if self._queue else 0, len(self.spots), feature))
            self._by_rule.setdefault(feature[0], []).append(feature)
            self._since_news = 0
        if feature not in self.spots or spot.size < self.spots[feature].size:
            self.spots[feature] = spot

    def _seen_writes(self, program: Term, run: Run) -> list[Use]:
        """The uses through which the last write was made, if the outcome is another without it."""
        own = (use for use in reversed(run.uses) if not any(one.does & WRITES for one in use.premises))
        write = next((use for use in own if use.does & WRITES and use.rule.judgment.gives_store), None)
        later = run.uses[run.uses.index(write) + 1 :] if write else []
        if not write or not (self.language.assigns or any(reads(x.rule) for x in later)):
            return []
        function = self.language.functions[write.rule.key]

        def undone(subject: Any, context: Any, σ: Store) -> Answering:
            stores = [σ]

            def ask(premise: Premise) -> Answering:
                answer = yield premise
                stores.append(answer[1])
                return answer

            out = yield from inlined(function, subject, context, σ, ask)
            return out if is_premise(out) or subject is not write.subject else (out[0], stores[-1])

        table = self.language.functions | {write.rule.key: undone}
        other = outcome_of(self.language, program, table, self._watcher.limits)
        chain = [write]
        chain += (use for use in later if chain[-1] in use.premises)
        return chain if other.status == "value" and other != run.outcome else []


def _only_fails(rule: Rule) -> bool:
    return not refusal(rule) and all(isinstance(path.end, Failed) for path in trace(rule).paths)


def _overwrites(rule: Rule) -> bool:
    """Then it has worked only once a program has seen what it wrote."""
    paths = () if refusal(rule) else trace(rule).paths
    return any(step.expr.args[1].op != "fresh" for path in paths for step in path.did("write"))


def _comes_back(rule: Rule) -> bool:
    """Does it hand on its own subject, as a loop does? Then it has worked only once it has gone round."""
    if refusal(rule) or not issubclass(rule.form, Term) or not rule.operands:
        return False
    traced = trace(rule)
    asked = [ask.args[1] for ask in traced.premises() if ask.args[0] is rule.judgment]
    if rule.judgment.final is not None:
        asked += [path.end.value for path in traced.paths if isinstance(path.end, Concluded)]
    return any(traced.inputs[0] in one.walk(stop_at=("result",)) for one in asked)


def _features(use: Use, ok: bool) -> Iterator[Feature]:
    """Of a run that failed, only where and how counts."""
    name, premises = use.rule.name, use.premises[:_PREMISES]
    passed_on = use.exit and premises and use.premises[-1].exit
    if ok or (use.exit and not passed_on):
        yield name, ok, use.sort, len(premises), ok and use.does & WRITES
    for n, premise in enumerate(premises):
        if premise.exit:
            yield name, ok, n, isinstance(premise.exit, ProgramError) or premise.sort, bool(use.exit)
        if ok:
            yield name, ok, n, "gives", premise.sort
            yield from ((name, ok, n, bit, bool(premise.exit)) for bit in BEHAVIOURS if premise.does & bit)


def measured(program: Term) -> dict[int, tuple[Route, int]]:
    """The route and the size of each term, by identity."""
    every, sizes = list(positions(program)), dict[int, int]()
    for term, route in reversed(every):
        sizes[id(term)] = own = sizes.get(id(term), 0) + 1
        if route:
            sizes[id(route[0])] = sizes.get(id(route[0]), 0) + own
    return {id(term): (route, sizes[id(term)]) for term, route in every}


@lru_cache(maxsize=32)
def corpus_of(language: Language) -> Corpus:
    return Corpus(language)
