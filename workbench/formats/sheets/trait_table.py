"""A table of species traits: a row for each species, and a column for each trait."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from workbench.diagnostics import Message, message
from workbench.errors import WorkbenchError
from workbench.formats.input_file import read_bytes
from workbench.formats.sheets.cell_range import named_cells
from workbench.formats.sheets.delimited import read_delimited
from workbench.formats.sheets.grid import (
    HeadedRows,
    Sheet,
    find_header,
    table_under,
    tidy_name,
)
from workbench.formats.sheets.numerals import Numerals, is_numeral
from workbench.formats.sheets.workbook import is_workbook, read_workbook
from workbench.formats.source import NO_OPTIONS, ReadOptions
from workbench.model import Value, species_key
from workbench.wording import listing, quoted

SPECIES_KEYS = (
    *("speciesaccepted", "scientificname", "speciesname", "accspeciesname", "binomial"),
    *("latinname", "species", "taxon", "taxonname"),
)


@dataclass(frozen=True)
class Traits:
    """A table of traits. `rows` maps each species to its value, or None, in each column."""

    columns: tuple[str, ...]
    rows: Mapping[str, Mapping[str, Value | None]]
    notes: tuple[Message, ...] = ()


def read_traits(path: Path | str, options: ReadOptions = NO_OPTIONS) -> Traits:
    """Read the traits in a CSV, TSV or xlsx file."""
    path = Path(path)
    notes: list[Message] = []
    sheet = _sheet(path, options, notes)
    if options.sheet and sheet.name is None:
        notes.append(message("read_option_unused", option="sheet", use="workbooks").at(path))
    if options.cells:
        sheet = named_cells(sheet, options.cells, notes)
    table = table_under(sheet, _header(sheet), notes)
    names, used = _species(table, notes)
    numerals = Numerals(sheet, options, notes)
    columns = {name: numerals.described(table, name) for name in table.columns if name not in used}
    if not columns or not any(names):
        raise WorkbenchError(
            f"{sheet.place}: there are no traits in it. Give a column named species, a column for "
            "each trait, and a row for each species."
        )
    rows: dict[str, dict[str, Value | None]] = {}
    first: dict[str, tuple[str, int]] = {}
    for position, (row, name) in enumerate(zip(table.rows, names, strict=True)):
        if not name:
            continue
        name, earlier = first.setdefault(species_key(name), (name, row))
        traits = rows.setdefault(name, dict.fromkeys(columns))
        for trait, column in columns.items():
            value = column[position]
            if value is not None and traits[trait] not in (None, value):
                raise WorkbenchError(
                    f"{sheet.at(row, table.columns[trait])}: {name} has {trait} {quoted(value)} "
                    f"here, but {quoted(traits[trait])} in row {earlier + 1}. Keep one row for "
                    "each species."
                )
            traits[trait] = traits[trait] if value is None else value
    if unnamed := [row + 1 for row, name in zip(table.rows, names, strict=True) if not name]:
        notes.append(message("trait_rows_without_species", rows=unnamed).at(sheet.place))
    for trait, column in columns.items():
        texts = [quoted(value) for value in dict.fromkeys(column) if isinstance(value, str)]
        if texts and any(isinstance(value, int | float) for value in column):
            notes.append(message("trait_partly_text", trait=trait, texts=texts).at(sheet.place))
    return Traits(tuple(columns), rows, tuple(notes))


def _sheet(path: Path, options: ReadOptions, notes: list[Message]) -> Sheet:
    data = read_bytes(path)
    if not is_workbook(data):
        return read_delimited(path, data, options, notes)
    sheets = read_workbook(path, data, options, notes)
    fitting = [each for each in sheets if find_header(each, SPECIES_KEYS) is not None] or sheets
    if len(fitting) != 1:
        titles = listing([each.name for each in fitting]) or "none, as all are empty"
        raise WorkbenchError(
            f"{path}: which sheet has the traits ({titles})? Name it with --sheet."
        )
    return fitting[0]


def _header(sheet: Sheet) -> int:
    rows = sheet.top_rows()
    if not rows:
        raise WorkbenchError(f"{sheet.place}: it is blank. Give a row for each species.")
    widths = [sum(cell != "" for cell in sheet.rows[row]) for row in rows]
    # A title such as "Species" or "Source:, TRY" is narrower than the table under it.
    wide = [row for row, width in zip(rows, widths, strict=True) if 2 * width > max(widths)]
    for row in wide:
        if find_header(Sheet(sheet.place, [sheet.rows[row]]), SPECIES_KEYS) is not None:
            return row
    if any(map(is_numeral, sheet.rows[wide[0]])):
        raise WorkbenchError(
            f"{sheet.at(wide[0])}: there is no header. Add a row that names the columns, with "
            "'species' above the species."
        )
    return wide[0]


def _species(table: HeadedRows, notes: list[Message]) -> tuple[list[str], set[str | None]]:
    """Return each row's species, and the columns that it is taken from."""

    def names(index: int) -> list[str]:
        texts = (tidy_name(table.sheet.cell(row, index)) for row in table.rows)
        return ["" if text == "NA" else text for text in texts]

    column, genus = table.find(SPECIES_KEYS), table.find(("genus",))
    if column is None:
        # write.csv puts row names, which are often the species, in a column without a heading.
        for index in range(max(table.columns.values()) + 1):
            if any(name and not is_numeral(name) for name in names(index)):
                notes.append(
                    message("species_column_guessed", column=index + 1).at(table.sheet.place)
                )
                return names(index), {key for key, j in table.columns.items() if j == index}
        return [""] * len(table.rows), set()
    species = names(table.columns[column])
    if genus and all(
        name.islower() and name.replace("-", "").isalpha() for name in species if name
    ):
        pairs = zip(names(table.columns[genus]), species, strict=True)
        species = [f"{first} {second}" if first and second else "" for first, second in pairs]
    return species, {column}
