"""What a function mentions, itself or through what it calls. This is quick, and needs no source."""

import dis
from contextlib import suppress
from functools import lru_cache, partial
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

from rhosigma.judgments.judgment import Judgment
from rhosigma.judgments.nodes import Node

_LARGEST_TABLE = 200


class Mentions(NamedTuple):
    judgments: frozenset[Judgment]
    names: frozenset[str]
    classes: frozenset[type]


def mentions(function: Any) -> Mentions:
    reached, seen, names = [function], {id(function)}, set[str]()
    for item in reached:
        for one in _inside(item, names):
            if id(one) not in seen:
                seen.add(id(one))
                reached.append(one)
    judgments = frozenset(one for one in reached if isinstance(one, Judgment))
    return Mentions(judgments, frozenset(names), frozenset(one for one in reached if isinstance(one, type)))


def _inside(item: Any, names: set[str]) -> list[Any]:
    if isinstance(item, FunctionType):
        return _named_by(item, names)
    if isinstance(item, type):
        return (
            []
            if item.__module__.startswith("rhosigma.judgments.")
            else [*vars(item).values(), *item.__bases__]
        )
    if type(item) in (tuple, list, dict) and len(item) <= _LARGEST_TABLE:
        return list(item.values() if type(item) is dict else item)
    if isinstance(item, Node):
        return [type(item), *vars(item).values()]
    if type(item).__name__ == "_lru_cache_wrapper":
        return [item.__wrapped__]
    if isinstance(item, partial):
        return [item.func, item.args, item.keywords]
    return [item.function] if _is_rule(item) else []


def _is_rule(item: Any) -> bool:
    return type(item).__module__ == "rhosigma.judgments.rules"


def _named_by(function: FunctionType, names: set[str]) -> list[Any]:
    """What a function's names stand for: in its own module, in the modules that it names, and around it."""
    codes = [function.__code__]
    for code in codes:
        codes += [inner for inner in code.co_consts if isinstance(inner, CodeType)]
    own = {name for code in codes for name in code.co_names}
    names |= own
    found = [function.__globals__.get(name) for name in own]
    if any(map(_is_rule, found)):  # a field may have the name of a rule
        loaded = {name for code in codes for name in _globals_of(code)}
        found = [function.__globals__.get(name) for name in own & loaded]
    found += [vars(one).get(name) for one in found if isinstance(one, ModuleType) for name in own]
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # it is not assigned yet
            found.append(cell.cell_contents)
    return [*found, *(function.__defaults__ or ())]


@lru_cache(maxsize=1024)
def _globals_of(code: CodeType) -> list[str]:
    return [step.argval for step in dis.get_instructions(code) if step.opname == "LOAD_GLOBAL"]
