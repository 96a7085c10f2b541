"""The corpus, and three checks on its verdicts that do not rest on the game."""

import math
import random
import tomllib
from pathlib import Path

import pytest

import rhosigma
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.outcome import run
from rhosigma.judgments.terms import subterms
from rhosigma.properties.equiv.contexts.game.setting import Question, Setting
from rhosigma.properties.equiv.contexts.proving.tactics import prove
from rhosigma.properties.equiv.contexts.reading.code import code_of, parameters
from rhosigma.properties.equiv.contexts.reading.vocabulary import Unwritable
from rhosigma.properties.equiv.inputs import Inputs

PAIRS = tomllib.loads(Path(__file__).with_name("pairs.toml").read_text(encoding="utf-8"))
SLOW = {"hundredth-call", "threshold-on-a-total", "double-by-recursion-or-a-loop"}
"""They are left to the benchmark."""


def pairs(kind, every=1):
    rows = [(name, x["language"], x["left"], x["right"]) for name, x in PAIRS[kind].items()]
    return [pytest.param(*row[1:], id=row[0]) for row in rows if row[0] not in SLOW][::every]


def setting_of(name, *texts):
    language = rhosigma.language(name)
    programs = tuple(map(language.parse, texts))
    by_location = Inputs(language, programs, predefined=False).by_location
    return Setting(Question(language, programs, texts, False, by_location, 64, 10_000))


@pytest.mark.parametrize(("name", "left", "right"), pairs("different", 2))
def test_a_small_context_tells_them_apart(name, left, right):
    found = rhosigma.equiv(name, left, right, timeout=0)
    assert (found.verdict, found.context.count("□")) == ("refuted", 1) and len(found.context) < 200
    outcomes = [rhosigma.run(name, found.context.replace("□", text)) for text in (left, right)]
    assert outcomes == [found.left, found.right] and outcomes[0].differs(outcomes[1])
    assert not {"syntax", "unbound-identifier"} & {outcome.text for outcome in outcomes}


@pytest.mark.parametrize(("name", "left", "right"), pairs("different")[1::2])
def test_the_prover_alone_proves_none_that_differ(name, left, right):
    attempt = prove(setting_of(name, left, right), math.inf)
    assert attempt.obstacle or attempt.only_integers


@pytest.mark.sampled
@pytest.mark.parametrize(("name", "left", "right"), pairs("equivalent"))
def test_the_game_closes(name, left, right):
    assert prove(setting_of(name, left, right), math.inf).obstacle == ""


class Generator:
    """Grows a context at random, a step at a time. It keeps the steps after which the left program gives a value."""

    def __init__(self, setting, seed):
        self.setting, self.words, self.random = setting, setting.vocabulary, random.Random(seed)
        self.register = self.words.register
        kinds = [kind for kind in setting.powers.classes if not code_of(kind)]
        self.structures = [x for kind in kinds if (x := self.words.plainest(kind)) and x.places]
        calls = [x for one in setting.question.programs for x in subterms(one) if hasattr(x, "operands")]
        self.arities = [len(call.operands) for call in calls] or [1]
        self.steps, self.values = [], {}

    def atom(self, names):
        if names and self.random.random() < 0.3:
            return self.words.variable(self.random.choice(names))
        return self.words.literal(self.random.choice([0, 0, 1, 2, 5, -1, True])) or self.words.number(3)

    def operand(self, names, depth):
        choice = self.random.random()
        if choice < 0.45 and depth < 3:
            params = [f"p{depth}{n}" for n in range(self.random.choice(self.arities))]
            return self.words.function(params, self.body([*names, *params], params, depth + 1))
        if choice < 0.55 and self.structures:
            structure = self.random.choice(self.structures)
            return structure.make(*(self.atom(names) for _ in structure.filled))
        return self.atom(names)

    def body(self, names, params, depth):
        words, steps = self.words, []
        for _ in range(self.random.randrange(3) if self.register else 0):
            noted = self.random.choice([self.action(names, params, depth), words.successor(self.log())])
            steps.append(self.register.write("log", noted))
        last = self.action(names, params, depth) if self.random.random() < 0.2 else self.atom(params)
        if self.setting.powers.exits and self.random.random() < 0.3:
            last = words.raising(self.setting.powers.exits[0])(last)
        return words.sequence([*steps, last], "unused")

    def log(self):
        return self.register.read("log") if self.register else self.words.number(0)

    def action(self, names, params=(), depth=0):
        words, choice = self.words, self.random.random()
        useful = [name for name, value in self.values.items() if hasattr(value, "_fields")]
        name = self.random.choice([*useful, *params] or names)
        value, variable = self.values.get(name), words.variable(name)
        if choice < 0.15 and words.assignable and (variables := [*self.setting.free, *params]):
            return words.assignable.write(self.random.choice(variables), self.atom([]))
        if choice < 0.25:
            return self.operand(names, depth) if choice < 0.2 else self.atom([*self.setting.free, *params])
        if self.structures and not code_of(type(value)) and (value is not None or choice < 0.5):
            fitting = [x for x in self.structures if type(x.example[0]) is type(value)]
            structure = self.random.choice(fitting or self.structures)
            place = self.random.choice(structure.places)
            labels = [x for x in self.setting.labels if type(place[-1]) is str and len(place) > 1]
            if labels and hasattr(value, "fields"):
                return self.by_label()(variable, labels=[self.random.choice(labels)])
            setter = structure.setter(place) if self.random.random() < 0.3 else None
            return setter(variable, self.atom([])) if setter else structure.getter(place)(variable)
        count = len(parameters(value)) if code_of(type(value)) else self.random.choice(self.arities)
        return words.call(variable, *(self.operand(names, depth) for _ in range(count)))

    def by_label(self):
        return [*self.words.phrases.each(1, labels=1)][-1]

    def outcomes(self, steps, last):
        words, found = self.words, []
        for program in self.setting.question.programs:
            whole = last
            for name, term in reversed([("v0", program), *steps]):
                whole = words.let(name, term, whole)
            for name in self.setting.free:
                whole = words.let(name, words.number(4), whole)
            whole = self.register.declare("log", words.number(0), whole) if self.register else whole
            found.append(run(self.setting.language, whole, Limits(steps=2000)))
        return found

    def comparisons(self, tries):
        self.values["v0"] = self.outcomes([], self.words.variable("v0"))[0].result
        for _ in range(tries):
            name = f"v{len(self.steps) + 1}"
            try:
                term = self.action(list(self.values))
            except Unwritable:
                continue
            if exits := self.setting.powers.exits:
                term = self.words.catching(exits[0])(term, "caught")
            steps = [*self.steps, (name, term)]
            yield (outcomes := self.outcomes(steps, self.words.variable(name)))
            if outcomes[0].status == "value":
                yield self.outcomes(steps, self.log())
                self.steps, self.values[name] = steps, outcomes[0].result


def compared(name, left, right, seeds=5):
    setting = setting_of(name, left, right)
    return (both for seed in range(seeds) for both in Generator(setting, seed).comparisons(10))


@pytest.mark.parametrize(("name", "left", "right"), pairs("equivalent"))
def test_a_proved_pair_agrees_in_generated_contexts(name, left, right):
    outcomes = list(compared(name, left, right))
    assert not any(a.differs(b) for a, b in outcomes)
    assert sum(a.status == "value" for a, _ in outcomes) >= 5


def test_generated_contexts_do_tell_many_pairs_apart():
    caught = [any(a.differs(b) for a, b in compared(*pair.values)) for pair in pairs("different", 3)]
    assert sum(caught) > len(caught) / 3
