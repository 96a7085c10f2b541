"""A typeset page, in whichever format is asked for."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from rhosigma.display.typeset.backends import html, latex, text
from rhosigma.display.typeset.page.blocks import Block, Figure


class Sheet:
    """Rules or a derivation, typeset. It prints as text, and shows itself in Jupyter."""

    def __init__(self, title: str, blocks: Iterable[Block]) -> None:
        self.title = title
        self.blocks = tuple(blocks)

    def text(self, width: int = 100, spell: Callable[[str], str] = str) -> str:
        """For a terminal of this `width`. `spell` rewrites the characters that it cannot show."""
        return text.page(self.blocks, width, spell)

    def latex(self, fragment: bool = False) -> str:
        """A document for pdflatex, or the part to paste into one."""
        return latex.fragment(self.blocks) if fragment else latex.document(self.title, self.blocks)

    def html(self, fragment: bool = False) -> str:
        """A page that needs no script and no network, or the part to paste into one."""
        return html.styled(self.markup()) if fragment else html.document(self.title, self.markup())

    def markup(self, docs: bool = True) -> str:
        """HTML for a page that already has the style sheet, with or without the rules' docstrings."""
        return html.markup(
            replace(b, doc="") if isinstance(b, Figure) and not docs else b for b in self.blocks
        )

    def _repr_html_(self) -> str:
        return self.html(fragment=True)

    def __repr__(self) -> str:
        return self.text()
