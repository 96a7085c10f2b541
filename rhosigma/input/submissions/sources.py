"""One submission: its main file and the modules beside it, and a scratch copy of them."""

import hashlib
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from types import ModuleType

from rhosigma.input.errors import InputError
from rhosigma.input.interpreters.hosted.entries import is_evaluator, is_runner
from rhosigma.input.submissions import python, racket
from rhosigma.input.texts import MAX_FILE_BYTES, decode, read_bytes, tidy
from rhosigma.properties.audit.dialects.respelling import Pattern

RACKET_SUFFIXES = (".rkt", ".scm", ".ss", ".plai")
SUFFIXES = (*RACKET_SUFFIXES, ".py")
_MOST_MODULES = 200


def kind_of(path: Path) -> str:
    """Notepad adds `.txt` unasked."""
    return Path(path.name.lower().removesuffix(".txt")).suffix


@dataclass(frozen=True)
class Source:
    """`label` is what the user calls the file at `path`. No module of it lies outside `fence`, if there is one."""

    label: str
    path: Path
    fence: Path | None = None

    @property
    def is_racket(self) -> bool:
        return kind_of(self.path) in RACKET_SUFFIXES

    @property
    def is_hosted(self) -> bool:
        return kind_of(self.path) in SUFFIXES

    @cached_property
    def modules(self) -> dict[Path, str]:
        """It and all that it requires or imports, each with its text; which is empty if the file is not text."""
        found, todo = dict[Path, str](), [self.path]
        for path in todo:
            if path not in found and len(found) < _MOST_MODULES:
                found[path] = text = _text(path)
                todo += [x for x in _needed(path, text) if not self.fence or x.is_relative_to(self.fence)]
        return found

    @property
    def is_interpreter(self) -> bool:
        return any(map(is_runner, self._defined(self.path)))

    @property
    def evaluator(self) -> "Source | None":
        """The module that interprets, if this file only calls it."""
        found = (path for path in self.modules if any(map(is_evaluator, self._defined(path))))
        path = next(found, self.path)
        return None if path == self.path else replace(self, path=path)

    def words(self) -> list[str]:
        return list(_reader(self.path).words("\n".join(self.modules.values())))

    def spellings(self) -> tuple[list[str], list[Pattern]]:
        """The keywords and shapes that its source suggests."""
        if not self.is_racket:
            return python.keywords("\n".join(self.modules.values())), []
        found = [racket.spellings(text) for text in self.modules.values()]
        return [x for words, _ in found for x in words], [x for _, patterns in found for x in patterns]

    def digest(self) -> str:
        root, digest = self._root, hashlib.sha256()
        for path in (*self.modules, *(() if self.is_hosted else self._neighbours)):
            with suppress(InputError):
                digest.update(os.fsencode(path.relative_to(root)) + hashlib.sha256(read_bytes(path)).digest())
        return digest.hexdigest()

    def copy_to(self, folder: Path, *, tests: bool = True) -> Path:
        """Copy the modules, as UTF-8, and give the main one's new place. Raises `InputError` if one is unreadable."""
        for path, text in self.modules.items():
            data = read_bytes(path)
            if len(data) > MAX_FILE_BYTES:
                raise InputError(f"{path.name} is larger than the limit of {MAX_FILE_BYTES:,} bytes")
            is_picture = b"WXME" in data[:400]  # as DrRacket saves a file that has an image or a comment box
            if kind_of(path) in SUFFIXES and not is_picture:
                text = text or _decoded(data, path)
                is_included = any(f'(include "{path.name}"' in other for other in self.modules.values())
                text = text if is_included else _reader(path).as_module(text)
                data = (text if tests else _reader(path).without_tests(text)).encode()
            copy = self._place(path, folder)
            copy.parent.mkdir(parents=True, exist_ok=True)
            copy.write_bytes(data)
        return self._place(self.path, folder)

    def copy_with_neighbours(self, folder: Path) -> Path:
        """Of a kind whose modules we cannot follow: it is copied as it is, with the files beside it."""
        folder.mkdir(parents=True)
        for path in {self.path, *self._neighbours}:
            shutil.copy(path, folder)
        return folder / self.path.name

    @cached_property
    def _neighbours(self) -> list[Path]:
        """Those that its text mentions by name."""
        with suppress(InputError):
            words = set(re.findall(r"[\w-]+", read_bytes(self.path).decode("latin-1")))
            return [x for x in sorted(self.path.parent.iterdir()) if x.stem in words and x.is_file()]
        return []

    @property
    def has_tests(self) -> bool:
        return any(_reader(path).without_tests(text) != text for path, text in self.modules.items())

    @property
    def _root(self) -> Path:
        root = Path(os.path.commonpath([path.parent for path in self.modules]))
        return root.parent if root / "__init__.py" in self.modules else root

    def _defined(self, path: Path) -> list[str]:
        return list(_reader(path).defined(self.modules[path]))

    def _place(self, path: Path, folder: Path) -> Path:
        place = folder / path.relative_to(self._root)
        return place.with_name(f"{place.name.partition('.')[0]}.py") if kind_of(path) == ".py" else place


def _reader(path: Path) -> ModuleType:
    return racket if kind_of(path) in RACKET_SUFFIXES else python


def _decoded(data: bytes, path: Path) -> str:
    """A comment in some other code page keeps no file from running."""
    try:
        return decode(data, path.name)
    except InputError as error:
        if "save it as UTF-8" not in str(error) or b"\0" in data:
            raise
        return tidy(data.decode("utf-8", "replace"))


def _text(path: Path) -> str:
    with suppress(InputError):
        data = read_bytes(path)
        if b"WXME" in data[:400]:
            return data.decode("latin-1")
        return _decoded(data, path) if len(data) <= MAX_FILE_BYTES and kind_of(path) in SUFFIXES else ""
    return ""


def _needed(path: Path, text: str) -> Iterator[Path]:
    if kind_of(path) in RACKET_SUFFIXES:
        names = [name for name in racket.strings(text) if re.fullmatch(r"[^\n\0/][^\n\0]{0,200}\.\w+", name)]
        names += [f"{name[:-3]}.rkt" for name in names if name.endswith(".ss")]
        places = [path.parent / name for name in names]
    else:
        places = list(python.imported(path, text)) if text else []
    return (Path(os.path.normpath(place)) for place in places if os.path.isfile(place))
