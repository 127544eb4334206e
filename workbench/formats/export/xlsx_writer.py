"""Tables as the sheets of an xlsx workbook."""

from __future__ import annotations

import io
import re
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import chain, count, islice
from typing import IO, TYPE_CHECKING, Any, NamedTuple

from workbench.errors import WorkbenchError
from workbench.wording import counted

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


def write_xlsx(tabs: Iterable[Tab], notes: Sequence[str], stream: IO[bytes]) -> list[str]:
    """Write a sheet for each table, and a last one for any notes.

    Returns remarks on what did not fit Excel's limits, which are added to the notes.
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
) -> list[str]:
    import xlsxwriter

    frame = io.BytesIO()
    book = xlsxwriter.Workbook(frame, {"in_memory": True})
    book.set_properties({"author": AUTHOR})
    with cells:
        remarks = [remark for tab in tabs for remark in _add_table(book, cells, tab)]
        if cells.infinite:
            remarks.append(
                f"Excel has no infinity, so the workbook has 1E+308 (or -1E+308) in place of "
                f"{counted(cells.infinite, 'infinite value')}. CSV and JSON have inf."
            )
        if notes or remarks:
            _add_table(book, cells, Tab("notes", ["note"], [[note] for note in (*notes, *remarks)]))
        book.close()
        cells.write_into(frame, stream)
    return remarks


def _add_table(book: Any, cells: PlainCells, tab: Tab) -> list[str]:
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
    remarks = []
    if len(names) > 1:
        remarks.append(
            f"A sheet holds {MAX_ROWS:,} rows, so {names[0]} goes on in {', '.join(names[1:])}. "
            "Read them all, or export as CSV."
        )
    if cut := cells.cut - cut_before:
        remarks.append(
            f"A cell holds {MAX_CHARACTERS:,} characters, which cut short {counted(cut, 'text')} "
            f"in {names[0]}. CSV and JSON keep all of it."
        )
    return remarks


def _free_name(book: Any, wanted: str) -> str:
    """A name that Excel takes: at most 31 characters, and distinct in any letter case."""
    from workbench.formats.text import xml_characters

    taken = {sheet.get_name().casefold() for sheet in book.worksheets()}
    stem = _NOT_IN_A_NAME.sub("_", xml_characters(wanted))[:27]
    further = (f"Sheet{k}" if wanted == LONE_SHEET else f"{stem} {k}" for k in count(2))
    return next(name for name in chain([stem], further) if name.casefold() not in taken)
