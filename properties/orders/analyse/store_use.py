"""What the traces of a whole language say about its use of the store."""

from dataclasses import dataclass, replace

from rhosigma.judgments.language import Language
from rhosigma.judgments.tracing.paths import STORE_UPDATES, Path
from rhosigma.judgments.tracing.tracer import refusal, trace
from rhosigma.properties.addresses import computes_address, notices_allocation
from rhosigma.properties.orders.analyse.caching import until_a_rule_changes


@dataclass(frozen=True)
class StoreUse:
    """If a language `computes_addresses`, a value may reach cells that it does not name. If it `sees_addresses`, for
    that or another reason, a program could notice locations being renamed or garbage being dropped.
    """

    has_effects: bool
    computes_addresses: bool
    sees_addresses: bool
    writes: bool


def all_paths(language: Language) -> list[Path] | None:
    """Paths that show all that the rules can do, in any round of a loop; or None if there are none such."""
    paths: list[Path] = []
    for rule in language.rules:
        whole = None if refusal(rule) else trace(rule) if trace(rule).complete else trace(rule).summary
        if whole is None:
            return None
        paths += whole.paths
    return paths


@until_a_rule_changes
def store_use(language: Language) -> StoreUse:
    if (paths := all_paths(language)) is None:
        return StoreUse(has_effects=True, computes_addresses=True, sees_addresses=True, writes=True)
    effects = any(path.did(*STORE_UPDATES) for path in paths)
    computes = any(map(computes_address, paths))
    notices = effects and any(notices_allocation(path) or _works_out_address(path) for path in paths)
    return StoreUse(
        effects, computes, computes or notices, any(path.did("write", "release") for path in paths)
    )


def _works_out_address(path: Path) -> bool:
    """What a rule works out and does not use may still crash, or go into an error's message."""
    return computes_address(replace(path, events=tuple(path.steps())))
