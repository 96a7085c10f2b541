"""A built playground in a real browser. These share one page, so with `--dist loadgroup` they share one worker."""

import json
import re
import shutil
from pathlib import Path

import pytest

from rhosigma import build_notes, build_playground, check, diff, equiv, orders, run
from rhosigma.display.terminal.outcomes import show_outcome
from rhosigma.playground.catalogue import Catalogue
from tests.chromium import served
from tests.rhosigma.playground.visitor import CONTROL, ENTER, ESCAPE, RELEASE, RIGHT, TAB, Visitor

pytestmark = [pytest.mark.system, pytest.mark.xdist_group("playground")]

EXAMPLES = Path(__file__).parents[3] / "examples"
RACE = "let r = newref(1) in -(setref(r, 5), deref(r))"
FOR_EVER = "letrec f(n) = (f n) in (f 0)"
VIEWS = ["state", "stepper", "derivation", "orders", "equiv", "rule", "grammar"]
NOTES = """---
lang: eref
---
```rhosigma run
store: yes
---
let a = newref(2) in deref(a)
```
```rhosigma stepper
lang: stale_diff.py
---
let r = newref(1) in -(setref(r, 5), deref(r))
```
"""
FEATURE = """from rhosigma import *
from arithmetic_of_mine import twice

class Double(Term):
    operand: Term

@rule
def double(e: Double, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    return twice(integer(v)), σ1

@feature
def doubling(base):
    return base.extend("doubling", syntax={Double: "double(<operand>)"}, rules=[double])
"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """A playground and some notes, both below the server's root."""
    root, course = tmp_path_factory.mktemp("root"), tmp_path_factory.mktemp("course")
    shutil.copy(EXAMPLES / "stale_diff.py", course)
    (course / "week.md").write_text(NOTES)
    (course / "doubling.py").write_text(FEATURE, encoding="utf-8")
    (course / "arithmetic_of_mine.py").write_bytes(b"def twice(n):\r\n    return n + n\r\n")
    own = course / "stale_diff.py", course / "doubling.py", EXAMPLES / "typed_eref.py"
    build_playground("eref", *own, out=root / "a b" / "play")
    build_notes(course / "week.md", out=root / "notes", playground=True, jobs=1)
    with served(root) as (address, asked):
        yield root, address, asked


@pytest.fixture
def page(chromium, site):
    """Anything that the page writes to the console fails the test. So would a request to another host."""
    visitor = Visitor(chromium, f"{site[1]}/a%20b/play/index.html")
    visitor.screen(1280, 900)
    yield visitor
    visitor.screen(1280, 900)
    assert chromium.get_log("browser") == []


def told(outcome):
    return outcome.text if outcome.status == "value" else f"{outcome.ending}: {outcome.message}"


def test_a_link_runs_at_once_and_every_view_but_the_provers_fits_in_ten_megabytes(page, site):
    root, _, asked = site
    assert page.open(lang="eref", program=RACE) == "18"
    assert page.texts("#view tr")[-1] == "l₀ 5"
    page.click("#tab-stepper")
    page.click('[data-go="last"]')
    assert "The program gives 18." in page.text(".st-caption")
    page.click("#tab-derivation")
    assert page.texts("#view .rs-rule")[:2] == ["LET", "NEWREF"]
    page.click("#tab-orders")
    assert page.texts("#view td:first-child") == [one.outcome.text for one in orders("eref", RACE).outcomes]
    page.click("#interleave")
    assert "Every interleaving was explored" in page.text("#view")
    page.click("#tab-grammar")
    assert "| setref(E, E)" in page.text("#view")
    page.click("#tab-rule")
    assert "def diff(e: Diff, ρ: Env, σ0: Store):" in page.text("#python") and page.texts(
        "#view .rs-name"
    ) == ["DIFF"]
    assert not any("prover" in path for path in asked)
    files = [path for path in (root / "a b").rglob("*") if path.is_file() and "prover" not in path.name]
    assert sum(path.stat().st_size for path in files) <= 10_000_000


def test_outcomes_equal_the_command_lines(page):
    examples = Catalogue([]).to_json()["examples"]
    cases = [(one["lang"], one["program"], None) for one in {x["lang"]: x for x in examples}.values()]
    cases += [
        ("eref", "deref(1)", None),
        ("eref", "let x = (1", None),
        ("eref", RACE, "diff.stale-right-s0"),
        ("eref", "let x = 1 in let f = proc (y) x in let x = 2 in (f 0)", "dynamic-scope"),
        ("iref+print", "begin print(1); print(2); y end", None),
        ("aaqz6", "{/ 1 3}", None),
        ("aaqz6", "{make-array 100000000000 0}", None),
        ("curly", "{* 123456789012345678901234567890 -98765432109876543210}", None),
    ]
    for lang, program, variant in cases:
        expected = run(lang, program, variant=variant)
        shown = page.open(lang=lang, program=program, variant=variant or "")
        assert (shown, page.text("#output")) == (told(expected), " ".join(expected.output)), (lang, program)


