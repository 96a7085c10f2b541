"""Building a playground: gather every file, and only then write anything."""

import json
import os
from collections.abc import Iterable
from pathlib import Path

from rhosigma.display.publishing import publish
from rhosigma.display.stepper import page as stepper
from rhosigma.input.errors import InputError
from rhosigma.input.texts import FilePath
from rhosigma.playground.catalogue import Catalogue
from rhosigma.playground.runtime.archives import Files, within
from rhosigma.playground.runtime.downloads import npm_packages, wheels
from rhosigma.playground.runtime.editor import editor_modules
from rhosigma.playground.runtime.licenses import licenses
from rhosigma.playground.runtime.python import python_files
from rhosigma.properties.parallel import Progress

_ASSETS = Path(__file__).parent / "assets"


def build_playground(
    *languages: FilePath, out: FilePath, examples: Iterable[FilePath] = (), progress: Progress | None = None
) -> Path:
    """Build a playground into the folder `out`, and give the path of its page. Any static server can serve it.

    It has the built-in languages, and those of any files among `languages`, and opens in the first that is named.
    `examples` are programs to start from, whose extensions name their languages. It raises `InputError` if a file
    is wrong or in the way, or if npm or pip cannot get the runtime. Then `out` is as it was.
    """
    if not os.fspath(out):
        raise InputError("the folder for the site has an empty name")
    programs = [examples] if isinstance(examples, str | os.PathLike) else examples
    publish(site_files(Catalogue(languages), programs, progress), Path(out), "playground")
    return Path(out, "index.html")


def site_files(
    catalogue: Catalogue, examples: Iterable[FilePath] = (), progress: Progress | None = None
) -> Files:
    offered = json.dumps(catalogue.to_json(examples))
    report = progress or (lambda done, total: None)
    report(0, 3)
    packages = npm_packages()
    report(1, 3)
    libraries = wheels()
    report(2, 3)
    python = python_files(packages, libraries)
    report(3, 3)
    ours = {path.name: path.read_bytes() for path in _ASSETS.iterdir() if not path.name.startswith(".")}
    return (
        ours
        | {
            "catalogue.json": offered.encode(),
            "drawings.css": stepper.stylesheet().encode(),
            "steppers.js": f"export function startSteppers() {{\n{stepper.script()}}}\n".encode(),
            "licenses.txt": licenses(packages, libraries).encode(),
        }
        | within("codemirror", editor_modules(packages))
        | within("python", python)
    )
