"""What a generated program may be made of, and how likely each thing is."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Collection, Sequence
from functools import cache
from itertools import accumulate
from random import Random
from typing import Any, TypeAlias

from rhosigma.judgments.nodes import Node
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.terms import Label, Name, Term, is_term_type
from rhosigma.properties.search.grammar.builder import LABELS
from rhosigma.properties.search.grammar.literals import PLAIN, WIDE, fitting
from rhosigma.properties.search.grammar.shapes import Slot
from rhosigma.properties.search.infer.harness import NUMBER, Sort, sort_of
from rhosigma.properties.search.infer.profile import Profile
from rhosigma.properties.search.infer.signatures import Signature

Favour: TypeAlias = Collection[Rule | type[Term] | str]
"""Rules, forms, or names of rules."""
Want: TypeAlias = tuple[Sort, ...] | None
"""The sorts of value that will do, or None if any will."""

_FAVOURED_SHARE = 0.35
_BY_LENGTH = (0.25, 1.0, 1.5, 0.5)


class Distribution:
    """`pool` is the few names that programs bind, so that they often hide one another."""

    def __init__(self, profile: Profile, favour: Favour, wide: bool, constants: Sequence[Any]) -> None:
        self._profile = profile
        self.pool = profile.names[:4]
        special = [value for value in profile.constants if value not in PLAIN]
        self._atoms = [*PLAIN, *PLAIN, *(WIDE if wide else ()), *constants, *constants, *special]
        self._literals: dict[Sort, list[Term]] = {}
        for value in self._atoms:
            if term := profile.literal(value):
                self._literals.setdefault(sort_of(value), []).append(term)
        self._leaves = cache(self._leaves_of)
        self._weights = _weights(profile.working, favour)
        self._cumulative: dict[tuple[Want, bool], tuple[list[Signature], list[float]]] = {}
        self._consumers: dict[tuple[Sort, Want, bool], list[tuple[Signature, int]]] = {}
        structures = [sort for sort in profile.sorts if issubclass(sort[0], Node)]
        kinds = dict.fromkeys(sort[0] for sort in structures)
        self._structures = [tuple(sort for sort in structures if sort[0] is kind) for kind in kinds]

    def signature(self, random: Random, want: Want, *, roomy: bool = False) -> Signature | None:
        """A form that may give what is wanted. Where there is room, it is likelier to be a binding or a block."""
        if (want, roomy) not in self._cumulative:
            weights = {
                signature: x * _suitability(signature, want, roomy) for signature, x in self._weights.items()
            }
            suitable = [signature for signature, weight in weights.items() if weight]
            self._cumulative[want, roomy] = (
                suitable,
                list(accumulate(weights[signature] for signature in suitable)),
            )
        signatures, totals = self._cumulative[want, roomy]
        if not signatures:
            return None
        return signatures[bisect(totals, random.random() * totals[-1], 0, len(totals) - 1)]

    def consumers(self, sort: Sort, want: Want, for_effect: bool) -> list[tuple[Signature, int]]:
        """The operands that take this sort, of forms that may give what is wanted; or write, `for_effect`."""
        key = sort, want, for_effect
        if key not in self._consumers:
            apt = [one for one in self._profile.consumers(sort) if _may_give(one[0], want)]
            self._consumers[key] = [one for one in apt if for_effect and one[0].writes] or apt
        return self._consumers[key]

    def has_literal(self, want: Want) -> bool:
        return want is None or not self._literals.keys().isdisjoint(want)

    def leaf(self, random: Random, want: Want) -> Term:
        """A literal, or else a sample."""
        sort = want[int(random.random() * len(want))] if want else NUMBER
        leaves = self._leaves(sort)
        return leaves[int(random.random() * len(leaves))].__copy__()

    def stand_in(self, want: Want) -> Term:
        """Some leaf, which other terms may have too."""
        return self._leaves(want[0] if want else NUMBER)[0]

    def _leaves_of(self, sort: Sort) -> list[Term]:
        samples = self._profile.samples
        return (
            self._literals.get(sort)
            or [x.term for x in samples if x.sort == sort]
            or [x.term for x in samples]
        )

    def atom(self, random: Random, slot: Slot, taken: set[tuple[str, Any]]) -> Any:
        """A name to bind, a label or a literal. `taken` keeps a list from having one name twice."""
        if slot.role == "fixed":
            return self._fixed(random, slot.hint)
        if slot.role == "literal":
            return random.choice(fitting(slot.hint, self._atoms) or [None])
        pool = self.pool if slot.role == "name" else LABELS
        free = [atom for atom in pool if (slot.field, atom) not in taken] or self._profile.names
        atom = free[0] if slot.role == "label" and random.random() < 0.65 else random.choice(free)
        taken.add((slot.field, atom))
        return atom

    def _fixed(self, random: Random, hint: Any) -> Any:
        grammar = self._profile.grammar

        def atom(form: type[Term], field: str, kind: Any) -> Any:
            return random.choice(self.pool if kind in (Name, Label) else grammar.literals(form, field))

        return (
            grammar.random(hint, random.randint(1, 3), random, atom)
            if is_term_type(hint)
            else grammar.plain(hint)
        )

    def worth_naming(self, random: Random) -> Want:
        """Mostly a structure, since aliasing needs a name for it."""
        if not self._structures or random.random() < 0.3:
            return (NUMBER,) if random.random() < 0.8 else None
        return random.choice(self._structures)


def _may_give(signature: Signature, want: Want) -> bool:
    """A form that takes a structure apart may give anything."""
    opens = any(sorts and issubclass(sorts[0][0], Node) for sorts in signature.accepts.values())
    return want is None or any(sort in want for sort in signature.results) or (opens and not signature.writes)


def _suitability(signature: Signature, want: Want, roomy: bool) -> float:
    if signature.passed:
        return 1.5 if roomy else 0.2 if want else 1
    if want is None or any(sort in want for sort in signature.results):
        return 3 if want and NUMBER not in want else 1
    return 0.15 if _may_give(signature, want) else 0


def _weights(signatures: list[Signature], favour: Favour) -> dict[Signature, float]:
    """Each form or primitive is as likely as any other, however many lengths it comes in."""
    shares = {
        signature: _BY_LENGTH[min(max(signature.shape.lengths, default=1), 3)] for signature in signatures
    }
    totals: dict[Any, float] = defaultdict(float)
    for signature, share in shares.items():
        totals[signature.shape.form, signature.head] += share
    weights = {
        signature: share / totals[signature.shape.form, signature.head] for signature, share in shares.items()
    }
    names = {item.name if isinstance(item, Rule) else item for item in favour}
    favoured = [
        signature
        for signature in signatures
        if signature.shape.form in names or not names.isdisjoint(signature.rules)
    ]
    boost = (
        _FAVOURED_SHARE * len(totals) / sum(weights[signature] for signature in favoured) if favoured else 0
    )
    return {
        signature: weight * (1 + boost * (signature in favoured)) for signature, weight in weights.items()
    }
