"""The pinned packages, from the cache or else through npm and pip. Nothing of theirs is run to get them."""

import tarfile
from collections.abc import Mapping
from pathlib import Path

from rhosigma.input.errors import InputError
from rhosigma.playground.runtime import pins
from rhosigma.playground.runtime.archives import Files, unzipped, within
from rhosigma.playground.runtime.clients import cached, npm, pip


def npm_packages() -> Files:
    """The files of each, in a folder of its name."""
    wanted = pins.PYODIDE | pins.EDITOR

    def download(folder: Path) -> Files:
        specs = [f"{name}@{version}" for name, version in wanted.items()]
        npm(["pack", "--ignore-scripts", "--loglevel=error", *specs], folder, "get Pyodide and CodeMirror")
        files: Files = {}
        for name, version in wanted.items():
            path = _only(folder, f"{name.lstrip('@').replace('/', '-')}-{version}.tgz", "npm", name)
            files |= within(name, _untarred(path))
        return files

    return cached("npm", wanted, download)


def wheels() -> Files:
    """The files of each, in a folder of its name."""
    wanted: Mapping[str, str] = pins.LIBRARIES | pins.PROVER

    def download(folder: Path) -> Files:
        target = [f"--python-version={pins.PYTHON}", *(f"--platform={one}" for one in pins.PLATFORMS)]
        specs = [f"{name}=={version}" for name, version in wanted.items()]
        options = ["--quiet", "--disable-pip-version-check", "--no-deps", "--only-binary=:all:", "--dest=."]
        pip(["download", *options, *target, *specs], folder, "get Z3 and the other wheels for Pyodide")
        files: Files = {}
        for name in wanted:
            tag = pins.PLATFORMS[0] if name in ("z3-solver", "hypothesis") else "*"
            path = _only(folder, f"{name.replace('-', '_')}-*-{tag}.whl", "pip", name)
            files |= within(name, unzipped(path.read_bytes()))
        return files

    return cached("wheels", wanted, download)


def _only(folder: Path, pattern: str, client: str, name: str) -> Path:
    if found := list(folder.glob(pattern)):
        return found[0]
    raise InputError(f"{client} gave no file {pattern} for {name}, which the playground needs")


def _untarred(path: Path) -> Files:
    with tarfile.open(path) as archive:
        opened = ((member.name, archive.extractfile(member)) for member in archive if member.isfile())
        return {name.partition("/")[2]: file.read() for name, file in opened if file}
