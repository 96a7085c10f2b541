"""Looking into a state from inside the language: terms that read it, and terms that change it."""

from collections.abc import Callable, Iterable, Iterator
from itertools import product
from typing import Any, TypeAlias

from rhosigma.judgments.environment import EMPTY_ENV, Env, bindings
from rhosigma.judgments.nodes import Node, parts
from rhosigma.judgments.store import Store, extent, output, variables
from rhosigma.judgments.terms import Term
from rhosigma.judgments.tracing.objects import SCALARS
from rhosigma.judgments.values import Block, Loc
from rhosigma.properties.search.grammar.builder import LABELS
from rhosigma.properties.search.infer.harness import NUMBER, State, sort_of
from rhosigma.properties.search.infer.profile import Profile
from rhosigma.properties.search.infer.signatures import Sample, Signature

Write: TypeAlias = Callable[[Term], Term]
"""Makes the term that stores a given term's value in some place."""

_DEPTH = 3
_PLACES = 14
_MARKS = 400


def probes(profile: Profile, state: State, names: Iterable[str]) -> tuple[list[Term], list[Write]]:
    """The numbers that can be read through the variables `names`, and the places that can be written."""
    reads: list[Term] = []
    writes: list[Write] = []
    todo = [(variable, 0) for name in names if (variable := profile.variable(name))]
    for term, depth in todo:
        answer = profile.harness.answer(term, state) if len(reads) < _PLACES else None
        if answer is None:
            continue
        sort, name = sort_of(answer[0]), profile.name_of(term)
        reads += [term] if sort == NUMBER else []
        for signature, index in profile.consumers(sort):
            if (sort == NUMBER and not signature.writes) or set(signature.uses) - {index if name else -1}:
                continue
            for chosen in _choices(profile, signature, index, name if index in signature.uses else term):
                if signature.writes:
                    writes.append(_write(signature, chosen, index))
                if depth < _DEPTH and (
                    not signature.writes or len(signature.accepts) == 1
                ):  # a pop both writes and reads
                    todo.append((signature.written(chosen), depth + 1))
    return reads, writes


def _choices(profile: Profile, signature: Signature, index: int, subject: Any) -> Iterator[dict[int, Any]]:
    """`subject` in slot `index`, with each label and each small index, and numbers that differ elsewhere."""
    numbers = profile.literals((0, 1, 2, 3))
    options: dict[int, list[Any]] = {slot: list(LABELS[:2]) for slot in signature.shape.having("label")}
    free = [slot for slot in signature.accepts if slot != index and slot not in signature.uses]
    for rank, slot in enumerate(free if len(numbers) == 4 else ()):
        if signature.accepts[slot] is None:
            options[slot] = [numbers[rank % 4]]
        elif signature.takes(slot, NUMBER) and isinstance(signature.example[slot], Sample):
            options[slot] = numbers[:2]
    for values in product(*options.values()):
        yield {**dict(zip(options, values, strict=True)), index: subject}


def _write(signature: Signature, chosen: dict[int, Any], target: int) -> Write:
    stored = [slot for slot in signature.accepts if slot != target and slot not in signature.uses][-1:]
    return lambda value: signature.written(chosen | dict.fromkeys(stored, value))


def fingerprint(roots: list[Any], σ: Store, start: Env) -> tuple[Any, ...]:
    """The output, and all that `roots` and σ's variables reach, whatever the locations are called.

    Bindings of `start` are not followed.
    """
    marks: list[Any] = []
    numbering: dict[int, int] = {}
    seen: set[int] = set()
    held = extent(σ)
    todo = [*roots, *output(σ), *([] if variables(σ) is EMPTY_ENV else [variables(σ)])][::-1]
    while todo and len(marks) < _MARKS:
        item = todo.pop()
        if isinstance(item, Loc) and type(item.index) is int:
            if item.index not in numbering:
                numbering[item.index] = len(numbering)
                todo.append(σ.read(item) if item.index in held else None)
            marks.append(numbering[item.index])
        elif isinstance(item, Env | Node | tuple):
            marks.append(item if isinstance(item, Term) else type(item))
            if id(item) not in seen or not isinstance(item, Env):
                seen.add(id(item))
                todo += _inside(item, start)
        else:
            marks.append((type(item), item if type(item) in SCALARS else None))
    return tuple(marks)


def _inside(item: Env | Node | tuple[Any, ...], start: Env) -> list[Any]:
    if isinstance(item, Env):
        own = [(name, x) for name, x in bindings(item) if not (start.has(name) and start.lookup(name) is x)]
        return [part for binding in own for part in binding]
    if isinstance(item, Block) and isinstance(item.start, Loc) and type(item.length) is int:
        return parts(item) + [item.start.plus(offset) for offset in range(min(item.length, _PLACES))]
    return list(item) if isinstance(item, tuple) else [] if isinstance(item, Term) else parts(item)
