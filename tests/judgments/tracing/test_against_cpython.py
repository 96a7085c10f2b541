"""Random rules in the modelled Python: their paths, and Z3's formula for those, must say what CPython does."""

import ast
import linecache
import random
from fractions import Fraction
from itertools import count

import pytest
import z3

from rhosigma import EMPTY_ENV, Abrupt, Loc, Procedure, ProgramError, Term
from rhosigma.judgments.store import new_store
from rhosigma.judgments.tracing import expressions
from rhosigma.judgments.tracing.paths import Expr
from rhosigma.judgments.tracing.recorder import Mode, Recorder
from rhosigma.judgments.tracing.replay import Uncovered, inputs_of, walked
from rhosigma.judgments.tracing.tracer import refusal, trace
from rhosigma.languages.eref import Const
from rhosigma.properties.proof.encode.formulas import ending
from rhosigma.properties.proof.encode.operations import Encoder
from rhosigma.properties.proof.encode.universe import code
from rhosigma.properties.proof.models.conformance import alike, conduct
from rhosigma.properties.proof.observed import Observed
from rhosigma.properties.proof.solver import satisfiable

HEAD = """
import functools, itertools, math, operator
from dataclasses import dataclass, replace
from fractions import Fraction
from rhosigma import *

TABLE = {0: operator.add, 1: operator.sub, "a": lambda x, y: y, None: max}

@dataclass(frozen=True)
class Pair:
    x: object
    y: object = 2
    def swapped(self):
        return replace(self, x=self.y, y=self.x)
    @property
    def both(self):
        return self.x, self.y

class Oops(ProgramError):
    def __init__(self, what):
        super().__init__("oops", f"got {what!r}")

class Leave(Abrupt):
    pass

class LeaveFar(Leave):
    pass

def choose(x, y=1, *rest, flip=False):
    return y if flip else x

def twice(x):
    yield x
    yield x

@rule
def generated(e: Two, ρ, σ):
    a, σ = yield value_of(e.left, ρ, σ)
    b, σ = yield value_of(e.right, ρ, σ)
    c, xs = 0, [a]
"""
EXPRESSIONS = """
all(x < y for x, y in itertools.pairwise(map(integer, (@, @, @)))) ; sum(abs(x) for x in (@, @))
integer(@) ; boolean(@) ; number(@) ; (@ + @) ; (@ - @) ; (@ * 2) ; (@ // 2) ; (@ % 3) ; (7 // @) ; (-@)
abs(@) ; (@ & 1) ; (@ if ? else @) ; (? and @) ; (@ or @) ; (c := @) ; (?) ; min(@, @) ; max([@, @], key=abs)
sum([@, @]) ; len(xs) ; xs[-1] ; (@, @)[1] ; (@, @)[?] ; choose(@, y=@, flip=?) ; (lambda x, y=@: y)(@)
TABLE[@](@, @) ; TABLE.get(@, min)(1, 2) ; Pair(@).swapped().y ; Pair(@, @).both[0]
sum(1 for x in (@, @) if x) ; [x for x in twice(@)][1] ; f"{@}" ; str(@)
functools.reduce(operator.add, [@, @], 1) ; divmod(@, 2)[1] ; next((x for x in xs if x), 5)
len("%s!" % (@,)) ; int(@) ; [n for n, x in enumerate(zip(xs, [@, 1]), 1)][0] ; σ.read(reference(@))
σ.read(@) ; ρ.bind("k", @).lookup("k") ; ρ.lookup("z") ; getattr(@, "param", 3) ; (@).param
seq([@, @]).rest.first ; type(@).__name__ ; sorted([integer(@), 1])[0] ; sum(range(@)) ; Loc(1)
Fraction(integer(@), 2) ; "{} {x}".format(@, x=@) ; list(reversed(xs))[0] ; xs.count(@) ; math.floor(@)
len(@)
"""
TESTS = """
@ == @ ; @ != 1 ; @ < @ ; 0 <= @ < 3 ; 2 > @ ; @ is None ; @ is not True ; type(@) is int
type(@) in (bool, str) ; not (?) ; isinstance(@, int) ; isinstance(@, Loc | str) ; integer.holds(@)
same(@, @) ; @ in (0, "a") ; @ not in xs ; (@, 1) == (@, 1) ; all(x for x in (@, @)) ; any([?, ?]) ; bool(@)
(? or ?) ; type(@) == type(@) ; hasattr(@, "env") ; @ in {1, 2} ; @ == Loc(0)
"""
STATEMENTS = """
xs.extend(x for x in (@, @) if x not in xs)
c = @ ; a, b = b, @ ; c += @ ; xs.append(@) ; xs = xs + [@] ; xs[0] = @ ; c, *xs = [@, @, @] ; xs += (@,)
assert ? ; σ = σ.write(reference(@), @) ; c, σ = σ.allocate(@) ; c, σ = yield value_of(e.left, ρ, σ)
if ?:|>$|else:|>$ ; if ?:|>return @, σ ; if ?:|>raise Oops(@)
if ?:|>raise ProgramError("bad", "%s and %r" % (a, b)) ; for c in (@, @):|>if ?:|>>break|>$|else:|>$
for c in range(integer(@)):|>if ?:|>>continue|>$ ; while ?:|>$|>break ; try:|>$|except ProgramError:|>$
try:|>c = @|except (TypeError, ZeroDivisionError):|>c = 9|else:|>$
try:|>c = @|except AttributeError:|>$|finally:|>$
try:|>c = @|except Exception as error:|>raise Oops(a) from error
σ = σ.emit(@) ; σ = σ.assign("k", @) ; c = σ.get("k", @) ; if ?:|>raise Leave(@, σ)
try:|>c, σ = yield value_of(e.left, ρ, σ)|>$|except Leave as left:|>c, σ = left.value, left.store
try:|>c, σ = yield value_of(e.right, ρ, σ)|except ProgramError as error:|>if ?:|>>raise|>c = error.kind
try:|>c, σ = yield value_of(e.left, ρ, σ)|except LeaveFar:|>$|except Abrupt as left:|>raise left.at(σ.emit(@))
try:|>c, σ = yield value_of(e.left, ρ, σ)|finally:|>$
match @:|>case True:|>>$|>case int(n) if n > 0:|>>c = n|>case Loc(index=0) ! "a":|>>$|>case _:|>>$
match @, @:|>case 0, c:|>>$|>case (None, _) ! (_, 1):|>>$ ; def inner():|>nonlocal c|>c = a|inner()
"""
ATOMS = ["a", "b", "a", "b", "a", "b", "c", "0", "1", "3", "True", "None", "'a'"]
SIMPLE = [0, 1, 2, -3, True, False, "a", ""]
VALUES = [
    *SIMPLE,
    *SIMPLE,
    *range(-2, 5),
    None,
    1.0,
    Fraction(1, 2),
    Loc(0),
    Loc(1),
    Loc(5),
    Procedure("p", Const(1), EMPTY_ENV),
]
_serial = count()


