"""An instructor's language files, with the Python files beside them that they use. Nothing else there is published."""

import ast
import os
import sys
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path

from rhosigma.input.errors import InputError
from rhosigma.input.language_files import source_of
from rhosigma.input.loading import parts_of, split_file_spec

_IN_THE_BROWSER = {*sys.stdlib_module_names, "rhosigma", "hypothesis", "z3"}
_LONGEST_SPEC = 500


def with_neighbours(files: Iterable[str]) -> dict[Path, str]:
    """These files and all that they use, each with its name inside the folder that holds them all."""
    found = [(path, path.parent) for path in dict.fromkeys(map(absolute, files))]
    for path, home in found:
        found += [one for one in dict.fromkeys(_used_by(path, home)) if one not in found]
    try:
        top = os.path.commonpath([path.parent for path, _ in found]) if found else ""
    except ValueError:
        raise InputError("the language files of one playground must lie on one drive") from None
    return {path: path.relative_to(top).as_posix() for path, _ in found}


def absolute(file: str | Path) -> Path:
    return Path(os.path.abspath(file))


def _used_by(path: Path, home: Path) -> Iterator[tuple[Path, Path]]:
    """Each file that it imports from `home` or names as a language, with the folder from which that one imports."""
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(source_of(os.fspath(path)))
    except SyntaxError as error:
        raise InputError(f"{path}:{error.lineno}: SyntaxError: {error.msg}") from None
    for node in ast.walk(tree):
        if isinstance(node, ast.Import | ast.ImportFrom):
            modules = list(_imported(node, path, home))
            yield from ((module, home) for module in modules)
            if not modules and node in tree.body:  # one that is guarded may be meant to fail
                _check_installed(node, path)
        elif (
            isinstance(node, ast.Constant) and isinstance(node.value, str) and len(node.value) < _LONGEST_SPEC
        ):
            for file, _ in filter(None, map(split_file_spec, parts_of(node.value, home))):
                if os.path.isfile(named := absolute(home / file)) and not os.path.isabs(file):
                    yield named, named.parent


def _names(node: ast.Import | ast.ImportFrom) -> list[str]:
    before = f"{node.module}." if isinstance(node, ast.ImportFrom) and node.module else ""
    return [before + alias.name for alias in node.names]


def _imported(node: ast.Import | ast.ImportFrom, path: Path, home: Path) -> Iterator[Path]:
    level = node.level if isinstance(node, ast.ImportFrom) else 0
    for name in _names(node):
        if level or name.partition(".")[0] not in _IN_THE_BROWSER:
            folder = path.parents[level - 1] if level else home
            for part in name.split("."):
                yield from filter(os.path.isfile, (folder / f"{part}.py", folder / part / "__init__.py"))
                folder /= part


def _check_installed(node: ast.Import | ast.ImportFrom, path: Path) -> None:
    if isinstance(node, ast.ImportFrom) and node.level:
        return
    for package in {name.partition(".")[0] for name in _names(node)} - _IN_THE_BROWSER:
        raise InputError(
            f"{path}:{node.lineno}: a playground has no module {package}; a language file there may import "
            "rhosigma, Python's own library, and the files beside it"
        )
