"""Tables as the sheets of an xlsx workbook."""

from __future__ import annotations

import re
import tempfile
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import chain, count, islice
from typing import IO, Any, NamedTuple

from workbench.errors import WorkbenchError
from workbench.formats.text import xml_characters
from workbench.wording import counted

MAX_ROWS, MAX_COLUMNS, MAX_CHARACTERS = 1_048_576, 16_384, 32_767
LONE_SHEET = "Sheet1"
AUTHOR = "demography-workbench"

_NOT_IN_A_NAME = re.compile(r"[\[\]:*?/\\']")


class Tab(NamedTuple):
    """A table, and the name of its sheet."""

    name: str
    columns: Sequence[str]
    rows: Iterable[Sequence[Any]]


class _EveryDigit(float):
    """XlsxWriter formats a number with 16 digits, and a double can need 17."""

    __slots__ = ()

    def __format__(self, specification: str) -> str:
        return repr(self)


def write_xlsx(tabs: Iterable[Tab], notes: Sequence[str], stream: IO[bytes]) -> list[str]:
    """Write a sheet for each table, and a last one for any notes.

    A cell is None, text, a boolean or a finite number. Returns remarks on what did not fit
    Excel's limits, which are added to the notes.
    """
    import xlsxwriter
    from xlsxwriter.exceptions import FileCreateError

    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        # Its constant_memory mode writes inline strings, which R's openxlsx misreads.
        book = xlsxwriter.Workbook(stream, {"tmpdir": folder, "use_zip64": True})
        book.set_properties({"author": AUTHOR})
        remarks = [remark for tab in tabs for remark in _add_table(book, tab)]
        if notes or remarks:
            _add_table(book, Tab("notes", ["note"], [[note] for note in (*notes, *remarks)]))
        try:
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None
    return remarks


def _add_table(book: Any, tab: Tab) -> list[str]:
    """Rows past Excel's limit go on to further sheets, each under the same header."""
    if len(tab.columns) > MAX_COLUMNS:
        raise WorkbenchError(f"A workbook holds at most {MAX_COLUMNS:,} columns. Export as CSV.")
    remaining = iter(tab.rows)
    ahead = list(islice(remaining, 1))
    names: list[str] = []
    cut = 0
    while ahead or not names:
        sheet = book.add_worksheet(_free_name(book, tab.name))
        sheet.freeze_panes(1, 0)
        cut += _fill(sheet, chain([tab.columns], ahead, islice(remaining, MAX_ROWS - 2)))
        names.append(sheet.get_name())
        ahead = list(islice(remaining, 1))
    remarks = []
    if len(names) > 1:
        remarks.append(
            f"A sheet holds {MAX_ROWS:,} rows, so {names[0]} goes on in {', '.join(names[1:])}. "
            "Read them all, or export as CSV."
        )
    if cut:
        remarks.append(
            f"A cell holds {MAX_CHARACTERS:,} characters, which cut short {counted(cut, 'text')} "
            f"in {names[0]}. CSV and JSON keep all of it."
        )
    return remarks


def _free_name(book: Any, wanted: str) -> str:
    """A name that Excel takes: at most 31 characters, and distinct in any letter case."""
    taken = {sheet.get_name().casefold() for sheet in book.worksheets()}
    stem = _NOT_IN_A_NAME.sub("_", xml_characters(wanted))[:27]
    further = (f"Sheet{k}" if wanted == LONE_SHEET else f"{stem} {k}" for k in count(2))
    return next(name for name in chain([stem], further) if name.casefold() not in taken)


def _fill(sheet: Any, rows: Iterable[Sequence[Any]]) -> int:
    """Each cell is written by its type, so text is never a formula, a link or a number.

    Returns how many texts were cut short.
    """
    cut = 0
    for row, values in enumerate(rows):
        for column, value in enumerate(values):
            if isinstance(value, float):
                sheet.write_number(row, column, _EveryDigit(value))
            elif isinstance(value, bool):
                sheet.write_boolean(row, column, value)
            elif isinstance(value, int) and value.bit_length() <= 53:
                sheet.write_number(row, column, value)
            elif isinstance(value, int) and value.bit_length() < 1024:
                sheet.write_number(row, column, _EveryDigit(value))
            elif value is not None:
                text, shortened = _cell_text(str(value))
                sheet.write_string(row, column, text)
                cut += shortened
    return cut


@lru_cache(maxsize=4096)
def _cell_text(text: str) -> tuple[str, bool]:
    """The text as every reader can show it, and whether it had to be cut."""
    # Excel's own escapes for these, such as _x000D_, reach R and pandas as they are.
    text = xml_characters(text).replace("\r\n", "\n").replace("\r", "\n")
    units = text.encode("utf-16-le")  # which is what Excel counts
    if len(units) <= 2 * MAX_CHARACTERS:
        return text, False
    return units[: 2 * MAX_CHARACTERS - 2].decode("utf-16-le", "ignore") + "…", True
