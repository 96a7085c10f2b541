"""Short names for the stores, environments and closures of a run, and its values and judgments written with them."""

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import islice
from typing import Any, TypeVar

from rhosigma.display.locations import LETTER
from rhosigma.display.steps import term_of
from rhosigma.display.typeset.derivations.history import assigned_since, emitted_since, since
from rhosigma.display.typeset.page.excerpts import ELLIPSIS, constant_excerpt, term_excerpt, whole_term
from rhosigma.display.typeset.page.judgments import Ending, configuration, judged, letter_of
from rhosigma.display.typeset.page.notation import (
    Math,
    Meta,
    Notation,
    call,
    code,
    joined,
    macro,
    row,
    word,
)
from rhosigma.display.typeset.page.spelling import spelling, spelt
from rhosigma.display.typeset.rules.facts import class_word, exit_word
from rhosigma.display.typeset.rules.metavariables import TABLE, letter_for
from rhosigma.display.typeset.rules.tables import table_fields, works_on_table
from rhosigma.judgments.derivation import Step
from rhosigma.judgments.environment import Env, bindings
from rhosigma.judgments.errors import Abrupt, Exit, LimitReached
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import Node, Seq, field_types, item_type, parts
from rhosigma.judgments.store import Store, extent
from rhosigma.judgments.terms import Label, Name, Term
from rhosigma.judgments.values import Loc

T = TypeVar("T")

TERM_WIDTH = 44
_MOST_BINDINGS = 20_000_000
_ITEMS = 6
_WHOLE_ITEMS = 60
WHOLE_CHARACTERS = 1_000  # about a third of a page
_DEPTH = 3
_CONFIGURATION_WIDTH = 72


@dataclass(frozen=True)
class NamedStore:
    """σ is `base`, if it has one, but for the `changed` locations, the `assigned` variables and what was `emitted`."""

    name: Meta
    store: Store
    base: Store | None
    changed: list[range]
    assigned: list[tuple[str, Any]]
    emitted: list[Any]


@dataclass(frozen=True)
class NamedEnv:
    """ρ is `base`, if it has one, under the `added` bindings."""

    name: Meta
    env: Env
    base: Env | None
    added: list[tuple[str, Any]]


