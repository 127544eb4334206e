"""Notes on whether populations are counted by their years, by their means, or by both."""

from workbench.diagnostics import Message, message
from workbench.query.compare import exclusions
from workbench.query.compare.pool import Pool
from workbench.query.compare.population_means import splitting_fields
from workbench.query.compare.published_means import coverage
from workbench.query.selection import criteria

# With --means, it is a warning if this share of the populations still lack their bad years.
_MANY_POPULATIONS = 0.1


def mean_notes(pool: Pool) -> list[Message]:
    if pool.question.means:
        return _notes_with_means(pool)
    notes = []
    if twice := coverage(pool.catalogue, pool.rows).beside_members:
        notes.append(message("means_beside_members", count=len(twice)))
    if count := _count_without_bad_years(pool):
        notes.append(message("bad_years_excluded", count=count))
    return notes


def _notes_with_means(pool: Pool) -> list[Message]:
    rows, published, names = pool.rows, pool.published_means, pool.catalogue["model"]
    means = [pool.mean_of[row] for row in rows if row in pool.mean_of]
    counts = {"members": len(means), "means": len(set(means)), "others": len(rows) - len(means)}
    notes = [message("population_means_used", **counts)]
    if fields := splitting_fields(pool.catalogue, rows, pool.fields):
        notes.append(message("means_split_by_fields", fields=fields))
    if count := _count_without_bad_years(pool):
        many = count >= _MANY_POPULATIONS * len({pool.unit_of(row, "population") for row in rows})
        code = "many_bad_years_outside_means" if many else "bad_years_outside_means"
        notes.append(message(code, count=count))
    if replaced := sorted(published.in_part & pool.screening.reasons.keys()):
        notes.append(message("means_partly_replaced", models=[names[row] for row in replaced]))
    if doubtful := sorted(published.doubtful.intersection(rows)):
        notes.append(message("means_may_count_twice", models=[names[row] for row in doubtful]))
    return notes


def _count_without_bad_years(pool: Pool) -> int:
    """Count the included populations whose years without reproduction were excluded."""
    preset, flags = criteria(pool.catalogue, pool.question.preset), pool.catalogue["flags"]
    causes = {exclusions.NO_REPRODUCTION}
    causes.update(exclusions.by_preset(each) for each in preset if each.of_the_mean)
    affected = {
        pool.unit_of(row, "population")
        for row, reason in pool.screening.reasons.items()
        if reason in causes and "no_reproduction" in flags[row]
    }
    return len(affected & {pool.unit_of(row, "population") for row in pool.rows})
