"""Where the matrices of a sheet lie, among its titles, stage names, totals and notes."""

from __future__ import annotations

import re
from dataclasses import dataclass
from itertools import pairwise

from workbench.diagnostics import Message, message
from workbench.errors import WorkbenchError, located
from workbench.formats.headings import TOTAL, YEAR
from workbench.formats.parts import stage_key
from workbench.formats.sheets.grid import Cell, Sheet, as_text, is_comment, key_of
from workbench.formats.sheets.numerals import is_missing, is_numeral, readings, stands_for_zero
from workbench.formats.sheets.row_groups import check_model_count
from workbench.model import MAX_STAGES, check_stage_count

_NOTES = re.compile(r"(note|comment|remark|source|description)s?")
_NAME_COLUMNS = 3
_MAX_RUN = 5 * MAX_STAGES


@dataclass
class Block:
    """The rows and columns of a sheet that hold a matrix, counted from 0."""

    titles: list[str]
    header: int | None
    rows: list[int]
    columns: list[int]
    name_column: int | None = None
    column_names: list[str] | None = None
    corner: str = ""

    def row_names(self, sheet: Sheet) -> list[str] | None:
        if self.name_column is None:
            return None
        return [as_text(sheet.cell(row, self.name_column)) for row in self.rows]


def find_blocks(sheet: Sheet, notes: list[Message]) -> list[Block]:
    """Return a sheet's blocks of numbers from top to bottom, whether square or not."""
    return _Layout(sheet, notes).blocks()


def is_entry(cell: Cell) -> bool:
    return is_numeral(cell) or is_missing(cell) or stands_for_zero(cell)


def _magnitudes(cells: list[Cell]) -> list[float]:
    """Return the numbers in stage names such as 0, 1 and 2+, or nothing if any is a word."""
    found = [readings(as_text(cell).strip("+<>≥")) for cell in cells]
    return [min(each.values()) for each in found] if all(found) else []


def _counts_up(cells: list[Cell]) -> bool:
    """Return True if the cells count from 0 or 1, perhaps after one word such as "egg"."""
    numbers = _magnitudes(cells[len(cells) > 2 and not is_entry(cells[0]) :])
    steps = {b - a for a, b in pairwise(numbers)}
    return steps == {1} and numbers[0] in (0, 1)


def _keys(cells: list[Cell]) -> list[str]:
    return [as_text(cell) if is_numeral(cell) else stage_key(as_text(cell)) for cell in cells]


