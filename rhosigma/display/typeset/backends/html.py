"""The back end for browsers: plain HTML and one style sheet, with no script and nothing to fetch."""

import re
from collections.abc import Iterable, Iterator
from html import escape
from importlib.resources import files
from itertools import count, groupby

from rhosigma.display.typeset.page.blocks import (
    Beside,
    Block,
    Chain,
    Figure,
    Heading,
    Inference,
    Legend,
    Remark,
    Transition,
    Tree,
)
from rhosigma.display.typeset.page.notation import Atom, Math, Meta, leaves, primes
from rhosigma.display.typeset.page.trees import folded_words, no_deeper_than, part_name

CSS = files("rhosigma.display.typeset.backends").joinpath("style.css").read_text(encoding="utf-8")
_DEPTH = 40
_OPEN_DEPTH = 8


def styled(markup: str) -> str:
    """A fragment that brings its own style."""
    return f"<style>\n{CSS}</style>\n{markup}"


def document(title: str, markup: str) -> str:
    return (
        '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n<link rel="icon" href="data:,">\n'
        f"<title>{escape(title)}</title>\n<style>\n{CSS}</style>\n</head>\n"
        f'<body class="rs-page">\n<h1>{escape(title)}</h1>\n{markup}</body>\n</html>\n'
    )


def markup(blocks: Iterable[Block]) -> str:
    parts = count(1)
    return '<div class="rs-sheet">\n' + "".join(f"{_block(block, parts)}\n" for block in blocks) + "</div>\n"


def inline(math: Math) -> str:
    """`math` as a phrase."""
    pieces = []
    for marked, run in groupby(leaves(math), key=lambda leaf: leaf[1]):
        text = "".join(_leaf(leaf) for leaf, _ in run)
        pieces.append(f'<mark class="rs-changed">{text}</mark>' if marked else text)
    return f'<span class="rs-math">{"".join(pieces)}</span>'


def _leaf(leaf: Meta | Atom) -> str:
    if isinstance(leaf, Meta):
        index = f"<sub>{escape(leaf.index)}</sub>" if leaf.index else ""
        return f"<var>{escape(leaf.letter)}</var>{primes(leaf)}{index}"
    if leaf.style in ("code", "word"):
        return f'<span class="rs-{leaf.style}">{escape(leaf.text)}</span>'
    return escape(leaf.text)


def sentence(text: str) -> str:
    """Prose in which `backquotes` mark code."""
    return re.sub(r"`([^`]+)`", r'<span class="rs-code">\1</span>', escape(text))


def _block(block: Block, parts: Iterator[int]) -> str:
    match block:
        case Figure():
            return _figure(block)
        case Tree():
            return "".join(_part(number, part) for number, part in no_deeper_than(block, parts, _DEPTH))
        case Chain(arrow, transitions):
            rows = "".join(_transition(arrow, one, parts) for one in transitions)
            return f'<div class="rs-tree rs-chain">{rows}</div>'
        case Beside(captions, sides):
            columns = (
                f'<div><div class="rs-heading">{escape(caption)}</div>{_block(side, parts)}</div>'
                for caption, side in zip(captions, sides, strict=True)
            )
            return f'<div class="rs-beside">{"".join(columns)}</div>'
        case Legend(title, entries, compact):
            items = "".join(f"<li>{inline(entry)}</li>" for entry in entries)
            heading = f'<div class="rs-heading">{escape(title)}</div>'
            return f'{heading}<ul class="rs-legend{" rs-compact" * compact}">{items}</ul>' if entries else ""
        case Heading(text, math):
            if math:
                return f'<div class="rs-heading rs-judgment">{escape(text)} {inline(math)}</div>'
            return f'<div class="rs-heading">{escape(text)}</div>'
        case Remark(text, verbatim):
            return f'<pre class="rs-source">{escape(text)}</pre>' if verbatim else f"<p>{sentence(text)}</p>"


def _figure(figure: Figure) -> str:
    doc = f'<div class="rs-doc"><b>{escape(figure.name)}</b> {sentence(figure.doc)}</div>'
    note = f'<p class="rs-note">{sentence(figure.note)}</p>' if figure.note else ""
    inferences = "".join(map(_inference, figure.inferences))
    shown = doc if figure.doc or not inferences else ""
    return f'<div class="rs-figure">{shown}<div class="rs-inferences">{inferences}</div>{note}</div>'


def _inference(inference: Inference) -> str:
    above = "".join(f"<div>{inline(math)}</div>" for math in inference.above)
    return (
        f'<div class="rs-inference"><div class="rs-above{" rs-abreast" * inference.abreast}">{above}</div>'
        f'<div class="rs-name">{escape(inference.name)}</div>'
        f'<div class="rs-below">{inline(inference.conclusion)}</div></div>'
    )


def _transition(arrow: Math, one: Transition, parts: Iterator[int]) -> str:
    """A configuration, which unfolds to the tree of the step that led to it."""
    gap = f'<div class="rs-step"><span class="rs-note">⋮ {folded_words(one)}</span></div>' * bool(one.folded)
    line = f'<span class="rs-number">{one.number or ""}</span>'
    line += f'<span class="rs-arrow{"" if one.number else " rs-first"}">{inline(arrow)}</span>'
    line += f'{inline(one.configuration)}<span class="rs-rule">{escape(one.rules)}</span>'
    line += f'<span class="rs-failed">{one.stop}</span>' * bool(one.stop)
    if one.tree is None:
        return f'{gap}<div class="rs-step">{line}</div>'
    return f"{gap}<details><summary>{line}</summary><div>{_block(one.tree, parts)}</div></details>"


def _part(number: int, root: Tree) -> str:
    heading = f'<div class="rs-heading">{inline(part_name(number))}</div>' if number else ""
    return f'{heading}<div class="rs-tree">{_node(root, 0)[0]}</div>'


def _node(tree: Tree, depth: int) -> tuple[str, bool]:
    """A step with its premises folded under it, and whether the failed rule is among them."""
    notes = f'<span class="rs-rule">{escape(tree.rule)}</span>'
    notes += f'<span class="rs-note">{tree.note}</span>' * bool(tree.note)
    notes += f'<span class="rs-failed">{tree.stop}</span>' * bool(tree.stop)
    notes += f'<span class="rs-note">{folded_words(tree)}</span>' * bool(tree.folded)
    notes += f'<span class="rs-note">see {inline(part_name(tree.reference))}</span>' * bool(tree.reference)
    line = inline(tree.judgment) + notes
    if not tree.premises:
        return f'<div class="rs-step">{line}</div>', bool(tree.stop)
    premises, failures = zip(*(_node(premise, depth + 1) for premise in tree.premises), strict=True)
    failed = bool(tree.stop) or any(failures)
    is_open = " open" * (depth < _OPEN_DEPTH or failed)
    return f"<details{is_open}><summary>{line}</summary><div>{''.join(premises)}</div></details>", failed
