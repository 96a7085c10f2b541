"""What a value holds, for people. It is read off the value's fields, so it works for any language."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from rhosigma.display.locations import FOR_PEOPLE, Spelling
from rhosigma.display.terminal.console import encodable, say
from rhosigma.display.terminal.outcomes import is_done, shortened, show_failure
from rhosigma.judgments.environment import Env, bindings
from rhosigma.judgments.errors import LimitReached
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import Node, Seq, parts, walk
from rhosigma.judgments.outcome import Outcome
from rhosigma.judgments.store import Store, extent
from rhosigma.judgments.terms import Term
from rhosigma.judgments.values import Block, Expressed, Loc, Value

_MOST_ITEMS = 20  # of one structure
_MOST_IN_ALL = 200
_DEEPEST = 8
_ATOM_WIDTH = 60


def say_outcome(language: Language, outcome: Outcome, origin: str = "") -> None:
    """The output and the value, with what it holds, on standard output; an error or a limit on standard error."""
    if outcome.output:
        say(encodable("\n".join(outcome.output), exact=True))
    if language.prints and language.main.gives_store and is_done(outcome):
        return
    if outcome.store is not None:
        say(encodable(show_contents(language, outcome.result, outcome.store), exact=True))
        return
    hint = "; --fuel 0 lifts this bound" if outcome.ending == "limit: steps" else ""
    say(show_failure(outcome, origin) + hint, err=True)


def show_contents(language: Language, value: Expressed, σ: Store) -> str:
    """A result and, through σ, all that it holds: `pair (1, pair (2, 3))`. Cycles and long values are cut."""
    main = language.main
    with_variables = main.declared and language.assigns and main.gives_store
    if isinstance(value, Value) and len(main.results) == 1 and not with_variables:
        return _Contents(language, σ).show(value)
    return language.show_result(value, σ)


def show_cell(language: Language, denoted: Any, spelling: Spelling = FOR_PEOPLE) -> str:
    """What ρ or σ holds, with each location by name, and a closure with its code and its variables."""
    return _Contents(language, None, spelling).show(denoted)


def own_bindings(language: Language, ρ: Env) -> list[tuple[str, Any]]:
    """The bindings of ρ that the language's top level does not have."""
    top = dict(bindings(language.env))
    return [(name, denoted) for name, denoted in bindings(ρ) if name not in top or top[name] is not denoted]


