"""Judgments of any shape: between a rule's own inputs and outputs, and the kernel's `(subject, context, σ)`."""

from collections.abc import Callable
from typing import Any

from rhosigma.judgments.driving import Answering, driven
from rhosigma.judgments.environment import EMPTY_ENV
from rhosigma.judgments.errors import EXITS, Malformed, Misreturned
from rhosigma.judgments.judgment import (
    Derivation,
    Judgment,
    Premise,
    Prepare,
    RuleFunction,
    Shaped,
    is_premise,
    packed,
    unpacked,
)
from rhosigma.judgments.store import Store, StoreView

_STORES = (Store, StoreView)


def shaped(judgment: Judgment, function: Callable[..., Any], prepare: Prepare) -> RuleFunction:
    """A rule's function as the kernel calls it, whatever the shapes of its judgment and its premises."""
    spread, listed, restoring = prepare(unpacked), prepare(_listed), prepare(_restoring)
    given, takes, results, gives = map(
        len, (judgment.given, judgment.takes, judgment.results, judgment.gives)
    )
    are_stores = [False] * results + [True] * judgment.gives_store

    def application(subject: Any, context: Any, σ: Store) -> Derivation:
        last = σ  # a premise that takes no store is given this one, for an error to carry

        def answer(premise: Premise) -> Answering:
            nonlocal last
            if not judgment.gives_store and premise[3] is not σ:  # the rule's own store goes no further
                answered = yield from restoring(premise, σ)
                if isinstance(σ, StoreView):
                    σ.arrive()
                return answered
            try:
                value, last = yield premise
            except EXITS as exit:
                last = last if exit.store is None else exit.store
                raise
            return value, last

        def ask(out: Any) -> Answering:
            if not (premise := _premise(judgment, out, last)):
                raise Malformed("it must yield a premise: a call of a judgment")
            value, after = yield from answer(premise)
            got = (*spread(value, len(premise[0].results)), after)[: len(premise[0].gives)]
            return got if len(got) > 1 else got[0] if got else None

        inputs = (subject, *spread(context, given), σ)[:takes]
        try:
            out = yield from driven(function(*inputs), ask)
        except EXITS as exit:
            raise (exit if judgment.gives_store else exit.at(σ)) from None
        if premise := _premise(judgment, out, last):
            asked = premise[0]
            if (len(asked.results), asked.gives_store) != (results, judgment.gives_store):
                raise Misreturned(f"it returns a premise of {asked}, which does not give {_gives(judgment)}")
            return (
                premise if judgment.gives_store or premise[3] is σ else ((yield from answer(premise))[0], σ)
            )
        outputs: Any = (out,) if gives == 1 else () if out is None else listed(out, gives)
        if outputs is None or [isinstance(one, _STORES) for one in outputs] != are_stores:
            raise Misreturned(f"a rule of {judgment} must return {_gives(judgment)}")
        return packed(outputs[:results]), outputs[-1] if judgment.gives_store else σ

    return application


def _restoring(premise: Premise, σ: Store) -> Answering:
    """This is read as a rule is, so that a proof sees which store an exit carries."""
    try:
        return (yield premise)
    except EXITS as exit:
        raise exit.at(σ) from None


def _listed(out: Any, count: int) -> tuple[Any, ...] | None:
    """This looks at a value, which may be unknown. So it is read as a rule's own function is."""
    return (
        tuple(out[n] for n in range(count))
        if count and isinstance(out, tuple) and len(out) == count
        else None
    )


def _gives(judgment: Judgment) -> str:
    return ", ".join(judgment.gives) or "nothing"


def _premise(own: Judgment, out: Any, last: Store) -> Premise | None:
    if type(out) is tuple and len(out) == 2 and type(out[0]) is Shaped:
        judgment, inputs = out
        context = packed(inputs[1 : 1 + len(judgment.given)], EMPTY_ENV)
        out = judgment, inputs[0], context, inputs[-1] if judgment.takes_store else last
    elif not is_premise(out):
        return None
    if out[0].gives_store and not own.gives_store:
        raise Malformed(f"{own} gives no store, so its rules may not ask {out[0]}, which does")
    return out  # type: ignore[no-any-return]
