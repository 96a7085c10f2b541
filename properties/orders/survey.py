"""What the traces of a whole language say about its use of the store."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

from judgments.language import Language
from judgments.tracing.paths import STORE_UPDATES, Concluded, Expr, Path, Untraceable
from judgments.tracing.tracer import trace
from properties.addresses import computes_address, prints_address

STORE_USES = ("read", "fresh", *STORE_UPDATES)


@dataclass(frozen=True)
class Survey:
    """If a language `computes_addresses`, a value may reach cells that it does not name. If it `sees_addresses`, for
    that or another reason, a program could notice locations being renamed or garbage being dropped.
    """

    has_effects: bool
    computes_addresses: bool
    sees_addresses: bool


_SURVEYS: WeakKeyDictionary[Language, Survey] = WeakKeyDictionary()


def survey(language: Language) -> Survey:
    if language not in _SURVEYS:
        try:
            paths = [path for rule in language.rules for path in trace(rule).paths]
        except Untraceable:
            return Survey(has_effects=True, computes_addresses=True, sees_addresses=True)
        effects = any(path.did(*STORE_UPDATES) for path in paths)
        computes = any(map(computes_address, paths))
        irregular = any(not is_threaded(path) or path.did("fresh", "release") for path in paths)
        prints = any(map(prints_address, paths))
        _SURVEYS[language] = Survey(effects, computes, computes or (effects and (irregular or prints)))
    return _SURVEYS[language]


def is_threaded(path: Path) -> bool:
    """Is every use of a store on this path a use of the latest one?"""
    latest = Expr("store", "σ")
    for step in path.did("ask", *STORE_USES):
        expr = step.expr
        if expr.args[3 if expr.op == "ask" else 0] != latest:
            return False
        latest = Expr("after", expr) if expr.op == "ask" else expr if expr.op in STORE_UPDATES else latest
    return not isinstance(path.end, Concluded) or path.end.store == latest
