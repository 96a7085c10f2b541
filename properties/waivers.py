"""What a language says that it does not claim."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from rhosigma.judgments.display import Displayed
from rhosigma.judgments.errors import DefinitionError
from rhosigma.judgments.language import Language
from rhosigma.judgments.rules import Rule
from rhosigma.properties.verdicts import where_stated

OF_RULES = ("threading", "order", "store-grows", "no-dangling-location", "rules-do-not-crash")
"""The claims that may be waived for some rules only."""
OF_THE_STORE = ("read-after-write", "other-locations-untouched", "allocation-is-fresh", "store-on-programs")
CLAIMS = (*OF_RULES, *OF_THE_STORE, "threading-on-programs", "order-on-programs")
"""What `check` claims of every language, and a language may waive."""


@dataclass(frozen=True)
class Waiver(Displayed):
    """`rules` are names. With none, the whole claim is waived."""

    name: str
    rules: tuple[str, ...] = ()
    reason: str = ""
    place: str = field(default="", compare=False, repr=False)

    def mistake(self, cause: str) -> DefinitionError:
        return DefinitionError(f"{self.place}: waive({self.name!r}): {cause}")


def waive(name: str, rules: Rule | str | Iterable[Rule | str] | None = None, *, reason: str = "") -> Waiver:
    """In a language's `theorems`: it does not make this claim, or not of these rules. `check` lists that.

    `name` is a claim such as `threading`, or a theorem that the language would inherit.
    """
    place = where_stated()
    listed = list(rules) if isinstance(rules, Iterable) and not isinstance(rules, str) else [rules]
    names = () if rules is None else tuple(one.name if isinstance(one, Rule) else one for one in listed)
    waiver = Waiver(name, names, reason, place)  # type: ignore[arg-type]
    if not isinstance(name, str) or not isinstance(reason, str):
        raise waiver.mistake("the name of the claim and the reason must be text")
    if not all(isinstance(one, str) for one in names) or not (names or rules is None):
        raise waiver.mistake("rules= takes one rule or more, or their names; leave it out to mean all")
    return waiver


def stated_waivers(language: Language) -> list[tuple[Language, Waiver]]:
    """Those of the language and its ancestors, oldest first, each with the language that states it."""
    found: list[tuple[Language, Waiver]] = []
    home: Language | None = language
    while home:
        found[:0] = [(home, one) for one in home.theorems if isinstance(one, Waiver)]
        home = home.parent
    return found


def is_waived(language: Language, claim: str, rule: str | None = None) -> bool:
    """Is the whole claim waived, or else its part about this rule? A rule that may use an older store may shrink it."""
    names = (claim, "threading") if claim == "store-grows" else (claim,)
    waivers = (one for _, one in stated_waivers(language) if one.name in names)
    return any(not one.rules or rule in one.rules for one in waivers)


def waived_rules(language: Language, claim: str) -> tuple[Rule, ...]:
    return tuple(rule for rule in language.rules if is_waived(language, claim, rule.name))


def without_rules(rules: Iterable[Rule]) -> tuple[str, ...]:
    """The hypotheses of a claim about whole runs that is waived for these rules."""
    return tuple(f"the run does not use rule {rule.name}, for which this is waived" for rule in rules)
