"""Pyodide, with rhosigma and its libraries, as the files that the page's worker loads."""

import os
import re
from collections.abc import Iterable
from importlib import import_module
from pathlib import Path

import rhosigma
from rhosigma.playground.runtime import pins
from rhosigma.playground.runtime.archives import Files, squeezed, under, unzipped, within, zipped
from rhosigma.playground.runtime.clients import cached, node

_HERE = Path(__file__).parent
_INNER = ("judgments", "semantics", "properties")
_NOT_FOR_THE_PAGE = re.compile(r"cli/|notes/|examples/|playground/(?!worker/|__init__)")
_UNUSED = re.compile(
    r"[^/]*\.(dist-info|data)/|z3/include/|z3/lib/(?!libz3\.so$)|hypothesis/extra/|.*-linux-gnu\.so$"
    r"|rich/(?!__init__|_extension|cells|_unicode_data/)"
)
_NO_USE_IN_A_PAGE = re.compile(
    r"(_pyrepl|dbm|multiprocessing|wsgiref|xml|xmlrpc)/|(ftp|imap|pop|smtp)lib|doctest|mailbox|pdb|pickletools|pydoc"
)


def python_files(packages: Files, wheels: Files) -> Files:
    """`core` has all that it takes to run and to draw, and `prover` has Z3, which is fetched when it is imported."""
    pyodide = under("pyodide", packages)
    boot = (_HERE.parent / "worker" / "boot.py").read_bytes()
    core = _own_files() | _installed(pins.LIBRARIES, wheels)
    prover = _installed(pins.PROVER, wheels)

    def pack(folder: Path) -> Files:
        given = {"boot.py": boot, "core.zip": zipped(core), "prover.zip": zipped(prover)}
        compiled = _bytecode(folder, pyodide | given)
        fast = under("stdlib", compiled)
        stdlib = {
            name: content
            for name, content in unzipped(pyodide["python_stdlib.zip"]).items()
            if f"{name}c" not in fast and not _NO_USE_IN_A_PAGE.match(name)
        }
        return {
            "boot.txt": boot,
            "pyodide.js": pyodide["pyodide.mjs"],
            "pyodide.asm.js.gz": squeezed(pyodide["pyodide.asm.mjs"]),
            "pyodide-lock.json.gz": squeezed(pyodide["pyodide-lock.json"]),
            "pyodide.asm.wasm.gz": squeezed(pyodide["pyodide.asm.wasm"]),
            "python_stdlib.zip.gz": squeezed(zipped(stdlib | fast)),
            "core.zip.gz": squeezed(zipped(core | under("core", compiled))),
            "prover.zip.gz": squeezed(zipped(prover | under("prover", compiled))),
        }

    recipe = {path.name: path.read_bytes() for path in _HERE.iterdir() if path.is_file()}
    return cached("python", core | recipe, pack)


def _bytecode(folder: Path, files: Files) -> Files:
    """Compiling would be most of the page's start. Only Pyodide's own Python can do it beforehand."""
    for name, content in files.items():
        (folder / name).write_bytes(content)
    node([os.fspath(_HERE / "precompile.mjs")], folder, "run Pyodide, which compiles the Python beforehand")
    return unzipped((folder / "bytecode.zip").read_bytes())


def _own_files() -> Files:
    """The same from a wheel as from a checkout, where three folders lie beside the package."""
    files = _files_in(Path(rhosigma.__file__).parent, but=_INNER)
    for name in _INNER:
        files |= within(name, _files_in(Path(import_module(f"rhosigma.{name}").__path__[0])))
    return within("rhosigma", {n: content for n, content in files.items() if not _NOT_FOR_THE_PAGE.match(n)})


def _files_in(folder: Path, but: Iterable[str] = ()) -> Files:
    names = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    return {
        name.as_posix(): (folder / name).read_bytes()
        for name in names
        if name.parts[0] not in but and not any(part.startswith((".", "__pycache__")) for part in name.parts)
    }


def _installed(names: Iterable[str], wheels: Files) -> Files:
    return {
        path: content
        for name in names
        for path, content in under(name, wheels).items()
        if not _UNUSED.match(path)
    }
