"""What the traces of a whole language say about its use of the store."""

from dataclasses import dataclass, replace

from rhosigma.judgments.language import Language
from rhosigma.judgments.tracing.paths import CELL_UPDATES, STORE_UPDATES, Path
from rhosigma.judgments.tracing.tracer import refusal, trace
from rhosigma.properties.addresses import computes_address, hides_address, notices_allocation, shows_addresses
from rhosigma.properties.orders.analyse.caching import until_a_rule_changes
from rhosigma.properties.proof.observed import handled


@dataclass(frozen=True)
class StoreUse:
    """If a language `computes_addresses`, a value may reach cells that it does not name. If it `sees_addresses`, for
    that or another reason, a program could notice locations being renamed or garbage being dropped.
    If it `gets`, a rule may read a variable of σ. Some handler may be given the store of an exit that is `caught`.
    """

    has_effects: bool
    computes_addresses: bool
    sees_addresses: bool
    writes: bool
    prints: bool
    gets: bool
    caught: tuple[type, ...]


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
    caught = tuple({kind for rule in language.rules for kind in handled(rule)})
    if (paths := all_paths(language)) is None:
        return StoreUse(
            has_effects=True,
            computes_addresses=True,
            sees_addresses=True,
            writes=True,
            prints=language.prints,
            gets=any("get" in rule.mentions.names for rule in language.rules),
            caught=caught,
        )

    def does(*operations: str) -> bool:
        return any(path.did(*operations) for path in paths)

    computes = any(map(computes_address, paths))
    notices = does(*CELL_UPDATES) and (
        shows_addresses(language)
        or any(notices_allocation(path) or hides_address(path) or _works_out_address(path) for path in paths)
    )
    return StoreUse(
        does(*STORE_UPDATES),
        computes,
        computes or notices,
        does("write", "release"),
        does("emit"),
        does("get"),
        caught,
    )


def _works_out_address(path: Path) -> bool:
    """What a rule works out and does not use may still crash, or go into an error's message."""
    return computes_address(replace(path, events=tuple(path.steps())))
