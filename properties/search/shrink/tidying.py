"""Writing a program as a lecturer would."""

from collections.abc import Callable, Iterator
from itertools import chain

from rhosigma.judgments.nodes import parts
from rhosigma.judgments.terms import Term, size
from rhosigma.judgments.values import Value
from rhosigma.properties.search.grammar.edits import atoms, contents, graft, positions, put, respell
from rhosigma.properties.search.infer.profile import Vocabulary

_FIELDS = ("x", "y", "z", "w")
_MOST_NODES = 60


def tidied(words: Vocabulary, term: Term, acceptable: Callable[[Term], bool], grow: int = 0) -> Term:
    """`term`, with no name that is unused or bound twice unless that is its point, and `r` for a reference."""
    nodes = len(list(positions(term)))
    for index in range(nodes if nodes <= _MOST_NODES else 0):
        term = next(filter(acceptable, _sequenced(words, term, index, grow)), term)
        term = next(filter(acceptable, _unshadowed(words, term, index)), term)
    return next(filter(acceptable, _renamed(words, term)), term)


def _sequenced(words: Vocabulary, root: Term, index: int, grow: int) -> Iterator[Term]:
    """The program with a sequence for a binding that is not used, if that adds no more than `grow` nodes."""
    term, route = list(positions(root))[index]
    rows, body = words.unlet(term)
    if rows and rows[0][0] not in atoms(body := words.lets(rows[1:], body), "name"):
        both = words.then(rows[0][1], body)
        if both and type(both) is not type(term) and size(both) <= size(term) + grow:
            yield graft(route, both)


def _unshadowed(words: Vocabulary, root: Term, index: int) -> Iterator[Term]:
    """The program with a new name for something that its subterm `index` binds."""
    places = list(positions(root))
    term, route = places[index]
    spare = next((name for name in words.names if name not in atoms(root, "name")), None)
    for place, name in contents(term, "name") if spare and contents(term) else ():
        binders = [x for part, _ in places if contents(part) for _, x in contents(part, "name")]
        if binders.count(name) > 1 or words.lab.start[0].has(name):
            renamed = put(term, place, spare)
            last, body = contents(term)[-1]
            for candidate in (put(renamed, last, respell(body, "name", _mapping({name: spare}))), renamed):
                yield graft(route, candidate)


def _renamed(words: Vocabulary, term: Term) -> Iterator[Term]:
    """Names and labels are renamed apart if they can be; some forms make variables of labels."""
    ρ = words.lab.start[0]
    labels = dict(zip(atoms(term, "label"), (name for name in _FIELDS if words.is_free(name)), strict=False))
    names: dict[str, str | None] = {}
    initials = _initials(words, term)
    own = [name for name in atoms(term, "name") if not ρ.has(name)]
    for name in sorted(own, key=lambda name: name not in initials):
        choices = chain(initials.get(name, ()), words.names)
        names[name] = next((x for x in choices if x not in names.values() and words.is_free(x)), name)
    if len(labels) == len(atoms(term, "label")):
        relabelled = respell(term, "label", _mapping(labels))
        yield respell(relabelled, "name", _mapping(names))
        yield respell(relabelled, "name", _mapping({**names, **labels}))
    yield respell(term, "name", _mapping(names))


def _initials(words: Vocabulary, term: Term) -> dict[str, list[str]]:
    """For each structure that the program begins by naming, its noun's first letter and the next."""
    rows, _ = words.unlet(term)
    found = {}
    for count, (name, bound) in enumerate(rows):
        answer = words.lab.answer(words.lets(rows[:count], bound), words.lab.start)
        if answer and isinstance(answer[0], Value) and parts(answer[0]):
            noun = words.lab.language.wording.show(answer[0]).lower()
            first = next((letter for letter in noun if "a" <= letter <= "y"), "a")
            found[name] = [first, chr(ord(first) + 1)]
    return found


def _mapping(names: dict[str, str | None] | dict[str, str]) -> Callable[[str], str]:
    return lambda name: names.get(name) or name
