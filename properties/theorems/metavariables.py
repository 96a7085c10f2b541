"""Metavariables for the terms of a category, in a language whose programs are not expressions of `value_of`.

Each is read as a form of its own, with no fields, so that any grammar takes it wherever its category may stand.
"""

import re
from functools import cache
from typing import Any

from rhosigma.judgments.errors import DefinitionError
from rhosigma.judgments.judgment import value_of
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import fields
from rhosigma.judgments.syntax import Syntax, written_type
from rhosigma.judgments.terms import Term, is_term_type

NAME_LETTERS = "XYZ"
_WORD = re.compile(r"""(?<![\w"'])[A-Z][0-9]*(?![\w"'])""")


def runs_expressions(language: Language) -> bool:
    return language.main is value_of and language.syntax.start is Term


def with_metavariables(language: Language, text: str) -> tuple[Syntax, list[type[Term]]]:
    """The syntax in which to read `text`, and the forms that stand for its metavariables.

    A metavariable starts with the first letter of its category's class, or with E for `Term`.
    """
    syntax = language.syntax
    if runs_expressions(language):
        return syntax, []
    hints = (written_type(form, name) for form in syntax.templates for name in fields(form))
    categories: list[Any] = list(dict.fromkeys((syntax.start, *filter(is_term_type, hints))))
    forms = []
    for word in dict.fromkeys(_WORD.findall(text)):
        fitting = [one for one in categories if ("E" if one is Term else one.__name__[0]) == word[0]]
        if word[0] in NAME_LETTERS:
            continue
        if len(fitting) > 1:
            raise DefinitionError(
                f"{word} could be of {' or '.join(x.__name__ for x in fitting)}; rename one"
            )
        forms += [_form(word, category) for category in fitting]
    return syntax.extend({form: form.__name__ for form in forms}) if forms else syntax, forms


@cache
def _form(word: str, category: Any) -> type[Term]:
    return type(word, (category,), {"__module__": __name__})
