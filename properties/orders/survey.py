"""What the traces of a whole language say about its use of the store."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

from judgments.language import Language
from judgments.nodes import fields
from judgments.terms import Term
from judgments.tracing.audit import attributes_used, makes_text
from judgments.tracing.paths import STORE_UPDATES, Concluded, Expr, Path, Untraceable
from judgments.tracing.tracer import trace
from judgments.values import Block, Loc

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
        computes = any(_uses_address(part) for path in paths for x in path.expressions() for part in x.walk())
        irregular = any(not is_threaded(path) or path.did("fresh", "release") for path in paths)
        prints = any(makes_text(step.expr.args[0].function) for path in paths for step in path.did("call"))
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


def _uses_address(expr: Expr) -> bool:
    if expr.op == "plus":  # stepping from a `Block`'s start stays among the cells that it owns
        origin = expr.args[0]
        return not (origin.op == "fresh" or (origin.op == "field" and origin.args[1] == "start"))
    if expr.op == "call":
        return "index" in attributes_used(expr.args[0].function)
    if expr.op == "new":
        made = expr.args[0]
        return issubclass(made, Loc) or ("start" in fields(made) and not issubclass(made, Block | Term))
    return expr.op == "field" and expr.args[1] == "index"
