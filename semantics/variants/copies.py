"""The misconceptions that a structure is copied when it is passed, bound or stored. The copies are shallow."""

from collections.abc import Callable, Iterable
from itertools import count
from typing import Any

from rhosigma.judgments.driving import Answering, driven
from rhosigma.judgments.environment import EMPTY_ENV, Env
from rhosigma.judgments.judgment import Conclusion, Derivation, Judgment, Prepare, RuleFunction, values_of
from rhosigma.judgments.language import Variant
from rhosigma.judgments.nodes import EMPTY, Cons, Empty, Node
from rhosigma.judgments.rules import Rule, rule
from rhosigma.judgments.store import Store
from rhosigma.judgments.values import Expressed, Loc
from rhosigma.semantics.common.arrays import Array
from rhosigma.semantics.variants.making import Premises, misconception

copy_of = Judgment("copy-of")
"""A structure, or a list of values; it gives the same, in new cells."""
fill_from = Judgment("fill-from")
"""An array, and a location; it writes the cells from that location on into the array."""


@rule(of=copy_of)
def copy_reference(l: Loc, ρ: Env, σ: Store) -> Conclusion:
    """The copy is a new location with the same contents."""
    return σ.allocate(σ.read(l))


@rule(of=copy_of)
def copy_array(a: Array, ρ: Env, σ0: Store) -> Derivation:
    """The copy is a new block with the same elements."""
    l, σ1 = σ0.allocate_fill(a.length, 0)
    _, σ2 = yield fill_from(Array(l, a.length), a.start, σ1)
    return Array(l, a.length), σ2


@rule(of=fill_from)
def fill_array(a: Array, source: Loc, σ: Store) -> Conclusion:
    """One element is copied, and then the rest."""
    if a.length <= 0:
        return EMPTY, σ
    rest = Array(a.start.plus(1), a.length - 1)
    return fill_from(rest, source.plus(1), σ.write(a.start, σ.read(source)))


class Copier:
    """Makes the three misconceptions for a language, given a `copy_of` rule for each of its structures."""

    def __init__(self, *rules: Rule) -> None:
        structures: tuple[type[Node], ...] = tuple(each.form for each in rules if each.judgment is copy_of)

        def copied(v: Expressed, σ: Store) -> Premises:
            if isinstance(v, structures):
                return (yield copy_of(v, EMPTY_ENV, σ))
            return v, σ

        @rule(of=copy_of)
        def copy_no_values(vs: Empty, ρ: Env, σ: Store) -> Conclusion:
            """No values need no copies."""
            return EMPTY, σ

        @rule(of=copy_of, runs="")
        def copy_values(vs: Cons[Expressed], ρ: Env, σ0: Store) -> Derivation:
            """The first value is copied if it is a structure, and then the rest."""
            v, σ1 = yield from copied(vs.first, σ0)
            rest, σ2 = yield copy_of(vs.rest, ρ, σ1)
            return Cons(v, rest), σ2

        self.copied = copied
        self._rules = rules
        self._list_rules = (copy_no_values, copy_values)

    def copying(self, true: Rule, *operands: str) -> Rule:
        """`true`, with the values of these operands copied as soon as they are known."""
        chosen = [true.operands.index(name) for name in operands]

        def reading(function: RuleFunction, prepare: Prepare) -> RuleFunction:
            copied: Callable[..., Premises] = prepare(self.copied)

            def copying(e: Any, ρ: Env, σ: Store) -> Derivation:
                indices = count()

                def ask(premise: Any) -> Answering:
                    wanted = next(indices) in chosen
                    v, σ = answer = yield premise
                    if wanted and premise[0] is values_of:
                        return (yield copy_of(v, ρ, σ))
                    return (yield from copied(v, σ)) if wanted else answer

                return driven(function(e, ρ, σ), ask)

            return copying

        return true.read_as(reading)

    def variants(
        self,
        *,
        call: Iterable[Rule] = (),
        binding: Iterable[Rule],
        store: Iterable[Rule],
        lists: bool = False,
    ) -> list[Variant]:
        """`lists` says that some of these rules copy a list of values."""
        helpers = (*self._rules, *(self._list_rules if lists else ()))
        wrong = {
            ("call-copies-structures", "a function gets a copy of the structure that it is passed"): call,
            ("binding-copies-structures", "a name is bound to a copy of a structure"): binding,
            ("storing-copies-structures", "a structure that is put in another is copied"): store,
        }
        return [misconception(*words, *rules, *helpers) for words, rules in wrong.items() if rules]
