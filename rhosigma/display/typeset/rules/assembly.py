"""A language's rules, or a variant's beside the true ones, as a sheet."""

from collections.abc import Iterable
from dataclasses import replace

from rhosigma.display.typeset.page.blocks import Beside, Block, Figure, Heading, Remark
from rhosigma.display.typeset.page.changes import marked_figures
from rhosigma.display.typeset.page.judgments import schema
from rhosigma.display.typeset.page.notation import (
    Math,
    Notation,
    checked,
)
from rhosigma.display.typeset.rules.conventions import conventions_of
from rhosigma.display.typeset.rules.inferences import Style, figure
from rhosigma.display.typeset.rules.key import finality, key
from rhosigma.display.typeset.sheet import Sheet
from rhosigma.input.errors import suggestion
from rhosigma.input.loading import LanguageSpec, find_variant
from rhosigma.input.loading import language as load
from rhosigma.judgments.errors import DefinitionError
from rhosigma.judgments.judgment import Judgment, value_of
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import Seq
from rhosigma.judgments.rules import Rule


def typeset_rules(
    language: LanguageSpec,
    *names: str,
    variant: Language | str | None = None,
    notation: Notation = "equation",
    errors: bool = False,
) -> Sheet:
    """The rules with these names, or all of them, each typeset from its own function.

    With a `variant` (an id, or a whole language), each rule that it changes stands beside the true one.
    `errors` adds an inference for each way in which a rule can fail.
    """
    true, style = load(language), Style(checked(notation), errors)
    if variant is None:
        chosen = _chosen(true.rules, names, true.name)
        figures = {rule: figure(true, rule, style) for rule in chosen}
        sheet = [figures[rule] for rule in chosen] if names else _arranged(true, figures, style)
        return Sheet(f"The rules of {true.name}", sheet)
    other = variant if isinstance(variant, Language) else load(true, variant)
    changed = [rule for rule in other.rules if true.by_key.get(rule.key) is not rule and not rule.supplied]
    blocks = [
        _compared(true, other, rule, style) for rule in _chosen(other.rules, names, other.name, changed)
    ]
    summary = (
        [Remark(f"`{variant}`: {find_variant(true, variant).summary}")] if isinstance(variant, str) else []
    )
    return Sheet(
        f"{other.name} beside {true.name}", summary + blocks or [Remark(f"{other.name} changes no rule.")]
    )


def _arranged(language: Language, figures: dict[Rule, Figure], style: Style) -> Iterable[Block]:
    """The rules of each declared judgment together, and the others together; then the key.

    Of the others, those that only go along a list come last, apart.
    """
    groups: dict[Judgment, list[Figure]] = {}
    on_lists = []
    for rule, drawn in figures.items():
        if issubclass(rule.form, Seq) and not rule.judgment.declared:
            on_lists.append(drawn)
        else:
            groups.setdefault(rule.judgment if rule.judgment.declared else value_of, []).append(drawn)
    for judgment, group in groups.items():
        if list(groups) != [value_of]:
            yield Heading(judgment.name, schema(style.notation, judgment))
        if judgment.final is not None:
            yield finality(language, judgment)
        yield from group
    if on_lists:
        yield Heading("Rules for lists")
        yield from on_lists
    yield from key(conventions_of(language), list(figures.values()), style.errors)


def _chosen(
    rules: tuple[Rule, ...], names: tuple[str, ...], owner: str, usual: list[Rule] | None = None
) -> list[Rule]:
    known = {rule.name: rule for rule in rules if not rule.supplied}
    for name in names:
        if name not in known:
            hint = suggestion(name, known) or f", only {', '.join(known)}"
            raise DefinitionError(f"{owner} has no rule {name!r}{hint}")
    return [known[name] for name in names] or (list(known.values()) if usual is None else usual)


def _compared(true: Language, other: Language, rule: Rule, style: Style) -> Block:
    """Two versions of a rule, in the plainest style in which they differ."""
    original = true.by_key.get(rule.key)
    if original is rule:
        return figure(true, rule, style)
    if original is None:
        return replace(figure(other, rule, style), note=f"Only {other.name} has this rule.")
    for tried in (style, replace(style, fold=False), replace(style, errors=True)):
        before, after = figure(true, original, tried), figure(other, rule, tried)
        if _content(before) != _content(after):
            break
    else:
        before, after = figure(true, original, style), figure(other, rule, style)
        after = replace(after, note=after.note or "The two are written alike.")
    if after.doc == before.doc:  # a mutant keeps the docstring of its rule, which is no longer true of it
        after = replace(after, doc="")
    return Beside(
        (true.name, other.name), marked_figures(before, after) if after.inferences else (before, after)
    )


def _content(drawn: Figure) -> list[tuple[Math, ...]]:
    return [(*inference.above, inference.conclusion) for inference in drawn.inferences]
