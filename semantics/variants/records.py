"""The variants of `records`."""

from rhosigma.judgments.environment import Env
from rhosigma.judgments.judgment import Derivation, value_of
from rhosigma.judgments.language import Language, Variant
from rhosigma.judgments.rules import rule
from rhosigma.judgments.store import Store
from rhosigma.semantics.common.records import record
from rhosigma.semantics.records import With, apply_closure, extend, function
from rhosigma.semantics.variants import flat
from rhosigma.semantics.variants.scope import dynamic_scope
from rhosigma.semantics.variants.timing import IF_RUNS_BOTH_BRANCHES, lazy_operands
from rhosigma.semantics.variants.updates import contents, shared_records


@rule(name="with")
def flat_with(e: With, ρ: Env, σ0: Store) -> Derivation:
    """The record's fields go into the one environment, and stay there after the body."""
    v, σ1 = yield value_of(e.record, ρ, σ0)
    σ2 = yield from flat.published(record(v).fields, σ1)
    return value_of(e.body, ρ, σ2)


@rule(name="with")
def shared_with(e: With, ρ: Env, σ0: Store) -> Derivation:
    """The body runs with the fields that the record's location holds now."""
    v, σ1 = yield value_of(e.record, ρ, σ0)
    return value_of(e.body, ρ.merge(contents(v, σ1).fields), σ1)


def variants(language: Language) -> list[Variant]:
    return [
        dynamic_scope(language),
        flat.flat_environment(language, flat.binding(apply_closure, lambda f: f.params), flat_with),
        shared_records(language, extend, shared_with, adds_fields=True),
        *lazy_operands(language, function, effects=False),
        IF_RUNS_BOTH_BRANCHES,
    ]
