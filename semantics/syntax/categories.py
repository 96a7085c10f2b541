"""The categories of a syntax, and what messages call them."""

import re
from collections.abc import Iterable, Sequence

from rhosigma.judgments.errors import DefinitionError, ProgramError
from rhosigma.judgments.nodes import fields
from rhosigma.judgments.source import Span
from rhosigma.judgments.syntax import written_type
from rhosigma.judgments.terms import Category, Term, belongs, is_term_type
from rhosigma.semantics.syntax.text import quoted, syntax_error


def wanted_categories(forms: Iterable[type[Term]], start: type[Term]) -> list[type[Term]]:
    """That of programs, and each that a field asks for."""
    hints = (written_type(form, name) for form in forms for name in fields(form))
    return list(dict.fromkeys([start, *filter(is_term_type, hints)]))


def categories(forms: Iterable[type[Term]], start: type[Term]) -> list[type[Term]]:
    """Those that are wanted, and then those of the forms that are only printed, such as inferred types."""
    forms = list(forms)
    found = wanted_categories(forms, start)
    for form in forms:
        if not any(belongs(form, category) for category in found):
            bases = [
                base for base in form.__mro__[1:] if issubclass(base, Term) and base not in (Term, Category)
            ]
            found.append(bases[-1] if bases else form if issubclass(form, Category) else Term)
    return found


def check_categories(forms: Iterable[type[Term]], start: object) -> None:
    if not (isinstance(start, type) and issubclass(start, Term)):
        raise DefinitionError(f"start must be the category of programs, a subclass of Term, not {start!r}")
    forms = list(forms)
    for category in wanted_categories(forms, start) if forms else ():
        if any(belongs(form, category) for form in forms):
            continue
        asking = [f"{f.__name__}.{x}" for f in forms for x in fields(f) if written_type(f, x) is category]
        if asking:
            raise DefinitionError(
                f"{asking[0]} takes {noun(category)}, but no {category.__name__} has a template"
            )
        raise DefinitionError(
            f"a program is {noun(category)}, but no {category.__name__} has a template:"
            " name the category of programs with start=..."
        )


def category_of(form: type[Term], among: Sequence[type[Term]]) -> type[Term]:
    """The narrowest of these that has the form."""
    return next(base for base in form.__mro__ if base in among and belongs(form, base))


def noun(category: type[Term]) -> str:
    """The first words of its docstring if they are like "An expression."; or else its name, in words."""
    if said := re.match(r"(An?) ([\w -]{1,40})(?:[.:,;]|$)", (category.__doc__ or "").strip()):
        return f"{said[1].lower()} {said[2]}"
    name = category.__name__
    if re.fullmatch(r"(?:[A-Z][a-z]+)+", name):
        name = re.sub(r"(?<=.)(?=[A-Z])", " ", name).lower()
    return f"{'an' if name[0] in 'aeiouAEIOU' else 'a'} {name}"


def mixed(wanted: type[Term], found: type[Term], span: Span, *, incomplete: bool = False) -> ProgramError:
    message = f"expected {noun(wanted)}, found {noun(found)}: {quoted(span)}"
    return syntax_error(message, span, incomplete=incomplete)
