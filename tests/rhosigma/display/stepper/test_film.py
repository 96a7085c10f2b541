"""What the frames of a run show."""

import pytest

from rhosigma import Env, Loc, Seq, Store, Term, Value, rule, seq, value_of
from rhosigma.display.stepper.film import MOST_STEPS, film, parting
from rhosigma.display.stepper.page import step_through
from rhosigma.display.stepper.picture import MOST_CELLS
from rhosigma.input.loading import language
from rhosigma.judgments.limits import Limits
from rhosigma.properties.search.generate.generation import generate
from rhosigma.semantics.catalogue import IDS
from tests.own_languages.control import control
from tests.own_languages.script import script


def filmed(lang, program, limits=Limits()):
    return film(language(lang), program, limits)


def story(run):
    return [(f["event"], f["rule"], run.text[slice(*f["span"])]) for f in run.frames]


def giving(run, expression):
    return run.frames[[(event, text) for event, _, text in story(run)].index(("gives", expression))]


def store(frame):
    return {index: slot["text"] for index, _, slot in frame["cells"]}


def test_a_rule_begins_and_gives_but_a_tail_premise_does_not_come_back():
    assert story(filmed("eref", "let a = 1 in -(a, 2)")) == [
        ("begins", "let", "let a = 1 in -(a, 2)"),
        ("gives", "const", "1"),
        ("begins", "diff", "-(a, 2)"),
        ("gives", "var", "a"),
        ("gives", "const", "2"),
        ("gives", "diff", "-(a, 2)"),
    ]


def test_the_rest_of_a_list_is_marked_to_its_end():
    marked = [text for _, name, text in story(filmed("eref", "begin 1; 2; 3 end")) if name == "steps"]
    assert marked == ["1; 2; 3", "2; 3", "3"]


def test_a_cell_is_marked_only_at_the_step_that_changes_it():
    run = filmed("eref", "let a = newref(1) in let b = newref(2) in begin setref(a, 3); deref(b) end")
    assert [(f["rule"], f["changed"]) for f in run.frames if f["changed"]] == [
        ("newref", [0]),
        ("newref", [1]),
        ("setref", [0]),
    ]
    assert store(run.frames[-1]) == {0: "3", 1: "2"}


@pytest.mark.parametrize(
    ("lang", "program", "at", "dead"),
    [
        ("eref", "begin newref(1); 7 end", "newref(1)", []),
        ("eref", "begin newref(1); 7 end", "7", [0]),
        ("eref", "setref(newref(1), 7)", "7", []),  # only the waiting `setref` has it
        ("eref", "let f = proc (n) 7 in let r = newref(1) in -((f 0), deref(r))", "7", []),  # the caller's ρ
        ("eref", "let f = proc (n) 7 in let r = newref(1) in (f 0)", "7", [0]),  # a tail call keeps nothing
        ("eref", "let f = let r = newref(1) in proc (n) r in 7", "7", []),
        ("eref", "begin let r = newref(0) in setref(r, r); 7 end", "7", [0]),
        ("iref", "letrec f(n) = 1 in set f = 7", "7", []),  # allocated by the waiting `set`
        ("arrays", "let a = newarray(2, newpair(1, 2)) in 7", "7", []),
        ("arrays", "begin newarray(2, 0); 7 end", "7", [3, 4]),
    ],
)
def test_unreachable_cells(lang, program, at, dead):
    assert giving(filmed(lang, program), at)["dead"] == dead


def test_aliases_point_to_the_same_cells():
    frame = giving(filmed("curly-mut", "{let {[p {record {z 1} {a 2}}]} {let {[q p]} 7}}"), "7")
    for _, slot in frame["env"]["rows"]:
        assert [(label, part["cell"]) for label, part in slot["rows"]] == [("z", 0), ("a", 1)]
    assert [name for name, _ in frame["env"]["rows"]] == ["p", "q"]


def test_a_records_table_is_not_taken_for_the_environment():
    run = filmed("curly-mut", "{let {[p {record {a 1}}]} {set p a 2}}")
    copying = next(frame for frame in run.frames if frame["rule"] == "copy-field")
    assert [name for name, _ in copying["env"]["rows"]] == ["p"]


def test_the_knot_is_a_cycle_and_the_top_level_stays_out_of_it():
    frame = giving(filmed("aaqz6", "{bind [f = 0] {seq {f := {(n) => {f {+ n 1}}}} 7}}"), "7")
    [(index, _, held)], [closure] = frame["cells"], frame["closures"]
    assert (index, held["closure"]) == (0, closure["closure"])
    assert [(name, slot["cell"]) for name, slot in closure["rows"]] == [("f", 0)]
    assert [name for name, _ in frame["env"]["rows"]] == ["f"]


def test_the_top_level_is_shown_where_it_is_assigned():
    frame = giving(filmed("aaqz6", "{seq {+ := 5} 7}"), "7")
    [(name, slot)] = frame["env"]["rows"]
    assert (name, store(frame)) == ("+", {slot["cell"]: "5"})


class Tower(Value):
    floors: Seq[Loc]
    height: int


class Build(Term):
    floor: Term


