"""The forms and top-level names of a language, each with small programs that try it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, islice
from typing import TypeAlias

from rhosigma.judgments.judgment import apply
from rhosigma.judgments.language import Language
from rhosigma.judgments.syntax import Template
from rhosigma.judgments.terms import Term, subterms
from rhosigma.properties.audit.observations import Question, question
from rhosigma.properties.audit.programs.structures import structure_probes
from rhosigma.properties.audit.spellings import is_atom
from rhosigma.properties.search.enumerate.binding import binding_probes
from rhosigma.properties.search.grammar.edits import contents
from rhosigma.properties.search.infer.harness import NUMBER, outcome_of, watching
from rhosigma.properties.search.infer.profile import Profile, profile_of

Key: TypeAlias = type[Term] | str
"""A form's class, or a top-level name."""

_FILLINGS = ((7, 3, 5), (2, 9, 4), (0, 0, 1))
_STRUCTURE_PROBES = 40


@dataclass(eq=False)
class Form:
    """`rule` is None for a top-level name that is a mere constant. `probes` give values, and come smallest first.

    A form that `writes` gives whatever its course chose.
    """

    key: Key
    rule: str | None
    keywords: tuple[str, ...]
    writes: bool
    probes: list[tuple[Question, frozenset[Key]]] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.rule or str(self.key)


def keys_in(profile: Profile, term: Term) -> frozenset[Key]:
    parts = subterms(term)
    names = (name for part in parts for _, name in contents(part, "name") if name in profile.globals)
    return frozenset([*map(type, parts), *names])


def keywords_of(template: Template) -> tuple[str, ...]:
    texts = (
        item if isinstance(item, str) else " ".join(keywords_of(getattr(item, "items", ())))
        for item in template
    )
    return tuple(" ".join(texts).translate(str.maketrans("()[]{},;", " " * 8)).split())


def forms_of(language: Language, programs: Iterable[Question]) -> list[Form]:
    """Each comes after those that it cannot be tried without. Beside plain examples, any of `programs` may try it."""
    profile = profile_of(language)
    forms = {form.key: form for form in _forms(profile)}
    plain = filter(None, (question(language, term) for term in _examples(profile)))
    examples = {asked.program: asked for asked in plain}
    others = (asked for asked in programs if profile.is_partial and asked.program not in examples)
    for asked in chain(*(sorted(group, key=lambda one: one.size) for group in (examples.values(), others))):
        if asked.expected.status == "value":
            used: set[str] = set()
            outcome_of(language, asked.term, watching(dict(language.functions), language.rules, used))
            keys = keys_in(profile, asked.term)
            for form in filter(None, map(forms.get, keys)):
                if form.rule in used or isinstance(form.key, str):
                    form.probes.append((asked, keys))
    tried = [form for form in forms.values() if form.probes]
    for form in tried:
        # A bare name shows least of a primitive.
        form.probes.sort(key=lambda probe: probe[0].size == 1 and not is_atom(probe[0].expected.text))
    return list(_in_order(tried))


def forms_to_score(language: Language) -> dict[str, str]:
    """For the rule of each form, its own name; and for a rule that only helps, that of the first form that it helps."""
    profile = profile_of(language)
    names = {form.key: form.rule for form in _forms(profile) if form.rule}
    found = {name: name for name in names.values()}
    for signature in sorted(profile.working, key=lambda one: len(one.rules)):
        if name := names.get(signature.head or signature.shape.form):
            found |= dict.fromkeys(sorted(signature.rules - found.keys()), name)
    return found


def _in_order(forms: list[Form]) -> Iterator[Form]:
    """What writes comes late, when there is most to read its effect with."""
    left = {form.key: form for form in forms}
    while left:
        worded = {key for key, form in left.items() if form.keywords}

        def readiness(form: Form, worded: set[Key] = worded) -> tuple[int, bool, int]:
            needed = min(len(keys & left.keys() - {form.key}) for asked, keys in form.probes[:3])
            return needed, form.writes, len(form.probes[0][1] & worded)

        yield left.pop(min(left.values(), key=readiness).key)


def _forms(profile: Profile) -> Iterator[Form]:
    language = profile.harness.language
    writers = {one.head or one.shape.form for one in profile.working if one.writes}
    for form, templates in language.syntax.templates.items():
        rules = [rule for rule in language.rules if rule.form is form]
        if rules and form in profile.grammar.reachable:
            rule = min(rules, key=lambda rule: rule.judgment is not language.main)
            yield Form(form, rule.name, keywords_of(templates[0]), form in writers)
    for name, value in profile.globals.items():
        if profile.is_usual(name):
            applied = language.by_key.get((apply, type(value)))
            yield Form(name, applied.name if applied else None, (name,), name in writers)


def _examples(profile: Profile) -> Iterator[Term]:
    yield from filter(None, map(profile.variable, profile.globals))
    for signature in profile.working:
        if not set(signature.shape.lengths) <= {1, 2} and not signature.head:
            continue
        slots = [i for i in signature.accepts if signature.takes(i, NUMBER) and i not in signature.uses]
        names = dict.fromkeys(signature.uses, profile.names[0])
        for numbers in (*_FILLINGS, ()):
            term = signature.written(names | dict(zip(slots, profile.literals(numbers), strict=False)))
            if signature.uses and (variable := profile.variable(profile.names[0])):
                rows = [(profile.names[0], signature.example[signature.uses[0]].term)]
                yield profile.lets(rows, profile.then(term, variable) or term)
                term = profile.lets(rows, term)
            yield term
        filled = dict(zip(slots, profile.literals(_FILLINGS[0]), strict=False))
        for index, accepted in signature.accepts.items():
            tests = [sample for sample in profile.samples if accepted == ((bool,),) == (sample.sort,)]
            yield from (
                signature.written(filled | {index: test.term}) for test in tests if not signature.uses
            )
        yield from islice(structure_probes(profile, signature), _STRUCTURE_PROBES)
    yield from (sample.term for sample in profile.samples)
    yield from profile.literals(_FILLINGS[0])
    yield from binding_probes(profile)
