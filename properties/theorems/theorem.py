"""What every theorem has. Stating one does not import Z3; checking it does."""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, field
from typing import NamedTuple

from rhosigma.judgments.derivation import derive
from rhosigma.judgments.display import Displayed
from rhosigma.judgments.errors import DefinitionError
from rhosigma.judgments.language import Language
from rhosigma.judgments.rules import Rule
from rhosigma.properties.verdicts import Related, Result, Verdict, Witness, where_stated


class Finding(NamedTuple):
    """What a check came to. `assumed` are the hypotheses that its proof added to the theorem's own.

    `programs` is how many it was tested on.
    """

    verdict: Verdict
    detail: str
    witness: Witness | None = None
    assumed: tuple[str, ...] = ()
    programs: int = 0
    relation: tuple[Related, ...] = ()


@dataclass(frozen=True, eq=False)
class Theorem(Displayed):
    """A claim. One that is `known_false` is as it should be only when a program refutes it.

    `home` is the language for which it was stated, if that is not the one that it is checked on.
    """

    name: str
    statement: str
    _: KW_ONLY
    known_false: bool = False
    home: Language | None = field(default=None, repr=False)
    place: str = field(default_factory=where_stated, repr=False)

    def __post_init__(self) -> None:
        if not all(isinstance(text, str) and text.strip() for text in (self.name, self.statement)):
            raise self.mistake("it must begin with its name and its statement, both as text")

    def mistake(self, cause: object) -> DefinitionError:
        return DefinitionError(f"{self.place}: theorem {self.name}: {cause}")

    @property
    def hypotheses(self) -> tuple[str, ...]:
        return ()

    def carries_over(self, home: Language, extension: Language) -> bool:
        """Is the claim about this extension of `home` too? If so, it is checked again on the extension's rules."""
        return False

    def examine(self, language: Language) -> Finding:
        raise NotImplementedError

    def check(self, language: Language) -> Result:
        """The verdict, from the rules of `language`."""
        own_main = language.main
        if self.home and self.home.main is not own_main:  # it is about the judgment for which it was stated
            language = language.under(self.home.main)
        verdict, detail, witness, assumed, _, relation = self.examine(language)
        detail = detail if language.main is own_main else f"under {language.main}: {detail}"
        suspect = None if self.known_false else self._suspect(language, witness)
        return Result(
            language.name,
            self.name,
            None,
            verdict,
            f"{detail}; rule {suspect.name} is new or changed" if suspect else detail,
            self.statement,
            tuple(dict.fromkeys((*self.hypotheses, *assumed))),
            witness,
            f"{suspect.file}:{suspect.line}" if suspect else self.place,
            self.known_false,
            relation=relation,
        )

    def _suspect(self, language: Language, witness: Witness | None) -> Rule | None:
        """A rule that was not there when the theorem was stated: one that the witness uses, if any is."""
        changed = [rule for rule in language.rules if self.home and rule not in self.home.rules]
        root = derive(language, witness.program)[1] if witness and changed else None
        return (
            next(rule for rule in (*(step.rule for step in root.walk()), *changed) if rule in changed)
            if root
            else None
        )


def keeps_order(extension: Language, rules: Iterable[Rule]) -> bool:
    """Does the extension still have the forms of these rules, and declare the order that they do?"""
    return all(
        extension.by_key[rule.key].order == rule.order
        if rule.key in extension.by_key
        else rule in extension.spare
        for rule in rules
    )
