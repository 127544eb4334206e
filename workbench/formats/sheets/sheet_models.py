"""The models in sheets, whichever layout each has."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from workbench.diagnostics import message
from workbench.errors import NotAModel, WorkbenchError
from workbench.formats.part_labels import group_labels, part_of
from workbench.formats.parts import add_matrices
from workbench.formats.sheets.grid import Sheet
from workbench.formats.sheets.registry import read_sheet
from workbench.formats.source import Contents, Matrix, ReadOptions
from workbench.formats.squares import symmetry_warnings


def read_sheets(place: str, stem: str, sheets: Sequence[Sheet], options: ReadOptions) -> Contents:
    contents = Contents()
    found: list[tuple[Sheet, list[Matrix]]] = []
    skipped = []
    families = group_labels([sheet.name or "" for sheet in sheets])
    parts = {position for family in families for position in family.members.values()}
    for position, sheet in enumerate(sheets):
        name = sheet.name if len(sheets) > 1 and sheet.name else stem
        before = len(contents.models)
        try:
            matrices = read_sheet(replace(sheet, label=name), options, contents)
            # On a sheet named U or F, each model of a table is only a part of one.
            if position in parts and all(each.U is None for each in contents.models[before:]):
                matrices += [
                    Matrix(m.name, sheet.place, m.A, m.stages) for m in contents.models[before:]
                ]
                del contents.models[before:]
            if matrices:
                found.append((sheet, matrices))
        except NotAModel as reason:
            skipped.append(reason)
        except WorkbenchError as error:
            if len(sheets) == 1:
                raise
            raise WorkbenchError(f"{error} To read one sheet only, use --sheet.") from None
    if not found and not contents.models:
        raise skipped[0] if skipped else NotAModel(f"{place}: it has no rates. Fill in a matrix.")
    single = [sheet for sheet, each in found if all(len(matrix.values) == 1 for matrix in each)]
    if len(single) < len(found):
        skipped += [NotAModel(f"{sheet.place}: one number is not a matrix.") for sheet in single]
        found = [(sheet, each) for sheet, each in found if sheet not in single]
    contents.notes += [message("input_skipped", error=str(reason)) for reason in skipped]
    matrices = [
        replace(matrix, label=_label(sheet, matrix, len(each)))
        if len(found) > 1 or len(each) == 1
        else matrix
        for sheet, each in found
        for matrix in each
    ]
    contents.notes += symmetry_warnings(matrices, options)
    add_matrices(contents, matrices, stem)
    if len(found) > 1 and len(contents.models) == len(matrices):
        names = [sheet.name for sheet, _ in found]
        contents.notes.append(message("sheets_read_as_models", sheets=names).at(place))
    return contents


def _label(sheet: Sheet, matrix: Matrix, on_sheet: int) -> str:
    name = sheet.name or ""
    if on_sheet > 1:
        return f"{name} {matrix.label}"
    return matrix.label if not name or (part_of(matrix.label) and not part_of(name)) else name
