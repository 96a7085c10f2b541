"""Auditing a command or a function."""

import os
from collections.abc import Callable, Sequence
from contextlib import closing
from importlib.resources import files
from typing import Any

from rhosigma.input import loading
from rhosigma.input.errors import InputError
from rhosigma.input.interpreters.functions import FunctionInterpreter
from rhosigma.input.interpreters.protocols import FileInterpreter, LineInterpreter
from rhosigma.input.loading import LanguageSpec
from rhosigma.input.texts import FilePath
from rhosigma.judgments.errors import ProgramError
from rhosigma.judgments.language import Language
from rhosigma.judgments.terms import Term
from rhosigma.properties.audit.examination import Examination
from rhosigma.properties.audit.findings import Findings
from rhosigma.properties.audit.observations import question
from rhosigma.properties.coverage.catching import settled
from rhosigma.properties.hush import hushed
from rhosigma.properties.mutants.catalogue import mutants_of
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
    programs: int | None = None,
    timeout: float = TIMEOUT,
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Findings:
    """Test someone's interpreter on the suite and on `programs` more, and name its mistake.

    `command` is a list of words, run with no shell. With `{}` in it, it is started for each program, with a
    file in that place. Otherwise it must answer each line `{"program": "..."}` as `rhosigma run --batch` does.
    Or it is a Python function, which takes a program's text, prints its output, and returns its value or raises.
    """
    chosen = loading.language(language, variant, judgment)
    interpreter = _interpreter(command, chosen, timeout, jobs)
    with closing(interpreter):
        examination = Examination(chosen, interpreter, strict_errors)
        if hopeless := examination.greet():
            return hopeless
        if isinstance(interpreter, LineInterpreter):
            interpreter.close()  # it would only idle while the search runs
        witnesses = [found.witness for found in settled(chosen, jobs, progress) if found.witness]
        return examination.conduct(
            [chosen.parse(witness.program) for witness in witnesses],
            classics(chosen),
            (*chosen.variants, *mutants_of(chosen)),
            (PROGRAMS_BY_FILE if interpreter.slow else PROGRAMS) if programs is None else programs,
            progress or (lambda done, total: None),
        )


def _interpreter(
    command: Sequence[FilePath] | Callable[[str], Any], language: Language, timeout: float, jobs: int | None
) -> FileInterpreter | LineInterpreter | FunctionInterpreter:
    if callable(command):
        return FunctionInterpreter(command, language, timeout)
    if isinstance(command, str) or not command:
        raise InputError('give the command as a list of words, such as ["racket", "interp.rkt", "{}"]')
    words = [os.fspath(word) for word in command]
    if any("{}" in word for word in words):
        return FileInterpreter(words, language, timeout, jobs or cores())
    return LineInterpreter(words, language, timeout)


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
