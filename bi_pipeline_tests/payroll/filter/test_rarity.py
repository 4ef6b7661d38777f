import numpy as np
import pytest

from bi_pipeline.payroll.filter.rarity import Histogram, SurpriseAccumulator, rarest_pairs


def histogram(values, groups=None):
    return Histogram.of(np.array(values, np.float32), np.array(groups or [0] * len(values)))


def test_isolation_grows_with_distance_from_the_crowd():
    *crowd, near, far = histogram([0] * 100 + [0.5, -3]).isolation()
    assert max(crowd) == 0
    assert 0 < near < far


def test_a_value_between_two_crowds_is_isolated_but_not_extreme():
    counted = histogram([0] * 100 + [4] * 100 + [2])
    assert counted.isolation()[-1] > 4
    assert counted.extremity()[-1] == 0


def test_extremity_is_one_over_twice_the_share_as_far_out():
    rarity = histogram(range(10)).extremity()
    assert np.exp(rarity[[0, 1, 8, 9]]) == pytest.approx([5, 2.5, 2.5, 5])


def test_a_value_is_judged_by_its_own_group():
    rarity = histogram([0] * 50 + [3] * 51, [0] * 51 + [1] * 50).isolation()
    assert rarity[50] > 4
    assert rarity[51:].max() == 0


def test_two_common_items_that_seldom_meet_are_the_rarest_pair():
    rarity, pair = rarest_pairs(np.array([0b011] * 200 + [0b101] * 200 + [0b111]), 3)
    assert divmod(pair[-1], 3) == (1, 2)
    assert rarity[-1] > 3
    assert rarity[:-1].max() == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("order", [(0, 1, 2, 3), (3, 2, 1, 0), (1, 3, 0, 2), (2, 1, 0, 3)])
def test_the_reasons_are_the_strongest_two_of_different_topics(order):
    rarities, topics = (6, 5, 4, 2), (0, 0, 1, 2)
    surprise = SurpriseAccumulator(1)
    for index in order:
        surprise.add(np.array([rarities[index]], np.float32), index, topics[index])
    assert surprise.reasons[:, 0].tolist() == [0, 2]
    assert surprise.total[0] == 9
