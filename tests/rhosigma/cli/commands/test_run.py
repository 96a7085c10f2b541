import json

import pytest

FACTORIAL = "{bind [f = 0] {seq {f := {(n) => {if {<= n 0} 1 {* n {f {- n 1}}}}}} {f 1} f}}"


@pytest.mark.parametrize(
    ("lang", "program", "shown"),
    [
        ("eref", "-(3, 1)", "2"),
        ("eref", "let r = newref(0) in begin setref(r, r); r end", "reference (reference <cycle>)"),
        ("mutable-pairs", "newpair(1, newpair(2, 3))", "pair (1, pair (2, 3))"),
        ("bcfae", "{newbox 1}", "box (1)"),
        ("curly-mut", "{record {a 1} {b {record}}}", "record {a: 1, b: record {}}"),
        ("records", '(extend (record (a 1)) b "x")', 'record {a: 1, b: "x"}'),
        ("aaqz6", "{make-array 500 0}", f"#<array> [{'0, ' * 20}...]"),
        ("aaqz6", "+", "#<primop>"),
    ],
)
def test_a_value_shows_what_it_holds(cli, lang, program, shown):
    done = cli(f"run -l {lang} -e '{program}'")
    assert (done.exit_code, done.stdout) == (0, f"{shown}\n")


@pytest.mark.parametrize(
    ("arguments", "status", "outcome"),
    [
        ("-l eref -e 'newref(1)'", 0, {"value": "reference"}),
        ("-l eref -e '-(1,\n y)'", 1, {"error": "unbound-identifier", "line": 2, "column": 2}),
        ("-l eref -e ''", 1, {"error": "syntax", "line": 1, "column": 1}),
        ("-l eref --fuel 2 -e '-(3, 1)'", 1, {"limit": "steps"}),
        ("-l eref --fuel 0 -e '-(3, 1)'", 0, {"value": "2"}),
        ("-l aaqz6 --memory 4 -e '{make-array 4 0}'", 0, {"value": "#<array>"}),
        ("-l aaqz6 --memory 3 -e '{make-array 4 0}'", 1, {"error": "out-of-memory", "line": 1, "column": 1}),
        ("-l iref --variant diff.swap-left-right -e '-(x, set x = 0)'", 0, {"value": "-27"}),
    ],
)
def test_json(cli, arguments, status, outcome):
    done = cli(f"run --json {arguments}")
    printed = json.loads(done.stdout)
    assert bool(printed.pop("message", None)) == bool(status)
    assert (done.exit_code, printed) == (status, outcome)


@pytest.mark.parametrize("name", ["a.iref", "A.IREF", "a.Mutable-Pairs", "a.call_by_name", "a.iref.txt"])
def test_the_extension_names_the_language(cli, name):
    assert cli(f"run {name}", {name: "set x = 1"}).stdout == "27\n"


def test_standard_input(cli):
    assert cli("run -l eref -", stdin="-(3, 1)").stdout == "2\n"


def test_an_error_has_its_place_and_a_caret(cli):
    done = cli("run a.bcfae", {"a.bcfae": "\n {+ 1\n{+ 2 3}"})
    assert done.exit_code == 1
    assert done.stderr.splitlines() == [
        "a.bcfae:2:2: error: syntax: the `{` opened at line 2, column 2 is never closed",
        "   {+ 1",
        "   ^",
    ]


@pytest.mark.parametrize(
    ("lang", "program", "rows"),
    [
        (
            "eref",
            "let a = newref(1) in begin newref(2); newref(3) end",
            ["l₀ 1 unreachable once ρ ends", "l₁ 2 unreachable", "l₂ 3"],
        ),
        ("eref", "let a = newref(1) in begin setref(a, 2); y end", ["l₀ 2 unreachable once ρ ends"]),
        (
            "aaqz6",
            FACTORIAL,
            [
                "l₀ #<procedure> (n) {if {<= n 0} 1 {* n {f {- n 1}}}} where {f: l₀}",
                "l₁ 1 unreachable",
                "l₂ 0 unreachable",
            ],
        ),
        ("aaqz6", "{seq {+ := -} {make-array 100 7}}", ["l₋₁₅ #<primop> -", "l₀ … l₉₉ 7"]),
    ],
)
def test_the_store(cli, lang, program, rows):
    table = cli(f"run --store -l {lang} -e '{program}'").stdout.partition("σ: location")[2]
    assert [" ".join(line.split()) for line in table.splitlines()[2:]] == rows


def test_the_store_as_json(cli):
    assert json.loads(cli("run --store --json -l bcfae -e '{with {b {newbox 5}} 0}'").stdout) == {
        "value": "0",
        "env": {"b": "@1"},
        "store": [{"location": 1, "count": 1, "value": "5", "reachable": False, "in_scope": True}],
    }


@pytest.mark.parametrize(
    "line",
    [
        b"nope",
        b"[1]",
        b"{}",
        b'{"program": 3}',
        b"\x81\x8d",
        b"a\0b c d e",
        pytest.param(b"[" * 100_000, id="deep"),
    ],
)
def test_a_batch_goes_on_after_a_bad_line(cli, line):
    done = cli("run --batch -l eref", stdin=b'{"program": "1"}\n%s\n\n{"program": "2"}' % line)
    first, bad, last = map(json.loads, done.stdout.splitlines())
    assert (done.exit_code, first, bad["error"], last) == (0, {"value": "1"}, "bad-input", {"value": "2"})
    assert bad["message"].startswith("line 2: ")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("end", ["\r\n", "\r"])
def test_a_batch_from_windows(cli, encoding, end):
    lines = f'{{"program": "–(3, 1)"}}{end}{{"program": "–4"}}{end}'.encode(encoding)
    assert cli("run --batch -l eref", stdin=lines).stdout == '{"value": "2"}\n{"value": "-4"}\n'


@pytest.mark.parametrize(
    ("line", "hint"),
    [("run -l iref 'let a = 1 in a'", "goes after -e"), ("run iref -e 1", "goes after --lang")],
)
def test_a_misplaced_argument_gets_a_hint(cli, line, hint):
    result = cli(line)
    assert result.exit_code == 2 and hint in result.stderr
