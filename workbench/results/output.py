"""Writing a result to a file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

from workbench.diagnostics import Message
from workbench.errors import WorkbenchError
from workbench.formats.export.output_file import write_text
from workbench.formats.export.table_files import json_text, write_table, write_workbook
from workbench.formats.export.xlsx_writer import Tab
from workbench.results.tables import Printed, Summary, Table, with_notes

Result = TypeVar("Result", bound=Table | Summary)

FORMATS = {".csv": "csv", ".json": "json", ".xlsx": "xlsx", ".txt": "table"}


def chosen_format(path: Path | None, given: str | None) -> str:
    """Return the format of the file's suffix, or else `given`. No suffix means CSV by default."""
    if path is None:
        return given or "table"
    found = FORMATS.get(path.suffix.lower(), given if path.suffix else given or "csv")
    if found is None:
        raise WorkbenchError(
            f"{path}: a table is written as {', '.join(FORMATS)}. End its name with one."
        )
    return found


def write_result(
    result: Table | Summary, path: Path, format: str | None = None, notes: Sequence[Message] = ()
) -> list[Message]:
    """Write a result to a file. A workbook or a text file also gets its notes, and `notes`.

    Return warnings about what the file could not hold.
    """
    format = chosen_format(path, format)
    if format == "xlsx":
        sheets = result.sheets()
        notes = [*notes, *result.notes, *(n for table in sheets.values() for n in table.notes)]
        tabs = [Tab(name, table.columns, table.rows) for name, table in sheets.items()]
        return write_workbook(tabs, notes, path)
    if format == "table":
        earlier = [note for note in notes if note not in result.notes]
        write_text(path, with_notes([*result.printed(), Printed("", earlier)], verbose=True) + "\n")
    elif format == "json" and isinstance(result, Summary):
        write_text(path, json_text(result.to_dict()))
    else:
        table = result.table if isinstance(result, Summary) else result
        write_table(table.columns, table.rows, path, format)
    return []


def limited(result: Result, limit: int | None) -> Result:
    if not limit:
        return result
    if isinstance(result, Table):
        printed = result.printed_as and replace(
            result.printed_as, rows=result.printed_as.rows[:limit]
        )
        return replace(result, rows=result.rows[:limit], printed_as=printed)
    tables = {name: limited(table, limit) for name, table in result.tables.items()}
    return replace(result, tables=tables)


@dataclass(frozen=True, eq=False, repr=False)
class _StackedLoops(Table):
    others: Mapping[str, Table] = field(kw_only=True)

    def sheets(self) -> dict[str, Table]:
        return {"loops": self, **self.others}


def stacked(analyses: Sequence[Summary]) -> Table:
    """Put the loops of several models in one table, with each model's status, λ and R0.

    A workbook also gets their facts and their other tables, stacked in the same way.
    """
    facts = ("model", "species", "status", "growth_rate", "r0")
    loops = _table_from(
        [
            {name: each.facts[name] for name in facts} | row
            for each in analyses
            for row in each.tables.get("loops") or [{}]
        ]
    )
    records = {"facts": [dict(each.facts) for each in analyses]}
    for each in analyses:
        for name, table in each.tables.items():
            if name != "loops":
                records.setdefault(name, []).extend({"model": each["model"]} | row for row in table)
    others = {name: _table_from(rows) for name, rows in records.items()}
    return _StackedLoops(loops.columns, loops.rows, others=others)


def _table_from(records: Sequence[Mapping[str, Any]]) -> Table:
    columns = tuple(dict.fromkeys(name for record in records for name in record))
    return Table(columns, [list(map(record.get, columns)) for record in records])
