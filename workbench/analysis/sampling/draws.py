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

RESAMPLES, SEED = 1000, 1
MIN_RESAMPLES, MAX_RESAMPLES = 10, 100_000
# The numbers in one batch's arrays.
_AT_ONCE = 2_000_000

# From a count of draws to one stage's column in each, as [draw, process, row].
_Column = Callable[[int], Floats]


def draw_parts(
    sample: FieldSample, resamples: int = RESAMPLES, seed: int = SEED, stream: int = 0
) -> Floats:
    """Draw U, F and C again and again.

    Args:
        sample: From `field_sample(model, individuals)`.
        resamples: How many draws. The first ones are the same, however many follow.
        seed: Of the random numbers.
        stream: Draws with one seed are independent if this differs, as two models' must be.

    Returns:
        The rates, as `[draw, process, row, column]`. A rate of 0 is 0 in every draw. A column of U
        is NaN in a draw that took only individuals whose fate is unknown.
    """
    return np.concatenate(list(draw_batches(sample, resamples, seed, stream)))


def draw_batches(
    sample: FieldSample, resamples: int = RESAMPLES, seed: int = SEED, stream: int = 0
) -> Iterator[Floats]:
    """The same draws as `draw_parts`, in batches that fit in memory."""
    resamples, seed = checked_draws(resamples, seed)
    make = _from_records if sample.census else _from_rates
    stages = range(len(sample.individuals))
    columns = [make(sample, stage, [stream, stage, seed]) for stage in stages]
    step = max(1, _AT_ONCE // max(sample.parts.size, len(sample.census)))
    for start in range(0, resamples, step):
        yield np.stack([column(min(step, resamples - start)) for column in columns], axis=-1)


def checked_draws(resamples: int, seed: int) -> tuple[int, int]:
    resamples, seed = plain(resamples), plain(seed)
    if type(resamples) is not int or not MIN_RESAMPLES <= resamples <= MAX_RESAMPLES:
        raise WorkbenchError(
            f"--resamples takes a whole number from {MIN_RESAMPLES} to {MAX_RESAMPLES:,}."
        )
    if type(seed) is not int or seed < 0:
        raise WorkbenchError("--seed takes a whole number, from 0.")
    return resamples, seed


def _from_rates(sample: FieldSample, stage: int, key: list[int]) -> _Column:
    """Fates, with death, are multinomial; each kind of offspring is a Poisson total."""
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
    """An individual is drawn whole, so its fate and its offspring stay together."""
    rates, count = sample.parts[:, :, stage], int(sample.individuals[stage])
    records = [each for each in sample.census if each.stage == stage + 1]
    if not records:
        return lambda draws: np.zeros((draws, *rates.shape))
    added = np.zeros((len(records), *rates.shape))
    for own, record in zip(added, records, strict=True):
        if record.fate is not None:
            own[SURVIVAL, record.fate - 1] = 1
        for each in record.offspring:
            own[PARTS.index(each.process), each.stage - 1] += each.number
    counts = np.array([each.count for each in records])
    known = np.array([not each.lost for each in records])
    processes, rows = np.nonzero(rates)
    added = added[:, processes, rows]
    random = np.random.default_rng([2, *key])

    def means(taken: np.ndarray) -> Floats:
        among = np.where(processes == SURVIVAL, taken[:, known].sum(axis=1, keepdims=True), count)
        with np.errstate(invalid="ignore"):
            return np.einsum("dr,rc->dc", taken, added) / among

    # A model file may have rounded the census's rates, and the draws belong around the model's.
    rounding = rates[processes, rows] / means(counts[None])

    def column(draws: int) -> Floats:
        drawn = np.zeros((draws, *rates.shape))
        taken = random.multinomial(count, counts / count, draws)
        drawn[:, processes, rows] = rounding * means(taken)
        return drawn

    return column
