"""The blocks that ask a checker: `witness`, `theorem`, `orders` and `equiv`.

Each imports its checker when it is used, so that notes without proofs never load Z3.
"""

from dataclasses import replace
from functools import lru_cache
from typing import Any, get_args

from markupsafe import Markup

from rhosigma.display.typeset.rules.assembly import typeset_rules
from rhosigma.input.errors import InputError, suggestion
from rhosigma.judgments.language import Language
from rhosigma.judgments.outcome import Outcome, run
from rhosigma.judgments.terms import size
from rhosigma.notes.block import Block, Shown, draw, stated, states, told
from rhosigma.properties.verdicts import Result, Verdict, Witness

_HOLDS = ("proved", "bounded", "tested")


def show_witness(block: Block) -> Shown:
    if (variant := block.variant) is None:
        raise block.fence.mistake("this witness block needs a line `variant: ...`")
    found = _own_witness(block) if block.fence.programs else _found_witness(block)
    rules = typeset_rules(
        block.base, *block.fence.names("name"), variant=block.language, notation=block.notation
    )
    return Shown(
        draw(
            "witness",
            language=block.base.name,
            variant=variant.name,
            belief=block.belief(variant),
            rules=Markup(rules.markup()),
            found=found,
        ),
        witnesses=(found,),
    )


def _own_witness(block: Block) -> Witness:
    program = block.program()
    outcomes = {"expected": run(block.base, program), "actual": run(block.language, program)}
    for key, outcome in outcomes.items():
        if claim := block.fence.one(key):
            kind = claim.value.removeprefix("error:").strip()
            if not states("value" if kind == claim.value else "error", kind, outcome):
                raise block.fence.refutation(f"{stated(claim)}, but that outcome is {told(outcome)}")
    expected, actual = outcomes.values()
    if not expected.differs(actual):
        raise block.fence.refutation(
            f"the program is no witness: {block.base.name} gives {told(expected)}, "
            f"and {block.language.name} gives {told(actual)}"
        )
    return Witness(program, expected, actual, size(block.base.parse(program)))


def _found_witness(block: Block) -> Witness:
    from rhosigma.properties.mutants.difference import find_difference

    for claim in block.fence.every("expected", "actual"):
        raise block.fence.mistake(f"`{claim.key}` needs a program of your own, under a line `---`", claim)
    difference = find_difference(block.base, block.language)
    if not difference.witness:
        raise block.fence.refutation(
            f"no program shows that {block.language.name} is wrong: {difference.detail}"
        )
    return difference.witness


def show_theorem(block: Block) -> Shown:
    if not (names := block.fence.names("name")):
        raise block.fence.mistake("this theorem block needs a line `name: ...`")
    parts = [_theorem(block, name) for name in names]
    return Shown(
        "".join(one.html for one in parts), witnesses=tuple(x for one in parts for x in one.witnesses)
    )


def _theorem(block: Block, name: str) -> Shown:
    results = _results(block, name)
    if rules := block.fence.names("rule"):
        for rule in set(rules) - {result.rule for result in results}:
            raise block.fence.mistake(f"{name} says nothing of a rule {rule!r}", block.fence.one("rule"))
        results = [result for result in results if result.rule in rules]
    groups: dict[Result, list[str]] = {}
    for result in results:
        _check_verdict(
            block, result.verdict, f"{name}{f' of {result.rule}' if result.rule else ''}", result.detail
        )
        groups.setdefault(replace(result, rule=None, place=""), []).extend(filter(None, [result.rule]))
    markup = draw("theorem", language=block.language.name, first=results[0], groups=groups)
    return Shown(markup, witnesses=tuple(result.witness for result in groups if result.witness))


def _results(block: Block, name: str) -> list[Result]:
    """The verdict on a theorem, or those on a property that `check` has for every language."""
    from rhosigma.properties.theorems.catalogue import theorems_for

    theorems = {theorem.name: theorem for theorem in theorems_for(block.language)}
    if name in theorems:
        return [theorems[name].check(block.language)]
    checked = _properties(block.language)
    if results := [result for result in checked if result.property == name]:
        return results
    known = list(dict.fromkeys([*(result.property for result in checked), *theorems]))
    cause = f"{block.base.name} has no theorem {name!r}{suggestion(name, known) or '.'} It has {', '.join(known)}."
    raise block.fence.mistake(cause, block.fence.one("name"))


@lru_cache(maxsize=4)
def _properties(language: Language) -> list[Result]:
    from rhosigma.properties.check import check_languages

    return check_languages([language], jobs=1, theorems=False)


def _check_verdict(block: Block, verdict: str, subject: str, detail: str) -> None:
    wanted = block.fence.choice("verdict", (*get_args(Verdict), "holds"))
    claim = block.fence.one("verdict")
    if claim and verdict not in (_HOLDS if wanted == "holds" else (wanted,)):
        reason = f" ({detail})" if detail else ""
        raise block.fence.refutation(f"{stated(claim)}, but the verdict on {subject} is {verdict}{reason}")


def show_orders(block: Block) -> Shown:
    from rhosigma.api.orders import orders
    from rhosigma.display.notebook.results import orders_markup

    program, fence = block.program(), block.fence
    try:
        found = orders(
            block.language,
            program,
            interleave=fence.switch("interleave"),
            sequential=fence.names("sequential"),
        )
    except InputError as error:
        raise fence.mistake(str(error), fence.one("sequential")) from None
    if block.fence.every("value", "error"):
        if not found.complete:
            raise block.fence.refutation(
                f"the outcomes that the block states cannot be checked: {found.cuts[0]}"
            )
        _check_outcomes(block, [ending.outcome for ending in found.outcomes])
    return Shown(
        draw("orders", language=block.language.name, program=program, markup=Markup(orders_markup(found)))
    )


def _check_outcomes(block: Block, outcomes: list[Outcome]) -> None:
    claims = block.fence.every("value", "error")
    for claim in claims:
        if not any(states(claim.key, claim.value, outcome) for outcome in outcomes):
            raise block.fence.refutation(f"{stated(claim)}, but no order gives that")
    for outcome in outcomes:
        if not any(states(claim.key, claim.value, outcome) for claim in claims):
            raise block.fence.refutation(f"some order gives {told(outcome)}, which the block does not state")


def show_equiv(block: Block) -> Shown:
    from rhosigma.properties.equiv.search import equiv

    programs = block.program(0), block.program(1)
    counts = {key: block.fence.count(key) for key in ("bound", "calls", "depth")}
    for key in ("calls", "depth"):
        if counts[key] == 0:
            raise block.fence.mistake(f"`{key}` must be 1 or more", block.fence.one(key))
    bounds: dict[str, Any] = {key: n for key, n in counts.items() if n is not None}
    found = equiv(block.language, *programs, **bounds)
    _check_verdict(block, found.verdict, "their agreement", found.detail)
    return Shown(draw("equiv", language=block.language.name, programs=programs, found=found))
