"""Text into a sheet: CSV in any dialect, TSV, columns of numbers, or MATLAB's brackets."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from workbench.formats.files import MAX_UNPACKED_BYTES, check_value_count, located
from workbench.formats.sheet import Sheet, tidy
from workbench.formats.source import ReadOptions
from workbench.formats.text import decode
from workbench.model import WorkbenchError

# In order of trust: commas and spaces also occur within cells.
_DELIMITERS = {"\t": 1.0, ";": 1.0, "|": 1.0, ",": 1.0, " ": 0.7}
_SAMPLE_ROWS, _SAMPLE_CHARACTERS = 200, 300_000
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t ]*(?=[\r\n])', re.IGNORECASE)
_WORD = re.compile(r'"((?:[^"\\]|\\.)*+)"|(\S+)')
_NUMERALS = re.compile(r"[-+.,;|\]\s0-9eE]*")
_TWO_NUMBERS = re.compile(r"[0-9][;|\s]+[-+.0-9]")
_RULE = re.compile(r"[-=_|+:\s]*")
_BRACKETED = re.compile(r"(?:(\w{1,50})\s*+(?:=|<-)\s*+)?\[([-+.,;\[\]\s0-9eENAan]*)\][;\s]*")
_COMMENT = re.compile(r"[%#].*")


def read_delimited(path: Path, data: bytes, options: ReadOptions, remarks: list[str]) -> Sheet:
    text = decode(path, data, options.encoding, remarks)
    with located(path):
        check_value_count(sum(map(text.count, ",;\t|")) + 5 * max(map(text.count, "\r\n")))
    if "[" in text[:2000] and (rows := _bracketed(path, text)):
        return Sheet(str(path), rows, " ")
    if declared := _DECLARED.match(text):
        text = text[declared.end() :]
    csv.field_size_limit(max(csv.field_size_limit(), MAX_UNPACKED_BYTES))
    delimiter = declared[1] if declared and declared[1] != '"' else _delimiter(text)
    if delimiter == " ":
        with located(path):
            check_value_count(text.count(" ") // 2)
    rows = list(_rows(text, delimiter))
    if text.count('"') % 2 and any("\n" in cell or "\r" in cell for row in rows for cell in row):
        _check_quotes(path, text, delimiter)
    return Sheet(str(path), rows, delimiter)


def _check_quotes(path: Path, text: str, delimiter: str) -> None:
    """A quote that is never closed swallows the rows after it."""
    done = 0
    try:
        for _ in csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, strict=True):
            done += 1
    except csv.Error:
        raise WorkbenchError(
            f"{path}, row {done + 1}: a quotation mark is never closed. Close it or, if the file "
            "is cut short, save it again."
        ) from None


def _rows(text: str, delimiter: str) -> Iterator[list[str]]:
    lines = io.StringIO(text, newline="")
    rows: Iterator[list[str]]
    if delimiter == " ":
        rows = ([a or b for a, b in _WORD.findall(line)] for line in lines)
    else:
        rows = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    for row in rows:
        ruled = row and "---" in row[len(row) // 2] and _RULE.fullmatch("".join(row))
        yield [] if ruled and delimiter in "| " else list(map(tidy, row))


def _delimiter(text: str) -> str:
    """The one that gives most rows of one length, and leaves no cell holding several numbers."""

    def score(delimiter: str) -> float:
        rows = list(islice(_rows(text[:_SAMPLE_CHARACTERS], delimiter), _SAMPLE_ROWS))
        lengths = Counter(len(row) for row in rows if len(row) > 1 and any(row))
        lumped = sum(any(map(_holds_several_numbers, row)) for row in rows)
        regular = max(lengths.values(), default=0)
        return _DELIMITERS[delimiter] * (regular + lengths.total() - 2 * lumped)

    scores = {delimiter: score(delimiter) for delimiter in _DELIMITERS}
    best = max(scores, key=lambda delimiter: scores[delimiter])
    # A title or a note with a comma in it must not outvote a short table's semicolons.
    return next((d for d in "\t;" if scores[d] >= max(4, 0.6 * scores[best])), best)


def _holds_several_numbers(cell: str) -> bool:
    grouped = re.fullmatch(r"[0-9]{1,3}(\s[0-9]{3})+([.,][0-9]*)?", cell)
    return bool(_NUMERALS.fullmatch(cell) and _TWO_NUMBERS.search(cell) and not grouped)


def _bracketed(path: Path, text: str) -> list[list[str]] | None:
    """The rows of ``U = [0 0; 0.5 0]`` or ``[[0, 2], [0.5, 0]]``, each matrix under its name."""
    text = _COMMENT.sub("", text).strip()
    rows: list[list[str]] = []
    at = 0
    while match := _BRACKETED.match(text, at):
        with located(path):
            check_value_count(text.count(" ") // 2 if not at else 0)
        rows += [[match[1]]] if match[1] else [[]]
        rows += bracket_rows(match[2])
        at = match.end()
    return rows[not rows[0] :] if rows and at == len(text) else None


def bracket_rows(text: str) -> list[list[str]]:
    """The cells of a matrix written in brackets, where a comma may part cells or decimals."""
    decimal_commas = "." not in text and re.search(
        r"[0-9],[0-9]+ +[-0-9]|[0-9] +[0-9]+,[0-9]", text
    )
    text = text.replace(",", "." if decimal_commas else " ").replace("[", " ")
    return [cells for row in re.split(r"[;\]\r\n]", text) if (cells := row.split())]
