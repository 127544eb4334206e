"""Rectangles of a sheet: the one that the user names, and those that empty cells set apart."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from workbench.diagnostics import Message, message
from workbench.errors import WorkbenchError
from workbench.formats.sheets.grid import Sheet, column_letters
from workbench.wording import unquoted

_CELL = r"\$?([A-Z]{1,3})\$?([1-9][0-9]{0,6})"
_RANGE = re.compile(rf"{_CELL} ?: ?{_CELL}")
_MAX_CUTS = 6


@dataclass(frozen=True)
class CellRange:
    """Rows and columns of a sheet, counted from 0."""

    rows: range
    columns: range

    def written(self, sheet: Sheet) -> str:
        """Return the range in spreadsheet notation, such as B2:F6."""
        left, right = (column_letters(sheet.first_column + self.columns[k]) for k in (0, -1))
        return f"{left}{self.rows[0] + 1}:{right}{self.rows[-1] + 1}"

    def cut_from(self, sheet: Sheet) -> Sheet:
        """Return a sheet of only these cells. Errors still give positions in the whole sheet."""
        rows = [[sheet.cell(row, column) for column in self.columns] for row in self.rows]
        return replace(
            sheet,
            rows=[[]] * self.rows[0] + rows,
            first_column=sheet.first_column + self.columns[0],
            framed=True,
        )


def named_cells(sheet: Sheet, given: str, notes: list[Message]) -> Sheet:
    """Return the cells of a sheet that `--cells` names."""
    match = _RANGE.fullmatch(unquoted(given).upper())
    if not match:
        raise WorkbenchError(
            f"{sheet.place}: --cells {given!r} is not a range. Give its top left and bottom right "
            "cells, as in --cells B2:F6, and any sheet with --sheet."
        )
    top, bottom = sorted((int(match[2]), int(match[4])))
    left, right = sorted((_column_number(match[1]), _column_number(match[3])))
    height, width = len(sheet.rows), max(map(len, sheet.rows), default=0)
    cells = CellRange(range(top - 1, min(bottom, height)), range(left - 1, min(right, width)))
    if not any(sheet.cell(row, column) != "" for row in cells.rows for column in cells.columns):
        raise WorkbenchError(f"{sheet.place}: the cells {match[0]} are empty. Check --cells.")
    if bottom > height or right > width:
        note = message("cells_past_end", given=match[0], read=cells.written(sheet))
        notes.append(note.at(sheet.place))
    return cells.cut_from(sheet)


def _column_number(letters: str) -> int:
    return sum(26**k * (ord(letter) - ord("A") + 1) for k, letter in enumerate(reversed(letters)))


def islands(sheet: Sheet) -> Iterator[CellRange]:
    """Yield the filled rectangles between empty rows and columns, in reading order."""
    cells = [(i, j) for i, row in enumerate(sheet.rows) for j, cell in enumerate(row) if cell != ""]
    return _islands(cells, _MAX_CUTS) if cells else iter(())


def _islands(cells: list[tuple[int, int]], cuts: int) -> Iterator[CellRange]:
    frame = []
    for axis in (0, 1):
        lines = sorted({cell[axis] for cell in cells})
        # Neighbouring lines lie equally far beyond their rank.
        bands = {line: line - rank for rank, line in enumerate(lines)}
        if cuts and len(set(bands.values())) > 1:
            pieces: dict[int, list[tuple[int, int]]] = {band: [] for band in bands.values()}
            for cell in cells:
                pieces[bands[cell[axis]]].append(cell)
            for piece in pieces.values():
                yield from _islands(piece, cuts - 1)
            return
        frame.append(range(lines[0], lines[-1] + 1))
    yield CellRange(*frame)
