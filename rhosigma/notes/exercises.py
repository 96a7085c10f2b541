"""The `exercise` block: what does this give? Each wrong choice is what some wrong rule really gives."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from hashlib import sha256

from markupsafe import Markup

from rhosigma.judgments.errors import RuleBug
from rhosigma.judgments.language import Variant
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.outcome import Outcome, run
from rhosigma.notes.block import Block, Shown, draw
from rhosigma.notes.pages import MARKDOWN
from rhosigma.properties.mutants.catalogue import mutants_of

MOST_WRONG_CHOICES = 3
_WRONG_RULE_FUEL = 200_000
_MUTANT_FUEL = 5_000


@dataclass(frozen=True)
class Choice:
    """An outcome, and the wrong beliefs that lead to it. The right choice has none."""

    outcome: Outcome
    beliefs: tuple[str, ...] = ()


def show_exercise(block: Block) -> Shown:
    program = block.program()
    answer = run(block.language, program, block.limits())
    block.check(answer)
    wrong = _wrong_choices(block, program, answer)
    why = Markup(MARKDOWN.renderInline(block.fence.get("why") or ""))
    question = draw(
        "exercise",
        group=f"exercise-{block.fence.line}",
        language=block.language.name,
        program=program,
        choices=sorted([Choice(answer), *wrong], key=lambda choice: _place(program, choice)) if wrong else [],
        right=answer,
        why=why,
    )
    return Shown(question, draw("answer", right=answer, why=why))


def _wrong_choices(block: Block, program: str, answer: Outcome) -> list[Choice]:
    """Those of the variants that the block names, and of misconceptions; failing both, those of mutants."""
    limits = replace(block.limits(), steps=block.fence.count("fuel") or _WRONG_RULE_FUEL)
    found: dict[Outcome, dict[str, None]] = {}

    def add(tried: Iterable[tuple[Outcome, Variant]]) -> None:
        for outcome, variant in sorted(tried, key=lambda pair: pair[0].status != "value"):
            if outcome.differs(answer):
                found.setdefault(outcome, {})[block.belief(variant)] = None

    if setting := block.fence.one("variants"):
        named = [block.find_variant(name, setting) for name in block.fence.names("variants")]
        tried = list(_tried(block, program, named, limits))
        telling = [variant for outcome, variant in tried if outcome.differs(answer)]
        for variant in named:
            if variant not in telling:
                raise block.fence.refutation(
                    f"{variant.name} gives no wrong choice: it does not change the outcome"
                )
        add(tried)
    room = max(MOST_WRONG_CHOICES, len(found))
    add(_tried(block, program, [variant for variant in block.base.variants if variant.misconception], limits))
    if not found:
        tried = list(_tried(block, program, mutants_of(block.base), replace(limits, steps=_MUTANT_FUEL)))
        add(pair for pair in tried if pair[0].status == "value")
    return [Choice(outcome, tuple(beliefs)[:2]) for outcome, beliefs in found.items()][:room]


def _tried(
    block: Block, program: str, variants: Iterable[Variant], limits: Limits
) -> Iterator[tuple[Outcome, Variant]]:
    for variant in variants:
        try:
            yield run(block.language.with_variant(variant), program, limits), variant
        except RuleBug:
            continue  # A wrong rule may hand another something that it cannot take: that is no choice.


def _place(program: str, choice: Choice) -> tuple[bool, str]:
    """An order that is the same in every build and says nothing of which choice is right. Errors come last."""
    return choice.outcome.status != "value", sha256(
        f"{program}{choice.outcome}".encode(errors="replace")
    ).hexdigest()
