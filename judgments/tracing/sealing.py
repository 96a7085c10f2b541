"""A sealed function is the same bytecode with nothing in reach but audited stand-ins.

Whatever has no stand-in is refused, so a rule cannot get at state or inspect a symbol behind tracing's back.
"""

from collections.abc import Callable
from fractions import Fraction
from itertools import pairwise
from types import CellType, FunctionType, ModuleType
from typing import Any

from rhosigma.judgments.environment import Env
from rhosigma.judgments.nodes import Node, seq
from rhosigma.judgments.rules import Judgment, Rule, as_generator
from rhosigma.judgments.tracing import audit, bytecode
from rhosigma.judgments.tracing.paths import Impure, Place, Untraceable

_TRANSPARENT = (seq, as_generator, Env, Fraction, *audit.OPERATORS)
NO_STAND_IN = object()
SEALED = "__sealed__"
"""A global that marks the frames of sealed functions."""


class Globals:
    """The global variables that were sealed in. In a notebook, a later cell may give one another value."""

    def __init__(self) -> None:
        self._seen: dict[tuple[int, str], tuple[dict[str, Any], Any]] = {}

    def note(self, scope: dict[str, Any], name: str) -> None:
        self._seen[id(scope), name] = scope, scope.get(name)

    def are_current(self) -> bool:
        return all(scope.get(name) is value for (_, name), (scope, value) in self._seen.items())


class Sealer:
    """`stand_in(value)` gives what a sealed function sees in place of `value`, or `NO_STAND_IN`."""

    def __init__(self, stand_in: Callable[[Any], Any]) -> None:
        self._stand_in = stand_in
        self._sealed: dict[FunctionType, FunctionType] = {}
        self._replaced: dict[int, tuple[Any, Any]] = {}
        self._blind: Untraceable | None = None
        self.globals = Globals()

    def seal(self, function: Callable[..., Any]) -> Callable[..., Any]:
        """The sealed copy of `function`. Where it is both impure and blind, `Impure` is what is raised."""
        sealed = self._replace(function, getattr(function, "__name__", "the function"), None)
        if self._blind:
            raise self._blind
        return sealed  # type: ignore[no-any-return]

    def _function(self, function: FunctionType) -> FunctionType:
        if function in self._sealed:
            return self._sealed[function]
        code = function.__code__
        audit.refuse_state(code)
        try:
            audit.refuse_blind_branches(code)
        except Untraceable as blind:
            self._blind = self._blind or blind
        scope: dict[str, Any] = {"__builtins__": {}, SEALED: True}
        cells = {name: CellType() for name in code.co_freevars}
        sealed = self._sealed[function] = FunctionType(code, scope, closure=tuple(cells.values()))
        defaults: dict[str, Any] = {}
        outside = list(bytecode.outside_values(function))
        for origin, name, value, place in outside:
            if origin == "global":
                self.globals.note(function.__globals__, name)
            replacement = self._replace(value, name, place)
            if origin == "cell":
                cells[name].cell_contents = replacement
            else:
                (defaults if origin == "default" else scope)[name] = replacement
        if any(isinstance(value, ModuleType) for _, _, value, _ in outside):
            self._audit_members(function)
        sealed.__kwdefaults__ = {name: defaults.pop(name) for name in function.__kwdefaults__ or ()}
        sealed.__defaults__ = tuple(defaults.values())
        return sealed

    def _audit_members(self, function: FunctionType) -> None:
        """What it takes from modules, now: tracing may never come to those lines."""
        for module, use in pairwise(bytecode.Expressions(function).uses):
            if isinstance(module.thing, ModuleType) and not module.is_call:
                name = module.thing.__name__
                if use.start != module.start or use.operation not in ("LOAD_ATTR", "LOAD_METHOD"):
                    raise Impure(f"it hands on the module {name}, which may keep state", module.place)
                if self._stand_in(module.thing) is NO_STAND_IN:
                    self._replace(use.thing, f"{name}.{getattr(use.thing, '__name__', '...')}", use.place)

    def _replace(self, value: Any, name: str, place: Place | None) -> Any:
        """One thing has one replacement, since a rule may ask whether `kind == integer`."""
        if id(value) not in self._replaced:
            self._replaced[id(value)] = value, self._replacement(value, name, place)
        return self._replaced[id(value)][1]

    def _replacement(self, value: Any, name: str, place: Place | None) -> Any:
        replacement = self._stand_in(value)
        if replacement is not NO_STAND_IN:
            return replacement
        builtin = (
            value.__name__ if getattr(value, "__module__", None) == "builtins" and callable(value) else ""
        )
        if builtin == "print":
            return lambda *_, **__: None
        if builtin in audit.PURE_BUILTINS or any(value is safe for safe in _TRANSPARENT):
            return value
        if builtin in audit.PEEKING_BUILTINS or audit.is_pure_library_function(value):
            reason = f"tracing cannot see through {name}(); call it in a @primitive"
            self._blind = self._blind or Untraceable(reason, place)
            return value
        if type(value) in (Judgment, Env) or audit.is_error_class(value) or audit.is_constant(value):
            return value
        if isinstance(value, type) and issubclass(value, Node):
            audit.refuse_methods(value)
            return value
        if isinstance(value, Rule) and not value.readings:
            return self._replace(value.function, name, place)
        if isinstance(value, FunctionType) and not bytecode.in_kernel(value):
            return self._function(value)
        if isinstance(value, ModuleType):
            return _Module(lambda part: self._member(value, part, place))
        if type(value) is tuple:
            return tuple(self._replace(item, name, place) for item in value)
        raise Impure(f"it uses {name}, a {type(value).__name__} that may keep state of its own", place)

    def _member(self, module: ModuleType, name: str, place: Place | None) -> Any:
        member = self._replace(getattr(module, name), f"{module.__name__}.{name}", place)
        self.globals.note(vars(module), name)
        if self._blind:
            raise self._blind
        return member


class _Module:
    def __init__(self, member: Callable[[str], Any]) -> None:
        self._member = member

    def __getattr__(self, name: str) -> Any:
        return self._member(name)
