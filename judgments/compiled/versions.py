"""A version answers a judgment for one subject, in any context that has one outline.

The outline says which names the context binds, and to what as far as that is known. The rest are the parameters.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any, NamedTuple

from rhosigma.judgments.compiled.code import Code
from rhosigma.judgments.compiled.partial import Bound, Cell, Held, Known, Made, Partial, items_of
from rhosigma.judgments.compiled.plans import Plans
from rhosigma.judgments.environment import Env
from rhosigma.judgments.judgment import Judgment
from rhosigma.judgments.nodes import EMPTY, Cons
from rhosigma.judgments.terms import Term

_MAX_PARAMETERS = 16
_MAX_PRECISE, _MAX_VERSIONS = 4, 10


class Parameter(NamedTuple):
    """What every caller is sure of."""

    kind: type | None = None
    is_small: bool = False


@dataclass(eq=False)
class Version:
    """`subject` and `context` are in terms of the parameters `p0`, `p1` and so on. `name` is a global for `direct`."""

    name: str
    judgment: Judgment
    form: type | None
    subject: Partial
    context: Partial
    parameters: Sequence[Parameter]
    direct: Callable[..., Any] = field(init=False)
    fused: Any = None
    visits: int = 0
    failures: int = 0
    wrong_guesses: int = 0
    is_retired: bool = False
    is_steady: bool = False  # it has been asked in the very same context before


class Versions:
    """An entry takes a real subject and context. It is for one term, or else for every subject of a class."""

    def __init__(self, plans: Plans, begin: Callable[[Version], None]) -> None:
        self.callable = {form for _, form in plans.rules if not issubclass(form, Term | Cons)}
        self._entries: dict[Judgment, dict[Hashable, Version]] = {}
        self._special: dict[tuple[Judgment, int], dict[Hashable, Version]] = {}
        self._begin = begin
        self._numbers = count()

    def entries(self, judgment: Judgment) -> dict[Hashable, Version]:
        """By the id of their subject, or by its class. The one for None leaves everything to the plain evaluator."""
        if judgment not in self._entries:
            self._entries[judgment] = {}
            self.entry(judgment, None).is_retired = True
        return self._entries[judgment]

    def entry(self, judgment: Judgment, subject: Known | type | None) -> Version:
        table = self.entries(judgment)
        key = id(subject.value) if isinstance(subject, Known) else subject
        if key not in table:
            form, held = (
                (type(subject.value), subject) if isinstance(subject, Known) else (subject, Held("p0"))
            )
            table[key] = self._new(judgment, form, held, Held("p1"), [Parameter(), Parameter()])
        return table[key]

    def special(
        self, code: Code, judgment: Judgment, subject: Known, context: Partial
    ) -> tuple[Version, list[str]]:
        """The version for a premise, and its arguments. A subject has only so many, and later ones know less."""
        known = self._special.setdefault((judgment, id(subject.value)), {})
        for most, kept in ((_MAX_PRECISE, self.callable), (_MAX_VERSIONS, None)):
            outliner = _Outliner(code, kept)
            key, outline = outliner.whole(context)
            if isinstance(outline, Held):
                break
            if key not in known and len(known) < most:
                known[key] = self._new(judgment, type(subject.value), subject, outline, outliner.parameters)
            if key in known:
                return known[key], [
                    str(x) if isinstance(x, Cell) else code.name(x) for x in outliner.arguments
                ]
        return self.entry(judgment, subject), [code.name(subject), code.name(context)]

    def _new(self, judgment: Judgment, form: type | None, *inputs: Any) -> Version:
        version = Version(f"f{next(self._numbers)}", judgment, form, *inputs)
        self._begin(version)
        return version


class _Outliner:
    """Known things of the `kept` classes stay known; if that is None, nothing does."""

    def __init__(self, code: Code, kept: set[type] | None) -> None:
        self._code, self._kept = code, kept
        self.arguments: list[Partial] = []
        self.parameters: list[Parameter] = []

    def whole(self, value: Partial) -> tuple[Hashable, Partial]:
        """A key for the outline of a context, and the outline."""
        keys: list[Hashable] = []
        outline: Partial
        if isinstance(value, Bound):
            beneath, bindings = _flattened(value)
            if len(self.parameters) + len(bindings) > _MAX_PARAMETERS:
                return self._part(value)
            key, outline = self._part(beneath)
            for name, denoted in bindings.items():
                inner, part = self._part(denoted)
                keys.append((name, inner))
                outline = Bound(outline, name, part, len(keys))
            return ("bound", key, *keys), outline
        items = items_of(value) if isinstance(value, Made) else None
        if items is None or len(self.parameters) + len(items) > _MAX_PARAMETERS:
            return self._part(value)
        outline = Known(EMPTY)
        for item in reversed(items):  # the inputs of a judgment that has several, or a procedure's arguments
            key, part = self.whole(item) if isinstance(item, Bound) else self._part(item)
            keys.append(key)
            outline = Made(Cons, (part, outline), len(keys))
        return ("list", *keys), outline

    def _part(self, value: Partial) -> tuple[Hashable, Partial]:
        code, precise = self._code, self._kept is not None
        value, name = code.refined(value), f"p{len(self.parameters)}"
        kind = code.class_of(value)
        if isinstance(value, Known) and self._kept is not None and (kind is Env or kind in self._kept):
            return id(value.value), value
        sure = Parameter(
            kind if kind is Env or (precise and kind is int) else None, precise and code.is_small(value)
        )
        self.arguments.append(value)
        self.parameters.append(sure)
        return ("cell", Cell(name, 0)) if isinstance(value, Cell) else (sure, Held(name))


def _flattened(ρ: Partial) -> tuple[Partial, dict[str, Partial]]:
    bindings = []
    while isinstance(ρ, Bound):
        bindings.append((ρ.name, ρ.denoted))
        ρ = ρ.outer
    return ρ, dict(reversed(bindings))
