"""The difference between two groups' means, with equal weights or with weights from a tree."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from workbench.diagnostics import message
from workbench.errors import WorkbenchError
from workbench.model import Floats
from workbench.query.compare import phylogeny
from workbench.query.compare.exclusions import NothingToCompare
from workbench.query.compare.method import method_for
from workbench.query.compare.phylogeny import Ancestry
from workbench.query.compare.pool import Pool, Unit
from workbench.query.compare.question import Question
from workbench.query.compare.sample import Group, Sample, group_of
from workbench.query.phylogenies import tree_of_species
from workbench.statistics.inference import Inference, NoInference
from workbench.statistics.least_squares import LinearFit, least_squares
from workbench.statistics.methods import difference_by
from workbench.statistics.pagel import PagelLambda
from workbench.statistics.regression_faults import NoFit, RegressionFault
from workbench.wording import listing


class Side(NamedTuple):
    units: list[Unit]
    shares: Floats


@dataclass(frozen=True, eq=False)
class Difference:
    """A difference in each category. On a tree, `weights` has each species' weight in it."""

    first_mean: Floats
    second_mean: Floats
    tested: Inference
    weights: Floats | None = None
    lambdas: tuple[PagelLambda | None, ...] = ()

    def range_within(self, one: Group, other: Group) -> tuple[Floats, Floats]:
        """Return the smallest and largest difference, with each unit anywhere in its bounds."""
        if self.weights is None:
            return (
                one.lower.mean(axis=0) - other.upper.mean(axis=0),
                one.upper.mean(axis=0) - other.lower.mean(axis=0),
            )
        ends = self.weights * [np.r_[one.lower, other.lower], np.r_[one.upper, other.upper]]
        return ends.min(axis=0).sum(axis=0), ends.max(axis=0).sum(axis=0)


def signs_hold(lower: Floats, upper: Floats, rounding: float | Floats) -> list[bool | None]:
    """Return whether each range lies on one side of 0, or None if the range is missing."""
    holds = ((lower > rounding) | (upper < -rounding)).tolist()
    return [None if absent else each for each, absent in zip(holds, np.isnan(lower), strict=True)]


def ordinary_difference(one: Side, other: Side, question: Question) -> Difference:
    shared = set(one.units) & set(other.units)
    in_both = [np.array([unit in shared for unit in side.units]) for side in (one, other)]
    pairs = np.stack([one.shares[in_both[0]], other.shares[in_both[1]]], axis=1)
    alone = one.shares[~in_both[0]], other.shares[~in_both[1]]
    method = method_for(question, one.units + other.units)
    if method == "permutation" and shared and any(map(len, alone)):
        raise WorkbenchError(
            "The groups share some units but not all, so they cannot be permuted. Use --method t, "
            "--method guarded or `contrast --paired`."
        )
    tested = difference_by(method, *alone, pairs, question.resamples, question.seed)
    return Difference(one.shares.mean(axis=0), other.shares.mean(axis=0), tested)


def on_tips(found: Sample, tree: Ancestry) -> Sample:
    """Return the sample without the species that the tree lacks."""
    pool, groups = found.pool, []
    phylogeny.keep_those_with_tips(pool, tree)
    left = set(pool.rows)
    for group in found.groups:
        if not (rows := [row for row in group.rows if row in left]):
            pool.screening.confine(set(group.rows))
            raise NothingToCompare(pool.screening, [message("group_is_empty", group=group.name)])
        groups.append(group_of(pool, found.values, group.labels, rows))
    return replace(found, groups=groups)


def shared_lengths(pool: Pool, species: list[str], tree: Ancestry) -> Floats:
    return phylogeny.shared_lengths(tree_of_species(pool.catalogue.db, tree.name, species), species)


def difference_on_tree(pool: Pool, one: Side, other: Side, tree: Ancestry) -> Difference:
    """Regress the shares on the group or, if paired, the differences on an intercept."""
    paired, size, shares = pool.question.paired, len(one.units), np.r_[one.shares, other.shares]
    if paired:
        units, design, responses = one.units, np.ones((size, 1)), one.shares - other.shares
    else:
        _refuse_shared(one, other)
        units, first = one.units + other.units, np.arange(len(shares)) < size
        design, responses = np.column_stack([np.ones(len(shares)), first]), shares
    species = [unit[0] for unit in units]
    shared = shared_lengths(pool, species, tree)
    try:
        fits = least_squares(design, responses, shared, restricted=tree.reml)
    except RegressionFault as fault:
        raise WorkbenchError(
            phylogeny.fault_sentence(fault, species, ["a difference and Pagel's λ"], "species")
        ) from None

    # If the residuals are 0, all weights give the same estimate, so the ordinary ones are used.
    ordinary = np.linalg.pinv(design)
    of_difference, of_second = np.zeros((2, *shares.shape))
    inferred = np.full((3, len(fits)), np.nan)
    reasons: list[NoInference | None] = []
    for k, fit in enumerate(fits):
        weights = fit.weights if isinstance(fit, LinearFit) else ordinary
        of_difference[:, k] = np.r_[weights[0], -weights[0]] if paired else weights[1]
        of_second[:, k] = np.r_[np.zeros(size), weights[0]] if paired else weights[0]
        if min(size, len(other.units)) == 1:
            reasons.append(NoInference.ONE_UNIT)
        elif isinstance(fit, LinearFit):
            inferred[:, k] = fit.ci_low[-1], fit.ci_high[-1], fit.p_values[-1]
            reasons.append(None)
        elif paired and not responses[:, k].any():
            reasons.append(NoInference.NO_PAIR_DIFFERS)
        elif paired or fit is NoFit.PERFECT_FIT:
            reasons.append(NoInference.NO_ERROR)
        else:
            reasons.append(NoInference.NO_VARIATION)
    estimate, second = (of_difference * shares).sum(axis=0), (of_second * shares).sum(axis=0)
    low, high, p_value = inferred
    lambdas = tuple(fit.pagel_lambda if isinstance(fit, LinearFit) else None for fit in fits)
    tested = Inference(estimate, low, high, p_value, tuple(reasons))
    return Difference(second + estimate, second, tested, of_difference, lambdas)


def _refuse_shared(one: Side, other: Side) -> None:
    if both := sorted(unit[0] for unit in set(one.units) & set(other.units)):
        raise WorkbenchError(
            f"On a tree a species has one value, but both groups hold {listing(both)}. For the "
            "effect within species add --paired, or use `regress`, which excludes them."
        )
