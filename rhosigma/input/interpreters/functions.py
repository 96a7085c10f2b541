"""An interpreter that is a Python function of a program's text."""

import io
import sys
import time
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout
from dataclasses import replace
from typing import Any

from rhosigma.display.terminal.outcomes import shortened
from rhosigma.input.interpreters.error_kinds import kind_in
from rhosigma.input.interpreters.protocols import as_printed, gives_nothing, hang, stated_outcome
from rhosigma.judgments.language import Language
from rhosigma.judgments.outcome import Outcome
from rhosigma.properties.hush import aloud


class _TimeIsUp(BaseException):
    """It is no `Exception`, so that the function's own handlers let it by."""


class FunctionInterpreter:
    """What the function prints is the output, what it returns is the value, and whatever it raises is an error.

    It may also return an `Outcome`, or a dict with the keys of one.
    """

    slow = False
    width = 1

    def __init__(self, function: Callable[[str], Any], language: Language, timeout: float) -> None:
        self._function = function
        self._language = language
        self._timeout = timeout

    def ask(self, programs: Sequence[str]) -> list[Outcome]:
        return [self._answer(program) for program in programs]

    def close(self) -> None:
        """A function cannot be started anew."""

    forget = close

    def _answer(self, program: str) -> Outcome:
        printed = io.StringIO()
        try:
            with redirect_stdout(printed), aloud():
                answer = self._outcome(self._in_time(program))
        except _TimeIsUp:
            return hang(self._timeout)
        except (Exception, SystemExit) as error:
            said = f"{type(error).__name__}: {getattr(error, 'kind', error)}"
            answer = Outcome("error", kind_in(said, self._language), shortened(said))
        return answer if answer.prints else replace(answer, output=tuple(printed.getvalue().splitlines()))

    def _in_time(self, program: str) -> Any:
        """A trace function can stop a loop in any thread and on any system, where a signal could not."""
        deadline, before = time.monotonic() + self._timeout, sys.gettrace()

        def watch(*event: Any) -> Any:
            if time.monotonic() > deadline:
                raise _TimeIsUp
            return watch

        sys.settrace(watch)
        try:
            return self._function(program)
        finally:
            sys.settrace(before)

    def _outcome(self, result: Any) -> Outcome:
        stated = stated_outcome(result.to_json() if isinstance(result, Outcome) else result, self._language)
        return stated or Outcome(
            "value", "done" if gives_nothing(self._language) else as_printed(result, self._language)
        )
