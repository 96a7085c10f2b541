"""Each operation of a language on the values at its edges, and on values of the wrong kind."""

from collections.abc import Hashable, Iterator
from fractions import Fraction
from itertools import combinations, product
from math import prod
from random import Random
from typing import Any

from rhosigma.judgments.outcome import Outcome
from rhosigma.judgments.terms import Term, replaced
from rhosigma.properties.audit.programs.ranking import Probe, most_telling_first
from rhosigma.properties.search.grammar.edits import contents
from rhosigma.properties.search.infer.harness import NUMBER, Sort, sort_of
from rhosigma.properties.search.infer.profile import Profile
from rhosigma.properties.search.infer.signatures import Signature

# Neighbours are on purpose: they meet at an index's bounds, and are confused by a narrow or rounded number.
_SMALL = (7, 3, 2, 1, 0, -1, -2, -7, 4, 5, 6)
_LARGE = (
    12,
    100,
    300,
    -100,
    2**31 - 1,
    2**31,
    -(2**31) - 1,
    2**32,
    2**53,
    2**53 + 1,
    2**63 - 1,
    2**64,
    -(10**30) - 1,
)
_BROKEN = (Fraction(1, 2), Fraction(-7, 3), 0.5, -2.5, 0.1, 0.2, 1.0, 0.0, 1e21)
_STRINGS = ("hello", "", "a", "A", "b", "ab", "ba", " a b ", "1", 'a"b', "a\\b", "abcdefghijklmnopqrstuvwxyz")
_ANY = (7, 0, 1, -1, 1.0, 2**53, 2**53 + 1, Fraction(1, 2), 0.5, "a", "A", "ab", "", "1", True, False)
_MOST_TRIED = 1200


def literal_probes(profile: Profile) -> list[Term]:
    """Each literal on its own, each name of the top level, and a name that is not bound."""
    # A primitive's shorter second spelling is a courtesy that no assignment asks for.
    usual = filter(profile.is_usual, profile.globals)
    names = [profile.variable(name) for name in (profile.names[0], *usual)]
    literals = profile.literals((-7, 2**64, 0, *_BROKEN[:3], *_STRINGS[:2], True, False))
    return [*literals, *filter(None, names), *profile.literals((*_LARGE, *_BROKEN, *_STRINGS))]


def edge_probes(profile: Profile, signature: Signature) -> list[Term]:
    """`signature` on every mixture of edge values. Nothing, for a form that looks at no number, string or boolean."""
    slots = [index for index in signature.accepts if index not in signature.uses]
    needed = [sort for index in slots for sort in signature.accepts[index] or ()]
    compares = not needed and not signature.passed and all(map(_is_atom, signature.results))
    if signature.shape.having("name") or not slots or not (compares or any(map(_is_atom, needed))):
        return []
    pools = [_pool(profile, signature, index, bool(needed)) for index in slots]
    probes = []
    for chosen in _mixtures(pools):
        term = signature.written(dict(zip(slots, chosen, strict=True)))
        if outcome := profile.harness.outcome(term):
            probes.append(Probe(term, _features(profile, chosen, outcome)))
    return most_telling_first(probes)


def misuse_probes(profile: Profile, signature: Signature) -> list[Term]:
    """`signature` with one operand of each wrong kind, or one operand too few or too many."""
    if signature.uses:
        return [signature.written(dict.fromkeys(signature.uses, profile.names[0]))]
    probes = []
    for index, sample in product(signature.accepts, profile.samples):
        term = signature.written({index: sample.term})
        if (outcome := profile.harness.outcome(term)) and outcome.status == "error":
            probes.append(Probe(term, {index, (index, sample.sort[0] is bool), (outcome.text,), sample.sort}))
    found = most_telling_first(probes)
    if signature.head:
        head, *operands = (operand for _, operand in contents(signature.written({})))
        for shape in profile.shapes:
            if shape.form is signature.shape.form and abs(len(shape.slots) - len(signature.shape.slots)) == 1:
                filling = [head, *operands, profile.samples[0].term]
                found.insert(1, shape.build([replaced(term) for term in filling[: len(shape.slots)]]))
    return found


