"""The variants of `imp`."""

from typing import Any

from rhosigma.judgments.language import Language, Variant
from rhosigma.judgments.rules import rule
from rhosigma.judgments.store import Store
from rhosigma.semantics.imp import Assign, If, Var, While, aeval, beval, execute
from rhosigma.semantics.variants.making import misconception


@rule(of=execute, name="while")
def while_once(c: While, σ: Store) -> Any:
    """If the test holds, the body runs, once."""
    return execute(c.body, σ) if (yield beval(c.test, σ)) else σ


@rule(of=execute, name="while")
def while_tests_last(c: While, σ0: Store) -> Any:
    """The body runs, and then the test says whether the loop runs again."""
    σ1 = yield execute(c.body, σ0)
    return execute(c, σ1) if (yield beval(c.test, σ1)) else σ1


@rule(of=execute, name="if")
def else_always(c: If, σ0: Store) -> Any:
    """The first branch runs if the test holds, and then the second runs in any case."""
    σ1 = (yield execute(c.yes, σ0)) if (yield beval(c.test, σ0)) else σ0
    return execute(c.no, σ1)


@rule(of=execute, name="assign")
def assign_moves(c: Assign, σ: Store) -> Any:
    """A variable that is assigned to another is left with 0."""
    n = yield aeval(c.value, σ)
    return (σ.assign(c.value.name, 0) if isinstance(c.value, Var) else σ).assign(c.name, n)


def variants(language: Language) -> list[Variant]:
    return [
        misconception("while-runs-once", "A loop is an `if`: its body runs at most once.", while_once),
        misconception("while-tests-last", "A loop's body runs once before the first test.", while_tests_last),
        misconception(
            "else-always-runs", "The `else` branch runs whether or not the test holds.", else_always
        ),
        misconception("assignment-moves", "`x := y` moves the value, and leaves 0 in `y`.", assign_moves),
    ]
