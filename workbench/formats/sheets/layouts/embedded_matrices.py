"""A matrix among other things on a sheet: start vectors, projections, results and notes."""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import islice

from workbench.diagnostics import Message, message
from workbench.errors import WorkbenchError
from workbench.formats.evidence import Evidence
from workbench.formats.headings import named_result
from workbench.formats.part_labels import part_of
from workbench.formats.parts import stage_key
from workbench.formats.sheets.cell_range import CellRange, islands
from workbench.formats.sheets.grid import Cell, Sheet, as_text
from workbench.formats.sheets.layouts.matrix_blocks import Block, find_blocks, is_entry
from workbench.formats.sheets.layouts.matrix_table import MATRICES, block_look_alike, read_matrices
from workbench.formats.sheets.numerals import is_numeral
from workbench.formats.sheets.stage_labels import same_stages, share_stages
from workbench.formats.source import Matrix, ReadOptions
from workbench.wording import listing

_MAX_ISLANDS = 200
_MAX_CELLS = 500_000
_MATRIX = re.compile(r"matri(x|ces)|leslie|lefkovitch", re.IGNORECASE)


def detect_embedded(sheet: Sheet, options: ReadOptions) -> Evidence | None:
    """Find the squares between empty cells whose stages or titles show that they are matrices.

    If another square could be a matrix too, raise an error that asks the user to choose.
    """
    if sum(map(len, sheet.rows)) > _MAX_CELLS:
        return None
    ranges = list(islice(islands(sheet), _MAX_ISLANDS + 1))
    if not 1 < len(ranges) <= _MAX_ISLANDS:
        return None
    ranges = _with_headers(sheet, ranges)
    sure: dict[CellRange, str] = {}
    doubtful, skipped = [], []
    for cells in ranges:
        island = cells.cut_from(sheet)
        blocks, title = _blocks(island), _title(sheet, cells, ranges)
        if any(_is_surely_matrix(island, block, title) for block in blocks):
            sure[cells] = title
        elif any(_could_be_matrix(island, block) for block in blocks):
            doubtful.append(cells)
        elif any(is_numeral(cell) for row in island.rows for cell in row):
            skipped.append(cells.written(sheet))
    if (
        doubtful
        and (sure or skipped)
        and not (sure and all(named_result(_title(sheet, each, ranges)) for each in doubtful))
    ):
        choices = [cells.written(sheet) for cells in (*sure, *doubtful)]
        raise WorkbenchError(
            f"{sheet.place}: it holds several blocks of numbers, and it is unclear which are "
            f"matrices. The square ones are {listing(choices, 8)}. Choose one, as in --cells "
            f"{choices[0]}, or give each matrix a title and its stages' names on both sides."
        )
    matrices: list[Matrix] = []
    notes: list[Message] = []
    for cells, title in sure.items():
        island = replace(cells.cut_from(sheet), place=sheet.place)
        for matrix in read_matrices(island, options, notes):
            place = f"{sheet.place}, cells {cells.written(sheet)}"
            label = matrix.label if part_of(matrix.label) else title or matrix.label
            matrices.append(replace(matrix, label=label, place=place))
    labels = [matrix.label for matrix in matrices]
    read = [cells.written(sheet) for cells in sure]
    if len(labels) > 1 and ("" in labels or len(set(labels)) < len(labels)):
        raise WorkbenchError(
            f"{sheet.place}: it holds several matrices ({listing(read, 8)}), and one has no title "
            f"of its own. Write U, F, C or the model's name above each, or choose one, as in "
            f"--cells {read[0]}."
        )
    skipped += [cells.written(sheet) for cells in doubtful]
    if sure and skipped:
        notes.append(message("cells_skipped", read=read, skipped=skipped).at(sheet.place))
    return Evidence(MATRICES, "it has labelled squares", (matrices, notes)) if matrices else None


def _with_headers(sheet: Sheet, ranges: list[CellRange]) -> list[CellRange]:
    """Join a block to the header above an empty row, if that names exactly the block's rows."""
    joined = list(ranges)
    for body in ranges:
        header, (left, *columns) = body.rows[0] - 2, body.columns
        if header < 0 or len(columns) < 2:
            continue
        names = [sheet.cell(row, left) for row in body.rows]
        headings = [sheet.cell(header, column) for column in columns]
        if all(map(is_entry, names)) or _stage_keys(names) != _stage_keys(headings):
            continue
        above = [
            each
            for each in joined
            if each.rows[-1] == header and set(each.columns) <= set(body.columns)
        ]
        if any(columns[-1] in each.columns for each in above):
            top = min(each.rows[0] for each in above)
            joined[joined.index(body)] = replace(body, rows=range(top, body.rows.stop))
            joined = [each for each in joined if each not in above]
    return joined


def _stage_keys(cells: list[Cell]) -> list[str]:
    return sorted(stage_key(as_text(cell)) for cell in cells)


def _blocks(island: Sheet) -> list[Block]:
    try:
        return find_blocks(island, [])
    except WorkbenchError:
        return []


def _title(sheet: Sheet, cells: CellRange, ranges: list[CellRange]) -> str:
    """Return the only text in a range's first row, or a single text just above the range."""
    top = cells.rows[0]
    above = [
        each.rows[-1]
        for each in ranges
        if len(each.columns) == 1 and each.columns[0] in cells.columns and each.rows[-1] == top - 2
    ]
    for row in (top, *above):
        filled = [cell for j in cells.columns if (cell := sheet.cell(row, j)) != ""]
        if len(filled) == 1 and (not is_entry(filled[0]) or len(cells.columns) > 1):
            return as_text(filled[0]).strip("#% :")
    return ""


def _is_surely_matrix(island: Sheet, block: Block, title: str) -> bool:
    """Return True if labels show a matrix, even one with a missing row, which is an error."""
    rows, columns = block.row_names(island) or [], block.column_names or []
    if min(len(block.rows), len(block.columns)) < 2:
        return False
    if rows and columns and (same_stages(rows, columns) or share_stages(rows, columns)):
        return True
    part = part_of(title) or part_of(block.corner)
    if part and not part[0] and part[1] != "?" and len(title or block.corner) < 6:
        return True
    return bool((part or _MATRIX.search(title)) and _could_be_matrix(island, block))


def _could_be_matrix(island: Sheet, block: Block) -> bool:
    return len(block.rows) == len(block.columns) > 1 and not block_look_alike(island, block)
