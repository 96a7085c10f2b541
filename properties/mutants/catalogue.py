"""Every mutant of a rule or a language, with its id and description."""

from dataclasses import dataclass
from functools import lru_cache
from itertools import chain, count

from rhosigma.judgments.judgment import value_of
from rhosigma.judgments.language import Language, Variant
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.tracing.paths import Untraceable
from rhosigma.judgments.tracing.tracer import trace
from rhosigma.properties.hush import hushed
from rhosigma.properties.mutants.driving import Symptom, mutated
from rhosigma.properties.mutants.mistakes import mistakes
from rhosigma.properties.mutants.outlines import Outline, outlines
from rhosigma.properties.mutants.rewriting import rewritings, rewritten
from rhosigma.properties.mutants.subjects import Subject, stem_of


@dataclass(frozen=True)
class Mutant(Variant):
    """A variant that is one mistake away from a rule."""

    shows_in: Symptom = "effects"


@lru_cache(maxsize=64)
@hushed
def mutants_of(language: Language) -> tuple[Mutant, ...]:
    """The mutants of all the rules, in the rules' order. Each one's `name` is its id."""
    every = {rule: _paths(language, rule) for rule in language.rules if not rule.supplied}
    premises = [use for paths in every.values() for path in paths for use in path.premises]
    scoped = any(use.judgment is value_of and not use.own_context for use in premises)
    varies = any(use.judgment and use.judgment.given and not use.own_context for use in premises)
    varies = varies or any(
        x.op in ("bind", "bind_all") for paths in every.values() for p in paths for x in p.outputs
    )
    found: dict[str, Mutant] = {}
    for rule, paths in every.items():
        asked = tuple(dict.fromkeys(use.site.name for path in paths for use in path.uses if use.of_field))
        wrong = [
            (ending, description, mutated(rule, change, asked), change.shows_in)
            for ending, description, change in mistakes(Subject(language, rule, paths, scoped, varies))
        ]
        wrong += [
            (x.ending, x.description, rewritten(rule, n), x.shows_in) for n, x in enumerate(rewritings(rule))
        ]
        for ending, description, mutant, shows_in in wrong:
            plain = f"{stem_of(rule.name)}.{ending}"
            name = next(x for x in chain([plain], (f"{plain}-{n}" for n in count(2))) if x not in found)
            found[name] = Mutant(name, description, (mutant,), shows_in=shows_in)
    return tuple(found.values())


def _paths(language: Language, rule: Rule) -> list[Outline]:
    try:
        return outlines(trace(rule), rule.judgment)
    except Untraceable:
        from rhosigma.properties.mutants.observed import (
            observed_outlines,  # here, since it loads the whole search
        )

        return observed_outlines(language, rule)
