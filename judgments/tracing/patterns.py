"""The patterns of `match`."""

import ast
from typing import Any

from rhosigma.judgments.tracing.expressions import Expressions, finished
from rhosigma.judgments.tracing.iteration import drained, nth
from rhosigma.judgments.tracing.members import attribute, has_attribute
from rhosigma.judgments.tracing.objects import Symbol
from rhosigma.judgments.tracing.operations import equal, identical, is_instance, items_of, length, truth

_MATCH_THEMSELVES = (bool, float, int, str, tuple, list)


def matches(scope: Expressions, pattern: ast.pattern, value: Any, bound: dict[str, Any]) -> bool:
    """Does `value` fit? The names that the pattern captures go into `bound`."""
    r = scope.r

    def all_match(patterns: Any, values: Any) -> bool:
        return all(matches(scope, one, item, bound) for one, item in zip(patterns, values, strict=True))

    match pattern:
        case ast.MatchValue(constant):
            return truth(r, equal(r, value, finished(scope.value(constant))))
        case ast.MatchSingleton(constant):
            return truth(r, identical(r, value, constant))
        case ast.MatchOr(choices):
            return any(matches(scope, choice, value, bound) for choice in choices)
        case ast.MatchAs(name=name) | ast.MatchStar(name=name):
            inner = getattr(pattern, "pattern", None)
            bound |= {name: value} if name else {}
            return inner is None or matches(scope, inner, value, bound)
        case ast.MatchSequence(patterns):
            items = _sequence(scope, patterns, value)
            return items is not None and all_match(patterns, items)
        case ast.MatchClass(named, patterns, names, keyword_patterns):
            kind = finished(scope.value(named))
            if not isinstance(kind, type):
                raise r.fail(TypeError("a class pattern needs a class"))
            if not is_instance(r, value, kind):
                return False
            itself = kind in _MATCH_THEMSELVES and len(patterns) == 1
            wanted = [*(() if itself else getattr(kind, "__match_args__", ())[: len(patterns)]), *names]
            if len(set(wanted)) + itself != len(patterns) + len(names):
                raise r.fail(TypeError(f"{kind.__name__}() is given too many patterns, or two for one field"))
            listed = (*getattr(kind, "_fields", ()), *getattr(kind, "__dataclass_fields__", ()))
            if not all(
                name in listed or hasattr(kind, name) or has_attribute(r, value, name) for name in wanted
            ):
                return False
            held = [*([value] if itself else []), *(attribute(r, value, name) for name in wanted)]
            return all_match([*patterns, *keyword_patterns], held)
    raise r.refuse("this kind of pattern is not modelled")


def _sequence(scope: Expressions, patterns: list[ast.pattern], value: Any) -> list[Any] | None:
    """An item for each pattern. As in Python, a `Seq` or a string is no sequence here."""
    r, star = scope.r, next((n for n, one in enumerate(patterns) if isinstance(one, ast.MatchStar)), None)
    if type(value) is range or isinstance(items_of(value), Symbol):
        raise r.refuse("this use of a sequence pattern is not modelled")
    if not is_instance(r, value, (tuple, list)):
        return None
    if isinstance(value, Symbol) and star is None:
        fits = truth(r, equal(r, length(r, value), len(patterns)))
        return [nth(r, value, n) for n in range(len(patterns))] if fits else None
    items = drained(r, value)
    if star is None:
        return items if len(items) == len(patterns) else None
    stop = len(items) - (len(patterns) - star - 1)
    return [*items[:star], r.local(items[star:stop]), *items[stop:]] if stop >= star else None
