"""Which reader takes a file, and whether the workbench itself wrote it."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from workbench.diagnostics import Message, message
from workbench.errors import NotAModel, WorkbenchError
from workbench.formats.compadre.round_trip import NOTES_COLUMN
from workbench.formats.copies import Standing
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

_R_SUFFIXES = (".rdata", ".rda", ".rds")
_MATLAB_SUFFIXES = (".mat", ".m")
_TREE_SUFFIXES = (".tre", ".tree", ".trees", ".nwk", ".newick", ".nex", ".nexus")
_SHEET_SUFFIXES = (".csv", ".tsv", ".tab", ".txt", ".dat", ".xlsx", ".xlsm")
SUFFIXES = (*_R_SUFFIXES, *_MATLAB_SUFFIXES, *_SHEET_SUFFIXES, ".toml", ".json")

_JSON_MARKS = (f'"{NOTES_COLUMN}"'.encode(), b'"workbench.models"')
_RESULTS = "a table of the workbench's results, not a model."


class Read(NamedTuple):
    contents: Contents
    standing: Standing


def read_file(path: Path, options: ReadOptions, in_folder: bool = False) -> Read:
    """What a file holds. It raises NotAModel for one that a folder may hold beside its models."""
    if suffix_of(path) not in _MATLAB_SUFFIXES or not in_folder:
        return _read(path, options, in_folder)
    try:
        return Read(_read(path, options, in_folder).contents, Standing.MATLAB)
    except WorkbenchError as error:
        # Most of the MATLAB files in a folder are the code and the output of some analysis.
        raise NotAModel(str(error)) from None


def _read(path: Path, options: ReadOptions, in_folder: bool) -> Read:
    data, suffix = read_bytes(path), suffix_of(path)
    if is_r_file(data):
        return Read(read_r(path, data, options), Standing.OWN)
    if is_web_page(data):
        raise WorkbenchError(f"{path}: this is a web page, not data. Download the file again.")
    if suffix in _R_SUFFIXES:
        raise WorkbenchError(
            f"{path}: despite its name, R's save() or saveRDS() did not write this file. Download "
            "or save it again, or give it the extension of what it is."
        )
    if suffix in _TREE_SUFFIXES:
        raise NotAModel(f"{path}: a phylogeny, not a model. Store it with `workbench tree`.")
    if is_mat_file(path, data):
        return Read(read_mat(path, data, options), Standing.MATLAB)
    if suffix == ".m" and (script := read_script(path, data, options, in_folder)):
        return Read(script, Standing.MATLAB)
    notes: list[Message] = []
    if is_workbook(data):
        sheets = _without_results(path, read_workbook(path, data, options, notes), notes)
    elif suffix == ".toml":
        contents = read_toml(path, data, options)
        exported = in_folder and _is_as_exported(contents, data)
        return Read(contents, Standing.EXPORTED_TOML if exported else Standing.OWN)
    elif suffix == ".json" or data[:100].lstrip().startswith(b'{"'):
        return _read_json(path, data, options, in_folder)
    elif is_result(_start(data)):
        raise _refusal_of_results(path)
    else:
        sheets = [read_delimited(path, data, options, notes)]
    return _read_sheets(path, sheets, options, notes, in_folder)


def _start(data: bytes) -> str:
    return data[:5000].decode("utf-8-sig", "replace")


def _refusal_of_results(path: Path) -> NotAModel:
    return NotAModel(f"{path}: {_RESULTS} Models are written by `workbench export matrices`.")


def _read_json(path: Path, data: bytes, options: ReadOptions, in_folder: bool) -> Read:
    try:
        contents = read_json(path, data, options)
    except WorkbenchError:
        if is_json_result(_start(data)):
            raise _refusal_of_results(path) from None
        raise
    exported = in_folder and any(mark in data for mark in _JSON_MARKS)
    return Read(contents, Standing.EXPORTED_DATABASE if exported else Standing.OWN)


def _is_as_exported(contents: Contents, data: bytes) -> bool:
    """A TOML export has no mark but its exact layout."""
    try:
        written = "".join(map(toml_text, contents.models))
    except WorkbenchError:
        return False
    return _without_comments(written) == _without_comments(data.decode("utf-8-sig", "replace"))


def _without_comments(text: str) -> list[str]:
    return [line for line in text.splitlines() if line and not line.startswith("#")]


def _without_results(path: Path, sheets: list[Sheet], notes: list[Message]) -> list[Sheet]:
    results = [sheet.name for sheet in result_sheets(sheets)]
    if not results:
        return sheets
    rest = [sheet for sheet in sheets if sheet.name not in results]
    if not rest:
        raise _refusal_of_results(path)
    notes.append(message("result_sheets_skipped", sheets=results).at(path))
    return rest


def _read_sheets(
    path: Path, sheets: list[Sheet], options: ReadOptions, notes: list[Message], in_folder: bool
) -> Read:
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
            raise NotAModel(f"{path}: {_RESULTS} As a model it can't be read: {error}") from None
        raise
    contents.notes[:0] = notes
    return Read(contents, standing)
