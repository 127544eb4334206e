"""Printed values are those of R's lm, and of nlme's gls with ape's corPagel."""

from itertools import product

import numpy as np
import pytest
from pytest import approx

from tests.benchmarks.regression_level import rates
from tests.trees import TWELVE, parsed, random_newick
from workbench.statistics import regression_faults as faults
from workbench.statistics.least_squares import least_squares

X = np.column_stack(
    [np.ones(12), [1, 3, 2, 5, 4, 7, 6, 9, 8, 2, 4, 6], [0, 0, 1, 0, 1, 1, 0, 1, 1, 0, 0, 1]]
)
Y = np.array([0.21, 0.33, 0.35, 0.30, 0.42, 0.47, 0.40, 0.71, 0.60, 0.49, 0.52, 0.55])
SHARED = parsed(TWELVE).shared_lengths()


def test_ordinary_least_squares_are_rs():
    (fit,) = least_squares(X, Y)
    assert fit.estimates == approx([0.24961165049, 0.03582524272, 0.05210355987])
    assert fit.standard_errors == approx([0.06302976148, 0.01380912886, 0.06682343852])
    assert fit.p_values == approx([0.003303179969, 0.029007399627, 0.455570255851])
    assert fit.ci_high == approx([0.39219487689, 0.06706366249, 0.20326867996])
    assert (fit.residual_error, fit.residual_freedom) == approx((0.09909914257, 9))
    assert (fit.r_squared, fit.adjusted_r_squared) == approx((0.58831303567, 0.49682704359))
    assert fit.f_test == approx((6.43063514236, 2, (1 - 0.58831303567) ** 4.5))
    assert (fit.log_likelihood, fit.aic, fit.bic) == approx((12.438444, -16.876888, -14.937261))
    assert fit.fitted == approx(X @ fit.estimates) and fit.fitted + fit.residuals == approx(Y)


def test_without_an_intercept_or_with_nothing_else():
    (fit,) = least_squares(X[:, 1:], Y)
    assert (fit.r_squared, fit.adjusted_r_squared) == approx((0.9067632858, 0.8881159429))
    assert fit.f_test.statistic == approx(48.6269434327)
    (fit,) = least_squares(X[:, :1], Y)
    assert (fit.estimates[0], fit.r_squared, fit.f_test) == (approx(Y.mean()), 0, None)


@pytest.mark.parametrize("unit", [1, 1e-9, 1e9])
def test_generalised_least_squares_are_rs(unit):
    (fit,) = least_squares(X, Y, SHARED * unit)
    assert fit.pagel_lambda.estimate == approx(0.810988636765, 1e-5)
    assert fit.estimates == approx([0.31088311267, 0.02519183915, 0.06122454790], 1e-5)
    assert fit.t_values == approx([4.643132548, 2.310635370, 1.539747654], 1e-5)
    assert fit.ci_low == approx([0.1594193211746, 0.0005285365328, -0.0287249637912], abs=1e-6)
    assert (fit.residual_error, fit.covariance[0, 1]) == approx((0.07830954, -0.00051265111), 1e-5)
    assert (fit.log_likelihood, fit.aic, fit.bic) == approx((15.847805, -21.695609, -19.271076))
    assert (fit.f_test.statistic, fit.r_squared) == (approx(6.557852308471, 1e-5), None)


def test_restricted_likelihood_is_rs():
    (fit,) = least_squares(X, Y, SHARED, restricted=True)
    assert (fit.pagel_lambda.estimate, fit.residual_error) == approx(
        (0.8485054613, 0.09258378718), 1e-5
    )
    assert (fit.log_likelihood, fit.aic, fit.bic) == approx(
        (7.411090195, -4.822180389, -3.836057503)
    )
    assert fit.standard_errors == approx([0.06807554672, 0.01088402179, 0.03919293638], 1e-5)


def test_a_deeper_tip_varies_more():
    """As with weights = varFixed(~depth) in R. Without that, its λ is 0.8323."""
    text = TWELVE.replace("b:1", "b:3").replace("e:1", "e:4").replace("h:2", "h:6")
    (fit,) = least_squares(X, Y, parsed(text.replace("k:1", "k:2")).shared_lengths())
    assert fit.pagel_lambda.estimate == approx(0.8193186679, 1e-5)
    assert fit.estimates == approx([0.30839661312, 0.02396526213, 0.06050607240], 1e-5)
    assert (fit.residual_error, fit.log_likelihood) == approx((0.07800160826, 15.59526662), 1e-5)


def naive_likelihood(design, response, shared, at):
    covariance = at * shared + (1 - at) * np.diag(np.diag(shared))
    inverse, count = np.linalg.inv(covariance), len(response)
    left = response - design @ np.linalg.solve(
        design.T @ inverse @ design, design.T @ inverse @ response
    )
    variance = left @ inverse @ left / count
    return -(count * np.log(2 * np.pi * variance) + count + np.linalg.slogdet(covariance)[1]) / 2