def test_a_users_value_is_drawn_from_its_fields():
    @rule
    def build(e: Build, ρ: Env, σ0: Store):
        v, σ1 = yield value_of(e.floor, ρ, σ0)
        l, σ2 = σ1.allocate(v)
        return Tower(seq([l, l]), 2), σ2

    towers = language("eref").extend("towers", rules=[build], syntax={Build: "tower(<floor>)"})
    [(_, slot)] = filmed(towers, "tower(5)").frames[-1]["hand"]
    parts = dict(slot["rows"])
    assert (slot["text"], parts["height"]["text"]) == ("tower", "2")
    assert [part["cell"] for _, part in parts["floors"]["rows"]] == [0, 0]


def test_a_failed_run_stops_at_the_rule_that_failed():
    run = filmed("eref", "let r = newref(1) in -(deref(2), 3)")
    assert story(run)[-1] == ("stops", "deref", "deref(2)")
    assert "not-a-reference" in run.ending


def test_a_long_run_is_cut_but_its_outcome_is_that_of_the_whole():
    run = filmed("eref", "letrec f(n) = if zero?(n) then 0 else -((f -(n, 1)), 1) in (f 900)")
    assert run.cut and run.outcome.text == "-900"
    assert len(run.frames) <= 2 * MOST_STEPS and run.frames[-1]["event"] != "stops"


def test_the_users_own_fuel_is_a_limit_and_no_cut():
    run = filmed("eref", "letrec f(n) = (f n) in (f 0)", Limits(steps=20))
    assert (run.cut, run.outcome.status, run.frames[-1]["event"]) == (False, "limit", "stops")


def test_a_big_store_shows_the_cell_that_changed_and_says_what_it_leaves_out():
    frame = filmed("aaqz6", "{aset! {make-array 50000 0} 31234 9}").frames[-1]
    assert len(frame["cells"]) <= MOST_CELLS
    assert (frame["changed"], store(frame)[31234], frame["dead"]) == ([31234], "9", [])
    assert "50,000" in frame["note"] and "unreachable" in frame["note"]


@pytest.mark.system
def test_deep_programs_and_values():
    assert filmed("eref", "-(" * 3000 + "0" + ", 1)" * 3000).outcome.text == "-3000"
    assert filmed("curly", "{record {a " * 400 + "0" + "}}" * 400).outcome.text == "record"


def test_two_runs_part_where_the_stale_store_is_used(stale):
    true, wrong = (filmed(each, "let r = newref(1) in -(setref(r, 5), deref(r))") for each in ("eref", stale))
    at = parting(true, wrong)
    assert story(true)[at] == ("begins", "deref", "deref(r)")
    assert (store(true.frames[at]), store(wrong.frames[at])) == ({0: "5"}, {0: "1"})
    assert parting(filmed("eref", "-(1, 2)"), filmed(stale, "-(1, 2)")) is None


@pytest.mark.sampled
@pytest.mark.parametrize("lang", IDS)
def test_no_arrow_from_the_environment_or_a_value_in_hand_ends_in_grey(lang):
    chosen = language(lang)
    for term in generate(chosen, 12):
        run = film(chosen, chosen.show(term), Limits(steps=600))
        assert (run.frames[-1]["event"] == "gives") == (run.outcome.status == "value")
        for frame in run.frames:
            assert not {slot.get("cell") for _, slot in frame["env"]["rows"] + frame["hand"]} & {
                *frame["dead"]
            }


def test_a_run_that_is_costly_to_draw_is_cut_sooner(monkeypatch):
    program = "".join(f"let a{n} = proc (y) 0 in " for n in range(30)) + "1"
    assert not filmed("iref", program).cut
    monkeypatch.setattr("rhosigma.display.stepper.film.MOST_WORK", 1000)
    run = filmed("iref", program)
    assert (run.cut, run.outcome.text, len(run.frames) < 30) == (True, "1", True)


def test_a_waiting_caller_shows_the_variable_that_a_parameter_aliases():
    frame = giving(filmed("call-by-reference", "let f = proc (p) 7 in let a = 1 in -((f a), 1)"), "7")
    [(waiting, rows)] = frame["held"]
    assert (waiting, dict(rows)["a"]["cell"]) == ("diff", dict(frame["env"]["rows"])["p"]["cell"])


def test_an_exit_is_raised_passes_and_is_caught_and_the_run_goes_on():
    frames = step_through(script, "loop {print 1; leave; skip}; x := 2").films[0].frames
    exits = [(frame["event"], frame["rule"], frame["exit"]) for frame in frames if frame["exit"]]
    assert exits == [("raises", "leave", "left"), ("passes", "then", "left"), ("catches", "loop", "left")]
    last = frames[-1]
    assert (last["variables"], last["assigned"]) == ([("x", {"text": "2"})], ["x"])
    assert (last["output"]["lines"], last["scope"]) == (["1"], "")


def test_a_cleanup_is_shown_before_the_run_stops():
    frames = step_through(control, "protect(deref(1), print(2))").films[0].frames
    assert [(frame["event"], frame["rule"]) for frame in frames[3:]] == [
        ("raises", "deref"),
        ("catches", "finally"),
        ("begins", "print"),
        ("gives", "const"),
        ("gives", "print"),
        ("stops", "finally"),
    ]


def test_small_steps_show_the_term_so_far_and_where_it_is_stuck():
    made = step_through(script, "print 1 + 2; leave", judgment="step")
    frames = made.films[0].frames
    terms = ["print 1 + 2; leave", "print 3; leave", "skip; leave", "leave"]
    assert list(dict.fromkeys(frame["term"] for frame in frames)) == terms
    assert frames[-1]["event"] == "stops" and "is stuck" in made.html()
    assert all("step*" not in frame["waiting"] for frame in frames)
