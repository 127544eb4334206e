"""The file formats, in the order in which they are tried.

Text and workbooks hold sheets, whose layouts are listed in `sheets.registry`.
"""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

from workbench.diagnostics import Message, message
from workbench.errors import NotAModel, WorkbenchError
from workbench.formats.compadre.round_trip import NOTES_COLUMN
from workbench.formats.copies import Standing
from workbench.formats.evidence import Evidence, Kind
from workbench.formats.input_file import read_bytes
from workbench.formats.json_file import read_json
from workbench.formats.matlab.mat_file import is_mat_file, read_mat
from workbench.formats.matlab.script import read_script
from workbench.formats.names import stem_of, suffix_of
from workbench.formats.r.r_file import read_r
from workbench.formats.r.serialization import is_r_file
from workbench.formats.result_tables import (
    has_mean_rates,
    is_json_result,
    is_result,
    lists_transitions,
    result_sheets,
    start_of,
)
from workbench.formats.sheets.delimited import read_delimited
from workbench.formats.sheets.grid import Sheet
from workbench.formats.sheets.sheet_models import read_sheets
from workbench.formats.sheets.workbook import is_workbook, read_workbook
from workbench.formats.source import Contents, ReadOptions
from workbench.formats.text import is_web_page
from workbench.formats.toml_file import read_toml, toml_text

_JSON_MARKS = (f'"{NOTES_COLUMN}"'.encode(), b'"workbench.models"')
_RESULTS = Kind(
    "a table of the workbench's results", "To write models, use `workbench export matrices`."
)


class File(NamedTuple):
    path: Path
    data: bytes
    options: ReadOptions
    in_folder: bool

    @property
    def start(self) -> str:
        return self.data[:5000].decode("utf-8-sig", "replace")


class Read(NamedTuple):
    contents: Contents
    standing: Standing = Standing.OWN


class Format(NamedTuple):
    """A file format, detected by `test` or, if it has none, by its `suffixes`.

    Without `read`, it is recognised and refused. If `read` returns None, the next format is tried.
    """

    kind: Kind
    suffixes: tuple[str, ...] = ()
    read: Callable[[File], Read | None] | None = None
    test: Callable[[File], bool] | None = None
    reason: str = "it starts like one"

    def detect(self, file: File) -> Evidence | None:
        if self.test:
            return Evidence(self.kind, self.reason) if self.test(file) else None
        suffix = suffix_of(file.path)
        return Evidence(self.kind, f"it ends in {suffix}") if suffix in self.suffixes else None


def read_file(path: Path, options: ReadOptions, in_folder: bool = False) -> Read:
    """Read a file in the first format that fits. Raise NotAModel if a folder should skip it."""
    if suffix_of(path) not in (".mat", ".m") or not in_folder:
        return _read(File(path, read_bytes(path), options, in_folder))
    try:
        contents, _ = _read(File(path, read_bytes(path), options, in_folder))
    except WorkbenchError as error:
        # Most of the MATLAB files in a folder are the code and the output of some analysis.
        raise NotAModel(str(error)) from None
    return Read(contents, Standing.MATLAB)


def _read(file: File) -> Read:
    for each in FORMATS:
        if evidence := each.detect(file):
            if each.read is None:
                raise evidence.refusal(file.path)
            if read := each.read(file):
                return read
    # Text with any other extension is tried as a table too.
    return _read_text(file)


def _read_r(file: File) -> Read:
    return Read(read_r(file.path, file.data, file.options))


def _read_mat(file: File) -> Read:
    return Read(read_mat(file.path, file.data, file.options), Standing.MATLAB)


def _read_script(file: File) -> Read | None:
    contents = read_script(*file)
    return Read(contents, Standing.MATLAB) if contents else None


def _is_json(file: File) -> bool:
    return suffix_of(file.path) == ".json" or file.data[:100].lstrip().startswith(b'{"')


def _is_result(file: File) -> bool:
    return is_json_result(file.start) if _is_json(file) else is_result(file.start)


def _read_json(file: File) -> Read:
    contents = read_json(file.path, file.data, file.options)
    exported = file.in_folder and any(mark in file.data for mark in _JSON_MARKS)
    return Read(contents, Standing.EXPORTED_DATABASE if exported else Standing.OWN)


