"""The options that commands share."""

import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import wraps
from typing import Any, TypeAlias

import click

from rhosigma.display.terminal.console import FINDING, say, say_json
from rhosigma.display.terminal.outcomes import show_failure
from rhosigma.input.errors import InputError
from rhosigma.input.loading import language, language_of_extension
from rhosigma.input.missing_forms import advised
from rhosigma.input.texts import from_argument, origin_of, read_source
from rhosigma.judgments.errors import LimitReached, ProgramError
from rhosigma.judgments.language import Language
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.outcome import stopped
from rhosigma.judgments.terms import Term
from rhosigma.semantics.catalogue import IDS, bare

Command: TypeAlias = Callable[..., Any]

lang_option = click.option("--lang", "-l", metavar="LANG", help="A language's id, FILE.py or FILE.py:NAME.")
variant_option = click.option("--variant", metavar="ID", help="Swap in a named variant or a mutant.")
judgment_option = click.option(
    "--judgment", metavar="NAME", help="Run programs by this judgment, not the language's main one."
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
jobs_option = click.option(
    "--jobs",
    "-j",
    type=click.IntRange(1),
    metavar="N",
    help="Use N processes.  [default: all cores, for long work]",
)
text_option = click.option(
    "-e", "texts", multiple=True, metavar="TEXT", help="A program, in place of a file."
)


@dataclass(frozen=True)
class Program:
    """A program's text, what messages call its file (nothing for `-e`), and its language."""

    text: str
    origin: str
    language: Language

    def parse(self, as_json: bool = False) -> Term:
        """Its term. If it has none, say why and exit."""
        try:
            return self.language.parse(self.text)
        except (ProgramError, LimitReached) as reason:
            outcome = advised(self.language, stopped(self.language, reason))
        if as_json:
            say_json(outcome.to_json())
        else:
            say(show_failure(outcome, self.origin), err=True)
        raise SystemExit(FINDING)


def read_programs(
    paths: Sequence[str],
    texts: Sequence[str],
    lang: str | None,
    variant: str | None,
    count: int = 1,
    judgment: str | None = None,
    *,
    only_to_run: bool = False,
) -> list[Program]:
    """Exactly `count` programs in one language: the files, and then those given with `-e`.

    If they are `only_to_run`, the language may lack its variants.
    """
    if len(paths) + len(texts) != count:
        wanted = "one program" if count == 1 else f"{count} programs"
        hint = "; the language goes after --lang" if set(paths) & set(IDS) else ""
        raise click.UsageError(f"give {wanted}: a file, - for standard input, or -e TEXT{hint}")
    for path in paths:
        if not os.path.exists(path) and re.search(r"[({]| in ", path):
            raise InputError(f"{origin_of(path)}: no such file; a program's own text goes after -e")
    sources = [(read_source(path), origin_of(path)) for path in paths]
    sources += [(from_argument(text), "") for text in texts]
    if lang is None:
        named = sorted({language_of_extension(path) for path in paths if path != "-"})
        if not named:
            raise click.UsageError("say which language the program is in, with --lang LANG")
        if len(named) > 1:
            raise InputError(f"the programs are in {' and '.join(named)}; choose one with --lang LANG")
        lang = named[0]
    chosen = language(
        bare(lang) if only_to_run and lang in IDS and variant is None else lang, variant, judgment
    )
    return [Program(text, origin, chosen) for text, origin in sources]


def program_arguments(command: Command) -> Command:
    """PROGRAM, -e, --lang, --variant and --judgment; the first two reach the command as `paths` and `texts`."""
    files = click.argument("paths", nargs=-1, metavar="[PROGRAM]")
    return files(text_option(lang_option(variant_option(judgment_option(command)))))


def program_options(command: Command) -> Command:
    """PROGRAM, -e, --lang, --variant and --judgment, which reach the command as `program`."""

    @program_arguments
    @wraps(command)
    def with_program(
        paths: list[str],
        texts: list[str],
        lang: str | None,
        variant: str | None,
        judgment: str | None,
        **rest: Any,
    ) -> Any:
        return command(program=read_programs(paths, texts, lang, variant, judgment=judgment)[0], **rest)

    return with_program


def limit_options(command: Command) -> Command:
    """--fuel and --memory, which reach the command as `limits`."""

    @click.option(
        "--fuel",
        type=click.IntRange(0),
        default=Limits().steps,
        metavar="N",
        help=f"Stop after N rule applications; 0 lifts the bound.  [default: {Limits().steps}]",
    )
    @click.option("--memory", type=click.IntRange(0), metavar="N", help="Allow the program N locations.")
    @wraps(command)
    def with_limits(fuel: int, memory: int | None, **rest: Any) -> Any:
        return command(limits=Limits(steps=fuel, memory=memory), **rest)

    return with_limits
