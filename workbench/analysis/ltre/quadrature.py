"""Adaptive Clenshaw-Curtis quadrature of a function that takes many points at once.

SciPy's `quad_vec` asks for one point at a time, which is several times slower for small models.
"""

from collections.abc import Callable
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from workbench.model import Floats

# The nodes on [0, 1]. They include both ends, so that no kink can lie outside them.
NODES = (1 - np.cos(np.linspace(0, np.pi, 21))) / 2


def coefficient_weights(nodes: Floats) -> Floats:
    """Return rows that turn values at the nodes into Legendre coefficients, the mean first."""
    basis = np.polynomial.legendre.legvander(2 * nodes - 1, len(nodes) - 1)
    return np.linalg.inv(basis).astype(np.float64)


# The three highest coefficients show how far a piece is from being a polynomial.
_WEIGHTS = coefficient_weights(NODES)[[0, -3, -2, -1]]


class _Piece(NamedTuple):
    low: float
    high: float
    value: Floats
    error: float


def integrate(
    function: Callable[[Floats], Floats], low: float, high: float, tolerance: float, pieces: int
) -> tuple[Floats, float]:
    """Return the integral, and an overestimate of the largest error in any of its elements.

    `function` returns an array for each point. The least accurate piece is halved until the error
    is within the `tolerance`, or there are that many `pieces`.
    """

    def piece(start: float, end: float) -> _Piece:
        values = (end - start) * function(start + (end - start) * NODES)
        mean, *highest = np.tensordot(_WEIGHTS, values, 1)
        # Rounding error is subtracted, because halving the piece would not reduce it.
        error = np.abs(highest).sum(axis=0) - 1e-13 * np.abs(values).max(axis=0)
        return _Piece(start, end, mean, float(error.max(initial=0)))

    middle = (low + high) / 2
    found = [piece(low, middle), piece(middle, high)] if pieces > 1 else [piece(low, high)]
    while (error := sum(each.error for each in found)) > tolerance and len(found) < pieces:
        found.sort(key=attrgetter("error"))
        worst = found.pop()
        middle = (worst.low + worst.high) / 2
        found += [piece(worst.low, middle), piece(middle, worst.high)]
    return np.sum([each.value for each in found], axis=0), error
