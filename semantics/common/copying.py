"""Copying named cells, such as the fields of a mutable record, one at a time."""

from rhosigma.judgments.environment import EMPTY_ENV, Env
from rhosigma.judgments.judgment import Conclusion, Derivation, Judgment
from rhosigma.judgments.nodes import Cons, Empty
from rhosigma.judgments.rules import rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.terms import Label

copy_fields = Judgment("copy-fields")
"""A list of labels, and a table of their locations; it gives a table of new locations with the same contents."""


@rule(of=copy_fields)
def copy_no_fields(labels: Empty, fields: Env, σ: Store) -> Conclusion:
    """No fields need no locations."""
    return EMPTY_ENV, σ


@rule(of=copy_fields)
def copy_field(labels: Cons[Label], fields: Env, σ0: Store) -> Derivation:
    """The first field's value goes to a new location, and then the rest are copied."""
    l, σ1 = σ0.allocate(σ0.read(fields.lookup(labels.first)))
    copies, σ2 = yield copy_fields(labels.rest, fields, σ1)
    return copies.bind(labels.first, l), σ2