class Two(Term):
    left: Term
    right: Term


def choices(text):
    return [one.strip() for line in text.strip().splitlines() for one in line.split(" ; ")]


def filled(rng, template, depth):
    def one(mark):
        if mark == "@" and (depth <= 0 or rng.random() < 0.5):
            return f"({rng.choice(ATOMS)})"
        return filled(rng, rng.choice(choices(EXPRESSIONS if mark == "@" else TESTS)), depth - 1)

    return "".join(one(mark) if mark in "@?" else mark for mark in template)


def statement(rng, indent, depth):
    lines = []
    for line in rng.choice([one for one in choices(STATEMENTS) if depth or "$" not in one]).split("|"):
        own, text = indent + len(line) - len(line.lstrip(">")), line.lstrip(">")
        lines += (
            statement(rng, own, depth - 1)
            if text == "$"
            else ["    " * own + filled(rng, text.replace(" ! ", " | "), 1)]
        )
    return lines


def generated(seed):
    rng = random.Random(seed)
    body = [line for _ in range(rng.randint(1, 2)) for line in statement(rng, 1, 1)]
    result = filled(rng, rng.choice(choices(EXPRESSIONS)), 1)
    source = HEAD + "\n".join([*body, f"    return seq([{result}, a, b, c, *xs]), σ\n"])
    file, scope = f"<generated {next(_serial)}>", {"Two": Two, "__name__": __name__}
    try:
        compiled = compile(source, file, "exec")
    except SyntaxError:  # an assignment expression where Python takes none
        return generated(seed + 1_000_000)
    linecache.cache[file] = len(source), None, source.splitlines(keepends=True), file
    exec(compiled, scope)
    return scope["generated"], source[len(HEAD) :]


