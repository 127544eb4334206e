import numpy as np
import pytest
from scipy import stats

from tests.statistics.shares import POPULATIONS
from workbench.statistics.differences import difference
from workbench.statistics.inference import NoInference, holm

TRIALS = 500
# Units in the first group alone, in the second alone, and in both.
DESIGNS = [(3, 3, 0), (5, 50, 0), (40, 40, 0), (0, 50, 6), (10, 10, 10), (1, 0, 20), (0, 0, 20)]


def drawn(first, second, design):
    """Each trial is a category."""
    random = np.random.default_rng(1)
    one, other, both = (random.integers(len(first), size=(size, TRIALS)) for size in design)
    return first[one], second[other], np.stack([first[both], second[both]], axis=1)


def column(*shares):
    return np.array(shares, float).reshape(-1, 1)


def unpaired(first, second):
    return difference(first, second, np.empty((0, 2, first.shape[1])), 2000, 1)


def within_pairs(pairs):
    nobody = np.empty((0, pairs.shape[2]))
    return difference(nobody, nobody, pairs, 2000, 1)


def paired(first, second):
    return within_pairs(np.stack([first, second], axis=1))


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize("name", ["ordinary", "skewed", "rare"])
def test_it_holds_its_level_where_only_the_means_are_equal(name, design):
    first = POPULATIONS[name]
    second = np.random.default_rng(2).permutation(POPULATIONS["ordinary"])
    second *= first.mean() / second.mean()
    found = difference(*drawn(first, second, design), 200, 1)
    assert (found.p_value < 0.05).mean() <= 0.07


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize("resamples", [100, 333])
def test_the_interval_covers_and_agrees_with_p(design, resamples):
    second = POPULATIONS["ordinary"] * 0.6
    first = second + np.random.default_rng(2).uniform(0, 0.3, len(second))
    found = difference(*drawn(first, second, design), resamples, 1)
    truth = first.mean() - second.mean()
    assert ((found.ci_low <= truth) & (truth <= found.ci_high)).mean() >= 0.92
    assert ((found.ci_low <= found.estimate) & (found.estimate <= found.ci_high)).all()
    assert (((found.ci_low > 0) | (found.ci_high < 0)) == (found.p_value < 0.05)).all()


def test_it_holds_its_level_where_the_smaller_group_varies_more():
    random = np.random.default_rng(0)
    few, many = random.normal(0.5, 0.12, (8, TRIALS)), random.normal(0.5, 0.03, (100, TRIALS))
    assert (unpaired(few, many).p_value < 0.05).mean() <= 0.07


def test_it_has_nearly_the_power_of_t_tests_on_normal_values():
    random = np.random.default_rng(0)
    first, second = (random.normal(mean, 0.05, (10, TRIALS)) for mean in (0.56, 0.5))
    for ours, theirs in ((unpaired, stats.ttest_ind), (paired, stats.ttest_rel)):
        power = (theirs(first, second).pvalue < 0.05).mean()
        assert (ours(first, second).p_value < 0.05).mean() > 0.85 * power


def test_whole_groups_and_pairs_can_differ_in_opposite_ways():
    control, others = column(*np.linspace(0.5, 0.55, 15)), column(*np.linspace(0.85, 0.9, 45))
    pairs = np.stack([control + 0.1, control], axis=1)
    whole, within = difference(column(), others, pairs, 2000, 1), within_pairs(pairs)
    assert whole.estimate == pytest.approx(-0.1625) and whole.ci_high < -0.1
    assert within.estimate == pytest.approx(0.1) and 0.05 < within.ci_low < 0.1 < within.ci_high
    assert holm(np.repeat([whole.p_value, within.p_value], 5)).max() < 0.005


@pytest.mark.parametrize("size", [5, 6, 8])
def test_equal_differences_give_the_mid_p_of_the_sign_test(size):
    control = column(*np.linspace(0.1, 0.8, size))
    assert paired(control + 0.05, control).p_value == pytest.approx(0.5**size, abs=0.006)


def test_two_equal_differences_prove_nothing():
    assert paired(column(0.3, 0.6), column(0.2, 0.5)).p_value > 0.25


def test_four_units_well_clear_of_four_others_differ():
    found = unpaired(column(0.5, 0.6, 0.7, 0.8), column(0.1, 0.2, 0.3, 0.4))
    assert found.p_value < 0.05 and 0 < found.ci_low < 0.4 < found.ci_high < 0.7


def test_exchanging_the_groups_only_turns_the_signs():
    first, second, pairs = drawn(POPULATIONS["ordinary"], POPULATIONS["skewed"], (7, 9, 6))
    one = difference(first, second, pairs, 100, 1)
    other = difference(second, first, pairs[:, ::-1], 100, 1)
    assert (one.p_value == other.p_value).all() and (one.ci_low == -other.ci_high).all()
    assert (one.estimate == -other.estimate).all()
    assert (one.ci_low != difference(first, second, pairs, 100, 2).ci_low).all()


@pytest.mark.parametrize(
    ("test", "first", "second", "estimate", "reason"),
    [
        (unpaired, [0.5], [0.1, 0.3], 0.3, NoInference.ONE_UNIT),
        (unpaired, [0, 0], [0, 0, 0], 0, NoInference.NO_VARIATION),
        (unpaired, [1, 1 + 2e-16], [1 - 2e-16, 1], 0, NoInference.NO_VARIATION),
        (paired, [], [], np.nan, NoInference.NO_UNITS),
        (paired, [0.5], [0.2], 0.3, NoInference.ONE_PAIR),
        (paired, [0, 0], [0, 0], 0, NoInference.NO_VARIATION),
        (paired, [0.1 + 0.2, 0.6], [0.3, 0.6], 0, NoInference.NO_PAIR_DIFFERS),
    ],
)
def test_where_no_test_is_possible_there_is_a_reason(test, first, second, estimate, reason):
    found = test(column(*first), column(*second))
    assert found.estimate == pytest.approx([estimate], nan_ok=True) and found.reasons == (reason,)
    assert np.isnan([found.ci_low, found.ci_high, found.p_value]).all()


def test_an_untested_category_leaves_the_others_tested():
    found = unpaired(np.array([[0, 0.2], [0, 0.4]]), np.array([[0, 0.3], [0, 0.6]]))
    assert found.reasons == (NoInference.NO_VARIATION, None) and 0.05 < found.p_value[1] < 1
