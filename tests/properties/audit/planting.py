"""Interpreters that are rhosigma's own rules with faults planted, among them many that are in no catalogue."""

from fractions import Fraction
from functools import lru_cache

from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.judgment import as_generator, is_premise, value_of
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.nodes import Cons, parts, seq
from rhosigma.judgments.outcome import Outcome
from rhosigma.judgments.terms import replaced
from rhosigma.properties.search.infer.harness import outcome_of

_LIMITS = Limits(steps=10_000)


@lru_cache(maxsize=5000)
def parsed(syntax, text):
    try:
        return syntax.parse(text)
    except ProgramError:
        return text


class Planted:
    """`known` are variants, and `unknown` are rules' names, each with a change to its function."""

    slow, width = False, 1

    def __init__(self, language, known=(), unknown=(), change=lambda outcome: outcome):
        self.language = language.with_rules(*(rule for one in known for rule in one.rules))
        self.table, self.change = dict(self.language.functions), change
        for name, plant in unknown:
            key = language.rule(name).key
            self.table[key] = plant(self.table[key])

    def forget(self):
        pass

    def ask(self, programs):
        outcomes = (
            outcome_of(self.language, parsed(self.language.syntax, text), self.table, _LIMITS)
            for text in programs
        )
        return [self.change(Outcome(x.status, x.text, x.message, output=x.output)) for x in outcomes]


def results(change):
    """The rule gives `change(what its premises gave or its arguments, its right result)`; that is None on an error."""

    def plant(function):
        def wrong(subject, context, σ):
            operands = list(context) if isinstance(context, Cons) else []
            answer = None
            try:
                rule = as_generator(function(subject, context, σ))
                while True:
                    answer = yield rule.send(answer)
                    operands.append(answer[0])
            except StopIteration as stop:
                value, σ = (yield stop.value) if is_premise(stop.value) else stop.value
                return change(operands, value), σ
            except ProgramError:
                try:
                    value = change(operands, None)
                except (TypeError, ValueError, IndexError, AttributeError):
                    value = None
                if value is None:
                    raise
                return value, answer[1] if answer else σ

        return wrong

    return plant


def rewritten(change):
    return lambda function: lambda e, ρ, σ: function(change(e), ρ, σ)


def wrapped(bits):
    half = 2 ** (bits - 1)
    return results(lambda _, n: (n + half) % (2 * half) - half if type(n) is int else n)


def when(condition, wrong):
    return results(lambda xs, value: wrong(*xs) if condition(*xs) else value)


def integers(*xs):
    return all(type(x) is int for x in xs)


def only_itself(function):
    """Each letrec procedure sees itself and those before it."""

    def wrong(e, ρ, σ):
        for row in zip(e.names, e.params, e.bodies, strict=True):
            ρ = ρ.bind_recursive(*([item] for item in row))
        return value_of(e.body, ρ, σ)

    return wrong


def no_shadowing(function):
    return lambda e, ρ, σ: value_of(e.body, ρ, σ) if ρ.has(e.name) else function(e, ρ, σ)


def one_after_another(e):
    """Parallel bindings, as nested ones."""
    body = e.body
    for name, bound in reversed(list(zip(e.names, e.bounds, strict=True))[1:]):
        body = replaced(e, names=seq([name]), bounds=seq([bound]), body=body)
    return replaced(e, names=seq(list(e.names)[:1]), bounds=seq(list(e.bounds)[:1]), body=body)


def last_label_wins(e):
    rows = dict(zip(e.labels, e.values, strict=True))
    return replaced(e, labels=seq(rows), values=seq(rows.values()))


def fields_behind(function):
    def wrong(e, ρ, σ):
        record, σ = yield value_of(e.record, ρ, σ)
        return (
            value_of(e.body, parts(record)[0].merge(ρ), σ) if hasattr(record, "fields") else function(e, ρ, σ)
        )

    return wrong


