"""The cautions that stand beside the answer: each remark of `compare`, for a reader of a paper."""

from typing import NamedTuple

from workbench.query.compare import confounders
from workbench.query.compare.mean_notes import mean_notes, without_bad_years
from workbench.query.compare.pool import Pool
from workbench.query.compare.published_means import coverage
from workbench.viz.report.readings import Reading
from workbench.wording import counted

_FLAGGED = confounders.FLAGGED | {
    "doubtful_clonal": "of animals whose clonal reproduction may be immigration"
}


class PlainCaution(NamedTuple):
    topic: str
    text: str


def plain_cautions(reading: Reading) -> list[PlainCaution]:
    """A remark that has no plainer form here is passed on as it is, so none can be lost."""
    # The page has its own sections for these two.
    told = {reading.screening.account()[0], confounders.ON_COMMON_STAGES}
    found = []
    if reading.sample:
        pool, groups = reading.sample.pool, reading.sample.groups
        by_age = confounders.age_classified_shares(pool, groups)
        drawing, ages = (
            confounders.drawing_notes(pool, groups, by_age),
            confounders.age_notes(groups, by_age),
        )
        found += [PlainCaution("Stages", note) for note in drawing if note in ages]
        if steps := [note for note in drawing if note not in ages]:
            found.append(PlainCaution("Time steps", " ".join(steps)))
        if not pool.question.means:
            found += _uneven_years(pool)
            told.update(mean_notes(pool))
        found += _doubtful_models(pool)
        told.update(confounders.flag_notes(pool), drawing)
        if len(reading.screening.species()) > 1:
            found.append(_relatives(any(len(each.units) > 1 for each in groups)))
        if outer := list(reading.sample.values.bound_methods.values()).count("outer"):
            text = f"Those of {counted(outer, 'model')} with very many loops may be too wide."
            found.append(PlainCaution("Bounds", text))
            told.add(confounders.outer_note(outer))
    return [PlainCaution("", note) for note in reading.findings if note not in told] + found


def _uneven_years(pool: Pool) -> list[PlainCaution]:
    faults = []
    if twice := coverage(pool.catalogue, pool.screening.rows).beside_members:
        faults.append(
            f"Some years count twice, since the sample has {counted(len(twice), 'published mean')} "
            "as well as matrices that went into them."
        )
    if barren := without_bad_years(pool):
        faults.append(f"Bad years are missing, since it counts {barren}.")
    return [PlainCaution("Years", " ".join([*faults, "--means avoids that."]))] if faults else []


def _doubtful_models(pool: Pool) -> list[PlainCaution]:
    flags = pool.catalogue["flags"]
    counts = {flag: sum(flag in flags[row] for row in pool.screening.rows) for flag in _FLAGGED}
    doubts = [f"{counted(n, 'model')} {_FLAGGED[flag]}" for flag, n in counts.items() if n]
    if not doubts:
        return []
    text = f"The sample has {' and '.join(doubts)}. --preset strict leaves such models out."
    return [PlainCaution("Doubtful models", text)]


def _relatives(has_intervals: bool) -> PlainCaution:
    text = "Related species are not independent"
    if has_intervals:
        text += ", so intervals and tests may overstate the evidence"
    return PlainCaution("Ancestry", f"{text}. `workbench regress --tree` allows for that.")
