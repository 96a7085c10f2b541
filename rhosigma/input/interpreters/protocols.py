"""The two ways to put programs to a command: a line of JSON for each, or a run for each."""

import json
import os
import re
import signal
import tempfile
import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from rhosigma.display.terminal.outcomes import shortened
from rhosigma.input.errors import InputError
from rhosigma.input.interpreters.error_kinds import kind_in
from rhosigma.input.interpreters.processes import MOST_OUTPUT_BYTES, Child
from rhosigma.input.texts import FilePath
from rhosigma.judgments.language import Language
from rhosigma.judgments.outcome import Outcome
from rhosigma.properties.audit.observations import Fault
from rhosigma.properties.audit.spellings import gives_a_state

_FLUSH_SECONDS = 1.0
_WINDOWS_FAULT = 0xC0000000  # statuses from here on are what a signal is elsewhere
_COLOURS = re.compile(r"\x1b\[[0-9;]*m")


class LineInterpreter:
    """One process answers every program. After a fault it is started again."""

    slow = False
    width = 1

    def __init__(
        self, command: Sequence[str], language: Language, timeout: float, folder: Path | None = None
    ) -> None:
        self._command, self._start_in = command, folder
        self._language = language
        self._timeout = timeout
        self._child: Child | None = None

    def ask(self, programs: Sequence[str]) -> list[Outcome]:
        answers = []
        for program in programs:
            answers.append(self._answer(program))
            if isinstance(answers[-1], Fault):
                self.close()
        return answers

    def close(self) -> None:
        if self._child:
            self._child.stop()
            self._child = None

    forget = close

    def _answer(self, program: str) -> Outcome:
        if (child := self._child) and child.output.strip():
            return flood() if child.flooded else _unasked(child)
        child = self._child = child or Child(self._command, self._start_in)
        child.send(json.dumps({"program": program}).encode() + b"\n")
        if not child.wait(self._timeout, for_line=True):
            child.send(None)
            late = child.wait(_FLUSH_SECONDS, for_line=True) and child.output.strip()
            return hang(
                self._timeout,
                "; it printed only once its input was closed: end each answer with a newline, and flush it"
                if late
                else "",
            )
        if child.flooded:
            return flood()
        if not (line := _text(child.take_line())):
            hint = "" if child.status else "; if it takes a program's file, put {} in the command"
            return crash(child, f"it {ending(child)} without an answer{hint}")
        if (answer := _outcome_in(line, self._language)) is None:
            return Fault(
                "error",
                "nonsense",
                f'it printed {shortened(line)!r}, not {{"value": ...}} or {{"error": ...}}',
            )
        return _unasked(child) if child.output.strip() else answer


class FileInterpreter:
    """A process for each program, which gets the program's file in place of `{}`."""

    slow = True

    def __init__(
        self,
        command: Sequence[str],
        language: Language,
        timeout: float,
        jobs: int,
        folder: Path | None = None,
    ) -> None:
        self.width = jobs
        self._command, self._start_in = command, folder
        self._language = language
        self._timeout = timeout
        self._folder = tempfile.TemporaryDirectory(prefix="rhosigma-", ignore_cleanup_errors=True)
        self._children: list[Child] = []

    def ask(self, programs: Sequence[str]) -> list[Outcome]:
        extension = re.sub(r"[^\w-]", "-", self._language.name.partition("/")[0])
        for number, program in enumerate(programs, 1):
            path = os.path.join(self._folder.name, f"program{number}.{extension}")
            with open(path, "w", encoding="utf-8", newline="\n") as file:
                file.write(program + "\n")
            apart = "{}" in self._command  # then any other braces belong to the words that they are in
            words = [
                word.replace("{}", path) if word == "{}" or not apart else word for word in self._command
            ]
            self._children.append(Child(words, self._start_in))
            self._children[-1].send(None)
        deadline = time.monotonic() + self._timeout
        answers = [self._answer(child, deadline - time.monotonic()) for child in self._children]
        self.forget()
        return answers

    def close(self) -> None:
        self.forget()
        self._folder.cleanup()

    def forget(self) -> None:
        while self._children:
            self._children.pop().stop()

    def _answer(self, child: Child, seconds: float) -> Outcome:
        if not child.wait(seconds):
            return hang(self._timeout)
        if child.flooded:
            return flood()
        if not 0 <= (child.status or 0) < _WINDOWS_FAULT:
            return crash(child, f"it {ending(child)}")
        printed = _text(child.output)
        lines = [line.strip() for line in printed.split("\n")] if printed else []
        answer = _outcome_in(lines[-1], self._language) if lines else None
        if answer and (answer.status != "value" or not child.status):
            return answer if answer.prints else replace(answer, output=tuple(lines[:-1]))
        if child.status:
            said = _text(child.errors) or printed[-2000:]
            # With nothing on standard error, a message is the last line that it printed.
            told = lines and not _text(child.errors) and _tells_of_an_error(lines[-1], self._language)
            gist = shortened(lines[-1]) if told and self._language.prints else _gist(said)
            output = tuple(lines[:-1] if told else lines)
            return Outcome(
                "error", kind_in(said, self._language), gist or f"it {ending(child)}", output=output
            )
        if gives_nothing(self._language):
            return Outcome("value", "done", output=tuple(lines[:-1] if lines[-1:] == ["done"] else lines))
        if not lines:
            return Fault("error", "nonsense", "it printed nothing, and exited with status 0")
        return Outcome("value", lines[-1], output=tuple(lines[:-1]))