AS_DOUBLE = results(lambda _, n: int(float(n)) if type(n) is int else n)
NEVER_NEGATIVE = results(lambda _, n: max(n, 0) if type(n) is int else n)
EOPL = [
    ("diff", wrapped(32)),
    ("diff", wrapped(64)),
    ("diff", AS_DOUBLE),
    ("diff", NEVER_NEGATIVE),
    ("const", results(lambda _, n: abs(n))),
    ("zero?", when(integers, lambda n: n <= 0)),
    ("zero?", when(lambda v: type(v) is bool, lambda v: not v)),
    ("letrec", only_itself),
    ("let", no_shadowing),
    ("begin", rewritten(lambda e: replaced(e, steps=seq(list(e.steps)[:4])))),
]
PAIRS = [*EOPL, ("set", results(lambda xs, _: xs[0])), ("setright", results(lambda _, n: n and 82))]
CURLY = [
    ("add", wrapped(64)),
    ("mul", AS_DOUBLE),
    ("mul", when(lambda a, b: integers(a, b) and a < 0 and b < 0, lambda a, b: -a * b)),
    ("let", no_shadowing),
    ("record", rewritten(last_label_wins)),
    ("get", when(lambda r: hasattr(r, "fields") and not r.fields.has("p"), lambda r: 0)),
]
PLANTED = {
    "imp": [("mul", wrapped(32))],
    "eref": [*EOPL, ("setref", results(lambda xs, n: n and xs[1]))],
    "iref": PAIRS[:-1],
    "mutable-pairs": PAIRS,
    "arrays": [
        *PAIRS,
        ("arrayref", when(lambda a, i: getattr(a, "length", None) == i, lambda a, i: 0)),
        ("arrayref", when(lambda a, i: hasattr(a, "length") and i == -1, lambda a, i: 0)),
        ("arrayset", when(lambda a, i, v: getattr(a, "length", None) == i, lambda a, i, v: 84)),
        ("newarray", when(lambda n, v: n == 0, lambda n, v: False)),
        ("arraylength", results(lambda _, n: n and n - 1)),
    ],
    "call-by-reference": PAIRS,
    "call-by-name": PAIRS,
    "call-by-need": PAIRS,
    "call-by-value-result": PAIRS,
    "letmutable": [("diff", NEVER_NEGATIVE), ("letmutable", no_shadowing)],
    "statements": [
        ("diff", NEVER_NEGATIVE),
        ("quotient", when(lambda a, b: b and integers(a, b), lambda a, b: a // b)),
    ],
    "bcfae": [
        ("add", wrapped(64)),
        ("sub", NEVER_NEGATIVE),
        ("add", results(lambda _, n: float(n) if type(n) is Fraction else n)),
        ("with", no_shadowing),
        ("setbox", results(lambda xs, v: None if v is None else xs[0])),
    ],
    "curly": CURLY,
    "curly-mut": [*CURLY, ("set!", results(lambda xs, v: None if v is None else xs[0]))],
    "records": [
        ("add", wrapped(32)),
        ("append", results(lambda xs, text: text and xs[1] + xs[0])),
        ("str-eq", when(lambda a, b: type(a) is type(b) is str, lambda a, b: a.lower() == b.lower())),
        ("str-eq", when(lambda a, b: type(a) is type(b) is str, lambda a, b: a.startswith(b))),
        ("num-eq", when(integers, lambda a, b: float(a) == float(b))),
        ("let", rewritten(one_after_another)),
        ("with", fields_behind),
        ("and", rewritten(lambda e: replaced(e, right=e.left))),
        ("extend", when(lambda r, *_: hasattr(r, "fields") and r.fields.has("p"), lambda r, *_: r)),
    ],
    "aaqz6": [
        ("add", wrapped(64)),
        ("mul", AS_DOUBLE),
        ("sub", NEVER_NEGATIVE),
        ("div", results(lambda _, n: int(n) if type(n) is Fraction else n)),
        ("div", when(lambda *xs: xs[1:] == (0,), lambda a, b: 0)),
        ("at-most", when(lambda *xs: len(xs) == 2 and integers(*xs), lambda a, b: a < b)),
        ("equal?", when(lambda *xs: {type(x) for x in xs} == {int, float}, lambda a, b: a == b)),
        ("equal?", when(lambda *xs: all(hasattr(x, "length") for x in xs), lambda *xs: True)),
        ("substring", results(lambda xs, text: text and xs[0][xs[1] : xs[2] + 1])),
        ("substring", results(lambda xs, text: xs[0][xs[1] : xs[2]] if 0 <= xs[1] <= xs[2] else text)),
        ("make-array", when(lambda *xs: xs[:1] == (0,), lambda *xs: 0)),
        ("aref", when(lambda *xs: len(xs) == 2 and getattr(xs[0], "length", "") == xs[1], lambda a, i: 0)),
        ("aset!", results(lambda xs, v: v and xs[2])),
        ("bind", rewritten(one_after_another)),
    ],
}
