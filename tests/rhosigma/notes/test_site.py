"""Pages, the command and the built-in course."""

import re

import pytest
from click.testing import CliRunner

from rhosigma.cli import main
from rhosigma.input.errors import InputError
from rhosigma.notes.pages import read_page
from rhosigma.notes.site import COURSE, build_notes

GOOD = "# Café\n\n```rhosigma run\nlang: eref\nvalue: 3\n---\n-(4, 1)\n```\n"
BAD = GOOD.replace("value: 3", "value: 4")


def notes(*arguments):
    return CliRunner().invoke(main, ["notes", *map(str, arguments)])


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_failed_build_reports_every_block_and_leaves_the_old_site_whole(tmp_path):
    source, site = tmp_path / "week.md", tmp_path / "site"
    source.write_text(GOOD, encoding="utf-8")
    assert notes(source, "--out", site).exit_code == 0
    before = contents(site)
    source.write_text(BAD + BAD, encoding="utf-8")
    result = notes(source, "--out", site)
    assert result.exit_code == 1
    assert re.findall(r"week\.md:(\d+)", result.stderr) == ["3", "11"]
    assert contents(site) == before


def test_unreadable_notes_exit_2(tmp_path):
    (tmp_path / "empty").mkdir()
    for source, cause in [("gone.md", "no such file"), ("empty", "no .md file")]:
        result = notes(tmp_path / source, "--out", tmp_path / "site")
        assert (result.exit_code, cause in result.stderr) == (2, True)


@pytest.mark.parametrize(
    ("encoding", "newline"), [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("cp1252", "\r")]
)
def test_notes_as_editors_save_them(build, tmp_path, encoding, newline):
    text = f"---\ntitle: Week 1\nauthor: ignored\n---\n{GOOD}"
    clean = build(text)
    (tmp_path / "page.md").write_bytes(text.replace("\n", newline).rstrip().encode(encoding))
    build_notes(tmp_path / "page.md", out=tmp_path / "again")
    assert (tmp_path / "again" / "page.html").read_text(encoding="utf-8") == clean
    assert "<title>Week 1</title>" in clean and "ignored" not in clean


def test_blocks_are_computed_in_lists_and_quotes_but_not_inside_other_fences(build):
    for margin, first in [("> ", ""), ("   ", "1. Try this.\n\n")]:
        assert "⇒" in build(first + "".join(margin + line for line in GOOD.splitlines(keepends=True)))
    assert "⇒" not in build(f"````markdown\n{BAD}````\n")


@pytest.mark.parametrize("info", ["rhosigma-run", "{rhosigma run}", "rhosigma:run"])
def test_a_mistyped_block_is_never_published_unchecked(build, info):
    with pytest.raises(InputError, match=r"page\.md:3: "):
        build(BAD.replace("rhosigma run", info))


def test_a_block_needs_a_language(build):
    with pytest.raises(InputError, match=r"page\.md:1: .*no language"):
        build("```rhosigma run\n1\n```")


def test_html_in_the_prose_is_text(build):
    built = build("# <b>T</b>\n\n<script>alert(1)</script> [a](javascript:alert(1))\n\n```\n<b>\n```")
    assert "<b>" not in built and "<script>" not in built and 'href="javascript' not in built


def test_images_are_embedded_and_nothing_is_fetched(build, tmp_path):
    (tmp_path / "a b.png").write_bytes(b"png")
    built = build("![a](a%20b.png) ![far](https://example.invalid/b.png)")
    assert re.findall(r'<img src="([^"]*)"', built) == ["data:image/png;base64,cG5n"]
    assert '<a href="https://example.invalid/b.png">far</a>' in built
    with pytest.raises(InputError, match=r"page\.md:3: there is no image"):
        build("\none\n![a](gone.png)")


def test_pages_link_to_one_another_and_may_be_built_beside_their_sources(tmp_path):
    (tmp_path / "index.md").write_text("# Front\n\n[on](week%20%232.md#two-parts)")
    (tmp_path / "week #2.md").write_text("## Two parts\n## Two parts")
    front = build_notes(tmp_path, out=tmp_path).read_text(encoding="utf-8")
    assert '<a href="week%20%232.html#two-parts">on</a>' in front
    assert "week%20%232.html#two-parts-1" in front
    assert 'id="two-parts-1"' in (tmp_path / "week #2.html").read_text(encoding="utf-8")


def test_two_sources_may_not_become_one_page(tmp_path):
    for name in ("a.md", "A.markdown"):
        (tmp_path / name).write_text("text")
    with pytest.raises(InputError, match="would both become"):
        build_notes(tmp_path / "a.md", tmp_path / "A.markdown", out=tmp_path / "site")


def test_every_chapter_has_all_its_parts_and_states_its_results():
    chapters = [read_page(path) for path in sorted(COURSE.glob("[0-9]*.md"))]
    assert len(chapters) == 10
    for chapter in chapters:
        fences = chapter.fences.values()
        kinds = [fence.kind for fence in fences]
        assert {"rules", "derivation", "stepper", "witness", "theorem"} <= set(kinds)
        assert kinds.count("exercise") >= 3
        assert all(f.every("value", "error", "verdict") for f in fences if f.kind not in ("rules", "witness"))


@pytest.mark.system
@pytest.mark.xdist_group("course")
def test_the_course_builds_with_no_broken_link_and_no_open_question(course):
    pages = {path.name: path.read_text(encoding="utf-8") for path in course.glob("*.html")}
    assert len(pages) == 11
    for text in pages.values():
        assert "<summary>Answer" not in text
        for file, anchor in re.findall(r'(?:href|src)="(?!data:)([^"#]*)#?([^"]*)"', text):
            assert (course / file).is_file()
            assert not anchor or f'id="{anchor}"' in pages[file]
