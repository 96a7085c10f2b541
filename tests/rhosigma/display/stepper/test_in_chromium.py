"""The stepper and the course, driven in a real browser."""

import pytest

from rhosigma.display.stepper.page import step_through
from rhosigma.input.loading import language
from rhosigma.properties.search.generate.generation import generate
from rhosigma.semantics.catalogue import IDS
from tests.own_languages.script import script

pytestmark = pytest.mark.system

RIGHT, LEFT, HOME, END = "\ue014", "\ue012", "\ue011", "\ue010"
RACE = "let r = newref(1) in -(setref(r, 5), deref(r))"
THROUGH_EVERY_STEP = """
let steps = 0;
for (const next of document.querySelectorAll('[data-go="next"]')) {
  next.parentNode.querySelector('[data-go="first"]').click();
  for (; next.getAttribute('aria-disabled') === 'false'; steps++) next.click();
}
return steps;"""


@pytest.fixture
def show(browser, tmp_path):
    def opened(*pieces):
        (tmp_path / "page.html").write_text("".join(pieces), encoding="utf-8-sig")
        browser.get((tmp_path / "page.html").as_uri())
        return browser

    return opened


def find(page, selector):
    return page.find_elements("css selector", selector)


def texts(page, selector):
    return [" ".join(element.text.split()) for element in find(page, selector)]


def test_buttons_and_keys_go_forward_and_back(show):
    page = show(step_through("eref", RACE).html())
    assert texts(page, ".st-source mark") == [RACE]
    find(page, '[data-go="next"]')[0].click()
    assert texts(page, ".st-source mark") == ["newref(1)"]
    assert texts(page, ".st-rule .rs-name") == ["NEWREF"]
    find(page, '[data-go="back"]')[0].click()
    assert texts(page, ".st-count") == ["Step 1 of 13"]
    for keys, count in [(RIGHT * 3 + LEFT, 3), (END + RIGHT, 13), (HOME + LEFT, 1), ("ss", 9)]:
        find(page, "body")[0].send_keys(keys)
        assert texts(page, ".st-count") == [f"Step {count} of 13"]
    assert texts(page, ".st-cell.st-changed .st-value") == ["5"]


def test_the_picture_has_arrows_for_a_cycle_and_grey_for_garbage(show):
    page = show(
        step_through("aaqz6", "{seq {aref {array 1} 0} {bind [f = 0] {seq {f := {() => {f}}} f}}}").html()
    )
    find(page, "body")[0].send_keys("sss")
    assert texts(page, ".st-cell.st-dead .st-value") == ["1"]
    assert len(find(page, ".st-arrow")) == 3  # from ρ to the cell, on to the closure, and back


def test_two_runs_stand_side_by_side_from_where_they_part(show, stale):
    page = show(step_through("eref", RACE, variant=stale).html())
    left, right = find(page, ".st-run")
    assert left.location["y"] == right.location["y"]
    assert texts(page, ".st-cell .st-value") == ["5", "1"]
    find(page, "body")[0].send_keys(LEFT)
    assert len(find(page, ".st-run")) == 1
    find(page, "body")[0].send_keys(END)
    assert texts(page, ".st-done") == ["The program gives 18.", "The program gives 22."]


def test_fragments_on_one_page_move_apart(show):
    page = show(*(step_through("eref", program).html(fragment=True) for program in (RACE, "-(1, 2)")))
    find(page, ".rs-stepper")[1].send_keys(RIGHT)
    assert texts(page, ".st-count") == ["Step 1 of 13", "Step 2 of 4"]


def test_hostile_text_stays_text_and_is_marked_in_the_right_place(show):
    page = show(step_through("aaqz6", '{seq "😀</script><img src=x>" {error "<b>"}}').html())
    find(page, "body")[0].send_keys(END)
    assert texts(page, "mark.st-stops") == ['{error "<b>"}']
    assert '"<b>"' in texts(page, ".st-failed")[0]
    assert not find(page, "img")


def test_a_program_that_cannot_be_read_is_shown_with_its_error(show):
    page = show(step_through("eref", "let a = in a").html())
    assert "syntax" in texts(page, ".st-failed")[0]


def test_every_step_of_a_program_in_every_language(show):
    made = [
        step_through(chosen, chosen.show(term), fuel=150)
        for chosen in map(language, IDS)
        for term in generate(chosen, 1)
    ]
    page = show(*(each.html(fragment=True) for each in made))
    assert page.execute_script(THROUGH_EVERY_STEP) == sum(len(each.films[0].frames) - 1 for each in made)


@pytest.mark.xdist_group("course")
def test_the_course_works_from_disk_on_a_phone(browser, course):
    phone = {"width": 375, "height": 700, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    for chapter in sorted(course.glob("[1-8]*.html")):
        browser.get(chapter.as_uri())
        assert browser.execute_script(THROUGH_EVERY_STEP) > 0
        assert browser.execute_script("return document.documentElement.scrollWidth") <= phone["width"]
        exercise = find(browser, ".exercise")[0]
        assert not any(texts(exercise, ".feedback"))
        find(exercise, "label")[0].click()
        assert texts(exercise, ".feedback")[0].startswith(("Yes.", "No."))


def test_variables_output_and_exits_are_drawn(show):
    page = show(step_through(script, "x := 1; loop {print x; leave}").html())
    find(page, '[data-go="last"]')[0].click()
    find(page, '[data-go="back"]')[0].click()
    assert texts(page, ".st-caption") == ["loop catches left."]
    assert (texts(page, ".st-variable"), texts(page, ".st-line"), texts(page, ".st-env")) == (
        ["x 1"],
        ["1"],
        [],
    )
