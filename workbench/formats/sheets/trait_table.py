"""A table of species traits: a row for each species, and a column for each trait."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from workbench.diagnostics import Message, message
from workbench.errors import WorkbenchError
from workbench.formats.column_roles import column_roles
from workbench.formats.compadre.metadata import Column
from workbench.formats.headings import SPECIES_COLUMNS, SPECIES_KEYS
from workbench.formats.sheets.grid import (
    HeadedRows,
    Sheet,
    as_text,
    find_header,
    key_of,
    table_under,
)
from workbench.formats.sheets.numerals import (
    MISSING_CODES,
    Numerals,
    is_missing,
    is_numeral,
    readings,
)
from workbench.formats.sheets.species_column import species_column
from workbench.formats.source import NO_OPTIONS, ReadOptions
from workbench.formats.table_file import read_table
from workbench.model import Value, species_key
from workbench.wording import one_of, quoted

_LIST = re.compile(r"[1-9][0-9]*(, ?[1-9][0-9]*)+")
_REFERENCES = re.compile(r"(?<![a-z])(ref|reference|source|citation)s?[\W_]*(id|no)?s?$", re.I)


@dataclass(frozen=True)
class Traits:
    """A table of traits. `rows` maps each species to its value, or None, in each column."""

    columns: tuple[str, ...]
    rows: Mapping[str, Mapping[str, Value | None]]
    notes: tuple[Message, ...] = ()
    species_columns: tuple[str, ...] = ()


def read_traits(
    path: Path | str, options: ReadOptions = NO_OPTIONS, stored: Collection[str] = ()
) -> Traits:
    """Read the traits in a CSV, TSV, xlsx or R file. `stored` holds the store's species keys."""
    path = Path(path)
    notes: list[Message] = []
    roles = column_roles(options.column)
    for role in roles:
        one_of("role of a trait table's column", role, ("species", "genus"))
    keys = [*map(key_of, roles.values()), *SPECIES_KEYS]
    sheet = read_table(path, options, keys, notes)
    header = _header(sheet, keys)
    table = table_under(sheet, header, notes)
    _clear_missing_codes(table, notes)
    headings, names = species_column(table, roles, stored, notes)
    others = [name for name in table.columns if name != headings[-1]]
    columns = _columns(table, others, options, notes)
    if not columns or all(not name or is_numeral(name) for name in names):
        raise WorkbenchError(
            f"{sheet.place}: there are no traits in it. Give a column named species, a column for "
            "each trait, and a row for each species."
        )
    rows: dict[str, dict[str, Value | None]] = {}
    first: dict[str, tuple[str, int]] = {}
    repeated = []
    some_match = any(species_key(name) in stored for name in names)
    for position, (row, name) in enumerate(zip(table.rows, names, strict=True)):
        if not name:
            continue
        if key_of(name) in (*keys, *SPECIES_COLUMNS, "name"):
            notes.append(message("trait_header_doubtful", header=header + 1).at(sheet.at(row)))
        name, earlier = first.setdefault(species_key(name), (name, row))
        traits = rows.setdefault(name, dict.fromkeys(columns))
        for trait, column in columns.items():
            value = column[position]
            if value is not None and traits[trait] not in (None, value):
                if some_match and species_key(name) not in stored:
                    repeated.append(name)
                    break
                raise WorkbenchError(
                    f"{sheet.at(row, table.columns[trait])}: {name} has {trait} {quoted(value)} "
                    f"here, but {quoted(traits[trait])} in row {earlier + 1}. Keep one row for "
                    "each species."
                )
            traits[trait] = traits[trait] if value is None else value
    if repeated := list(dict.fromkeys(repeated)):
        rows = {name: traits for name, traits in rows.items() if name not in repeated}
        notes.append(message("trait_rows_disagree", species=repeated).at(sheet.place))
    if unnamed := [row + 1 for row, name in zip(table.rows, names, strict=True) if not name]:
        notes.append(message("trait_rows_without_species", rows=unnamed).at(sheet.place))
    for trait, column in columns.items():
        texts = [quoted(value) for value in dict.fromkeys(column) if isinstance(value, str)]
        if texts and any(isinstance(value, int | float) for value in column):
            notes.append(message("trait_partly_text", trait=trait, texts=texts).at(sheet.place))
    return Traits(tuple(columns), rows, tuple(notes), headings)