def test_the_highest_of_several_maxima_is_found_with_its_interval_and_tests():
    from scipy.stats import chi2

    grid, with_several = np.linspace(0, 1, 201), 0
    for seed in range(40):
        random = np.random.default_rng(seed)
        shared = parsed(random_newick(seed, 12, level=seed % 2)).shared_lengths()
        response = np.linalg.cholesky(shared) @ random.normal(size=12) + random.normal(0, 0.3, 12)
        (fit,) = least_squares(X, response, shared)
        found = fit.pagel_lambda
        profile = np.array([naive_likelihood(X, response, shared, at) for at in grid])
        with_several += (np.diff(np.sign(np.diff(profile))) > 0).any()
        assert fit.log_likelihood >= profile.max() - 1e-9
        assert fit.log_likelihood == approx(naive_likelihood(X, response, shared, found.estimate))
        inside = grid[profile >= fit.log_likelihood - chi2.ppf(0.95, 1) / 2]
        assert (found.ci_low, found.ci_high) == approx((inside[0], inside[-1]), abs=0.005)
        tests = chi2.sf(2 * (fit.log_likelihood - profile[[0, -1]]), 1)
        assert (found.p_zero, found.p_one) == approx(tests, abs=1e-5)
    assert with_several >= 3


def test_a_star_says_nothing_about_lambda():
    (fit,) = least_squares(X, Y, 3 * np.eye(12))
    found = fit.pagel_lambda
    assert (found.estimate, found.ci_low, found.ci_high) == (0, 0, 1)
    assert fit.p_values == approx(least_squares(X, Y)[0].p_values)


@pytest.mark.parametrize("shared", [None, SHARED])
def test_the_range_is_that_of_all_corners_of_the_bounds(shared):
    (fit,) = least_squares(X, Y, shared)
    lower, upper = Y - np.linspace(0, 0.2, 12), Y + 0.05
    corners = np.array(list(product(*zip(lower, upper, strict=True)))) @ fit.weights.T
    assert fit.weights @ X == approx(np.eye(3), abs=1e-12)
    found = fit.coefficient_range(lower, upper)
    assert found.lower == approx(corners.min(axis=0)) and found.upper == approx(corners.max(axis=0))


@pytest.mark.parametrize("shared", [None, SHARED])
def test_a_response_without_error_stops_no_other(shared):
    responses = np.column_stack([0 * Y, 1 + 1e-15 * Y, Y, X @ [1, 2, 3]])
    zero, one, fit, exact = least_squares(X, responses, shared)
    assert zero is one is faults.NoFit.NO_VARIATION and exact is faults.NoFit.PERFECT_FIT
    assert fit.estimates == approx(least_squares(X, Y, shared)[0].estimates)
    assert least_squares(X, 0 * Y, shared) == [faults.NoFit.NO_VARIATION]


def shared_with(old, new):
    return parsed(TWELVE.replace(old, new)).shared_lengths()


@pytest.mark.parametrize(
    ("arguments", "fault"),
    [
        ((X[:0], Y[:0]), faults.TooFewSpecies(0, 4)),
        ((X[:4], Y[:4], SHARED[:4, :4]), faults.TooFewSpecies(4, 5)),
        ((np.ones((5001, 1)), np.ones(5001), SHARED), faults.TooManySpecies(5001, 5000)),
        ((np.where(X == 9, np.inf, X), Y), faults.NotFinite((7,), (1,), ())),
        ((X, np.where(Y == 0.33, np.nan, Y)), faults.NotFinite((1,), (), (0,))),
        ((np.c_[X, 1e9 * (1 - X[:, 2]), 0 * Y], Y), faults.Collinear({3: (0, 2), 4: ()})),
        ((X, Y, shared_with("d:1,e:1,f:1", "d:0,e:1,f:1e-12")), faults.ZeroDistance(((3, 5),))),
        ((X, Y, shared_with(",l:1):4):1)", "):4):1,l:0)")), faults.ZeroDepth((11,))),
    ],
)
def test_faults_carry_their_places(arguments, fault):
    with pytest.raises(faults.RegressionFault) as raised:
        least_squares(*arguments)
    assert raised.value == fault


def test_the_tree_restores_the_level_that_ancestry_spoils():
    tree = parsed(random_newick(1, 300))
    found = rates(tree, 150, {"Brownian": 1.0}, designs=15, each=20)["Brownian"]
    assert found["ordinary"][1:].min() > 0.25
    for method in ("ML", "REML"):
        assert 0.025 < found[method].mean() < 0.075
        assert found[f"{method} slopes covered"] == approx(1 - found[method].mean())
        assert found[f"{method} λ covered"] > 0.92


@pytest.mark.parametrize("shared", [None, SHARED])
def test_cooks_distances_equal_those_of_refitting_without_each_species(shared):
    (fit,) = least_squares(X, Y, shared)
    covariance = np.eye(12)
    if shared is not None:
        pagel = fit.pagel_lambda.estimate
        covariance = pagel * shared + (1 - pagel) * np.diag(np.diag(shared))
    wanted = []
    for kept in ~np.eye(12, dtype=bool):
        weighted = X[kept].T @ np.linalg.inv(covariance[np.ix_(kept, kept)])
        change = fit.estimates - np.linalg.solve(weighted @ X[kept], weighted @ Y[kept])
        wanted.append(change @ np.linalg.solve(fit.covariance, change) / 3)
    assert fit.cooks_distances == approx(wanted)


def test_a_species_with_its_own_coefficient_has_no_cooks_distance():
    (fit,) = least_squares(np.column_stack([X, np.arange(12) == 4]), Y)
    assert np.flatnonzero(np.isnan(fit.cooks_distances)).tolist() == [4]
