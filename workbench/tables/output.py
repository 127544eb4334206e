"""Writing a result to a file."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

from workbench.errors import WorkbenchError
from workbench.formats.export.output_file import write_text
from workbench.formats.export.table_files import json_text, write_table
from workbench.tables.values import Summary, Table

Result = TypeVar("Result", bound=Table | Summary)

FORMATS = {".csv": "csv", ".json": "json", ".xlsx": "xlsx", ".txt": "table"}


def chosen_format(path: Path | None, given: str | None) -> str:
    """For a file, the format that its suffix names, else the one given; CSV if it has no suffix."""
    if path is None:
        return given or "table"
    found = FORMATS.get(path.suffix.lower(), given if path.suffix else given or "csv")
    if found is None:
        raise WorkbenchError(
            f"{path}: a table is written as {', '.join(FORMATS)}. End its name with one."
        )
    return found


def write_result(result: Table | Summary, path: Path, format: str | None = None) -> None:
    format = chosen_format(path, format)
    if format == "table":
        write_text(path, "\n".join([result.text(), "", *result.notes, ""]))
    elif format == "json" and isinstance(result, Summary):
        write_text(path, json_text(result.to_dict()))
    else:
        table = result.table if isinstance(result, Summary) else result
        write_table(table.columns, table.rows, path, format)


def limited(result: Result, limit: int | None) -> Result:
    if not limit:
        return result
    if isinstance(result, Table):
        return replace(result, rows=result.rows[:limit])
    tables = {name: limited(table, limit) for name, table in result.tables.items()}
    return replace(result, tables=tables)


def stacked(analyses: Sequence[Summary]) -> Table:
    """The loops of several models in one table, beside each model's status, growth rate and R0."""
    facts = ("model", "species", "status", "growth_rate", "r0")
    records = [
        {name: each.facts[name] for name in facts} | row
        for each in analyses
        for row in each.tables.get("loops") or [{}]
    ]
    columns = tuple(dict.fromkeys(name for record in records for name in record))
    return Table(columns, [list(map(record.get, columns)) for record in records])
