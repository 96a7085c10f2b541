"""Writing a program as a lecturer would."""

from collections.abc import Callable, Iterator
from itertools import chain

from rhosigma.judgments.nodes import parts
from rhosigma.judgments.terms import Term, size
from rhosigma.judgments.values import Value
from rhosigma.properties.search.grammar.edits import atoms, contents, map_atoms, plug, positions, put
from rhosigma.properties.search.infer.profile import Profile

_FIELDS = ("x", "y", "z", "w")
_MOST_NODES = 60


def normalised(profile: Profile, term: Term, acceptable: Callable[[Term], bool], grow: int = 0) -> Term:
    """`term`, with no name that is unused or bound twice unless that is its point, and `r` for a reference."""
    nodes = len(list(positions(term)))
    for index in range(nodes if nodes <= _MOST_NODES else 0):
        term = next(filter(acceptable, _sequenced(profile, term, index, grow)), term)
        term = next(filter(acceptable, _unshadowed(profile, term, index)), term)
    return next(filter(acceptable, _renamed(profile, term)), term)


def _sequenced(profile: Profile, root: Term, index: int, grow: int) -> Iterator[Term]:
    """The program with a sequence for a binding that is not used, if that adds no more than `grow` nodes."""
    term, route = list(positions(root))[index]
    rows, body = profile.unlet(term)
    if rows and rows[0][0] not in atoms(body := profile.lets(rows[1:], body), "name"):
        both = profile.then(rows[0][1], body)
        if both and type(both) is not type(term) and size(both) <= size(term) + grow:
            yield from filter(profile.grammar.is_well_formed, [plug(route, both)])


def _unshadowed(profile: Profile, root: Term, index: int) -> Iterator[Term]:
    """The program with a new name for something that its subterm `index` binds."""
    places = list(positions(root))
    term, route = places[index]
    spare = next((name for name in profile.names if name not in atoms(root, "name")), None)
    for place, name in contents(term, "name") if spare and contents(term) else ():
        binders = [x for part, _ in places if contents(part) for _, x in contents(part, "name")]
        if binders.count(name) > 1 or profile.harness.start[0].has(name):
            renamed = put(term, place, spare)
            last, body = contents(term)[-1]
            for candidate in (put(renamed, last, map_atoms(body, "name", _mapping({name: spare}))), renamed):
                yield plug(route, candidate)


def _renamed(profile: Profile, term: Term) -> Iterator[Term]:
    """Names and labels are renamed apart if they can be; some forms make variables of labels."""
    ρ = profile.harness.start[0]
    labels = dict(
        zip(atoms(term, "label"), (name for name in _FIELDS if profile.is_free(name)), strict=False)
    )
    names: dict[str, str | None] = {}
    initials = _initials(profile, term)
    own = [name for name in atoms(term, "name") if not ρ.has(name)]
    for name in sorted(own, key=lambda name: name not in initials):
        choices = chain(initials.get(name, ()), profile.names)
        names[name] = next((x for x in choices if x not in names.values() and profile.is_free(x)), name)
    if len(labels) == len(atoms(term, "label")):
        relabelled = map_atoms(term, "label", _mapping(labels))
        yield map_atoms(relabelled, "name", _mapping(names))
        yield map_atoms(relabelled, "name", _mapping({**names, **labels}))
    yield map_atoms(term, "name", _mapping(names))


def _initials(profile: Profile, term: Term) -> dict[str, list[str]]:
    """For each structure that the program begins by naming, its noun's first letter and the next."""
    rows, _ = profile.unlet(term)
    found = {}
    for count, (name, bound) in enumerate(rows):
        answer = profile.harness.answer(profile.lets(rows[:count], bound), profile.harness.start)
        if answer and isinstance(answer[0], Value) and parts(answer[0]):
            noun = profile.harness.language.wording.show(answer[0]).lower()
            first = next((letter for letter in noun if "a" <= letter <= "y"), "a")
            found[name] = [first, chr(ord(first) + 1)]
    return found


def _mapping(names: dict[str, str | None] | dict[str, str]) -> Callable[[str], str]:
    return lambda name: names.get(name) or name
