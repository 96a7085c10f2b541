"""The blocks that show a language at work: `run`, `rules`, `derivation` and `stepper`."""

from markupsafe import Markup

from rhosigma.display.notebook.final_state import state_markup
from rhosigma.display.stepper.page import stepper
from rhosigma.display.terminal.contents import show_contents
from rhosigma.display.terminal.final_state import run_to_final_state
from rhosigma.display.terminal.outcomes import is_done
from rhosigma.display.typeset.derivations.assembly import typeset_derivation
from rhosigma.display.typeset.derivations.runs import DeriveLimits
from rhosigma.display.typeset.rules.assembly import typeset_rules
from rhosigma.judgments.outcome import Outcome, run
from rhosigma.notes.block import Block, Shown, draw

_MOST_ROWS = 40


def show_run(block: Block) -> Shown:
    program, language = block.program(), block.language
    state = run_to_final_state(language, program, block.limits()) if block.fence.switch("store") else None
    outcome = state.outcome if state else run(language, program, block.limits())
    block.check(outcome)
    return Shown(
        draw(
            "run",
            language=language.name,
            program=program,
            outcome=outcome,
            contents=_contents(block, outcome),
            state=Markup(state_markup(state, _MOST_ROWS)) if state and state.ran else None,
        )
    )


def _contents(block: Block, outcome: Outcome) -> str:
    if outcome.store is None or (outcome.output and is_done(outcome)):
        return ""
    return show_contents(block.language, outcome.result, outcome.store)


def show_rules(block: Block) -> Shown:
    names, errors = block.fence.names("name"), block.fence.switch("errors")
    sheet = typeset_rules(block.base, *names, variant=block.changed, notation=block.notation, errors=errors)
    return Shown(draw("sheet", markup=Markup(sheet.markup())))


def show_derivation(block: Block) -> Shown:
    program = block.program()
    block.check(run(block.language, program, block.limits()))
    limits = block.limits(DeriveLimits())
    sheet = typeset_derivation(
        block.language, program, notation=block.notation, fuel=limits.steps, memory=limits.memory
    )
    return Shown(draw("derivation", markup=Markup(sheet.markup())))


def show_stepper(block: Block) -> Shown:
    made = stepper(block.base, block.program(), block.changed, block.limits(), block.notation)
    block.check(made.outcome)
    start = None
    if (at := block.fence.one("at")) and (start := made.frame_of(at.value)) is None:
        raise block.fence.mistake(f"no step of the run is at the expression `{at.value}`", at)
    return Shown(made.element(start))
