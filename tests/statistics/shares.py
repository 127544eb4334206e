"""Populations of shares, as awkward as the real ones."""

import numpy as np


def zero_inflated(present, a, b, seed=0):
    """A thousand units, of which the share `present` have a beta-distributed value."""
    shares = np.zeros(1000)
    shares[: round(1000 * present)] = np.random.default_rng(seed).beta(a, b, round(1000 * present))
    return shares


POPULATIONS = {
    "ordinary": zero_inflated(0.96, 1, 1.2),
    "skewed": zero_inflated(0.7, 0.5, 3),
    "rare": zero_inflated(0.03, 1, 4),
    "rare and large": zero_inflated(0.1, 20, 1),
    "nearly all": 1 - zero_inflated(0.2, 0.5, 2),
}
