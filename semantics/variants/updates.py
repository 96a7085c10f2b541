"""The misconception that a functional update changes the old record, in a language whose records have no cells.

For a change to be seen, the whole record has to move into a location.
"""

from typing import Any

from rhosigma.judgments.environment import Env
from rhosigma.judgments.judgment import Derivation, value_of
from rhosigma.judgments.kinds import Kind
from rhosigma.judgments.language import Language, Variant
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.values import Expressed, Loc, Value
from rhosigma.semantics.common.records import Get, NewRecord, Record, check_field, field, new_record, record
from rhosigma.semantics.variants.making import instead_of, misconception, true_rule


class SharedRecord(Value):
    noun = "record"
    at: Loc


shared = Kind(SharedRecord, error="not-a-record")


def contents(v: Expressed, σ: Store) -> Record:
    return record(σ.read(shared(v).at))


def allocate_record(e: NewRecord, ρ: Env, σ0: Store) -> Derivation:
    """The record gets a location, so that an update can change it."""
    r, σ1 = yield from new_record(e, ρ, σ0)
    l, σ2 = σ1.allocate(r)
    return SharedRecord(l), σ2


def read_field(e: Get, ρ: Env, σ0: Store) -> Derivation:
    """The field is found in what the record's location holds now."""
    v, σ1 = yield value_of(e.record, ρ, σ0)
    return field(contents(v, σ1), e.label), σ1


def functional_update_mutates(*rules: Rule) -> Variant:
    return misconception("functional-update-mutates", "a functional update changes the old record", *rules)


def shared_records(language: Language, true: Rule, *others: Rule, adds_fields: bool) -> Variant:
    """`true` is the language's functional update, and `others` are the rest of its rules that open a record."""

    def update(e: Any, ρ: Env, σ0: Store) -> Derivation:
        """The update changes the old record, and gives it back."""
        v1, σ1 = yield value_of(e.record, ρ, σ0)
        l = shared(v1).at
        v2, σ2 = yield value_of(e.value, ρ, σ1)
        r = contents(v1, σ2)
        if not adds_fields:
            check_field(r, e.label)
        return v1, σ2.write(l, Record(r.fields.bind(e.label, v2)))

    return functional_update_mutates(
        instead_of(true, update),
        instead_of(true_rule(language, NewRecord), allocate_record),
        instead_of(true_rule(language, Get), read_field),
        *others,
    )
