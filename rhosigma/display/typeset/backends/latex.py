"""The back end for pdflatex, with mathpartir. Every piece of notation is a macro that a lecturer can redefine."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from rhosigma.display.typeset.backends.symbols import needed
from rhosigma.display.typeset.backends.tex import characters, definitions, formula, sentence, size, width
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
from rhosigma.display.typeset.page.notation import Atom, Marked, Math, Row
from rhosigma.display.typeset.page.trees import folded_words, in_parts

_PACKAGES = ("amsmath", "graphicx", "xcolor", "mathpartir")
_MACROS = r"""
\providecommand{\rsCode}[1]{\text{\normalfont\ttfamily #1}}
\providecommand{\rsWord}[1]{\text{\normalfont\sffamily #1}}
\providecommand{\rsProse}[1]{\text{\normalfont #1}}
\providecommand{\rsMeta}[1]{\text{\normalfont\itshape #1}}
\providecommand{\rsChar}[1]{{\normalfont\ttfamily\symbol{#1}}}
\providecommand{\rsUnicode}[1]{{\normalfont\scriptsize[U+#1]}}
\providecommand{\rsOpen}{\mathopen{\raisebox{.2ex}{$\scriptscriptstyle\langle\!\langle$}}}
\providecommand{\rsClose}{\mathclose{\raisebox{.2ex}{$\scriptscriptstyle\rangle\!\rangle$}}}
\providecommand{\rsLines}[1]{\,\begin{array}{|@{\;}l@{\;}|}#1\end{array}\,}
\providecommand{\rsChanged}[1]{{\setlength{\fboxsep}{1pt}\colorbox{orange!35}{$#1$}}}
\providecommand{\rsRule}[3]{\inferrule*[right={#1}]{#2}{#3}}
\providecommand{\rsStep}[3]{\inferrule*[right={\scriptsize #1}]{#2}{#3}}
\providecommand{\rsTree}[1]{\mathcal{D}_{#1}}
\providecommand{\rsPart}[2]{#1\;=\quad#2}
\providecommand{\rsStacked}[1]{\rule{0pt}{6ex}#1}
\providecommand{\rsElided}[2]{\overset{\textstyle #1}{#2}}
\providecommand{\rsTransition}[4]{\par\noindent\rsFit{\makebox[2.5em][r]{\scriptsize #1}%
  \;\;{#2}\;\;#3\quad\rsProse{\scriptsize\scshape #4}}\par}
\providecommand{\rsJudgment}[2]{\par\addvspace{\bigskipamount}\noindent{\large\textbf{#1}}\quad\fbox{$#2$}\par\nopagebreak}
\providecommand{\rsStop}[1]{\textcolor{red}{\rsProse{#1}}}
\providecommand{\rsHeading}[1]{\par\addvspace{\bigskipamount}\noindent\textbf{#1}\par\nopagebreak}
\providecommand{\rsDoc}[2]{\par\addvspace{\medskipamount}{\raggedright\noindent\textbf{#1}\quad #2\par}\nopagebreak}
\providecommand{\rsRemark}[1]{\par\addvspace{\smallskipamount}{\raggedright\noindent #1\par}}
\providecommand{\rsShow}[1]{\par\nopagebreak{\centering\lineskip=2ex\medskip #1\par}\medskip}
\providecommand{\rsFit}[1]{\leavevmode{\sbox0{\hsize=\maxdimen$#1$}%
  \ifdim\wd0>\linewidth\resizebox{\linewidth}{!}{\usebox0}\else\usebox0\fi}}
"""
_LINE_WIDTH = 500
_TREE_WIDTH = 490
_SMALL = 0.88
_MAX_LINES = 22
_GAP = 22
_ONE_LINE = 80


def document(title: str, blocks: Iterable[Block]) -> str:
    body = "\n".join([r"\raggedbottom", rf"\section*{{\raggedright {sentence(title)}}}", *_body(blocks)])
    head = [r"\documentclass{article}", r"\usepackage[margin=18mm]{geometry}", _packages(body), *_macros()]
    return "\n".join([*head, r"\begin{document}", body, r"\end{document}", ""])


def fragment(blocks: Iterable[Block]) -> str:
    """A symbol whose package the reader has not loaded gets a stand-in, so that the fragment still compiles."""
    body = "\n".join(_body(blocks))
    stand_ins = [line for lines in needed(body).values() for line in lines]
    return "\n".join([f"% Needs {_packages(body)}", *_macros(), *stand_ins, "", body, ""])


def _packages(body: str) -> str:
    return rf"\usepackage{{{','.join([*_PACKAGES, *needed(body)])}}}"


def _macros() -> list[str]:
    return ["% Define any of these beforehand to change how it looks.", _MACROS.strip(), *definitions()]


def _body(blocks: Iterable[Block]) -> Iterator[str]:
    parts = count(1)
    return (text + "\n" for block in blocks if (text := _block(block, parts)))


def _block(block: Block, parts: Iterator[int]) -> str:
    match block:
        case Figure():
            return _figure(block)
        case Tree():
            return "\n\n".join(_part(number, part) for number, part in in_parts(block, parts, _fits))
        case Chain():
            return "\n".join([r"\par\medskip", *_chain(block)])
        case Beside():
            return _beside(block, parts)
        case Legend(title, entries, compact):
            lines = [rf"\rsFit{{{formula(entry)}}}" for entry in entries]
            body = (",\\quad\n" if compact else "\\par\\noindent\n").join(lines)
            return rf"\rsHeading{{{sentence(title)}}}" + f"\n\\rsRemark{{{body}}}" if entries else ""
        case Heading(text, math):
            if math:
                return rf"\rsJudgment{{{sentence(text)}}}{{{formula(math)}}}"
            return rf"\rsHeading{{{sentence(text)}}}"
        case Remark(text, verbatim):
            return rf"\rsRemark{{{_verbatim(text) if verbatim else sentence(text)}}}"


def _chain(chain: Chain) -> Iterator[str]:
    arrow = formula(chain.arrow)
    blank = rf"\phantom{{{arrow}}}"
    for one in chain.transitions:
        if one.folded:
            yield rf"\rsTransition{{}}{{{blank}}}{{\vdots\quad\rsProse{{\itshape {folded_words(one)}}}}}{{}}"
        stop = rf"\ \rsStop{{{one.stop}}}" * bool(one.stop)
        start = f"{{{one.number}}}{{{arrow}}}" if one.number else f"{{}}{{{blank}}}"
        yield rf"\rsTransition{start}{{{formula(_unbroken(one.configuration))}}}{{{characters(one.rules)}{stop}}}"


def _unbroken(math: Math) -> Math:
    """A configuration has the page's width to itself, so a term in it needs no second line so soon."""
    if isinstance(math, Atom) and len(math.text) <= _ONE_LINE:
        half = _ONE_LINE // 2
        return Row(tuple(replace(math, text=text) for text in (math.text[:half], math.text[half:]) if text))
    if isinstance(math, Marked):
        return Marked(_unbroken(math.item))
    return Row(tuple(map(_unbroken, math.items))) if isinstance(math, Row) else math


def _verbatim(text: str) -> str:
    lines = (rf"\rsFit{{\rsCode{{{characters(line, typewriter=True)}}}}}" for line in text.splitlines())
    return "\\par\\noindent\n".join(lines)


def _figure(figure: Figure) -> str:
    lines = [rf"\rsDoc{{{sentence(figure.name)}}}{{{sentence(figure.doc)}}}"]
    if figure.inferences:
        shown = "\\hskip 3em plus 1em\n".join(rf"\rsFit{{{_inference(one)}}}" for one in figure.inferences)
        lines.append(f"\\rsShow{{%\n{shown}}}")
    return "\n".join([*lines, rf"\rsRemark{{\emph{{{sentence(figure.note)}}}}}"] if figure.note else lines)


def _inference(inference: Inference) -> str:
    between = " \\\\\n   " if inference.abreast else " \\\\\\\\\n   "
    above = between.join(map(formula, inference.above)) or " "
    return f"\\rsRule{{{characters(inference.name)}}}\n  {{{above}}}\n  {{{formula(inference.conclusion)}}}"


def _beside(block: Beside, parts: Iterator[int]) -> str:
    columns = [
        f"{_block(Heading(caption), parts)}\n{_block(side, parts)}"
        for caption, side in zip(block.captions, block.sides, strict=True)
    ]
    if not all(isinstance(side, Figure) and _is_small(side) for side in block.sides):
        return "\n\n".join(columns)
    boxes = (f"\\begin{{minipage}}[t]{{.48\\linewidth}}\n{column}\n\\end{{minipage}}" for column in columns)
    return "\\par\\bigskip\\noindent\n" + "\\hfill\n".join(boxes) + "\\par"


def _is_small(figure: Figure) -> bool:
    """Does it fit half of a page's width, with at most a little shrinking?"""
    lines = [(one.name, line) for one in figure.inferences for line in (*one.above, one.conclusion)]
    return len(lines) <= _MAX_LINES and all(
        width(line) + 6 * len(name) < 0.6 * _LINE_WIDTH for name, line in lines
    )


def _part(number: int, root: Tree) -> str:
    step = _step(root, 0)
    named = rf"\rsPart{{\rsTree{{{number}}}}}{{{step}}}" if number else step
    return f"\\par\\bigskip\\rsShow{{\\small\\rsFit{{%\n{named}}}}}"


def _step(tree: Tree, depth: int, room: float = _TREE_WIDTH, bare: bool = False) -> str:
    margin = "\n" + "  " * (depth + 1)
    if tree.reference:
        name = rf"\rsTree{{{tree.reference}}}"
        return name if bare else rf"\rsElided{{{name}}}{{{formula(tree.judgment)}}}"
    layout = _layout(tree, room)
    premises = [_step(premise, depth + 1, room - _label(tree), layout.bare) for premise in tree.premises]
    rows = (
        [rf"\rsStacked{{{premise}}}" for premise in premises]
        if layout.stacked
        else [rf" \\{margin}".join(premises)]
    )
    rows += [rf"\rsProse{{\itshape {folded_words(tree)}}}"] * bool(tree.folded)
    rows += [rf"\rsProse{{\itshape {tree.note}}}"] * bool(tree.note)
    rows += [rf"\rsStop{{{tree.stop}}}"] * bool(tree.stop)
    above = rf" \\\\{margin}".join(filter(None, rows)) or " "
    return f"\\rsStep{{{characters(tree.rule)}}}{margin}{{{above}}}{margin}{{{formula(tree.judgment)}}}"


def _fits(root: Tree) -> bool:
    """Stacked premises are harder to read, so a part does not grow into them."""
    layout = _layout(root, _TREE_WIDTH)
    return not layout.stacked and layout.width <= _TREE_WIDTH and layout.lines <= _MAX_LINES


class _Layout(NamedTuple):
    """If `bare`, premises that are drawn elsewhere show only their names. `stacked` ones get a row each."""

    width: float
    lines: int
    bare: bool = False
    stacked: bool = False


def _label(tree: Tree) -> float:
    return 4 + 4.6 * len(tree.rule)


def _layout(tree: Tree, room: float) -> _Layout:
    own, tall = size(tree.judgment)
    own *= _SMALL
    if tree.reference:
        return _Layout(own, 1 + tall)
    label = _label(tree)
    above = [_layout(premise, room - label) for premise in tree.premises]
    lines = max((layout.lines for layout in above), default=1) + tall + bool(tree.stop) + bool(tree.note)
    for bare in (False, True):
        widths = [
            _GAP if bare and p.reference else a.width for p, a in zip(tree.premises, above, strict=True)
        ]
        wide = max(own, sum(widths) + _GAP * (len(widths) - 1)) + label
        if wide <= room or len(widths) < 2:
            return _Layout(wide, lines, bare, any(layout.stacked for layout in above))
    return _Layout(max(own, *widths) + label, 2 * len(widths) + tall, bare=True, stacked=True)
