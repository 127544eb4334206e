"""What keeps a regression from being fitted. Indices count from 0, for the caller to name."""

from dataclasses import dataclass
from enum import Enum

import numpy as np
from numpy.typing import ArrayLike

from workbench.model import Floats

# A tree's covariance takes memory with the square of this, and time with its cube.
MAX_SPECIES_ON_TREE = 5_000
# What is left of a column, relative to its size, once the earlier ones are taken out. As in R.
_COLLINEAR = 1e-7
# Relative to the depth of the tree.
_NO_DISTANCE = 1e-8
# Shares carry rounding errors, so a share that is 1 in every species need not be exactly so.
_NO_VARIATION = 1e-10


class RegressionFault(Exception):
    """A fault of the species, the terms or the tree, which no response can be fitted with."""


@dataclass
class TooFewSpecies(RegressionFault):
    species: int
    needed: int


@dataclass
class TooManySpecies(RegressionFault):
    species: int
    limit: int


@dataclass
class NotFinite(RegressionFault):
    """The species with a missing or infinite value, and the terms and responses that have one."""

    species: tuple[int, ...]
    columns: tuple[int, ...]
    responses: tuple[int, ...]


@dataclass
class Collinear(RegressionFault):
    """Each column that R would give NA, with the earlier ones that make it up; none if it is 0."""

    made_of: dict[int, tuple[int, ...]]


@dataclass
class ZeroDistance(RegressionFault):
    """Groups of species whose tips are in one place, so that the tree takes them for one."""

    groups: tuple[tuple[int, ...], ...]


@dataclass
class ZeroDepth(RegressionFault):
    """Species whose tips are at the root, so that the tree gives them no variance."""

    species: tuple[int, ...]


class NoFit(Enum):
    """Stands for the fit of a response that leaves no error to estimate. The others go on."""

    NO_VARIATION = "no variation"
    PERFECT_FIT = "perfect fit"


def check_species_count(species: int, columns: int, on_tree: bool) -> None:
    """One more than the coefficients, for the variance, and on a tree another for λ."""
    needed = columns + (2 if on_tree else 1)
    if species < needed:
        raise TooFewSpecies(species, needed)
    if on_tree and species > MAX_SPECIES_ON_TREE:
        raise TooManySpecies(species, MAX_SPECIES_ON_TREE)


def check_values(design: Floats, responses: Floats) -> None:
    in_design, in_responses = ~np.isfinite(design), ~np.isfinite(responses)
    if species := _places(in_design.any(axis=1) | in_responses.any(axis=1)):
        raise NotFinite(species, _places(in_design.any(axis=0)), _places(in_responses.any(axis=0)))


def check_rank(design: Floats) -> None:
    sizes = np.linalg.norm(design, axis=0)
    scaled = design / np.where(sizes > 0, sizes, 1)
    basis = np.empty((len(design), 0))
    kept: list[int] = []
    made_of = {}
    for k, column in enumerate(scaled.T):
        rest = column - basis @ (basis.T @ column)
        rest -= basis @ (basis.T @ rest)  # once leaves too much rounding error
        if (size := np.linalg.norm(rest)) > _COLLINEAR:
            basis = np.column_stack([basis, rest / size])
            kept.append(k)
        else:
            parts = np.linalg.lstsq(scaled[:, kept], column)[0]
            made_of[k] = tuple(kept[j] for j in _places(abs(parts) > 10 * _COLLINEAR))
    if made_of:
        raise Collinear(made_of)


def check_distances(shared: Floats) -> None:
    depths = np.diag(shared)
    least = _NO_DISTANCE * depths.max()
    together = depths[:, None] + depths - 2 * shared <= least
    groups = {_places(row) for row in together[together.sum(axis=1) > 1]}
    if groups:
        raise ZeroDistance(tuple(sorted(groups)))
    if at_root := _places(depths <= least):
        raise ZeroDepth(at_root)


def without_error(design: Floats, responses: Floats) -> list[NoFit | None]:
    """For each response, why it can't be fitted, if it can't."""
    basis = np.linalg.qr(design).Q
    residuals = responses - basis @ (basis.T @ responses)
    found: list[NoFit | None] = []
    for response, residual in zip(responses.T, residuals.T, strict=True):
        least = _NO_VARIATION * abs(response).max()
        if np.ptp(response) <= least:
            found.append(NoFit.NO_VARIATION)
        else:
            found.append(NoFit.PERFECT_FIT if abs(residual).max() <= least else None)
    return found


def _places(chosen: ArrayLike) -> tuple[int, ...]:
    return tuple(np.flatnonzero(chosen).tolist())
