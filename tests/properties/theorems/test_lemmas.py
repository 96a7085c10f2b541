"""What the proofs assume of a language is itself proved of its rules, and lost with them."""

from dataclasses import replace

import pytest

from rhosigma.judgments.judgment import value_of, values_of
from rhosigma.judgments.nodes import Cons
from rhosigma.properties.theorems.catalogue import theorem_named
from rhosigma.properties.theorems.proving.equations import prove_sides
from rhosigma.semantics.catalogue import builtin
from rhosigma.semantics.common.copying import copy_fields


def copy_shares_the_cell(labels, fields, σ0):
    copies, σ1 = yield copy_fields(labels.rest, fields, σ0)
    return copies.bind(labels.first, fields.lookup(labels.first)), σ1


def copy_forgets_the_value(labels, fields, σ0):
    l, σ1 = σ0.allocate(0)
    copies, σ2 = yield copy_fields(labels.rest, fields, σ1)
    return copies.bind(labels.first, l), σ2


def copy_never_ends(labels, fields, σ):
    return copy_fields(labels, fields, σ)


def operands_doubles_a_value(es, ρ, σ0):
    v, σ1 = yield value_of(es.first, ρ, σ0)
    vs, σ2 = yield values_of(es.rest, ρ, σ1)
    return Cons(v, Cons(v, vs)), σ2


@pytest.mark.parametrize(
    ("language", "rule", "function", "theorem"),
    [
        ("curly-mut", "copy-field", copy_shares_the_cell, "set-keeps-old-record"),
        ("curly-mut", "copy-field", copy_forgets_the_value, "set-keeps-other-fields"),
        ("curly-mut", "copy-field", copy_never_ends, "get-after-set"),
        ("records", "operands", operands_doubles_a_value, "with-is-a-let"),
    ],
)
def test_a_broken_list_rule_loses_the_proof(language, rule, function, theorem):
    broken = builtin(language).with_rules(replace(builtin(language).rule(rule), function=function))
    assert prove_sides(theorem_named(broken, theorem)._sides(broken)).status == "differs"