def case(rng, values):
    σ = new_store([rng.choice(values), 4])
    return (Two(Const(1), Const(2)), EMPTY_ENV, σ), [(rng.choice(values), σ) for _ in range(8)]


def with_exits(rng, made, question, answers):
    """Some of the later premises raise."""
    named, σ = made.function.__globals__, question[2].emit(0)
    exits = [named["Leave"](1, σ), named["LeaveFar"](2, σ), Abrupt(3, σ), ProgramError("some").at(σ)]
    return question, [*answers[:2], *(rng.choice([one, one, *exits]) for one in answers[2:])]


def departures(seeds):
    """How many runs were compared, and each rule that departed from its paths on one."""
    compared, found = 0, []
    for seed in seeds:
        (made, text), rng = generated(seed), random.Random(seed)
        for question, answers in (
            with_exits(rng, made, *case(rng, VALUES)) for _ in range(0 if refusal(made) else 30)
        ):
            traced = trace(made)
            try:
                said = conduct(lambda *inputs, t=traced: walked(t, inputs_of(t, *inputs)), question, answers)
            except Uncovered:
                continue
            compared += 1
            if not alike(said, done := conduct(made.function, question, answers)):
                found.append(f"seed {seed}, on {answers}: {said[-1]}, not {done[-1]}\n{text}")
                break
    return compared, found


@pytest.mark.filterwarnings("ignore::SyntaxWarning", "ignore::DeprecationWarning")
def test_the_paths_of_a_random_rule_do_what_it_does():
    compared, found = departures(range(200))
    assert not found, found[0]
    assert compared > 0.85 * 200 * 30


@pytest.mark.filterwarnings("ignore::SyntaxWarning", "ignore::DeprecationWarning")
def test_a_wrong_interpreter_is_caught(monkeypatch):
    monkeypatch.setitem(expressions.SIGNS, ast.Add, "-")
    assert departures(range(60))[1]


def is_allowed(made, question, answers):
    """Does the formula allow the outcome of the real function, on the inputs that it was given?"""
    *asked, end = conduct(made.function, question, answers)
    z, traced, reify = Encoder(), trace(made), Recorder(Mode()).reify
    outcome, asks = ending(z, traced, Observed.EVERYTHING), traced.premises()
    stores = [z.store(σ) for σ in (traced.inputs[2], *(Expr("after", ask) for ask in asks))]
    held = [z.value(reify(question[2].read(Loc(n)))) for n in range(2)]
    given = [z.first == 0, z.value(traced.inputs[1]) == z.value(reify(EMPTY_ENV))]
    given += [z3.And(σ.next == 2, σ.cells[0] == held[0], σ.cells[1] == held[1]) for σ in stores]
    given += [z.status(ask) == 0 for ask in asks]
    given += [
        z.value(Expr("result", ask)) == z.value(reify(v))
        for ask, (v, _) in zip(asks[:2], answers, strict=False)
    ]
    if len(asked) > 2:
        return True
    if isinstance(end, str):
        real = outcome.status != 0
    elif len(end) == 3:
        real = z3.And(outcome.status < 0, outcome.value == z.value(reify(end[1])))
    elif isinstance(end[0], str):
        real = outcome.status == code(end[0])
    else:
        real = z3.And(outcome.concludes(), outcome.value == z.value(reify(end[0])))
    if not isinstance(end, str):
        real = z3.And(real, outcome.store.next == len(end[-1][0]))
    return satisfiable([*given, z3.Or(outcome.cut, real), *z.facts]) == "sat"


@pytest.mark.filterwarnings("ignore::SyntaxWarning", "ignore::DeprecationWarning")
@pytest.mark.parametrize("seeds", [range(30), range(30, 60)])
def test_the_formula_of_a_random_rule_allows_what_it_does(seeds):
    tried = 0
    for seed in seeds:
        (made, text), rng = generated(seed), random.Random(seed)
        for _ in range(0 if refusal(made) or len(trace(made).paths) > 12 else 2):
            question, answers = case(rng, VALUES)
            assert is_allowed(made, question, answers), f"seed {seed}, on {[v for v, _ in answers]}\n{text}"
            tried += 1
    assert tried > len(seeds)
