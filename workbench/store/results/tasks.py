"""Tasks, the things that can be computed for a matrix, and which of their results are missing.

A task is a pipeline, alone or for one category scheme. A result's key has three parts: the matrix's
digest, the `labels` that the scheme reads, and the task's `recipe` of settings and versions.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from workbench.store import sql
from workbench.store.sql import Connection


@dataclass(frozen=True)
class SchemeRecord:
    digest: str
    name: str
    definition: str
    reads_kinds: bool
    reads_names: bool
    reads_time: bool
    categories: tuple[str, ...]


def stored_tasks(db: Connection) -> dict[tuple[str, str | None], tuple[int, str]]:
    """By pipeline and scheme digest: the task's id and recipe."""
    found = sql.rows(
        db,
        "SELECT pipeline, digest, t.id, recipe FROM task t LEFT JOIN scheme s ON s.id = scheme_id",
    )
    return {(pipeline, scheme): (key, recipe) for pipeline, scheme, key, recipe in found}


def active_schemes(db: Connection) -> dict[str, int]:
    """Ids by digest. Of the schemes with one name, the views show the one last used."""
    return dict(sql.rows(db, "SELECT digest, id FROM scheme WHERE active"))


def activate_scheme(db: Connection, scheme: SchemeRecord) -> None:
    if sql.value(db, "SELECT id FROM scheme WHERE digest = ?", scheme.digest) is None:
        key = sql.next_id(db, "scheme")
        reads = scheme.reads_kinds, scheme.reads_names, scheme.reads_time
        sql.insert(
            db, "scheme", [(key, scheme.digest, scheme.name, scheme.definition, True, *reads)]
        )
        sql.insert(db, "category", [(key, *each) for each in enumerate(scheme.categories, 1)])
    sql.execute(
        db, "UPDATE scheme SET active = (digest = ?) WHERE name = ?", scheme.digest, scheme.name
    )


def set_recipes(db: Connection, recipes: Mapping[tuple[str, str | None], str]) -> None:
    """Changing a task's recipe is what makes its results stale."""
    known = stored_tasks(db)
    for (pipeline, scheme), recipe in recipes.items():
        if (pipeline, scheme) in known:
            sql.execute(
                db, "UPDATE task SET recipe = ? WHERE id = ?", recipe, known[pipeline, scheme][0]
            )
        else:
            statement = (
                "INSERT INTO task VALUES (NULL, ?, (SELECT id FROM scheme WHERE digest = ?), ?)"
            )
            sql.execute(db, statement, pipeline, scheme, recipe)


def missing(
    db: Connection, revisions: Sequence[int], tasks: Sequence[int], forced: Sequence[int] = ()
) -> list[tuple[int, int, frozenset[tuple[int, str]]]]:
    """(revision, matrix, each task and labels whose result is absent, stale, failed or forced)."""
    found = sql.rows(
        db,
        f"""SELECT revision_id, matrix_id, group_concat(task_id || ':' || labels, ' ')
        FROM revision_tasks WHERE revision_id IN {sql.AMONG} AND task_id IN {sql.AMONG}
        AND (result_id IS NULL OR task_id IN {sql.AMONG}) GROUP BY revision_id""",
        *map(sql.listed, (revisions, tasks, forced)),
    )
    return [(revision, matrix, _pairs(text)) for revision, matrix, text in found]


@lru_cache(maxsize=1024)
def _pairs(text: str) -> frozenset[tuple[int, str]]:
    """Most revisions lack the same results, and share one set of them."""
    pairs = (each.split(":") for each in text.split())
    return frozenset((int(task), labels) for task, labels in pairs)


def unfinished(db: Connection) -> list[int]:
    """The current revisions that lack a result of one of the four pipelines."""
    return sql.column(
        db,
        """SELECT DISTINCT revision_id FROM tenure CROSS JOIN revision_tasks USING (revision_id)
        WHERE until_import IS NULL AND result_id IS NULL
        AND task_id IN (SELECT id FROM task WHERE scheme_id IS NULL)""",
    )


def matrix_sizes(db: Connection, matrices: Sequence[int]) -> list[Any]:
    """(id, pattern of non-zero entries, stages, period, entries, steps)."""
    statement = (
        f"SELECT id, pattern, stages, period, entries, steps FROM matrix WHERE id IN {sql.AMONG}"
    )
    return sql.rows(db, statement, sql.listed(matrices))


def why_stale(db: Connection, tasks: Sequence[int]) -> list[Any]:
    """(collection, model, pipeline, reason, error) for each current model's unfinished tasks."""
    return sql.rows(
        db,
        f"""SELECT m.collection, m.model, t.pipeline, CASE
            WHEN old.recipe != t.recipe THEN 'algorithm changed'
            WHEN old.error IS NOT NULL THEN 'failed'
            WHEN EXISTS (SELECT 1 FROM result WHERE matrix_id = t.matrix_id AND task_id = t.task_id)
                THEN 'stage kinds changed'
            WHEN EXISTS (
                SELECT 1 FROM revision r JOIN result x USING (matrix_id)
                WHERE r.model_id = m.model_id AND x.task_id = t.task_id) THEN 'rates changed'
            ELSE 'never computed' END, old.error
        FROM current_models m JOIN revision_tasks t USING (revision_id)
        LEFT JOIN result old
            ON old.matrix_id = t.matrix_id AND old.task_id = t.task_id AND old.labels = t.labels
        WHERE t.task_id IN {sql.AMONG} AND t.result_id IS NULL ORDER BY m.model_id, t.task_id""",
        sql.listed(tasks),
    )