def _read_toml(file: File) -> Read:
    contents = read_toml(file.path, file.data, file.options)
    exported = file.in_folder and _is_as_exported(contents, file.data)
    return Read(contents, Standing.EXPORTED_TOML if exported else Standing.OWN)


def _is_as_exported(contents: Contents, data: bytes) -> bool:
    """Return True if a TOML file is laid out exactly as an export, which has no other mark."""
    try:
        written = "".join(map(toml_text, contents.models))
    except WorkbenchError:
        return False
    return _without_comments(written) == _without_comments(data.decode("utf-8-sig", "replace"))


def _without_comments(text: str) -> list[str]:
    return [line for line in text.splitlines() if line and not line.startswith("#")]


def _read_workbook(file: File) -> Read:
    notes: list[Message] = []
    sheets = read_workbook(file.path, file.data, file.options, notes)
    if results := [sheet.name for sheet in result_sheets(sheets)]:
        sheets = [sheet for sheet in sheets if sheet.name not in results]
        if not sheets:
            raise Evidence(_RESULTS, "its sheets have their headings").refusal(file.path)
        notes.append(message("result_sheets_skipped", sheets=results).at(file.path))
    return _read_sheets(file, sheets, notes)


def _read_text(file: File) -> Read:
    notes: list[Message] = []
    return _read_sheets(file, [read_delimited(file.path, file.data, file.options, notes)], notes)


def _read_sheets(file: File, sheets: list[Sheet], notes: list[Message]) -> Read:
    path, _, options, in_folder = file
    standing = Standing.OWN
    # A sheet of one column holds the notes to a table.
    tables = [sheet for sheet in sheets if any(len(row) > 1 for row in sheet.rows)]
    if tables and all(lists_transitions(start_of(sheet)) for sheet in tables):
        standing = Standing.EXPORTED_TRANSITIONS
        if any(map(has_mean_rates, tables)):
            notes.append(message("only_mean_rates_read").at(path))
    elif any(NOTES_COLUMN in row for sheet in sheets for row in sheet.rows[:1]):
        standing = Standing.EXPORTED_DATABASE
    try:
        contents = read_sheets(str(path), stem_of(path), sheets, options)
    except WorkbenchError as error:
        if in_folder and standing == Standing.EXPORTED_TRANSITIONS:
            raise NotAModel(
                f"{path}: {_RESULTS.name}, which can't be read as a model: {error}"
            ) from None
        raise
    contents.notes[:0] = notes
    return Read(contents, standing)


_R_SUFFIXES = (".rdata", ".rda", ".rds")
_TREE_SUFFIXES = (".tre", ".tree", ".trees", ".nwk", ".newick", ".nex", ".nexus")
_WEB_PAGE = Kind("a web page", "Download the data again.", WorkbenchError)
_FALSE_R = Kind("a misnamed file", "Save it again, or correct its extension.", WorkbenchError)
FORMATS = (
    Format(Kind("an R file"), _R_SUFFIXES, _read_r, lambda file: is_r_file(file.data)),
    Format(_WEB_PAGE, test=lambda file: is_web_page(file.data)),
    Format(
        _FALSE_R,
        test=lambda file: suffix_of(file.path) in _R_SUFFIXES,
        reason="R's save() or saveRDS() did not write it",
    ),
    Format(Kind("a phylogeny", "Store it with `workbench tree`."), _TREE_SUFFIXES),
    Format(
        Kind("a MAT-file"), (".mat",), _read_mat, lambda file: is_mat_file(file.path, file.data)
    ),
    Format(Kind("a MATLAB script"), (".m",), _read_script),
    Format(Kind("a workbook"), (".xlsx", ".xlsm"), _read_workbook, lambda f: is_workbook(f.data)),
    Format(Kind("a model file"), (".toml",), _read_toml),
    Format(_RESULTS, test=_is_result, reason="it has their headings"),
    Format(Kind("JSON"), (".json",), _read_json, _is_json),
    Format(Kind("a table in text"), (".csv", ".tsv", ".tab", ".txt", ".dat"), _read_text),
)
# A folder's files are read only if they have one of these extensions.
SUFFIXES = tuple(suffix for each in FORMATS if each.read for suffix in each.suffixes)
