from rhosigma import Value
from rhosigma.properties.cache.entries import open_cache
from rhosigma.properties.cache.findings import findings_for, unless_known


class Box(Value):
    held: int


def test_only_a_good_answer_is_kept_and_only_among_the_same_classes(project):
    cache = open_cache()
    with findings_for(cache, cache.root.then("a job")).in_use():
        answers = [unless_known(lambda x=x: x, "good", "rule") for x in ("bad", "worse", "good", "bad")]
        assert answers == ["bad", "worse", "good", "good"]
        assert unless_known(lambda: "bad", "good", "rule", "and more") == "bad"
    with findings_for(cache, cache.root.then("another job")).in_use():
        assert unless_known(lambda: "bad", "good", "rule") == "good"
    with findings_for(cache, cache.root.then("a job", [Box])).in_use():
        assert unless_known(lambda: "bad", "good", "rule") == "bad"
    assert unless_known(lambda: "bad", "good", "rule") == "bad"
