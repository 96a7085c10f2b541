"""A conversation in one language: each entry is a whole program, or a `:command`."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import click

from rhosigma.display.terminal.console import say
from rhosigma.display.terminal.contents import say_outcome
from rhosigma.display.terminal.final_state import FinalState, run_to_final_state
from rhosigma.input.errors import InputError, suggestion
from rhosigma.input.loading import language
from rhosigma.input.missing_forms import advised
from rhosigma.input.texts import read_source, read_text, tidy
from rhosigma.judgments.errors import DefinitionError, LimitReached, ProgramError, RuleBug
from rhosigma.judgments.limits import Limits

_HELP = """\
Type a program. It runs as soon as it is whole; an empty line ends one that is not.
  :store            show ρ and σ as the last program left them
  :store on|off     show them after every program, or stop
  :lang LANG        change the language, or read its file again
  :variant [ID]     swap in a variant or a mutant, or go back to the true rules
  :judgment [NAME]  run programs by this judgment, or go back to the main one
  :load FILE        run a program from a file
  :help             show this
  :quit             leave, as Ctrl-D does"""
_COMMAND = re.compile(r"\s*:([a-z?]+)\s*(.*?)\s*", re.S)


class Repl:
    def __init__(
        self, spec: str, variant: str | None, limits: Limits, show_store: bool, judgment: str | None = None
    ) -> None:
        self.spec = spec
        self.variant, self.judgment = variant, judgment
        self.language = language(spec, variant, judgment)
        self.limits = limits
        self.show_store = show_store
        self.last: FinalState | None = None

    def converse(self) -> None:
        """Answer what is typed, or what is piped in, until it ends."""
        interactive = sys.stdin.isatty() and sys.stdout.isatty()
        for entry in self._typed() if interactive else self._piped():
            command = _COMMAND.fullmatch(entry)
            if command and command[1] in ("quit", "q", "exit"):
                return
            try:
                if command:
                    self._obey(command[1], command[2])
                elif entry.strip():
                    self._run(tidy(entry))
            except (InputError, DefinitionError, RuleBug) as error:
                say(str(error), err=True)
            except KeyboardInterrupt:
                if not interactive:
                    raise
                say("interrupted", err=True)

    def is_whole(self, entry: str) -> bool:
        """Is there no point in waiting for another line?"""
        if _COMMAND.fullmatch(entry) or not entry.rpartition("\n")[2].strip():
            return True
        try:
            self.language.parse(entry)
        except ProgramError as error:
            return not error.details.get("incomplete")
        except LimitReached:
            pass
        return True

    def _run(self, program: str, origin: str = "") -> None:
        self.last = run_to_final_state(self.language, program, self.limits)
        say_outcome(self.language, advised(self.language, self.last.outcome), origin)
        if self.show_store and self.last.ran:
            say(f"\n{self.last}\n")

    def _obey(self, word: str, argument: str) -> None:
        match word, argument:
            case "store", "":
                say(str(self.last or "no program has run yet"))
            case "store", "on" | "off":
                self.show_store = argument == "on"
            case "lang", spec:
                self._change(spec or self.spec, None, None if spec else self.judgment)
            case "variant", name:
                self._change(self.spec, name or None, self.judgment)
            case "judgment", name:
                self._change(self.spec, self.variant, name or None)
            case "load", path if path not in ("", "-"):
                self._run(read_source(os.path.expanduser(path)), path)
            case "help" | "h" | "?" | "store" | "load", _:
                say(_HELP)
            case _:
                near = suggestion(f":{word}", re.findall(r":[a-z]+", _HELP))
                raise InputError(f"no command :{word}{near or '; try :help'}")

    def _change(self, spec: str, variant: str | None, judgment: str | None) -> None:
        self.language = language(spec, variant, judgment)
        self.spec, self.variant, self.judgment = spec, variant, judgment

    def _piped(self) -> Iterator[str]:
        lines: list[str] = []
        for line in sys.stdin if sys.stdin.isatty() else read_text("-").split("\n"):
            lines.append(line.rstrip("\n"))
            if self.is_whole("\n".join(lines)):
                yield "\n".join(lines)
                lines = []
        yield "\n".join(lines)

    def _typed(self) -> Iterator[str]:
        from prompt_toolkit import PromptSession
        from prompt_toolkit.history import FileHistory, InMemoryHistory
        from prompt_toolkit.key_binding import KeyBindings, KeyPressEvent

        keys = KeyBindings()

        @keys.add("enter")
        def enter(event: KeyPressEvent) -> None:
            buffer = event.current_buffer
            if self.is_whole(buffer.text):
                buffer.validate_and_handle()
            else:
                buffer.newline()

        file = _history_file()
        session: PromptSession[str] = PromptSession(
            history=FileHistory(file) if file else InMemoryHistory(),
            key_bindings=keys,
            multiline=True,
            prompt_continuation=lambda width, line, wrapped: "... ".rjust(width),
        )
        say("Type a program, :help or :quit.")
        with suppress(EOFError):
            while True:
                with suppress(KeyboardInterrupt):
                    yield session.prompt(f"{self.language.name}> ")


def _history_file() -> Path | None:
    file = Path(click.get_app_dir("rhosigma"), "history")
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        file.open("a").close()
    except OSError:
        return None
    return file
