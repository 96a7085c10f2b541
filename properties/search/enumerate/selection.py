"""Choosing the scenes for a language: one for each way in which a program can change something."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import islice

from rhosigma.judgments.terms import Term
from rhosigma.properties.search.enumerate.contexts import Scene, containers
from rhosigma.properties.search.grammar.edits import contents, graft, positions, respell, swap
from rhosigma.properties.search.infer.harness import Here
from rhosigma.properties.search.infer.profile import Vocabulary
from rhosigma.properties.search.infer.signatures import Sample


@lru_cache(maxsize=64)
def scenes(words: Vocabulary) -> list[Scene]:
    """Assignment, then the first cell of each class of structure, then their second cells."""
    if not words.binds or not words.samples:
        return [Scene(words, [], words.numeric_globals[:2], words.lab.start)]
    zero = words.literal(0) or words.samples[0].term
    held = [sample.term for sample in containers(words)]
    if not held or any(idiom.writes and idiom.uses for idiom in words.working):
        held.insert(0, zero)
    first = [scene for term in held if (scene := _scene(words, zero, term, 0))]
    second: list[Scene] = []
    for sample in containers(words):
        wider = (_scene(words, zero, term, 1) for term in _wider(words, sample))
        second += islice((scene for scene in wider if scene and scene.can_change), 1)
    return first + second


def _scene(words: Vocabulary, zero: Term, held: Term, cell: int) -> Scene | None:
    # Hiding a name that programs start with lets a wrong environment give a wrong number, not an error.
    rows = [
        ((*words.numeric_globals, words.names[-3])[0], zero),
        (words.names[0], _holding_zero(words, held)),
    ]
    state = words.lab.enter(words.lets(rows, Here()), words.lab.start)
    return Scene(words, rows, [name for name, _ in rows], state, cell) if state else None


def _wider(words: Vocabulary, sample: Sample) -> Iterator[Term]:
    """Structures of the sample's class that may have a second cell."""
    yield sample.term
    for idiom in words.working:
        if (
            len(idiom.accepts) == 2
            and not (idiom.uses or idiom.passed)
            and idiom.results[0][0] is sample.sort[0]
        ):
            yield idiom.written({})
    yield respell(sample.term, "literal", swap(1, 2))


def _holding_zero(words: Vocabulary, term: Term) -> Term:
    """`term` with 0 for its last constant, if it still runs: tests for zero then notice a write."""
    routes = [route for part, route in positions(term) if contents(part, "literal")]
    zero = words.literal(0)
    changed = graft(routes[-1], zero) if routes and zero else term
    return changed if words.lab.answer(changed, words.lab.start) else term
