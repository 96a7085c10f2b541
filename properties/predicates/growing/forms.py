"""The forms that a judgment has rules for, and the places in a term that are left to fill."""

from typing import Any, NamedTuple

from rhosigma.judgments.judgment import Judgment
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import Seq
from rhosigma.judgments.syntax import written_type
from rhosigma.judgments.terms import Term, belongs, operands
from rhosigma.properties.search.grammar.categories import grammar_of
from rhosigma.properties.search.grammar.edits import Place, contents, put


class Part(NamedTuple):
    """What is written at a place of `owner`, which is the term itself or a carrier at the end of `path`."""

    path: tuple[Place, ...]
    owner: type[Term]
    place: Place
    item: Any

    @property
    def hint(self) -> Any:
        return written_type(self.owner, self.place[0])


class Forms:
    """A *carrier*, such as an arm of a `case`, has no rule but holds terms that do. It is part of its parent."""

    def __init__(self, language: Language) -> None:
        self._language = language
        self.grammar = grammar_of(language)
        self.leaves = {form for form in self.grammar.least if not operands(form)}
        self.ruled = {rule.form for rule in language.rules}
        self._fitting: dict[tuple[Judgment | None, Any], list[type[Term]]] = {}
        self.carriers = {form for form in self.grammar.least if self._carries(form)}

    def _carries(self, form: type[Term]) -> bool:
        hints = [written_type(form, name) for name in operands(form)]
        holds_ruled = any(belongs(one, hint) for one in self.ruled for hint in hints)
        return holds_ruled and form not in self.ruled and not any(belongs(form, hint) for hint in hints)

    def fitting(self, judgment: Judgment | None, hint: Any) -> list[type[Term]]:
        """The forms of a category for which the judgment, if there is one, has a rule."""
        if (judgment, hint) not in self._fitting:
            self._fitting[judgment, hint] = [
                form
                for form in self.grammar.forms(hint)
                if judgment is None or (judgment, form) in self._language.by_key
            ]
        return self._fitting[judgment, hint]

    def parts(self, term: Term, role: str = "term", path: tuple[Place, ...] = ()) -> list[Part]:
        """The operands of a term, or its names, labels or literals; and those of its carriers."""
        form, carriers = type(term), self.carriers
        written = [(place, x) for place, x in contents(term, role) if not isinstance(x, Seq)]
        found = [Part(path, form, place, x) for place, x in written if type(x) not in carriers]
        for place, child in contents(term) if carriers else ():
            found += self.parts(child, role, (*path, place)) if type(child) in carriers else ()
        return found


def filled(term: Term, part: Part, new: Any) -> Term:
    """`term` with `new` in place of a part. Operands are told apart by identity, so a term goes in as a copy."""
    if not part.path:
        return put(term, part.place, new.__copy__() if isinstance(new, Term) else new)
    carrier = dict(contents(term))[part.path[0]]
    return put(term, part.path[0], filled(carrier, part._replace(path=part.path[1:]), new))
