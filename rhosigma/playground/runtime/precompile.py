"""Run by Pyodide while a site is built: import what the page will, and keep the bytecode of all that comes with it."""

import marshal
import sys
from collections.abc import Iterator
from importlib import import_module
from importlib.util import MAGIC_NUMBER
from pathlib import Path
from pkgutil import walk_packages
from zipfile import ZipFile
from zipimport import zipimporter

_NEEDED = {
    "core": """rhosigma.playground.worker.requests rhosigma.playground.worker.runs
        rhosigma.playground.worker.drawings rhosigma.playground.worker.editing
        rhosigma.playground.worker.offers rhosigma.semantics.* rhosigma.judgments.compiled.*
        rhosigma.properties.orders.* rhosigma.properties.mutants.catalogue ctypes difflib""",
    "prover": "rhosigma.playground.worker.verdicts rhosigma.properties.check rhosigma.properties.equiv.*",
}
_UNCHECKED = MAGIC_NUMBER + (1).to_bytes(4, "little") + bytes(8)
"""The header of bytecode that is used without a look at its source. The two always travel together."""


def main() -> None:
    sys.dont_write_bytecode = False
    core = _imported_from("core")
    files = {f"stdlib/{name}": code for name, code in _standard_library()}
    files |= {f"core/{name}": code for name, code in core.items()}
    files |= {f"prover/{name}": code for name, code in _imported_from("prover").items() if name not in core}
    with ZipFile("bytecode.zip", "w") as archive:
        for name, code in files.items():
            archive.writestr(name, _UNCHECKED + code)


def _imported_from(archive: str) -> dict[Path, bytes]:
    """Install an archive, import what the page needs of it, and give all the bytecode so far."""
    boot = import_module("boot")
    boot.unpack(Path(f"{archive}.zip").read_bytes(), boot.PACKAGES)
    for name in _NEEDED[archive].split():
        _import(name)
    written = boot.PACKAGES.rglob("*.pyc")
    return {path.relative_to(boot.PACKAGES): path.read_bytes()[len(_UNCHECKED) :] for path in written}


def _standard_library() -> Iterator[tuple[str, bytes]]:
    """The modules of it that are loaded, without their docstrings. Pyodide reads its own."""
    for name, module in list(sys.modules.items()):
        loader, file = getattr(module, "__loader__", None), getattr(module, "__file__", "")
        if isinstance(loader, zipimporter) and getattr(module.__spec__, "name", "") == name:
            level = 0 if "pyodide" in name else 2
            code = compile(loader.get_source(name) or "", file, "exec", dont_inherit=True, optimize=level)
            yield f"{Path(file).relative_to(loader.archive)}c", marshal.dumps(code)


def _import(name: str) -> None:
    module = import_module(name.removesuffix(".*"))
    if name.endswith("*"):
        for inner in walk_packages(module.__path__, f"{module.__name__}."):
            import_module(inner.name)
