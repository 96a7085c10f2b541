"""Do a language's forms and its rules fit each other?"""

from collections.abc import Collection, Iterable, Sequence
from typing import Any

from rhosigma.judgments.errors import DefinitionError
from rhosigma.judgments.judgment import Judgment
from rhosigma.judgments.mentions import mentions
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.syntax import Syntax
from rhosigma.judgments.terms import Category, Term, belongs, is_term_type


def without_rule(syntax: Syntax, rules: Sequence[Rule]) -> list[type[Term]]:
    """The forms that can be written, and would be run, but have no rule."""
    ruled = {one.form for one in rules}
    finals = [one.judgment.final for one in rules if one.judgment.final is not None]

    def runs(form: type[Term]) -> bool:
        """A category apart is run if most of it has rules, and no rule takes this form apart by itself."""
        if not issubclass(form, Category) or belongs(form, syntax.start):
            return True
        category = form.__mro__[form.__mro__.index(Category) - 1]
        siblings = [one for one in syntax.templates if issubclass(one, category)]
        mostly = 2 * len(ruled.intersection(siblings)) > len(siblings)
        return mostly and not any(form in one.mentions.classes for one in rules)

    return [
        form
        for form in syntax.templates
        if form not in ruled
        and not any(not isinstance(x, type | tuple) or issubclass(form, x) for x in finals)
        and runs(form)
    ]


def without_template(syntax: Syntax, rules: Sequence[Rule], held: Iterable[Any]) -> list[Rule]:
    """The rules for forms that cannot be written, that no rule builds, and that are not in what is `held`."""
    unwritten = [one for one in rules if is_term_type(one.form) and one.form not in syntax.templates]
    if not unwritten:
        return []
    others = [one for one in rules if one not in unwritten]
    built = {form for one in (*others, *held) for form in mentions(one).classes}
    while reached := [one for one in unwritten if one.form in built]:
        built.update(*(one.mentions.classes for one in reached))
        unwritten = [one for one in unwritten if one not in reached]
    return unwritten


def forms_to_drop(name: str, drop: Any, syntax: Syntax, rules: Sequence[Rule]) -> list[type[Term]]:
    """The forms that `drop` names, by themselves or by their category."""
    if not (isinstance(drop, list | tuple | set | frozenset) and all(map(is_term_type, drop))):
        raise DefinitionError(f"drop takes a list of forms, as in drop=[Begin], not {drop!r}")
    known: list[Any] = [*syntax.templates, *(one.form for one in rules)]
    found = {one: [one] if one in known else [x for x in known if belongs(x, one)] for one in drop}
    if missing := [one.__name__ for one, forms in found.items() if not forms]:
        raise DefinitionError(f"{name} has no form {missing[0]} to drop")
    return list(dict.fromkeys(form for forms in found.values() for form in forms))


def dropped_with(
    forms: Collection[type[Term]], rules: Sequence[Rule], added: Sequence[Rule], main: Judgment
) -> list[Rule]:
    """The rules of these forms, and of the lists and values that they ask about; but none that is still needed."""
    replaced = {one.key for one in added}
    theirs = [one for one in rules if one.form in forms]
    asked = {judgment for one in theirs for judgment in one.mentions.judgments}
    helping = (
        {one.judgment for one in rules} - {one.judgment for one in rules if is_term_type(one.form)} - {main}
    )
    for _ in helping:
        asked.update(*(one.mentions.judgments for one in rules if one.judgment in asked & helping))
    going = [one for one in rules if one in theirs or one.judgment in asked & helping]
    while True:
        staying = [one.mentions for one in rules if one not in going and one.key not in replaced]
        staying += [one.mentions for one in added]
        needed = {x for one in staying for x in (*one.classes, *(one.judgments & helping))}
        still = [one for one in going if (one.form if one in theirs else one.judgment) not in needed]
        if len(still) == len(going):
            return going
        going = still