def _clear_missing_codes(table: HeadedRows, notes: list[Message]) -> None:
    cleared = []
    for name, index in table.columns.items():
        for row in table.rows:
            text = as_text(table.sheet.cell(row, index))
            if "99" in text and max(readings(text).values(), default=0) in MISSING_CODES:
                table.sheet.rows[row][index] = ""
                cleared.append(name)
    if cleared:
        note = message("trait_missing_code", count=len(cleared), traits=[*dict.fromkeys(cleared)])
        notes.append(note.at(table.sheet.place))


def _columns(
    table: HeadedRows, names: list[str], options: ReadOptions, notes: list[Message]
) -> dict[str, Column]:
    """Return the values of these columns. Lists of numbers, such as 110,120, stay text."""
    numerals = Numerals(table.sheet, options, notes)
    texts = {name: {c for c in table.column(name) if isinstance(c, str)} for name in names}
    # A cell that could be a list is no evidence of the file's decimal mark.
    others = [[text for text in texts[name] if not _LIST.fullmatch(text)] for name in names]
    marks = Numerals(replace(table.sheet, rows=others), options, notes).marks
    commas = "," in (numerals.decimal or marks or ("," if table.sheet.delimiter == ";" else ""))
    lists = [name for name in names if _holds_lists(name, texts[name], commas, "." in marks)]
    if doubtful := [name for name in lists if not _REFERENCES.search(name)]:
        notes.append(message("trait_lists", traits=doubtful).at(table.sheet.place))
    kept = [list(texts[name]) for name in names if name not in lists]
    numerals = Numerals(replace(table.sheet, rows=kept), options, notes)
    return {
        name: [None if is_missing(cell) else as_text(cell) or None for cell in table.column(name)]
        if name in lists
        else numerals.described(table, name)
        for name in names
    }


def _holds_lists(name: str, texts: set[str], decimal_commas: bool, decimal_points: bool) -> bool:
    lists = set(filter(_LIST.fullmatch, texts))
    # A cell such as 2.5 or 0,5 cannot be a list, so the column holds numbers.
    if not lists or any(is_numeral(text) and not text.isdigit() for text in texts - lists):
        return False
    marks = {mark for mark in ".," if all(mark in readings(text) for text in lists)}
    unlikely = decimal_points or any(len(text.rpartition(",")[2]) > 2 for text in lists)
    return (
        not marks
        or bool(_REFERENCES.search(name))
        or (marks == {","} and unlikely and not decimal_commas)
    )


def _header(sheet: Sheet, keys: list[str]) -> int:
    rows = sheet.top_rows()
    if not rows:
        raise WorkbenchError(f"{sheet.place}: it is blank. Give a row for each species.")
    widths = [sum(cell != "" for cell in sheet.rows[row]) for row in rows]
    if max(widths) == 2 == len(sheet.rows[rows[0]]) and sheet.rows[rows[0]][0] == "":
        widths[0] = 2  # The row names have no heading, and there is only one trait.
    # A title such as "Species" or "Source:, TRY" is narrower than the table under it.
    wide = [row for row, width in zip(rows, widths, strict=True) if 2 * width > max(widths)]
    # Lower down, a row with numbers is a record, even if its rank is "species".
    for row in [wide[0], *(row for row in wide if not any(map(is_numeral, sheet.rows[row])))]:
        if find_header(Sheet(sheet.place, [sheet.rows[row]]), keys) is not None:
            return row
    if any(map(is_numeral, sheet.rows[wide[0]])):
        raise WorkbenchError(
            f"{sheet.at(wide[0])}: there is no header. Add a row that names the columns, with "
            "'species' above the species."
        )
    return wide[0]
