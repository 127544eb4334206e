"""The models in sheets, whichever of the three layouts each has: flat, long or matrix."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from workbench.errors import WorkbenchError
from workbench.formats.compadre.flat_csv import flat_header, read_flat
from workbench.formats.parts import add_matrices, part_of
from workbench.formats.sheets.grid import Sheet, find_header
from workbench.formats.sheets.long_table import long_header, read_long
from workbench.formats.sheets.matrix_table import read_matrices
from workbench.formats.sheets.trait_table import SPECIES_KEYS
from workbench.formats.source import Contents, Matrix, NotAModel, ReadOptions
from workbench.wording import listing


def read_sheets(place: str, stem: str, sheets: Sequence[Sheet], options: ReadOptions) -> Contents:
    contents = Contents()
    found: list[tuple[Sheet, list[Matrix]]] = []
    passed = []
    for sheet in sheets:
        name = sheet.name if len(sheets) > 1 and sheet.name else stem
        try:
            if matrices := read_sheet(sheet, name, options, contents):
                found.append((sheet, matrices))
        except NotAModel as reason:
            passed.append(reason)
        except WorkbenchError as error:
            if len(sheets) == 1:
                raise
            raise WorkbenchError(f"{error} To read one sheet only, use --sheet.") from None
    if not found and not contents.models:
        raise passed[0] if passed else NotAModel(f"{place}: it has no rates. Fill in a matrix.")
    single = [sheet for sheet, each in found if all(len(matrix.values) == 1 for matrix in each)]
    if len(single) < len(found):
        passed += [NotAModel(f"{sheet.place}: one number is no matrix.") for sheet in single]
        found = [(sheet, each) for sheet, each in found if sheet not in single]
    contents.remarks += [f"Passed over {reason}" for reason in passed]
    matrices = [
        replace(matrix, label=_label(sheet, matrix, len(each)))
        if len(found) > 1 or len(each) == 1
        else matrix
        for sheet, each in found
        for matrix in each
    ]
    add_matrices(contents, matrices, stem)
    if len(found) > 1 and len(contents.models) == len(matrices):
        sheets_read = listing([sheet.name for sheet, _ in found])
        contents.remarks.append(f"{place}: each of the sheets {sheets_read} was read as a model.")
    return contents


def _label(sheet: Sheet, matrix: Matrix, on_sheet: int) -> str:
    name = sheet.name or ""
    if on_sheet > 1:
        return f"{name} {matrix.label}"
    return matrix.label if not name or (part_of(matrix.label) and not part_of(name)) else name


def read_sheet(sheet: Sheet, name: str, options: ReadOptions, contents: Contents) -> list[Matrix]:
    """Whole models go into `contents`; matrices come back, since they may be parts of one."""
    if (header := flat_header(sheet)) is not None:
        contents.absorb(read_flat(sheet, header, name, options, contents.remarks))
        return []
    if (header := long_header(sheet)) is not None:
        contents.models += read_long(sheet, header, name, options, contents.remarks)
        return []
    header = find_header(sheet, SPECIES_KEYS)
    remarks: list[str] = []
    try:
        matrices = read_matrices(sheet, options, remarks)
    except WorkbenchError:
        if header is None or sum(cell != "" for cell in sheet.rows[header]) < 3:
            raise
        matrices = []
    if header is not None and _are_traits(sheet, header, matrices):
        raise NotAModel(
            f"{sheet.place}: it lists species but no transitions. Import a table of traits with "
            "`workbench traits`."
        )
    if not matrices:
        raise NotAModel(
            f"{sheet.place}: there is no matrix in it. Give a square of numbers, or a table with "
            "the columns from, to and rate."
        )
    contents.remarks += remarks
    return matrices


def _are_traits(sheet: Sheet, header: int, matrices: list[Matrix]) -> bool:
    """As many species as traits make a square, but their names are not the headings."""
    headings = {str(cell).casefold() for cell in sheet.rows[header]}
    return not matrices or any(
        each.stages and " " in each.stages[0] and each.stages[0].casefold() not in headings
        for each in matrices
        if len(each.values) == len(headings) - 1
    )
