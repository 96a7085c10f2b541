import pytest

from rhosigma import InputError, orders

RACE = "{a := 1} a"


@pytest.mark.parametrize("interleave", [False, True])
@pytest.mark.parametrize(
    ("language", "program", "kept", "values"),
    [
        ("aaqz6", f"{{bind [a = 0] {{seq {RACE}}}}}", "seq", "1"),
        ("aaqz6", f"{{bind [a = 0] {{seq {RACE}}}}}", "call", "1"),
        ("aaqz6", f"{{bind [a = 0] {{seq {RACE}}}}}", "+", "1 0"),
        ("aaqz6", f"{{bind [a = 0] {{+ {{seq {RACE}}} a}}}}", "seq", "2 1"),
        ("aaqz6", f"{{bind [a = 0] {{+ {{seq {RACE}}} a}}}}", "seq, +", "2"),
        ("aaqz6", f"{{bind [a = 0] [then = seq] {{then {RACE}}}}}", "seq", "1 0"),
        ("aaqz6", f"{{bind [a = 0] [then = seq] {{then {RACE}}}}}", "then", "1"),
        ("aaqz6", "{bind [a = 0] {bind [p = {a := 1}] [q = a] q}}", "bind", "1"),
        ("aaqz6", "{bind [a = 0] {bind [p = {a := 1}] [q = a] q}}", "call", "1"),
        ("iref", "-(set x = 1, x)", "-", "26"),
        ("iref", "-(set x = 1, x)", ["diff"], "26"),
        ("iref", "-(-(set x = 1, x), (proc (y) y x))", "call", "25 16 7"),
        ("iref+multi", "let f = proc (p, q) q in -((f set x = 1 x), 0)", "f", "1"),
    ],
)
def test_what_is_kept_in_order(language, program, kept, values, interleave):
    found = orders(language, program, sequential=kept, interleave=interleave)
    assert found.complete and {ending.outcome.text for ending in found.outcomes} == set(values.split())


@pytest.mark.parametrize(
    ("name", "said"), [("dif", "did you mean 'diff'"), ("x", "calls no function of that name")]
)
def test_a_name_that_is_no_operator_is_refused(name, said):
    with pytest.raises(InputError, match=said):
        orders("iref", "-(x, 1)", sequential=name)
