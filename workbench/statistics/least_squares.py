"""Regression across species: ordinary least squares, and generalised on a tree with Pagel's λ."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from workbench.model import Floats
from workbench.statistics import regression_faults as faults
from workbench.statistics.inference import ALPHA
from workbench.statistics.pagel import (
    PagelLambda,
    TreeCovariance,
    estimate_lambdas,
    log_likelihoods,
)
from workbench.statistics.regression_faults import NoFit


class FTest(NamedTuple):
    """Of all coefficients but the intercept. On a tree it is Wald's test, at the fitted λ."""

    statistic: float
    freedom: int
    p_value: float


class CoefficientRange(NamedTuple):
    lower: Floats
    upper: Floats


@dataclass(frozen=True, eq=False)
class LinearFit:
    """One response's fit, as R's `summary.lm` or, on a tree, `summary.gls` gives it.

    `weights` has a row for each coefficient, which is the sum of the species' responses with those
    weights. `residual_freedom` is n − p. On a tree `residual_error` is that of a tip of mean depth
    and, as in R, divides by n unless the fit is restricted; R² has no agreed meaning there.
    `cooks_distances` measure how far the coefficients move when each species is removed, on a tree
    at the fitted λ. They are NaN for a species without which there would be no fit.
    """

    estimates: Floats
    standard_errors: Floats
    t_values: Floats
    p_values: Floats
    ci_low: Floats
    ci_high: Floats
    covariance: Floats
    weights: Floats
    fitted: Floats
    residuals: Floats
    residual_error: float
    residual_freedom: int
    r_squared: float | None
    adjusted_r_squared: float | None
    f_test: FTest | None
    log_likelihood: float
    aic: float
    bic: float
    pagel_lambda: PagelLambda | None
    cooks_distances: Floats

    def coefficient_range(self, lower: Floats, upper: Floats) -> CoefficientRange:
        """Each coefficient's extremes, at the fitted λ, with each species anywhere in its bounds.

        Args:
            lower, upper: The finite bounds of each species' response.
        """
        rising, falling = np.maximum(self.weights, 0), np.minimum(self.weights, 0)
        return CoefficientRange(rising @ lower + falling @ upper, rising @ upper + falling @ lower)


def least_squares(
    design: Floats,
    responses: Floats,
    shared: Floats | None = None,
    *,
    restricted: bool = False,
) -> list[LinearFit | NoFit]:
    """Regress each response on one design, with 95% intervals.

    On a tree it is `nlme::gls` with `ape::corPagel` and `method = "ML"`, but λ stays within [0, 1]
    and a tip's variance is its depth. Where depths differ, R does that only if it is also given
    `weights = varFixed(~depth)`.

    Args:
        design: A row for each species and a column for each coefficient. A column of ones is
            the intercept.
        responses: A row for each species and a column for each response; or one vector.
        shared: `Phylogeny.shared_lengths`, in the order of the rows. Without it, least squares
            are ordinary.
        restricted: On a tree, use restricted maximum likelihood, R's "REML". Among a hundred
            species or fewer, plain maximum likelihood puts λ too low.

    Returns:
        For each response its fit, or why it has none.

    Raises:
        RegressionFault: Of a kind that says which species or columns are at fault.
    """
    design = np.asarray(design, float)
    faults.check_species_count(len(design), design.shape[1], on_tree=shared is not None)
    responses = np.column_stack([np.asarray(responses, float)])
    faults.check_values(design, responses)
    faults.check_rank(design)
    reasons = faults.without_error(design, responses)
    usable = responses[:, [reason is None for reason in reasons]]
    if shared is None:
        weights = _weights(design)
        fits = [_fit(design, response, weights, None) for response in usable.T]
    else:
        faults.check_distances(shared)
        fits = _fits_on_tree(design, usable, TreeCovariance(shared), restricted)
    remaining = iter(fits)
    return [reason or next(remaining) for reason in reasons]


class _Whitened(NamedTuple):
    """A regression on a tree, which `transform` gives independent errors of equal variance."""

    transform: Floats
    design: Floats
    response: Floats
    weights: Floats
    log_determinant: float
    pagel_lambda: PagelLambda
    restricted: bool


