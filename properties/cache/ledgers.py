"""What outlives an edit to a rule. A ledger's key has all of a language but the code of its rules, and a mark of each
rule is kept inside. So a finding that names the rules that it used still stands while their marks are the same.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from rhosigma.judgments.language import Language
from rhosigma.judgments.tracing.paths import Place
from rhosigma.properties.cache.digests import Digest
from rhosigma.properties.cache.entries import Entry, continued
from rhosigma.properties.cache.findings import findings_in_use
from rhosigma.properties.waivers import stated_waivers

_BY_IDENTITY: object = object.__hash__


@dataclass(frozen=True)
class Ledger:
    entry: Entry
    marks: dict[str, str]

    def read(self) -> tuple[Any, set[str]] | None:
        """What was last written, and the names of the rules that have been edited since."""
        if (found := self.entry.get()) is None:
            return None
        then, findings = found
        return findings, {name for name, mark in self.marks.items() if mark not in then}

    def write(self, findings: object) -> None:
        """They must be of the rules as they now are."""
        self.entry.put([list(self.marks.values()), findings])


def ledger_of(language: Language, *inputs: object) -> Ledger | None:
    """None unless a cache is in use, and a key can cover the language."""
    if not (findings := findings_in_use()):
        return None
    frame, marks = _apart(findings.root, language)
    entry = findings.cache.entry(frame, *inputs)
    return Ledger(replace(entry, places=[]), marks) if entry else None


@lru_cache(maxsize=16)
def _apart(root: Digest | None, language: Language) -> tuple[Digest | None, dict[str, str]]:
    """The language without its rules' code, and a mark for each rule."""
    frame = continued(
        root,
        [(rule.name, Place(rule.file, rule.line), rule.key) for rule in language.rules],
        (language.name, language.syntax, language.env, language.store, language.wording, language.main),
        (language.prints, language.assigns, [waiver for _, waiver in stated_waivers(language)]),
    )
    marks: dict[str, str] = {}
    first_users: dict[int, tuple[str, object]] = {}
    for rule in language.rules:
        if not (frame and (own := continued(frame, rule))):
            return None, {}
        # Whether two rules name one sentinel or two is in neither's own digest.
        singletons = (one for one in own.met(since=frame) if type(one).__hash__ is _BY_IDENTITY)
        shared = [first_users.setdefault(id(one), (rule.name, one))[0] for one in singletons]
        marks[rule.name] = own.then(shared).key
    return frame, marks
