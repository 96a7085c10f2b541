import gc
import pickle
import weakref
from random import Random

import pytest

from rhosigma import Env, run
from rhosigma.judgments.maps import put, without


@pytest.mark.sampled
@pytest.mark.parametrize(
    "key", [str, int, lambda n: -n, lambda n: n << 20, lambda n: n % 200 * (2**61 - 1)], ids=range(5)
)
def test_every_version_agrees_with_a_dict(key):
    """The last keys all have one hash."""
    random, entries, model, versions = Random(0), {}, {}, []
    for step in range(4000):
        chosen = key(random.randrange(3000))
        entries, model[chosen] = put(entries, chosen, step), step
        if step % 397 == 40:
            versions.append((entries, dict(model)))
    for entries, model in versions:
        assert (dict(entries.items()), sorted(entries), len(entries)) == (model, sorted(model), len(model))
        for one in map(key, range(0, 3000, 7)):
            assert (one in entries, entries.get(one, "no")) == (one in model, model.get(one, "no"))
        assert all(entries[one] == value for one, value in model.items())
        with pytest.raises(KeyError):
            entries["absent"]
        assert without(entries, first := next(iter(model))) == {k: v for k, v in model.items() if k != first}
        assert first in entries


def test_a_large_environment_is_pickled_without_its_hashes():
    ρ = Env().bind_all([f"x{n}" for n in range(100)], range(100)).bind_recursive(["f"], ["x"], [None])
    copy = pickle.loads(pickle.dumps(ρ))
    assert type(copy._map) is dict
    assert copy == ρ
    assert copy.lookup("f").env is copy


@pytest.mark.parametrize("names", [0, 100])
def test_the_cycle_of_a_letrec_is_collected(names):
    lets = "".join(f"let x{n} = {n} in " for n in range(names))
    made = weakref.ref(run("eref", f"{lets} letrec f(n) = n in f").result)
    gc.collect()
    assert made() is None
