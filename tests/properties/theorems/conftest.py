from functools import partial

import pytest

from rhosigma.properties.search import witnesses
from rhosigma.properties.search.generate import trials
from rhosigma.properties.theorems import testing, whole_programs


@pytest.fixture
def shorten_search(monkeypatch):
    """Call it where there is no witness to find, so that the search gives up soon."""

    def few_programs(language, holds, _, **options):
        return trials.try_property(language, holds, 6, **options)

    def shorten():
        monkeypatch.setattr(
            whole_programs, "find_witness", partial(witnesses.find_witness, budget_scale=0.03)
        )
        monkeypatch.setattr(testing, "try_property", few_programs)

    return shorten
