"""The few columns and rows of one model that the report shows. The views hold no stale result."""

from typing import Any

from workbench.store import sql
from workbench.store.results import current
from workbench.store.sql import Connection

COLUMNS = {
    "stages": "phase, stage, name",
    "transitions": "phase, from_stage, to_stage, process, elasticity",
    "loops": "path, processes, elasticity, standard_error, lower, upper",
    "fertility_loops": "path, processes, contribution",
}


def first_rows(db: Connection, view: str, model_id: int, limit: int = -1) -> list[dict[str, Any]]:
    """In the view's own order, which puts the heaviest loops first; by default, all of them."""
    columns, found = sql.select(
        db,
        f"""SELECT {COLUMNS[view]} FROM {view} WHERE model_id = ?
        ORDER BY {current.VIEWS[view]} LIMIT ?""",
        *(model_id, limit),
    )
    return [dict(zip(columns, row, strict=True)) for row in found]