def _is_atom(sort: Sort) -> bool:
    return sort[0] in (bool, int, str)


def _pool(profile: Profile, signature: Signature, index: int, others_need_kinds: bool) -> list[Term]:
    accepted = signature.accepts[index]
    if accepted is None and others_need_kinds:
        return profile.literals([8 + index, *([True, False] if index in signature.delayed else [])]) or [
            profile.samples[0].term
        ]
    if accepted is None:
        return [*profile.literals(_ANY), *(sample.term for sample in profile.samples)]
    atoms = [*_SMALL, *profile.constants, *_LARGE, *_BROKEN, *_STRINGS]
    literals = profile.literals(atom for atom in atoms if sort_of(atom) in accepted)
    return literals + [
        s.term for s in profile.samples if s.sort in accepted and s.sort not in (NUMBER, (str,))
    ]


def _mixtures(pools: list[list[Term]]) -> Iterator[tuple[Term, ...]]:
    """All of them; or, if they are too many, those of the plainest values and a fixed sample of the rest."""
    if prod(map(len, pools)) <= _MOST_TRIED:
        yield from product(*pools)
        return
    plainest = [pool[: len(_SMALL) if place else 3] for place, pool in enumerate(pools)]
    if prod(map(len, plainest)) <= _MOST_TRIED:
        yield from product(*plainest)
    random = Random(0)
    for _ in range(_MOST_TRIED):
        yield tuple(random.choice(pool) for pool in pools)


def _features(profile: Profile, operands: tuple[Term, ...], outcome: Outcome) -> set[Hashable]:
    """The situations that a program puts an operation in. Its mistakes are likely to follow those."""
    values = [next((atom for _, atom in contents(term, "literal")), term) for term in operands]
    result = _class(outcome.result) if outcome.status == "value" else str(outcome)
    failed = outcome.status != "value"
    features: set[Hashable] = {result, (failed, *map(_is_plain, values))}
    features |= {(place, _class(value), failed) for place, value in enumerate(values)}
    for (first, a), (second, b) in combinations(enumerate(values), 2):
        features |= {(first, second, relation, failed) for relation in _relations(a, b)}
    return features


def _is_plain(value: Any) -> bool:
    return type(value) is not int or value > 0


def _class(value: Any) -> Hashable:
    if isinstance(value, bool):
        return str(value)
    if isinstance(value, str):
        return str, min(len(value), 2), value.isalnum(), value.islower()
    if isinstance(value, int) and -1 <= value <= 1:
        return int, value
    if isinstance(value, int):
        return int, value < 0, sum(abs(value) >= bound for bound in (100, 2**31, 2**53 + 1, 2**64))
    if isinstance(value, Fraction | float):
        return type(value).__name__, value < 0, value % 1 == 0, value == 0
    return type(value).__name__


def _relations(a: Any, b: Any) -> Iterator[Hashable]:
    if sort_of(a) == sort_of(b) == NUMBER:
        gap = Fraction(a) - Fraction(b)
        yield "order", gap > 0, gap == 0, type(a) is type(b)
        if gap and float(a) == float(b):
            yield "equal once rounded"
        if gap and gap % 2**32 == 0:
            yield "equal in a machine word"
        if type(a) is type(b) is int and b:
            yield "divides", a % b == 0, (a < 0) == (b < 0)
    elif isinstance(a, str) and isinstance(b, str):
        yield "text", a == b, a.lower() == b.lower(), len(a) == len(b), a in b, b in a
    elif isinstance(a, str) and type(b) is int:
        yield "bound", max(-2, min(2, b - len(a)))
    else:
        yield "kinds", type(a) is type(b), a == b, str(a).strip('"') == str(b)
