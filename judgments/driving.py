"""Standing between a rule and the evaluator. Whoever does must hand on exits, as well as answers."""

from collections.abc import Callable, Generator
from typing import Any, TypeAlias

from rhosigma.judgments.errors import EXITS, Malformed
from rhosigma.judgments.judgment import Answer, Premise, RuleFunction, as_generator, is_premise
from rhosigma.judgments.store import Store, StoreView

Answering: TypeAlias = Generator[Premise, Answer, Any]
SHAPE = "a rule must yield premises, and return a premise or (value, σ)"


def as_premise(yielded: Any) -> Any:
    if not is_premise(yielded):
        raise Malformed(SHAPE)
    return yielded


def as_answer(returned: Any) -> tuple[Any, Any]:
    if type(returned) is not tuple or len(returned) != 2:
        raise Malformed(SHAPE)
    return returned


def driven(result: Any, ask: Callable[[Any], Answering]) -> Answering:
    """Run what a rule's function returned, with `ask` answering whatever it yields, and give what it returns."""
    running: Generator[Any, Any, Any] = as_generator(result)
    resume: Callable[[Any], Any] = running.send
    reply: Any = None
    while True:
        try:
            out = resume(reply)
        except StopIteration as concluded:
            return concluded.value
        finally:
            reply = None  # an exit's traceback holds this frame, so keeping the exit would make a cycle
        try:
            resume, reply = running.send, (yield from ask(out))
        except EXITS as exit:
            resume, reply = running.throw, exit


def inlined(
    function: RuleFunction, subject: Any, context: Any, σ: Store, ask: Callable[[Premise], Answering]
) -> Answering:
    """`driven`, in the evaluator's stead: an exit that leaves with no store gets the last that came to the rule."""

    def arrive(store: Any) -> None:
        nonlocal σ
        σ = store
        if isinstance(store, StoreView):
            store.arrive()

    def asking(premise: Any) -> Answering:
        if not is_premise(premise):
            raise Malformed("it must yield a premise, such as value_of(e, ρ, σ)")
        try:
            answer = yield from ask(premise)
        except EXITS as exit:
            arrive(σ if exit.store is None else exit.store)
            raise
        arrive(answer[1])
        return answer

    arrive(σ)
    try:
        conclusion = yield from driven(function(subject, context, σ), asking)
    except EXITS as exit:
        raise (exit if exit.store is not None else exit.at(σ)) from None
    if not is_premise(conclusion) and (type(conclusion) is not tuple or len(conclusion) != 2):
        raise Malformed("a conclusion must be (value, σ)")
    return conclusion
