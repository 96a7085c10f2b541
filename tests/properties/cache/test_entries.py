import os
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from rhosigma import check
from rhosigma.judgments.tracing.paths import Place
from rhosigma.properties.cache import entries
from rhosigma.properties.cache.entries import Entry, is_settled, open_cache
from rhosigma.properties.verdicts import Result

PROVED = Result("mine", "order", "add", "proved", "see mine.py:4 and my_mine.py:4", place="mine.py:3")


def at(*lines):
    return [Place("mine.py", line) for line in lines]


def checked(**options):
    """The report, and how many jobs it took; None if it was all in one entry."""
    totals = [None]
    report = check("mine.py", **{"cache": True, "jobs": 1} | options, progress=lambda _, n: totals.append(n))
    return report, totals[-1]


def test_only_what_an_edit_may_change_is_checked_again(project):
    project("mine.py", "return back.of(twice(root(sum_))), σ2", "return sum_, σ2")
    project("helpers.py", "a + b + extra", "a + b")
    cold, jobs = checked()
    assert (cold.ok, jobs) == (True, 2)
    warm, jobs = checked()
    assert (warm.to_json(), str(warm), jobs) == (cold.to_json(), str(cold), None)

    project("mine.py", "@rule(", "# It adds.\n\n@rule(")
    moved, jobs = checked()
    assert jobs is None
    assert moved.to_json() == checked(cache=False)[0].to_json() != cold.to_json()

    project("mine.py", '== "value"', '!= "value"')
    refuted, jobs = checked()
    assert ([one.property for one in refuted if not one.ok], jobs) == (["ends"], 1)
    assert checked()[0].to_json() == refuted.to_json()
    assert checked(theorems=False)[0].ok


@pytest.mark.sampled
@pytest.mark.parametrize(
    "edit", [("helpers.py", "a + b + extra", "a // b"), ("parent.py", "return e.n,", "return 1 // e.n,")]
)
def test_a_proof_does_not_outlive_an_edit_to_another_file(project, edit):
    def crashes():
        return next(one.verdict for one in checked(theorems=False)[0] if one.property == "rules-do-not-crash")

    assert crashes() == "proved"
    project(*edit)
    assert crashes() == "refuted"


def test_lines_follow_the_code(tmp_path):
    Entry(tmp_path / "key", at(3, 4, 4)).put([PROVED])
    (moved,) = Entry(tmp_path / "key", at(4, 9, 9)).get()
    assert (moved.place, moved.detail) == ("mine.py:4", "see mine.py:9 and my_mine.py:4")
    assert Entry(tmp_path / "key", at(3, 4, 5)).get() is None  # the line has been split


DAMAGE = {
    "emptied": lambda data: b"",
    "cut short": lambda data: data[:-9],
    "a verdict changed": lambda data: data.replace(b'"proved"', b'"tested"'),
    "noise": lambda data: bytes(range(256)),
}


@pytest.mark.parametrize("damage", DAMAGE.values(), ids=DAMAGE)
def test_a_damaged_entry_is_ignored_and_replaced(tmp_path, damage):
    entry = Entry(tmp_path / "key", [])
    entry.put([PROVED])
    entry.path.write_bytes(damage(entry.path.read_bytes()))
    assert entry.get() is None
    entry.put([PROVED])
    assert entry.get() == (PROVED,)


def test_an_entry_of_another_key_or_user_is_ignored(tmp_path, monkeypatch):
    entry = Entry(tmp_path / "key", [])
    entry.put([PROVED])
    (tmp_path / "other").write_bytes(entry.path.read_bytes())
    assert Entry(tmp_path / "other", []).get() is None
    if sys.platform != "win32":
        monkeypatch.setattr(os, "geteuid", lambda: entry.path.stat().st_uid + 1)
        assert entry.get() is None


def test_a_place_that_cannot_be_written_is_ignored(tmp_path):
    (tmp_path / "folder").mkdir()
    for path in (tmp_path / "gone" / "key", tmp_path / "folder"):
        Entry(path, []).put([PROVED])
        assert Entry(path, []).get() is None


def test_a_reader_sees_a_whole_entry_while_others_write_it(tmp_path):
    entry, texts = Entry(tmp_path / "key", []), [letter * 50_000 for letter in "abcd"]

    def rewritten(text):
        entry.put(text)
        return entry.get()

    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(rewritten, texts * 20)) <= set(texts)


def test_what_has_gone_unused_for_longest_is_thrown_out(project, monkeypatch):
    cache = open_cache()
    kept = [cache.entry(cache.root, n) for n in range(4)]
    for age, entry in enumerate(kept):
        entry.put("x")
        os.utime(entry.path, (age, age))
    kept[0].get()
    monkeypatch.setattr(entries, "MOST_ENTRIES", 2)
    cache.trim()
    assert [entry.path.exists() for entry in kept] == [True, False, False, True]
    monkeypatch.setattr(entries, "MOST_BYTES", kept[0].path.stat().st_size)
    cache.trim()
    assert [entry.path.exists() for entry in kept] == [True, False, False, False]


def test_what_z3_gave_up_on_is_tried_again():
    assert is_settled([PROVED])
    assert not is_settled([PROVED, Result("mine", "order", "add", "unknown")])
    assert not is_settled([Result("mine", "law", None, "tested", "not proved: Z3 gave up at its limit")])


def test_the_variable_turns_it_off_and_so_does_a_browser(project, monkeypatch):
    assert open_cache()
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "emscripten")
        assert open_cache() is None
    monkeypatch.setenv("RHOSIGMA_NO_CACHE", "1")
    assert open_cache() is None
