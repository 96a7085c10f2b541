"""The source that is read is the code that runs."""

import pytest

from rhosigma import integer, rule, value_of
from rhosigma.judgments.tracing import operations
from rhosigma.judgments.tracing.paths import Sourceless
from rhosigma.judgments.tracing.tracer import trace
from rhosigma.languages.eref import IsZero, eref
from rhosigma.properties.claims.rule_proofs import prove_threading
from rhosigma.properties.claims.rule_results import RuleCheck

SOURCE = """
@rule
def mine(e: IsZero, ρ, σ0):
    v, σ1 = yield value_of(e.operand, ρ, σ0)
    return integer(v) == 0, σ1
"""
LIMITS = {"highest": 1}
SCOPE = {"rule": rule, "IsZero": IsZero, "integer": integer, "value_of": value_of}


def made(source, file):
    scope = dict(SCOPE)
    exec(compile(source, str(file), "exec"), scope)
    return scope["mine"]


def results(made):
    return {path.end.value.args[1] for path in trace(made).paths}


def test_a_file_that_has_changed_since_it_ran_is_not_read(tmp_path):
    file = tmp_path / "rules.py"
    file.write_text(SOURCE, encoding="utf-8")
    assert trace(made(SOURCE, file)).complete
    with pytest.raises(Sourceless):
        trace(made(SOURCE.replace("0, σ1", "0, σ0"), file))


def test_a_file_that_has_changed_and_run_again_is_read_again(tmp_path):
    file = tmp_path / "rules.py"
    for source in (SOURCE, SOURCE.replace("== 0, σ1", "== 100, σ0")):
        file.write_text(source, encoding="utf-8")
        (path,) = trace(made(source, file)).paths
    assert path.end.store.op == "store"


@pytest.mark.system
@pytest.mark.parametrize(("store", "verdict"), [("σ1", "tested"), ("σ0", "refuted")])
def test_a_rule_with_no_source_runs_and_is_tested(store, verdict):
    mine = eref.with_rules(made(SOURCE.replace("0, σ1", f"0, {store}"), "<string>"))
    found = {(one.property, one.rule): one.verdict for one in RuleCheck(mine).results()}
    assert (found["threading", "mine"], found["order", "mine"], found["threading", "diff"]) == (
        verdict,
        "tested",
        "proved",
    )


def giving(function):
    @rule
    def mine(e: IsZero, ρ, σ):
        return function(), σ

    return mine


def test_each_lambda_on_a_line_is_its_own():
    functions = [lambda: 1, lambda: 2, (lambda: lambda: 3)(), lambda f=lambda: 4: f()]
    assert [results(giving(function)) for function in functions] == [{1}, {2}, {3}, {4}]


def test_a_table_a_cell_or_a_default_that_changes_is_read_again(monkeypatch):
    more = 0

    def helper(n=10):
        return LIMITS["highest"] + n + more

    mine, seen = giving(helper), []
    seen += results(mine)
    monkeypatch.setitem(LIMITS, "highest", 2)
    seen += results(mine)
    helper.__defaults__ = (20,)
    seen += results(mine)
    more = 100
    seen += results(mine)
    assert seen == [11, 12, 22, 122]


def test_a_wrong_interpreter_proves_nothing(monkeypatch):
    @rule
    def mine(e: IsZero, ρ, σ0):
        v, σ1 = yield value_of(e.operand, ρ, σ0)
        return 5 > integer(v), σ1  # noqa: SIM300

    monkeypatch.setitem(operations._MIRRORED, ">", ">=")
    proof = prove_threading(eref.with_rules(mine), mine)
    assert proof.status == "unknown" and "not what its function does" in proof.reason
