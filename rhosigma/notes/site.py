"""Building a site: read every page, compute every block, and only then write anything."""

import os
import re
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeAlias

from markupsafe import Markup

from rhosigma.display.publishing import publish
from rhosigma.display.stepper import page as stepper
from rhosigma.input.errors import InputError
from rhosigma.input.texts import FilePath
from rhosigma.judgments.errors import DefinitionError, LimitReached, RuleBug
from rhosigma.judgments.language import Language
from rhosigma.notes.block import TEMPLATES, Block, Shown, language_spec, load, under_judgment
from rhosigma.notes.fences import Mistake, WrongResult
from rhosigma.notes.kinds import kind_of
from rhosigma.notes.pages import Page, read_page
from rhosigma.notes.runnable import runnable
from rhosigma.properties.parallel import Progress, run_jobs

COURSE = Path(__file__).parent / "course"
INDEX = "index.html"
_PLAYGROUND = "playground"
_Blocks: TypeAlias = dict[tuple[Page, int], Block]


def build_notes(
    *sources: FilePath,
    out: FilePath,
    jobs: int | None = None,
    progress: Progress | None = None,
    playground: bool = False,
) -> Path:
    """Build Markdown files, or folders of them, into the folder `out`, and give the path of its front page.

    With no source it builds the built-in course. It raises `WrongResult` if a block states what is not so, and
    `InputError` for notes that cannot be read or a file that is in the way. Then `out` is as it was.
    With `playground`, the site has one, by which a reader can edit and run each program where it stands.
    """
    if not os.fspath(out):
        raise InputError("the folder for the site has an empty name")
    pages = [read_page(path) for path in _markdown_files(map(Path, sources or [COURSE]))]
    _check_names(pages)
    blocks, problems = _blocks(pages)
    # The runtime comes first, since it may be out of reach, and the blocks may take minutes.
    runtime, ids = _playground(blocks.values()) if playground and not problems else ({}, {})
    shown = _compute(pages, blocks, problems, jobs, progress)
    for (page, index), block in blocks.items() if playground else ():
        one = shown[page][index]
        shown[page][index] = replace(one, html=runnable(block, one, ids[language_spec(block.fence)]))
    publish(_files(pages, shown, playground) | runtime, Path(out))
    return Path(out, INDEX)


def _markdown_files(sources: Iterable[Path]) -> list[Path]:
    paths = []
    for source in sources:
        if not os.path.isdir(source):
            paths.append(source)
        elif inside := _pages_in(source):
            paths += inside
        else:
            raise InputError(f"{source}: this folder has no .md file")
    return list({os.path.abspath(path): path for path in paths}.values())


def _check_names(pages: list[Page]) -> None:
    seen: dict[str, Page] = {}
    for page in pages:
        if (other := seen.setdefault(page.name.casefold(), page)) is not page:
            raise InputError(f"{other.path} and {page.path} would both become {page.name}: rename one")


def _blocks(pages: list[Page]) -> tuple[_Blocks, list[Exception]]:
    """Each block with its language, and all that is wrong so far."""
    problems: list[Exception] = []
    languages: dict[str, Language] = {}
    blocks: _Blocks = {}
    for page in pages:
        problems += page.mistakes
        for index, fence in page.fences.items():
            try:
                kind_of(fence)
                spec = language_spec(fence)
                languages[spec] = languages.get(spec) or load(spec, fence)
                blocks[page, index] = Block(fence, under_judgment(languages[spec], fence))
            except Mistake as mistake:
                problems.append(mistake)
    return blocks, problems


def _playground(blocks: Iterable[Block]) -> tuple[dict[str, bytes], dict[str, str]]:
    """The files of a playground with these blocks' languages, and the id there of each."""
    from rhosigma.playground.catalogue import Catalogue
    from rhosigma.playground.runtime.archives import within
    from rhosigma.playground.site import site_files

    specs = list(dict.fromkeys(language_spec(block.fence) for block in blocks))
    catalogue = Catalogue(specs)
    return within(_PLAYGROUND, site_files(catalogue)), {spec: catalogue.ids(spec) for spec in specs}


def _compute(
    pages: list[Page], blocks: _Blocks, problems: list[Exception], jobs: int | None, progress: Progress | None
) -> dict[Page, dict[int, Shown]]:
    """Every block of every page. All that is wrong is reported at once."""
    shown: dict[Page, dict[int, Shown]] = {page: {} for page in pages}
    results = run_jobs([partial(_show, block) for block in blocks.values()], jobs, progress)
    for (page, index), result in zip(blocks, results, strict=True):
        if isinstance(result, Shown):
            shown[page][index] = result
        else:
            problems.append(result)
    if problems:
        failure = WrongResult if all(isinstance(problem, WrongResult) for problem in problems) else InputError
        raise failure("\n".join(map(str, problems)))
    return shown


def _show(block: Block) -> Shown | Exception:
    try:
        return kind_of(block.fence).show(block)
    except (Mistake, WrongResult) as problem:
        return problem
    except (InputError, DefinitionError, RuleBug, LimitReached) as error:
        return block.fence.mistake(str(error))


def _files(pages: list[Page], shown: dict[Page, dict[int, Shown]], playground: bool) -> dict[str, bytes]:
    front = next((page for page in pages if page.name == INDEX), None)
    chapters = [page for page in pages if page is not front]
    site = front.title if front else "Notes"

    def render(page: Page | None, before: Page | None = None, after: Page | None = None) -> str:
        blocks = shown[page] if page else {}
        return TEMPLATES.get_template("page.html").render(
            site=site,
            page=page,
            body=page.html({index: block.html for index, block in blocks.items()}, pages) if page else "",
            answers=[Markup(block.answer) for block in blocks.values() if block.answer],
            is_front=page is front,
            chapters=chapters,
            before=before,
            after=after,
            playground=_PLAYGROUND if playground else "",
        )

    neighbours = zip(chapters, [None, *chapters], [*chapters[1:], None], strict=False)
    texts = {page.name: render(page, before, after) for page, before, after in neighbours}
    own_style = (Path(__file__).parent / "assets" / "notes.css").read_text(encoding="utf-8")
    texts |= {
        INDEX: render(front),
        "rhosigma.css": stepper.stylesheet() + own_style,
        "rhosigma.js": stepper.script(),
    }
    return {name: text.encode("utf-8", "replace") for name, text in texts.items()}


def _pages_in(folder: Path) -> list[Path]:
    return sorted(
        (p for p in folder.iterdir() if p.suffix.lower() == ".md" and p.name[0] != "."), key=_by_name
    )


def _by_name(path: Path) -> list[str | int]:
    """So that 10 comes after 9."""
    return [int(part) if n % 2 else part for n, part in enumerate(re.split(r"([0-9]+)", path.name))]
