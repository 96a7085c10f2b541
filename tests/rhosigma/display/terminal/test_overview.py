from dataclasses import replace

import pytest

from rhosigma import Outcome, check
from rhosigma.api.check import Report
from rhosigma.properties.verdicts import Result, Witness


def false_claim(language, n, program=None):
    witness = Witness(program or f"-({n}, x)", Outcome("value", "1"), Outcome("value", "2"), 3)
    statement = f"Claim number {n} says " + "so much " * 12
    detail = "the program gives 1, but in the other language, it gives 2"
    return Result(language, f"false-{n}", None, "refuted", detail, statement, (), witness, known_false=True)


def results_of(language, n):
    rules = [Result(language, claim, rule, "proved") for rule in "abc" for claim in ("threading", "order")]
    others = [
        Result(language, verdict + "-claim", None, verdict, "150 programs")
        for verdict in ("tested", "bounded")
    ]
    return [*rules, *others, false_claim(language, n)]


def report(languages):
    return Report(one for n in range(languages) for one in results_of(f"a-rather-long-name-{n}", n))


@pytest.mark.parametrize("languages", [2, 12, 27, 32])
def test_the_overview_fits_a_screen_and_still_teaches(languages):
    lines = str(report(languages)).splitlines()
    assert len(lines) <= 50
    assert max(map(len, lines)) <= 100
    assert lines[0].split() == ["language", "rules", "proved", "bounded", "tested", "known", "false"]
    assert [line.split() for line in lines[2 : 2 + languages]] == [
        [f"a-rather-long-name-{n}", "3", "6", "1", "1", "1"] for n in range(languages)
    ]
    for words in ("Claim number 0 says", "-(0, x)   gives 1, but in the other language", "check --all"):
        assert words in "\n".join(lines)


def test_findings_come_in_full_between_the_rows_and_the_lessons():
    wrong = replace(
        false_claim("mine", 9, "deref(newref(9))"), known_false=False, rule="a", detail="it is stale"
    )
    text = str(Report([*report(2), wrong, Result("mine", "order", "a", "unknown", "Z3 gave up")]))
    words = [
        "refuted  ",
        "mine  ",
        "false-9 of rule a in mine",
        "it is stale",
        "deref(newref(9))",
        "expected: 1",
    ]
    words += ["Z3 gave up", "Not so in", "2 findings", "rhosigma check LANG"]
    places = [text.index(word) for word in words]
    assert places == sorted(places)


def test_no_finding_gives_way_to_the_screen():
    wrong = [Result("mine", f"claim-{n}", None, "unknown", f"reason {n}.") for n in range(40)]
    text = str(Report([*report(2), *wrong]))
    assert all(result.detail in text for result in wrong)


def test_a_false_claim_that_was_not_refuted_is_a_finding_and_no_lesson():
    text = str(Report([*report(1), replace(false_claim("mine", 7), verdict="tested", witness=None)]))
    assert "should have been refuted" in text
    assert "Not so in mine" not in text


def test_the_claim_that_most_languages_refute_comes_first():
    text = str(Report([*report(3), false_claim("one", 50), false_claim("two", 50)]))
    assert text.index("Not so in one and 1 more: Claim number 50") < text.index("Claim number 0")


def test_two_languages_of_one_name_get_a_row_each():
    assert str(Report(results_of("mine", 0) * 2)).count("\nmine  ") == 2


def test_one_language_keeps_its_table_of_rules():
    lines = str(check("eref", theorems=False)).splitlines()
    assert ["setref", "proved", "proved"] in [line.split() for line in lines]
    assert max(map(len, lines)) <= 100


def test_all_lists_every_claim_on_a_line(cli, monkeypatch):
    results = report(3)
    monkeypatch.setattr("rhosigma.properties.check.check_languages", lambda *_: results)
    lines = cli("check --all").stdout.split("\n\n")[0].splitlines()
    assert len(lines) == len(results)
    for line, result in zip(lines, results, strict=True):
        assert {result.language, result.property, result.rule or result.property, result.verdict} <= set(
            line.split()
        )
        assert ("known to be false" in line) == result.known_false
    assert cli("check --all --json").stdout == cli("check --json").stdout


def test_the_last_line_says_when_a_claim_holds_only_within_a_bound():
    whole = report(2)
    assert "all is as it should be, within the bounds" in str(whole)
    assert "within the bounds" not in str(Report(one for one in whole if one.verdict != "bounded"))
