"""Auditing a command or a function."""

import tomllib
from collections.abc import Callable, Sequence
from contextlib import closing
from importlib.resources import files
from typing import Any

from rhosigma.input import loading
from rhosigma.input.interpreters.functions import FunctionInterpreter
from rhosigma.input.interpreters.protocols import LineInterpreter, by_command
from rhosigma.input.loading import LanguageSpec
from rhosigma.input.texts import FilePath
from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.language import Language
from rhosigma.judgments.terms import Term
from rhosigma.properties.audit.battery import Battery
from rhosigma.properties.audit.dialects.respelling import Hints
from rhosigma.properties.audit.examination import Examination
from rhosigma.properties.audit.findings import Findings
from rhosigma.properties.audit.observations import question
from rhosigma.properties.hush import hushed
from rhosigma.properties.parallel import Progress, cores

PROGRAMS = 3000
PROGRAMS_BY_FILE = 250
TIMEOUT = 10.0


@hushed
def audit(
    language: LanguageSpec,
    command: Sequence[FilePath] | Callable[[str], Any],
    *,
    variant: str | None = None,
    judgment: str | None = None,
    strict_errors: bool = False,
    any_result: bool = False,
    programs: int | None = None,
    timeout: float = TIMEOUT,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Findings:
    """Test someone's interpreter on the suite and on `programs` more, and name its mistakes.

    `command` is a list of words, run with no shell. With `{}` in it, it is started for each program, with a
    file in that place. Otherwise it must answer each line `{"program": "..."}` as `rhosigma run --batch` does.
    Or it is a Python function, which takes a program's text, prints its output, and returns its value or raises.
    """
    chosen = loading.language(language, variant, judgment)
    interpreter = (
        FunctionInterpreter(command, chosen, timeout)
        if callable(command)
        else by_command(command, chosen, timeout, jobs or cores())
    )
    with closing(interpreter):
        battery = Battery(chosen, classics(chosen), strict_errors)
        examination = Examination(battery, interpreter, Hints(usual_spellings()), any_result)
        if hopeless := examination.greet():
            return hopeless
        if isinstance(interpreter, LineInterpreter):
            interpreter.close()  # it would only idle while the search runs
        battery.prepare(jobs, progress)
        count = (PROGRAMS_BY_FILE if interpreter.slow else PROGRAMS) if programs is None else programs
        return examination.conduct(count, progress or (lambda done, total: None))


def classics(language: Language) -> list[Term]:
    """Those of the stock programs that `language` can read and that give a value in it."""
    found = []
    for line in files("rhosigma.api").joinpath("classics.txt").read_text("utf-8").splitlines():
        try:
            asked = question(language, language.parse(line)) if line and not line.startswith("#") else None
        except ProgramError:
            continue
        if asked and asked.expected.status == "value":
            found.append(asked.term)
    return found


def usual_spellings() -> dict[str, list[str]]:
    return tomllib.loads(files("rhosigma.api").joinpath("spellings.toml").read_text("utf-8"))
