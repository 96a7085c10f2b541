"""Choosing names, labels and literals."""

from collections.abc import Collection, Iterator
from random import Random
from typing import Any

from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import field_types
from rhosigma.judgments.terms import Label, Name, Term, operands
from rhosigma.properties.predicates.growing.forms import Part
from rhosigma.properties.predicates.growing.sites import Judged, Route, Site
from rhosigma.properties.search.grammar.categories import grammar_of
from rhosigma.properties.search.grammar.literals import integers_in


class Atoms:
    """A binder mostly takes the first name that is free, so that few sites arise and each comes to know many terms."""

    def __init__(self, language: Language, random: Random) -> None:
        self._random, self._grammar = random, grammar_of(language)
        self.names = [
            name for name in self._grammar.names if not language.env.has(name)
        ] or self._grammar.names
        written = [n for rule in language.rules for n in integers_in(rule.function)]
        self._constants = [
            1,
            0,
            *dict.fromkeys(n + step for n in written if abs(n) > 2 for step in (-1, 0, 1)),
        ]
        self._literals: dict[tuple[type, str], list[Any]] = {}
        self._binders: set[tuple[type, str]] = set()

    def learn(self, judged: Judged, names: list[Part], in_output: Collection[str]) -> None:
        """A field binds if its name came into scope."""
        for part in names:
            if part.item not in judged.site.names and judged.site.judgment:
                scopes = [in_output, *(one.site.names for one in judged.parts)]
                if any(part.item in scope for scope in scopes):
                    self._binders.add((part.owner, part.place[0]))

    def unused(self, part: Judged, route: Route) -> str | None:
        """A name that the program does not have."""
        while route:
            part, _, route = route
        return next((name for name in self.names if name not in (*part.names, *part.site.names)), None)

    def atom(self, site: Site, form: type[Term], field: str, hint: Any, taken: list[str]) -> Any:
        """`taken` are the other names and labels of this node, and gets this one."""
        if hint not in (Name, Label):
            return self._random.choice(self._literals_of(form, field))
        labels = self.names[-3:]
        unused = [label for label in labels if label not in taken][:1]
        usual = unused if unused and self._random.random() < 0.7 else labels
        taken.append(self._random.choice(usual if hint is Label else self._names(site, form, field, taken)))
        return taken[-1]

    def _names(self, site: Site, form: type, field: str, taken: list[str]) -> list[str]:
        chance = self._random.random()
        free = [name for name in self.names if name not in site.names and name not in taken] or self.names
        if site.judgment is None:
            return self.names[:3]
        if (form, field) in self._binders:
            return free[:1] if chance < 0.85 else [*site.bound, *taken] or free[:1]
        return list(site.bound if chance < 0.75 else site.names if chance < 0.85 else ()) or free[:1]

    def _literals_of(self, form: type[Term], field: str) -> list[Any]:
        if (form, field) not in self._literals:
            self._literals[form, field] = self._grammar.literals(form, field, self._constants)
        return self._literals[form, field]

    def leaves(self, site: Site, form: type[Term]) -> Iterator[Term]:
        """A form with no operands: with each variable, or with a literal or two of each type."""
        hints = field_types(form)
        values: list[Any] = []
        if list(hints.values()) == [Name]:
            free = [name for name in self.names if name not in site.names]
            values = [*(site.bound or site.names), *free[: 1 if site.judgment else 3]]
        elif len(hints) == 1 and Label not in hints.values() and not operands(form):
            literals = self._literals_of(form, *hints)
            kinds = dict.fromkeys(map(type, literals))
            values = [x for kind in kinds for x in [one for one in literals if type(one) is kind][:2]]
        yield from [self._grammar.smallest(form, **dict.fromkeys(hints, one)) for one in values] or [
            self._grammar.smallest(form)
        ]
