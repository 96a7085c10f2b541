"""Programs near a witness. A misconception may show in no other program that is asked, and one is thin evidence."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from rhosigma.judgments.terms import Term
from rhosigma.properties.search.grammar.edits import contents, copied, map_atoms, plug, positions
from rhosigma.properties.search.infer.profile import Profile


def variations(profile: Profile, witness: Term) -> Iterator[Term]:
    """With other numbers; and with each part in turn after a step that does nothing, or under a name of its own."""
    for factor in (3, -5):
        yield map_atoms(witness, "literal", partial(_scaled, factor))
    if not (profile.samples and (name := profile.variable(profile.names[-2]))):
        return
    for number, (part, route) in enumerate(positions(witness)):
        if number % 2 and contents(part):
            other = profile.let(profile.names[-2], part, name)
        else:
            other = profile.then(profile.samples[0].term, part)
        if other and profile.grammar.is_well_formed(changed := copied(plug(route, other))):
            yield changed


def _scaled(factor: int, literal: Any) -> Any:
    return literal * factor if type(literal) is int else literal
