"""Sending jobs to a worker. A user's code goes by value, with its source, and no file of theirs is run again.

cloudpickle copies the classes. Functions are copied here: its copies lose their file's name, and share no
globals with their module and no cells with each other.
"""

import builtins
import dis
import inspect
import linecache
import marshal
import pickle
import re
import sys
import typing
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from functools import lru_cache, reduce
from importlib import import_module
from io import BytesIO
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from rhosigma.judgments.nodes import Node
from rhosigma.properties.parallel.shared import follow, installed_modules, label, routes

_CACHED = type(lru_cache(len))
_ATTRIBUTES = (
    "__name__ __qualname__ __module__ __doc__ __defaults__ __kwdefaults__ __annotations__ __dict__"
).split()
_ABOUT_A_MODULE = ("__name__", "__file__", "__package__")
_OF_THE_IMPORTER = ("__builtins__", "__loader__", "__spec__")
_SEE_ALL_GLOBALS = {"eval", "exec", "globals"}


def pack(work: Any) -> bytes:
    """Raises an exception, of any class, if `work` holds something that cannot be sent."""
    file = BytesIO()
    pickler = _Pickler(file)
    users = set(sys.modules) - pickler.installed.keys()
    pickle.dump(users, file)
    with ExitStack() as stack:
        for name in users - cloudpickle.list_registry_pickle_by_value():
            module = sys.modules.get(name)
            if type(module) is ModuleType and vars(module).get("__name__") == name:
                cloudpickle.register_pickle_by_value(module)
                stack.callback(cloudpickle.unregister_pickle_by_value, module)
        pickler.dump(work)
        pickler.dump({name: linecache.getlines(name) for name in pickler.files})
    return file.getvalue()


def unpack(packed: bytes) -> Any:
    file = BytesIO(packed)
    users = pickle.load(file)

    class Unpickler(pickle.Unpickler):
        def find_class(self, module: str, name: str) -> Any:
            if module in users:
                raise pickle.UnpicklingError(f"{module}.{name} can only be had by running its file again")
            return super().find_class(module, name)

    unpickler = Unpickler(BytesIO(file.read()))
    work = unpickler.load()
    sources = unpickler.load()
    for name, lines in sources.items():
        linecache.cache[name] = (
            sum(map(len, lines)),
            None,
            lines,
            name,
        )  # with no time, it is never read again
    return work


