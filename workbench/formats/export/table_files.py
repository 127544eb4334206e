"""Result tables as CSV, JSON or xlsx, at full precision and with text that stays text."""

from __future__ import annotations

import csv
import io
import json
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import IO, Any

import numpy as np

from workbench.errors import WorkbenchError
from workbench.formats.compadre.metadata import as_number
from workbench.formats.export.output_file import writing
from workbench.formats.export.xlsx_writer import LONE_SHEET, Tab, write_xlsx

Rows = Iterable[Sequence[Any]]
TABLE_FORMATS = ("csv", "json", "xlsx")

# Text that already starts with apostrophes gets one more, so that the guard can be undone.
_FORMULA = re.compile(r"'*(?:[\t\r]|\s*[=+\-@＝＋－＠])")
_BATCH = 2000
_encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def guarded(text: str) -> str:
    """Text that a spreadsheet won't run as a formula. Numbers are left as they are."""
    return f"'{text}" if _FORMULA.match(text) and as_number(text) is None else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and guarded(text[1:]) == text else text


def _plain(value: Any) -> Any:
    """A value that is strictly valid JSON."""
    if value is None or type(value) in (str, int, bool):
        return value
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None if value != value else str(value)
    if isinstance(value, np.generic | np.ndarray):
        return _plain(value.tolist())
    if isinstance(value, Mapping):
        return {str(key): _plain(each) for key, each in value.items()}
    if isinstance(value, list | tuple | set | frozenset):
        return [_plain(each) for each in value]
    return str(value)


def json_text(value: Any, indent: int | None = 2) -> str:
    """Nested dicts and lists as JSON, where NaN is null and infinity is the text "inf"."""
    return json.dumps(_plain(value), ensure_ascii=False, allow_nan=False, indent=indent) + "\n"


def _scalar(value: Any) -> Any:
    value = _plain(value)
    return _encode(value) if isinstance(value, list | dict) else value


def _csv_cell(value: Any) -> Any:
    kind = type(value)
    if kind is float:
        return value if value == value else None
    if kind is str:
        return guarded(value) if _FORMULA.match(value) else value
    if kind is int or value is None:
        return value
    if kind is bool:
        return "TRUE" if value else "FALSE"
    return _csv_cell(float(value) if isinstance(value, float | np.floating) else _scalar(value))


def _csv_pieces(columns: Sequence[str], rows: Rows) -> Iterator[str]:
    remaining = chain([columns], rows)
    while batch := [list(map(_csv_cell, row)) for row in islice(remaining, _BATCH)]:
        text = _csv_lines(batch, "\n")
        if "\r" in text:
            # Python 3.11 quotes only the characters of its own line ending.
            text = "".join(_csv_lines([row], "\r\n")[:-2] + "\n" for row in batch)
        yield text


def _csv_lines(rows: Rows, ending: str) -> str:
    buffer = io.StringIO()
    csv.writer(buffer, lineterminator=ending).writerows(rows)
    return buffer.getvalue()


def _json_pieces(columns: Sequence[str], rows: Rows) -> Iterator[str]:
    remaining, lead = iter(rows), "[\n"
    while batch := list(islice(remaining, _BATCH)):
        objects = (dict(zip(columns, map(_plain, row), strict=True)) for row in batch)
        yield lead + ",\n".join(map(_encode, objects))
        lead = ",\n"
    yield "[]\n" if lead == "[\n" else "\n]\n"


def _pieces(columns: Sequence[str], rows: Rows, format: str) -> Iterator[str]:
    if format == "xlsx":
        raise WorkbenchError("A workbook is not text. Give a file to write it to.")
    return (_csv_pieces if format == "csv" else _json_pieces)(columns, rows)


def _check_format(format: str) -> None:
    if format not in TABLE_FORMATS:
        raise WorkbenchError(f"A table can't be written as {format!r}. Choose csv, json or xlsx.")


def table_text(columns: Sequence[str], rows: Rows, format: str) -> str:
    """A table as CSV or JSON."""
    _check_format(format)
    return "".join(_pieces(columns, rows, format))


def _plain_tab(tab: Tab) -> Tab:
    return tab._replace(rows=(list(map(_scalar, row)) for row in tab.rows))


def write_workbook(tabs: Iterable[Tab], notes: Sequence[str], path: Path) -> list[str]:
    """Write a sheet for each table and one for any notes. Returns remarks on what did not fit."""
    with writing(path) as scratch, scratch.open("wb") as stream:
        return write_xlsx(map(_plain_tab, tabs), notes, stream)


def write_table(
    columns: Sequence[str], rows: Rows, target: IO[Any] | Path | str, format: str | None = None
) -> None:
    """Write rows as they come, to a stream or a file. The format defaults to a file's suffix."""
    if isinstance(target, Path | str):
        format = format or Path(target).suffix.lower().lstrip(".")
        _check_format(format)
        with writing(Path(target)) as scratch, scratch.open("wb") as stream:
            write_table(columns, rows, stream, format)
        return
    format = format or "csv"
    _check_format(format)
    binary = isinstance(target, io.RawIOBase | io.BufferedIOBase)
    if format == "xlsx" and (binary or hasattr(target, "buffer")):
        write_xlsx(
            [_plain_tab(Tab(LONE_SHEET, columns, rows))], (), getattr(target, "buffer", target)
        )
        return
    for piece in _pieces(columns, rows, format):
        target.write(piece.encode(errors="replace") if binary else piece)
