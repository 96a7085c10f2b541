"""Every mutant of a rule or a language, with its id and description."""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

from judgments.language import Language, Variant
from judgments.rules import Rule, value_of
from judgments.tracing.paths import Untraceable
from judgments.tracing.tracer import trace
from properties.mutants.driving import Symptom, mutated
from properties.mutants.mistakes import Subject, mistakes, stem_of
from properties.mutants.outlines import Outline, outlines

_MUTANTS: WeakKeyDictionary[Language, tuple["Mutant", ...]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Mutant(Variant):
    """A variant that is one mistake away from a rule."""

    shows_in: Symptom = "effects"


def mutants_of(language: Language) -> tuple[Mutant, ...]:
    """The mutants of all the rules, in the rules' order. Each one's `name` is its id."""
    if language not in _MUTANTS:
        found: dict[str, Mutant] = {}
        every = {rule: _paths(language, rule) for rule in language.rules}
        premises = [use for paths in every.values() for path in paths for use in path.premises]
        scoped = any(use.judgment is value_of and not use.own_context for use in premises)
        for rule, paths in every.items():
            asked = [use.site.name for path in paths for use in path.uses if use.of_field]
            stem = stem_of(rule.name)
            for ending, description, change in mistakes(Subject(language, rule, paths, scoped)):
                name, copies = f"{stem}.{ending}", 1
                while name in found:
                    copies += 1
                    name = f"{stem}.{ending}-{copies}"
                wrong = mutated(rule, change, tuple(dict.fromkeys(asked)))
                found[name] = Mutant(name, description, (wrong,), shows_in=change.shows_in)
        _MUTANTS[language] = tuple(found.values())
    return _MUTANTS[language]


def _paths(language: Language, rule: Rule) -> list[Outline]:
    try:
        return outlines(trace(rule))
    except Untraceable:
        from properties.mutants.observed import observed_outlines  # here, since it loads the whole search

        return observed_outlines(language, rule)
