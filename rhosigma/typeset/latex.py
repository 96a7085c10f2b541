"""The back end for pdflatex, with mathpartir. Every piece of notation is a macro that a lecturer can redefine."""

import re
from collections.abc import Iterable, Iterator
from itertools import count

from rhosigma.typeset.blocks import Beside, Block, Figure, Heading, Inference, Legend, Remark, Tree
from rhosigma.typeset.notation import Math
from rhosigma.typeset.tex import characters, definitions, formula, sentence, width
from rhosigma.typeset.trees import folded_words, in_parts, part_name

_PACKAGES = r"\usepackage{amsmath,graphicx,xcolor,mathpartir}"
_MACROS = r"""
\providecommand{\rsCode}[1]{\text{\normalfont\ttfamily #1}}
\providecommand{\rsWord}[1]{\text{\normalfont\sffamily #1}}
\providecommand{\rsProse}[1]{\text{\normalfont #1}}
\providecommand{\rsMeta}[1]{\text{\normalfont\itshape #1}}
\providecommand{\rsChar}[1]{{\normalfont\ttfamily\symbol{#1}}}
\providecommand{\rsUnicode}[1]{{\normalfont\scriptsize[U+#1]}}
\providecommand{\rsOpen}{\mathopen{\raisebox{.2ex}{$\scriptscriptstyle\langle\!\langle$}}}
\providecommand{\rsClose}{\mathclose{\raisebox{.2ex}{$\scriptscriptstyle\rangle\!\rangle$}}}
\providecommand{\rsChanged}[1]{{\setlength{\fboxsep}{1pt}\colorbox{orange!35}{$#1$}}}
\providecommand{\rsRule}[3]{\inferrule*[right={#1}]{#2}{#3}}
\providecommand{\rsStep}[3]{\inferrule*[right={\scriptsize #1}]{#2}{#3}}
\providecommand{\rsElided}[2]{\begin{array}[b]{@{}c@{}}#1\\[-.3ex]#2\end{array}}
\providecommand{\rsStop}[1]{\textcolor{red}{\rsProse{#1}}}
\providecommand{\rsHeading}[1]{\par\addvspace{\bigskipamount}\noindent\textbf{#1}\par\nopagebreak}
\providecommand{\rsDoc}[2]{\par\addvspace{\medskipamount}{\raggedright\noindent\textbf{#1}\quad #2\par}\nopagebreak}
\providecommand{\rsRemark}[1]{\par\addvspace{\smallskipamount}{\raggedright\noindent #1\par}}
\providecommand{\rsShow}[1]{\par\nopagebreak{\centering\lineskip=2ex\medskip #1\par}\medskip}
\providecommand{\rsFit}[1]{\leavevmode{\sbox0{\hsize=\maxdimen$#1$}%
  \ifdim\wd0>\linewidth\resizebox{\linewidth}{!}{\usebox0}\else\usebox0\fi}}
"""
_LINE_WIDTH = 500
_MAX_LINES = 22
_GAP = 22


def document(title: str, blocks: Iterable[Block]) -> str:
    head = [r"\documentclass{article}", r"\usepackage[margin=18mm]{geometry}", _PACKAGES, *_macros()]
    body = [r"\raggedbottom", rf"\section*{{\raggedright {sentence(title)}}}", *_body(blocks)]
    return "\n".join([*head, r"\begin{document}", *body, r"\end{document}", ""])


def fragment(blocks: Iterable[Block]) -> str:
    return "\n".join([f"% Needs {_PACKAGES}", *_macros(), "", *_body(blocks), ""])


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
        case Beside():
            return _beside(block, parts)
        case Legend(title, entries, compact):
            lines = [rf"\rsFit{{{formula(entry)}}}" for entry in entries]
            body = (",\\quad\n" if compact else "\\par\\noindent\n").join(lines)
            return rf"\rsHeading{{{sentence(title)}}}" + f"\n\\rsRemark{{{body}}}" if entries else ""
        case Heading(text):
            return rf"\rsHeading{{{sentence(text)}}}"
        case Remark(text, verbatim):
            return rf"\rsRemark{{{_verbatim(text) if verbatim else sentence(text)}}}"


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
    above = " \\\\\\\\\n   ".join(map(_line, inference.above)) or " "
    return f"\\rsRule{{{characters(inference.name)}}}\n  {{{above}}}\n  {{{_line(inference.conclusion)}}}"


def _line(math: Math) -> str:
    return re.sub(r" +$", "", formula(math))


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
    heading = rf"\rsHeading{{${formula(part_name(number))}$}}" + "\n" if number else "\\par\n"
    return f"{heading}\\rsShow{{\\small\\rsFit{{%\n{_step(root, 0)}}}}}"


def _step(tree: Tree, depth: int) -> str:
    margin = "\n" + "  " * (depth + 1)
    if tree.reference:
        return rf"\rsElided{{{formula(part_name(tree.reference))}}}{{{_line(tree.judgment)}}}"
    rows = [rf" \\{margin}".join(_step(premise, depth + 1) for premise in row) for row in _rows(tree)[0]]
    rows += [rf"\rsProse{{\itshape {folded_words(tree)}}}"] * bool(tree.folded) + [
        rf"\rsStop{{{tree.stop}}}"
    ] * bool(tree.stop)
    above = rf" \\\\{margin}".join(rows) or " "
    return f"\\rsStep{{{characters(tree.rule)}}}{margin}{{{above}}}{margin}{{{_line(tree.judgment)}}}"


def _fits(root: Tree) -> bool:
    _, wide, high = _rows(root)
    return wide <= _LINE_WIDTH and high <= _MAX_LINES


def _rows(tree: Tree) -> tuple[list[list[Tree]], float, int]:
    """A step's premises, side by side if there is room, else one over another; and its width and height.

    Only premises with no premises of their own are stacked, since stacked trees are hard to tell apart.
    """
    own = 0.92 * width(tree.judgment)
    if tree.reference:
        return [], own, 2
    label = 4 + 5 * len(tree.rule)
    sizes = [_rows(premise)[1:] for premise in tree.premises]
    wide = sum(size[0] + _GAP for size in sizes) - _GAP
    if wide + label > _LINE_WIDTH and not any(premise.premises for premise in tree.premises):
        widest = max(size[0] for size in sizes)
        return [[premise] for premise in tree.premises], max(own, widest) + label, 2 * len(sizes) + 1
    high = max((size[1] for size in sizes), default=1) + 1 + bool(tree.stop)
    return [tree.premises] if sizes else [], max(own, wide) + label, high
