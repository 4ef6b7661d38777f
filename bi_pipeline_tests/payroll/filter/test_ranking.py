import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bi_pipeline.payroll.filter.ranking import learned_ranks, risk
from bi_pipeline.settings.filter import FilterSettings

PAYSLIPS = st.lists(st.tuples(st.integers(0, 9), st.integers(0, 3), st.booleans()), min_size=1, max_size=60)
NO_PILOT = np.zeros(1000, bool)


@given(PAYSLIPS, st.sampled_from([0, 0.2, 0.5, 0.8, 0.99]))
def test_the_share_is_set_aside_from_the_bottom_of_each_category_and_never_from_the_pilot(payslips, share):
    risks, categories, pilot = map(np.array, zip(*payslips, strict=True))
    in_category, in_month = learned_ranks(risks.astype(float), categories, pilot, share)
    aside, kept = in_month <= share, pilot | (in_category == 1)
    assert not (aside & kept).any()
    assert aside.sum() == min(int(round(share * len(risks), 6)), (~kept).sum())
    for own in (categories == category for category in set(categories)):
        assert sorted(in_category[own]) == [place / own.sum() for place in range(1, own.sum() + 1)]
        assert (np.diff(in_month[own][np.argsort(in_category[own])]) >= 0).all()


def test_a_category_of_low_risk_gives_no_more_than_the_others():
    categories = np.repeat([0, 1], 500)
    _, in_month = learned_ranks(np.arange(1000.0), categories, NO_PILOT, 0.2)
    assert np.bincount(categories[in_month <= 0.2]).tolist() == [100, 100]


def test_a_category_within_the_riskiest_fifth_is_spared_whole():
    categories = np.repeat([0, 1], [850, 150])
    _, in_month = learned_ranks(np.arange(1000.0), categories, NO_PILOT, 0.8)
    assert np.bincount(categories[in_month <= 0.8], minlength=2).tolist() == [800, 0]


def test_one_runs_ranks_tell_what_any_share_up_to_four_fifths_would_set_aside():
    random = np.random.default_rng(0)
    month = random.random(1000), random.integers(0, 5, 1000), random.random(1000) < 0.04
    assert np.array_equal(learned_ranks(*month, 0.2), learned_ranks(*month, 0.8))


def test_the_most_surprising_payslip_is_risky_though_the_forest_has_seen_nothing_like_it():
    lift = np.append(np.ones(999), 0)
    assert risk(lift, np.arange(1000.0), np.zeros(1000)).argmax() == 999


def test_a_broken_pay_rule_outweighs_an_ordinary_lift_and_surprise():
    departure = np.zeros(100)
    departure[0] = 0.9
    assert risk(np.linspace(0, 5, 100), np.arange(100.0), departure).argmax() == 0


@pytest.mark.parametrize(("share", "pilot"), [(0.2, 0.04), (0.8, 0.04), (0.9, 0.02), (0.99, 0.002)])
def test_the_pilot_leaves_room_for_the_risky_among_the_few_that_are_kept(share, pilot):
    assert FilterSettings(share=share).pilot_share == pilot
