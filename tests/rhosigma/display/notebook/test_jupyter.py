"""Results draw themselves: in a real kernel, and item by item."""

import html
import re
from itertools import takewhile
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import rhosigma
from rhosigma import Outcome, Variant
from rhosigma.api.cases import CaseResult, CaseResults
from rhosigma.api.grading.results import Grades, Submission
from rhosigma.api.score import Score
from rhosigma.api.suite import Suite
from rhosigma.input.case_files import Case
from rhosigma.languages.eref import eref
from rhosigma.properties.audit.findings import Findings
from rhosigma.properties.coverage.cover import Catcher
from rhosigma.properties.mutants.analysis import Finding
from rhosigma.properties.verdicts import Witness
from tests.rhosigma.api.grading.classes import hand_in

TOUR = Path(__file__).parents[4] / "examples" / "tour.ipynb"
DRAWN = [
    ("run", "pair (1, pair (2, 3))"),
    ("run", "error: not-a-reference at line 1, column 22"),
    ("typeset_derivation", "The program gives 20."),
    ("orders", "writes a location"),
    ("equiv", "a = 41"),
    ("typeset_rules", "the right is taken from the left"),
    ("check", "v2, σ2 = yield value_of(e.right, ρ, σ0)"),
    ("diff", "agree: refuted"),
    ("step_through", "Next change of σ"),
    ("diff", "agree: proved"),
    ("Equation", "= V"),
    ("assert_theorem", "proved"),
    ("mutants", "2 caught"),
    ("suite", "newref.location-before-operand"),
    ("run_cases", "1 passed, 1 failed"),
    ("score", "Wrong, and so not counted: 1 case."),
    ("audit", "dynamic-scope"),
]


def text_of(markup):
    return html.unescape(re.sub(r"(?s)<style>.*?</style>|<[^>]*>", "", markup))


@pytest.mark.system
@pytest.mark.parametrize("until", ["## A theorem", pytest.param(None, marks=pytest.mark.system)])
def test_every_cell_of_the_tour_draws_its_result(until, tmp_path, monkeypatch):
    """The last cells search for every mutant's witness three times, so the quick run stops before them."""
    for name in ("IPYTHONDIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "TMPDIR"):
        monkeypatch.setenv(name, str(tmp_path))
    notebook = nbformat.read(TOUR, as_version=4)
    notebook.cells = list(takewhile(lambda cell: cell.source != until, notebook.cells))
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    cells = [cell for cell in notebook.cells if cell.cell_type == "code"][1:]
    for cell, (function, words) in zip(cells, DRAWN[:10] if until else DRAWN, strict=True):
        assert [output.output_type for output in cell.outputs] == ["execute_result"], cell.outputs
        assert f"rs.{function}(" in cell.source
        assert words in text_of(cell.outputs[0].data["text/html"])


def test_the_tour_leaves_out_no_function_that_has_a_result_to_draw():
    functions = {name for name in rhosigma.__all__ if name.islower()}
    for_rules = {
        *"apply boolean feature integer number primitive procedure reference same seq string value_of values_of".split()
    }
    plain = {"build_notes", "build_playground", "old_record_unused", "programs"}
    tested_apart = {"language", "rule", "defined", "distinct", "waive", "grade"}
    assert functions - for_rules - plain - tested_apart <= {function for function, _ in DRAWN}


def test_grades_draw_a_row_for_each_submission_that_unfolds_to_its_findings(tmp_path):
    hand_in(tmp_path / "stale", "boxes.py", "add.stale-right-s0")
    (tmp_path / "quits.py").write_text("exit(1)")
    grades = rhosigma.grade("bcfae", tmp_path, programs=0, jobs=1)
    markup = grades._repr_html_()
    quits, stale = map(text_of, re.findall(r"(?s)<summary.*?</summary>", markup))
    assert "quits.py: did-not-load. it exits" in quits and "boxes.py: differs. add.stale-right-s0" in stale
    assert grades.submissions[1].witnesses[0].program in text_of(markup)
    assert "Of 2 submissions, 0 agree with bcfae, 1 differs and 1 did not load." in text_of(markup)


def test_the_items_of_orders_draw_themselves():
    found = rhosigma.orders("eref", "let r = newref(1) in -(setref(r, 3), deref(r))")
    ending, (conflict,) = found.outcomes[1], found.conflicts
    for item in (ending, ending.order, ending.order.reorderings[0], conflict, conflict.other):
        assert "deref(r) at 1:38" in text_of(item._repr_html_())


TEXT = '"><script>&'
VALUE, ERROR = Outcome("value", TEXT), Outcome("error", TEXT, TEXT)
MISTAKE, WITNESS = Variant(TEXT, TEXT, ()), Witness(TEXT, VALUE, ERROR, 1)
CASE = Case(TEXT, TEXT, VALUE, eref.extend(TEXT), TEXT)
CATCHER, FINDING = Catcher(TEXT, ERROR, (MISTAKE,), (MISTAKE,)), Finding(MISTAKE, "caught", WITNESS, TEXT)


@pytest.mark.parametrize(
    "thing",
    [
        VALUE,
        ERROR,
        rhosigma.run("eref", TEXT),
        rhosigma.language(CASE.language),
        CASE,
        CaseResult(CASE, ERROR),
        CaseResults([CaseResult(CASE, ERROR), CaseResult(CASE, VALUE)]),
        CATCHER,
        Suite(eref, TEXT, (CATCHER,), (TEXT,)),
        FINDING,
        Score(1, (TEXT,), {TEXT: FINDING}, (TEXT,), (TEXT,), (CaseResult(CASE, ERROR),)),
        Findings(TEXT, 2, (WITNESS,), pairs=((MISTAKE, MISTAKE),) * 2, differences=1),
        Grades(eref, (Submission(TEXT, problem="error", message=TEXT),)),
        rhosigma.Equation(TEXT, TEXT, TEXT, TEXT, given=[rhosigma.defined(TEXT)]),
        rhosigma.Agreement(TEXT, TEXT, eref.rules[:1]),
        rhosigma.defined(TEXT),
        rhosigma.distinct(TEXT, TEXT),
        rhosigma.waive(TEXT),
    ],
    ids=lambda thing: type(thing).__name__,
)
def test_each_thing_draws_itself_and_keeps_text_as_text(thing):
    markup = thing._repr_html_()
    assert "<script" not in markup
    assert TEXT in text_of(markup)
