"""The back end for terminals. A change is marked by carets under it, which survive a pipe."""

import textwrap
from collections.abc import Callable, Iterable, Iterator
from itertools import count, zip_longest

from rich.cells import cell_len

from rhosigma.display.typeset.page.blocks import (
    Beside,
    Block,
    Chain,
    Figure,
    Heading,
    Inference,
    Legend,
    Remark,
    Tree,
)
from rhosigma.display.typeset.page.notation import Math, Meta, joined, leaves, primes
from rhosigma.display.typeset.page.trees import folded_words, no_deeper_than, outline, part_name

_SUBSCRIPTS = str.maketrans("0123456789-kmjpt", "₀₁₂₃₄₅₆₇₈₉₋ₖₘⱼₚₜ")
_DEPTH = 20
_GUTTER = 4


def plain(math: Math) -> str:
    """`math` on one line."""
    return "".join(piece for piece, _ in _pieces(math))


def _pieces(math: Math) -> Iterator[tuple[str, bool]]:
    for leaf, marked in leaves(math):
        if isinstance(leaf, Meta):
            yield leaf.letter + leaf.index.translate(_SUBSCRIPTS) + primes(leaf), marked
        else:
            yield leaf.text, marked


def page(blocks: Iterable[Block], width: int, spell: Callable[[str], str]) -> str:
    terminal = _Terminal(width, spell)
    paragraphs = ("\n".join(line.rstrip() for line in terminal.block(block)) for block in blocks)
    return "\n\n".join(filter(None, paragraphs))


class _Terminal:
    def __init__(self, width: int, spell: Callable[[str], str]) -> None:
        self.width = max(width, 40)
        self.spell = spell
        self.parts = count(1)

    def block(self, block: Block) -> list[str]:
        match block:
            case Figure():
                return self.figure(block, self.width)
            case Tree():
                return self.tree(block)
            case Chain():
                return self.chain(block)
            case Beside():
                return self.beside(block)
            case Legend(title, entries, True):
                unbroken = ", ".join(plain(entry).replace(" ", "\0") for entry in entries)
                lines = self.wrapped(f"{title}: {unbroken}", self.width)
                return [line.replace("\0", " ") for line in lines if entries]
            case Legend(title, entries):
                return (
                    [f"{title}:", *(self.spell(f"  {plain(entry)}") for entry in entries)] if entries else []
                )
            case Heading(text, math):
                title = self.spell(f"{text}: {plain(math)}" if math else text)
                return [title, "=" * cell_len(title)]
            case Remark(text, verbatim):
                return self.spell(text).splitlines() if verbatim else self.wrapped(text, self.width)

    def wrapped(self, text: str, width: int) -> list[str]:
        return textwrap.wrap(self.spell(text), width, break_on_hyphens=False, break_long_words=False)

    def lines(self, math: Math, before: str = "", after: str = "", under: str | None = None) -> list[str]:
        """A line, and carets under it if a part is marked."""
        pieces = [(self.spell(piece), marked) for piece, marked in _pieces(math)]
        carets = "".join(("^" if marked else " ") * cell_len(piece) for piece, marked in pieces).rstrip()
        line = before + "".join(piece for piece, _ in pieces) + after
        return [line, (before if under is None else under) + carets] if carets else [line]

    def inference(self, inference: Inference) -> list[str]:
        rows = [joined(inference.above, "   ")] if inference.abreast and inference.above else inference.above
        above = [line for math in rows for line in self.lines(math, "  ")]
        below = self.lines(inference.conclusion, "  ")
        bar = self.spell("─")[0] * (max(map(cell_len, above + below)) - 2)
        return [*above, f"  {bar} {self.spell(inference.name)}", *below]

    def figure(self, figure: Figure, width: int) -> list[str]:
        lines = self.wrapped(f"{figure.name}: {figure.doc}" if figure.doc else figure.name, width)
        for inference in figure.inferences:
            lines += ["", *self.inference(inference)]
        return [*lines, "", *self.wrapped(figure.note, width)] if figure.note else lines

    def tree(self, root: Tree) -> list[str]:
        lines: list[str] = []
        for number, part in no_deeper_than(root, self.parts, _DEPTH):
            lines += ["", self.spell(f"{plain(part_name(number))}:")] if number else []
            for path, tree in outline(part):
                stems = "".join("  " if last else "│ " for last in path[:-1])
                twig, under = (("└ ", "  ") if path[-1] else ("├ ", "│ ")) if path else ("", "")
                notes = [
                    tree.rule,
                    *filter(None, (tree.note, tree.stop, folded_words(tree) * bool(tree.folded))),
                ]
                notes += [f"see {plain(part_name(tree.reference))}"] * bool(tree.reference)
                parts = stems + twig, f"  [{', '.join(notes)}]", stems + under
                lines += self.lines(tree.judgment, *map(self.spell, parts))
        return lines

    def chain(self, chain: Chain) -> list[str]:
        lines: list[str] = []
        arrow, digits = self.spell(plain(chain.arrow)), len(str(chain.transitions[-1].number))
        blank = " " * (digits + cell_len(arrow) + 2)
        for one in chain.transitions:
            lines += [blank + self.spell(f"… {folded_words(one)}")] * bool(one.folded)
            before = f"{one.number:{digits}} {arrow} " if one.number else blank
            notes = "; ".join(filter(None, (one.rules, one.stop)))
            lines += self.lines(one.configuration, before, self.spell(f"  [{notes}]") * bool(notes), blank)
        return lines

    def beside(self, block: Beside) -> list[str]:
        half = (self.width - _GUTTER) // 2
        left, right = (
            [
                *self.block(Heading(caption)),
                *(self.figure(side, half) if isinstance(side, Figure) else self.block(side)),
            ]
            for caption, side in zip(block.captions, block.sides, strict=True)
        )
        column = max(map(cell_len, left)) + _GUTTER
        if column + max(map(cell_len, right)) > self.width:
            return [*left, "", *right]
        if isinstance(block.sides[0], Figure):
            left, right = _levelled(left, right)
        return [a + " " * (column - cell_len(a)) + b for a, b in zip_longest(left, right, fillvalue="")]


def _levelled(*columns: list[str]) -> list[list[str]]:
    """The columns, with what follows the first gap in each starting on the same line."""
    gaps = [[*column, ""].index("") for column in columns]
    return [
        column[:gap] + [""] * (max(gaps) - gap) + column[gap:]
        for column, gap in zip(columns, gaps, strict=True)
    ]
