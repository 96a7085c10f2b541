"""Writing new terms for a program that is being varied. Each is well formed in its category."""

from collections.abc import Iterable, Sequence
from random import Random
from typing import Any

from rhosigma.judgments.environment import Env, bindings
from rhosigma.judgments.judgment import unpacked
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import Node, Seq
from rhosigma.judgments.store import variables
from rhosigma.judgments.terms import Label, Name, Term, is_term_type
from rhosigma.properties.search.evolve.runs import reads
from rhosigma.properties.search.evolve.stock import Part, Stock
from rhosigma.properties.search.grammar.categories import Form, Grammar, grammar_of
from rhosigma.properties.search.grammar.edits import contents, copied, put
from rhosigma.properties.search.grammar.literals import constants_in, strings_in

_POOL = 3
_LENGTHS = (0, 1, 1, 1, 2, 2)


class Vocabulary:
    """`pool` is the few names that programs bind. The `known` ones mean something from the start, or to a rule."""

    def __init__(self, language: Language) -> None:
        self.grammar: Grammar = grammar_of(language)
        given = unpacked(language.main.first_context(language.env), len(language.main.given))
        tables = [table for table in (*given, variables(language.store)) if isinstance(table, Env)]
        bound = [name for table in tables for name, _ in bindings(table)]
        self.known = list(filter(self.grammar.is_name, dict.fromkeys([*bound, *strings_in(language.rules)])))
        self.pool = [name for name in self.grammar.names if name not in self.known][: _POOL + 1]
        self.constants = constants_in(language.rules)
        self.printing = {rule.form for rule in language.rules if "emit" in rule.mentions.names}
        self.reading = {rule.form for rule in language.rules if reads(rule)}
        self.holders: dict[Form, list[tuple[Form, str]]] = {
            inner: [
                (form, field)
                for form in self.grammar.reachable
                for field, category in self.grammar.slots(form)
                if inner in self.grammar.forms(category)
            ]
            for inner in self.grammar.least
        }
        """For each form, the fields that take it."""


