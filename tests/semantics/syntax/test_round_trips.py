"""Every printer round-trips, and every reader survives arbitrary text."""

import re

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from rhosigma.judgments.errors import LimitReached, ProgramError
from rhosigma.judgments.nodes import field_types, item_type, seq
from rhosigma.judgments.numerals import simplest
from rhosigma.judgments.syntax import Repeat, holes
from rhosigma.judgments.terms import Label, Name, belongs, is_term_type, operands, subterms
from rhosigma.semantics.catalogue import IDS, builtin

QUICK = settings(
    max_examples=30, derandomize=True, database=None, deadline=None, suppress_health_check=HealthCheck
)
NAMES = st.sampled_from(["a", "b", "x-1", "odd?", "letter", "If", "λ", "e5"])
EXACT = st.integers() | st.fractions().map(simplest)


@st.composite
def terms(draw, language, depth=3, category=None):
    templates = language.syntax.templates
    forms = [form for form in templates if belongs(form, category or language.syntax.start)]
    leaves = [form for form in forms if not operands(form)] or [
        forms[0]
    ]  # a statement has an expression at least
    form = draw(st.sampled_from((forms if depth > 0 else leaves)[::-1]))
    names = NAMES.filter(lambda name: re.fullmatch(language.syntax.lexicon.names, name))
    atoms = {Name: names, Label: names, int: st.integers(), str: st.text(max_size=6), bool: st.booleans()}
    numbers = EXACT if language.name == "records" else EXACT | st.floats()
    repeats = [item for item in templates[form][0] if isinstance(item, Repeat)]
    lengths = {
        name: n
        for item in repeats
        for n in [draw(st.integers(item.minimum, 3))]
        for name in holes(item.items)
    }
    parts = {}
    for name, hint in field_types(form).items():
        kind = item_type(hint) or hint
        one = terms(language, depth - 1, kind) if is_term_type(kind) else atoms.get(kind, numbers)
        one = st.lists(names, max_size=2).map(seq) if item_type(kind) else one
        if name in lengths:
            one = st.lists(one, min_size=lengths[name], max_size=lengths[name], unique=one is names).map(seq)
        parts[name] = draw(one)
    return form(**parts)


@pytest.mark.sampled
@pytest.mark.parametrize("id", IDS)
@QUICK
@given(data=st.data())
def test_a_printed_term_reads_back_and_each_part_knows_its_text(id, data):
    language = builtin(id)
    term = data.draw(terms(language))
    text = language.show(term)
    parsed = language.parse(text)
    assert parsed == term
    for part in subterms(parsed):
        assert text[part.span.start : part.span.end] == language.show(part)


def survives(language, text):
    """Reading gives a term that round-trips, a syntax error at a place, or a limit."""
    try:
        term = language.parse(text)
    except ProgramError as error:
        assert error.kind == "syntax"
        assert error.message.isprintable()
        assert 0 <= error.span.start <= error.span.end <= len(error.span.text)
    except LimitReached as reached:
        assert reached.limit in ("size", "depth")
    else:
        assert language.parse(language.show(term)) == term


@pytest.mark.system
@pytest.mark.parametrize("id", IDS)
@QUICK
@given(data=st.data())
def test_a_reader_survives_arbitrary_text_and_damaged_programs(id, data):
    language = builtin(id)
    survives(language, data.draw(st.text()))
    tokens = re.findall(r"\w+|.", language.show(data.draw(terms(language, 2))))
    junk = st.sampled_from([*tokens, *'()[]{}"“”\\;%#|./−\u200b\r\0', "#;", "#|", "|#", "#lang", "1e9", ""])
    for index, token in data.draw(st.dictionaries(st.integers(0, len(tokens) - 1), junk, max_size=3)).items():
        tokens[index] = token
    survives(language, "".join(tokens))


FOUND_BY_FUZZING = [
    '"a%[\udc92\udca3\udc8a0\\x4\\10\0tzu\0\rude00"',  # bytes that were no UTF-8 printed as escapes that do not read
    "11e99999",  # an exact decimal that printed with more digits than can be read
]


@pytest.mark.parametrize("text", FOUND_BY_FUZZING, ids=ascii)
def test_a_reader_survives_what_fuzzing_found(text):
    for id in IDS:
        survives(builtin(id), text)
