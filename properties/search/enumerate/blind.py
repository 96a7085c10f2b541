"""Blind enumeration: the smallest programs, whatever they do. It assumes nothing about what a form is for."""

from collections.abc import Collection, Iterator
from functools import lru_cache
from itertools import islice, product, zip_longest
from typing import Any

from rhosigma.judgments.terms import Term
from rhosigma.properties.search.enumerate.probes import fingerprint
from rhosigma.properties.search.enumerate.sizes import by_size
from rhosigma.properties.search.grammar.builder import LABELS
from rhosigma.properties.search.grammar.edits import atoms, copied
from rhosigma.properties.search.grammar.literals import fitting
from rhosigma.properties.search.grammar.shapes import Shape, Slot
from rhosigma.properties.search.infer.harness import Here, watching
from rhosigma.properties.search.infer.profile import Profile

_MOST_NODES = 6
_OF_EACH_SIZE = 1500
_CONSTANTS = (0, 1, False, True, "a")


def smallest(profile: Profile, rules: Collection[str]) -> Iterator[Term]:
    """By size, those that use one of `rules`. With no rule, all of them."""
    if profile.is_partial:
        yield from _of_the_grammar(profile, rules)
    rows = _binding(profile)
    for term, used in _terms(profile):
        if not rules or not used.isdisjoint(rules):
            closed = profile.lets(rows, term) if profile.names[0] in atoms(term, "name") else term
            yield copied(closed)


def _of_the_grammar(profile: Profile, rules: Collection[str]) -> Iterator[Term]:
    harness, used = profile.harness, set[str]()
    table = watching(harness.table, harness.language.rules, used)
    for program in by_size(profile.grammar, _OF_EACH_SIZE // 5):
        used.clear()
        harness.attempt(program, harness.start, table)
        if not rules or not used.isdisjoint(rules):
            yield program


def _binding(profile: Profile) -> list[tuple[str, Term]]:
    return [(profile.names[0], two) for two in profile.literals([2]) if profile.binds]


@lru_cache(maxsize=16)
def _terms(profile: Profile) -> list[tuple[Term, frozenset[str]]]:
    """Of the terms of one form that end alike, only the first is built on. The forms share each size equally."""
    if not profile.shapes:
        return []
    harness = profile.harness
    state = harness.enter(profile.lets(_binding(profile), Here()), harness.start) or harness.start
    used: set[str] = set()
    table = watching(harness.table, harness.language.rules, used)
    found, seen = [], set()
    by_size: dict[int, list[Term]] = {}
    for size in range(1, _MOST_NODES + 1):
        by_size[size] = []
        turns = zip_longest(*(_of_size(profile, shape, size, by_size) for shape in profile.shapes))
        for term in islice((term for turn in turns for term in turn if term), _OF_EACH_SIZE):
            used.clear()
            end = harness.attempt(term, state, table)
            found.append((term, frozenset(used)))
            if isinstance(end, Exception):
                mark: Any = type(end), getattr(end, "kind", None)
            else:
                mark = type(term), fingerprint([end[0], state[0]], end[1], harness.start[0])
            if size == 1 or mark not in seen:
                seen.add(mark)
                by_size[size].append(term)
    return found


def _of_size(profile: Profile, shape: Shape, size: int, by_size: dict[int, list[Term]]) -> Iterator[Term]:
    operands = shape.having("term")
    splits = (x for x in product(range(1, size), repeat=len(operands)) if sum(x) == size - 1)
    streams = []
    for split in splits:
        sizes = dict(zip(operands, split, strict=True))
        pools = [
            by_size[sizes[n]] if n in sizes else _atoms(profile, shape, x) for n, x in enumerate(shape.slots)
        ]
        streams.append(product(*pools))
    return (shape.build(values) for turn in zip_longest(*streams) for values in turn if values is not None)


def _atoms(profile: Profile, shape: Shape, slot: Slot) -> list[Any]:
    if slot.role == "fixed":
        return [profile.grammar.plain(slot.hint)]
    if slot.role == "literal":
        return fitting(slot.hint, _CONSTANTS)
    if slot.role == "label":
        return [LABELS[slot.row or 0]]
    if len(shape.slots) == 1 and not shape.lengths:
        return [profile.names[0], *filter(profile.is_usual, profile.globals)]
    return [profile.names[slot.row]] if slot.row else profile.names[:2]
