"""Finding what a language declares: its waivers, its rollbacks, and its kinds of abrupt completion."""

from collections.abc import Iterator, Sequence
from difflib import get_close_matches

from rhosigma.judgments.errors import Abrupt
from rhosigma.judgments.language import Language
from rhosigma.judgments.rules import Rule
from rhosigma.judgments.tracing.paths import Exited, Untraceable
from rhosigma.judgments.tracing.source import unchanging
from rhosigma.judgments.tracing.tracer import trace
from rhosigma.properties.claims.program_results import ON_PROGRAMS
from rhosigma.properties.claims.rule_results import CLAIMS as OF_EACH_RULE
from rhosigma.properties.claims.rule_results import claims_on
from rhosigma.properties.outline import Declaration, Outline, RuleEntry
from rhosigma.properties.theorems.catalogue import theorems_for
from rhosigma.properties.waivers import CLAIMS, OF_RULES, Waiver, is_waived, stated_waivers


@unchanging()
def outline_of(language: Language) -> Outline:
    """Raises `DefinitionError` for a waiver that would have no effect."""
    theorems_for(language)  # this refuses a name that is no claim
    rules = tuple(
        RuleEntry(
            rule.name,
            rule.judgment.name,
            tuple(one.name for one in claims_on(rule) if is_waived(language, one.name, rule.name)),
        )
        for rule in language.rules
        if not rule.supplied
    )
    several = len(language.judgments) > 1 and any(one.declared for one in language.judgments)
    return Outline(rules, (*_waivers(language), *_rollbacks(language), *_exits(language)), several)


def _waivers(language: Language) -> Iterator[Declaration]:
    names = {rule.name for rule in language.rules}
    for home, waiver in stated_waivers(language):
        if fault := _fault(home, waiver):
            raise waiver.mistake(fault)
        rules = tuple(name for name in waiver.rules if name in names)  # an extension may have dropped one
        if rules or not waiver.rules:
            statement = f"{waiver.name} is waived" + (f" for {_listed(rules)}" if rules else "")
            yield Declaration(
                language.name, "waiver", waiver.name, rules, statement, waiver.reason, waiver.place
            )


def _fault(home: Language, waiver: Waiver) -> str:
    if waiver.rules and waiver.name not in OF_RULES:
        return f"it can be waived only as a whole; rules= is for {', '.join(OF_RULES)}"
    if waiver.name not in CLAIMS:
        return ""
    concerned = [rule.name for rule in home.rules if _concerns(waiver.name.removesuffix(ON_PROGRAMS), rule)]
    if not concerned:
        return f"{home.name} makes no such claim, since none of its judgments has a store to pass on"
    known = [rule.name for rule in home.rules]
    for name in waiver.rules:
        if name not in known:
            near = get_close_matches(name.replace("_", "-"), known, 1)
            hint = f"; did you mean {near[0]!r}?" if near else f", only {', '.join(known)}"
            return f"{home.name} has no rule {name!r}{hint}" + (
                "; a reason is given as reason=" * (" " in name)
            )
        if name not in concerned:
            return f"there is no such claim about rule {name}, which is of {home.rule(name).judgment}"
    return ""


def _concerns(claim: str, rule: Rule) -> bool:
    if any(one.name == claim for one in OF_EACH_RULE):
        return any(one.name == claim for one in claims_on(rule))
    return claim == "rules-do-not-crash" or rule.judgment.takes_store


def _rollbacks(language: Language) -> Iterator[Declaration]:
    for rule in language.rules:
        if rule.rollback:
            undone = " and ".join(f"`{name}`" for name in rule.rollback)
            statement, place = f"rule {rule.name} may roll back what {undone} did", f"{rule.file}:{rule.line}"
            yield Declaration(
                language.name, "rollback", ", ".join(rule.rollback), (rule.name,), statement, place=place
            )


def _exits(language: Language) -> Iterator[Declaration]:
    kinds = dict.fromkeys(
        kind
        for rule in language.rules
        for kind in sorted(rule.mentions.classes, key=lambda one: one.__name__)
        if issubclass(kind, Abrupt) and kind is not Abrupt
    )
    for kind in kinds:
        roles: dict[str, list[str]] = {"raised": [], "caught": [], "named": []}
        for rule in language.rules:
            for role in _roles(rule, kind):
                roles[role].append(rule.name)
        uses = [f"{role} by {_listed(names)}" for role, names in roles.items() if names]
        ending = [f"uncaught, it is the error {kind.error}"] if roles["raised"] or roles["named"] else []
        if uses:  # a base class may be neither raised nor caught
            statement = f"{kind.__name__} is an abrupt completion, {'; '.join([', '.join(uses), *ending])}"
            rules = tuple(dict.fromkeys(name for names in roles.values() for name in names))
            yield Declaration(language.name, "exit", kind.__name__, rules, statement)


def _roles(rule: Rule, kind: type) -> list[str]:
    try:
        paths = trace(rule).paths
    except Untraceable:
        return ["named"] * (kind in rule.mentions.classes)
    raises = any(isinstance(path.end, Exited) and path.end.kind is kind for path in paths)
    catches = any(step.caught and issubclass(kind, step.caught) for path in paths for step in path.did("ask"))
    return ["raised"] * raises + ["caught"] * catches


def _listed(rules: Sequence[str]) -> str:
    *others, last = rules
    return f"rules {', '.join(others)} and {last}" if others else f"rule {last}"
