"""A language's corpus: for each thing that a rule was seen to do, the smallest program in which it did."""

from collections import Counter
from collections.abc import Collection, Hashable, Iterator
from functools import lru_cache
from heapq import heappop, heappush
from itertools import islice, product
from random import Random
from typing import Any

from rhosigma.judgments.driving import Answering, inlined
from rhosigma.judgments.errors import Abrupt, LimitReached, ProgramError, RuleBug
from rhosigma.judgments.evaluation import evaluate
from rhosigma.judgments.judgment import Premise, is_premise
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import Cons
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Term
from rhosigma.judgments.tracing.tracer import refusal, trace
from rhosigma.properties.parallel import collecting_seldom
from rhosigma.properties.search.enumerate.selection import contexts
from rhosigma.properties.search.enumerate.sizes import by_size
from rhosigma.properties.search.evolve.features import (
    PREMISES,
    Feature,
    comes_back,
    features_of,
    only_fails,
    overwrites,
)
from rhosigma.properties.search.evolve.runs import (
    ALLOCATES,
    LOOKS_UP,
    PRINTS,
    RAISES,
    READS,
    WRITES,
    Run,
    Use,
    Watcher,
    reads,
    unlike,
)
from rhosigma.properties.search.evolve.spots import Spot, cuts_of, spot_at
from rhosigma.properties.search.evolve.stock import Stock, host_of
from rhosigma.properties.search.evolve.variation import Varier
from rhosigma.properties.search.evolve.writing import Vocabulary, Writer
from rhosigma.properties.search.grammar.edits import (
    Route,
    contents,
    copied,
    map_atoms,
    outline,
    plug,
    positions,
)
from rhosigma.properties.search.infer.harness import CRASH, outcome_of
from rhosigma.properties.search.infer.profile import profile_of

