"""Directed search: the suspect form inside a context, on the operands that the context offers.

An operand is offered only what the form accepts there, and the fillings that do least come first.
"""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from heapq import heappop, heappush, merge
from itertools import product
from typing import Any, TypeAlias

from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.judgment import value_of
from rhosigma.judgments.nodes import same
from rhosigma.judgments.terms import Term, size
from rhosigma.properties.search.enumerate.contexts import Context, Operand, binders
from rhosigma.properties.search.enumerate.selection import contexts
from rhosigma.properties.search.grammar.edits import contents
from rhosigma.properties.search.infer.harness import NUMBER
from rhosigma.properties.search.infer.profile import Profile
from rhosigma.properties.search.infer.signatures import Signature

_Weighted: TypeAlias = Iterator[tuple[int, Term]]


def suspects(profile: Profile, rules: Collection[str], constants: Sequence[Any]) -> Iterator[Term]:
    """Programs whose main form uses one of `rules`, and has operands that suit it."""
    yield from _merged(
        stream
        for signature, weight in using(profile, rules)
        for rank, context in enumerate(contexts(profile))
        for stream in _in_context(
            profile,
            signature,
            context,
            context.operands_with(constants),
            weight + min(rank, 1) + context.cell,
        )
    )


def faulty_suspects(profile: Profile, rules: Collection[str]) -> Iterator[Term]:
    """The same forms on operands that are of the wrong sort or that fail, since checks too have an order."""
    operands = faulty_operands(profile)
    streams = []
    for signature, weight in using(profile, rules):
        names = binders(profile, signature) | dict.fromkeys(signature.uses, profile.names[0])
        streams.append(_fillings(signature, dict.fromkeys(signature.terms, operands), names, weight))
    yield from _merged(streams)


def _merged(streams: Iterable[_Weighted]) -> Iterator[Term]:
    return (term for _, term in merge(*streams, key=lambda found: found[0]))


