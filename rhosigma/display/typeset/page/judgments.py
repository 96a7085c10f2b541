"""A judgment written out: in its own notation if it has one, and otherwise in the page's."""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from rhosigma.display.typeset.page.notation import (
    Math,
    Meta,
    Notation,
    Row,
    call,
    joined,
    macro,
    printable,
    prose,
    row,
    unquoted,
    word,
)
from rhosigma.judgments.judgment import Judgment, Shaped

_OPENERS, _CLOSERS = "⟨(<[{⟦", "⟩)>]}⟧"
_USUAL_LETTERS = {"store": "σ", "env": "ρ"}

Written = list[str]
"""A notation, split so that the names of inputs and outputs stand at the odd places."""


class Ending(NamedTuple):
    """What stands in place of a judgment's outputs: an exit, perhaps with its store."""

    what: Math
    store: Math | None = None


def letter_of(name: str) -> str:
    """The letter in the name of an input or an output: `σ` in `σ′`."""
    letter = printable(re.sub(r"(?<=.)[\d₀-₉′″'_]+$", "", name))
    return _USUAL_LETTERS.get(letter, letter)


def judged(
    notation: Notation,
    judgment: Judgment,
    inputs: Sequence[Math],
    outputs: Sequence[Math] | Ending,
    *,
    in_env: bool = True,
) -> Math:
    """`in_env` says that the context of a judgment with the shape of `value_of` is a ρ."""
    if not (judgment.notation or judgment.final is not None or isinstance(judgment, Shaped)):
        return _usual(notation, judgment.name, inputs, outputs, in_env)
    written = _written(judgment, notation)
    bare = unquoted if judgment.notation or judgment.final is not None else lambda math: math
    known = dict(zip(judgment.takes, map(bare, inputs), strict=True))
    if not isinstance(outputs, Ending):
        return _filled(written, known | dict(zip(judgment.gives, map(bare, outputs), strict=True)))
    what, σ = outputs
    replaced = judgment.gives
    if σ is not None and judgment.gives_store:
        if judgment.results:
            known[judgment.gives[-1]], replaced = σ, judgment.results
        else:
            what = row("⟨", joined([what, σ]), "⟩")
    if not replaced:
        return Row((_filled(written, known), prose(" ends in "), what))
    if around := _around(written, replaced):
        written = [*around[0], replaced[0], *around[2]]
    return _filled(written, known | dict.fromkeys(replaced, row("_")) | {replaced[0]: what})


def schema(notation: Notation, judgment: Judgment) -> Math:
    """The judgment in its own names."""
    inputs, outputs = ([_named(name) for name in names] for names in (judgment.takes, judgment.gives))
    return judged(notation, judgment, inputs, outputs)


def configuration(step: Judgment, parts: Sequence[Math]) -> Math:
    """What a small step changes, as its notation writes that."""
    around = _around(_written(step, "equation"), step.gives)
    written = around[1] if around else _listed(step.gives, "⟨", "⟩")
    return _filled(written, dict(zip(step.gives, map(unquoted, parts), strict=True)))


def arrow(step: Judgment) -> Math:
    """What stands between two configurations."""
    around = _around(_written(step, "equation"), step.gives)
    return _literal((around[0][-1].lstrip(_CLOSERS).strip() if around else "") or "→")


def _usual(
    notation: Notation, name: str, inputs: Sequence[Math], outputs: Sequence[Math] | Ending, in_env: bool
) -> Math:
    subject, context, σ = inputs
    value, left = outputs
    answer = value if left is None else macro("Answer" if notation == "equation" else "Result", value, left)
    assert answer is not None
    if notation == "equation":
        return macro("Equation", word(name), subject, context, σ, answer)
    if not in_env:
        return macro("Reduces", call(name, subject, context), σ, answer)
    return macro(
        "Turnstile", context, unquoted(subject) if name == "value-of" else call(name, subject), σ, answer
    )


def _written(judgment: Judgment, notation: Notation) -> Written:
    takes, gives = judgment.takes, judgment.gives
    if judgment.notation:
        return judgment.written()
    if judgment.final is not None:
        left, between, right = _listed(takes, "⟨", "⟩"), " → ", _listed(gives, "⟨", "⟩")
    elif notation == "equation":
        left, between = [f"({judgment.name} ", *_between(takes, " "), ")"], " = "
        right = _listed(gives, "(", ")")
    else:
        left, between = [f"{judgment.name}(", *_between(takes, ", "), ")"], " ⇓ "
        right = _listed(gives, "", "")
    return [*left[:-1], left[-1] + between + right[0], *right[1:]] if gives else left


def _between(names: Sequence[str], separator: str) -> list[str]:
    return [piece for name in names for piece in (separator, name)][1:]


def _listed(names: Sequence[str], opener: str, closer: str) -> Written:
    several = len(names) > 1
    return [opener * several, *_between(names, ", "), closer * several]


def _around(written: Written, names: Collection[str]) -> tuple[Written, Written, Written] | None:
    """What comes before these names, they with their brackets, and what follows; if they stand together."""
    places = [at for at in range(1, len(written), 2) if written[at] in names]
    first, last = places[0], places[-1]
    if len(places) != (last - first) // 2 + 1 or set("".join(written[first + 1 : last : 2])) & {
        *_OPENERS,
        *_CLOSERS,
    }:
        return None
    before, after = written[first - 1].rstrip(), written[last + 1].lstrip()
    if len(places) > 1 and before[-1:] + after[:1] in map("".join, zip(_OPENERS, _CLOSERS, strict=True)):
        inside = [before[-1], *written[first : last + 1], after[0]]
        return [*written[: first - 1], before[:-1]], inside, [after[1:], *written[last + 2 :]]
    return written[:first], ["", *written[first : last + 1], ""], written[last + 1 :]


def _filled(written: Written, known: Mapping[str, Math]) -> Math:
    """Each piece stays one item, so that two judgments can be compared place by place."""
    return Row(tuple(known[piece] if at % 2 else _literal(piece) for at, piece in enumerate(written)))


def _literal(text: str) -> Math:
    pieces = re.split(r"([A-Za-z](?:[A-Za-z0-9?!]|-(?=\w))*)", text)
    return Row(tuple(word(x) if at % 2 else row(x) for at, x in enumerate(pieces) if x))


def _named(name: str) -> Math:
    index = "".join(re.findall("[0-9]", name.translate(str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789"))[1:]))
    return Meta(letter_of(name), index, name.count("′") + name.count("'") + 2 * name.count("″"))
