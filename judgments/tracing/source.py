"""A function's syntax tree, which must compile to the very code that runs; and what it takes from outside."""

import __future__

import ast
import builtins
import gc
import linecache
import os
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from types import CodeType, FunctionType, ModuleType
from typing import Any, ParamSpec, TypeAlias, TypeVar
from weakref import WeakSet

from rhosigma.judgments.tracing.paths import Place, Sourceless

P = ParamSpec("P")
T = TypeVar("T")
Definition: TypeAlias = ast.FunctionDef | ast.Lambda
_LIBRARY = os.path.dirname(ast.__file__)
_MOST_REACHED = 100_000
MISSING: Any = object()
COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)


def definition(function: FunctionType) -> Definition:
    code = function.__code__
    for refresh in (False, True):
        if refresh:
            linecache.checkcache(code.co_filename)
        if found := _definition(code, tuple(linecache.getlines(code.co_filename, function.__globals__))):
            return found
    place = Place(code.co_filename, code.co_firstlineno)
    raise Sourceless(f"the source of {function.__name__} is missing, or is not the code that runs", place)


@lru_cache(maxsize=4096)
def _definition(code: CodeType, lines: tuple[str, ...]) -> Definition | None:
    with suppress(SyntaxError, ValueError):
        tree = _parsed(lines)
        flags, line = code.co_flags & __future__.annotations.compiler_flag, code.co_firstlineno
        statement = next((one for one in tree.body if (one.end_lineno or 0) >= line), tree)
        # A file is compiled whole, and a notebook's cell one statement at a time.
        if any(code in _compiled(unit, flags) for unit in (tree, statement)):
            around = [x for x in tree.body if x is statement or x.lineno <= line <= (x.end_lineno or 0)]
            found = [node for one in around for node in ast.walk(one) if _defines(node, code)]
            return found[-1] if found else None  # type: ignore[return-value]
    return None


@lru_cache(maxsize=256)
def _parsed(lines: tuple[str, ...]) -> ast.Module:
    with warnings.catch_warnings(action="ignore"):
        return ast.parse("".join(lines))


@lru_cache(maxsize=256)
def _compiled(unit: ast.Module | ast.stmt, flags: int) -> list[CodeType]:
    module = unit if isinstance(unit, ast.Module) else ast.Module([unit], [])
    with warnings.catch_warnings(action="ignore"):
        return codes_in(compile(module, "", "exec", flags, dont_inherit=True))


def _defines(node: ast.AST, code: CodeType) -> bool:
    """Of the lambdas on a line, those around the code's own are said to define it too. They come first."""
    if isinstance(node, ast.FunctionDef):
        first = node.decorator_list[0].lineno if node.decorator_list else node.lineno
        return (node.name, first) == (code.co_name, code.co_firstlineno)
    if not isinstance(node, ast.Lambda) or (code.co_name, code.co_firstlineno) != ("<lambda>", node.lineno):
        return False
    start, end = (node.body.lineno, node.body.col_offset), (node.body.end_lineno, node.body.end_col_offset)
    spans: Any = ((a, c, b, d) for a, b, c, d in code.co_positions() if None not in (a, b, c, d) and d)
    return any(start <= span[:2] and span[2:] <= end for span in spans)


def codes_in(code: CodeType) -> list[CodeType]:
    codes = [code]
    for one in codes:
        codes += [inner for inner in one.co_consts if isinstance(inner, CodeType)]
    return codes


def own_nodes(*roots: ast.AST) -> Iterator[ast.AST]:
    """These nodes and those inside, but not the bodies of functions or the variables of comprehensions."""
    todo = list(roots)
    while todo:
        node = todo.pop()
        yield node
        if isinstance(node, ast.FunctionDef | ast.Lambda):
            todo += [node.args, *getattr(node, "decorator_list", ())]
        elif isinstance(node, ast.comprehension):
            todo += [node.iter, *node.ifs]
        else:
            todo += ast.iter_child_nodes(node)


def body_of(node: Definition) -> list[Any]:
    return (
        node.body
        if isinstance(node, ast.FunctionDef)
        else [ast.copy_location(ast.Return(node.body), node.body)]
    )


@lru_cache(maxsize=16384)
def assigned(*roots: ast.AST) -> frozenset[str]:
    names: set[Any] = set()
    for node in own_nodes(*roots):
        if isinstance(node, ast.Name) and not isinstance(node.ctx, ast.Load):
            names.add(node.id)
        elif isinstance(
            node, ast.FunctionDef | ast.ClassDef | ast.ExceptHandler | ast.MatchAs | ast.MatchStar
        ):
            names.add(node.name)
        elif isinstance(node, ast.MatchMapping):
            names.add(node.rest)
        elif isinstance(node, ast.alias):
            names.add(node.asname or node.name.partition(".")[0])
    return frozenset(names - {None})


@lru_cache(maxsize=4096)
def scope_of(node: Definition) -> tuple[frozenset[str], bool]:
    """A function's local variables, and whether it is a generator."""
    inside = list(own_nodes(*body_of(node)))
    outer = {name for one in inside if isinstance(one, ast.Global | ast.Nonlocal) for name in one.names}
    given = node.args
    parameters = (*given.posonlyargs, *given.args, given.vararg, *given.kwonlyargs, given.kwarg)
    names = {one.arg for one in parameters if one} | (assigned(*body_of(node)) - outer)
    return frozenset(names), any(isinstance(one, ast.Yield | ast.YieldFrom) for one in inside)


