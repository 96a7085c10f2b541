"""A build harms no file that it did not make."""

import hashlib
import json
from pathlib import Path

import pytest

from rhosigma.display.publishing import publish
from rhosigma.input.errors import InputError

MANIFEST = ".rhosigma-notes.json"


def held(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.name != MANIFEST}


def test_it_replaces_and_removes_its_own_files_and_leaves_others(tmp_path):
    (tmp_path / "mine").write_bytes(b"mine")
    publish({"a": b"1", "b": b"1", "c": b"1", "d": b"1"}, tmp_path)
    (tmp_path / "c").write_bytes(b"edited")
    (tmp_path / "d").unlink()
    publish({"a": b"2", "d": b"1"}, tmp_path)
    assert held(tmp_path) == {"mine": b"mine", "a": b"2", "c": b"edited", "d": b"1"}


@pytest.mark.parametrize(
    ("name", "cause"), [("b", "has been changed"), ("c", "no build of the notes made it")]
)
def test_a_file_in_the_way_stops_the_build_before_anything_is_written(tmp_path, name, cause):
    publish({"a": b"1", "b": b"1"}, tmp_path)
    (tmp_path / name).write_bytes(b"mine")
    before = held(tmp_path)
    with pytest.raises(InputError, match=cause):
        publish({"a": b"2", "b": b"2", "c": b"2"}, tmp_path)
    assert held(tmp_path) == before


def test_a_file_that_happens_to_be_right_does_not_become_the_builds(tmp_path):
    (tmp_path / "a").write_bytes(b"1")
    publish({"a": b"1"}, tmp_path)
    publish({}, tmp_path)
    assert held(tmp_path) == {"a": b"1"}


def test_it_writes_through_no_link(tmp_path):
    site, target = tmp_path / "site", tmp_path / "target"
    publish({"a": b"1"}, site)
    (site / "a").rename(target)
    (site / "a").symlink_to(target)
    (site / "b").symlink_to(tmp_path / "nowhere")
    for name in "ab":
        with pytest.raises(InputError, match="will not be overwritten"):
            publish({name: b"2"}, site)
    assert target.read_bytes() == b"1" and not (tmp_path / "nowhere").exists()


OUTSIDE = json.dumps({"rhosigma-notes": 1, "sha256": {"../outside": [hashlib.sha256(b"1").hexdigest()]}})


@pytest.mark.parametrize("manifest", ["", "[]", '{"sha256": {"a": 1}}', OUTSIDE])
def test_a_manifest_that_no_build_wrote_is_refused(tmp_path, manifest):
    (tmp_path / "outside").write_bytes(b"1")
    (tmp_path / "site").mkdir()
    (tmp_path / "site" / MANIFEST).write_text(manifest)
    with pytest.raises(InputError, match="not the list of files"):
        publish({"a": b"1"}, tmp_path / "site")
    assert (tmp_path / "outside").exists() and (tmp_path / "site" / MANIFEST).read_text() == manifest


def test_the_folder_may_not_be_a_file(tmp_path):
    (tmp_path / "site").write_bytes(b"mine")
    with pytest.raises(InputError, match="not a folder"):
        publish({"a": b"1"}, tmp_path / "site")


def failing(monkeypatch, method, after):
    original, calls = getattr(Path, method), iter(range(after))

    def maybe(*arguments):
        if next(calls, None) is None:
            raise OSError("the disk is full")
        return original(*arguments)

    monkeypatch.setattr(Path, method, maybe)


def test_a_full_disk_leaves_the_old_site_whole(tmp_path, monkeypatch):
    publish({"a": b"1", "b": b"1"}, tmp_path)
    failing(monkeypatch, "write_bytes", after=2)
    with pytest.raises(OSError, match="full"):
        publish({"a": b"2", "b": b"2"}, tmp_path)
    assert held(tmp_path) == {"a": b"1", "b": b"1"}


def test_a_build_that_stopped_half_way_can_be_run_again(tmp_path, monkeypatch):
    publish({"a": b"1", "b": b"1"}, tmp_path)
    failing(monkeypatch, "replace", after=2)
    with pytest.raises(OSError, match="full"):
        publish({"a": b"2", "b": b"2"}, tmp_path)
    monkeypatch.undo()
    publish({"a": b"3", "b": b"3"}, tmp_path)
    assert held(tmp_path) == {"a": b"3", "b": b"3"}


def test_a_site_may_have_folders_and_never_writes_through_a_link(tmp_path):
    site, elsewhere = tmp_path / "site", tmp_path / "elsewhere"
    publish({"a/b/c": b"1", "d": b"1"}, site)
    assert (site / "a" / "b" / "c").read_bytes() == b"1"
    publish({"d": b"1"}, site)
    assert held(site) == {"d": b"1"}
    elsewhere.mkdir()
    (site / "a").symlink_to(elsewhere)
    for name in ("a/c", "d/c"):
        with pytest.raises(InputError, match="will not be overwritten"):
            publish({name: b"1"}, site)
    assert not held(elsewhere)


def test_one_kind_of_site_does_not_replace_another(tmp_path):
    publish({"index.html": b"1"}, tmp_path)
    with pytest.raises(InputError, match="no build of the playground made it"):
        publish({"index.html": b"2"}, tmp_path, "playground")
