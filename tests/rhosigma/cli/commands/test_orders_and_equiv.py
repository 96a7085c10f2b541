import json

import pytest
from click.testing import CliRunner

from rhosigma import equiv, orders
from rhosigma.cli import main


def invoke(*arguments):
    return CliRunner().invoke(main, arguments)


def test_orders_as_json():
    result = invoke("orders", "--lang", "iref", "--json", "-e", "-(x, set x = 1)")
    data = json.loads(result.stdout)
    assert (result.exit_code, data["complete"]) == (0, True)
    assert [entry["outcome"] for entry in data["outcomes"]] == [{"value": "-17"}, {"value": "-26"}]
    assert "`set x = 1` at 1:6, then `x` at 1:3" in data["outcomes"][1]["order"]


def test_orders_shows_people_what_structures_hold():
    shown = invoke("orders", "--lang", "mutable-pairs", "-e", "newpair(set x = 1, x)").stdout
    assert "pair (27, 1)" in shown and "pair (27, 10)" in shown
    assert "`set x = 1` at 1:9 writes a location that `x` at 1:20 reads" in shown


def test_interleavings_as_json():
    data = json.loads(
        invoke("orders", "-l", "iref", "--json", "--interleave", "-e", "-(set x = 1, -(x, x))").stdout
    )
    assert list(data) == ["complete", "outcomes", "conflicts", "cuts"]
    assert [entry["outcome"]["value"] for entry in data["outcomes"]] == ["27", "18", "36"]
    schedule = data["outcomes"][1]["schedule"]
    assert (schedule["switches"], [one["text"] for one in schedule["operands"]]) == (
        1,
        ["set x = 1", "-(x, x)"],
    )
    at = {"line": 1, "column": 16, "text": "x"}
    assert schedule["steps"][0] == {"operand": 1, "at": at, "action": "read", "value": "10", "name": "x"}


def test_a_schedule_is_a_table_in_which_text_stays_text():
    program = '{bind [a = 0] {seq {a := "<b>"} a}}'
    shown = invoke("orders", "-l", "aaqz6", "--interleave", "--sequential", "+", "-e", program).stdout
    assert shown.startswith("2 outcomes over all interleavings, with `+` kept in order")
    assert '  {a := "<b>"} at 1:20' in shown.replace("`", "") and "  reads 0 from `a` at 1:33\n" in shown
    markup = orders("aaqz6", program, interleave=True)._repr_html_()
    assert "<th>a at 1:33</th>" in markup and "<b>" not in markup


def test_orders_names_the_limit_that_cut_it():
    result = invoke("orders", "--lang", "eref", "--fuel", "99", "-e", "letrec f(n) = (f n) in (f 0)")
    assert result.exit_code == 0 and "incomplete" in result.stdout and "steps limit" in result.stdout


@pytest.mark.parametrize(
    ("arguments", "verdict", "status"),
    [
        (["-e", "-(x, x)", "-e", "0"], "proved", 0),
        (["-e", "x", "-e", "10"], "refuted", 1),
        (["-e", "x", "-e", "10", "--predefined"], "proved", 0),
        (["-e", "letrec f(n) = if zero?(n) then 0 else (f -(n, 1)) in (f y)", "-e", "0", "--bound", "3"], "bounded", 0),
        (["-e", "proc (a) a", "-e", "proc (b) b"], "proved", 0),
        (["-e", "proc (a) a", "-e", "proc (b) b", "--results-only"], "unknown", 1),
    ],
)  # fmt: skip
def test_equiv_verdicts(arguments, verdict, status):
    arguments = ["equiv", "--lang", "eref", "--fuel", "999", *arguments]
    result = invoke(*arguments, "--json")
    assert (json.loads(result.stdout)["verdict"], result.exit_code) == (verdict, status)
    assert invoke(*arguments).stdout.startswith(f"{verdict}: ")


def test_equiv_on_two_files(tmp_path):
    (tmp_path / "a.iref").write_text("if zero?(-(n, 77)) then 0 else n")
    (tmp_path / "b.iref").write_text("n")
    data = json.loads(invoke("equiv", str(tmp_path / "a.iref"), str(tmp_path / "b.iref"), "--json").stdout)
    assert (data["inputs"], data["left"], data["right"]) == ({"n": "77"}, {"value": "0"}, {"value": "77"})


def test_bad_input():
    assert invoke("orders", "--lang", "eref", "--sequential", "seq", "-e", "1").exit_code == 2
    assert invoke("equiv", "--lang", "eref", "-e", "1").exit_code == 2
    for result in (
        invoke("equiv", "-l", "eref", "-e", "1", "-e", "-(1"),
        invoke("orders", "-l", "eref", "-e", "-(1"),
    ):
        assert result.exit_code == 1 and "syntax" in result.stderr


def test_from_python_by_id_and_variant():
    program = "letrec f(n) = 1 in begin set f = proc (n) 2; (f y) end"
    assert equiv("iref", program, "1").verdict == "proved"
    assert equiv("iref", program, "2", variant="letrec-once").verdict == "proved"
    assert len(orders("mutable-pairs", "newpair(x, set x = 1)", variant="adjacent-cells").outcomes) == 2
