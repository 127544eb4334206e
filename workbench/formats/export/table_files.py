"""Result tables as CSV, JSON or xlsx, at full precision and with text that stays text."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain
from json.encoder import encode_basestring
from pathlib import Path
from typing import Any

import numpy as np

from workbench.diagnostics import Message
from workbench.errors import WorkbenchError
from workbench.formats.compadre.metadata import as_number
from workbench.formats.export.column_texts import column_batches, column_texts
from workbench.formats.export.output_file import writing
from workbench.formats.export.plain_values import encode, plain_value, scalar
from workbench.formats.export.xlsx_writer import Tab, write_xlsx

Rows = Iterable[Sequence[Any]]

# Text that already starts with apostrophes gets one more, so that the guard can be undone.
_FORMULA = re.compile(r"'*(?:[\t\r]|\s*[=+\-@＝＋－＠])")
_STARTS_WITH_A_SIGN = re.compile(r"\0[^\w\0]")


def guarded(text: str) -> str:
    """Escape text so that a spreadsheet does not run it as a formula. Numbers are unchanged."""
    return f"'{text}" if _FORMULA.match(text) and as_number(text) is None else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and guarded(text[1:]) == text else text


def json_text(value: Any, indent: int | None = 2) -> str:
    """Nested dicts and lists as JSON, where NaN is null and infinity is the text "inf"."""
    return json.dumps(plain_value(value), ensure_ascii=False, allow_nan=False, indent=indent) + "\n"


def _csv_cell(value: Any) -> str:
    if isinstance(value, float | np.floating):
        return repr(float(value)) if value == value else ""
    value = scalar(value)
    if value is None:
        return ""
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if not isinstance(value, str):
        return repr(value)
    text = guarded(value)
    return '"' + text.replace('"', '""') + '"' if _needs_quotes(text) else text


def _needs_quotes(text: str) -> bool:
    return any(each in text for each in ',"\r\n')


def _csv_column(values: Sequence[Any]) -> Sequence[str]:
    """Format a column. One search of all its text usually shows that none needs escaping."""
    with suppress(TypeError):  # not all of it is text
        joined = "\0" + "\0".join(values)
        if not _needs_quotes(joined) and not _STARTS_WITH_A_SIGN.search(joined):
            return values
    return column_texts(values, _csv_cell)


def _csv_pieces(columns: Sequence[str], rows: Rows) -> Iterator[str]:
    for batch in chain(column_batches([columns]), column_batches(rows)):
        lines: Iterable[str] = map(",".join, zip(*map(_csv_column, batch), strict=True))
        if len(columns) == 1:
            lines = (line or '""' for line in lines)  # readers skip an empty line
        yield "\n".join(lines) + "\n"


def _json_cell(value: Any) -> str:
    return encode_basestring(value) if type(value) is str else encode(plain_value(value))


def _json_pieces(columns: Sequence[str], rows: Rows) -> Iterator[str]:
    places = {name: k for k, name in enumerate(columns)}  # an object has each name once
    members = (f"{encode(name).replace('%', '%%')}: %s" for name in places)
    template, lead = "{" + ", ".join(members) + "}", "[\n"
    for batch in column_batches(rows):
        texts = [column_texts(batch[k], _json_cell) for k in places.values()]
        yield lead + ",\n".join([template % row for row in zip(*texts, strict=True)])
        lead = ",\n"
    yield "[]\n" if lead == "[\n" else "\n]\n"


def table_pieces(columns: Sequence[str], rows: Rows, format: str) -> Iterator[str]:
    """A table as CSV or JSON, a few rows at a time."""
    if format == "xlsx":
        raise WorkbenchError("A workbook is not text. Give a file to write it to.")
    if format not in ("csv", "json"):
        raise WorkbenchError(f"A table can't be written as {format!r}. Choose csv, json or xlsx.")
    return (_csv_pieces if format == "csv" else _json_pieces)(columns, rows)


def table_text(columns: Sequence[str], rows: Rows, format: str) -> str:
    return "".join(table_pieces(columns, rows, format))


def write_workbook(tabs: Iterable[Tab], notes: Sequence[str], path: Path) -> list[Message]:
    """Write a sheet for each table and one for any notes. Return warnings of what did not fit."""
    with writing(path) as scratch, scratch.open("wb") as stream:
        return write_xlsx(tabs, notes, stream)


def write_table(columns: Sequence[str], rows: Rows, path: Path, format: str) -> None:
    """Write rows to a CSV or JSON file as they arrive."""
    pieces = table_pieces(columns, rows, format)
    with writing(path) as scratch, scratch.open("wb") as stream:
        stream.writelines(piece.encode(errors="replace") for piece in pieces)
