"""Tables that are no projection matrix, square or not, and what each seems to be instead."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import islice, pairwise

from workbench.errors import NotAModel, WorkbenchError
from workbench.formats.compadre.metadata import as_number
from workbench.formats.life_tables.columns import role_of
from workbench.formats.parts import stage_key
from workbench.formats.plausibility import DEATHS
from workbench.formats.sheets.cell_range import CellRange
from workbench.formats.sheets.grid import HEADER_SEARCH_ROWS, Cell, Sheet, as_text, key_of
from workbench.formats.sheets.layouts.matrix_blocks import Block, is_entry
from workbench.formats.sheets.numerals import is_numeral
from workbench.formats.sheets.row_groups import PLACE_KEYS
from workbench.formats.sheets.stage_labels import (
    are_alike,
    name_nothing,
    only_count,
    same_stages,
    share_stages,
)
from workbench.formats.sheets.table_kinds import (
    FATES,
    LIFE_TABLE,
    PROJECTION,
    SAMPLES,
    TableKind,
    is_bare_life_table,
    kind_of_headings,
)
from workbench.wording import counted, listing

_INSIST = " If it is a matrix after all, use --as-matrix."

_TIME = re.compile(r"(time|year|yr|step|timestep|generation|day|week|month|date|census|t)s?(t)?")
_YEAR = re.compile(r"X?(18|19|20)[0-9]{2}")
_MARGIN = re.compile(
    r"[wvn]|n[0t]|ssd|sad|rv|stable.*|.*(distribution|vector|value|values|abundance)|lambda|start|"
    r"initial.*|mean|survival|mortality|fecundity|count|sensitivit.*|elasticit.*"
)


def check_is_matrix(sheet: Sheet, block: Block, place: str) -> None:
    """Refuse a block of numbers whose labels say that it is something else."""
    rows, columns = block.row_names(sheet) or [], block.column_names or []
    square = len(block.rows) == len(block.columns)
    agreed = bool(rows and columns) and same_stages(rows, columns)
    if square and (agreed or not rows or not columns) and _has_empty_corner(sheet, block):
        last = [names[-1] for names in (rows, columns) if names]
        if last and all(_MARGIN.fullmatch(key_of(name)) for name in last):
            raise WorkbenchError(
                f"{place}: its last row and column ({listing(last)}) seem to be margins that are "
                f"no stages. Delete them, or leave them out with --cells.{_INSIST}"
            )
    if agreed:
        return
    if share_stages(rows, columns):
        _check_margins(sheet, block, rows, columns, place)
    elif kind := _kind_of_block(sheet, block, rows, columns):
        labels = [*filter(None, [block.corner, *columns])]
        if kind_of_headings(rows) or not labels:
            labels = [*filter(None, rows)] or [
                as_text(sheet.cell(row, block.columns[0])) for row in block.rows
            ]
        raise _refusal(place, kind, labels, insist=square)
    if square and rows and columns and not name_nothing(rows) and not name_nothing(columns):
        row, column = next(pair for pair in zip(rows, columns, strict=True) if not are_alike(*pair))
        # A stage that stands in two places gets a more exact message later.
        if stage_key(column) not in map(stage_key, rows):
            raise WorkbenchError(
                f"{place}: its rows ({listing(rows)}) and columns ({listing(columns)}) don't name "
                f"the same stages, so it seems to be a table of something else: the row {row!r} "
                f"stands against the column {column!r}. Name them alike.{_INSIST}"
            )


def _has_empty_corner(sheet: Sheet, block: Block) -> bool:
    """Whether its only blank is at the bottom right, where two margins would meet."""
    blanks = [(i, j) for i in block.rows for j in block.columns if sheet.cell(i, j) == ""]
    return len(block.rows) > 2 and blanks == [(block.rows[-1], block.columns[-1])]


def _check_margins(
    sheet: Sheet, block: Block, rows: list[str], columns: list[str], place: str
) -> None:
    alike = list(map(are_alike, rows, columns))
    size = alike.index(False) if False in alike else len(alike)
    below, beside = rows[size:], columns[size:]
    if DEATHS.intersection(map(key_of, [*below, *beside])):
        raise WorkbenchError(
            f"{place}: one side has a line for the dead, so it seems to be {FATES.what} or their "
            f"shares. {FATES.remedy} If these are rates, delete that line."
        )
    if size < 2 or not all(_MARGIN.fullmatch(key_of(name)) for name in (*below, *beside)):
        return
    top = block.rows[0] if block.header is None else block.header
    left = min(block.columns[0], block.name_column or 0)
    matrix = CellRange(
        range(top, block.rows[size - 1] + 1), range(left, block.columns[size - 1] + 1)
    )
    margins = [*(f"the column {n!r}" for n in beside), *(f"the row {n!r}" for n in below)]
    raise WorkbenchError(
        f"{place}: it seems to be a matrix of {size} stages with margins that are no stages: "
        f"{' and '.join(margins)}. Leave them out with --cells {matrix.written(sheet)}."
        + (_INSIST if len(rows) == len(columns) else "")
    )


def _kind_of_block(
    sheet: Sheet, block: Block, rows: list[str], columns: list[str]
) -> TableKind | None:
    headings = [*filter(None, [block.corner]), *columns]
    if kind := kind_of_headings(headings) or kind_of_headings(rows):
        return kind
    if DEATHS.intersection(map(key_of, [*rows, *columns])):
        return FATES
    if len(block.rows) < 2:
        return None
    first = [sheet.cell(row, block.columns[0]) for row in block.rows]
    leading = block.corner if rows else next(iter(columns), "")
    # T is the survival matrix, and t is time.
    timed = leading != "T" and _TIME.fullmatch(key_of(leading)) and _rises(rows or first)
    top = [sheet.cell(block.rows[0], column) for column in block.columns]
    # Times along the top look like a first row of rates, but it is unnamed or named for time.
    if (
        rows
        and all(rows[1:])
        and (not rows[0] or (len(rows[0]) > 1 and _TIME.fullmatch(key_of(rows[0]))))
    ):
        timed = timed or (_rises(top) and not any(number % 1 for number in _numbers(top)))
    if timed or any(map(_are_years, (rows, columns, first, top))):
        return PROJECTION
    if not rows and _rises(first):
        second = _numbers([sheet.cell(row, j) for row in block.rows for j in block.columns[1:2]])
        if len(second) == len(first) and is_bare_life_table(_numbers(first), second):
            return LIFE_TABLE
        steps = {b - a for a, b in pairwise(_numbers(first))}
        if role_of(leading) == "age" or (steps == {1} and len(first) > 3):
            return LIFE_TABLE if role_of(leading) == "age" else PROJECTION
    sampled = {re.sub(r"[0-9]+$", "", key_of(name)) for name in rows}
    if columns and not only_count(columns):
        for key in (key_of(leading), sampled.pop() if len(sampled) == 1 else ""):
            if key in (*PLACE_KEYS, "sample", "replicate") and key != "group":
                return SAMPLES
    return None


def _numbers(cells: Sequence[Cell]) -> list[float]:
    numbers = [as_number(as_text(cell).rstrip("+")) for cell in cells]
    return [number for number in numbers if number is not None]


def _rises(cells: Sequence[Cell]) -> bool:
    numbers = _numbers(cells)
    return len(numbers) == len(cells) and all(a < b for a, b in pairwise(numbers))


def _are_years(cells: Sequence[Cell]) -> bool:
    return len(cells) > 1 and all(_YEAR.fullmatch(as_text(cell)) for cell in cells)


def check_is_no_table(sheet: Sheet) -> None:
    """Where no matrix could be read, refuse a plain table of records as what it is."""
    filled = {
        row: [c for c in sheet.rows[row] if c != ""]
        for row in islice(sheet.filled_rows(), HEADER_SEARCH_ROWS)
    }
    header = next(
        (
            row
            for row, cells in filled.items()
            if len(cells) > 1 and not any(map(is_numeral, cells))
        ),
        None,
    )
    if header is None or any(
        sum(map(is_numeral, filled[row])) > 1 for row in filled if row < header
    ):
        return
    headings = [as_text(cell) for cell in filled[header]]
    below = [cells for row, cells in filled.items() if row > header]
    words = [as_text(cell) for cells in below for cell in cells[:3] if not is_entry(cell)]
    if not below or len(set(map(stage_key, words)) & set(map(stage_key, headings))) > 1:
        return
    kind = kind_of_headings(headings)
    if not kind and _TIME.fullmatch(key_of(headings[0])) and _rises([c[0] for c in below]):
        kind = PROJECTION
    if kind:
        raise _refusal(sheet.place, kind, headings, insist=False)
    count = sum(row > header for row in sheet.filled_rows())
    titled = any(len(cells) == 1 for cells in below[:-1])
    if abs(count - len(headings)) > 2 and not titled and not only_count(headings[1:]):
        # Too few rows of bare numbers may be a matrix that was cut short, which is not to pass by.
        refusal = NotAModel if words or count > 2 * len(headings) else WorkbenchError
        raise refusal(
            f"{sheet.place}: it is a table of {counted(count, 'row')} with the columns "
            f"{listing(headings, 6)}, not a square matrix. Other tables need the columns from, to "
            "and rate (transitions); stage and fate (a census); age, lx and mx (a life table); or "
            "a11, a12, ... (a matrix a row). Name a matrix among other things with --cells."
        )


def _refusal(place: str, kind: TableKind, labels: list[str], *, insist: bool) -> NotAModel:
    return NotAModel(
        f"{place}: this seems to be {kind.what} ({listing(labels, 6)}), not a matrix. {kind.remedy}"
        + (_INSIST if insist else "")
    )
