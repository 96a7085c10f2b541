"""Audits of interpreters that are rhosigma's own rules, with faults planted."""

import re
from functools import cache

import pytest

from rhosigma.api.audit import classics, usual_spellings
from rhosigma.judgments.judgment import apply, value_of
from rhosigma.judgments.outcome import Outcome, run
from rhosigma.judgments.terms import replaced, subterms
from rhosigma.properties.audit.battery import Battery
from rhosigma.properties.audit.dialects.respelling import Hints
from rhosigma.properties.audit.examination import Examination
from rhosigma.properties.audit.observations import Fault
from rhosigma.semantics.catalogue import builtin
from tests.properties.audit.planting import NEVER_NEGATIVE, Planted, no_shadowing, parsed, results, wrapped

GIVES_THE_BOX = "setbox", results(lambda xs, v: None if v is None else xs[0])


@cache
def battery(name, strict):
    made = Battery(builtin(name), classics(builtin(name)), strict)
    made.prepare(1)
    return made


@cache
def imp_battery():
    return Battery(builtin("imp"), ())


def audited(name, *planted, strict=False, reads=str, hints=None, any_result=False, programs=100, **options):
    """A planted fault is a known mistake's id, or a rule's name with a change. It `reads` each text as another."""
    known = {variant.name: variant for variant in battery(name, True).mistakes}
    interpreter = Planted(
        builtin(name),
        [known[x] for x in planted if x in known],
        [x for x in planted if x not in known],
        **options,
    )
    ask = interpreter.ask
    interpreter.ask = lambda programs: ask(map(reads, programs))
    examination = Examination(
        battery(name, strict), interpreter, hints or Hints(usual_spellings()), any_result
    )
    return examination.greet() or examination.conduct(programs)


def names(findings):
    return sorted(" or ".join(mistake.name for mistake in witness.mistakes) for witness in findings.witnesses)


def renaming(**words):
    """It reads each new word as ours, and ours as nonsense."""
    table = {new.replace("_", "-"): old for old, new in words.items()} | dict.fromkeys(
        [*words, "qzqz"], "unheard"
    )
    return lambda text: re.sub(r"[a-z][\w!-]*", lambda word: table.get(word[0], word[0]), text)


@pytest.mark.sampled
@pytest.mark.parametrize("name", ["bcfae", "eref"])
def test_a_right_interpreter_passes(name):
    findings = audited(name, strict=True)
    assert findings.ok and findings.programs > 100
    assert findings.witnesses == findings.diagnosis == () and not findings.spellings


@pytest.mark.sampled
@pytest.mark.parametrize(
    ("name", "planted"),
    [
        ("bcfae", "add.stale-right-s0 sub.swap-left-right"),
        ("bcfae", "dynamic-scope newbox.twice-operand openbox.stale-read-s0"),
        ("bcfae", "newbox.stale-result-s1"),
        ("eref", "write-to-stale-store"),
        ("eref", "setref.stale-write-s1"),
        ("eref", "if-runs-both-branches"),
    ],
)
def test_each_known_mistake_is_named_on_a_witness_that_replays(name, planted):
    findings, language = audited(name, *planted.split()), builtin(name)
    assert names(findings) == planted.split() and not findings.missing
    assert [len(findings.diagnosis), len(findings.pairs), len(findings.partial)] == {
        1: [1, 0, 0],
        2: [0, 1, 0],
        3: [0, 0, 3],
    }[len(planted.split())]
    for witness in findings.witnesses:
        assert witness.size <= 25
        assert run(language, witness.program) == witness.expected != witness.actual
        assert run(language.with_variant(witness.mistakes[0]), witness.program) == witness.actual


@pytest.mark.system
def test_mistakes_that_no_program_tells_apart_are_named_together():
    assert names(audited("bcfae", "var.env-initial")) == [
        "var.env-initial or apply-procedure.env-body-unextended"
    ]


@pytest.mark.sampled
@pytest.mark.parametrize(
    ("planted", "expected"),
    [
        ([("add", wrapped(64)), ("sub", NEVER_NEGATIVE)], {"{+ ": "", "{- ": ""}),
        ([("with", no_shadowing)], {"{with ": ""}),
        ([GIVES_THE_BOX, "add.twice-left"], {"{setbox ": "", "{with ": "add.twice-left"}),
    ],
)
def test_a_fault_in_no_catalogue_gets_one_witness_and_no_name(planted, expected):
    findings = audited("bcfae", *planted, programs=250)
    assert len(findings.witnesses) == len(expected)
    for start, name in expected.items():
        (witness,) = (one for one in findings.witnesses if one.program.startswith(start))
        assert " ".join(mistake.name for mistake in witness.mistakes) == name


def test_a_fault_that_looks_like_a_known_mistake_only_on_its_witness_is_not_named():
    """Dynamic scope, but for one name only."""
    wrong = builtin("bcfae").with_variant(builtin("bcfae").variants[0])
    true_or_wrong = Planted(wrong), Planted(builtin("bcfae"))

    class Half(Planted):
        def ask(self, programs):
            return [true_or_wrong["{with {a " not in text].ask([text])[0] for text in programs]

    examination = Examination(battery("bcfae", False), Half(wrong))
    findings = examination.greet() or examination.conduct(250)
    assert set(names(findings)) == {""}


