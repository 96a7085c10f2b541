"""The key under a language's rules: what its letters and signs mean, and what holds of every rule."""

from collections.abc import Iterator, Sequence

from rhosigma.display.typeset.page.blocks import Block, Figure, Legend, Remark
from rhosigma.display.typeset.page.notation import Atom, Math, Meta, leaves, macro, macros_in, prose, row
from rhosigma.display.typeset.rules.conventions import Conventions
from rhosigma.display.typeset.rules.facts import class_word
from rhosigma.display.typeset.rules.metavariables import ERROR_KIND, MEANINGS, TABLE
from rhosigma.judgments.judgment import Judgment
from rhosigma.judgments.language import Language
from rhosigma.judgments.nodes import fields

_L, _V, _X, _ENV, _STORE = map(Meta, "lvxρσ")
_RECURSIVE = macro("BindRec", macro("Maps", row(Meta("p"), "(", _X, ")"), Meta("e")), _ENV)
_EXPLAINED: list[tuple[str, Math, str]] = [
    ("ρ", macro("Bind", macro("Maps", _X, _V), _ENV), "is the environment with one more binding"),
    (
        TABLE,
        macro("Bind", macro("Maps", Meta("a"), _V), Meta(TABLE)),
        "is the table with one field changed or added",
    ),
    ("]*", _RECURSIVE, "binds procedures that close over this same environment"),
    ("l", macro("Write", macro("Maps", _L, _V), _STORE), "is the store with one location changed or added"),
    ("fresh", macro("Fresh", _L, _STORE), "takes the next location that is not in use"),
    ("", macro("Update", Meta("m"), macro("MapsTo", _X, _V)), "is the map m with one entry changed or added"),
    ("", macro("Emit", _STORE, _V), "is the store with one more line of output"),
]
"""A sign that must be in use, as the macro must; the macro; and its meaning."""


def key(conventions: Conventions, figures: Sequence[Figure], errors: bool) -> Iterator[Block]:
    lines = row(*(x for drawn in figures for one in drawn.inferences for x in (*one.above, one.conclusion)))
    written = [leaf for leaf, _ in leaves(lines)]
    letters = {leaf.letter for leaf in written if isinstance(leaf, Meta)}
    signs = (
        {leaf.text for leaf in written if isinstance(leaf, Atom) and leaf.style != "code"} | letters | {""}
    )
    macros, own = set(macros_in(lines)), conventions.meanings
    usual = {conventions.free(letter): meaning for letter, meaning in MEANINGS.items()}
    if TABLE in letters and conventions.free("b") == TABLE:
        usual[TABLE] = MEANINGS["b"]
    meanings = own | {letter: meaning for letter, meaning in usual.items() if letter not in own}
    entries = (
        row(Meta(letter), prose(f" {meaning}")) for letter, meaning in meanings.items() if letter in letters
    )
    yield Legend("Metavariables", tuple(entries), compact=True)
    notations = [
        row(math, prose(f" {meaning}"))
        for sign, math, meaning in _EXPLAINED
        if sign in signs and sign not in own and next(macros_in(math)) in macros
    ]
    yield Legend("Notation", (*notations, *_variables(conventions)))
    if "Abrupt" in macros or ERROR_KIND in letters:
        yield Remark(
            "An exit passes through all other rules: where a premise ends in an abrupt completion or an error "
            "that the rule does not catch, so does the conclusion, with the same store."
        )
    elif errors:
        yield Remark("Where a premise ends in an error, so does the conclusion.")


def _variables(conventions: Conventions) -> Iterator[Math]:
    language, default = conventions.language, conventions.default
    if language and default:
        value = default.args[1]
        otherwise = "" if value is None else f", or {language.show_value(value)} if it was never assigned"
        yield row(macro("Read", _STORE, _X), prose(f" is the value of the variable{otherwise}"))


def finality(language: Language, step: Judgment) -> Remark:
    """Where the run of a small-step judgment ends."""
    final = step.final
    if isinstance(final, type | tuple):
        forms = final if isinstance(final, tuple) else (final,)
        which = " or ".join(
            f"`{language.show(form())}`"
            if form in language.syntax.templates and not fields(form)
            else f"a `{class_word(form)}`"
            for form in forms
        )
        which = f"it is {which}"
    else:
        name = getattr(final, "__name__", "")
        which = f"`{name}` holds of it" if name.isidentifier() else "it is final"
    return Remark(f"A term takes steps until {which}. Any other term that can take no step is stuck.")
