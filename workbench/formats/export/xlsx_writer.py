"""A table as an xlsx workbook.

The XML is written directly, because openpyxl rounds numbers to 16 digits, takes text that starts
with = for a formula, and needs minutes for the largest tables.
"""

from __future__ import annotations

import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import chain, islice
from typing import IO, Any

from workbench.errors import WorkbenchError
from workbench.formats.sheets.grid import column_letters
from workbench.formats.text import xml_escaped

MAX_ROWS, MAX_COLUMNS, MAX_CHARACTERS = 1_048_576, 16_384, 32_767

_XML = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f"{_SCHEMAS}/spreadsheetml/2006/main"
_RELATIONS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPES = "application/vnd.openxmlformats-officedocument.spreadsheetml"
_SHEET_START = (
    f'{_XML}<worksheet xmlns="{_MAIN}"><sheetViews><sheetView workbookViewId="0">'
    '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/>'
    "</sheetView></sheetViews><sheetData>"
)
_STYLES = (
    f'<styleSheet xmlns="{_MAIN}"><fonts count="1"><font><sz val="11"/><name val="Calibri"/></font>'
    '</fonts><fills count="2"><fill><patternFill patternType="none"/></fill><fill>'
    '<patternFill patternType="gray125"/></fill></fills><borders count="1"><border/></borders>'
    '<cellStyleXfs count="1"><xf/></cellStyleXfs><cellXfs count="1"><xf xfId="0"/></cellXfs>'
    '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles>'
    "</styleSheet>"
)
# Excel reads _x0041_ as the letter A, unless the underscore is itself written that way.
_ESCAPE_LOOKALIKE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")


def write_xlsx(columns: Sequence[str], rows: Iterable[Sequence[Any]], stream: IO[bytes]) -> None:
    """Rows past Excel's limit go on to further sheets, each under the same header."""
    if len(columns) > MAX_COLUMNS:
        raise WorkbenchError(f"A workbook holds at most {MAX_COLUMNS:,} columns. Export as CSV.")
    letters = [column_letters(index) for index in range(len(columns))]
    remaining = iter(rows)
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        count, ahead = 0, list(islice(remaining, 1))
        while ahead or not count:
            count += 1
            page = chain([columns], ahead, islice(remaining, MAX_ROWS - 2))
            with archive.open(f"xl/worksheets/sheet{count}.xml", "w") as member:
                for piece in _sheet(letters, page):
                    member.write(piece.encode())
            ahead = list(islice(remaining, 1))
        for name, content in _package(range(1, count + 1)).items():
            archive.writestr(name, _XML + content)


def _sheet(letters: list[str], rows: Iterable[Sequence[Any]]) -> Iterator[str]:
    yield _SHEET_START
    for number, row in enumerate(rows, 1):
        cells = [
            f'<c r="{letter}{number}"{_content(value)}</c>'
            for letter, value in zip(letters, row, strict=True)
            if value is not None
        ]
        yield f'<row r="{number}">{"".join(cells)}</row>'
    yield "</sheetData></worksheet>"


def _content(value: Any) -> str:
    if isinstance(value, str):
        return _text(value)
    return f' t="b"><v>{value:d}</v>' if isinstance(value, bool) else f"><v>{value!r}</v>"


@lru_cache(maxsize=4096)
def _text(text: str) -> str:
    if len(text) > MAX_CHARACTERS:
        text = text[: MAX_CHARACTERS - 1] + "…"
    escaped = xml_escaped(_ESCAPE_LOOKALIKE.sub("_x005F_", text))
    return f' t="inlineStr"><is><t xml:space="preserve">{escaped}</t></is>'


def _relations(links: Iterable[tuple[str, str]]) -> str:
    items = "".join(
        f'<Relationship Id="rId{number}" Type="{_RELATIONS}/{kind}" Target="{target}"/>'
        for number, (kind, target) in enumerate(links, 1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{items}</Relationships>'


def _package(sheets: range) -> dict[str, str]:
    members = [
        *(("worksheet", f"worksheets/sheet{k}.xml") for k in sheets),
        ("styles", "styles.xml"),
    ]
    types = "".join(
        f'<Override PartName="/xl/{name}" ContentType="{_TYPES}.{kind}+xml"/>'
        for kind, name in [("sheet.main", "workbook.xml"), *members]
    )
    tabs = "".join(f'<sheet name="Sheet{k}" sheetId="{k}" r:id="rId{k}"/>' for k in sheets)
    return {
        "[Content_Types].xml": (
            f'<Types xmlns="{_SCHEMAS}/package/2006/content-types"><Default Extension="rels" '
            'ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
            f'<Default Extension="xml" ContentType="application/xml"/>{types}</Types>'
        ),
        "_rels/.rels": _relations([("officeDocument", "xl/workbook.xml")]),
        "xl/_rels/workbook.xml.rels": _relations(members),
        "xl/styles.xml": _STYLES,
        "xl/workbook.xml": (
            f'<workbook xmlns="{_MAIN}" xmlns:r="{_RELATIONS}"><bookViews><workbookView/>'
            f"</bookViews><sheets>{tabs}</sheets></workbook>"
        ),
    }
