import numpy as np
import pytest
from scipy import optimize, stats

from tests.statistics.shares import POPULATIONS
from workbench.statistics.bootstrap import mean_interval
from workbench.statistics.inference import NoInference


@pytest.mark.parametrize("size", [2, 5, 20, 40])
@pytest.mark.parametrize("name", POPULATIONS)
def test_it_covers_and_holds_the_estimate(name, size):
    shares = POPULATIONS[name]
    found = mean_interval(np.random.default_rng(1).choice(shares, (size, 500)), 1000, 1)
    assert ((found.ci_low <= shares.mean()) & (shares.mean() <= found.ci_high)).mean() >= 0.92
    ordered = [np.zeros(500), found.ci_low, found.estimate, found.ci_high, np.ones(500)]
    assert (np.diff(ordered, axis=0) >= 0).all()


def test_an_ordinary_category_is_little_wider_than_by_the_percentile_bootstrap():
    values = np.random.default_rng(1).choice(POPULATIONS["ordinary"], (40, 20))
    found = mean_interval(values, 5000, 1)
    low, high = stats.bootstrap(
        (values,), np.mean, method="percentile", n_resamples=5000, random_state=0
    ).confidence_interval
    assert 1 < (found.ci_high - found.ci_low).mean() / (high - low).mean() < 1.12


def test_zeros_and_ones_give_the_mid_p_interval_of_a_proportion():
    def limit(tail):
        return optimize.brentq(
            lambda p: stats.binom.sf(4, 20, p) + stats.binom.pmf(4, 20, p) / 2 - tail, 0, 1
        )

    found = mean_interval(np.repeat([[1.0], [0.0]], [4, 16], axis=0), 100_000, 1)
    assert [*found.ci_low, *found.ci_high] == pytest.approx([limit(0.025), limit(0.975)], abs=0.003)


def test_a_category_that_no_unit_has_may_yet_exist():
    found = mean_interval(np.tile([0, 1 + 4e-16], (20, 1)), 100_000, 1)
    unseen = 1 - 0.05 ** (1 / 20)
    assert found.ci_low == pytest.approx([0, 1 - unseen], abs=0.003)
    assert found.ci_high == pytest.approx([unseen, 1], abs=0.003)
    assert list(found.estimate) == [0, 1] and found.reasons == (None, None)


def test_one_unit_has_no_interval():
    found = mean_interval(np.array([[0.3, 0.7]]), 2000, 1)
    assert list(found.estimate) == [0.3, 0.7] and found.reasons == (NoInference.ONE_UNIT,) * 2
    assert np.isnan([found.ci_low, found.ci_high, found.p_value]).all()


def test_the_seed_matters_and_other_categories_do_not():
    values = np.random.default_rng(0).beta(2, 5, (40, 3))
    low = mean_interval(values, 500, 1).ci_low
    assert (low == mean_interval(values, 500, 1).ci_low).all()
    assert (low != mean_interval(values, 500, 2).ci_low).all()
    assert low[:1] == pytest.approx(mean_interval(values[:, :1], 500, 1).ci_low)
