"""The stepper's HTML, short of running it."""

import re

from rhosigma.display.stepper.page import step_through


def test_a_fragment_is_no_document_and_neither_fetches_anything():
    made = step_through("eref", "1")
    assert made.html().startswith("<!DOCTYPE html>")
    assert "<html" not in made.html(fragment=True)
    assert made._repr_html_() == made.html(fragment=True)
    assert re.findall(r'(?:src|href)="([^"]*)"|url\(|@import', made.html()) == ["data:,"]


def test_program_text_is_never_markup():
    html = step_through("aaqz6", '{error "</script><!--<img src=x>"}').html()
    assert "<img" not in html and "<!--" not in html
    assert html.count("</script>") == 2


def test_the_outcome_is_the_variants(stale):
    made = step_through("eref", "let r = newref(1) in -(setref(r, 5), deref(r))", variant=stale)
    assert made.outcome.text == "22"


def test_it_says_when_a_variant_changes_nothing_and_when_a_run_is_cut(stale):
    assert "does not part" in step_through("eref", "-(1, 2)", variant=stale).html()
    assert (
        "only its first"
        in step_through("eref", "letrec f(n) = if zero?(n) then 0 else (f -(n, 1)) in (f 400)").html()
    )


def test_finding_the_frame_of_an_expression():
    made = step_through("eref", "let a = 1 in -(a,\n 2)")
    assert [made.frame_of(text) for text in ("-(a, 2)", "let a = 1 in -(a, 2)", "3")] == [5, 0, None]