class _Contents:
    """One showing. It follows locations if it has a store. Its recursion is bounded by `_DEEPEST`."""

    def __init__(self, language: Language, σ: Store | None, spelling: Spelling = FOR_PEOPLE) -> None:
        self.spelling = spelling
        self.language = language
        self.σ = σ
        self.budget = _MOST_IN_ALL
        self.open: list[object] = []

    def show(self, value: Any) -> str:
        self.budget -= 1
        if isinstance(value, Term):
            return shortened(self.language.show(value), _ATOM_WIDTH)
        if isinstance(value, Loc) and self.σ is None:
            return self.spelling.one(value.index)
        if type(value) in self.language.wording.printers:
            return self._printed(value)
        from rhosigma.display.typeset.page.spelling import spelling  # here, so that `run` starts quickly

        if written := spelling(self.language, type(value)):
            return self._spelt(value, written)
        noun = self._noun(value)
        if not isinstance(value, Node | Env | tuple):
            return shortened(noun, _ATOM_WIDTH)
        identity = value.index if isinstance(value, Loc) else (id(value),)
        if identity in self.open:
            return f"{noun} <cycle>".lstrip()
        if len(self.open) >= _DEEPEST:
            return f"{noun} ...".lstrip()
        self.open.append(identity)
        inside = self._inside(value)
        self.open.pop()
        return f"{noun} {inside}".strip()

    def _printed(self, value: Node) -> str:
        """A value that the language prints in its own way, such as a list: whole, if it is the result."""
        try:
            text = self.language.show_value(value)
        except LimitReached:
            return "..."
        return text if self.σ is not None and not self.open else shortened(text, _ATOM_WIDTH)

    def _spelt(self, value: Node, written: list[str]) -> str:
        """A value whose noun has a place for each field, such as a type."""
        if len(self.open) >= _DEEPEST or self.budget <= 0:
            return shortened(self.language.show_value(value), _ATOM_WIDTH)
        self.open.append(None)
        texts = [self.show(getattr(value, x)) if at % 2 else x for at, x in enumerate(written)]
        self.open.pop()
        return "".join(texts)

    def _noun(self, value: Any) -> str:
        try:
            return self.language.wording.show(value)
        except TypeError:
            return "" if isinstance(value, Node | Env | tuple) else type(value).__name__

    def _inside(self, value: Node | Env | tuple[Any, ...]) -> str:
        if isinstance(value, Loc):
            return self._listed("()", [("", value)])
        if isinstance(value, Block):
            if self.σ is None:
                return f"[{self.spelling.run(value.start.index, value.length)}]" if value.length else "[]"
            return self._listed("[]", (("", value.start.plus(offset)) for offset in range(value.length)))
        if isinstance(value, Env):
            return self._listed("{}", bindings(value))
        if isinstance(value, Seq | tuple):
            return self._listed("[]", (("", item) for item in value))
        fields = parts(value)
        if any(isinstance(field, Term) for field in fields):
            return self._code(fields) if self.σ is None else ""
        match fields:
            case [Env() as ρ]:
                return self._listed("{}", bindings(ρ))
            case [Env() as ρ, Seq() as names] if all(isinstance(name, str) and ρ.has(name) for name in names):
                return self._listed("{}", ((name, ρ.lookup(name)) for name in dict.fromkeys(names)))
            case [Seq() as names, Seq() as items] if all(isinstance(name, str) for name in names):
                return self._listed("{}", zip(names, items, strict=False))
            case [Seq() as items]:
                return self._listed("[]", (("", item) for item in items))
        held = [("", field) for field in fields if not callable(field)]
        return self._listed("()", held) if held else self._top_level_name(value)

    def _top_level_name(self, value: Node) -> str:
        """In a table, a primitive goes by the name that it starts under."""
        if self.σ is not None:
            return ""
        for name, denoted in bindings(self.language.env):
            first = self.language.store.read(denoted) if isinstance(denoted, Loc) else denoted
            if first is value and name != self._noun(value):
                return name
        return ""

    def _code(self, fields: list[Any]) -> str:
        """A closure or a thunk: its parameters, its body, and those of its variables that the body mentions."""
        bodies = [field for field in fields if isinstance(field, Term)]
        heads = [field for field in fields if isinstance(field, str | Seq)]
        params = [name for head in heads for name in walk(head) if isinstance(name, str)]
        mentioned = {name for body in bodies for name in walk(body) if isinstance(name, str)} - set(params)
        kept = [pair for ρ in fields if isinstance(ρ, Env) for pair in own_bindings(self.language, ρ)]
        used = [(name, denoted) for name, denoted in kept if name in mentioned]
        pieces = [f"({', '.join(params)})"] if heads else []
        pieces += map(self.show, bodies)
        return " ".join([*pieces, f"where {self._listed('{}', used)}"] if used else pieces)

    def _listed(self, brackets: str, entries: Iterable[tuple[str, Any]]) -> str:
        return f"{brackets[0]}{', '.join(self._items(entries))}{brackets[1]}"

    def _items(self, entries: Iterable[tuple[str, Any]]) -> Iterator[str]:
        for count, (name, item) in enumerate(islice(entries, _MOST_ITEMS + 1)):
            if count == _MOST_ITEMS or self.budget <= 0:
                yield "..."
                return
            yield (f"{shortened(name, _ATOM_WIDTH)}: " if name else "") + self._held(item)

    def _held(self, item: Any) -> str:
        """A location in a structure stands for what it holds."""
        if self.σ is None or not isinstance(item, Loc):
            return self.show(item)
        return (
            self.show(self.σ.read(item))
            if item.index in extent(self.σ)
            else f"<dangling {self.spelling.one(item.index)}>"
        )