def by_command(
    command: Sequence[FilePath], language: Language, timeout: float, jobs: int, folder: Path | None = None
) -> FileInterpreter | LineInterpreter:
    if isinstance(command, str) or not command:
        raise InputError('give the command as a list of words, such as ["racket", "interp.rkt", "{}"]')
    words = [os.fspath(word) for word in command]
    if any("{}" in word for word in words):
        return FileInterpreter(words, language, timeout, jobs, folder)
    return LineInterpreter(words, language, timeout, folder)


def gives_nothing(language: Language) -> bool:
    """Is a program's value always `done`?"""
    return not language.main.results and not gives_a_state(language)


def _tells_of_an_error(line: str, language: Language) -> bool:
    return kind_in(line, language) != "unknown" or bool(re.search("error|exception", line, re.I))


def _outcome_in(line: str, language: Language) -> Outcome | None:
    try:
        return stated_outcome(json.loads(line, parse_int=str, parse_float=str), language)
    except (ValueError, RecursionError):
        return None


def stated_outcome(data: Any, language: Language) -> Outcome | None:
    """The outcome that an object of the protocol states, if just one. It `prints` if it states its output."""
    if not isinstance(data, dict):
        return None
    lines = data.get("output") if language.prints else None
    if isinstance(lines, str):
        lines = lines.splitlines()
    if not (
        lines is None or (isinstance(lines, list) and all(isinstance(x, str | int | float) for x in lines))
    ):
        return None
    stated = [key for key in ("value", "error", "limit") if data.get(key) is not None]
    if not stated and lines is not None and gives_nothing(language):
        data, stated = {"value": "done"}, ["value"]
    if len(stated) != 1:
        return None
    text, message = data[stated[0]], shortened(str(data.get("message", "")), 1000)
    if not isinstance(text, str | int | float | (dict if gives_a_state(language) else str)):
        return None
    made = partial(
        Outcome, output=tuple(as_printed(x, language) for x in lines or ()), prints=lines is not None
    )
    if stated == ["value"]:
        return made("value", as_printed(text, language))
    if stated == ["limit"]:
        return made("limit", str(text), message)
    kind = kind_in(f"{text} {message}", language) if not re.fullmatch(r"[\w-]+", str(text)) else str(text)
    return made("error", kind, message or ("" if kind == text else shortened(str(text), 1000)))


def as_printed(value: Any, language: Language) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{name} = {as_printed(held, language)}" for name, held in value.items()) + "}"
    return language.wording.show(value) if isinstance(value, int) else str(value)


def _text(data: bytes | bytearray) -> str:
    return _COLOURS.sub("", data.decode("utf-8", "replace")).replace("\r\n", "\n").lstrip("\ufeff").strip()


def _gist(said: str) -> str:
    """The line of an error's text that says most: Python puts it last, and most others first."""
    lines = said.split("\n")
    return shortened(lines[-1 if "Traceback (most recent call last)" in said else 0].strip())


def ending(child: Child) -> str:
    status = child.status or 0
    if status >= _WINDOWS_FAULT:
        return f"was ended by Windows with code 0x{status:X}"
    if status >= 0:
        return f"exited with status {status}"
    return f"was killed by signal {-status} ({signal.strsignal(-status)})"


def crash(child: Child, what: str) -> Fault:
    said = _gist(_text(child.errors))
    return Fault("error", "crash", f"{what}; it said: {said}" if said else what)


def hang(seconds: float, hint: str = "") -> Fault:
    return Fault("limit", "time", f"it timed out, with no answer in {seconds:g} s{hint}")


def flood() -> Fault:
    return Fault("limit", "output", f"it flooded its output with more than {MOST_OUTPUT_BYTES:,} bytes")


def _unasked(child: Child) -> Fault:
    extra = shortened(_text(child.take_line()))
    return Fault("error", "nonsense", f"it printed more than one line for one program: {extra!r}")
