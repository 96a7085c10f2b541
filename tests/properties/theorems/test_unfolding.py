"""An unfolding is shared between languages and between checks, but only while it is true."""

from dataclasses import dataclass

from rhosigma import Equation, Term, integer, language, rule, value_of
from rhosigma.properties.theorems.proving.equations import prove_sides


class Size(Term):
    pass


class Small(Size):
    limit = 10


class Large(Size):
    limit = 10


@dataclass
class Clamp(Term):
    size: Size
    operand: Term


@rule(runs="operand")
def clamp(e: Clamp, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    return (0 if integer(v) > e.size.limit else v), σ1


@rule(name="clamp", runs="operand")
def clamp_only_small(e: Clamp, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    return (0 if isinstance(e.size, Small) else v), σ1


@rule
def small(e: Small, ρ, σ):
    return 0, σ


@rule
def large(e: Large, ρ, σ):
    return 0, σ


SYNTAX = {Clamp: "clamp(<size>, <operand>)", Small: "small", Large: "large"}
CLAMPING = language("eref").extend("clamping", rules=[clamp, small, large], syntax=SYNTAX)
ALIKE = Equation("alike", "Both clamp alike.", "clamp(small, E)", "clamp(large, E)")


def status(one):
    return prove_sides(ALIKE._sides(one)).status


def test_a_language_with_another_rule_unfolds_anew():
    assert [status(CLAMPING), status(CLAMPING.with_rules(clamp_only_small))] == ["proved", "differs"]


def test_so_does_one_whose_constant_has_changed(monkeypatch):
    assert status(CLAMPING) == "proved"
    monkeypatch.setattr(Large, "limit", 20)
    assert status(CLAMPING) == "differs"


def test_a_form_may_be_a_dataclass():
    assert ALIKE.check(CLAMPING).verdict == "proved"
    assert len({CLAMPING.parse("clamp(small, 1)"), CLAMPING.parse("clamp(small, 1)")}) == 1
