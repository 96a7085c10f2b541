"""The misconception that a write needs no store but the one in which it began."""

from rhosigma.judgments.environment import Env
from rhosigma.judgments.judgment import Derivation, value_of
from rhosigma.judgments.kinds import reference
from rhosigma.judgments.language import Variant
from rhosigma.judgments.rules import Rule, rule
from rhosigma.judgments.store import Store
from rhosigma.semantics.eref import SetRef
from rhosigma.semantics.variants.making import misconception


@rule
def setref(e: SetRef, ρ: Env, σ0: Store) -> Derivation:
    """Both operands run in the first store, and the write is made to that one too."""
    v1, _ = yield value_of(e.target, ρ, σ0)
    l = reference(v1)
    v2, _ = yield value_of(e.value, ρ, σ0)
    return 23, σ0.write(l, v2)


@rule
def setbox(e: SetRef, ρ: Env, σ0: Store) -> Derivation:
    """Both operands run in the first store, and the write is made to that one too."""
    v1, _ = yield value_of(e.target, ρ, σ0)
    v2, _ = yield value_of(e.value, ρ, σ0)
    return v2, σ0.write(reference(v1), v2)


def write_to_stale_store(wrong: Rule) -> Variant:
    summary = "a write is made to the store in which it began, and both its operands run in that"
    return misconception("write-to-stale-store", summary, wrong)
