"""Stored shares and bounds of categories, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from workbench.language.schemes import Scheme
from workbench.model import Floats
from workbench.pipeline.task import Task
from workbench.store.results import current
from workbench.store.sql import Connection


@dataclass(frozen=True, eq=False)
class StoredCategories:
    """For each revision: whether its result is `current`, and the method of any values in it.

    `values` has `share` and `standard_error`, or `lower` and `upper`, each with a row for a
    revision and a column for a category. The last column is `unclassified`.
    """

    current: list[bool]
    methods: list[str | None]
    values: dict[str, Floats]


def stored_categories(
    db: Connection,
    tasks: Sequence[Task],
    scheme: Scheme,
    pipeline: str,
    revisions: list[int],
    table: str = "share",
) -> StoredCategories:
    (task,) = (each for each in tasks if (each.pipeline, each.scheme) == (pipeline, scheme))
    (_, _, _, *names), found = current.category_rows(db, task.id, table, revisions)
    place = {revision: k for k, revision in enumerate(dict.fromkeys(revisions))}
    methods = {row[0]: row[1] for row in found}
    filled = np.array([(place[row[0]], *row[2:]) for row in found if row[2]], float).reshape(-1, 4)
    values = np.zeros((len(names), len(place), len(scheme.categories) + 1))
    values[:, filled[:, 0].astype(int), filled[:, 1].astype(int) - 1] = filled[:, 2:].T
    return StoredCategories(
        [each in methods for each in revisions],
        list(map(methods.get, revisions)),
        dict(zip(names, values[:, [place[each] for each in revisions]], strict=True)),
    )
