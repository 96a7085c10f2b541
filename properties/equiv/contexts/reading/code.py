"""Values that hold code: functions and thunks."""

from collections.abc import Iterator
from functools import cache
from typing import Any, NamedTuple

from rhosigma.judgments.environment import Env
from rhosigma.judgments.nodes import Seq, field_types, item_type
from rhosigma.judgments.terms import Name, is_term_type
from rhosigma.judgments.tracing.paths import Concluded, Exited, Expr, Looped, Path
from rhosigma.judgments.values import Value


class Code(NamedTuple):
    """The fields of a class of such values. A thunk has no `params`."""

    body: str
    env: str
    params: str | None


def code_of(kind: Any) -> Code | None:
    return _code_of(kind)


@cache
def _code_of(kind: Any) -> Code | None:
    if not issubclass(kind, Value):
        return None
    hints = field_types(kind)
    bodies = [name for name, hint in hints.items() if is_term_type(hint)]
    envs = [name for name, hint in hints.items() if hint is Env]
    params = [name for name, hint in hints.items() if holds_names(hint)]
    return Code(bodies[0], envs[0], params[0] if params else None) if bodies and envs else None


def holds_names(hint: Any) -> bool:
    return hint is Name or (item_type(hint) is not None and holds_names(item_type(hint)))


def names_in(held: Any) -> list[str]:
    return [name for one in held for name in names_in(one)] if isinstance(held, Seq) else [held]


def parameters(value: Any) -> list[str] | None:
    """Those of a function; None for a thunk."""
    code = code_of(type(value))
    return names_in(getattr(value, code.params)) if code and code.params else None


def uses(path: Path) -> Iterator[tuple[Expr, int]]:
    """Each expression on the path with the position of each of its parts. What the path ends with is in an `end`."""
    end = path.end
    ending = (
        end.values if isinstance(end, Looped) else (end.value,) if isinstance(end, Concluded | Exited) else ()
    )
    for expr in Expr("all", *path.expressions(), Expr("end", *ending)).walk():
        if expr.op != "all":
            yield from ((expr, at) for at, part in enumerate(expr.args) if isinstance(part, Expr))
