"""Reading a case file."""

import os
import re
import tomllib
from collections.abc import Collection
from dataclasses import dataclass
from functools import cache
from typing import Any

from rhosigma.display.terminal.outcomes import shortened
from rhosigma.input.errors import InputError, suggestion
from rhosigma.input.loading import LanguageSpec, language, parts_of, split_file_spec
from rhosigma.input.pasted import header_lines, mend, plain_value
from rhosigma.input.texts import FilePath, origin_of, read_text, tidy
from rhosigma.judgments.display import Displayed
from rhosigma.judgments.language import Language
from rhosigma.judgments.outcome import Outcome

_FILE_KEYS = ("lang", "variant", "judgment", "case")
_TEXT_KEYS = ("name", "program", "error", "lang", "variant", "judgment")
_CASE_KEYS = (*_TEXT_KEYS, "value", "output")


@dataclass(frozen=True)
class Case(Displayed):
    """A program and what it should give: a printed value, an error's kind, or the error `any`.

    What the program prints counts only if the case `states_output`.
    """

    name: str
    program: str
    expected: Outcome
    language: Language
    place: str = ""

    @property
    def states_output(self) -> bool:
        return self.expected.prints or bool(self.expected.output)

    def accepts(self, outcome: Outcome) -> bool:
        expected = self.expected
        ends_so = outcome.status == expected.status and (
            outcome.text == expected.text or (expected.status, expected.text) == ("error", "any")
        )
        return ends_so and (outcome.output == expected.output or not self.states_output)


def read_cases(
    path: FilePath, lang: LanguageSpec | None = None, variant: str | None = None, judgment: str | None = None
) -> list[Case]:
    """The cases of a file. `lang`, `variant` and `judgment` take the place of the file's own, but not of a case's."""
    origin = origin_of(path)
    text, document = _parse(read_text(path), origin)
    _check_keys(document, _FILE_KEYS, origin)
    tables = document.get("case", [])
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise InputError(f"{origin}: each case must start with the line [[case]], in double brackets")
    if not tables:
        raise InputError(f"{origin}: the file has no cases; each starts with the line [[case]]")
    if lang is not None:
        lang = language(lang)

    @cache
    def load(spec: str | Language, swapped: str | None, under: str | None) -> Language:
        if under is not None:
            return language(load(spec, swapped, None), judgment=under)
        return language(_beside(spec, path) if isinstance(spec, str) else spec, swapped)

    cases, lines = [], header_lines(text, "case")
    for index, table in enumerate(tables):
        place = f"{origin}:{lines[index]}" if len(lines) == len(tables) else origin
        where = f"{place}: case {index + 1}"
        _check_keys(table, _CASE_KEYS, where)
        if "program" not in table:
            raise InputError(f"{where}: it has no program")
        spec = table.get("lang", lang or document.get("lang"))
        if spec is None:
            raise InputError(
                f'{where}: it has no language; put a line such as lang = "eref" first in the file'
            )
        inherited = document if spec == document.get("lang") or "lang" not in table else {}
        try:
            chosen = load(
                spec,
                table.get("variant", variant or inherited.get("variant")),
                table.get("judgment", judgment or inherited.get("judgment")),
            )
        except InputError as error:
            raise InputError(f"{where if table.keys() & _FILE_KEYS else origin}: {error}") from None
        name = table.get("name") or f"case {index + 1}"
        cases.append(Case(name, tidy(table["program"]), _expected(table, chosen, where), chosen, place))
    return cases


def _parse(text: str, origin: str) -> tuple[str, dict[str, Any]]:
    try:
        try:
            return text, tomllib.loads(text)
        except tomllib.TOMLDecodeError:
            text = mend(text)
            return text, tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        cause, lines = str(error), text.rstrip("\n").split("\n")
        at = re.search(r" \(at line (\d+), column (\d+)\)$", cause)
        if at is None or int(at[1]) > len(lines):
            raise InputError(f"{origin}:{len(lines)}: this is not valid TOML: {cause}") from None
        source = shortened(lines[int(at[1]) - 1].strip(), 100)
        raise InputError(
            f"{origin}:{at[1]}:{at[2]}: this is not valid TOML: {cause[: at.start()]}\n  {source}"
        ) from None
    except RecursionError:
        raise InputError(f"{origin}: its arrays or tables are nested too deeply") from None
    except ValueError:
        raise InputError(f"{origin}: it has an integer too long for TOML; put that in quotes") from None


def _check_keys(table: dict[str, Any], known: Collection[str], where: str) -> None:
    for key, value in table.items():
        if key not in known:
            hint = suggestion(key, known) or f"; the keys here are {', '.join(known)}"
            if key in _CASE_KEYS:
                hint = "; put the line [[case]] before it"
            raise InputError(f"{where}: unknown key {shortened(key, 40)!r}{hint}")
        if key in _TEXT_KEYS and not isinstance(value, str):
            raise InputError(f"{where}: {key} must be a string, in quotes")


def _beside(spec: str, case_file: FilePath) -> str:
    """A language file is looked for beside the case file, and then in the current folder."""
    folder, found = os.path.dirname(case_file), []
    for part in parts_of(spec, folder):
        file = split_file_spec(beside := os.path.join(folder, part))
        found.append(beside if file and os.path.isfile(file[0]) else plain_value(part))
    return "+".join(found)


def _expected(table: dict[str, Any], chosen: Language, where: str) -> Outcome:
    if ("value" in table) == ("error" in table):
        both = "both a value and an error" if "value" in table else "neither a value nor an error"
        raise InputError(f"{where}: it has {both}; give one")
    lines = table.get("output", [])
    if not isinstance(lines, list):
        raise InputError(f'{where}: output must be a list of lines, such as ["1", "2"]')
    output = tuple(_printed(line, chosen, f"{where}: each line of output") for line in lines)
    if "error" in table:
        return Outcome("error", plain_value(table["error"]), output=output, prints="output" in table)
    value = _printed(table["value"], chosen, f"{where}: value")
    return Outcome("value", value, output=output, prints="output" in table)


def _printed(value: Any, chosen: Language, what: str) -> str:
    if isinstance(value, str):
        return plain_value(value)
    if not isinstance(value, int | float):
        raise InputError(f"{what} must be a string, an integer or a boolean")
    return chosen.wording.show(value)
