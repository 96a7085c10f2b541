"""Choosing the contexts for a language: one for each way in which a program can change something."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import islice

from rhosigma.judgments.terms import Term
from rhosigma.properties.search.enumerate.contexts import Context, containers
from rhosigma.properties.search.grammar.edits import contents, map_atoms, plug, positions, swap
from rhosigma.properties.search.infer.harness import Here
from rhosigma.properties.search.infer.profile import Profile
from rhosigma.properties.search.infer.signatures import Sample


@lru_cache(maxsize=64)
def contexts(profile: Profile) -> list[Context]:
    """Assignment, then the first cell of each class of structure, then their second cells."""
    if not profile.shapes:
        return []
    if not profile.binds or not profile.samples:
        return [Context(profile, [], profile.numeric_globals[:2], profile.harness.start)]
    zero = profile.literal(0) or profile.samples[0].term
    held = [sample.term for sample in containers(profile)]
    if not held or any(signature.writes and signature.uses for signature in profile.working):
        held.insert(0, zero)
    first = [context for term in held if (context := _context(profile, zero, term, 0))]
    second: list[Context] = []
    for sample in containers(profile):
        wider = (_context(profile, zero, term, 1) for term in _wider(profile, sample))
        second += islice((context for context in wider if context and context.can_change), 1)
    return first + second


def _context(profile: Profile, zero: Term, held: Term, cell: int) -> Context | None:
    # Hiding a name that programs start with lets a wrong environment give a wrong number, not an error.
    rows = [
        ((*profile.numeric_globals, profile.names[-3])[0], zero),
        (profile.names[0], _holding_zero(profile, held)),
    ]
    state = profile.harness.enter(profile.lets(rows, Here()), profile.harness.start)
    return Context(profile, rows, [name for name, _ in rows], state, cell) if state else None


def _wider(profile: Profile, sample: Sample) -> Iterator[Term]:
    """Structures of the sample's class that may have a second cell."""
    yield sample.term
    for signature in profile.working:
        if (
            len(signature.accepts) == 2
            and not (signature.uses or signature.passed)
            and signature.results[0][0] is sample.sort[0]
        ):
            yield signature.written({})
    yield map_atoms(sample.term, "literal", swap(1, 2))


def _holding_zero(profile: Profile, term: Term) -> Term:
    """`term` with 0 for its last constant, if it still runs: tests for zero then notice a write."""
    routes = [route for part, route in positions(term) if contents(part, "literal")]
    zero = profile.literal(0)
    changed = plug(routes[-1], zero) if routes and zero else term
    return changed if profile.harness.answer(changed, profile.harness.start) else term
