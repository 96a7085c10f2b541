"""Keeping each submission's result as soon as there is one, so that a later run need not work it out again."""

import hashlib
import json
import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from rhosigma.api.grading.results import Submission
from rhosigma.api.grading.sittings import Settings
from rhosigma.input.errors import InputError
from rhosigma.input.loading import find_variant
from rhosigma.input.submissions.sources import Source
from rhosigma.judgments.language import Language
from rhosigma.judgments.outcome import Outcome
from rhosigma.properties import audit
from rhosigma.properties.audit.findings import Exhibit, Findings
from rhosigma.properties.audit.observations import FAULTS, Fault

FOLDER = ".rhosigma-results"


class Saved:
    """A result is filed under a digest of the submission, the settings, the language's rules and the audit's own code.

    What did not load is tried again, since a package may have been installed for it. With no `out`, nothing is kept.
    """

    def __init__(self, out: Path | None, language: Language, settings: Settings) -> None:
        self._folder, self._language = out and out / FOLDER, language
        if not self._folder:
            return
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"{out}: cannot write the reports there: {error.strerror}") from None
        described = language.name, language.main.name, list(language.syntax.templates.values()), settings
        self._digest = hashlib.sha256(ascii(described).encode())
        code = {*(Path(rule.file) for rule in language.rules), *Path(audit.__file__).parent.rglob("*.py")}
        for path in sorted({*code, *filter(Path.is_file, map(Path, settings.command))}):
            try:
                self._digest.update(path.read_bytes())
            except OSError:  # a notebook's rule, which may be another next time
                self._digest.update(os.urandom(16))

    def get(self, source: Source) -> Submission | None:
        if path := self._path(source):
            with suppress(OSError, ValueError, LookupError, TypeError, AttributeError, InputError):
                data = json.loads(path.read_bytes())
                return Submission(
                    source.label, self._findings(data), data["entry"], data["problem"], data["message"]
                )
        return None

    def put(self, source: Source, result: Submission) -> None:
        if result.findings and (path := self._path(source)):
            path.with_suffix(".part").write_text(json.dumps(result.to_json()), encoding="utf-8")
            path.with_suffix(".part").replace(path)

    def _path(self, source: Source) -> Path | None:
        if not self._folder:
            return None
        digest = self._digest.copy()
        digest.update(source.digest().encode())
        return self._folder / f"{digest.hexdigest()[:32]}.json"

    def _findings(self, data: dict[str, Any]) -> Findings:
        plain = "programs differences faults undecided complete remembers spellings".split()
        return Findings(
            self._language.name,
            witnesses=tuple(map(self._exhibit, data["witnesses"])),
            missing={name: self._exhibit(tried) for name, tried in data["tried"].items()},
            untried=tuple(data["untried"]),
            **{key: data[key] for key in plain},
        ).diagnosed()

    def _exhibit(self, data: dict[str, Any]) -> Exhibit:
        return Exhibit(
            data["program"],
            self._outcome(data["expected"]),
            self._outcome(data["actual"]),
            data["size"],
            mistakes=tuple(find_variant(self._language, name) for name in data["mistakes"]),
            rule=data["rule"],
            note=data["note"],
            written=data["written"] if data["written"] != data["program"] else "",
            others=tuple(map(self._exhibit, data["others"])),
        )

    def _outcome(self, data: dict[str, Any]) -> Outcome:
        status: Any = next(key for key in ("value", "error", "limit") if key in data)
        kind = Fault if status != "value" and data[status] in FAULTS else Outcome
        outcome = kind(status, data[status], data.get("message", ""), prints="output" in data)
        return replace(outcome, output=tuple(data.get("output", ())))