MOST_NODES = 45
_ROUNDS, _FOR_EACH_RULE, _TRIES = 3, 22, 2
_EFFECTS = (WRITES, PRINTS, READS, LOOKS_UP, ALLOCATES, RAISES)
_PATIENCE = 120
"""It stops early once so many programs in a row have shown nothing new."""
_FOR_AN_UNUSED_RULE = 300
_OF_EACH_SIZE = 25
_KNOWN, _FOR_A_STEP = 8, 25
_AGAIN = " again"
"""A write has its rule's name; and this after it if it changes the store each time, as adding 1 does."""
_SMALL, _CUTS = 7, 30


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
        self._working = {rule.name for rule in language.rules if only_fails(rule)}
        self._begun: set[str] = set()
        self._spread: set[tuple[Any, ...]] = set()
        self._handlers = [rule.name for rule in language.rules if not refusal(rule) and trace(rule).catches]
        self._writes: dict[str, Term] = {}
        self._pressed = Counter[Any]()
        self._loops = {rule.name for rule in language.rules if comes_back(rule)}
        self._writers = {rule.name for rule in language.rules if overwrites(rule)}
        self._tried: dict[Hashable, set[Feature]] = {}
        self._since_news = 0
        for program in self._seeds():
            self._try(copied(program, "label", lambda *_: self.words.pool[0]))
        self._evolve()

    def using(self, rules: Collection[str], *, sound: bool = False) -> list[Spot]:
        """Smallest first, the spots of these rules, or else of all; if `sound`, in programs that gave a value."""
        found = {
            (id(spot.program), id(spot.term)): spot
            for (name, ok, *_), spot in self.spots.items()
            if (not rules or name in rules) and ok >= sound
        }
        return sorted(found.values(), key=_size)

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
        for _ in range(_ROUNDS):
            self._since_news = 0
            for count in range(_FOR_EACH_RULE * len(rules)):
                if self._since_news > _PATIENCE or not self._queue:
                    break
                if count % 2 or not self._press(varier, rules):
                    turns, order, feature = heappop(self._queue)
                    heappush(self._queue, (turns + (1 if feature[1] else 3), order, feature))
                    self._try(varier.varied(self.spots[feature]))
            self._name_each_sort(varier)
            self._spread_effects(varier)
        for _ in range(_ROUNDS):
            known = len(self.spots)
            while self._press(varier, rules):
                pass
            self._name_each_sort(varier)
            self._spread_effects(varier)
            if len(self.spots) == known:
                break
            for rule in rules:
                self._pressed[rule.name] = min(self._pressed[rule.name], _FOR_AN_UNUSED_RULE // 2)

    def _shapes(self) -> dict[tuple[str, Any], Spot]:
        """For each rule and choice of premises, the smallest program in which it worked."""
        return {
            (feature[0], feature[3]): spot
            for feature, spot in sorted(self.spots.items(), key=lambda found: -found[1].size)
            if feature[1] and feature[-1] == "ends"
        }

    def _name_each_sort(self, varier: Varier) -> None:
        """Try variables as operands; and where one has worked, each known name for it and each sort for its value."""
        grammar, stock = self.words.grammar, self.stock
        for spot in self._shapes().values():
            for program in varier.naming(spot, self.words.known[:2] if not stock.variables else []):
                self._try(program)
        for part in sorted(stock.variables.values(), key=lambda part: part.around)[:2]:
            for name in self.words.known[:_KNOWN]:
                self._try(plug(part.route, map_atoms(part.term, "name", lambda _, new=name: new)))  # type: ignore[misc]
            for term, route in positions(host_of(part)):
                category = grammar.category_at(route)
                for sort in stock.sorts(category) if term is not part.term and not contents(term) else ():
                    if sort not in stock.variables and (other := stock.plainest(category, sort)):
                        self._try(plug(route, copied(other.term)))

    def _spread_effects(self, varier: Varier) -> None:
        """Try each effect in each operand of each rule, where it has not been seen."""
        effects = [(does, "") for does in _EFFECTS if does != WRITES or not self._writers]
        for write, program in list(self._writes.items()):
            for _ in range(_FOR_A_STEP):
                if not write.endswith(_AGAIN) and write + _AGAIN not in self._writes:
                    self._try(varier.accumulating(program))
        effects += [(WRITES, write) for write in self._writes]
        for (name, turns), spot in self._shapes().items():
            for operand, effect, _ in product(range(len(spot.operands[:PREMISES])), effects, range(_TRIES)):
                goal = name, turns, operand, *effect
                self._pressed[goal] += 1
                wanted = goal not in self._spread and (
                    bool(effect[1]) or self._pressed[goal] <= _TRIES * _ROUNDS
                )
                if wanted and (affected := varier.affected(spot, operand, *effect)):
                    self._try(affected)

    def _trim(self, program: Term, features: set[Feature]) -> None:
        """Cut a program down while it still has all these features. Each cut is tried as any program is."""
        left, start = _CUTS, 0
        while left > 0:
            cuts = list(islice(cuts_of(self.stock, self.words.grammar, program), start, start + left))
            for n, smaller in enumerate(cuts):
                left -= 1
                if features <= self._try(smaller, trims=False):
                    program, start = smaller, start + n
                    break
            else:
                return

    def _rules(self) -> list[Rule]:
        """Those that a run may come to."""
        language, grammar = self.language, self.words.grammar
        unwritten = set(grammar.least).difference(grammar.reachable)
        return [
            rule
            for rule in language.rules
            if rule.judgment in language.may_ask and rule.form not in unwritten
        ]

    def _press(self, varier: Varier, rules: list[Rule]) -> bool:
        """Try for a program in which a rule works for the first time, if there is such a rule."""
        unused = (rule for rule in rules if rule.name not in self._working)
        waiting = [rule for rule in unused if self._pressed[rule.name] < _FOR_AN_UNUSED_RULE]
        if not (waiting and self.spots):
            return False
        rule = self._random.choice(waiting)
        self._pressed[rule.name] += 1 if rule.name in self._by_rule else 3
        self._try(self._attempt(varier, rule))
        return True

    def _attempt(self, varier: Varier, rule: Rule) -> Term:
        random, name, own = self._random, rule.name, self._by_rule.get(rule.name, [])
        form: Any = rule.form if rule.form in self.words.grammar.reachable else None
        handlers = [
            x for one in self._handlers for x in self._by_rule.get(one, ()) if x[1] and x[-1] == "ends"
        ]
        if form and handlers and any(isinstance(x[2], type) and issubclass(x[2], Abrupt) for x in own):
            return varier.beneath(self.spots[random.choice(handlers)], form)
        if form and name in self._writers and random.random() < 0.5 and (program := varier.exercising(form)):
            return program
        if rule.form is Cons and random.random() < 0.7:
            asking = [one.name for one in self.language.rules if rule.judgment in one.mentions.judgments]
            if hosts := [x for one in asking for x in self._by_rule.get(one, ()) if x[1]]:
                return varier.lengthened(self.spots[random.choice(hosts)])
        if form and (not own or random.random() < (0.2 if name in self._begun else 0.5)):
            return varier.holding(random.choice(list(self.spots.values())), form)
        if name in self._loops and random.random() < 0.8:
            endless = [
                feature
                for feature in own
                if feature[2] == "endless" and feature[3][1:] and READS in feature[3]
            ]
            if endless and random.random() < 0.7:
                return varier.disturbed(
                    min(map(self.spots.__getitem__, random.choices(endless, k=2)), key=_size)
                )
        elif name in self._writers and random.random() < 0.8:
            writing = [feature for feature in own if feature[1] and feature[4:] == (WRITES, "ends")]
            if writing:
                return varier.observed(self.spots[random.choice(writing)])
        return varier.varied(self.spots[random.choice(own or list(self.spots))])

    def _try(self, program: Term, *, trims: bool = True) -> set[Feature]:
        """Its features. One that has a new feature is trimmed, since what is bred from it inherits all its bulk."""
        size, mark = outline(program)
        self._since_news += 1
        if size > MOST_NODES or mark in self._tried:
            return self._tried.get(mark, set())
        run = self._watcher.run(program)
        if run.outcome == CRASH:
            self.crashing.append(program)
        found = {} if run.outcome == CRASH else self._noted(program, size, run)
        self._tried[mark] = features = set(found)
        new = features.difference(self.spots)
        for feature, use in found.items():
            if feature in new or size < self.spots[feature].size:
                self._keep(feature, spot_at(program, size, use, run.uses))
        if trims and new and size > _SMALL:
            self._trim(program, {feature for feature in new if feature[1]} or new)
        return features

    def _noted(self, program: Term, size: int, run: Run) -> dict[Feature, Use]:
        """Learn from a run; and give each of its features, with the use that has it."""
        if run.outcome.status == "limit":
            return {
                (
                    use.rule.name,
                    False,
                    "endless",
                    tuple(x.does & (READS | WRITES) for x in use.premises[:2]),
                ): use
                for use in [use for use in (*run.waiting, *run.uses) if use.rule.name in self._loops][:1]
            }
        seen = self._seen_writes(program, run) if run.ok and size < 30 else {}
        self.stock.add(run, measured(program), size, seen)
        ok = run.ok
        found = {feature: use for use in run.uses for feature in features_of(use, ok)}
        found |= {(use.rule.name, True, "seen", write): use for use, write in seen.items()}
        self._writes |= {write: program for write in seen.values() if write not in self._writes}
        for use in run.uses if ok else ():
            name = use.rule.name
            self._begun.add(name)
            if name not in self._working and self._has_worked(use, run, seen):
                self._working.add(name)
            if not use.premises:
                continue
            turns = use.turns(PREMISES)
            for n, one in enumerate(use.operands()[:PREMISES]):
                self._spread.update(
                    [(name, turns, n, does, "") for does in _EFFECTS if one.does & does] if one.does else ()
                )
                if one in seen:
                    self._spread.add((name, turns, n, WRITES, seen[one]))
                    found[name, True, turns, n, seen[one]] = use
        return found

    def _has_worked(self, use: Use, run: Run, seen: dict[Use, str]) -> bool:
        name = use.rule.name
        again = use.rule.judgment.final is not None or any(x.subject is use.subject for x in use.premises)
        rounds = sum(x.rule.name == name and x.subject is use.subject for x in run.uses)
        went_round = name not in self._loops or (again and rounds > 1)
        return went_round and (name not in self._writers or use is next(iter(seen), None))

    def _keep(self, feature: Feature, spot: Spot) -> None:
        if feature not in self.spots:
            heappush(self._queue, (self._queue[0][0] - 4 if self._queue else 0, len(self.spots), feature))
            self._by_rule.setdefault(feature[0], []).append(feature)
            self._since_news = 0
        if feature not in self.spots or spot.size < self.spots[feature].size:
            self.spots[feature] = spot

    def _seen_writes(self, program: Term, run: Run) -> dict[Use, str]:
        """The uses through which the last write was made, if the outcome is another without it."""
        own = (use for use in reversed(run.uses) if not any(one.does & WRITES for one in use.premises))
        write = next((use for use in own if use.does & WRITES and use.rule.judgment.gives_store), None)
        later = run.uses[run.uses.index(write) + 1 :] if write else []
        if not write or not (self.language.assigns or any(reads(x.rule) for x in later)):
            return {}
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
        if other.status != "value" or other == run.outcome:
            return {}
        try:
            goal = write.rule.judgment, write.subject, write.context, write.after
            again = unlike(write.after, evaluate(self.language, goal, self._watcher.limits)[1]) & WRITES
        except (ProgramError, LimitReached, RuleBug):
            again = 0
        return dict.fromkeys(chain, write.rule.name + _AGAIN * again)


def measured(program: Term) -> dict[int, tuple[Route, int]]:
    """The route and the size of each term, by identity."""
    every, sizes = list(positions(program)), dict[int, int]()
    for term, route in reversed(every):
        sizes[id(term)] = own = sizes.get(id(term), 0) + 1
        if route:
            sizes[id(route[0])] = sizes.get(id(route[0]), 0) + own
    return {id(term): (route, sizes[id(term)]) for term, route in every}


@lru_cache(maxsize=32)
@collecting_seldom()
def corpus_of(language: Language) -> Corpus:
    return Corpus(language)


def _size(spot: Spot) -> int:
    return spot.size
