"""Mistakes with what a declared judgment takes and gives beside the store: the wrong Γ, or a state that is stale."""

import unicodedata
from collections.abc import Iterator
from typing import Any

from rhosigma.judgments.judgment import Judgment, unpacked
from rhosigma.judgments.terms import Term, belongs, subject_types
from rhosigma.properties.mutants import changes
from rhosigma.properties.mutants.driving import START
from rhosigma.properties.mutants.outlines import Held, Outline, extended
from rhosigma.properties.mutants.subjects import Mistake, Subject, phrase, stem_of, word


def wrong_inputs(subject: Subject, path: Outline) -> Iterator[Mistake]:
    own, known = subject.rule.judgment, [x for x in path.held if x.site == START]
    for use in path.premises:
        asked = use.judgment
        for index, (name, given) in enumerate(zip(asked.given, use.inputs, strict=False) if asked else ()):
            if not (own.declared or (asked and asked.declared)):
                continue
            kin = [x for x in known if _base(x.name) == _base(name) or x.expr is extended(given) is not given]
            for age, held in enumerate(kin):
                if held.expr is not given:
                    text = f"{phrase(use.site)} is given {_described(held)}"
                    change = changes.OtherInput(use.site, index, held.source)
                    yield f"input-{word(use.site)}-{_in_an_id(name)}{age}", text, change
            if kin and kin[0].site == START and kin[0].expr is given and subject.is_expression(use):
                for first in _initial(subject, kin[0].name):
                    text = f"{phrase(use.site)} is given the {_base(name)} with which programs start"
                    change = changes.InitialInput(use.site, index, first)
                    yield f"input-{word(use.site)}-{_in_an_id(name)}-initial", text, change
        known += [x for x in path.held if x.site == use.site]
    if own.declared and len(own.given) == 1 and path.works_on_context:
        for first in _initial(subject, own.given[0]):
            text = f"the rule works on the {own.given[0]} with which programs start"
            yield "env-initial", text, changes.StartingEnvironment(first)


def wrong_outputs(subject: Subject, path: Outline) -> Iterator[Mistake]:
    """An output that is also an input, as a state is, may be given as it came, or as a premise left it."""
    own = subject.rule.judgment
    for index, (name, given) in enumerate(zip(own.results, path.outputs, strict=False)):
        is_state = own.declared and _base(name) in map(_base, own.given)
        for age, held in enumerate(x for x in path.held if is_state and _base(x.name) == _base(name)):
            if held.expr is not given:
                text = f"the conclusion gives {_described(held)}"
                yield (
                    f"output-{_in_an_id(name)}{age}",
                    text,
                    changes.OtherOutput(index, own, held.source),
                )


def _base(name: str) -> str:
    return name.rstrip("′″'0123456789₀₁₂₃₄₅₆₇₈₉") or name


def _described(held: Held) -> str:
    name = _base(held.name)
    return (
        f"the {name} with which the rule began"
        if held.site == START
        else f"the {name} that {phrase(held.site)} gave"
    )


def _initial(subject: Subject, name: str) -> list[Any]:
    """The input of this name with which programs start, if the rule can be used with another."""
    language, form = subject.language, subject.rule.form
    main: Judgment = language.entry_for(subject.rule).main
    fields = (hint for other in language.syntax.templates for hint in subject_types(other).values())
    inside = not issubclass(form, Term) or any(belongs(form, hint) for hint in fields)
    first = dict(zip(main.given, unpacked(main.first_context(language.env), len(main.given)), strict=True))
    found = [value for other, value in first.items() if _base(other) == _base(name)]
    found = found or [language.env] * (name == "ρ")
    return found[:1] if inside and subject.varies else []


def _in_an_id(name: str) -> str:
    """An id is typed in a shell, so ρ is `rho` there."""
    letters = (x if x.isascii() else unicodedata.name(x, "x").split()[-1].lower() for x in _base(name))
    return stem_of("".join(letters))
