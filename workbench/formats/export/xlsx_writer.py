"""Tables as the sheets of an xlsx workbook."""

from __future__ import annotations

import io
import re
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import chain, count, islice
from typing import IO, TYPE_CHECKING, Any, NamedTuple

from workbench.diagnostics import Message, labelled, message
from workbench.errors import WorkbenchError

if TYPE_CHECKING:
    from workbench.formats.export.xlsx_values import PlainCells

MAX_ROWS, MAX_COLUMNS, MAX_CHARACTERS = 1_048_576, 16_384, 32_767
LONE_SHEET = "Sheet1"
AUTHOR = "demography-workbench"

_NOT_IN_A_NAME = re.compile(r"[\[\]:*?/\\']")


class Tab(NamedTuple):
    """A table, and the name of its sheet."""

    name: str
    columns: Sequence[str]
    rows: Iterable[Sequence[Any]]


def write_xlsx(tabs: Iterable[Tab], notes: Sequence[str], stream: IO[bytes]) -> list[Message]:
    """Write a sheet for each table, and a last one for any notes.

    Return warnings about what exceeded Excel's limits. The sheet of notes has these too.
    """
    from workbench.formats.export.xlsx_cells import Cells
    from workbench.formats.export.xlsx_values import PlainCells

    return _write((Cells if _own_cells_work() else PlainCells)(MAX_CHARACTERS), tabs, notes, stream)


@cache
def _own_cells_work() -> bool:
    """Return True if a sample written with `Cells` and this XlsxWriter reads back unchanged."""
    import openpyxl

    from workbench.formats.export.xlsx_cells import Cells

    tabs = [Tab("a", ("text", "number"), [("x & y", 0.1 + 0.2)]), Tab("b", ("flag",), [(True,)])]
    sample = io.BytesIO()
    try:
        _write(Cells(MAX_CHARACTERS), tabs, (), sample)
        book = openpyxl.load_workbook(sample, read_only=True)
        return all(list(book[tab.name].values) == [tab.columns, *tab.rows] for tab in tabs)
    except Exception:  # a changed layout can fail in any way
        return False


def _write(
    cells: PlainCells, tabs: Iterable[Tab], notes: Sequence[str], stream: IO[bytes]
) -> list[Message]:
    import xlsxwriter

    frame = io.BytesIO()
    book = xlsxwriter.Workbook(frame, {"in_memory": True})
    book.set_properties({"author": AUTHOR})
    with cells:
        warnings = [note for tab in tabs for note in _add_table(book, cells, tab)]
        if cells.infinite:
            warnings.append(message("xlsx_infinity", count=cells.infinite))
        if rows := [[labelled(note)] for note in dict.fromkeys([*notes, *warnings])]:
            _add_table(book, cells, Tab("notes", ["note"], rows))
        book.close()
        cells.write_into(frame, stream)
    return warnings


def _add_table(book: Any, cells: PlainCells, tab: Tab) -> list[Message]:
    """Rows past Excel's limit go on to further sheets, each under the same header."""
    if len(tab.columns) > MAX_COLUMNS:
        raise WorkbenchError(f"A workbook holds at most {MAX_COLUMNS:,} columns. Export as CSV.")
    remaining = iter(tab.rows)
    ahead = list(islice(remaining, 1))
    names: list[str] = []
    cut_before = cells.cut
    while ahead or not names:
        sheet = book.add_worksheet(_free_name(book, tab.name))
        sheet.freeze_panes(1, 0)
        cells.add_sheet(sheet, tab.columns, chain(ahead, islice(remaining, MAX_ROWS - 2)))
        names.append(sheet.get_name())
        ahead = list(islice(remaining, 1))
    first, *others = names
    warnings = []
    if others:
        warnings.append(message("xlsx_sheet_continued", rows=MAX_ROWS, sheet=first, others=others))
    if cut := cells.cut - cut_before:
        warnings.append(message("xlsx_text_cut", characters=MAX_CHARACTERS, count=cut, sheet=first))
    return warnings


def _free_name(book: Any, wanted: str) -> str:
    """Return a valid sheet name: at most 31 characters, and distinct in any letter case."""
    from workbench.formats.text import xml_characters

    taken = {sheet.get_name().casefold() for sheet in book.worksheets()}
    stem = _NOT_IN_A_NAME.sub("_", xml_characters(wanted))[:27]
    further = (f"Sheet{k}" if wanted == LONE_SHEET else f"{stem} {k}" for k in count(2))
    return next(name for name in chain([stem], further) if name.casefold() not in taken)