@pytest.mark.system
def test_a_write_to_the_wrong_place_is_not_named_a_lost_write():
    def swapped(text):
        return text.replace("setright", "setleft")

    findings = audited("mutable-pairs", reads=swapped, any_result=True, programs=0)
    assert names(findings) == [""] and "setright" in findings.witnesses[0].program


@pytest.mark.sampled
@pytest.mark.parametrize(
    ("planted", "witness"),
    [
        (("sub", results(lambda _, n: n and -n)), "{- 1 0}"),
        (("seqn", results(lambda xs, v: None if v is None else xs[0])), "{seqn 0 1}"),
    ],
    ids=["sub", "seqn"],
)
def test_a_fault_that_shows_with_every_kind_of_value_is_shown_once(planted, witness):
    assert [(one.program, one.rule) for one in audited("bcfae", planted).witnesses] == [(witness, planted[0])]


def test_a_callers_variables_behind_a_closures_own_are_found_and_are_not_dynamic_scope():
    def leaking(_):
        def call(e, ρ, σ):
            f, σ = yield value_of(e.operator, ρ, σ)
            v, σ = yield value_of(e.operand, ρ, σ)
            return apply(replaced(f, env=ρ.merge(f.env)) if hasattr(f, "env") else f, v, σ)

        return call

    (witness,) = audited("bcfae", ("call", leaking)).witnesses
    assert witness.expected.ending == "error: unbound-identifier" and not witness.mistakes


def test_no_name_is_given_if_only_a_program_that_cannot_be_asked_tells_it_from_a_rival():
    """With the result of `setbox` dropped, every write is the first step of a `seqn`."""
    assert names(audited("bcfae", GIVES_THE_BOX, "seqn.stale-second-s0")) == ["", ""]


def refusing(name, is_unread):
    """It parses no program that has such a term anywhere."""
    return lambda text: "{" if any(map(is_unread, subterms(parsed(builtin(name).syntax, text)))) else text


@pytest.mark.system
def test_a_begin_of_just_two_steps_is_a_dialect_and_a_list_that_is_not_read_is_one_defect():
    def is_unread(term):
        return len(getattr(term, "steps", "ab")) != 2 or len(getattr(term, "labels", "a")) == 0

    findings = audited("curly-mut", reads=refusing("curly-mut", is_unread), programs=300)
    assert findings.spellings == {"begin": "takes exactly two operands"}
    assert [one.program for one in findings.witnesses] == ["{record}"]


def test_a_form_that_hangs_is_reported_once_and_the_rest_goes_on():
    class Hanging(Planted):
        def ask(self, programs):
            return [
                Fault("limit", "time") if "seqn" in text else Planted.ask(self, [text])[0]
                for text in programs
            ]

    wrong = Hanging(builtin("bcfae"), builtin("bcfae").variants[:1])
    examination = Examination(battery("bcfae", False), wrong)
    findings = examination.greet() or examination.conduct(50)
    assert findings.complete and findings.faults == 1 and names(findings) == ["", "dynamic-scope"]


def test_what_a_write_gives_may_be_left_to_the_course():
    findings = audited("bcfae", GIVES_THE_BOX, any_result=True)
    assert findings.ok and findings.spellings == {"setbox": "gives a result of its own"}


def test_a_missing_form_is_reported_once_and_hides_no_mistake():
    findings = audited("bcfae", "add.stale-right-s0", reads=renaming(**{"with": "gone", "seqn": "lost"}))
    assert set(findings.missing) == {"with", "seqn"} and names(findings) == ["add.stale-right-s0"]
    assert not re.search("with|seqn", findings.witnesses[0].program)


def test_forms_that_need_a_missing_one_are_missing_only_if_they_are_not_read():
    findings = audited("bcfae", reads=renaming(newbox="gone", openbox="lost"))
    assert (list(findings.missing), findings.untried) == (["newbox", "openbox"], ("setbox",))
    assert not findings.witnesses and not findings.ok


def test_a_courses_own_spelling_is_no_defect():
    reads = renaming(newbox="box", openbox="peek", seqn="begin")
    findings = audited(
        "bcfae", "sub.stale-right-s0", reads=reads, hints=Hints(usual_spellings(), ["box", "peek"])
    )
    assert findings.spellings["openbox"] == "is written {peek <operand>}" and len(findings.spellings) == 3
    (witness,) = findings.witnesses
    assert reads(witness.written) == witness.program != witness.written and names(findings) == [
        "sub.stale-right-s0"
    ]


@pytest.mark.system
@pytest.mark.parametrize(("lacking", "missing"), [("", []), ("not ", ["not"])])
def test_forms_are_probed_where_a_program_is_a_statement(lacking, missing):
    language = builtin("imp")
    interpreter = Planted(language)
    ask = interpreter.ask
    interpreter.ask = lambda programs: ask("?" if lacking and lacking in text else text for text in programs)
    examination = Examination(imp_battery(), interpreter)
    findings = examination.greet() or examination.conduct(20)
    assert (list(findings.missing), findings.untried, findings.witnesses) == (missing, (), ())


def test_the_kind_of_an_error_counts_only_when_strict():
    assert audited("bcfae", "add.early-check-left").ok
    assert names(audited("bcfae", "add.early-check-left", strict=True)) == ["add.early-check-left"]


def test_a_limit_is_never_agreement():
    findings = audited("bcfae", change=lambda got: got if got.text == "1" else Outcome("limit", "steps"))
    assert not findings.ok and findings.undecided and not findings.differences
