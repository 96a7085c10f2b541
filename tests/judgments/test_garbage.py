"""A search makes thousands of runs and terms. Cycles among them would all be left to Python's collector."""

import gc

import pytest

from rhosigma import run
from rhosigma.properties.search.infer.profile import profile_of
from rhosigma.semantics.catalogue import builtin
from tests.own_languages.tally import tally


def left_in_cycles(work):
    work()  # whatever is made only once
    gc.freeze()  # so that only what comes next is looked through
    gc.disable()
    try:
        work()
        return gc.collect()
    finally:
        gc.enable()
        gc.unfreeze()


@pytest.mark.parametrize(
    ("language", "text"),
    [(builtin("eref"), "-(1, -(2, deref(3)))"), (tally.under("scoped"), "both(skip, add x y)")],
)
def test_a_run_that_ends_in_an_error_leaves_no_cycle(language, text):
    program = language.parse(text)
    assert run(language, program).status == "error"
    assert left_in_cycles(lambda: run(language, program)) == 0


def test_building_a_term_leaves_no_cycle():
    grammar = profile_of(builtin("eref")).grammar
    assert left_in_cycles(lambda: [grammar.smallest(form) for form in grammar.forms(grammar.start)]) == 0
