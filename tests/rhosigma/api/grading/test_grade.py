"""Whole classes, from their files to their reports."""

import csv
import json
import shlex
import sys
from html import unescape

import pytest

from rhosigma import InputError, grade
from tests.rhosigma.api.grading.classes import as_reported, hand_in, reported

HOSTILE = "=1+1 <img src=x>"
HEADER = ';; This line was inserted by an editor.\n#reader(lib "reader.ss" "plai" "lang")'


def graded(folder, language, handed_in, **options):
    """Each submission must get just the faults that were planted in it."""
    for name, (example, *faults) in handed_in.items():
        hand_in(folder / name, example, *faults)
    before = sorted(folder.rglob("*"))
    found = {one.file.split("/")[-2]: one for one in grade(language, folder, programs=250, jobs=1, **options)}
    assert sorted(folder.rglob("*")) == before
    for name, (_, *faults) in handed_in.items():
        assert (found[name].status, found[name].missing) == ("differs" if faults else "agrees", ())
        assert reported(found[name]) == as_reported(faults)
    return found


def test_a_class_gets_its_reports_and_a_second_run_resumes(cli, tmp_path):
    hand_in(tmp_path / "hw 6" / "right", "boxes.py")
    hand_in(tmp_path / "hw 6" / "two faults", "boxes.py", "add.stale-right-s0", "a write gives nothing")
    hand_in(tmp_path / "hw 6" / "short", "boxes.py", edits=[('["seqn", first', '["", first')])
    (tmp_path / "hw 6" / f"{HOSTILE}.py").write_text(f"raise SystemExit({HOSTILE!r})")
    result = cli("grade bcfae 'hw 6' --out out --programs 30 -j 1 --json")
    found = json.loads(result.stdout)["submissions"]
    assert result.exit_code == 0 and "with your rights" in result.stderr
    assert [(x["status"], x["missing"], [w["mistakes"] for w in x["witnesses"]]) for x in found] == [
        ("did-not-load", [], []),
        ("agrees", [], []),
        ("differs", ["seqn"], []),
        ("differs", [], [["add.stale-right-s0"], []]),
    ]
    assert found[1]["entry"] == "interp(parse(string), {}, {})"

    out = tmp_path / "out"
    pages = {path.parent.name: path.read_text("utf-8") for path in out.rglob("index.html")}
    assert not any("<img" in page for page in pages.values()) and HOSTILE in unescape(pages["out"])
    assert all(
        x in pages["two-faults-boxes-py"] for x in ("{+ ", "rs-changed", "rs-stepper", "add.stale-right-s0")
    )
    rows = list(csv.DictReader((out / "grades.csv").read_text("utf-8-sig").splitlines()))
    assert [int(row["max_score"]) - int(row["score"]) for row in rows] == [13, 0, 1, 2]
    tests = json.loads((out / "students" / "two-faults-boxes-py" / "results.json").read_bytes())["tests"]
    lost = {test["name"]: test["output"] for test in tests if test["score"] < test["max_score"]}
    assert set(lost) == {"add", "setbox"} and "expected: " in lost["add"]

    again = json.loads(cli("grade bcfae 'hw 6' --out out --programs 30 -j 1 --json").stdout)
    assert (again["resumed"], again["submissions"]) == (3, found)
    assert pages == {path.parent.name: path.read_text("utf-8") for path in out.rglob("index.html")}


