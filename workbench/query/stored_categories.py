"""Stored shares and bounds of categories, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workbench.language.schemes import Scheme
from workbench.model import Floats
from workbench.pipeline.definition import Task
from workbench.store.results import current
from workbench.store.sql import Connection


@dataclass(frozen=True, eq=False)
class StoredCategories:
    """For each revision: whether its result is `current`, and the method of any values in it.

    `values` has `share`, or `lower` and `upper`, each with a row for a revision and
    a column for a category. The last column is `unclassified`.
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
    methods = {row[0]: row[1] for row in found}
    filled = [row for row in found if row[2]]
    by_revision, values = np.zeros((max(revisions, default=0) + 1, len(scheme.categories) + 1)), {}
    places = _column(filled, 0, int), _column(filled, 2, int) - 1
    for k, name in enumerate(names, start=3):
        by_revision[places] = _column(filled, k, float)
        values[name] = by_revision[revisions]
    return StoredCategories(
        [each in methods for each in revisions], list(map(methods.get, revisions)), values
    )


def _column(rows: Sequence[Sequence[Any]], place: int, kind: type) -> NDArray[Any]:
    return np.fromiter(map(itemgetter(place), rows), kind, len(rows))
