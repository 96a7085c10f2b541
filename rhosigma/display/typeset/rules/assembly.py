"""A language's rules, or a variant's beside the true ones, as a sheet."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from rhosigma.display.typeset.page.blocks import Beside, Block, Figure, Heading, Legend, Remark
from rhosigma.display.typeset.page.changes import marked_figures
from rhosigma.display.typeset.page.notation import (
    Atom,
    Math,
    Meta,
    Notation,
    checked,
    leaves,
    macro,
    prose,
    row,
)
from rhosigma.display.typeset.rules.inferences import Style, figure
from rhosigma.display.typeset.rules.metavariables import MEANINGS, TABLE
from rhosigma.display.typeset.sheet import Sheet
from rhosigma.input.errors import suggestion
from rhosigma.input.loading import LanguageSpec, find_variant
from rhosigma.input.loading import language as load
from rhosigma.judgments.errors import DefinitionError
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import Seq
from rhosigma.judgments.rules import Rule

_L, _V, _X, _ENV, _STORE = map(Meta, "lvxρσ")
_RECURSIVE = macro("BindRec", macro("Maps", row(Meta("p"), "(", _X, ")"), Meta("e")), _ENV)
_EXPLAINED: dict[str, tuple[Math, str]] = {
    "ρ": (macro("Bind", macro("Maps", _X, _V), _ENV), "is the environment with one more binding"),
    TABLE: (
        macro("Bind", macro("Maps", Meta("a"), _V), Meta(TABLE)),
        "is the table with one field changed or added",
    ),
    "]*": (_RECURSIVE, "binds procedures that close over this same environment"),
    "l": (macro("Write", macro("Maps", _L, _V), _STORE), "is the store with one location changed or added"),
    "fresh": (macro("Fresh", _L, _STORE), "takes the next location that is not in use"),
}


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
        sheet = [figures[rule] for rule in chosen] if names else _arranged(figures, errors)
        return Sheet(f"The rules of {true.name}", sheet)
    other = variant if isinstance(variant, Language) else load(true, variant)
    changed = [rule for rule in other.rules if true.by_key.get(rule.key) is not rule]
    blocks = [
        _compared(true, other, rule, style) for rule in _chosen(other.rules, names, other.name, changed)
    ]
    summary = (
        [Remark(f"`{variant}`: {find_variant(true, variant).summary}")] if isinstance(variant, str) else []
    )
    return Sheet(
        f"{other.name} beside {true.name}", summary + blocks or [Remark(f"{other.name} changes no rule.")]
    )


def _arranged(figures: dict[Rule, Figure], errors: bool) -> Iterable[Block]:
    """The language's own rules; then, apart, those that only go along a list; then the key."""
    on_lists = [drawn for rule, drawn in figures.items() if issubclass(rule.form, Seq)]
    yield from (drawn for rule, drawn in figures.items() if not issubclass(rule.form, Seq))
    if on_lists:
        yield Heading("Rules for lists")
        yield from on_lists
    yield from _key(list(figures.values()), errors)


def _chosen(
    rules: tuple[Rule, ...], names: tuple[str, ...], owner: str, usual: list[Rule] | None = None
) -> list[Rule]:
    known = {rule.name: rule for rule in rules}
    for name in names:
        if name not in known:
            hint = suggestion(name, known) or f", only {', '.join(known)}"
            raise DefinitionError(f"{owner} has no rule {name!r}{hint}")
    return [known[name] for name in names] or (list(rules) if usual is None else usual)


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


def _key(figures: list[Figure], errors: bool) -> Iterator[Block]:
    written = {leaf for drawn in figures for lines in _content(drawn) for leaf, _ in leaves(row(*lines))}
    used = {leaf.text if isinstance(leaf, Atom) else leaf.letter for leaf in written if not _is_code(leaf)}
    letters = [
        row(Meta(letter), prose(f" {meaning}")) for letter, meaning in MEANINGS.items() if letter in used
    ]
    yield Legend("Metavariables", tuple(letters), compact=True)
    notations = [
        row(math, prose(f" {meaning}")) for sign, (math, meaning) in _EXPLAINED.items() if sign in used
    ]
    yield Legend("Notation", tuple(notations))
    if errors:
        yield Remark("Where a premise ends in an error, so does the conclusion.")


def _is_code(leaf: Meta | Atom) -> bool:
    return isinstance(leaf, Atom) and leaf.style == "code"
