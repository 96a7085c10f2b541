"""What a language says of how its values and its nested terms are written."""

import re
from collections.abc import Mapping
from typing import Any

from rhosigma.display.typeset.page.notation import Math, code, row, unquoted
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import field_types, fields, item_type, seq
from rhosigma.judgments.terms import Term, is_term_type
from rhosigma.judgments.values import Value


def spelling(language: Language | None, kind: type) -> list[str] | None:
    """The text of a class of values, with its fields at the odd places; if its noun tells all that it holds."""
    if not issubclass(kind, Value):
        return None
    nouns = language.wording.nouns if language else {}
    noun = next((nouns[base] for base in kind.__mro__ if base in nouns), kind.noun)
    if not fields(kind):
        return [noun] if re.fullmatch(r"[\w-]+", noun) and _is_own(language) else None
    split = re.split(rf"\{{({'|'.join(fields(kind))})\}}", noun)
    return split if set(split[1::2]) == set(fields(kind)) else None


def _is_own(language: Language | None) -> bool:
    return language is None or any(judgment.declared for judgment in language.judgments)


def spelt(split: list[str], parts: Mapping[str, Math]) -> Math:
    return row(*(unquoted(parts[x]) if at % 2 else code(x) for at, x in enumerate(split) if x))


class _Blank(Term):
    """No syntax has this form, so a printer falls back on its `repr`."""

    text: str

    def __repr__(self) -> str:
        return self.text


def brackets(language: Language, outer: type[Term], field: str, inner: type[Term]) -> tuple[str, str]:
    """What the printer puts around a term of the form `inner`, in this field of one of the form `outer`."""

    def shown(term: Term) -> str:
        return "".join(language.show(term).split())

    nested = _sample(inner)
    before, _, after = shown(_sample(outer, field, _Blank("□"))).partition("□")
    enclosed = shown(_sample(outer, field, nested)).removeprefix(before).removesuffix(after)
    opener, found, closer = enclosed.partition(shown(nested))
    if not found:
        return "", ""
    return opener + " " * opener[-1:].isalpha(), " " * closer[:1].isalpha() + closer


def _sample(form: type[Term], field: str = "", operand: Term | None = None) -> Term:
    def filling(hint: Any, term: Term | None) -> Any:
        if item := item_type(hint):
            return seq([filling(item, term)])
        return (term or _Blank("…")) if is_term_type(hint) else {bool: True, int: 0}.get(hint, "x")

    return form(
        *(filling(hint, operand if name == field else None) for name, hint in field_types(form).items())
    )
