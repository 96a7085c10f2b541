import pytest

from rhosigma import Block, Kind, Loc, integer, language, reference, rule, value_of
from rhosigma.judgments.store import Store
from rhosigma.languages.eref import DeRef, Let, NewRef, eref
from rhosigma.properties.claims.store_results import store_results
from rhosigma.properties.proof.store_laws import LAWS, prove_law
from rhosigma.semantics.catalogue import IDS


@pytest.mark.sampled
@pytest.mark.parametrize("name", IDS)
def test_the_laws_and_invariants_are_proved(name):
    assert [result.verdict for result in store_results(language(name))] == ["proved"] * 5


class Forgetful(Store):
    def write(self, l, value):
        return self


class Smearing(Store):
    def write(self, l, value):
        return Store.write(self, Loc(self._first), value).write(l, value)


class Reusing(Store):
    def allocate(self, value):
        return Loc(self._next - 1), Store.allocate(self, value)[1]


@pytest.mark.parametrize(
    ("kind", "broken"),
    [
        (Forgetful, "read-after-write"),
        (Smearing, "other-locations-untouched"),
        (Reusing, "allocation-is-fresh"),
    ],
)
def test_a_wrong_store_breaks_its_law(kind, broken):
    assert [law.name for law in LAWS if not prove_law(law, kind).holds] == [broken]


@rule
def freeing(e: DeRef, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    return σ1.read(reference(v)), σ1.release(v)


@rule
def stack_frame(e: Let, ρ, σ0):
    v, σ1 = yield value_of(e.bound, ρ, σ0)
    l, σ2 = σ1.allocate(v)
    result, σ3 = yield value_of(e.body, ρ.bind(e.name, v), σ2)
    return result, σ3.release(l)


@rule
def forgetting(e: NewRef, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    return σ1.allocate(v)[0], σ1


@rule
def stale_let(e: Let, ρ, σ0):
    v, _ = yield value_of(e.bound, ρ, σ0)
    return value_of(e.body, ρ.bind(e.name, v), σ0)


@rule
def off_by_one(e: NewRef, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    l, σ2 = σ1.allocate(v)
    return l.plus(1), σ2


@rule
def forging(e: DeRef, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    return σ1.read(v if isinstance(v, Loc) else Loc(integer(v))), σ1


@pytest.mark.sampled
@pytest.mark.parametrize(
    ("wrong", "claim"),
    [
        (freeing, "store-grows"),
        (stack_frame, "store-grows"),
        (freeing, "no-dangling-location"),
        (forgetting, "no-dangling-location"),
        (stale_let, "no-dangling-location"),
        (off_by_one, "no-dangling-location"),
        (forging, "no-dangling-location"),
    ],
)
def test_a_wrong_rule_breaks_an_invariant(wrong, claim):
    (result,) = (one for one in store_results(eref.with_rules(wrong)) if one.property == claim)
    assert (result.verdict, result.rule) == ("refuted", wrong.name)
    assert result.witness.size <= 12


class Row(Block):
    length: int


row = Kind(Row, error="not-an-array")


@pytest.mark.sampled
@pytest.mark.parametrize(("cells", "offset", "proved"), [(2, 1, True), (2, 2, False), (1, 1, False)])
def test_a_block_is_proved_only_within_its_bounds(cells, offset, proved):
    @rule
    def newref(e: NewRef, ρ, σ0):
        v, σ1 = yield value_of(e.operand, ρ, σ0)
        start, σ2 = σ1.allocate_fill(cells, v)
        return Row(start, 2), σ2

    @rule
    def deref(e: DeRef, ρ, σ0):
        v, σ1 = yield value_of(e.operand, ρ, σ0)
        return (σ1.read(v.start.plus(offset)) if row(v).length == 2 else 0), σ1

    assert (store_results(eref.with_rules(newref, deref))[-1].verdict == "proved") == proved
