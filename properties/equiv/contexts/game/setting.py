"""What stays the same throughout a game: the programs, their names and numbers, and their free variables."""

from dataclasses import dataclass
from typing import Any

from rhosigma.judgments.environment import Env, bindings
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import Node, Unknown, field_types, parts, walk
from rhosigma.judgments.store import cells
from rhosigma.judgments.terms import Term, subterms
from rhosigma.judgments.values import Loc
from rhosigma.properties.equiv.contexts.reading.binders import Binders
from rhosigma.properties.equiv.contexts.reading.code import holds_names, names_in
from rhosigma.properties.equiv.contexts.reading.powers import powers_of
from rhosigma.properties.equiv.contexts.reading.vocabulary import vocabulary_of
from rhosigma.properties.equiv.paths import NeedsValues


class Terms:
    """Gives equal terms one number."""

    def __init__(self) -> None:
        self.terms: list[Any] = []
        self._numbers: dict[Any, int] = {}
        self._by_identity: dict[int, tuple[Any, int]] = {}

    def number(self, term: Node) -> int:
        if id(term) not in self._by_identity:
            key = type(term), *map(self._key, parts(term))
            if self._numbers.setdefault(key, len(self.terms)) == len(self.terms):
                self.terms.append(term)
            self._by_identity[id(term)] = term, self._numbers[key]
        return self._by_identity[id(term)][1]

    def _key(self, part: Any) -> Any:
        if isinstance(part, Loc | Env | Unknown):
            raise NeedsValues("a rule makes code with a location, an environment or an unknown in it")
        if isinstance(part, Node):
            return self.number(part)
        return type(part), repr(part) if type(part) is float else part


@dataclass(frozen=True)
class Question:
    """With `predefined`, names that start bound to integers keep their values. With `by_location`, a variable names
    a location. `texts` are the programs as they were written.
    """

    language: Language
    programs: tuple[Term, Term]
    texts: tuple[str, str]
    predefined: bool
    by_location: bool
    bound: int
    fuel: int


class Setting:
    """The `free` variables are unknown integers. The `shared` predefined ones start with their values, and the context
    may assign them. It leaves alone those that are `kept`. Its own names are not among those `taken`.
    """

    def __init__(self, question: Question) -> None:
        self.question = question
        self.language = language = question.language
        self.powers = powers_of(language)
        self.vocabulary = vocabulary_of(language)
        self.binders = Binders(language)
        self.terms = Terms()
        every = [term for program in question.programs for term in subterms(program)]
        leaves = [x for program in question.programs for x in walk(program)]
        self.words = {x for x in leaves if type(x) is str}
        self.integers = sorted({x for x in leaves if type(x) is int})
        self.labels = sorted({x for term in every for x in _texts(term, names=False)})
        are_apart = all(self.binders.of(type(term)).plain for term in every)  # no variable is also a label
        self.keys = self.labels if are_apart else sorted(self.words)
        store = dict(cells(language.store))
        self.top = {
            name: store.get(x.index) if isinstance(x, Loc) else x for name, x in bindings(language.env)
        }
        named = sorted(frozenset.union(*map(self.binders.free, question.programs)))
        self.taken = set(named) if self.powers.lexical else self.words
        self.free = [
            name
            for name in named
            if name not in self.top or (type(self.top[name]) is int and not question.predefined)
        ]
        located = [n for n in named if n not in self.free and isinstance(language.env.lookup(n), Loc)]
        self.shared = [name for name in located if self._is_variable(name, every)]
        self.kept = [name for name in located if name not in self.shared]
        if store and any(isinstance(x, Loc | Env) for one in self.top.values() for x in walk(one)):
            raise NeedsValues("a predefined value holds a location or an environment")

    def _is_variable(self, name: str, every: list[Term]) -> bool:
        """A primitive that the programs only call, or a constant that they only read, is part of the language."""
        name_of = self.vocabulary.builder.name_of
        if type(self.top[name]) is int or any(
            name in _texts(term, names=True) for term in every if not name_of(term)
        ):
            return True
        if not any(rule.form is type(self.top[name]) for rule in self.language.rules):
            return False
        heads = [head for term in every for head in parts(term)[:1] if isinstance(head, Term)]
        return [*map(name_of, every)].count(name) > [*map(name_of, heads)].count(name)


def _texts(term: Term, *, names: bool) -> list[str]:
    """Its own names; or its labels and strings."""
    held = [getattr(term, n) for n, hint in field_types(type(term)).items() if holds_names(hint) == names]
    return [x for one in held for x in names_in(one) if type(x) is str]