class _Layout:
    def __init__(self, sheet: Sheet, notes: list[Message]) -> None:
        self.sheet, self.notes = sheet, notes
        self.skipped: list[int] = []

    def filled(self, row: int) -> list[Cell]:
        return [cell for cell in self.sheet.rows[row] if cell != ""]

    def columns_of(self, rows: list[int]) -> list[int]:
        cells = self.sheet.rows
        return sorted({j for row in rows for j, cell in enumerate(cells[row]) if cell != ""})

    def down(self, rows: list[int], column: int) -> list[Cell]:
        return [self.sheet.cell(row, column) for row in rows]

    def holds_rates(self, row: int, header: set[str]) -> bool:
        first, *rest = self.filled(row)
        if is_comment(first):
            return False
        if not rest:
            # A stage with nothing but blanks after its name is still a row of the matrix.
            if _keys([first])[0] in header:
                return True
            return is_entry(first) and not YEAR.fullmatch(as_text(first))
        values = sum(map(is_entry, rest))
        return 2 * values + (is_numeral(first) and not header) >= len(rest) or (
            bool(header) and (is_numeral(first) or _keys([first])[0] in header) and values > 0
        )

    def blocks(self) -> list[Block]:
        runs: list[tuple[list[int], list[int]]] = [([], [])]
        header: set[str] = set()
        for row in self.sheet.filled_rows():
            if not self.holds_rates(row, header):
                if runs[-1][1]:
                    runs.append(([], []))
                runs[-1][0].append(row)
                cells = self.filled(row)
                header = set(_keys(cells)) if len(cells) > 1 else set()
            else:
                runs[-1][1].append(row)
                header.discard(_keys(self.filled(row)[:1])[0])
        runs = [run for run in runs if run[1]]
        check_model_count(self.sheet.place, len(runs))
        # Lines such as "lambda, 2.33" or "Year: 1977" are notes, if there is a matrix besides.
        wide = [run for run in runs if not all(map(self.is_note, run[1])) or self.is_headed(*run)]
        self.skipped = [row for run in runs if wide and run not in wide for row in run[1]]
        found = [block for above, rows in wide or runs for block in self.split_run(above, rows)]
        if self.skipped:
            rows = [row + 1 for row in sorted(self.skipped)]
            self.notes.append(message("rows_outside_matrix", rows=rows).at(self.sheet.place))
        return found

    def is_note(self, row: int) -> bool:
        cells = self.filled(row)
        return not is_entry(cells[0]) and sum(map(is_entry, cells)) <= 1

    def is_headed(self, above: list[int], rows: list[int]) -> bool:
        return bool(above) and _keys(self.filled(rows[0]))[0] in _keys(self.filled(above[-1]))

    def split_run(self, above: list[int], rows: list[int]) -> list[Block]:
        """Split consecutive rows of numbers into matrices."""
        totals = [row for row in rows if TOTAL.fullmatch(key_of(self.filled(row)[0]))]
        self.skipped += totals
        rows = [row for row in rows if row not in totals]
        rows = self.without_notes(self.without_notes(rows, above)[::-1], above)[::-1]
        if len(rows) > _MAX_RUN:
            with located(self.sheet.at(rows[0])):
                check_stage_count(len(rows))
        blocks: list[Block] = []
        # A second matrix without a title will be refused, so none after it need be found.
        while rows and (len(blocks) < 2 or blocks[-1].titles or blocks[-1].corner):
            block = self.block(above, rows)
            size = len(block.columns)
            rest = block.rows[size:]
            notes = all(map(self.is_note, rest))
            if rest and size and (notes or len(rest) >= size) and self.may_end(block, notes):
                block.rows = block.rows[:size]
                self.skipped += rest if notes else []
                above, rows = [], [] if notes else rest
            else:
                rows = []
            self.check_row_lengths(block)
            blocks.append(block)
        return blocks

    def without_notes(self, rows: list[int], above: list[int]) -> list[int]:
        """Remove leading notes that an empty row separates from the other rows."""
        gaps = [abs(b - a) > 1 for a, b in pairwise(rows)]
        count = gaps.index(True) + 1 if True in gaps else 0
        notes = rows[:count]
        if not notes or gaps[count : count + 1] != [False] or self.is_headed(above, notes):
            return rows
        if not all(self.is_note(row) and len(self.filled(row)) == 2 for row in notes):
            return rows
        self.skipped += notes
        return rows[count:]

    def may_end(self, block: Block, notes: bool) -> bool:
        """Return True if the rows below the square cannot be further stages."""
        size = len(block.columns)
        parted = block.rows[size] - block.rows[size - 1] > 1
        if notes:
            return size > 1 and (parted or not self.has_blanks(block.rows[:size], block.columns))
        return size > 1 and (parted or block.name_column is not None)

    def has_blanks(self, rows: list[int], columns: list[int]) -> bool:
        cells = self.sheet.rows
        return any(j < len(cells[i]) and cells[i][j] == "" for i in rows for j in columns)

    def block(self, above: list[int], rows: list[int]) -> Block:
        while len(rows) > 2 and self.is_preamble(rows):
            self.skipped.append(rows[0])
            rows = rows[1:]
        header = above[-1] if above and len(self.filled(above[-1])) > 1 else None
        if (header is None or not self.is_headed(above, rows)) and self.has_numeric_header(rows):
            header, rows = rows[0], rows[1:]
        columns = self.columns_of(rows)
        block = Block([], header, rows, columns)
        block.name_column = self.name_column(block)
        if block.name_column is not None:
            block.columns = [j for j in columns if j > block.name_column]
        if header is not None and self.has_names_last(block):
            block.columns, block.name_column = block.columns[:-1], columns[-1]
            block.column_names = [as_text(self.sheet.cell(header, j)) for j in block.columns]
            block.corner = as_text(self.sheet.cell(header, columns[-1]))
        elif header is not None:
            self.name_columns(block, header)
        if block.header is None and block.name_column is None:
            self.restore_blank_lines(block)
        self.warn_of_numbers_as_names(block)
        titles = [row for row in above if row != block.header]
        block.titles = [" ".join(map(as_text, self.filled(row))).strip("#% :") for row in titles]
        if block.name_column is not None and columns[0] < block.name_column < columns[-1]:
            beside = self.sheet.cell(rows[0], columns[0])
            block.titles += [] if is_entry(beside) else [as_text(beside)]
        return block

    def warn_of_numbers_as_names(self, block: Block) -> None:
        """Warn if numbers on only one side were taken as names, since they could be rates."""
        names: list[Cell] = block.column_names or []
        if block.name_column is not None:
            names = [] if names else self.down(block.rows, block.name_column)
        if names and all(map(is_numeral, names)):
            self.notes.append(message("numbers_as_stage_names", names=names).at(self.sheet.place))

    def is_preamble(self, rows: list[int]) -> bool:
        """Return True for a line such as "Year:, 1977" just above a matrix without stage names."""
        first, *others = (self.filled(row) for row in (rows[0], *rows[-2:]))
        if is_entry(first[0]) or not all(is_entry(cells[0]) for cells in others):
            return False
        if self.is_note(rows[0]) and len(others[-1]) > 2:
            return True
        return all(len(self.filled(row)) == len(rows) - 1 for row in rows[1:])

    def has_numeric_header(self, rows: list[int]) -> bool:
        """Return True if the first row is ages or stage numbers, rather than rates."""
        top, columns = self.filled(rows[0]), self.columns_of(rows)
        cornered = not is_entry(top[0]) and not _magnitudes(top[:1])
        if cornered and (_counts_up(top) or len(columns) == len(top) + 1 == 3):
            side = _keys(self.down(rows[1:], columns[0]))
            if side == _keys(top) or (
                len(side) == len(top) == len(columns) and side != _keys(top[1:])
            ):
                return True
        names = top[cornered:]
        side = self.down(rows[1 : len(names) + 1], columns[0])
        numbers = _magnitudes(names)
        rising = all(a < b for a, b in pairwise(numbers)) and (not numbers or numbers[-1] >= 1)
        if len(names) > 1 and _keys(names) == _keys(side) and rising:
            return len(names) < len(columns) + cornered
        if len(rows) == len(top) > 3 and _counts_up(top[1:]) and top[0] in (0, "0"):
            return _keys(top[1:]) == _keys(self.down(rows[1:], columns[0]))
        return _counts_up(names) and len(rows) == len(names) + 1

    def name_column(self, block: Block) -> int | None:
        found = None
        for column in block.columns[:_NAME_COLUMNS]:
            cells = self.down(block.rows, column)
            words = sum(not is_entry(cell) for cell in cells)
            if 2 * words > len(cells) or (words and found is not None and "" in cells):
                found = column
            elif not _counts_up(cells):
                break
        if found is not None or len(block.columns) < 2:
            return found
        first = block.columns[0]
        cells = self.down(block.rows, first)
        spare = len(block.columns) == len(block.rows) + 1
        if block.header is None:
            return first if spare and _counts_up(cells) else None
        names, corner = self.filled(block.header), self.sheet.cell(block.header, first)
        shared = len(set(_keys(cells)) & set(_keys(names))) >= min(len(cells), len(names) - 1, 3)
        unheaded = corner == "" or len(names) == len(block.columns) - 1
        if "" in cells or len(set(cells)) == 1:
            return None
        ordered = all(a < b for a, b in pairwise(_magnitudes(cells) or [0, 0]))
        return first if shared or (spare and ordered) or (unheaded and _counts_up(cells)) else None

    def name_columns(self, block: Block, header: int) -> None:
        """Pair the header with the columns, or find that it is only a title."""
        cells = self.sheet.rows[header]
        named = self.columns_of([header])
        start = -1 if block.name_column is None else block.name_column
        names = {j: as_text(cells[j]) for j in named if j > start}
        stages = _keys(self.down(block.rows, start)) if start >= 0 else []
        corner = as_text(self.sheet.cell(header, start)) if start >= 0 else ""
        # R's write.table and printed matrices leave out the corner, which shifts the names left.
        if corner and block.columns and block.columns[-1] == named[-1] + 1:
            names, corner = {j + 1: as_text(cells[j]) for j in named if j >= start}, ""
        binding = len(set(stages) & set(_keys(list(names.values())))) > 1
        extra = [j for j, name in names.items() if self.is_margin(name, stages)]
        columns = sorted({*names, *block.columns} - {*extra})
        covering = names.keys() >= {*block.columns}
        fitting = len(columns) == len(block.rows) or names.keys() - {*extra} <= {*block.columns}
        if not binding and not (covering and fitting):
            block.header = None
            return
        if extra:
            note = message("columns_outside_matrix", columns=[names[j] for j in extra])
            self.notes.append(note.at(self.sheet.at(header)))
        block.columns, block.corner = columns, corner
        block.column_names = [names.get(j, "") for j in columns]

    def has_names_last(self, block: Block) -> bool:
        if block.header is None or len(block.columns) < 3:
            return False
        headings = [self.sheet.cell(block.header, j) for j in block.columns[:-1]]
        names = self.down(block.rows, block.columns[-1])
        return sorted(_keys(names)) == sorted(_keys(headings)) and not any(map(is_entry, names))

    def is_margin(self, name: str, stages: list[str]) -> bool:
        noted = _NOTES.fullmatch(key_of(name)) and stage_key(name) not in stages
        return bool(noted or TOTAL.fullmatch(key_of(name)))

    def restore_blank_lines(self, block: Block) -> None:
        """Include wholly blank rows and columns as stages, if blanks stand for zeros."""
        cells = self.sheet.rows
        if not self.has_blanks(block.rows, block.columns) and len(block.rows) > 1:
            full = len(block.columns) * len(block.rows)
            if sum(len(self.filled(row)) for row in block.rows) == full:
                return
        first, last = block.rows[0], block.rows[-1]
        frames = [(range(first, last + 1), range(block.columns[0], block.columns[-1] + 1))]
        if self.sheet.delimiter or self.sheet.framed:
            while first > 0 and len(cells[first - 1]) > 1 and not self.filled(first - 1):
                first -= 1
            while last + 1 < len(cells) and len(cells[last + 1]) > 1 and not self.filled(last + 1):
                last += 1
            frames.insert(
                0, (range(first, last + 1), range(max(len(cells[i]) for i in block.rows)))
            )
        for rows, columns in frames:
            aligned = [i - rows[0] for i in block.rows] == [j - columns[0] for j in block.columns]
            if len(rows) == len(columns) and not aligned:
                block.rows, block.columns = list(rows), list(columns)
                return

    def check_row_lengths(self, block: Block) -> None:
        """Reject a short row, since a missing cell would shift the others to wrong columns."""
        if not block.rows or not block.columns:
            raise WorkbenchError(
                f"{self.sheet.place}: it has names but no rates. Give a square of numbers."
            )
        trimmed = self.sheet.delimiter != " " and self.has_blanks(block.rows, block.columns)
        lengths = {row: len(self.sheet.rows[row]) for row in block.rows}
        short = [row for row, length in lengths.items() if length <= block.columns[-1]]
        if self.sheet.delimiter and short and not trimmed:
            longest = max(lengths, key=lambda row: lengths[row])
            other = longest if lengths[longest] > lengths[short[0]] else block.header or 0
            raise WorkbenchError(
                f"{self.sheet.at(short[0])}: it has {lengths[short[0]]} cells, but row {other + 1} "
                f"has {len(self.sheet.rows[other])}. Give every row a cell for each stage, with 0 "
                "for none."
            )
