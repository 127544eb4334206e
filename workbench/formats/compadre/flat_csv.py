"""Rcompadre's flat table: a row for each model, and each matrix in one cell, row by row."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from workbench.diagnostics import Message
from workbench.errors import WorkbenchError, located
from workbench.formats.compadre import round_trip
from workbench.formats.compadre.metadata import MISSING, SPELLINGS
from workbench.formats.compadre.record import MATRIX_KEYS, STAGE_KIND_NAMES, STAGE_NAMES, Record
from workbench.formats.compadre.release import read_database
from workbench.formats.evidence import Evidence, Kind
from workbench.formats.export.table_files import table_text, unguarded
from workbench.formats.input_file import Allowance
from workbench.formats.model_document import rows_of
from workbench.formats.sheets.delimited import bracket_rows
from workbench.formats.sheets.grid import (
    HeadedRows,
    Sheet,
    as_text,
    find_header,
    key_of,
    table_under,
)
from workbench.formats.sheets.numerals import Numerals
from workbench.formats.sheets.row_groups import check_model_count
from workbench.formats.source import Contents, ReadOptions
from workbench.model import Floats, Model, check_stage_count
from workbench.wording import counted, quoted

_STRUCTURE = (*MATRIX_KEYS, STAGE_NAMES, STAGE_KIND_NAMES)
_OURS = (round_trip.NAME_COLUMN, round_trip.NOTES_COLUMN)
_SPELLINGS = SPELLINGS | {key_of(name): name for name in (*_STRUCTURE, *_OURS)}


def detect_flat(sheet: Sheet, options: ReadOptions) -> Evidence | None:
    """Find the heading matA or matU, unless it is only the title of a matrix laid out in cells."""
    header = find_header(sheet, ("mata", "matu"))
    if header is None:
        return None
    keys = set(map(key_of, sheet.rows[header]))
    below = [row for row in sheet.rows[header + 1 : header + 10] for row in row[:2000]]
    bracketed = any(isinstance(c, str) and c.startswith("[") and " " in c for c in below)
    if not bracketed and len(keys & _SPELLINGS.keys()) <= 2:
        return None
    return Evidence(Kind("Rcompadre's flat table"), "it has a column matA or matU", header)


def read_flat(
    sheet: Sheet, header: int, stem: str, options: ReadOptions, notes: list[Message]
) -> Contents:
    count = sum(any(str(cell).startswith("[") for cell in row) for row in sheet.rows[header:])
    check_model_count(sheet.place, count)
    ours = round_trip.NOTES_COLUMN in sheet.rows[header]
    table = table_under(sheet, header, notes, None if ours else _SPELLINGS, skip_notes=not ours)
    numerals, allowance = Numerals(sheet, options, notes), Allowance()
    records = [_record(table, row, allowance) for row in table.rows]
    columns = {}
    for name in table.columns:
        if name in _STRUCTURE:
            continue
        # An export that is still as it was written needs no interpreting.
        literal = name in _OURS or (ours and sheet.delimiter == ",")
        cells = table.column(name) if literal else numerals.described(table, name)
        if ours:
            name, cells = (
                unguarded(name),
                [unguarded(c) if isinstance(c, str) else c for c in cells],
            )
        columns[name] = cells
    return read_database(sheet.place, stem, columns, records, {})


def _record(table: HeadedRows, row: int, allowance: Allowance) -> Record:
    sheet = table.sheet
    texts = {k: as_text(sheet.cell(row, j)) for k, j in table.columns.items() if k in _STRUCTURE}
    texts = {key: text for key, text in texts.items() if text not in MISSING}
    matrices = {}
    for key in MATRIX_KEYS.keys() & texts.keys():
        with located(f"{sheet.at(row, table.columns[key])} ({key})"):
            matrices[MATRIX_KEYS[key]] = _matrix(texts[key])
    allowance.spend(sheet.at(row), sum(matrix.size for matrix in matrices.values()))
    stages, kinds = (
        texts[key].removeprefix("[").removesuffix("]").split("||") if key in texts else None
        for key in (STAGE_NAMES, STAGE_KIND_NAMES)
    )
    return Record(sheet.at(row), matrices, stages, kinds)


def _matrix(text: str) -> Floats:
    if text.startswith("[") != text.endswith("]"):
        raise WorkbenchError(
            "the matrix lacks one of its brackets, so it is cut short. Save the file again from "
            "R: a spreadsheet cuts a cell at 32,767 characters."
        )
    check_stage_count(math.isqrt(text.count(" ") // 4))
    rows = bracket_rows(text)
    cells = ["nan" if cell.upper() == "NA" else cell for row in rows for cell in row]
    size = math.isqrt(len(cells))
    check_stage_count(size)
    if not cells or size**2 != len(cells) or (len(rows) > 1 and {*map(len, rows)} != {size}):
        raise WorkbenchError(
            f"{len(cells):,} entries in {counted(len(rows), 'run')} don't make a "
            "square matrix. Write every entry, row by row, such as [0 2 0.5 0.1]."
        )
    values = []
    for cell in cells:
        try:
            values.append(float(cell.replace("−", "-").replace("_", "?")))
        except ValueError:
            raise WorkbenchError(f"{quoted(cell)} is not a number. Fix it, or write NA.") from None
    return np.array(values).reshape(size, size)


def flat_text(models: Sequence[Model]) -> str:
    rows = []
    for model in models:
        if model.kind != "constant":
            raise WorkbenchError(
                f"{model.name}: flat CSV holds only constant models, and this one is of kind "
                f"{model.kind!r}. Export it as TOML or JSON."
            )
        row, record = round_trip.export(model)
        for key, part in MATRIX_KEYS.items():
            entries = (entry for each in rows_of(record.matrices[part]) for entry in each)
            row[key] = f"[{' '.join(map(str, entries))}]"
        row[STAGE_NAMES] = f"[{'||'.join(record.stages or ())}]"
        row[STAGE_KIND_NAMES] = f"[{'||'.join(kind or 'NA' for kind in model.stage_kinds)}]"
        rows.append(row)
    last = (*_STRUCTURE, round_trip.NOTES_COLUMN)
    first = dict.fromkeys(key for row in rows for key in row if key not in (*last, *_OURS))
    columns = [round_trip.NAME_COLUMN, *first, *last]
    cells = (["NA" if row.get(key) is None else row[key] for key in columns] for row in rows)
    return table_text(columns, cells, "csv")