class Writer:
    """`names` are those of the program at hand, which new terms mostly use."""

    def __init__(
        self, words: Vocabulary, stock: Stock, random: Random, constants: Iterable[Any] = ()
    ) -> None:
        self.words, self.grammar, self.stock, self.random = words, words.grammar, stock, random
        self.names: Sequence[str] = ()
        self._constants = [*words.constants, *constants, *constants]
        self._literals: dict[tuple[Form, str], list[Any]] = {}

    def name(self) -> str:
        chance, words = self.random.random(), self.words
        if self.names and chance < 0.6:
            return self.random.choice(self.names)
        if words.known and self.random.random() < min(0.15 + 0.04 * len(words.known), 0.6):
            return self.random.choice(words.known)
        return self.random.choice(words.pool[: self.random.randint(1, _POOL)])

    def atom(self, form: Form, field: str, hint: Any) -> Any:
        if hint is Label and self.random.random() < 0.75:
            return self.words.pool[0]
        if hint in (Name, Label):
            return self.name()
        if (form, field) not in self._literals:
            self._literals[form, field] = self.grammar.literals(form, field, self._constants)
        return self.random.choice(self._literals[form, field])

    def term(self, category: Any, sort: Any = None, does: int = 0) -> Term:
        """Mostly one that has run before; if possible, one that gave this sort or did one of these things."""
        random, chance = self.random, self.random.random()
        if does or chance < 0.6:
            part = self.stock.part(random, category, does=does, sort=sort)
            if part := part or self.stock.part(random, category, does=does):
                return self.adopted(part)
        if chance > 0.85:
            return self.around(random.choice(self.grammar.forms(category)), {}, plain=True)
        return self.grammar.random(category, random.choice((1, 1, 2, 3)), random, self.atom)

    def adopted(self, part: Part) -> Term:
        """A copy of the part, often with the program's names for its own, and with other literals."""
        term = part.term
        if self.random.random() < 0.4:
            term = self.respelt(term)
        if self.random.random() < 0.4:
            return copied(term) if term is part.term else term
        new = {name: name for name in self.words.known}
        return copied(term, "name", lambda _, __, name: new.get(name) or new.setdefault(name, self.name()))

    def respelt(self, term: Term) -> Term:
        """A copy with other literals."""

        def other(owner: Term, field: str, literal: Any) -> Any:
            return literal if isinstance(literal, Seq) else self.atom(type(owner), field, type(literal))

        return copied(term, "literal", other)

    def opened(self, term: Term) -> Term:
        """`term` in a field that has only ever taken structures, if there is one."""
        accepted = self.stock.accepted
        picky = [
            one
            for one in self.words.holders[type(term)]
            if accepted.get(one) and all(isinstance(x, type) and issubclass(x, Node) for x in accepted[one])
        ]
        picky = [one for one in picky if one[0] not in self.stock.writing] or picky
        return self._inside(term, picky)

    def printed(self, term: Term) -> Term:
        return self._inside(term, [x for x in self.words.holders[type(term)] if x[0] in self.words.printing])

    def _inside(self, term: Term, holders: list[tuple[Form, str]]) -> Term:
        if not holders:
            return term
        form, field = self.random.choice(holders)
        return self.around(form, {field: term}, plain=True)

    def around(self, form: Form, given: dict[str, Any], *, plain: bool = False) -> Term:
        """A term of this form, with what is `given` in those fields, or as one item of them."""
        random, left = self.random, dict(given)
        rows: dict[str, int] = {}

        def length(names: tuple[str, ...], fewest: int) -> int:
            count = max(random.choice(_LENGTHS), fewest, not left.keys().isdisjoint(names))
            rows.update(dict.fromkeys(names, random.randrange(count or 1)))
            return count

        def fill(field: str, hint: Any) -> Any:
            rows[field] = rows.get(field, 0) - 1
            if field in left and rows[field] < 0:
                return left.pop(field)
            if not is_term_type(hint):
                return self.atom(form, field, hint)
            sorts = self.stock.accepted.get((form, field))
            sort = random.choice(sorts) if sorts and random.random() < 0.8 else None
            if not plain and random.random() < 0.4:
                return self.term(hint, sort)
            if (usual := self.stock.usual.get((form, field))) and random.random() < 0.5:
                return copied(usual.term) if random.random() < 0.8 else self.respelt(usual.term)
            part = self.stock.plainest(hint, sort) if random.random() < 0.75 else None
            return self.adopted(part) if part else self.grammar.random(hint, 1, random, self.atom)

        return self.grammar.build(form, fill, length)

    def wrapped(self, term: Term, category: Any) -> Term | None:
        """A term of this category that has `term` strictly inside it, a few forms deep at most."""
        for depth in range(4):
            holders = self.words.holders[type(term)]
            near = [one for one in holders if one[0] in self.grammar.forms(category)]
            if not holders:
                return None
            form, field = self.random.choice(
                near if near and (depth or self.random.random() < 0.7) else holders
            )
            term = self.around(form, {field: term})
            if self.grammar.fits(term, category):
                return term
        return None

    def fitted(self, term: Term | None, category: Any) -> Term | None:
        return term if not term or self.grammar.fits(term, category) else self.wrapped(term, category)

    def then(self, first: Term, second: Term, category: Any) -> Term | None:
        """`first` for its effect, and then `second`; as far as any form has been seen to do that."""
        if one := self.stock.sequencer(self.random, category, first, second):
            whole = copied(one.term, "name", lambda *_: self.words.pool[-1])
            fitted = self.fitted(first, self.grammar.category_at((whole, one.first, None)))
            return fitted and put(put(whole, one.first, fitted), one.second, second)
        whole_or_none = self.wrapped(second, category)
        others = [place for place, child in contents(whole_or_none or first) if child is not second]
        if not whole_or_none or not others:
            return None
        fitted = self.fitted(first, self.grammar.category_at((whole_or_none, others[0], None)))
        return fitted and put(whole_or_none, others[0], fitted)
