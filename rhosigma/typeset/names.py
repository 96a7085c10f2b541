"""Short names for the stores, environments and closures of a run, and its values and judgments written with them."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Any

from judgments.derivation import Step
from judgments.environment import Env, bindings
from judgments.language import Language
from judgments.nodes import Node, Seq, field_types, item_type, parts, same
from judgments.store import Store
from judgments.terms import Label, Name, Term
from judgments.values import Loc
from rhosigma.typeset.excerpts import ELLIPSIS, constant_excerpt, term_excerpt
from rhosigma.typeset.facts import class_word
from rhosigma.typeset.history import since
from rhosigma.typeset.metavariables import letter_for
from rhosigma.typeset.notation import Math, Meta, Notation, call, code, joined, judged, macro, row, word

_ITEMS = 6
_DEPTH = 3


@dataclass(frozen=True)
class NamedStore:
    """σ is `base`, if it has one, but for the `changed` locations."""

    name: Meta
    store: Store
    base: Store | None
    changed: list[range]


@dataclass(frozen=True)
class NamedEnv:
    """ρ is `base`, if it has one, under the `added` bindings."""

    name: Meta
    env: Env
    base: Env | None
    added: list[tuple[str, Any]]


class Names:
    """Names go by identity, in the order in which they are first asked for. Terms are cut to `width`.

    `twins` maps the `id` of a store or environment to an equal one from another run, whose name it shares.
    """

    def __init__(self, language: Language, width: int = 44, twins: Mapping[int, Any] | None = None) -> None:
        self._twins = twins or {}
        self.language = language
        self.width = width
        self.stores: dict[int, NamedStore] = {}
        self.envs: list[NamedEnv] = []
        self._envs: dict[int, NamedEnv] = {}
        self.functions: list[Node] = []
        self._functions: dict[int, Meta] = {}
        self._recent: list[Env] = []
        self._shortened: dict[tuple[str, int], str] = {}
        self._excerpts: dict[tuple[int, int], tuple[Term, Math]] = {}

    def store(self, σ: Store) -> Meta:
        σ = self._twins.get(id(σ), σ)
        if id(σ) not in self.stores:
            base, changed = since(σ, lambda earlier: id(self._twins.get(id(earlier), earlier)) in self.stores)
            self.stores[id(σ)] = NamedStore(Meta("σ", str(len(self.stores))), σ, base, changed)
        return self.stores[id(σ)].name

    def env(self, ρ: Env) -> Meta:
        ρ = self._twins.get(id(ρ), ρ)
        if id(ρ) not in self._envs:
            self._envs[id(ρ)] = NamedEnv(Meta("ρ", str(len(self.envs))), ρ, *self._extension(ρ))
            self.envs.append(self._envs[id(ρ)])
        if ρ not in self._recent[:1]:
            self._recent = [ρ, *(other for other in self._recent[:2] if other is not ρ)]
        return self._envs[id(ρ)].name

    def _extension(self, ρ: Env) -> tuple[Env | None, list[tuple[str, Any]]]:
        """ρ as the least that can be added to an environment mentioned just before."""
        own = dict(bindings(ρ))
        best: tuple[Env | None, list[tuple[str, Any]]] = None, list(own.items())
        for base in self._recent:
            theirs = dict(bindings(base))
            if theirs.keys() <= own.keys():
                added = [(name, x) for name, x in own.items() if not self._same(theirs.get(name, self), x)]
                best = (base, added) if len(added) < len(best[1]) or not best[0] else best
                if len(best[1]) <= 1:
                    break
        return best

    def _same(self, a: object, b: object) -> bool:
        return a is b or self._twins.get(id(b)) is a or (type(a) in (Loc, int) and same(a, b))

    def subject(self, subject: Any) -> Math:
        """What a judgment is about: a term, a list or a value."""
        return self._term(subject, self.width) if isinstance(subject, Term) else self.value(subject)

    def value(self, value: Any, depth: int = _DEPTH) -> Math:
        if isinstance(value, Env):
            return self.env(value)
        if isinstance(value, Loc):
            return location(value.index)
        if isinstance(value, Term):
            return self._term(value, self.width // 2)
        if isinstance(value, Seq | tuple):
            return _list(value, lambda item: self.value(item, depth - 1)) if depth else row(ELLIPSIS)
        if not isinstance(value, Node):
            return self._constant(value)
        if _is_closure(value):
            return self._function(value)
        return self.structure(value, depth) if depth else row(ELLIPSIS)

    def structure(self, value: Node, depth: int = _DEPTH) -> Math:
        """A value with its parts, even if it has a name."""
        write = self.subject if _is_closure(value) else lambda part: self.value(part, depth - 1)
        items = [
            self._names(part) if (item_type(hint) or hint) in (Name, Label) else write(part)
            for part, hint in zip(parts(value), field_types(type(value)).values(), strict=True)
        ]
        return call(class_word(type(value)), *items) if items else word(class_word(type(value)))

    def _function(self, function: Node) -> Meta:
        function = self._twins.get(id(function), function)
        if id(function) not in self._functions:
            self._functions[id(function)] = Meta("f", str(len(self.functions) + 1))
            self.functions.append(function)
        for part in parts(function):
            if isinstance(part, Env):
                self.env(part)
        return self._functions[id(function)]

    def _names(self, names: Any) -> Math:
        return _list(names, self._names) if isinstance(names, Seq) else code(str(names)[: self.width])

    def _constant(self, value: Any) -> Math:
        try:
            text = constant_excerpt(self.language, value)
        except TypeError:
            return word(type(value).__name__)
        return row(text.replace("-", "−")) if type(value) is int and text[0] != "~" else code(text)

    def _term(self, term: Term, width: int) -> Math:
        if (id(term), width) not in self._excerpts:
            text = term_excerpt(self.language, term, width, self._shortened)
            compound = any(isinstance(part, Term | Seq) for part in parts(term)) or " " in text
            self._excerpts[id(term), width] = term, macro("Quote", code(text)) if compound else code(text)
        return self._excerpts[id(term), width][1]

    def question(self, step: Step) -> tuple[Math, Math, Math]:
        labels = isinstance(step.subject, Seq) and step.subject and isinstance(step.subject.first, str)
        subject = self._names(step.subject) if labels else self.subject(step.subject)
        return subject, self.value(step.context), self.store(step.store)

    def answer(self, step: Step) -> tuple[Math, Math] | None:
        return step.answer and (self.value(step.answer[0]), self.store(step.answer[1]))

    def judgment(self, step: Step, notation: Notation, unfinished: Math = word("?")) -> Math:  # noqa: B008
        """The judgment that `step` concludes, with `unfinished` in place of an answer that never came."""
        question, in_env = self.question(step), isinstance(step.context, Env)
        return judged(
            notation, step.rule.judgment.name, question, self.answer(step) or unfinished, in_env=in_env
        )


def location(index: int) -> Math:
    return Meta("l", str(index))


def _list(items: Iterable[Any], write: Callable[[Any], Math]) -> Math:
    first = list(islice(items, _ITEMS + 1))
    return macro("List", joined([*map(write, first[:_ITEMS]), *[ELLIPSIS] * len(first[_ITEMS:])]))


def _is_closure(value: Node) -> bool:
    return Env in map(type, parts(value)) and letter_for(type(value), "n") == "f"
