"""What goes into a playground, and what a build says when it cannot be made."""

import os
import sys
from base64 import b64decode

import pytest

from rhosigma import InputError
from rhosigma.playground.catalogue import Catalogue
from rhosigma.playground.runtime.clients import cached

MINE = 'from rhosigma import language\n{}\nmine = language("eref").extend("mine")\n'
FEATURE = "from rhosigma import feature\n@feature\ndef extra(one):\n    return one.extend('extra')\n"


@pytest.fixture
def offline(tmp_path, monkeypatch):
    """An empty cache, and nothing on the path but what a test puts in this folder."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setenv("PATH", str(tmp_path / "bin"))
    (tmp_path / "bin").mkdir()
    return tmp_path / "bin"


@pytest.fixture
def course(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(files):
        for name, text in files.items():
            (tmp_path / name).parent.mkdir(exist_ok=True, parents=True)
            (tmp_path / name).write_text(text, encoding="utf-8")

    return write


@pytest.mark.parametrize("command", ["playground", "notes a.md --playground"])
def test_without_npm_it_says_so_and_leaves_the_folder_as_it_was(cli, offline, tmp_path, command):
    done = cli(f"{command} --out site", {"site/mine.txt": "mine", "a.md": "# A"})
    assert done.exit_code == 2 and "needs `npm` to get Pyodide and CodeMirror" in done.stderr
    assert os.listdir(tmp_path / "site") == ["mine.txt"]


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in for npm is a shell script")
@pytest.mark.parametrize(
    ("script", "words"),
    [("echo no network >&2; exit 1", "It said:\n  no network"), ("exit 0", "npm gave no file pyodide-")],
)
def test_a_failure_of_npm_is_passed_on(cli, offline, tmp_path, script, words):
    (offline / "npm").write_text(f"#!/bin/sh\n{script}\n")
    (offline / "npm").chmod(0o755)
    done = cli("playground --out site")
    assert done.exit_code == 2 and words in done.stderr and not (tmp_path / "site").exists()
    assert not list((tmp_path / "cache" / "rhosigma" / "playground").iterdir())


def test_the_cache_is_made_once_for_a_key_and_again_if_it_is_spoilt(offline, tmp_path):
    made = []

    def get(version):
        return cached("one", {"v": version}, lambda _: made.append(version) or {"f": version.encode()})

    assert [get("1"), get("1"), get("2")] == [{"f": b"1"}, {"f": b"1"}, {"f": b"2"}] and made == ["1", "2"]
    (kept,) = (tmp_path / "cache" / "rhosigma" / "playground").iterdir()
    kept.write_bytes(kept.read_bytes()[:20])
    assert get("2") == {"f": b"2"} and made == ["1", "2", "2"]


def test_only_the_files_that_a_language_uses_are_published(course, tmp_path):
    imports = "import helper_a\nfrom kit_a import part\nlanguage('../common/base.py')"
    course(
        {
            "hw/mine.py": MINE.format(imports),
            "hw/helper_a.py": "def later():\n    import lazy_a",
            "hw/lazy_a.py": "",
            "hw/kit_a/__init__.py": "",
            "hw/kit_a/part.py": "from . import other",
            "hw/kit_a/other.py": "",
            "hw/solutions.py": "",
            "common/base.py": MINE.format(""),
        }
    )
    site = Catalogue(["hw/mine.py"]).to_json()
    used = "helper_a kit_a/__init__ kit_a/other kit_a/part lazy_a mine".split()
    assert sorted(site["files"]) == ["common/base.py", *(f"hw/{name}.py" for name in used)]
    assert b64decode(site["files"]["hw/mine.py"]).decode() == MINE.format(imports)
    assert site["specs"]["mine"] == "hw/mine.py:mine" and str(tmp_path) not in str(site)


def test_own_languages_features_and_examples_get_ids(course):
    clash = 'from rhosigma import language\nx = language("iref").extend("eref")'
    two = MINE.format('one = language("iref").extend("first")')
    course({"two.py": two, "clash.py": clash, "extra.py": FEATURE, "sum.mine+extra": "-(2, 1)"})
    catalogue = Catalogue(["two.py:mine+extra.py", "two.py", "clash.py"])
    site = catalogue.to_json(["sum.mine+extra"])
    assert [one["id"] for one in site["languages"][:4]] == ["mine", "first", "clash", "eref"]
    assert site["features"][-1] == {"id": "extra", "summary": "", "own": True}
    assert site["opening"] == {"lang": "mine+extra", "program": "-(2, 1)"}
    assert catalogue.ids("IREF+extra.py") == "iref+extra"
    course({"both.py": MINE.format(FEATURE)})
    assert [Catalogue(["both.py"]).ids(spec) for spec in ("both.py", "iref+both.py")] == [
        "mine",
        "iref+extra",
    ]


@pytest.mark.parametrize(
    ("specs", "examples", "words"),
    [
        (["nope.py"], [], "nope.py: no such file"),
        (["erf"], [], "did you mean 'eref'"),
        (["mine.py:other"], [], "has no language 'other'"),
        (["mine.py+seqn"], [], "does not fit"),
        (["needy.py"], [], "needy.py:2: a playground has no module pytest"),
        (["mine.py"], ["a.txt"], "a.txt: an example's extension must be its language"),
    ],
)
def test_wrong_input_is_refused(course, specs, examples, words):
    course({"mine.py": MINE.format(""), "needy.py": MINE.format("import pytest"), "a.txt": "1"})
    with pytest.raises(InputError, match=words):
        Catalogue(specs).to_json(examples)
