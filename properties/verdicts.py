"""What a check can say."""

import builtins
import sys
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple, TypeAlias

from rhosigma.judgments.display import Displayed
from rhosigma.judgments.language import Language
from rhosigma.judgments.outcome import Outcome

Verdict: TypeAlias = Literal["proved", "bounded", "tested", "refuted", "unknown"]
NO_PROGRAM = "no program was found that shows it"


def where_stated() -> str:
    frame = sys._getframe(2)  # past the constructor
    return f"{frame.f_code.co_filename}:{frame.f_lineno}"


@dataclass(frozen=True)
class Witness(Displayed):
    """A real program, run under both semantics. `size` counts its expression nodes.

    It was run by `judgment`, if not by the language's main one.
    For a property, `seen` has the outcomes that its predicates saw, each after its judgment.
    """

    program: str
    expected: Outcome
    actual: Outcome
    size: int
    seen: tuple[tuple[str, Outcome], ...] = ()
    judgment: str | None = field(default=None, kw_only=True)

    def under(self, entry: Language, language: Language) -> "Witness":
        """As a witness for `language`, when it was run in `entry`."""
        return self if entry.main is language.main else replace(self, judgment=entry.main.name)

    def to_json(self) -> dict[str, Any]:
        outcomes = {"expected": self.expected.to_json(), "actual": self.actual.to_json()}
        seen = [{"judgment": label, **outcome.to_json()} for label, outcome in self.seen]
        more = {key: x for key, x in (("seen", seen), ("judgment", self.judgment)) if x}
        return {"program": self.program, **outcomes, "size": self.size, **more}


class Related(NamedTuple):
    """One line of what a simulation relates or assumes."""

    words: str
    notation: str


@dataclass(frozen=True)
class Result(Displayed):
    """The verdict on one claim about a language, or about one of its rules.

    `detail` is what the verdict must show: the bound, the number of programs, the fault or the reason.
    `place` is a `file:line`. A claim that is `known_false` is as it should be only when it is refuted.
    """

    language: str
    property: str
    rule: str | None
    verdict: Verdict
    detail: str = ""
    statement: str = ""
    hypotheses: tuple[str, ...] = ()
    witness: Witness | None = None
    place: str = ""
    known_false: bool = False
    judgment: str | None = field(default=None, compare=False, kw_only=True)  # that of its rule
    relation: tuple[Related, ...] = field(default=(), repr=False, kw_only=True)  # that of a simulation

    @builtins.property
    def ok(self) -> bool:
        if self.known_false:
            return self.verdict == "refuted"
        return self.verdict in ("proved", "bounded", "tested")

    def to_json(self) -> dict[str, Any]:
        return {
            "language": self.language,
            "property": self.property,
            "rule": self.rule,
            "judgment": self.judgment,
            "verdict": self.verdict,
            "ok": self.ok,
            "witness": self.witness.to_json() if self.witness else None,
            "statement": self.statement,
            "hypotheses": list(self.hypotheses),
            "detail": self.detail,
            "place": self.place,
            **({"relation": [one._asdict() for one in self.relation]} if self.relation else {}),
        }
