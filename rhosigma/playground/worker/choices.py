"""What the page asks about: a language, perhaps with a variant or an edited rule, and a program."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, TypeAlias, cast

from rhosigma.display.typeset.page.notation import Notation, checked
from rhosigma.input.errors import InputError, suggestion
from rhosigma.input.loading import language, split_file_spec
from rhosigma.judgments.language import Language
from rhosigma.judgments.limits import Limits

Reply: TypeAlias = dict[str, Any]
RULE_FILE = "rule.py"
"""What messages call the text in the page's editor of rules."""


@dataclass(frozen=True)
class Choice:
    """The page's state, under the names that it has in an address. `python` is here only if the reader has asked.

    `specs` has the `FILE.py:NAME` of each of the site's own languages and features.
    """

    specs: Mapping[str, str]
    lang: str = "eref"
    variant: str = ""
    judgment: str = ""
    program: str = ""
    other: str = ""
    rule: str = ""
    python: str = ""
    fuel: str = ""
    memory: str = ""
    notation: str = ""
    bound: str = ""
    calls: str = ""
    depth: str = ""
    interleave: str = ""
    sequential: str = ""
    given: dict[str, Any] = field(default_factory=dict)
    """What an earlier reply told the page, and this request is about."""

    @cached_property
    def true(self) -> Language:
        return _language(self.spec(self.lang), "", self.judgment)

    @cached_property
    def unedited(self) -> Language:
        return _language(self.spec(self.lang), self.variant, self.judgment)

    @cached_property
    def language(self) -> Language:
        """The one that runs the program."""
        if not self.python:
            return self.unedited
        from rhosigma.playground.worker.editing import edited

        return edited(self.unedited, self.rule, self.python)

    @property
    def changed(self) -> Language | None:
        return None if self.language is self.true else self.language

    @property
    def style(self) -> Notation:
        try:
            return checked(cast(Notation, self.notation or "equation"))
        except ValueError as error:
            raise InputError(str(error)) from None

    def limits(self, usual: Limits = Limits()) -> Limits:
        fuel, memory = self.count("fuel"), self.count("memory")
        return replace(usual, steps=usual.steps if fuel is None else fuel, memory=memory)

    def count(self, key: str, least: int = 0) -> int | None:
        text = getattr(self, key)
        if text and not (text.isascii() and text.isdigit() and len(text) < 19 and int(text) >= least):
            raise InputError(f"{key} must be a whole number, {least} or more, not {text[:40]!r}")
        return int(text) if text else None

    def spec(self, ids: str) -> str:
        """An address names no file but the site's own, since to load a file is to run it."""
        parts = [part.strip() for part in ids.split("+")]
        for part in parts:
            if part not in self.specs and (split_file_spec(part) or {"/", "\\", ":"} & set(part)):
                raise InputError(f"this site has no language {part!r}{suggestion(part, self.specs)}")
        return "+".join(self.specs.get(part, part) for part in parts)


@lru_cache(maxsize=32)
def _language(spec: str, variant: str, judgment: str) -> Language:
    """Rules are told apart by identity, so a variant's are taken from the very language that it stands beside."""
    return (
        language(_language(spec, "", judgment), variant)
        if variant
        else language(spec, None, judgment or None)
    )
