"""Turning pipelines into a store's tasks, whose recipes decide which results are stale."""

from collections.abc import Sequence

from workbench.language.schemes import BUILT_IN, UNCLASSIFIED, Scheme
from workbench.model import digest
from workbench.pipeline.definition import Task
from workbench.pipeline.registry import PIPELINES, with_needs
from workbench.store.results import tasks as stored
from workbench.store.results.tasks import SchemeRow, TaskRow
from workbench.store.sql import Connection


def current_tasks(
    db: Connection, schemes: Sequence[Scheme] = (), *, keep: bool = False
) -> list[Task]:
    """Return the tasks of all pipelines, under these schemes and the built-in ones.

    This connection then treats results from other recipes as stale. The new recipes are written to
    the store only if `keep` is true.
    """
    by_digest = {each.digest: each for each in (*BUILT_IN.values(), *schemes)}
    rows, active = stored.stored_tasks(db), stored.active_schemes(db)
    known = {(row.pipeline, row.scheme): row for row in rows.values() if row.pipeline in PIPELINES}
    versions = {name: each.version for name, each in PIPELINES.items()}
    for row in known.values():
        versions[row.pipeline] = max(versions[row.pipeline], row.version)
    ahead = {
        name
        for name in PIPELINES
        if any(versions[each.name] > each.version for each in with_needs([name]))
    }
    wanted: list[tuple[str, str | None]] = [(n, None) for n, each in PIPELINES.items() if each.rows]
    wanted += [(n, key) for key in by_digest for n, each in PIPELINES.items() if each.category_rows]
    labels = stored.scheme_labels(db) | {key: _labels(each) for key, each in by_digest.items()}

    changed = []
    for name, key in dict.fromkeys([*wanted, *known]):
        lineage = with_needs([name])
        recipe = digest(repr(([(each.name, versions[each.name]) for each in lineage], key)))[:16]
        reads = frozenset(labels[key] if key else ()).union(*(each.reads for each in lineage))
        row = TaskRow(name, key, versions[name], recipe, reads)
        if (name, key) not in known or (known[name, key] != row and name not in ahead):
            changed.append(row)
    inactive = [_scheme_row(each) for key, each in by_digest.items() if key not in active]
    if changed or inactive:
        (stored.declare if keep else stored.declare_privately)(db, inactive, changed)
        rows = stored.stored_tasks(db)
    tasks = []
    for number, row in rows.items():
        if (row.pipeline, row.scheme) in wanted:
            scheme, usual = by_digest.get(row.scheme or ""), PIPELINES[row.pipeline].schemes
            routine = scheme is None or usual is None or scheme.name in usual
            newer = row.pipeline in ahead
            tasks.append(Task(number, row.pipeline, scheme, row.recipe, row.reads, newer, routine))
    return tasks


def _labels(scheme: Scheme) -> frozenset[str]:
    reads = {"kinds": scheme.reads_kinds, "names": scheme.reads_names, "time": scheme.reads_time}
    return frozenset(label for label, read in reads.items() if read)


def _scheme_row(scheme: Scheme) -> SchemeRow:
    categories = (*scheme.categories, UNCLASSIFIED)
    return SchemeRow(scheme.digest, scheme.name, scheme.definition, _labels(scheme), categories)