def _weights(design: Floats) -> Floats:
    basis, triangle = np.linalg.qr(design)
    return np.linalg.solve(triangle, basis.T)


def _fits_on_tree(
    design: Floats, responses: Floats, tree: TreeCovariance, restricted: bool
) -> list[LinearFit]:
    turned_design, turned = tree.rotation @ design, tree.rotation @ responses
    fits = []
    for k, found in enumerate(estimate_lambdas(tree, turned_design, turned, restricted)):
        variances = tree.variances(found.estimate)
        scale = variances**-0.5
        scaled = turned_design * scale[:, None]
        whitened = _Whitened(
            tree.rotation * scale[:, None],
            scaled,
            turned[:, k] * scale,
            _weights(scaled),
            tree.log_determinant(variances),
            found,
            restricted,
        )
        weights = (whitened.weights * scale) @ tree.rotation
        fits.append(_fit(design, responses[:, k], weights, whitened))
    return fits


def _cooks_distances(design: Floats, residuals: Floats, transform: Floats | None) -> Floats:
    """Take the whitened design and residuals. Removing a species equals giving it its own term."""
    basis = np.linalg.qr(design).Q
    variance = np.square(residuals).sum() / (len(design) - design.shape[1])
    whole = np.ones(len(design))
    if transform is not None:
        basis, residuals = transform.T @ basis, transform.T @ residuals
        whole = np.square(transform).sum(axis=0)
    explained = np.square(basis).sum(axis=1)
    rest = np.where(explained < (1 - 1e-10) * whole, whole - explained, np.nan)
    return explained * np.square(residuals / rest) / (design.shape[1] * variance)


def _fit(design: Floats, response: Floats, weights: Floats, on_tree: _Whitened | None) -> LinearFit:
    from scipy.special import fdtrc, stdtr, stdtrit

    species, columns = design.shape
    freedom = species - columns
    estimates = weights @ response
    fitted = design @ estimates
    x, y, w = design, response, weights
    log_determinant, restricted = 0.0, False
    if on_tree:
        x, y, w = on_tree.design, on_tree.response, on_tree.weights
        log_determinant, restricted = on_tree.log_determinant, on_tree.restricted
    squares = np.square(y - x @ estimates).sum()
    covariance = squares / freedom * (w @ w.T)
    errors = np.sqrt(np.diag(covariance))
    margins = stdtrit(freedom, 1 - ALPHA / 2) * errors

    intercept = x[:, (design == 1).all(axis=0)]
    null_squares = np.square(y - intercept @ (_weights(intercept) @ y)).sum()
    f_test = r_squared = adjusted = None
    if slopes := columns - intercept.shape[1]:
        statistic = float(max(null_squares - squares, 0) / slopes / (squares / freedom))
        f_test = FTest(statistic, slopes, float(fdtrc(slopes, freedom, statistic)))
    if not on_tree:
        r_squared = max(float(1 - squares / null_squares), 0.0) if slopes else 0.0
        adjusted = 1 - (1 - r_squared) * (freedom + slopes) / freedom

    likelihood = float(log_likelihoods(x, y, log_determinant, restricted))
    parameters = columns + (2 if on_tree else 1)
    return LinearFit(
        estimates=estimates,
        standard_errors=errors,
        t_values=estimates / errors,
        p_values=2 * stdtr(freedom, -abs(estimates / errors)),
        ci_low=estimates - margins,
        ci_high=estimates + margins,
        covariance=covariance,
        weights=weights,
        fitted=fitted,
        residuals=response - fitted,
        residual_error=math.sqrt(squares / (species if on_tree and not restricted else freedom)),
        residual_freedom=freedom,
        r_squared=r_squared,
        adjusted_r_squared=adjusted,
        f_test=f_test,
        log_likelihood=likelihood,
        aic=2 * parameters - 2 * likelihood,
        bic=math.log(freedom if restricted else species) * parameters - 2 * likelihood,
        pagel_lambda=on_tree.pagel_lambda if on_tree else None,
        cooks_distances=_cooks_distances(
            x, y - x @ estimates, on_tree.transform if on_tree else None
        ),
    )
