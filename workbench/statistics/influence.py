"""Finding the units on which a regression's coefficients rest, and refitting without them."""

from typing import NamedTuple

import numpy as np

from workbench.model import Floats
from workbench.statistics.least_squares import LinearFit, least_squares
from workbench.statistics.regression_faults import NoFit, RegressionFault

# R draws this contour in its plot of residuals against leverage.
_HIGH_COOKS_DISTANCE = 0.5
# Above this leverage, a unit affects its own fitted value more than all the others together.
_HIGH_LEVERAGE = 0.5
_NEARLY_ALL = 0.9
# In standard deviations of the residuals. Normal errors pass it once in over a million.
_OUTLYING = 5


class Influence(NamedTuple):
    """Units that matter to a fit, by falling Cook's distance, and the coefficient that moves most.

    `without` is its estimate without them, or None if the others cannot be fitted. `shift` is the
    change in standard errors.
    """

    units: list[int]
    coefficient: int
    without: float | None
    shift: float


def outliers(fit: LinearFit) -> list[int]:
    distances = abs(fit.residuals - fit.residuals.mean())
    return np.flatnonzero(distances > _OUTLYING * fit.residuals.std()).tolist()


def influence(
    design: Floats,
    fit: LinearFit,
    shared: Floats | None,
    restricted: bool,
    doubtful: list[int],
    exempt: list[int],
) -> Influence | None:
    """Refit without the unusual units. Return None unless a slope moves by over a standard error.

    The `doubtful` units are always removed, and the `exempt` ones never are.
    """
    leverages = np.square(np.linalg.qr(design).Q).sum(axis=1)
    limit = min(max(_HIGH_LEVERAGE + 1e-6, 3 * design.shape[1] / len(design)), _NEARLY_ALL)
    unusual = (fit.cooks_distances > _HIGH_COOKS_DISTANCE) | (leverages > limit)
    unusual[doubtful] = True
    unusual[exempt] = False
    if not unusual.any():
        return None
    units = [k for k in np.argsort(-fit.cooks_distances).tolist() if unusual[k]]
    kept, observed = ~unusual, fit.fitted + fit.residuals
    tree = None if shared is None else shared[np.ix_(kept, kept)]
    try:
        (refit,) = least_squares(design[kept], observed[kept], tree, restricted=restricted)
    except RegressionFault:
        return Influence(units, 0, None, 0)
    if isinstance(refit, NoFit):
        return Influence(units, 0, None, 0)
    errors = np.minimum(fit.standard_errors, refit.standard_errors)
    shifts = abs(refit.estimates - fit.estimates) / errors
    if design.shape[1] > 1:
        shifts[(design == 1).all(axis=0)] = 0  # the intercept
    most = int(shifts.argmax())
    found = Influence(units, most, float(refit.estimates[most]), float(shifts[most]))
    return found if found.shift > 1 else None
