"""The programs that look for mistakes which are in no catalogue."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice, repeat

from rhosigma.judgments.language import Language
from rhosigma.judgments.terms import Term, size
from rhosigma.properties.audit.observations import Question, question
from rhosigma.properties.audit.programs.edges import edge_probes, literal_probes, misuse_probes
from rhosigma.properties.audit.programs.effects import effect_probes
from rhosigma.properties.audit.programs.ranking import in_turn
from rhosigma.properties.audit.programs.structures import structure_probes
from rhosigma.properties.audit.programs.top_level import top_level_probes
from rhosigma.properties.search.enumerate.binding import binding_probes
from rhosigma.properties.search.generate.generation import generate
from rhosigma.properties.search.infer.profile import profile_of

_SHARES = {"edges": 4, "structures": 2, "misuse": 1, "top level": 1, "wide": 1, "plain": 2}
_LATER_SHARES = _SHARES | {"top level": 6, "effects": 4}
_FIRST_ROUNDS = 20
"""An interpreter that is started for each program gets about this far."""


def simplest(language: Language) -> Question | None:
    """A program that any interpreter should answer, and that prints nothing if it can be helped."""
    if samples := profile_of(language).samples:
        return question(language, samples[0].term)
    terms = sorted(generate(language, 30, size=4, faults=0), key=size)
    fair = filter(None, (question(language, term) for term in terms))
    return min(
        fair, key=lambda one: (one.expected.status != "value", bool(one.expected.output)), default=None
    )


def exploring(language: Language, classics: Iterable[Term] = (), seed: int = 0) -> Iterator[Term]:
    """Without end: the `classics`, the forms that bind, and a mixture of which any beginning is a fair sample."""
    profile = profile_of(language)
    endless = 10**9
    streams = {
        "edges": in_turn([literal_probes(profile), *(edge_probes(profile, one) for one in profile.working)]),
        "structures": in_turn(structure_probes(profile, signature) for signature in profile.working),
        "misuse": in_turn(misuse_probes(profile, signature) for signature in profile.signatures),
        "top level": iter(top_level_probes(profile)),
        "effects": in_turn(effect_probes(profile, [rule.name]) for rule in language.rules),
        "wide": generate(language, endless, seed=2 * seed, size=20, wide=True),
        "plain": generate(language, endless, seed=2 * seed + 1, size=30),
    }
    yield from classics
    yield from binding_probes(profile)
    for shares in chain(repeat(_SHARES, _FIRST_ROUNDS), repeat(_LATER_SHARES)):
        yield from chain.from_iterable(islice(streams[name], share) for name, share in shares.items())