def test_an_error_is_marked_in_place_and_text_stays_text(page):
    page.open(lang="aaqz6", program="1")
    assert page.write("#program", '{seq "😀😀" nope}').startswith("error: unbound-identifier")
    assert page.texts("#program .cm-lintRange-error") == ["nope"]
    text = '"</script><img src=x onerror=alert(1)><b id=got>"'
    for view in VIEWS[:4]:
        assert page.open(lang="records", program=text, view=view) == run("records", text).text
        assert not page.all("img, #got, .cm-lintRange-error")
    assert "<b id=got>" in page.open(lang="<b id=got>", program="1") and not page.all("#got")


def test_choices_go_into_the_address_and_back_undoes_them(page):
    page.open(lang="eref", program="print(-(3, 1))")
    page.pick("lang", "iref")
    page.click("#more summary")
    assert not page.one('#features [value="seqn"]').is_enabled()
    page.click('#features [value="print"]')
    assert page.text("#output") == "2"
    page.pick("variant", "…")
    page.pick("variant", "diff.swap-left-right")
    link = "#lang=iref%2Bprint&variant=diff.swap-left-right&program=print%28-%283%2C%201%29%29"
    assert page.browser.current_url.endswith(link)
    examples = [one["name"] for one in Catalogue([]).to_json()["examples"]]
    assert page.pick("example", str(examples.index("knot"))) == "55"
    page.browser.back()
    page.settled()
    assert page.browser.current_url.endswith(link) and page.text("#program .cm-content") == "print(-(3, 1))"


def test_an_instructors_languages_are_built_in(page):
    assert page.open(lang="stale-diff", program=RACE) == page.open(lang="stale_diff.py", program=RACE) == "22"
    typed = run(EXAMPLES / "typed_eref.py", "newref(1)", judgment="type-of")
    assert page.open(lang="typed_eref.py", program="newref(1)", judgment="type-of") == typed.text
    assert page.open(lang="stale-diff+doubling", program=f"double({RACE})") == "44"


def test_python_in_a_link_waits_for_the_reader_even_if_they_type_in_it(page):
    python = "@rule\ndef diff(e: Diff, ρ, σ):\n    return 777, σ\n"
    assert page.open(lang="eref", program=RACE, view="rule", rule="diff", python=python) == "18"
    assert "return 777" in page.text("#python") and page.one("#asking").is_displayed()
    page.one("#python .cm-content").send_keys(CONTROL, "\ue010", RELEASE, "#", CONTROL, ENTER, RELEASE)
    assert page.settled() == "18" and not page.text("#verdicts") and not page.text("#view")
    page.click("#reset")
    page.one("#python .cm-content").send_keys(CONTROL, "z", RELEASE)
    assert page.settled() == "18"
    page.browser.back()
    assert page.settled() == "18" and page.click("#allow") == "777"
    assert "has no language" in page.open(
        lang="/lib/python3.14/site-packages/rhosigma/__main__.py", program="1"
    )


def test_an_edited_rule_gets_the_command_lines_verdicts_and_its_witness_steps(page):
    page.open(lang="eref", program=RACE, view="rule")
    true = "\n".join(one.get_attribute("textContent") for one in page.all("#python .cm-line"))
    assert "bug in rule diff" in page.write("#python", true.replace("e.right", "e.rihgt"))
    assert "e.rihgt" in " ".join(page.texts("#python .cm-lintRange-error"))
    assert "SyntaxError" in page.write("#python", true.replace("e.right,", "e.right;"))
    assert "e.right;" in " ".join(page.texts("#python .cm-lintRange-error"))
    assert page.write("#python", true.replace("e.right, ρ, σ1", "e.right, ρ, σ0")) == "22"
    assert page.texts("#view .rs-changed") == ["σ1", "σ0"]
    page.click("#check")
    stale = EXAMPLES / "stale_diff.py"
    results = check(stale, theorems=False, jobs=1)
    page.click("#verdicts > .rs-sheet summary")
    rows = [
        [cell.text for cell in row.find_elements("css selector", "td")]
        for row in page.all("#verdicts tbody tr")
    ]
    heads = [
        re.fullmatch(r"(\S+)(?: of rule (\S+))?: (\w+)", x)
        for x in page.texts(".pg-claim .rs-sheet > div:first-child")
    ]
    shown = [tuple(row[1:4]) for row in rows] + [head.groups("") for head in heads if head]
    assert sorted(shown) == sorted((one.property, one.rule or "", one.verdict) for one in results)
    witnesses = [*(one.witness for one in results if one.witness), diff("eref", stale, jobs=1).witness]
    assert page.texts(".rs-witness pre") == [one.program for one in witnesses]
    assert "yield value_of(e.right, ρ, σ0)" in " ".join(page.texts("#python .cm-lintRange-error"))
    page.click(".rs-witness pre")
    assert page.texts(".st-parted .st-name") == ["eref", "eref-edited"]
    page.press("\ue010")
    endings = [f"The program gives {one.text}." for one in (witnesses[0].expected, witnesses[0].actual)]
    assert page.texts(".st-done") == endings