def outside(function: FunctionType, name: str) -> Any:
    """What a name that is not local stands for, or `MISSING`."""
    if name in function.__code__.co_freevars:
        with suppress(ValueError):
            return (function.__closure__ or ())[function.__code__.co_freevars.index(name)].cell_contents
        return MISSING
    return function.__globals__.get(name, vars(builtins).get(name, MISSING))


def names_in(function: object) -> set[str]:
    """Every outer variable and attribute that a function names. This needs no source."""
    codes = codes_in(function.__code__) if isinstance(function, FunctionType) else []
    return {name for code in codes for name in (*code.co_names, *code.co_freevars)}


def reached(function: object) -> list[Any]:
    """A function, and all that it may get hold of through its names and defaults, and whatever those hold."""
    found, seen = [function], {id(function)}
    for one in found:
        more: list[Any] = []
        if isinstance(one, FunctionType) and is_users(one):
            names = sorted(names_in(one))
            more = [outside(one, name) for name in names]
            more += [vars(x).get(name, MISSING) for x in more if isinstance(x, ModuleType) for name in names]
            more += [*(one.__defaults__ or ()), *(one.__kwdefaults__ or {}).values()]
        elif isinstance(one, type):
            own = [x for name, x in vars(one).items() if callable(x) or not name.startswith("__")]
            more = [*own, *one.__bases__] if is_users(one) else []
        elif in_kernel(type(one)) and hasattr(one, "function"):
            more = [one.function]
        elif not isinstance(one, FunctionType | ModuleType) and len(found) < _MOST_REACHED:
            more = [type(one), *(x for x in gc.get_referents(one) if not isinstance(x, ModuleType))]
        for item in more:
            if item is not MISSING and id(item) not in seen:
                seen.add(id(item))
                found.append(item)
    return found


def attributes_used(function: object) -> set[str]:
    """The names in a function and in all outside the kernel that it can call."""
    return {name for one in reached(function) if is_users(one) for name in names_in(one)}


def in_kernel(thing: object) -> bool:
    return str(getattr(thing, "__module__", "")).startswith("rhosigma.judgments.")


def is_users(thing: object) -> bool:
    """Is it neither the kernel's nor from Python's own library?"""
    home = sys.modules.get(getattr(thing, "__module__", ""))
    file = getattr(home, "__file__", None) or ""
    builtin = home is not None and home.__name__ in sys.builtin_module_names
    return not (in_kernel(thing) or builtin or (file.startswith(_LIBRARY) and "-packages" not in file))


class Reads:
    """All that a reading took from outside. It is out of date once any of that changes, as it may in a notebook."""

    def __init__(self) -> None:
        self._valid_in: object = None
        self.names: set[str] = set()
        self.checked: set[object] = set()  # what has been found pure
        self.data_names: set[str] = set()
        self.table_names: set[str] = set()
        self.tables: dict[int, Any] = {}
        self._seen: dict[object, tuple[Callable[[], list[Any]], list[Any]]] = {}

    def note(self, key: object, look: Callable[[], list[Any]]) -> list[Any]:
        """What `look` gives, which it must go on giving."""
        if key not in self._seen:
            self._seen[key] = look, look()
        return self._seen[key][1]

    def value(self, owner: object, name: str, look: Callable[[Any, str], Any]) -> Any:
        self.names.add(name)
        found = self.with_tables(self.note((id(owner), name), lambda: [look(owner, name)])[0])
        if not (callable(found) or isinstance(found, ModuleType) or name.startswith("__")):
            (self.table_names if id(found) in self.tables else self.data_names).add(name)
        return found

    def with_tables(self, value: Any) -> Any:
        if type(value) in (list, dict, set) and id(value) not in self.tables:
            self.tables[id(value)] = value
            held = self.note(id(value), lambda: [*value, *(value.values() if type(value) is dict else ())])
        else:
            held = list(value) if isinstance(value, tuple) else []
        for item in held:
            self.with_tables(item)
        return value

    def are_current(self) -> bool:
        if _spans and self._valid_in is _spans[0]:
            return True
        current = all(list(map(id, look())) == list(map(id, saw)) for look, saw in self._seen.values())
        self._valid_in = _spans[0] if _spans and current else None
        if not current:
            _watched.discard(self)
            for memo in _memos:
                memo.cache_clear()
        return current

    def watch(self) -> None:
        """Have it looked over before each proof, since one that is remembered would not come to it."""
        _watched.add(self)


_spans: list[object] = []
_memos: list[Any] = []
_watched: WeakSet[Reads] = WeakSet()


def until_redefined(function: Callable[P, T]) -> Callable[P, T]:
    """Remembers what rests on readings of a whole language, until any reading is out of date."""
    _memos.append(memo := lru_cache(maxsize=256)(function))
    return memo  # type: ignore[return-value]


@contextmanager
def unchanging() -> Iterator[None]:
    """While a proof is made, nobody defines anything again. So each reading is looked over only once."""
    _spans.append(object())
    try:
        for reads in list(_watched) if len(_spans) == 1 else ():
            reads.are_current()
        yield
    finally:
        _spans.pop()
