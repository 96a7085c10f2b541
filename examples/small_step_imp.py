"""IMP in small steps, and the property that they agree with the big ones. Try:

rhosigma check examples/small_step_imp.py
rhosigma check examples/small_step_imp.py --variant loop-unrolls-once
"""

from rhosigma import Judgment, Property, Variant, rule, run
from rhosigma.languages.imp import Assign, If, Sequence, Skip, While, aeval, beval, execute, imp

step = Judgment("step", takes="c, σ", gives="c′, σ′", notation="⟨c, σ⟩ → ⟨c′, σ′⟩", final=Skip)


@rule(of=step)
def step_assign(c: Assign, σ):
    """An assignment takes one step, and leaves nothing to do."""
    n = yield aeval(c.value, σ)
    return Skip(), σ.assign(c.name, n)


@rule(of=step)
def step_sequence(c: Sequence, σ0):
    """The first command takes a step; once it is finished, the second takes its place."""
    if isinstance(c.first, Skip):
        return c.second, σ0
    first, σ1 = yield step(c.first, σ0)
    return Sequence(first, c.second), σ1


@rule(of=step)
def step_if(c: If, σ):
    """The test chooses the branch that is left to do."""
    if (yield beval(c.test, σ)):
        return c.yes, σ
    return c.no, σ


@rule(of=step)
def step_while(c: While, σ):
    """A loop unrolls into a test, its body and itself."""
    return If(c.test, Sequence(c.body, c), Skip()), σ


@rule(of=step, name="step-while")
def step_while_once(c: While, σ):
    """A loop unrolls into a test and its body."""
    return If(c.test, c.body, Skip()), σ


def end_in_one_state(language, program):
    big = run(language, program, judgment=execute)
    small = run(language, program, judgment=step)
    return big.status == small.status and big.variables == small.variables


small_step_imp = imp.extend(
    "small-step-imp",
    summary="IMP, one step at a time",
    rules=[step_assign, step_sequence, step_if, step_while],
    main=step,
    theorems=[
        Property(
            "small-steps-agree", "Small steps lead to the state that the big step gives.", end_in_one_state
        )
    ],
    variants=[
        Variant(
            "loop-unrolls-once",
            "A loop forgets to come back to its test.",
            (step_while_once,),
            misconception=True,
        )
    ],
)