@pytest.mark.parametrize(
    ("lang", "left", "right"),
    [
        ("eref", "deref(newref(n))", "n"),
        ("eref", "if zero?(-(n, 7)) then 1 else 0", "0"),
        ("curly-mut", "{lambda {r} {set r x 1}}", "{lambda {r} {set! r x 1}}"),
    ],
)
def test_equiv_gives_the_command_lines_verdict(page, lang, left, right):
    found = equiv(lang, left, right)
    page.open(lang=lang, program=left, other=right, view="equiv")
    assert page.texts("#view :is(.rs-good, .rs-bad)") == [found.verdict]
    assert page.texts("#view dd") == [show_outcome(one) for one in (found.left, found.right) if one]


def test_deep_programs_run_and_a_runaway_meets_its_limit(page):
    chain = "letrec f(n) = if zero?(n) then proc (x) x else let g = (f -(n, 1)) in proc (x) (g x) in ((f 10000) 7)"
    assert page.open(lang="eref", program=chain) == "7"
    assert page.open(lang="eref", program="-(" * 3000 + "1" + ", 1)" * 3000) == "-2999"
    assert page.open(lang="eref", program=FOR_EVER, fuel="30000") == told(run("eref", FOR_EVER, fuel=30000))
    assert page.open(lang="eref", program="letrec f(n) = -((f n), 1) in (f 0)").startswith("limit: ")
    assert page.open(lang="eref", program=RACE) == "18"


def test_stop_ends_a_loop_in_a_rule_and_the_page_lives_on(page):
    python = "@rule\ndef diff(e: Diff, ρ, σ):\n    while True: pass\n"
    page.open(lang="eref", program=RACE, view="rule", rule="diff", python=python)
    page.one("#allow").click()
    page.until("document.querySelector('#status').textContent === 'Working…'")
    assert page.click("#stop") == "Stopped."
    assert page.click("#reset") == "18"


def test_it_works_by_keyboard(page):
    page.open(lang="eref", program="1")
    page.one("#program .cm-content").send_keys(CONTROL, "a", RELEASE, RACE, CONTROL, ENTER, RELEASE)
    assert page.settled() == "18"
    reached = []
    while len(reached) < 5 and "tab-state" not in reached:
        page.press(TAB)
        reached.append(page.browser.switch_to.active_element.get_attribute("id"))
    assert reached == ["run", "stop", "tab-state"]
    page.press(RIGHT)
    page.press(ENTER)
    page.settled()
    for key in (TAB, TAB, RIGHT):
        page.press(key)
    assert page.text(".st-count").startswith("Step 2 of")
    page.go(lang="eref", program=FOR_EVER, fuel="0")
    page.until("document.querySelector('#status').textContent === 'Working…'")
    page.press(ESCAPE)
    assert page.settled() == "Stopped."


def test_every_view_fits_a_phone_and_follows_the_scheme(page):
    page.screen(360, 740, "dark")
    for view in VIEWS:
        page.open(lang="eref", program=RACE, variant="dynamic-scope", view=view)
        spare = "return document.documentElement.clientWidth - document.documentElement.scrollWidth"
        assert page.browser.execute_script(spare) == 0, view
    page.click("#tab-stepper")
    parts = page.all("body, #program .cm-editor, .rs-stepper")
    assert {one.value_of_css_property("background-color") for one in parts} == {"rgba(21, 24, 30, 1)"}
    page.screen(360, 740, "light")
    assert {one.value_of_css_property("background-color") for one in parts} == {"rgba(255, 255, 255, 1)"}


def test_notes_run_in_place_and_load_python_only_then(page, site):
    root, address, asked = site
    html = (root / "notes" / "week.html").read_text(encoding="utf-8")
    assert "⇒ <code>2</code>" in html and "Edit and run" not in html
    assert json.loads(re.findall("data-runnable='(.*?)'", html)[1])[0]["lang"] == "stale-diff"
    page.browser.get(f"{address}/notes/week.html")
    first, second = page.all(".pg-invitation button")
    assert not any(path.startswith("notes/playground/python") for path in asked)
    first.click()
    page.until("document.querySelector('output')")
    assert page.settled() == "2"
    assert page.write(".pg-live", "let a = newref(2) in setref(a, 9)") == "23"
    assert page.texts(".pg-live tr")[-1] == "l₀ 9"
    second.click()
    page.until("document.querySelectorAll('output').length === 2")
    page.settled()
    assert page.texts("output") == ["23", "22"] and page.text(".pg-live .st-count") == "Step 1 of 13"
    page.all(".pg-live button")[3].click()
    assert page.text(".block pre") == "let a = newref(2) in deref(a)"
