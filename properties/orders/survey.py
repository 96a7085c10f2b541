"""What the traces of a whole language say about its use of the store."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

from judgments.language import Language
from judgments.tracing.audit import attributes_used
from judgments.tracing.paths import STORE_UPDATES, Concluded, Expr, Path, Untraceable
from judgments.tracing.tracer import trace
from judgments.values import Loc

STORE_USES = ("read", "fresh", *STORE_UPDATES)


@dataclass(frozen=True)
class Survey:
    """If a language `sees_addresses`, a program could notice locations being renamed or garbage dropped."""

    has_effects: bool
    sees_addresses: bool


_SURVEYS: WeakKeyDictionary[Language, Survey] = WeakKeyDictionary()


def survey(language: Language) -> Survey:
    if language not in _SURVEYS:
        try:
            paths = [path for rule in language.rules for path in trace(rule).paths]
        except Untraceable:
            return Survey(has_effects=True, sees_addresses=True)
        effects = any(path.did(*STORE_UPDATES) for path in paths)
        _SURVEYS[language] = Survey(effects, effects and any(map(_sees_addresses, paths)))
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


def _sees_addresses(path: Path) -> bool:
    if not is_threaded(path) or path.did("fresh", "release"):
        return True
    return any(_uses_address(part) for expr in path.expressions() for part in expr.walk())


def _uses_address(expr: Expr) -> bool:
    if expr.op == "plus":  # stepping from a `Block`'s start stays among the cells that it owns
        origin = expr.args[0]
        return not (origin.op == "fresh" or (origin.op == "field" and origin.args[1] == "start"))
    if expr.op == "call":
        return "index" in attributes_used(expr.args[0].function)
    if expr.op == "new":
        return issubclass(expr.args[0], Loc)
    return expr.op == "field" and expr.args[1] == "index"
