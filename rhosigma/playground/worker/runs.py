"""A program's outcome, and the ρ and σ that it leaves."""

from html import escape

from rhosigma.display.notebook.final_state import state_markup
from rhosigma.display.terminal.contents import show_contents
from rhosigma.display.terminal.final_state import run_to_final_state
from rhosigma.input.missing_forms import advised
from rhosigma.input.texts import tidy
from rhosigma.judgments.errors import LimitReached, ProgramError
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.outcome import Outcome, run, stopped
from rhosigma.playground.worker.choices import Choice, Reply

_MOST_CELLS, _MOST_LINES = 200, 1_000
_STEPS_OF_A_RUNAWAY = 50_000


def outcome(choice: Choice) -> Reply:
    """`outcome` is that of `run --json`, with no more of its output than a page can show."""
    language = choice.language
    ended = advised(language, run(language, tidy(choice.program), choice.limits()))
    cut = {"output": ended.output[:_MOST_LINES]} if ended.output else {}
    return {
        "outcome": ended.to_json() | cut,
        "unshown": len(ended.output[_MOST_LINES:]),
        "contents": "" if ended.store is None else show_contents(language, ended.result, ended.store),
        "language": language.name if choice.changed else "",
        "marks": marks("program", ended),
    }


def state(choice: Choice) -> Reply:
    """A program that has met a limit is not run as far again."""
    limits = choice.limits()
    if choice.given.get("limit") and not 0 < limits.steps < _STEPS_OF_A_RUNAWAY:
        limits = Limits(steps=_STEPS_OF_A_RUNAWAY, memory=limits.memory)
    final = run_to_final_state(choice.language, tidy(choice.program), limits)
    tables = state_markup(final, _MOST_CELLS) or f"<p>{escape(str(final))}.</p>"
    if final.outcome.status == "limit":
        tables += f"<p>That is how things stood at a limit: {escape(final.outcome.message)}.</p>"
    return {"html": tables}


def unreadable(choice: Choice, *editors: str) -> Reply | None:
    """What to reply if the text in one of these editors is no program."""
    for editor in editors:
        try:
            choice.language.parse(tidy(getattr(choice, editor)))
        except (ProgramError, LimitReached) as reason:
            ended = advised(choice.language, stopped(choice.language, reason))
            which = "The second program" if editor == "other" else "The program"
            return {"problem": f"{which} cannot be read: {ended.message}", "marks": marks(editor, ended)}
    return None


def marks(editor: str, ended: Outcome) -> list[Reply]:
    """The offsets count code points."""
    if ended.status != "error" or ended.span is None:
        return []
    message = f"{ended.text}: {ended.message}"
    return [{"editor": editor, "start": ended.span.start, "end": ended.span.end, "message": message}]
