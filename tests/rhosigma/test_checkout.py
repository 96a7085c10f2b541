"""The folders beside `rhosigma/` take no name from a user, however the package is had."""

import json
import os
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path
from zipfile import ZipFile

import pytest

ROOT = Path(__file__).parents[2]
FOLDERS = "judgments", "properties", "semantics"
MINE = """
import judgments, properties, semantics
from rhosigma import language, rule
from rhosigma.languages.eref import Diff

@rule
def diff(e: Diff, ρ, σ):
    return judgments.MINE + properties.MINE + semantics.MINE, σ

mine = language("eref").extend("mine", rules=[diff])
"""
SCRIPT = """
import json, os
import {first}
from rhosigma import language, run
from rhosigma.properties.parallel import run_jobs
mine = language("mine.py")
import judgments, properties, semantics

def job():
    return run(mine, "-(0, 0)").text, semantics.MINE, os.getpid() == parent

parent = os.getpid()
import rhosigma
print(json.dumps([rhosigma.__file__, job(), *run_jobs([job, job], 2)]))
"""


def python(*arguments, cwd, path):
    environment = os.environ | {"PYTHONPATH": str(path)}
    done = subprocess.run(
        [sys.executable, *arguments], cwd=cwd, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def copy_of_checkout(root, *, links):
    """Without `links` it is as git leaves it on Windows: each link is a file that holds its target."""
    for name in ("rhosigma", *FOLDERS):
        shutil.copytree(ROOT / name, root / name, symlinks=True, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, root)
    for name in () if links else FOLDERS:
        (root / "rhosigma" / name).unlink()
        (root / "rhosigma" / name).write_text(f"../{name}")
    return root


@pytest.mark.sampled
@pytest.mark.parametrize(
    ("first", "links"), [("rhosigma", True), ("judgments, properties, semantics", True), ("rhosigma", False)]
)
def test_a_users_modules_stay_theirs_beside_a_script(first, links, tmp_path):
    root = ROOT if links else copy_of_checkout(tmp_path / "clone", links=False)
    for name, number in zip(FOLDERS, (1, 20, 300), strict=True):
        (tmp_path / f"{name}.py").write_text(f"MINE = {number}")
    (tmp_path / "mine.py").write_text(MINE, encoding="utf-8")
    (tmp_path / "script.py").write_text(SCRIPT.format(first=first))
    package, *results = json.loads(python("script.py", cwd=tmp_path, path=root))
    assert Path(package).parents[1] == root
    assert results == [["321", 300, True], ["321", 300, False], ["321", 300, False]]


def test_a_users_modules_stay_theirs_beside_a_language_file(tmp_path):
    (course := tmp_path / "course").mkdir()
    for name, number in zip(FOLDERS, (1, 20, 300), strict=True):
        (course / f"{name}.py").write_text(f"MINE = {number}")
    (course / "mine.py").write_text(MINE, encoding="utf-8")
    printed = python(
        "-m", "rhosigma", "run", "--lang", "course/mine.py", "-e", "-(0, 0)", cwd=tmp_path, path=ROOT
    )
    assert printed == "321\n"


@pytest.mark.parametrize("links", [True, False])
def test_a_wheel_holds_one_package_with_every_file(links, tmp_path):
    root = copy_of_checkout(tmp_path / "clone", links=links)
    expected = {
        f"rhosigma/{path.relative_to(root).as_posix().removeprefix('rhosigma/')}"
        for name in ("rhosigma", *FOLDERS)
        for path in (root / name).rglob("*")
        if path.is_file() and path.name not in FOLDERS
    }
    python("-m", "hatchling", "build", cwd=root, path="")
    with tarfile.open(next(root.glob("dist/*.tar.gz"))) as sdist:
        assert all(member.isfile() for member in sdist)
        for member in sdist:
            path = tmp_path / "sdist" / member.name.partition("/")[2]
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(sdist.extractfile(member).read())
    python("-m", "hatchling", "build", "--target", "wheel", cwd=tmp_path / "sdist", path="")
    for source in (root, tmp_path / "sdist"):
        with ZipFile(next(source.glob("dist/*.whl"))) as wheel:
            assert sorted(name for name in wheel.namelist() if ".dist-info/" not in name) == sorted(expected)
