"""The standard methods agree with SciPy, and all methods hold their level in simulations."""

import numpy as np
import pytest
from scipy import stats

from tests.benchmarks.coverage import NORMAL, difference_trials, mean_trials
from workbench.statistics.methods import difference_by, mean_by
from workbench.statistics.student import too_skewed

FIRST = np.c_[[0.31, 0.42, 0.38, 0.55, 0.47, 0.36, 0.61]]
SECOND = np.c_[[0.22, 0.35, 0.39, 0.28, 0.33, 0.25, 0.37]]
NO_PAIRS = np.empty((0, 2, 1))
STANDARD = ["t", "permutation"]


def numbers(found):
    return np.r_[found.ci_low, found.ci_high, found.p_value]


def independent(method, first, second, resamples=2000):
    return difference_by(method, first, second, NO_PAIRS, resamples, 1)


def paired(method, first, second):
    return difference_by(method, first[:0], second[:0], np.stack([first, second], 1), 2000, 1)


def welch(first, second, axis):
    return stats.ttest_ind(first, second, equal_var=False, axis=axis).statistic


def test_t_agrees_with_scipy():
    for found, expected in [
        (independent("t", FIRST, SECOND[:4]), stats.ttest_ind(FIRST, SECOND[:4], equal_var=False)),
        (paired("t", FIRST, SECOND), stats.ttest_rel(FIRST, SECOND)),
    ]:
        low, high = expected.confidence_interval()
        assert numbers(found) == pytest.approx(np.r_[low, high, expected.pvalue])
    expected = np.ravel(stats.ttest_1samp(FIRST, 0).confidence_interval())
    assert numbers(mean_by("t", FIRST, 100, 1))[:2] == pytest.approx(expected)


@pytest.mark.parametrize("shared", [2, 4])
def test_t_for_overlapping_groups_follows_the_published_formula(shared):
    first, second = FIRST[:, 0], SECOND[2:, 0]
    parts = first.var(ddof=1) / 7, second.var(ddof=1) / 5
    correlation = np.corrcoef(first[-shared:], second[-shared:])[0, 1]
    covariance = correlation * first.std(ddof=1) * second.std(ddof=1) * shared / 35
    welch_freedom = sum(parts) ** 2 / (parts[0] ** 2 / 6 + parts[1] ** 2 / 4)
    freedom = shared - 1 + (welch_freedom - shared + 1) * (12 - 2 * shared) / 12
    t = (first.mean() - second.mean()) / np.sqrt(sum(parts) - 2 * covariance)
    pairs = np.stack([FIRST[-shared:], SECOND[-shared:]], 1)
    found = difference_by("t", FIRST[:-shared], SECOND[2:-shared], pairs, 100, 1)
    assert found.p_value == pytest.approx(2 * stats.t.sf(abs(t), freedom))


@pytest.mark.parametrize("is_paired", [False, True])
def test_a_permutation_interval_holds_what_scipy_does_not_reject(is_paired):
    def p_value(shift):
        if is_paired:
            return stats.permutation_test(
                [FIRST - SECOND - shift], np.mean, permutation_type="samples"
            ).pvalue[0]
        return stats.permutation_test([FIRST - shift, SECOND[:5]], welch).pvalue[0]

    test, second = (paired, SECOND) if is_paired else (independent, SECOND[:5])
    low, high, at_zero = numbers(test("permutation", FIRST, second))
    assert at_zero == pytest.approx(p_value(0))
    assert p_value(low - 1e-5) < 0.05 <= p_value(low + 1e-5)
    assert p_value(high + 1e-5) < 0.05 <= p_value(high - 1e-5)


@pytest.mark.parametrize("method", STANDARD)
def test_exchanging_the_groups_only_changes_the_signs(method):
    low, high, p_value = numbers(independent(method, FIRST, SECOND, 100))
    assert numbers(independent(method, SECOND, FIRST, 100)) == pytest.approx([-high, -low, p_value])


@pytest.mark.parametrize("method", STANDARD)
@pytest.mark.parametrize("shared", [0, 8])
def test_an_interval_excludes_zero_exactly_where_the_test_rejects(method, shared):
    # Rounding makes many ties.
    shares = np.random.default_rng(1).beta([[0.9], [0.3]], 2, (8, 2, 200)).round(1)
    found = difference_by(method, shares[shared:, 0], shares[shared:, 1], shares[:shared], 100, 1)
    excludes = (found.ci_low > 0) | (found.ci_high < 0)
    assert 0 < excludes.sum() < 200 and (excludes == (found.p_value < 0.05)).all()


def test_t_intervals_stay_within_the_possible_values():
    wide = np.c_[[0.1, 0.9]]
    assert numbers(mean_by("t", wide, 100, 1))[:2].tolist() == [0, 1]
    assert numbers(independent("t", wide, wide))[:2].tolist() == [-1, 1]


@pytest.mark.parametrize("method", STANDARD)
def test_without_a_standard_error_the_guarded_result_is_kept(method):
    for run in (
        lambda name: mean_by(name, 0 * FIRST, 100, 1),
        lambda name: independent(name, 0 * FIRST, 0 * FIRST + 0.2),
        lambda name: paired(name, FIRST + 0.1, FIRST),
    ):
        assert run(method).fell_back == (0,)
        np.testing.assert_array_equal(numbers(run(method)), numbers(run("guarded")))
    for found in mean_by(method, FIRST[:1], 100, 1), independent(method, FIRST[:1], SECOND):
        assert np.isnan(numbers(found)).all() and found.reasons[0] and not found.fell_back


def test_the_rule_for_rare_and_skewed_shares():
    tight = [0.237, 0.24, 0.241, 0.27]
    symmetric, skewed, rare = [0.1, 0.3, 0.5, 0.7], [0.1, 0.1, 0.2, 0.8], [0, 0.01, 0.02, 0.03]
    shares = np.c_[tight, symmetric, skewed, rare, np.zeros(4)]
    expected = [False, False, True, True, True]
    assert too_skewed(shares).tolist() == too_skewed(1 - shares).tolist() == expected


@pytest.mark.parametrize("method", STANDARD)
def test_intervals_of_a_normal_mean_cover(method):
    found = mean_trials(method, 0.5 + 0.1 * NORMAL, 8, 1000, np.random.default_rng(1))
    assert 0.03 < found.missed.mean() < 0.07 and found.warned.mean() < 0.05


@pytest.mark.parametrize(
    ("method", "sizes"),
    [*((m, n) for m in STANDARD for n in [(8, 60, 0), (0, 0, 8)]), ("t", (5, 5, 5))],
)
def test_level_coverage_and_power_with_unequal_variances(method, sizes):
    random, wide, narrow = np.random.default_rng(1), 0.5 + 0.1 * NORMAL, 0.5 + 0.025 * NORMAL
    equal = difference_trials(method, (wide, narrow), sizes, 1000, random)
    assert 0.025 < equal.rejected.mean() < 0.075
    apart = difference_trials(method, (wide + 0.15, narrow), sizes, 400, random)
    assert apart.rejected.mean() > 0.85 and apart.missed.mean() < 0.085


@pytest.mark.parametrize("method", STANDARD)
def test_the_warning_catches_the_false_rejections_in_a_rare_category(method):
    rare = np.r_[np.zeros(90), np.linspace(0.1, 0.7, 10)]
    population = rare, rare.mean() + 0.005 * NORMAL
    found = difference_trials(method, population, (10, 30, 0), 200, np.random.default_rng(1))
    assert found.rejected.mean() > 0.2 and not (found.rejected & ~found.warned).any()
