"""The matrices that the same study might have found with other individuals.

This is the bootstrap of Caswell (2001, chapter 12): of the records where there is a census, and
otherwise parametric.
"""

from collections.abc import Callable, Iterator

import numpy as np

from workbench.analysis.graph.multigraph import SURVIVAL
from workbench.analysis.sampling.field_sample import FieldSample
from workbench.errors import WorkbenchError
from workbench.model import Floats, plain
from workbench.model.projection import PARTS
from workbench.progress import tracked

RESAMPLES, SEED = 1000, 1
MIN_RESAMPLES, MAX_RESAMPLES = 10, 100_000
# The numbers in one batch's arrays.
_AT_ONCE = 2_000_000
# The most numbers that are kept for all draws together.
MAX_VALUES = 100_000_000

# Takes a number of draws, and returns one stage's column in each, as [draw, process, row].
_Column = Callable[[int], Floats]


def draw_batches(
    sample: FieldSample, resamples: int = RESAMPLES, seed: int = SEED, stream: int = 0
) -> Iterator[Floats]:
    """Yield draws of U, F and C as `[draw, process, row, column]`, in batches that fit in memory.

    The first draws do not depend on how many follow. Draws with one seed are independent if their
    `stream` differs. A rate is NaN in a draw that took no individual in which it was observed.
    """
    resamples, seed = checked_draws(resamples, seed)
    make = _from_records if sample.census else _from_rates
    stages = range(len(sample.individuals))
    columns = [make(sample, stage, [stream, stage, seed]) for stage in stages]
    step = max(1, _AT_ONCE // max(sample.parts.size, len(sample.census)))
    of_recruits = np.random.default_rng([3, stream, seed])
    for start in tracked(range(0, resamples, step)):
        drawn = np.stack([column(min(step, resamples - start)) for column in columns], axis=-1)
        if sample.survey.recruits:
            drawn *= _recruitment(sample, len(drawn), of_recruits)
        if sample.survey.rates:
            # Rates that are not the fates of individuals can add up to more than 1 in a draw.
            excess = drawn[:, SURVIVAL].sum(axis=1, keepdims=True) / np.maximum(1, sample.survival)
            drawn[:, SURVIVAL] /= np.fmax(1, excess)
        yield drawn


def _recruitment(sample: FieldSample, draws: int, random: np.random.Generator) -> Floats:
    """Draw each count of recruits as Poisson, and return the factor by which each rate changes.

    Resampling the parents varies their fruits, but not the number of recruits that a fruit gives.
    """
    counts = np.array([each.count for each in sample.survey.recruits])
    changes = (random.poisson(counts, (draws, len(counts))) - counts) / np.maximum(counts, 1)
    shares = sample.recruited / np.where(sample.parts > 0, sample.parts, np.inf)
    return np.maximum(0, 1 + np.tensordot(changes, shares, 1))


def checked_draws(resamples: int, seed: int) -> tuple[int, int]:
    resamples, seed = plain(resamples), plain(seed)
    if type(resamples) is not int or not MIN_RESAMPLES <= resamples <= MAX_RESAMPLES:
        raise WorkbenchError(
            f"--resamples takes a whole number from {MIN_RESAMPLES} to {MAX_RESAMPLES:,}."
        )
    if type(seed) is not int or seed < 0:
        raise WorkbenchError("--seed takes a whole number, from 0.")
    return resamples, seed


def check_memory(subject: str, values_per_draw: int, resamples: int) -> None:
    if (most := MAX_VALUES // max(1, values_per_draw)) < resamples:
        raise WorkbenchError(
            f"{subject} has too many loops and transitions to keep {resamples:,} draws in memory. "
            f"Lower --resamples to {most:,}."
        )


def _from_rates(sample: FieldSample, stage: int, key: list[int]) -> _Column:
    """Draw fates, including death, as multinomial, and each kind of offspring as Poisson."""
    rates, count = sample.parts[:, :, stage], int(sample.individuals[stage])
    fates, births = np.flatnonzero(rates[SURVIVAL]), np.nonzero(rates[SURVIVAL + 1 :])
    # Survival that was rounded to over 1 stays so, which keeps the draws centred on the model.
    total = max(1.0, sample.survival[stage])
    chances = np.append(rates[SURVIVAL, fates] / total, 0)  # the last takes the rest: death
    of_fates, of_births = (np.random.default_rng([part, *key]) for part in (0, 1))

    def column(draws: int) -> Floats:
        drawn = np.zeros((draws, *rates.shape))
        drawn[:, SURVIVAL, fates] = total * of_fates.multinomial(count, chances, draws)[:, :-1]
        expected = count * rates[SURVIVAL + 1 :][births]
        drawn[:, births[0] + 1, births[1]] = of_births.poisson(expected, (draws, len(expected)))
        return drawn / max(count, 1)

    return column


def _from_records(sample: FieldSample, stage: int, key: list[int]) -> _Column:
    """Resample whole individuals, so that each one's fate and offspring stay together."""
    rates, count = sample.parts[:, :, stage], int(sample.individuals[stage])
    records = [each for each in sample.census if each.stage == stage + 1]
    if not records:
        return lambda draws: np.tile(rates, (draws, 1, 1))
    added = np.zeros((len(records), *rates.shape))
    observed = np.ones(added.shape, bool)
    for own, known, record in zip(added, observed, records, strict=True):
        known[SURVIVAL] = not record.lost
        if record.fate is not None:
            own[SURVIVAL, record.fate - 1] = 1
        for each in record.offspring:
            cell = PARTS.index(each.process), each.stage - 1
            own[cell] += each.number or 0
            known[cell] = each.number is not None
    counts = np.array([each.count for each in records])
    processes, rows = np.nonzero(rates)
    added, fixed = added[:, processes, rows], sample.fixed[processes, rows, stage]
    # A rate that is wholly fixed needs no observation.
    observed = observed[:, processes, rows] | ~added.any(axis=0)
    random = np.random.default_rng([2, *key])

    def means(taken: np.ndarray) -> Floats:
        with np.errstate(invalid="ignore"):
            return np.einsum("dr,rc->dc", taken, added) / (taken @ observed) + fixed

    # A model file may have rounded the census's rates, and the draws belong around the model's.
    rounding = rates[processes, rows] / means(counts[None])

    def column(draws: int) -> Floats:
        drawn = np.zeros((draws, *rates.shape))
        taken = random.multinomial(count, counts / count, draws)
        drawn[:, processes, rows] = rounding * means(taken)
        return drawn

    return column
