"""A Markdown file as a page: its title, its sections, its computed blocks, and the HTML around them."""

import base64
import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import quote, unquote

from markdown_it import MarkdownIt
from markdown_it.token import Token
from markupsafe import Markup

from rhosigma.input.texts import read_text
from rhosigma.notes.fences import Fence, Mistake, is_computed, read_fence, split_front_matter

# Raw HTML is off: in notes about programs, `<b>` is far more often text than markup.
MARKDOWN = MarkdownIt("js-default")
MOST_IMAGE_BYTES = 20_000_000

_IMAGES = {".png": "png", ".jpg": "jpeg", ".jpeg": "jpeg", ".gif": "gif", ".webp": "webp", ".svg": "svg+xml"}
_ELSEWHERE = re.compile(r"[A-Za-z][A-Za-z0-9+.-]+:|//")


@dataclass(eq=False)
class Page:
    """`fences` has each computed block under the index of its token. `mistakes` are those met in reading."""

    path: Path
    title: str
    tokens: list[Token]
    sections: list[tuple[str, str]] = field(default_factory=list)
    fences: dict[int, Fence] = field(default_factory=dict)
    mistakes: list[Mistake] = field(default_factory=list)
    has_heading: bool = False

    @property
    def name(self) -> str:
        return "index.html" if self.path.stem.lower() == "index" else f"{self.path.stem}.html"

    @property
    def href(self) -> str:
        return quote(os.fsencode(self.name))

    def html(self, blocks: Mapping[int, str], pages: list["Page"]) -> Markup:
        """The page's body, with `blocks` in place of its fences, and links to Markdown made links to pages."""
        hrefs = {os.path.abspath(page.path): page.href for page in pages}
        for _, token in _inline(self.tokens, "link_open"):
            file, mark, anchor = str(token.attrs["href"]).partition("#")
            if href := hrefs.get(os.path.abspath(self.path.parent / unquote(file))):
                token.attrs["href"] = href + mark + anchor
        tokens = [
            Token("html_block", "", 0, content=blocks[index]) if index in blocks else token
            for index, token in enumerate(self.tokens)
        ]
        return Markup(MARKDOWN.renderer.render(tokens, MARKDOWN.options, {}))


def read_page(path: Path) -> Page:
    settings, text = split_front_matter(read_text(path))
    page = Page(path, settings.get("title", ""), MARKDOWN.parse(text))
    defaults = {key: settings[key] for key in settings.keys() & {"lang", "notation", "judgment"}}
    _name_headings(page)
    page.title = page.title or path.stem
    for index, token in enumerate(page.tokens):
        if token.type == "fence" and token.map and is_computed(token.info):
            try:
                page.fences[index] = read_fence(token.info, token.content, path, token.map[0] + 1, defaults)
            except Mistake as mistake:
                page.mistakes.append(mistake)
    for line, token in _inline(page.tokens, "image"):
        try:
            _embed(token, path, line)
        except Mistake as mistake:
            page.mistakes.append(mistake)
    return page


def _name_headings(page: Page) -> None:
    """Give each heading an anchor, as GitHub does, and note the page's title and sections."""
    seen: dict[str, int] = {}
    for opening, inline in zip(page.tokens, page.tokens[1:], strict=False):
        if opening.type != "heading_open":
            continue
        words = "".join(child.content for child in inline.children or ())
        anchor = re.sub(r"[^\w -]", "", words.lower()).replace(" ", "-") or "section"
        seen[anchor] = seen.get(anchor, -1) + 1
        opening.attrs["id"] = anchor = f"{anchor}-{seen[anchor]}" if seen[anchor] else anchor
        if opening.tag == "h1":
            page.title, page.has_heading = page.title or words, True
        elif opening.tag == "h2":
            page.sections.append((anchor, words))


def _inline(tokens: list[Token], kind: str) -> Iterator[tuple[int, Token]]:
    """The inline tokens of one kind, each with its line."""
    line = 1
    for token in tokens:
        line = token.map[0] + 1 if token.map else line
        for child in token.children or ():
            line += child.type in ("softbreak", "hardbreak")
            if child.type == kind:
                yield line, child


def _embed(image: Token, path: Path, line: int) -> None:
    """Put an image into the page itself. One on the web becomes a link, since the site fetches nothing."""
    source = str(image.attrs["src"])
    if source.startswith("data:"):
        return
    if _ELSEWHERE.match(source):
        image.type = "html_inline"
        image.content = Markup('<a href="{}">{}</a>').format(source, image.content or source)
        return
    file = path.parent / unquote(source)
    if file.suffix.lower() not in _IMAGES:
        raise Mistake(f"{path}:{line}: the image {file} must be one of {', '.join(_IMAGES)}")
    if not os.path.isfile(file):
        raise Mistake(f"{path}:{line}: there is no image {file}")
    if file.stat().st_size > MOST_IMAGE_BYTES:
        raise Mistake(f"{path}:{line}: the image {file} is over the limit of {MOST_IMAGE_BYTES:,} bytes")
    encoded = base64.b64encode(file.read_bytes()).decode()
    image.attrs["src"] = f"data:image/{_IMAGES[file.suffix.lower()]};base64,{encoded}"
