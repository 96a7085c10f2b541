"""What every kind of block needs: its language, its programs, and the check of what it states."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from rhosigma.display.terminal.outcomes import first_difference, shortened
from rhosigma.display.typeset.backends.html import sentence
from rhosigma.input.errors import InputError
from rhosigma.input.loading import find_variant, language, parts_of, split_file_spec
from rhosigma.input.missing_forms import advised
from rhosigma.input.pasted import plain_value
from rhosigma.judgments.errors import LimitReached, ProgramError
from rhosigma.judgments.language import Language, Variant
from rhosigma.judgments.limits import Limits
from rhosigma.judgments.outcome import Outcome, stopped
from rhosigma.notes.fences import Fence, Setting
from rhosigma.properties.verdicts import Witness

TEMPLATES = Environment(
    loader=PackageLoader("rhosigma.notes", "assets"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
TEMPLATES.filters["sentence"] = lambda text: Markup(sentence(text))
CLAIMS = ("value", "error", "limit")


@dataclass(frozen=True)
class Shown:
    """A block's HTML. An exercise also has an `answer`, which is printed at the end of its page.

    `witnesses` are the programs that it shows, and that the build found.
    """

    html: str
    answer: str = ""
    witnesses: tuple[Witness, ...] = ()


def draw(macro: str, **arguments: Any) -> Markup:
    return Markup(getattr(TEMPLATES.get_template("blocks.html").module, macro)(**arguments))


def language_spec(fence: Fence) -> str:
    """A built-in id, or a language file, which is found from the folder of the notes."""
    if (spec := fence.get("lang")) is None:
        raise fence.mistake(
            "this block has no language: give it, or the page's front matter, a line `lang: ID`"
        )
    folder = fence.path.parent
    return "+".join(str(folder / part) if split_file_spec(part) else part for part in parts_of(spec, folder))


@dataclass(frozen=True)
class Block:
    """A fence with its language. `base` has the true rules, and `language` has those of its `variant` too."""

    fence: Fence
    base: Language

    @cached_property
    def variant(self) -> Variant | None:
        setting = self.fence.one("variant")
        return self.find_variant(setting.value, setting) if setting else None

    @cached_property
    def language(self) -> Language:
        return self.base.with_variant(self.variant) if self.variant else self.base

    @property
    def changed(self) -> Language | None:
        return self.language if self.variant else None

    @property
    def notation(self) -> Any:
        return self.fence.choice("notation", ("equation", "turnstile")) or "equation"

    def find_variant(self, name: str, where: Setting) -> Variant:
        try:
            return find_variant(self.base, name)
        except InputError as error:
            raise self.fence.mistake(str(error), where) from None

    def belief(self, variant: Variant) -> str:
        """What a variant supposes, as a clause. A mutant's summary does not name its rule."""
        is_named = any(variant.name == named.name for named in self.base.variants)
        return variant.summary if is_named else f"in `{variant.rules[0].name}`, {variant.summary}"

    def limits(self, usual: Limits = Limits()) -> Limits:
        fuel = self.fence.count("fuel")
        return replace(usual, steps=usual.steps if fuel is None else fuel, memory=self.fence.count("memory"))

    def program(self, index: int = 0) -> str:
        """A program's text. It must be readable, unless the block is there to show that it is not."""
        source = self.fence.programs[index]
        try:
            self.base.parse(source.text)
        except (ProgramError, LimitReached) as reason:
            outcome = advised(self.base, stopped(self.base, reason))
            if not any(states(claim.key, claim.value, outcome) for claim in self.fence.every(*CLAIMS)):
                line = source.line + (outcome.span.line - 1 if outcome.span else 0)
                cause = f"the program on line {line} is not one of {self.base.name}: {outcome.message}"
                raise self.fence.refutation(cause) from None
        return source.text

    def check(self, outcome: Outcome) -> None:
        """Fail the build if the block states another outcome."""
        claim = self.fence.one(*CLAIMS)
        if claim and not states(claim.key, claim.value, outcome):
            raise self.fence.refutation(
                f"{stated(claim)}, but in {self.language.name} it gives {told(outcome)}"
            )
        if lines := self.fence.every("output"):
            expected = replace(outcome, output=tuple(plain_value(line.value) for line in lines))
            if difference := first_difference(expected, outcome):
                raise self.fence.refutation(
                    f"the block states its output (line {lines[0].line}), but in {self.language.name} {difference}"
                )


def load(spec: str, fence: Fence) -> Language:
    try:
        return language(spec)
    except InputError as error:
        raise fence.mistake(str(error), fence.one("lang")) from None


def under_judgment(base: Language, fence: Fence) -> Language:
    try:
        return language(base, judgment=fence.get("judgment"))
    except InputError as error:
        raise fence.mistake(str(error), fence.one("judgment")) from None


def states(status: str, text: str, outcome: Outcome) -> bool:
    """Whether `status: text` is true of an outcome. As in a case file, `error: any` is true of every error."""
    if outcome.status != status:
        return False
    return outcome.text in (text, plain_value(text)) or (status, text) == ("error", "any")


def stated(claim: Setting) -> str:
    return f"the block states `{claim.key}: {shortened(claim.value, 80)}` (line {claim.line})"


def told(outcome: Outcome) -> str:
    reason = f" ({outcome.message})" if outcome.message else ""
    printed = f", after printing {shortened(', '.join(outcome.output), 80)}" if outcome.output else ""
    return f"`{outcome.status}: {shortened(outcome.text, 80)}`{reason}{printed}"
