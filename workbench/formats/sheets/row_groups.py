"""Grouping a table's rows into models, which are named and described by its other columns."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from workbench.errors import WorkbenchError
from workbench.formats.compadre.metadata import SPELLINGS, Column, positive
from workbench.formats.compadre.record import described_by
from workbench.formats.headings import IDENTIFYING_KEYS, SPECIES_COLUMNS, TIME_KEYS
from workbench.formats.input_file import Allowance
from workbench.formats.names import numbered, slug, without_slash
from workbench.formats.sheets.grid import HeadedRows, key_of, tidy_name
from workbench.formats.sheets.numerals import Numerals
from workbench.model import Value
from workbench.wording import offer, quoted, unquoted

COLUMN_SPELLINGS = SPELLINGS | {"species": "species", "timestep": "time_step"}


@dataclass(frozen=True)
class RowGroup:
    """One model's rows, as positions among the table's records."""

    name: str
    positions: list[int]


def check_model_count(place: str, count: int) -> None:
    """Check the limit on models. Call it before building them, which is the slow step."""
    Allowance().spend(place, 0, count)


def check_spellings(place: str, names: Iterable[str]) -> None:
    """Reject names that differ only in letter case, which would split one model in two."""
    first: dict[str, str] = {}
    for name in names:
        if (known := first.setdefault(name.casefold(), name)) != name:
            raise WorkbenchError(
                f"{place}: {known!r} and {name!r} differ only in letter case. Spell them alike if "
                "they are one model, or rename one if not."
            )


def model_arguments(place: str, metadata: dict[str, Value | None]) -> dict[str, Any]:
    """Return a model's species, time step and other metadata, as arguments for Model."""
    step = metadata.get("time_step")
    if step is not None and positive(step) is None:
        raise WorkbenchError(f"{place}: time_step {quoted(step)} is not a number of years.")
    rest = {key: value for key, value in metadata.items() if key not in ("species", "time_step")}
    return described_by(metadata) | {"metadata": rest}


def column_named(table: HeadedRows, option: str, given: str) -> str:
    name = given if given in table.columns else table.find([key_of(given)])
    if name is None:
        raise WorkbenchError(
            f"{table.sheet.place}: {option} names the column {given!r}, but there is none."
            f"{offer(given, list(table.columns))}"
        )
    return name


def columns_named(table: HeadedRows, given: Sequence[str]) -> list[str]:
    """Return the columns that `--split-by` names, singly or separated by commas."""
    names: list[str] = []
    for text in map(unquoted, given):
        names += [text] if text in table.columns else map(unquoted, text.split(","))
    return list(dict.fromkeys(column_named(table, "--split-by", name) for name in names))


class Identifiers:
    """The columns of a table that hold no rates.

    With `merged`, a blank cell repeats the one above it, as under a merged cell.
    """

    def __init__(
        self, table: HeadedRows, used: Iterable[str], numerals: Numerals, *, merged: bool = False
    ) -> None:
        self.table, self.numerals, self.merged = table, numerals, merged
        taken = set(used)
        self.names = [name for name in table.columns if name not in taken]
        self._texts: dict[str, list[str]] = {}

    def among(self, keys: Sequence[str]) -> list[str]:
        return [name for name in self.names if key_of(name) in keys]

    def texts(self, name: str) -> list[str]:
        if name not in self._texts:
            cells = self.table.column(name)
            spelt = {cell: tidy_name(cell) for cell in set(cells)}
            texts = self._texts[name] = [spelt[cell] for cell in cells]
            for position in range(1, len(texts) if self.merged else 0):
                texts[position] = texts[position] or texts[position - 1]
        return self._texts[name]

    def parting(self, within: Sequence[Hashable], others: Sequence[str]) -> list[str]:
        """Choose columns that split the rows so that no value of `within` repeats in a model.

        Those that usually identify a model count first, then as few of the `others` as it takes.
        """
        known = self.among(IDENTIFYING_KEYS)
        timed = self.among(TIME_KEYS)
        chosen: list[str] = []
        keys: list[Any] = [()] * len(within)
        distinct = len(set(within))
        for name in dict.fromkeys([*(n for n in known if n not in timed), *timed, *others]):
            finer = list(zip(keys, self.texts(name), strict=True))
            sizes = Counter(finer).values()
            apart = len(set(zip(finer, within, strict=True)))
            # A column that changes from row to row, like a cohort's year, tells no models apart.
            if name in known:
                useful = 2 * sum(size == 1 for size in sizes) <= len(sizes)
            else:
                useful = apart > distinct and min(sizes) > 1
            if useful:
                chosen.append(name)
                keys, distinct = finer, apart
        return sorted(chosen, key=self.names.index)

    def groups(self, by: Sequence[str], default: str) -> list[RowGroup]:
        """Group the rows by these columns, in the table's order, and name each group."""
        found = defaultdict(list)
        for position, key in enumerate(self.keys(by)):
            found[key].append(position)
        check_model_count(self.table.sheet.place, len(found))
        for name in by:
            texts = [text for text in dict.fromkeys(self.texts(name)) if len(text) > 2]
            check_spellings(f"{self.table.sheet.place}, column {name}", texts)
        names = numbered(model_name(key, default) for key in found)
        return list(map(RowGroup, names, found.values()))

    def keys(self, by: Sequence[str]) -> list[tuple[str, ...]]:
        return list(zip(*map(self.texts, by), strict=True)) if by else [()] * len(self.table.rows)

    @cached_property
    def _values(self) -> dict[str, Column]:
        return {name: self.numerals.described(self.table, name) for name in self.names}

    def described(self, group: RowGroup, by: Sequence[str] = ()) -> dict[str, Any]:
        """Return the arguments for Model from the columns that are constant in a group."""
        metadata: dict[str, Value | None] = {}
        for name, column in self._values.items():
            values = {column[position] for position in group.positions} - {None}
            if not values and name in by:
                values = {column[self.texts(name).index(self.texts(name)[group.positions[0]])]}
            if len(values) <= 1:
                metadata[name] = next(iter(values), None)
        place = self.table.sheet.at(self.table.rows[group.positions[0]])
        described = model_arguments(place, metadata)
        codes = [metadata[name] for name in self._species_columns if metadata.get(name)]
        if codes and not described["species"] and not self.numerals.options.species:
            described["species"] = str(codes[0])
        return described | {"name": group.name}

    @cached_property
    def _species_columns(self) -> list[str]:
        return self.among(SPECIES_COLUMNS)


def model_name(values: Sequence[str], default: str) -> str:
    if len(values) == 1:
        return without_slash(values[0]) or default
    return "_".join(filter(None, (slug(value, 50) for value in values))) or default
