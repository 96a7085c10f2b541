"""The programs that two languages can both read."""

import re
from copy import copy
from dataclasses import replace
from typing import Any

from rhosigma.judgments.errors import DefinitionError
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import field_types, item_type
from rhosigma.judgments.syntax import Hole, Template, holes
from rhosigma.judgments.terms import Term
from rhosigma.properties.search.grammar.edits import rewrite
from rhosigma.properties.search.grammar.literals import PLAIN, fitting
from rhosigma.properties.search.grammar.shapes import role_of

_ROUND = str.maketrans("[]{}", "()()")


class Intersection:
    """`language` is `first`, less the forms that `second` does not write in the same way."""

    def __init__(self, first: Language, second: Language) -> None:
        own, others = first.syntax.templates, second.syntax.templates
        written = {_outline(form, template): (form, template) for form in others for template in others[form]}
        self._twins: dict[type[Term], tuple[type[Term], dict[str, str]]] = {}
        kept = {}
        for form, templates in own.items():
            if found := written.get(_outline(form, templates[0])):
                kept[form] = templates
                if others.get(form) != templates:
                    self._twins[form] = found[0], dict(zip(holes(found[1]), holes(templates[0]), strict=True))
        if type(first.syntax) is not type(second.syntax) or not kept:
            raise DefinitionError(
                f"{first.name} and {second.name} do not share a syntax, so no program can tell them apart"
            )
        self.language = first
        if len(kept) < len(own):
            syntax = copy(first.syntax)
            syntax.templates = kept
            self.language = replace(first, syntax=syntax)

    def translated(self, term: Term) -> Term:
        """The term that the second language reads from the same text."""
        return rewrite(term, self._twin) if self._twins else term

    def _twin(self, term: Term) -> Term:
        if type(term) not in self._twins:
            return term
        form, names = self._twins[type(term)]
        return form(**{theirs: getattr(term, ours) for theirs, ours in names.items()})


def _outline(form: type[Term], template: Template) -> tuple[Any, ...]:
    """A template without its field names, spacing or choice of brackets."""
    outline: list[Any] = []
    for item in template:
        if isinstance(item, str):
            outline += re.findall(r"[()]|[^\s()]+", item.translate(_ROUND))
        elif isinstance(item, Hole):
            hint = field_types(form)[item.field]
            hint = item_type(hint) or hint
            outline.append((role_of(hint), role_of(hint) == "literal" and repr(fitting(hint, PLAIN))))
        else:
            outline.append((_outline(form, item.items), item.minimum, item.separator))
    return tuple(outline)
