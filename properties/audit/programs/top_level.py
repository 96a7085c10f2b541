"""The names with which a program starts: hidden, assigned, passed about, and called with too little or too much."""

from collections.abc import Iterator
from itertools import product

from rhosigma.judgments.terms import Term, replaced
from rhosigma.properties.audit.programs.ranking import Probe, most_telling_first
from rhosigma.properties.search.grammar.edits import contents
from rhosigma.properties.search.grammar.shapes import with_lists_of
from rhosigma.properties.search.infer.profile import Profile
from rhosigma.properties.search.infer.signatures import Signature

_EMPTY = (0, -1, "")
_MOST_ARGUMENTS = 4


def top_level_probes(profile: Profile) -> list[Term]:
    names = [name for name in profile.globals if profile.is_usual(name)]
    probes = [
        Probe(term, {way, name}) for name in names for way, term in enumerate(_rebound(profile, name)) if term
    ]
    for head, signature in {one.head: one for one in reversed(profile.signatures) if one.head}.items():
        probes += [Probe(term, {way, (head, way)}) for way, term in _called(profile, signature)]
    for signature in profile.working:
        if list(signature.accepts.values()) == [None, None] and signature.results == ((bool,),):
            probes += _compared(profile, signature, names)
    return most_telling_first(probes)


def _rebound(profile: Profile, name: str) -> Iterator[Term | None]:
    """It is hidden, and seen again after that scope; or assigned, in sight of a name that had its value."""
    variable, other, seven = profile.variable(name), profile.variable(profile.names[0]), profile.literal(7)
    if not (variable and other and seven and profile.binds):
        return
    call = next((one.written({}) for one in profile.working if one.head == name), variable)
    hidden = profile.lets([(name, seven)], variable)
    yield hidden
    yield profile.then(hidden, call)
    for signature in profile.working:
        if signature.writes and signature.uses:
            values = {index: seven for index in signature.accepts if index not in signature.uses}
            assigned = signature.written(values | dict.fromkeys(signature.uses, name))
            yield profile.then(assigned, variable)
            yield profile.then(assigned, call) if call is not variable else None
            yield profile.lets([(profile.names[0], variable)], profile.then(assigned, other) or other)
    yield profile.lets([(name, seven)], call) if call is not variable else None


def _called(profile: Profile, signature: Signature) -> Iterator[tuple[str, Term]]:
    """A primitive on each number of arguments, on nothing much in each place, and under another name."""
    head, *operands = (operand for _, operand in contents(signature.written({})))
    syntax, filler = profile.harness.language.syntax, profile.samples[0].term
    for count in range(_MOST_ARGUMENTS + 1):
        if (shape := with_lists_of(syntax, signature.shape.form, count)) and len(shape.slots) == count + 1:
            arguments = [*operands, *[filler] * count][:count]
            yield f"{count} arguments", shape.build([replaced(term) for term in (head, *arguments)])
    for number, literal in enumerate(profile.literals(_EMPTY)):
        for index in signature.accepts:
            yield f"empty {number} at {index}", signature.written({index: literal})
    if other := profile.variable(profile.names[0]):
        renamed = signature.shape.build([other, *operands])
        yield "renamed", profile.lets([(profile.names[0], head)], renamed)


def _compared(profile: Profile, signature: Signature, names: list[str]) -> Iterator[Probe]:
    """Each kind of value beside each other, beside a twin, and beside itself."""
    heads = {one.head for one in profile.signatures}
    primitives = [name for name in names if name in heads][:2]
    values = [sample.term for sample in profile.samples] + profile.literals(("",))
    values += filter(None, map(profile.variable, primitives))
    for (i, left), (j, right) in product(enumerate(values), repeat=2):
        term = signature.written(dict(zip(signature.accepts, (left, right), strict=True)))
        yield Probe(term, {("twins", i)} if i == j else {("left", i), ("right", j)})
    for i, value in enumerate(values if (variable := profile.variable(profile.names[0])) else ()):
        itself = signature.written(dict.fromkeys(signature.accepts, variable))
        yield Probe(profile.lets([(profile.names[0], value)], itself), {("itself", i)})
