import pytest

from rhosigma.judgments.errors import LimitReached
from rhosigma.judgments.limits import Limits
from rhosigma.properties.theorems.old_record import old_record_unused
from rhosigma.semantics.catalogue import builtin


@pytest.mark.parametrize(
    ("body", "unused"),
    [
        ("{get r x}", True),
        ("{get {set r x 2} x}", True),
        ("{get {set r x {get r x}} x}", True),
        ("{begin {set r x 2} r}", True),
        ("{begin {set r x 2} {get {record {x 1}} x}}", True),
        ("{begin {set r x 2} {get r x}}", False),
        ("{begin {set r x 2} {set! r x 3}}", False),
        ("{let {[alias r]} {begin {set r x 2} {get alias x}}}", False),
        ("{let {[f {lambda {y} {get r x}}]} {begin {set r x 2} {f 0}}}", False),
        ("{set r x {set r x 2}}", False),  # the outer set reads r after the inner one
        ("{begin {set r x 2} {get r x} {0 0}}", False),
    ],
)
def test_the_condition(body, unused):
    assert old_record_unused(builtin("curly-mut"), f"{{let {{[r {{record {{x 1}}}}]}} {body}}}") is unused


def test_a_run_that_does_not_end_has_no_answer():
    with pytest.raises(LimitReached):
        old_record_unused(builtin("curly-mut"), "{{lambda {f} {f f}} {lambda {f} {f f}}}", Limits(steps=100))