def test_an_interrupted_run_keeps_what_it_has_and_a_changed_file_is_graded_anew(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in "=ab":
        hand_in(tmp_path / name, "boxes.py", edits=[("one and two", name)])

    def interrupt(done, total):
        if done == 2:
            raise KeyboardInterrupt

    options = {"out": "out", "programs": 0, "jobs": 2}
    with pytest.raises(KeyboardInterrupt):
        grade("bcfae", ["=", "a", "b"], progress=interrupt, **options)
    (tmp_path / "a" / "boxes.py").write_text("def run(text): return 0")
    grades = grade("bcfae", ["=", "a"], **options)
    assert (grades.resumed, [one.status for one in grades]) == (1, ["agrees", "differs"])
    assert '"\'=/boxes.py"' in (tmp_path / "out" / "grades.csv").read_text("utf-8")


@pytest.mark.system
def test_any_other_kind_goes_through_a_command(cli, tmp_path):
    hand_in(tmp_path / "hw", "boxes.py", "dynamic-scope")
    script = (tmp_path / "hw" / "boxes.py").read_text("utf-8").rpartition("print(")[0] + (
        "import json, sys\nfor line in sys.stdin:\n"
        "    try: answer = {'value': str(interp(parse(json.loads(line)['program']), {}, {})[0])}\n"
        "    except Exception: answer = {'error': 'any'}\n"
        "    print(json.dumps(answer), flush=True)"
    )
    line = (
        f"grade bcfae hw --pattern '*.x' --programs 30 -j 1 -- {shlex.quote(sys.executable)} {{submission}}"
    )
    printed = cli(line, {"hw/a.x": script, "hw/b.x": "?"}).stdout
    assert "dynamic-scope" in printed and "hw/b.x: did-not-load" in printed


@pytest.mark.parametrize(
    ("paths", "options", "message"),
    [
        ("absent", {}, "absent: no such file"),
        (".", {}, "no file ends in .rkt"),
        ("notes.txt", {"command": ["cat"]}, "{submission}"),
        ("notes.txt", {"command": ["cat", "{submission}"], "out": "notes.txt"}, "cannot write the reports"),
    ],
)
def test_wrong_use_gets_one_message(tmp_path, monkeypatch, paths, options, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(InputError, match=message):
        grade("bcfae", paths, **options)


@pytest.mark.system
def test_plai_and_racket(tmp_path):
    for name, text in {
        "open": "#lang racket/base\n(define (run s)",
        "quits": "#lang racket/base\n(exit 1)",
    }.items():
        (tmp_path / name).mkdir()
        (tmp_path / name / "a.rkt").write_text(text)
    edits = [("#lang plai", HEADER), ("(numV 6))", "(numV 0))"), ("'newbox", "'cell"), ("'seqn", "'begin")]
    hand_in(tmp_path / "own words", "boxes.rkt", edits=edits)
    three = "boxes.rkt", "setbox.stale-write-s1", "dynamic-scope", "no negative differences"
    found = graded(tmp_path, "bcfae", {"three": three})
    assert (found["open"].problem, found["quits"].problem) == ("error", "exits") and "a.rkt:2" in found[
        "open"
    ].message
    assert found["own words"].status == "agrees" and set(found["own words"].findings.spellings) == {
        "newbox",
        "seqn",
    }
    assert found["three"].entry == "(interp (parse sexp) (mtSub) (mtSto))"


@pytest.mark.system
def test_eopl_in_several_modules_with_its_own_messages(tmp_path):
    found = graded(tmp_path, "eref", {"a": ["refs"], "b": ["refs", "setref.twice-value"]}, strict_errors=True)
    assert (found["a"].file.rpartition("/")[2], found["a"].entry) == ("top.scm", "(run string)")


@pytest.mark.system
def test_a_file_of_tests_that_needs_an_absent_library_gives_way_to_the_interpreter(tmp_path):
    for name, file in {"wrapper": "top.scm", "evaluator": "interp.scm"}.items():
        hand_in(tmp_path / name, "refs")
        text = (tmp_path / name / file).read_text("utf-8")
        (tmp_path / name / file).write_text(
            text.replace("(require ", "(require absent/tests/utils ", 1), "utf-8"
        )
    evaluator, wrapper = grade("eref", tmp_path, programs=0, jobs=1)
    assert (evaluator.status, wrapper.status) == ("did-not-load", "agrees")
    assert "tests were left out" in wrapper.message and "absent/tests/utils" in wrapper.message


@pytest.mark.system
def test_typed_racket_in_another_terms_spelling(tmp_path):
    edits = [("(list 'bind (list xs '= es) ... body)", "(list 'with (list es 'as xs) ... ': body)")]
    hand_in(tmp_path / "a", "arrays.rkt", "at most is less", "an empty array", edits=edits)
    (one,) = grade("aaqz6", tmp_path, programs=300, jobs=1)
    assert (one.entry, list(one.findings.spellings)) == ("(top-interp sexp 10000)", ["bind"])
    assert sorted(witness.program for witness in one.witnesses) == ["{<= 0 0}", "{make-array 0 0}"]
    assert "tests were left out" in one.message