@dataclass(frozen=True)
class _Call:
    """Arrives as `function(*arguments)`, which is called once however often this is sent."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]

    def __reduce__(self) -> tuple[Any, ...]:
        return self.function, self.arguments


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def __init__(self, file: BytesIO) -> None:
        super().__init__(file)
        self._routes = routes()
        self.installed = installed_modules()
        self.files: set[str] = set()
        self._homes = {id(vars(one)): _Call(import_module, (name,)) for name, one in self.installed.items()}

    def reducer_override(self, item: Any) -> Any:
        if isinstance(item, type | FunctionType | _CACHED) and self._is_importable(item):
            return NotImplemented
        if id(item) in self._routes:
            return follow, (self._routes[id(item)], label(item))
        match item:
            case CodeType():
                self.files.add(item.co_filename)
                return marshal.loads, (marshal.dumps(item),)
            case CellType():
                return _new_cell, (), _contents(item), None, None, _fill_cell
            case FunctionType():
                return self._function(item)
            case ModuleType():
                return self._module(item)
            case type():
                return self._class(item)
        if isinstance(item, _CACHED):
            return _cached, (item.__wrapped__, item.cache_parameters())
        return NotImplemented

    def _is_importable(self, item: Any) -> bool:
        module = self.installed.get(getattr(item, "__module__", ""))
        path = getattr(item, "__qualname__", "").split(".")
        return reduce(lambda owner, name: getattr(owner, name, None), path, module) is item

    def _home(self, scope: dict[str, Any]) -> _Call:
        """The module that has these globals. A user's starts empty, and gets those that are used."""
        about = {name: scope[name] for name in _ABOUT_A_MODULE if name in scope}
        return self._homes.setdefault(id(scope), _Call(_new_module, (about,)))

    def _module(self, module: ModuleType) -> tuple[Any, ...]:
        home = self._home(vars(module))
        if home.function is import_module:
            inside = f"{module.__name__}."
            return _import_all, ([name for name in self.installed if name.startswith(inside)], home)
        return _same, (home,), _all_of(vars(module)), None, None, _fill_module

    def _function(self, function: FunctionType) -> tuple[Any, ...]:
        home = self._home(function.__globals__)
        attributes = {name: getattr(function, name) for name in _ATTRIBUTES}
        used = {} if home.function is import_module else self._globals_of(function)
        made_of = function.__code__, home, function.__closure__
        return _new_function, made_of, (attributes, used), None, None, _fill_function

    def _globals_of(self, function: FunctionType) -> dict[str, Any]:
        hints = [hint for hint in function.__annotations__.values() if isinstance(hint, str)]
        names = re.findall(r"\w+", " ".join(hints))
        for op in _instructions(function.__code__):
            if op.opname == "IMPORT_NAME" and not self._may_import(op.argval):
                raise pickle.PicklingError(f"{function.__qualname__} imports {op.argval} as it runs")
            if "GLOBAL" in op.opname or op.opname == "LOAD_NAME":
                names.append(op.argval)
        scope = function.__globals__
        if not _SEE_ALL_GLOBALS.isdisjoint(names):
            return _all_of(scope)
        return {name: scope[name] for name in names if name in scope}

    def _may_import(self, name: str) -> bool:
        return name in self.installed or (name in sys.stdlib_module_names and name not in sys.modules)

    def _class(self, cls: type) -> Any:
        reduced = super().reducer_override(cls)
        if reduced is NotImplemented or not issubclass(cls, Node):
            return reduced
        # An annotation that is a string is looked up in the class's module, which the worker does not have.
        hints = typing.get_type_hints(cls, localns={cls.__name__: cls})
        own = {name: hints[name] for name in inspect.get_annotations(cls)}
        make, arguments, state, _, _, fill = reduced
        return make, arguments, (fill, state, own), None, None, _fill_form


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _instructions(inner)


def _all_of(scope: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in scope.items() if name not in _OF_THE_IMPORTER}


def _contents(cell: CellType) -> tuple[Any, ...]:
    try:
        return (cell.cell_contents,)
    except ValueError:  # it is not assigned yet
        return ()


# The worker's side. Each thing is made empty and filled later, since its contents may lead back to it.


def _same(module: ModuleType) -> ModuleType:
    return module


def _import_all(submodules: list[str], package: ModuleType) -> ModuleType:
    for name in submodules:
        import_module(name)
    return package


def _new_module(about: dict[str, Any]) -> ModuleType:
    module = ModuleType("")
    vars(module).update(about, __builtins__=vars(builtins))
    return module


def _fill_module(module: ModuleType, scope: dict[str, Any]) -> None:
    vars(module).update(scope)


def _new_cell() -> CellType:
    return CellType()


def _fill_cell(cell: CellType, contents: tuple[Any, ...]) -> None:
    if contents:
        (cell.cell_contents,) = contents


def _new_function(code: CodeType, home: ModuleType, closure: tuple[CellType, ...] | None) -> FunctionType:
    return FunctionType(code, vars(home), closure=closure)


def _fill_function(function: FunctionType, state: tuple[dict[str, Any], dict[str, Any]]) -> None:
    attributes, used = state
    function.__globals__.update(used)
    for name, value in attributes.items():
        setattr(function, name, value)


def _fill_form(form: type, state: tuple[Any, Any, dict[str, Any]]) -> None:
    fill, contents, hints = state
    fill(form, contents)
    form.__annotations__ = hints


def _cached(function: FunctionType, parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)
