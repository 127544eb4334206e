"""The models in sheets, whichever layout each has."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from workbench.diagnostics import Message, message
from workbench.errors import NotAModel, WorkbenchError
from workbench.formats.census.table import census_header, read_census
from workbench.formats.compadre.flat_csv import flat_header, read_flat
from workbench.formats.life_tables.columns import life_table_header
from workbench.formats.life_tables.table import read_life_tables
from workbench.formats.part_labels import group_labels, part_of
from workbench.formats.parts import add_matrices
from workbench.formats.sheets.cell_range import named_cells
from workbench.formats.sheets.grid import Sheet, as_text, find_header
from workbench.formats.sheets.layouts.embedded_matrices import is_result, matrices_among_others
from workbench.formats.sheets.layouts.long_table import long_header, read_long
from workbench.formats.sheets.layouts.matrix_rows import (
    brackets_header,
    entries_header,
    read_brackets,
    read_entries,
)
from workbench.formats.sheets.layouts.matrix_table import read_matrices
from workbench.formats.sheets.layouts.stacked_table import find_stack, read_stack
from workbench.formats.sheets.look_alikes import check_is_no_table
from workbench.formats.sheets.row_groups import check_model_count
from workbench.formats.sheets.table_kinds import kind_of_headings
from workbench.formats.sheets.trait_table import SPECIES_KEYS
from workbench.formats.source import Contents, Matrix, ReadOptions
from workbench.model import Model
from workbench.wording import listing


def read_sheets(place: str, stem: str, sheets: Sequence[Sheet], options: ReadOptions) -> Contents:
    contents = Contents()
    found: list[tuple[Sheet, list[Matrix]]] = []
    passed = []
    families = group_labels([sheet.name or "" for sheet in sheets])
    parts = {position for family in families for position in family.members.values()}
    for position, sheet in enumerate(sheets):
        name = sheet.name if len(sheets) > 1 and sheet.name else stem
        before = len(contents.models)
        try:
            matrices = read_sheet(sheet, name, options, contents)
            # On a sheet named U or F, each model of a table is only a part of one.
            if position in parts and all(each.U is None for each in contents.models[before:]):
                matrices += [
                    Matrix(m.name, sheet.place, m.A, m.stages) for m in contents.models[before:]
                ]
                del contents.models[before:]
            if matrices:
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
    contents.notes += [message("input_skipped", error=str(reason)) for reason in passed]
    matrices = [
        replace(matrix, label=_label(sheet, matrix, len(each)))
        if len(found) > 1 or len(each) == 1
        else matrix
        for sheet, each in found
        for matrix in each
    ]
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


def read_sheet(sheet: Sheet, name: str, options: ReadOptions, contents: Contents) -> list[Matrix]:
    """Whole models go into `contents`; matrices come back, since they may be parts of one."""
    contents.applied |= {"cells", "decimal"} | ({"sheet"} if sheet.name is not None else set())
    notes: list[Message] = []
    if options.cells:
        sheet = named_cells(sheet, options.cells, contents.notes)
    if (header := flat_header(sheet)) is not None:
        records = (row for row in sheet.rows[header:] if any(str(c).startswith("[") for c in row))
        check_model_count(sheet.place, sum(1 for _ in records))
        contents.absorb(read_flat(sheet, header, name, options, contents.notes))
        return []
    matrices = []
    if models := _table_models(sheet, name, options, notes, contents.applied):
        contents.models += models
    else:
        contents.applied.add("as_matrix")
        matrices = _matrices(sheet, options, notes)
    contents.notes += notes
    return matrices


def _table_models(
    sheet: Sheet, name: str, options: ReadOptions, notes: list[Message], applied: set[str]
) -> list[Model]:
    """The models of a table whose headings tell its layout; none for any other sheet."""
    if (header := long_header(sheet)) is not None:
        return read_long(sheet, header, name, options, notes)
    if (header := brackets_header(sheet)) is not None:
        return read_brackets(sheet, header, name, options, notes)
    if not options.as_matrix:
        if (header := entries_header(sheet, options)) is not None:
            return read_entries(sheet, header, name, options, notes)
        if (header := census_header(sheet)) is not None:
            _check_no_matrix_options(sheet, options, "census records")
            applied |= {"offspring", "clonal_offspring", "dead", "split_by", "stage_order"}
            return read_census(sheet, header, name, options, notes)
    if options.life_table and (header := life_table_header(sheet, expected=True)) is not None:
        _check_no_matrix_options(sheet, options, "a life table")
        applied |= {"life_table", "split_by"}
        return read_life_tables(sheet, header, name, options, notes)
    if stack := find_stack(sheet):
        applied.add("split_by")
        return read_stack(sheet, stack, name, options, notes)
    return []


def _check_no_matrix_options(sheet: Sheet, options: ReadOptions, what: str) -> None:
    for option in ("transpose", "elasticities", "as_matrix"):
        if getattr(options, option):
            flag = option.replace("_", "-")
            raise WorkbenchError(
                f"{sheet.place}: it holds {what}, not a matrix. Leave out --{flag}."
            )


def _matrices(sheet: Sheet, options: ReadOptions, notes: list[Message]) -> list[Matrix]:
    """All that the sheet holds or, if that fails, those that stand among other things."""
    fault = None
    try:
        matrices = read_matrices(sheet, options, notes)
    except WorkbenchError as error:
        fault = error
        notes.clear()
        matrices = matrices_among_others(sheet, options, notes)
    if not options.as_matrix:
        _check_is_nothing_else(sheet, matrices, fault)
    if not matrices:
        raise fault or NotAModel(
            f"{sheet.place}: there is no matrix in it. Give a square of numbers, or a table with "
            "the columns from, to and rate."
        )
    return _without_results(matrices, options, notes)


def _check_is_nothing_else(
    sheet: Sheet, matrices: list[Matrix], fault: WorkbenchError | None
) -> None:
    """What a table is instead of a matrix is a better cause than where reading it went wrong."""
    if not matrices:
        _check_is_no_life_table(sheet)
    header = find_header(sheet, SPECIES_KEYS)
    if header is not None and _are_traits(sheet, header, matrices):
        headings = [as_text(cell) for cell in sheet.rows[header] if cell != ""]
        if (not fault or len(headings) > 2) and not (fault and kind_of_headings(headings)):
            raise NotAModel(
                f"{sheet.place}: it lists species but no transitions. Import a table of traits "
                "with `workbench traits`."
            )
    if not matrices and not isinstance(fault, NotAModel):
        check_is_no_table(sheet)


def _check_is_no_life_table(sheet: Sheet) -> None:
    header = life_table_header(sheet, expected=False)
    if header is not None:
        headings = [as_text(cell) for cell in sheet.rows[header] if cell != ""]
        raise NotAModel(
            f"{sheet.place}: this is a life table ({listing(headings, 6)}), not a matrix. Say "
            "whether its model counts individuals just before or just after they breed, with "
            "--life-table pre or --life-table post."
        )


def _without_results(
    matrices: list[Matrix], options: ReadOptions, notes: list[Message]
) -> list[Matrix]:
    """A matrix's sensitivities and elasticities often stand beside it, and are no models."""
    rates = [each for each in matrices if not is_result(each.label)]
    if options.elasticities or not rates:
        return matrices
    notes += [
        message("result_matrix_skipped", label=each.label).at(each.place)
        for each in matrices
        if is_result(each.label)
    ]
    return rates


def _are_traits(sheet: Sheet, header: int, matrices: list[Matrix]) -> bool:
    """As many species as traits make a square, but their names are not the headings."""
    headings = {str(cell).casefold() for cell in sheet.rows[header]}
    return not matrices or any(
        each.stages and " " in each.stages[0] and each.stages[0].casefold() not in headings
        for each in matrices
        if len(each.values) == len(headings) - 1
    )
