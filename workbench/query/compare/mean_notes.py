"""Remarks on how a comparison's populations count: by their years, their means, or both."""

from workbench.query.compare import exclusions
from workbench.query.compare.pool import Pool
from workbench.query.compare.population_means import parted_by
from workbench.query.compare.published_means import coverage
from workbench.query.remark_topics import Topic, marked
from workbench.query.selection import criteria
from workbench.wording import counted, listing


def mean_notes(pool: Pool) -> list[str]:
    if pool.question.means:
        return _notes_with_means(pool)
    faults = {}
    if twice := coverage(pool.catalogue, pool.screening.rows).beside_members:
        means = counted(len(twice), "published mean")
        faults[Topic.MEANS_BESIDE_MEMBERS] = f"{means} counted beside their own members"
    if barren := without_bad_years(pool):
        faults[Topic.BAD_YEARS_DROPPED] = barren
    text = f"The sample has {' and '.join(faults.values())}. --means avoids that."
    return [marked(text, *faults)] if faults else []


def _notes_with_means(pool: Pool) -> list[str]:
    rows, published = pool.screening.rows, pool.published_means
    members = [pool.mean_of[row] for row in rows if row in pool.mean_of]
    notes = [
        f"{len(members):,} of the models count through "
        f"{counted(len(set(members)), 'population mean')}, and "
        f"{len(rows) - len(members):,} as they were published."
    ]
    if parting := parted_by(pool.catalogue, rows, pool.fields):
        notes.append(
            f"No mean is taken across values of {listing(parting)}, which differ within "
            "populations, even where they fall in one group."
        )
    if barren := without_bad_years(pool):
        text = f"The sample still has {barren}, which fit in no mean that reproduces."
        notes.append(marked(text, Topic.BAD_YEARS_DROPPED))
    if in_part := published.in_part & pool.screening.reasons.keys():
        notes.append(
            f"{counted(len(in_part), 'published mean')} gave way to matrices that have only some "
            f"of the same years, sites or treatments: {_named(pool, in_part)}."
        )
    if doubtful := published.doubtful.intersection(rows):
        notes.append(
            f"{counted(len(doubtful), 'published mean')} over several sites may still count beside "
            f"members whose sites are named otherwise: {_named(pool, doubtful)}."
        )
    return notes


def _named(pool: Pool, rows: set[int]) -> str:
    return listing([pool.catalogue["model"][row] for row in sorted(rows)])


def without_bad_years(pool: Pool) -> str | None:
    """The populations that count although years were dropped for not reproducing, in words."""
    screening, flags = pool.screening, pool.catalogue["flags"]
    of_the_mean = [
        each for each in criteria(pool.catalogue, pool.question.preset) if each.of_the_mean
    ]
    causes = {exclusions.NO_REPRODUCTION, *(exclusions.by_preset(c.failing) for c in of_the_mean)}
    barren = {
        pool.unit_of(row, "population")
        for row, reason in screening.reasons.items()
        if reason in causes and "no_reproduction" in flags[row]
    }
    if barren := barren & {pool.unit_of(row, "population") for row in screening.rows}:
        return f"{counted(len(barren), 'population')} without their years of no reproduction"
    return None