class Names:
    """Names are given in the order in which they are first asked for. Terms are cut to `width`.

    If `whole`, nothing is cut that a page can hold. Unless `tables`, a record's table is named as an environment.
    `twins` maps the `id` of something from a second run to its equal in the first, whose name it shares.
    """

    def __init__(
        self,
        language: Language,
        width: int = TERM_WIDTH,
        twins: Mapping[int, Any] | None = None,
        *,
        whole: bool = False,
        tables: bool = True,
    ) -> None:
        self.language = language
        self.width = width
        self.room = WHOLE_CHARACTERS if whole else 0
        self.items = _WHOLE_ITEMS if whole else _ITEMS
        self.stores: list[NamedStore] = []
        self.tables: list[NamedEnv] = []
        self.envs: list[NamedEnv] = []
        self.functions: list[Node] = []
        self._twins = twins or {}
        self._tables_apart = tables
        self._tables: dict[int, tuple[Meta, Env]] = {}
        self._named: dict[
            int, tuple[Meta, object]
        ] = {}  # keeps each thing alive, so that its `id` stays its own
        self._made: dict[Hashable, Meta] = {}  # what is made in the same way from the same base has one name
        self._recent: list[Env] = []
        self._bindings = lru_cache(8)(lambda ρ: dict(bindings(ρ)))
        self._written: dict[tuple[int, int], tuple[Math, object]] = {}
        self._compared = 0
        self._shortened: dict[tuple[str, int], str] = {}
        self._excerpts: dict[tuple[int, int], tuple[Term, Math]] = {}

    def _twin(self, thing: T) -> T:
        return self._twins.get(id(thing), thing)  # type: ignore[no-any-return]

    def _key(self, value: Any) -> object:
        """Equal only for values that are equal, and cheap for any."""
        if isinstance(value, Node | Env | tuple):
            return (value.index,) if isinstance(value, Loc) else id(self._twin(value))
        return type(value), repr(value) if type(value) is float else value

    def store(self, σ: Store) -> Meta:
        σ = self._twin(σ)
        if id(σ) not in self._named:
            base, changed = since(σ, lambda earlier: id(self._twin(earlier)) in self._named)
            cells = ((run, self._key(σ.read(Loc(run.start)))) for run in changed)
            assigned, emitted = assigned_since(σ, base), emitted_since(σ, base)
            others = tuple((x, self._key(held)) for x, held in assigned), tuple(map(self._key, emitted))
            new = Meta("σ", str(len(self.stores)))
            name = self._made.setdefault((base and self.store(base), extent(σ), others, *cells), new)
            self._named[id(σ)] = name, σ
            self.stores += [NamedStore(name, σ, base, changed, assigned, emitted)] if name is new else []
        return self._named[id(σ)][0]

    def env(self, ρ: Env, letter: str = "ρ") -> Meta:
        ρ = self._twin(ρ)
        if id(ρ) not in self._named:
            base, added = self._extension(ρ)
            new = Meta(letter, str(len(self.envs)))
            key = base and self._named[id(base)][0], *((name, self._key(x)) for name, x in added)
            name = self._made.setdefault(key, new)
            self._named[id(ρ)] = name, ρ
            self.envs += [NamedEnv(name, ρ, base, added)] if name is new else []
        if ρ not in self._recent[:1]:
            self._recent = [ρ, *(other for other in self._recent[:2] if other is not ρ)]
        return self._named[id(ρ)][0]

    def table(self, table: Env) -> Meta:
        if not self._tables_apart:
            return self.env(table)
        table = self._twin(table)
        if id(table) not in self._tables:
            held, new = list(self._counted(table).items()), Meta(TABLE, str(len(self.tables) + 1))
            name = self._made.setdefault((TABLE, *((label, self._key(x)) for label, x in held)), new)
            self._tables[id(table)] = name, table
            self.tables += [NamedEnv(name, table, None, held)] if name is new else []
        return self._tables[id(table)][0]

    def _counted(self, ρ: Env) -> dict[str, Any]:
        own = self._bindings(ρ)
        self._compared += len(own)
        if self._compared > _MOST_BINDINGS:
            raise LimitReached(
                "size", f"the derivation's environments have more than {_MOST_BINDINGS:,} bindings"
            )
        return own

    def _extension(self, ρ: Env) -> tuple[Env | None, list[tuple[str, Any]]]:
        """ρ as the least that can be added to an environment mentioned just before."""
        own = self._counted(ρ)
        best: tuple[Env | None, list[tuple[str, Any]]] = None, list(own.items())
        for base in self._recent:
            theirs = self._bindings(base)
            if theirs.keys() <= own.keys():
                added = [
                    (name, x)
                    for name, x in own.items()
                    if name not in theirs
                    or (theirs[name] is not x and self._key(theirs[name]) != self._key(x))
                ]
                best = (base, added) if len(added) < len(best[1]) or not best[0] else best
                if len(best[1]) <= 1:
                    break
        return best

    def subject(self, subject: Any) -> Math:
        """What a judgment is about: a term, a list or a value."""
        return self._term(subject, self.width) if isinstance(subject, Term) else self.value(subject)

    def value(self, value: Any, depth: int = _DEPTH) -> Math:
        if isinstance(value, Env):
            return self.env(value)
        if isinstance(value, Node) and _is_closure(value):
            return self._function(value)
        if (id(value), depth) not in self._written:
            self._written[id(value), depth] = self._write(value, depth), value
        return self._written[id(value), depth][0]

    def _write(self, value: Any, depth: int) -> Math:
        if isinstance(value, Loc):
            return location(value.index)
        if isinstance(value, Term):
            return self._term(value, self.width // 2)
        if isinstance(value, Seq | tuple):
            return self._list(value, lambda item: self.value(item, depth - 1)) if depth else row(ELLIPSIS)
        if not isinstance(value, Node):
            return self._constant(value)
        return self.structure(value, depth) if depth or not parts(value) else row(ELLIPSIS)

    def structure(self, value: Node, depth: int = _DEPTH) -> Math:
        """A value with its parts, even if it has a name."""
        kind = type(value)
        write = self.subject if _is_closure(value) else lambda part: self.value(part, depth - 1)
        items = [
            self._names(part)
            if (item_type(hint) or hint) in (Name, Label)
            else self.table(part)
            if field in table_fields(kind) and isinstance(part, Env)
            else write(part)
            for part, (field, hint) in zip(parts(value), field_types(kind).items(), strict=True)
        ]
        if written := spelling(self.language, kind):
            return spelt(written, dict(zip(field_types(kind), items, strict=True)))
        return call(class_word(type(value)), *items) if items else word(class_word(type(value)))

    def _function(self, function: Node) -> Meta:
        function = self._twin(function)
        envs = [self.env(part) for part in parts(function) if isinstance(part, Env)]
        rest = (self._key(part) for part in parts(function) if not isinstance(part, Env))
        new = Meta("f", str(len(self.functions) + 1))
        name = self._made.setdefault((type(function).__name__, *envs, *rest), new)
        self.functions += [function] if name is new else []
        return name

    def _names(self, names: Any) -> Math:
        return self._list(names, self._names) if isinstance(names, Seq) else code(self.name(str(names)))

    def name(self, name: str) -> str:
        return name[: self.room or self.width]

    def _list(self, items: Iterable[Any], write: Callable[[Any], Math]) -> Math:
        first = list(islice(items, self.items + 1))
        return macro(
            "List", joined([*map(write, first[: self.items]), *[ELLIPSIS] * len(first[self.items :])])
        )

    def _constant(self, value: Any) -> Math:
        try:
            text = constant_excerpt(self.language, value, self.room)
        except TypeError:
            return word(type(value).__name__)
        return (
            row(text.replace("-", "−"))
            if type(value) is int and text[0] != "~" and len(text) <= TERM_WIDTH
            else code(text)
        )

    def _term(self, term: Term, width: int) -> Math:
        if (id(term), width) not in self._excerpts:
            whole = self.room and whole_term(self.language, term, self.room)
            text = whole or term_excerpt(self.language, term, width, self._shortened)
            compound = any(isinstance(part, Term | Seq) for part in parts(term)) or " " in text
            self._excerpts[id(term), width] = term, macro("Quote", code(text)) if compound else code(text)
        return self._excerpts[id(term), width][1]

    def inputs(self, step: Step) -> list[Math]:
        judgment, subject = step.rule.judgment, term_of(step.subject)
        labels = isinstance(subject, Seq) and subject and isinstance(subject.first, str)
        first = self._names(subject) if labels else self.subject(subject)
        _, *others = judgment.inputs(subject, step.context, step.store).items()
        return [first, *(self._beside(step, name, value) for name, value in others)]

    def outputs(self, step: Step) -> list[Math] | None:
        given = step.answer and step.rule.judgment.outputs(*step.answer)
        return None if given is None else [self._beside(step, name, value) for name, value in given.items()]

    def _beside(self, step: Step, name: str, value: Any) -> Math:
        """One of a step's inputs after its subject, or one of its outputs."""
        if isinstance(value, Store):
            return self.store(value)
        if isinstance(value, Env) and works_on_table(step.rule):
            return self.table(value)
        if not step.rule.judgment.declared:
            return self.value(value)
        if isinstance(value, Env):
            return self.env(value, letter_of(name))
        return self.subject(value) if isinstance(value, Term) else self.value(value, _DEPTH + 1)

    def exit(self, exit: Exit) -> Math:
        if not isinstance(exit, Abrupt):
            return macro("Error", word(str(getattr(exit, "kind", ""))))
        name = exit_word(type(exit))
        return macro("Abrupt", word(name) if exit.value is None else call(name, self.value(exit.value)))

    def judgment(self, step: Step, notation: Notation, fatal: bool = False) -> Math:
        """The judgment that `step` concludes. An error that is `fatal` to the run is written without its store."""
        judgment, inputs = step.rule.judgment, self.inputs(step)
        outputs: list[Math] | Ending | None = self.outputs(step)
        if step.exit:
            stored = judgment.gives_store and (isinstance(step.exit, Abrupt) or not fatal)
            outputs = Ending(self.exit(step.exit), self.store(step.exit.store) if stored else None)
        elif outputs is None:
            outputs = Ending(word("?"))
        return judged(notation, judgment, inputs, outputs, in_env=isinstance(step.context, Env))

    def configuration(self, iteration: Step) -> Math:
        """Where a run of small steps stands."""
        step, term = self.language.main, term_of(iteration.subject)
        given = list(step.inputs(term, iteration.context, iteration.store).items())
        changing = given[1 + len(step.takes) - len(step.gives) :]
        first = self._term(term, _CONFIGURATION_WIDTH) if isinstance(term, Term) else self.value(term)
        return configuration(step, [first, *(self._beside(iteration, *one) for one in changing)])


def location(index: int) -> Math:
    return Meta(LETTER, str(index))


def _is_closure(value: Node) -> bool:
    kind: Any = type(value)
    return _closes(kind)


@cache
def _closes(kind: Any) -> bool:
    return Env in field_types(kind).values() and letter_for(kind, "n") == "f"
