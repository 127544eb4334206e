"""Choosing the method of intervals and tests, and the notes on whether it suits the shares."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from workbench.diagnostics import Message, message
from workbench.query.compare.pool import Unit
from workbench.query.compare.question import Question
from workbench.query.compare.sample import Sample
from workbench.statistics.inference import Inference
from workbench.statistics.methods import guarded_is_weak
from workbench.statistics.student import too_skewed, too_skewed_to_differ

_NAMES = {
    ("t", "mean"): "the one-sample t interval",
    ("t", "independent"): "Welch's t test",
    ("t", "paired"): "the paired t test",
    ("t", "overlapping"): "the t test for partially overlapping samples",
    ("permutation", "mean"): "the sign-flip permutation interval",
    ("permutation", "independent"): "the permutation test of Welch's statistic (bounded by "
    "Welch's test where the smaller group varies more)",
    ("permutation", "paired"): "the sign-flip permutation test",
}


def method_for(question: Question, units: Iterable[Unit]) -> str:
    """Return the method that the question names, or else the default for these units."""
    within_species = question.unit != "species" and len({unit[0] for unit in units}) == 1
    return question.method or ("t" if within_species else "guarded")


def method_of(found: Sample) -> str:
    units = (unit for group in found.groups for unit in group.units)
    return method_for(found.pool.question, units)


def mean_notes(found: Sample, means: Sequence[Inference]) -> list[Message]:
    """Return the notes on the intervals of the groups' `means`."""
    doubts = [too_skewed(group.shares) for group in found.groups]
    return _notes(found, "mean", means, doubts)


def difference_notes(found: Sample, tested: Inference) -> list[Message]:
    """Return the notes on the test of the difference between the sample's two groups."""
    if None not in tested.reasons:
        return []
    one, other = found.groups
    paired, shared = one.units == other.units, not set(one.units).isdisjoint(other.units)
    design = "paired" if paired else "overlapping" if shared else "independent"
    doubts = too_skewed_to_differ(one.shares, other.shares, paired)
    notes = _notes(found, design, [tested], [doubts])
    if found.pool.question.method is None and method_of(found) == "guarded" and paired == shared:
        weak = guarded_is_weak(tested, one.shares, other.shares, paired) & ~doubts
        if categories := _named(found, weak):
            notes.append(message("guarded_is_weak", categories=categories))
    return notes


def _notes(
    found: Sample, design: str, results: Sequence[Inference], doubts: Sequence[ArrayLike]
) -> list[Message]:
    method = method_of(found)
    low, high = np.array([[each.ci_low, each.ci_high] for each in results]).swapaxes(0, 1)
    if np.isnan(low).all():
        return []
    if method == "guarded":
        return [message("guarded_method")]
    fell_back = np.array([np.isin(range(low.shape[1]), each.fell_back) for each in results])
    standard = ~np.isnan(low) & ~fell_back
    unbounded = (high - low == (1 if design == "mean" else 2)) & (method == "permutation")
    notes = [message("standard_method", name=_NAMES[method, design])] if standard.any() else []
    if categories := _named(found, fell_back.any(axis=0)):
        notes.append(message("guarded_where_constant", categories=categories))
    if categories := _named(found, (np.array(doubts) & standard & ~unbounded).any(axis=0)):
        notes.append(message("too_skewed_for_method", categories=categories, method=method))
    if (unbounded & standard).any():
        notes.append(message("too_few_to_permute"))
    return notes


def _named(found: Sample, chosen: ArrayLike) -> list[str]:
    return [found.pool.categories[k] for k in np.flatnonzero(chosen)]