def using(profile: Profile, rules: Collection[str]) -> list[tuple[Signature, int]]:
    """The signatures to try, each with a weight. A rule that none is known to use is reached through a name."""
    known = [signature for signature in profile.signatures if not signature.rules.isdisjoint(rules)]
    if not known:
        return [
            (signature, _penalty(signature) + 2 * (bool(signature.passed) or not signature.delayed))
            for signature in profile.working
        ]
    by_key = profile.harness.language.by_key

    def remoteness(signature: Signature) -> tuple[bool, int, bool, int]:
        own = not signature.head and by_key[value_of, signature.shape.form].name in rules
        return not own, _penalty(signature), not signature.passed, -len(signature.accepts)

    return [
        (signature, _penalty(signature) + rank // 3)
        for rank, signature in enumerate(sorted(known, key=remoteness))
    ]


def _penalty(signature: Signature) -> int:
    """Lists of one or two come first, and so does what is known to work."""
    operands = max(signature.shape.lengths, default=1)
    return (operands not in (1, 2)) + (not signature.results)


def _in_context(
    profile: Profile, signature: Signature, context: Context, operands: list[Operand], base: int
) -> Iterator[_Weighted]:
    """The fillings of `signature` when what it binds is new, and when that hides the context's number."""
    fresh = binders(profile, signature)
    hiding = [fresh | {min(fresh): name} for name in context.names[:1] if fresh]
    own = [
        profile.variable(name)
        for name in (*list(fresh.values())[:1], *profile.labels_as_variables(signature))
    ]
    options = {}
    for index in signature.terms:
        in_scope = index in signature.passed or index in signature.delayed
        offered = operands + [Operand(variable, NUMBER, 1) for variable in own if variable and in_scope]
        options[index] = [
            _reweighted(profile, signature, index, operand)
            for operand in offered
            if _suits(signature, index, operand)
        ]
    for extra, names in enumerate([fresh, *hiding]):
        for more, used, around in _variables_for(profile, signature, context):
            yield _placed(
                profile, context, around, _fillings(signature, options, names | used, base + extra + more)
            )


def _placed(profile: Profile, context: Context, around: Signature | None, stream: _Weighted) -> _Weighted:
    for weight, term in stream:
        if around:
            term = around.written(binders(profile, around) | {around.passed[0]: term})
        yield weight, profile.lets(context.rows, term)


def _variables_for(
    profile: Profile, signature: Signature, context: Context
) -> Iterator[tuple[int, dict[int, Any], Signature | None]]:
    """A weight, and names for the variables that `signature` uses: the context's, or one that another form binds."""
    for names in product(context.names, repeat=len(signature.uses)):
        yield 0, dict(zip(signature.uses, names, strict=True)), None
    for around in profile.working if signature.uses else ():
        bound = list(binders(profile, around).values())
        if bound and around.passed and not around.uses and max(around.shape.lengths, default=1) == 1:
            for names in product((bound[0], *context.names[-1:]), repeat=len(signature.uses)):
                if bound[0] in names:
                    yield 1, dict(zip(signature.uses, names, strict=True)), around


def _suits(signature: Signature, index: int, operand: Operand) -> bool:
    return operand.sort is not None and signature.takes(index, operand.sort)


def _reweighted(profile: Profile, signature: Signature, index: int, operand: Operand) -> Operand:
    """Where anything will do, a number does first, and then a variable. Where 1 fails, what worked comes first."""
    if signature.accepts[index] is None:
        penalty = (
            0
            if operand.sort == NUMBER
            else 1
            if contents(operand.term, "name") and not contents(operand.term)
            else 2
        )
        return replace(operand, weight=operand.weight + penalty)
    example = signature.example[index]
    if example.sort != NUMBER or example is profile.sample[NUMBER]:
        return operand
    return replace(
        operand,
        weight=max(operand.weight - 2, 0) if same(operand.value, example.value) else operand.weight + 2,
    )


def _fillings(
    signature: Signature, options: dict[int, list[Operand]], fixed: dict[int, Any], base: int
) -> _Weighted:
    """Each way to fill `signature` from the options, lightest first."""
    for weight, picked in lightest_first(options.values()):
        chosen = {index: operand.term for index, operand in zip(options, picked, strict=True)}
        yield base + weight, signature.written(fixed | chosen)


def lightest_first(options: Iterable[Iterable[Any]]) -> Iterator[tuple[int, list[Any]]]:
    """Each way to pick one of each of the options, with the sum of their weights."""
    rows = [sorted(option, key=lambda one: one.weight) for option in options]
    heap = [(sum(row[0].weight for row in rows), (0,) * len(rows), 0)] if all(rows) else []
    while heap:
        total, picks, last = heappop(heap)
        yield total, [row[pick] for row, pick in zip(rows, picks, strict=True)]
        for at in range(last, len(rows)):
            if picks[at] + 1 < len(rows[at]):
                grown = total - rows[at][picks[at]].weight + rows[at][picks[at] + 1].weight
                heappush(heap, (grown, (*picks[:at], picks[at] + 1, *picks[at + 1 :]), at))


def faulty_operands(profile: Profile) -> list[Operand]:
    """A value of each class, and the smallest term for each of a few kinds of error."""
    values = {sample.sort[0]: sample for sample in reversed(profile.samples)}
    failures: dict[str, Term] = {}
    for term in sorted(_misuses(profile), key=size):
        if isinstance(stop := profile.harness.attempt(term, profile.harness.start), ProgramError):
            failures.setdefault(stop.kind, term)
    operands = [Operand(sample.term, sample.sort, sample.sort != NUMBER) for sample in values.values()][::-1]
    return operands + [Operand(term, None, rank > 1) for rank, term in enumerate(list(failures.values())[:4])]


def _misuses(profile: Profile) -> Iterable[Term]:
    samples = profile.samples[:1] + [sample for sample in profile.samples if sample.sort != NUMBER][:1]
    usable = [signature for signature in profile.signatures if signature.accepts and not signature.uses]
    return [
        signature.written(dict.fromkeys(signature.accepts, sample.term))
        for signature in usable
        for sample in samples
    ]
