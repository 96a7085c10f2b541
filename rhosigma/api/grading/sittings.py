"""One submission, from its scratch copy to its findings."""

import os
import re
import shutil
from dataclasses import dataclass
from pathlib import Path

from rhosigma.api.audit import PROGRAMS_BY_FILE, TIMEOUT, usual_spellings
from rhosigma.api.grading.results import Submission
from rhosigma.display.terminal.outcomes import shortened
from rhosigma.input.errors import InputError
from rhosigma.input.interpreters.hosted.entries import PYTHON, RACKET
from rhosigma.input.interpreters.hosted.hosts import Host, NotLoaded, python_host
from rhosigma.input.interpreters.hosted.interpreter import HostedInterpreter
from rhosigma.input.interpreters.protocols import FileInterpreter, LineInterpreter, by_command
from rhosigma.input.submissions.sources import Source
from rhosigma.properties.audit.battery import Battery
from rhosigma.properties.audit.dialects.respelling import Hints
from rhosigma.properties.audit.examination import Examination
from rhosigma.properties.audit.observations import Fault

PROGRAMS = 1000
SECONDS = 2.0
_LONGEST_MESSAGE = 600
_LACKS_TESTS = re.compile(r"module path: \S*test")
_PROBLEMS = {"time": "loops", "memory": "memory", "crash": "exits", "output": "loops"}


@dataclass(frozen=True)
class Settings:
    """All that a submission's result depends on, beside the language and its own files."""

    entry: str | None
    command: tuple[str, ...]
    strict_errors: bool
    any_result: bool
    programs: int | None
    timeout: float | None


class Sitting:
    """`load` and `abandon` may be called from any thread."""

    def __init__(
        self,
        source: Source,
        folder: Path,
        battery: Battery,
        settings: Settings,
        racket: list[str] | None,
        jobs: int,
    ) -> None:
        self.source = source
        self._folder, self._battery, self._settings, self._jobs = folder, battery, settings, jobs
        self._host_command = racket if racket and source.is_racket else python_host()
        self._prints = battery.language.prints
        self._host: Host | None = None
        self._by_command: FileInterpreter | LineInterpreter | None = None
        self._failure: NotLoaded | None = None
        self._remark = ""
        self._is_abandoned = False

    def load(self) -> None:
        """A file that only its own tests keep from loading is loaded without them.

        One that needs a module of tests that is not there gives way to the interpreter that it calls.
        """
        source = self.source
        self._failure = first = self._try_to_load(source, self._folder / "whole", tests=True)
        if not first or self._settings.command or self._is_abandoned:
            return
        inner = source.evaluator if _LACKS_TESTS.search(str(first)) else None
        if inner or source.has_tests:
            self._failure = self._try_to_load(inner or source, self._folder / "bare", tests=False) and first
            said = shortened(" ".join(str(first).split()))
            self._remark = f"Its own tests were left out, since they keep it from loading: {said}"

    def examine(self) -> Submission:
        try:
            if self._failure:
                raise self._failure
            return self._examined()
        except NotLoaded as failure:
            message = shortened(str(failure), _LONGEST_MESSAGE)
            return Submission(self.source.label, problem=failure.problem, message=message)

    def abandon(self) -> None:
        self._is_abandoned = True
        if self._host:
            self._host.abandon()

    def close(self) -> None:
        if self._host:
            self._host.stop()
        if self._by_command:
            self._by_command.close()
        shutil.rmtree(self._folder, ignore_errors=True)

    def _try_to_load(self, source: Source, root: Path, *, tests: bool) -> NotLoaded | None:
        try:
            if self._settings.command:
                self._copy = source.copy_with_neighbours(root)
                return None
            file = source.copy_to(root, tests=tests)
            self._host = Host(self._host_command, file, root, self._prints, self._settings.timeout or SECONDS)
            if not self._is_abandoned:
                self._host.load()
        except (InputError, OSError) as error:
            return NotLoaded("error", str(error))
        except NotLoaded as failure:
            return failure
        return None

    def _examined(self) -> Submission:
        settings, language, source = self._settings, self._battery.language, self.source
        interpreter: HostedInterpreter | FileInterpreter | LineInterpreter
        if self._host:
            interpreter = HostedInterpreter(self._host, language)
            entry = interpreter.find_entry(
                RACKET if source.is_racket else PYTHON, source.words(), settings.entry
            )
        else:
            # The command starts beside the copy, so what it names here must be named in full.
            words = [os.path.abspath(x) if os.path.isfile(x) else x for x in settings.command]
            words = [word.replace("{submission}", str(self._copy)) for word in words]
            timeout, entry = settings.timeout or TIMEOUT, " ".join(settings.command)
            interpreter = self._by_command = by_command(
                words, language, timeout, self._jobs, self._copy.parent
            )
        hints = Hints(usual_spellings(), *source.spellings())
        examination = Examination(self._battery, interpreter, hints, settings.any_result)
        count = (
            (PROGRAMS_BY_FILE if interpreter.slow else PROGRAMS)
            if settings.programs is None
            else settings.programs
        )
        hopeless = examination.greet()
        findings = hopeless or examination.conduct(count)
        faults = (one.actual for one in findings.witnesses if isinstance(one.actual, Fault))
        problem = next(filter(None, (_PROBLEMS.get(fault.text) for fault in faults)), None)
        if (
            hopeless
            and settings.command
            and hopeless.witnesses
            and hopeless.witnesses[0].actual.status != "value"
        ):
            raise NotLoaded(problem or "error", hopeless.witnesses[0].actual.message)
        return Submission(source.label, findings, entry, problem, self._remark)
