"""The persistent vector behaves as a list that is copied before every change."""

import random

import pytest

from rhosigma.judgments.vector import EMPTY_VECTOR, vector_of


@pytest.mark.parametrize("size", [0, 1, 31, 32, 33, 64, 65, 1024, 1056, 1057, 32_800, 32_801, 40_000])
def test_every_item_is_where_it_was_put(size):
    vector = EMPTY_VECTOR.extend(range(size)).append(size)
    assert len(vector) == size + 1
    assert list(vector) == [vector[index] for index in range(size + 1)] == list(range(size + 1))


@pytest.mark.parametrize("seed", range(8))
def test_no_change_to_any_version_touches_another(seed):
    rng = random.Random(seed)
    versions = [(EMPTY_VECTOR, [])]
    for item in range(250):
        vector, model = rng.choice(versions[-5:] if rng.random() < 0.8 else versions)
        index = rng.randrange(len(model) or 1)
        change = rng.choice(["set", "cut", "append", "extend"] if model else ["append", "extend"])
        if change == "set":
            versions.append((vector.set(index, item), [*model[:index], item, *model[index + 1 :]]))
        elif change == "cut":
            index = rng.choice([index, index // 32 * 32, len(model)])
            versions.append((vector[:index], model[:index]))
        elif change == "append":
            versions.append((vector.append(item), [*model, item]))
        else:
            more = [rng.random() for _ in range(rng.choice([0, 1, 31, 32, 33, 1000]))]
            versions.append((vector.extend(more), model + more))
    for vector, model in versions:
        assert list(vector) == model
        assert [vector[index] for index in range(0, len(vector), 7)] == model[::7]


@pytest.mark.parametrize("count", [0, 1, 32, 33, 64, 1056, 1057, 32_800, 32_801])
def test_a_vector_made_at_once_goes_on_like_any_other(count):
    items = list(range(count))
    vector = vector_of(items).extend(range(40)).set(count // 2, -1)
    items += range(40)
    items[count // 2] = -1
    assert list(vector) == items
