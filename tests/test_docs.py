"""The manual's examples are real.

A `python` block runs; one that starts with `# name.py` is saved under that name instead. In a `console` block, each
`$` command must print what follows it, where a line of `...` stands for any lines.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^(`{3,})(\w*)[^\n]*\n(.*?)^\1$", re.MULTILINE | re.DOTALL)


def commands(block):
    for match in re.finditer(r"^\$ ((?:.*\\\n)*.*)\n((?:(?!\$ ).*\n)*)", block, re.MULTILINE):
        yield match[1], match[2]


def is_match(expected, printed):
    lines = (
        r"(?:.*\n)*?" if line.strip() == "..." else re.escape(line) + " *\n" for line in expected.splitlines()
    )
    return re.fullmatch("".join(lines) + r"\n*", printed) is not None


def needs_racket(page):
    blocks = BLOCK.findall(page.read_text(encoding="utf-8"))
    return any(re.search(r"\brac(ket|o) ", text) for _, kind, text in blocks if kind == "console")


@pytest.mark.system
@pytest.mark.parametrize(
    "page",
    [pytest.param(page, id=page.name, marks=[pytest.mark.system] * needs_racket(page)) for page in PAGES],
)
def test_the_examples_print_what_the_page_says(page, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    options = {"cwd": tmp_path, "env": os.environ | {"PATH": path, "PYTHONUTF8": "1"}, "encoding": "utf-8"}
    options |= {
        "stdin": subprocess.DEVNULL,
        "stdout": subprocess.PIPE,
        "stderr": subprocess.STDOUT,
        "timeout": 600,
    }
    script = ""
    for _, kind, text in BLOCK.findall(page.read_text(encoding="utf-8")):
        if named := re.match(r"# ([\w-]+\.(?:py|toml))\n", text):
            (tmp_path / named[1]).write_text(text, encoding="utf-8")
        elif kind == "python":
            script += text
        for command, expected in commands(text) if kind == "console" else ():
            printed = subprocess.run(command, shell=True, **options).stdout
            printed = re.sub(r"(?m)^[\w ]+: [\d,]+ of [\d,]+\n", "", printed)  # progress, on a slow machine
            assert is_match(expected, printed), f"$ {command}\n{printed}"
    if script:
        (tmp_path / "page_examples.py").write_text(script, encoding="utf-8")
        done = subprocess.run([sys.executable, "page_examples.py"], **options)
        assert done.returncode == 0, done.stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`\n]*`", "", BLOCK.sub("", page.read_text(encoding="utf-8")))
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", prose):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", one).lower().replace(" ", "-") for one in headings]


def test_a_wrong_output_does_not_match():
    assert is_match("a\n...\nz\n", "a\nb\nc\nz\n")
    assert not is_match("a\n...\nz\n", "a\nb\n")
    assert not is_match("a\n", "a\nb\n")
