"""A workbook's cells, kept on disk until they go into the frame that XlsxWriter makes.

XlsxWriter either holds every cell in memory or writes inline strings, which R's openxlsx misreads.
"""

import re
import shutil
import tempfile
from collections.abc import Iterable, Sequence
from html import escape
from itertools import chain
from typing import IO, Any
from zipfile import ZIP_DEFLATED, ZipFile

from workbench.formats.export.column_texts import column_batches, column_texts
from workbench.formats.export.xlsx_values import PlainCells

# A text that comes again after so many others is stored again, as the format allows.
_REMEMBERED = 50_000
_NUMBER = "><v>"
_TEXTS = "xl/sharedStrings.xml"
_LIKE_AN_ESCAPE = re.compile("_(?=x[0-9a-fA-F]{4}_)")
_CONTENT = re.compile(r"(?<=<sheetData>).*(?=</sheetData>)|<si>.*</si>", re.DOTALL)
_TEXT_COUNTS = re.compile(r' count="\d+" uniqueCount="\d+"')


class Cells(PlainCells):
    """Writes the cells' XML itself, with every digit, in memory that does not grow with the rows.

    This depends on the layout of XlsxWriter's output, which `xlsx_writer` checks before using it.
    """

    def __init__(self, longest: int) -> None:
        super().__init__(longest)
        self._sheet_count = 0
        self._shortened: set[str] = set()
        self._parts: dict[str, IO[bytes]] = {}
        self._extents: dict[str, str] = {}
        self._texts = self._new_part(_TEXTS)
        self._text_count = 0
        self._known: dict[str, str] = {}

    def _new_part(self, name: str) -> IO[bytes]:
        self._parts[name] = self.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
        return self._parts[name]

    def add_sheet(self, sheet: Any, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
        """`sheet` is the frame's latest. It gets one text, which holds the cells' place."""
        from xlsxwriter.utility import xl_col_to_name, xl_range

        self._sheet_count += 1
        if not columns:
            return
        name = f"xl/worksheets/sheet{self._sheet_count}.xml"
        part, done = self._new_part(name), 0
        for batch in chain(column_batches([columns]), column_batches(rows)):
            numbers = list(map(str, range(done + 1, done + 1 + len(batch[0]))))
            cells = [self._column(xl_col_to_name(k), numbers, each) for k, each in enumerate(batch)]
            starts, ends = [f'<row r="{n}">' for n in numbers], ["</row>"] * len(numbers)
            part.write(
                "".join(chain.from_iterable(zip(starts, *cells, ends, strict=True))).encode()
            )
            done += len(numbers)
        self._extents[name] = f'<dimension ref="{xl_range(0, 0, done - 1, len(columns) - 1)}"/>'
        sheet.write_string(0, 0, "placeholder")

    def _column(self, letter: str, numbers: list[str], values: Sequence[Any]) -> list[str]:
        texts = column_texts(values, self._cell, _NUMBER)
        if self._shortened:
            self.cut += sum(each in self._shortened for each in texts)
        return [
            f'<c r="{letter}{number}"{text}</v></c>' if text else ""
            for number, text in zip(numbers, texts, strict=True)
        ]

    def _cell(self, value: Any) -> str:
        """Its XML from after its place to the end of its value; nothing if it is absent."""
        value = self._value(value)
        if value is None:
            return ""
        if isinstance(value, bool):
            return f' t="b"><v>{value:d}'
        if isinstance(value, str):
            return self._known.get(value) or self._text_cell(value)
        return f"{_NUMBER}{value!r}"

    def _text_cell(self, text: str) -> str:
        shown, was_cut = self._fitted(text)
        cell = f' t="s"><v>{self._text_count}'
        if was_cut:
            self._shortened.add(cell)
        if len(self._known) == _REMEMBERED:
            self._known.clear()
        self._known[text] = cell
        spaces = "" if shown == shown.strip() else ' xml:space="preserve"'
        shown = escape(_LIKE_AN_ESCAPE.sub("_x005F_", shown), quote=False)
        self._texts.write(f"<si><t{spaces}>{shown}</t></si>".encode())
        self._text_count += 1
        return cell

    def write_into(self, frame: IO[bytes], stream: IO[bytes]) -> None:
        """Copy the frame to the stream, with the cells in their place."""
        with ZipFile(frame) as empty, ZipFile(stream, "w", ZIP_DEFLATED, compresslevel=2) as full:
            for name in empty.namelist():
                if (part := self._parts.get(name)) is None:
                    full.writestr(name, empty.read(name))
                    continue
                head, tail = _CONTENT.split(empty.read(name).decode())
                if name == _TEXTS:
                    head = _TEXT_COUNTS.sub(f' uniqueCount="{self._text_count}"', head)
                else:
                    head = head.replace('<dimension ref="A1"/>', self._extents[name])
                with full.open(name, "w", force_zip64=part.tell() > 2e9) as target:
                    part.seek(0)
                    target.write(head.encode())
                    shutil.copyfileobj(part, target)
                    target.write(tail.encode())
