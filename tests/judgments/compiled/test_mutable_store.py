"""Every use of σ, in rules that thread it, and so get a mutable one; and rules that must not get one."""

import pytest

from rhosigma import Abrupt, Name, ProgramError, Seq, Term, integer, language, rule, value_of, values_of
from rhosigma.judgments.compiled.plans import plans_for
from rhosigma.judgments.limits import Limits
from rhosigma.semantics.letrec import IsZero
from tests.judgments.compiled.comparing import WAYS, agreed


# ruff: noqa: E701, E702
# fmt: off
class Both(Term):  left: Name; right: Name; value: Term
class Next(Term):  value: Term; then: Term
class Fill(Term):  count: Term; index: Term
class Row(Term):   items: Seq[Term]; index: Term
class Count(Term): name: Name; value: Term
class Shout(Term): value: Term; then: Term
# fmt: on


@rule
def both(e: Both, ρ, σ0):
    a, b = ρ.lookup(e.left), ρ.lookup(e.right)
    σ1 = σ0.write(a, 1).write(b, 2)
    first = σ1.read(a)
    v, σ2 = yield value_of(e.value, ρ, σ1)
    return integer(first) + integer(σ2.read(a)) + integer(v), σ2


@rule
def next_(e: Next, ρ, σ0):
    v, σ1 = yield value_of(e.value, ρ, σ0)
    l = σ1.fresh()
    w, σ2 = yield value_of(e.then, ρ, σ1.write(l, v))
    return (l.index, σ2.read(l), w)[integer(w) % 3], σ2


@rule
def fill(e: Fill, ρ, σ0):
    n, σ1 = yield value_of(e.count, ρ, σ0)
    l, σ2 = σ1.allocate_fill(n, 7)
    after, σ3 = σ2.allocate(n)
    i, σ4 = yield value_of(e.index, ρ, σ3)
    return integer(σ4.read(l.plus(i))) + after.index, σ4


@rule
def row(e: Row, ρ, σ0):
    vs, σ1 = yield values_of(e.items, ρ, σ0)
    ls, σ2 = σ1.allocate_each(vs)
    l, σ3 = σ2.allocate_row(ls)
    copy, σ4 = σ3.allocate_row(σ3.read(x) for x in (l, l))
    i, σ5 = yield value_of(e.index, ρ, σ4)
    return σ5.read(σ5.read(l.plus(i) if i else copy)), σ5


@rule
def count(e: Count, ρ, σ0):
    before = σ0.get(e.name, 0)
    v, σ1 = yield value_of(e.value, ρ, σ0.assign(e.name, before + 1))
    σ2 = σ1.assign(e.name, σ1.get(e.name) + integer(v))
    return σ2.get(e.name) - before if ρ.has(e.name) else before, σ2


@rule
def shout(e: Shout, ρ, σ0):
    v, σ1 = yield value_of(e.value, ρ, σ0)
    w, σ2 = yield value_of(e.then, ρ, σ1.emit(v))
    σ3 = σ2.emit(w)
    return integer(w), σ3


USES = language("iref").extend(
    "uses",
    rules=[both, next_, fill, row, count, shout],
    syntax={
        Both: "both(<left>, <right>, <value>)",
        Next: "next(<value>, <then>)",
        Fill: "fill(<count>, <index>)",
        Row: "row({<items>}*(,); <index>)",
        Count: "count(<name>, <value>)",
        Shout: "shout(<value>, <then>)",
    },
)
LOOP = "letrec g(j) = j f(k) = if zero?(k) then 0 else -({}, (f -(k, 1))) in (f 4)"


@pytest.mark.parametrize(
    ("step", "expected"),
    [
        ("both(x, v, set x = k)", "2"),
        ("both(x, x, (g k))", "2"),
        ("both(k, k, (g k))", "limit: depth"),
        ("next(k, (g k))", "-5"),
        ("fill(k, (g k))", "-12"),
        ("fill(-(k, 2), 0)", "error: bad-index"),
        ("fill(1, -(k, 50))", "error: dangling-location"),
        ("row(k, x, 3; (g 1))", "0"),
        (f"row({', '.join('k' * 20)}; (g 19))", "2"),
        ("count(x, count(y, (g k)))", "-8"),
        ("shout(k, (g if zero?(-(k, 1)) then g else k))", "error: not-a-number"),
    ],
    ids=lambda text: text[:24],
)
def test_each_use_of_a_mutable_store(step, expected):
    assert plans_for(USES).linear
    assert agreed(USES, LOOP.format(step), Limits(depth=100), WAYS) == expected


@pytest.mark.parametrize("memory", [30, 31, 40, 100])
def test_memory_runs_out_at_the_same_cell(memory):
    ending = agreed(USES, LOOP.format("fill(9, row(k, k; 0))"), Limits(memory=memory), ["whole", "late"])
    assert (ending == "error: out-of-memory") == (memory < 100)


class Left(Abrupt):
    pass


@rule
def reads_an_older_store(e: IsZero, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    return σ0.read(ρ.lookup("x")) == v, σ1


@rule
def drops_a_write(e: IsZero, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    σ1.write(ρ.lookup("x"), 0)
    return v == 0, σ1


@rule
def rolls_back(e: IsZero, ρ, σ0):
    v, _ = yield value_of(e.operand, ρ, σ0)
    return v == 0, σ0


@rule
def frees(e: IsZero, ρ, σ0):
    l, σ1 = σ0.allocate(0)
    v, σ2 = yield value_of(e.operand, ρ, σ1)
    return v == 0, σ2.release(l)


@rule
def raises_without_its_write(e: IsZero, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    try:
        σ1.write(ρ.lookup("x"), 0)
        raise Left(v, σ1)
    except Left as left:
        return v == 0, left.store


@rule
def catches_an_error(e: IsZero, ρ, σ0):
    try:
        v, σ1 = yield value_of(e.operand, ρ, σ0)
    except ProgramError as error:
        return False, error.store
    return v == 0, σ1


@pytest.mark.parametrize(
    "older",
    [reads_an_older_store, drops_a_write, rolls_back, frees, raises_without_its_write, catches_an_error],
)
def test_a_rule_that_goes_back_gets_real_stores(older):
    chosen = USES.with_rules(older)
    assert not plans_for(chosen).linear
    for operand in ("begin set x = k; k end", "shout(k, g)", "shout(k, fill(-1, 0))"):
        agreed(chosen, f"letrec g(j) = j in let k = 3 in if zero?({operand}) then 0 else x", ways=WAYS)


@rule
def undoes_when_full(e: IsZero, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    σ2 = σ1.write(ρ.lookup("x"), 0)
    try:
        return v == 0, σ2.allocate(v)[1]
    except ProgramError:
        return v == 0, σ1


def test_a_rule_that_goes_back_only_when_memory_is_full():
    chosen = USES.with_rules(undoes_when_full)
    assert agreed(chosen, "if zero?(1) then 1 else x", Limits(memory=0), ["whole"]) == "10"
    assert agreed(chosen, "if zero?(1) then 1 else x", ways=["whole"]) == "0" and plans_for(chosen).linear
