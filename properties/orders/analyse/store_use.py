"""What the traces of a whole language say about its use of the store."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

from rhosigma.judgments.language import Language
from rhosigma.judgments.tracing.paths import STORE_UPDATES, Untraceable
from rhosigma.judgments.tracing.tracer import trace
from rhosigma.properties.addresses import computes_address, notices_allocation


@dataclass(frozen=True)
class StoreUse:
    """If a language `computes_addresses`, a value may reach cells that it does not name. If it `sees_addresses`, for
    that or another reason, a program could notice locations being renamed or garbage being dropped.
    """

    has_effects: bool
    computes_addresses: bool
    sees_addresses: bool


_STORE_USES: WeakKeyDictionary[Language, StoreUse] = WeakKeyDictionary()


def store_use(language: Language) -> StoreUse:
    if language not in _STORE_USES:
        try:
            paths = [path for rule in language.rules for path in trace(rule).paths]
        except Untraceable:
            return StoreUse(has_effects=True, computes_addresses=True, sees_addresses=True)
        effects = any(path.did(*STORE_UPDATES) for path in paths)
        computes = any(map(computes_address, paths))
        notices = effects and any(map(notices_allocation, paths))
        _STORE_USES[language] = StoreUse(effects, computes, computes or notices)
    return _STORE_USES[language]
