"""What a playground offers before its Python has started: languages, features and examples."""

import os
from base64 import b64encode
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from rhosigma.input.errors import InputError
from rhosigma.input.language_files import defined_in_file
from rhosigma.input.loading import language, parts_of, split_file_spec
from rhosigma.input.texts import FilePath, read_source
from rhosigma.judgments.features import Feature
from rhosigma.judgments.language import Language
from rhosigma.playground.own_files import absolute, with_neighbours
from rhosigma.semantics.catalogue import FEATURES, IDS, builtin, builtin_feature

_PACKAGE = Path(__file__).parents[1]
_FIRST_EXAMPLE = "account"


class Catalogue:
    """The built-in languages, and those of the files that `specs` name. A file that has several gives them all."""

    def __init__(self, specs: Iterable[FilePath]) -> None:
        self._specs = [os.fspath(spec) for spec in specs]
        files = [file for spec in self._specs for file in map(split_file_spec, parts_of(spec)) if file]
        chosen = [(path, *one) for path, name in dict.fromkeys(files) for one in _defined(path, name)]
        self._files = with_neighbours(path for path, _ in files)
        self._own: dict[str, tuple[Language | Feature, Path, str]] = {}
        for path, variable, one in chosen:
            if not self._id_of(one):
                self._own[self._free_id(one.name, path, variable)] = one, absolute(path), variable
        self._opening = [ids for ids in map(self.ids, self._specs) if not self._is_feature(ids)]
        for ids in self._opening:
            language(self._spec(ids))  # to find features that do not fit

    @property
    def published(self) -> list[Path]:
        return list(self._files)

    def ids(self, spec: str) -> str:
        """What an address calls the language of a `LANG`."""
        return "+".join(self._id(part, is_first=not index) for index, part in enumerate(parts_of(spec)))

    def to_json(self, examples: Iterable[FilePath] = ()) -> dict[str, Any]:
        own = {name: {"id": name, "summary": one.summary} for name, (one, *_) in self._own.items()}
        theirs = [self._example(Path(path), own=True) for path in examples]
        ours = [self._example(path, own=False) for path in _builtin_examples()]
        specs = {name: f"{self._files[path]}:{variable}" for name, (_, path, variable) in self._own.items()}
        by_file = {path.name: specs[name] for name, (_, path, _) in reversed(self._own.items())}
        return {
            "languages": [
                *(entry for name, entry in own.items() if not self._is_feature(name)),
                *({"id": name, "summary": builtin(name).summary} for name in IDS),
            ],
            "features": [
                *({"id": name, "summary": builtin_feature(name).summary} for name in FEATURES),
                *(entry | {"own": True} for name, entry in own.items() if self._is_feature(name)),
            ],
            "examples": theirs + ours,
            "opening": self._first_state(theirs, ours),
            "specs": by_file | specs,
            "files": {name: b64encode(path.read_bytes()).decode() for path, name in self._files.items()},
        }

    def _first_state(self, theirs: list[dict[str, Any]], ours: list[dict[str, Any]]) -> dict[str, str]:
        usual = next(one for one in ours if one["name"] == _FIRST_EXAMPLE)
        lang = self._opening[0] if self._opening else (*theirs, usual)[0]["lang"]
        programs = (one["program"] for one in (*theirs, usual, *ours) if one["lang"] == lang)
        program = next(programs, "")
        return {"lang": lang, "program": program} | ({} if program else {"view": "grammar"})

    def _example(self, path: Path, own: bool) -> dict[str, Any]:
        program = read_source(path)
        stem, _, ids = (path.name.removesuffix(".txt") if len(path.suffixes) > 1 else path.name).rpartition(
            "."
        )
        ids = ids if ids.partition("+")[0] in self._own else ids.lower()
        known = (*self._own, *IDS)
        if ids.partition("+")[0] not in known:
            raise InputError(
                f"{path}: an example's extension must be its language: one of {', '.join(known)}"
            )
        if own:
            language(self._spec(ids))
        return {"name": stem, "lang": ids, "program": program, "own": own}

    def _spec(self, ids: str) -> str:
        parts = ((part, self._own.get(part)) for part in ids.split("+"))
        return "+".join(f"{own[1]}:{own[2]}" if own else part for part, own in parts)

    def _is_feature(self, name: str) -> bool:
        return name in self._own and isinstance(self._own[name][0], Feature)

    def _id(self, part: str, is_first: bool) -> str:
        """A file that has both a language and a feature stands for the language only in the first place."""
        if not (file := split_file_spec(part)):
            return part.strip().lower().replace("_", "-")
        found = [one for _, one in _defined(*file)]
        return self._id_of(next((one for one in found if isinstance(one, Language) == is_first), found[0]))

    def _id_of(self, wanted: Language | Feature) -> str:
        return next((name for name, (one, *_) in self._own.items() if one is wanted), "")

    def _free_id(self, name: str, path: str, variable: str) -> str:
        """Its own name; or, if that is taken or has a mark that an id cannot, one from its file's."""
        stem, taken = Path(path).stem, (*IDS, *FEATURES, *self._own)
        for candidate in (name, stem, f"{stem}-{variable}"):
            if (
                candidate not in taken
                and candidate == candidate.strip()
                and not set(candidate) & set("+/\\:")
            ):
                return candidate
        raise InputError(
            f"{path}: the playground has a language or a feature {name} already: rename this one"
        )


def _defined(path: str, name: str | None) -> list[tuple[str, Language | Feature]]:
    """The languages of a file and then its features, or the one that is named, each with what the file calls it."""
    languages, features = defined_in_file(path)
    if found := [(key, x) for key, x in (languages | features).items() if name in (None, key, x.name)]:
        return found
    chosen = language(f"{path}:{name}" if name else path)  # most likely this says what is wrong
    return [(name or chosen.name, chosen)]


def _builtin_examples() -> Iterator[Path]:
    """A wheel has `examples/` inside the package, and a checkout beside it."""
    folder = next(one for one in (_PACKAGE / "examples", _PACKAGE.parent / "examples") if one.is_dir())
    programs = sorted(folder.glob("*/*"))
    for name in IDS:
        yield from (path for path in programs if path.suffix[1:].partition("+")[0] == name)
