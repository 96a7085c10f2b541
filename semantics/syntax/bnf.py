"""A syntax as people write it on a blackboard."""

import re

from rhosigma.judgments.syntax import Hole, Syntax, Template, written_type
from rhosigma.judgments.terms import Label, Name, Term, belongs, is_term_type
from rhosigma.semantics.syntax.categories import categories, category_of
from rhosigma.semantics.syntax.infix import InfixSyntax
from rhosigma.semantics.syntax.precedence import Level, brackets_of

_ATOMS = {Name: "id", Label: "id", str: "string", bool: "boolean", float: "decimal"}
_SIDES = {"left": "to the left", "right": "to the right", "none": "not associative", "": ""}


class Blackboard:
    """A category is a capital letter, `...` repeats the item before it, and `...+` does so once or more."""

    def __init__(self, syntax: Syntax) -> None:
        self._syntax = syntax
        self._categories = categories(syntax.templates, syntax.start)
        names = ["Expression" if one is Term else one.__name__ for one in self._categories]
        letters = [name[0].upper() for name in names]
        self._letters = dict(
            zip(self._categories, letters if len({*letters}) == len(names) else names, strict=True)
        )

    def productions(self) -> dict[str, list[str]]:
        """The alternatives of each category, that of programs first."""
        found = {}
        for category, letter in self._letters.items():
            inner = [self._letters[x] for x in self._categories if x is not category and belongs(x, category)]
            forms = [x for x in self._syntax.templates if belongs(x, category)]
            own = [x for x in forms if category_of(x, self._categories) is category]
            written = [self._written(form, one) for form in own for one in self._syntax.templates[form]]
            found[letter] = list(dict.fromkeys([*inner, *written, *self._bracketed(category)]))
        return found

    def precedence(self) -> list[tuple[list[str], str]]:
        """The forms of each level, tightest first, and how they associate."""
        levels: tuple[Level, ...] = self._syntax.levels if isinstance(self._syntax, InfixSyntax) else ()
        return [([self._named(form) for form in forms], _SIDES[side]) for side, forms in levels]

    def _named(self, form: type[Term]) -> str:
        if form in self._syntax.templates:
            return self._written(form, self._syntax.templates[form][0])
        return f"any other {self._letters.get(form, form.__name__)}"

    def _bracketed(self, category: type[Term]) -> list[str]:
        if not isinstance(self._syntax, InfixSyntax):
            return []
        found = brackets_of(category, self._categories, self._syntax.pairs)
        return [f"{opener}{self._letters[inside]}{closer}" for opener, inside, closer in found]

    def _written(self, form: type[Term], template: Template) -> str:
        pieces = []
        for item in template:
            if isinstance(item, str):
                pieces.append(item)
            elif isinstance(item, Hole):
                kind = written_type(form, item.field)
                pieces.append(self._letters[kind] if is_term_type(kind) else _ATOMS.get(kind, "number"))
            else:
                row = self._written(form, item.items)
                row = row if re.fullmatch(r"\S+|[(\[{].*[)\]}]", row) else f"⟨{row}⟩"
                pieces.append(f"{row}{item.separator} ...{'+' * item.minimum}")
        return "".join(pieces)
