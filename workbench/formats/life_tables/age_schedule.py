"""Survivorship and fecundity by age, from whichever columns a life table has for them."""

from __future__ import annotations

import math
import re

import numpy as np

from workbench.diagnostics import Message, message
from workbench.errors import NotAModel, WorkbenchError, located
from workbench.formats.life_tables.columns import AMBIGUOUS, SURVIVAL_ROLES, age_of, radix, role_of
from workbench.formats.life_tables.leslie import Schedule
from workbench.formats.sheets.grid import HeadedRows, as_text, key_of
from workbench.formats.sheets.numerals import Numerals, is_missing, rough_value, stands_for_zero
from workbench.formats.sheets.row_groups import column_named
from workbench.model import Floats
from workbench.wording import listing, one_of

_MEANINGS = {
    "lx": "survivorship",
    "nx": "the number alive",
    "px": "survival to the next age",
    "qx": "mortality before the next age",
    "px_into": "survival from the previous age",
}
OPTION_ROLES = ("age", *_MEANINGS, "mx")
_STEPWISE = ("px", "qx")
# Columns that were rounded to two decimals still agree within this.
_AGREEMENT = 0.02
# How doubtful the role of a column is. The least doubtful column is used.
_NAMED, _CLEAR, _AMBIGUOUS, _TIME_LIVED = range(4)
_AREA = re.compile(
    r"\d+([,. ]\d{3})*[\W_]*([ck]?m|met(er|re)s?|ha|hectares?|acres?|ft|sqm?|square)(?![a-z])", re.I
)
# Beside decimal commas, a column of survivors such as 1.000, 600 starts at a thousand.
_COUNT = re.compile(r"[0-9]{1,15}|[1-9][0-9]{0,2}(\.[0-9]{3}){1,4}")


class AgeColumns:
    """A life table's columns of `age`, `survival` and `fecundity`, and the `roles` of all."""

    def __init__(self, table: HeadedRows, numerals: Numerals, given: dict[str, str]) -> None:
        self.table, self.sheet, self.numerals = table, table.sheet, numerals
        self.named = {column_named(table, "--column", text): role for role, text in given.items()}
        with located(self.sheet.place):
            for role in given:
                one_of("--column role", role, OPTION_ROLES)
            if len(self.named) < len(given):
                raise WorkbenchError("--column gives two roles to one column. Give it one.")
        self.roles = {name: r for name in table.columns if (r := role_of(name))} | self.named
        self.doubts = {name: self._doubt(name) for name in self.roles}
        self.age = self._column(("age",), "age")
        self.survival = self._column(SURVIVAL_ROLES, "survival")
        self.fecundity = self._column(("mx", "fx"), "fecundity")

    def _doubt(self, name: str) -> int:
        if name in self.named:
            return _NAMED
        # To demographers, Lx and ax are the time lived in a class. Survivors start at a round
        # number or, if age 0 is omitted, below 1.
        top = np.nanmax([1e-9, *map(rough_value, self.table.column(name))])
        if re.search(r"\bL[_.( ]?[xX]\b|^L$", name):
            ages = [self.table.column(n) for n, role in self.roles.items() if role == "age"]
            late = all(age_of(cell) != 0 for column in ages for cell in column)
            alone = list(self.roles.values()).count("lx") == 1
            fits = math.log10(top).is_integer() or (late and top < 1)
            return _CLEAR if alone and fits else _TIME_LIVED
        if re.search(r"\ba[_.( ]?x\b", name.casefold()) and top < 10:
            return _TIME_LIVED
        return _AMBIGUOUS if AMBIGUOUS.fullmatch(key_of(name)) else _CLEAR

    def _column(self, roles: tuple[str, ...], what: str) -> str:
        ranks = {n: (self.doubts[n], roles.index(r)) for n, r in self.roles.items() if r in roles}
        if not ranks:
            raise NotAModel(
                f"{self.sheet.place}: the life table has no column of {what}. Add one or, if it is "
                f'among {listing(list(self.table.columns), 8)}, use --column "{roles[0]}=HEADING".'
            )
        best = min(ranks, key=ranks.__getitem__)
        for name, rank in ranks.items():
            if rank == ranks[best] and self.table.column(name) != self.table.column(best):
                raise self._question(best, name, what)
        return best

    def _question(self, one: str, other: str, what: str) -> WorkbenchError:
        return WorkbenchError(
            f"{self.sheet.place}: {one!r} and {other!r} could both be the {what}, but they differ. "
            f"Choose one with {self._option(one)} or {self._option(other)}."
        )

    def _option(self, name: str) -> str:
        role = self._survival_role(name, self.table.rows, 0).replace("fx", "mx")
        return f'--column "{role}={name}"'

    def at(self, row: int, name: str) -> str:
        return self.sheet.at(row, self.table.columns[name])

    def schedule(self, rows: list[int], first: int, notes: list[Message]) -> Schedule:
        """Return the schedule of rows sorted by age. `first` is 0 if age 0 is given, else 1."""
        role, doubt = self._survival_role(self.survival, rows, first), self.doubts[self.survival]
        # In "nx per 100 m2", the 100 is an area and not a scale.
        is_count = role == "nx" and radix(_AREA.sub("", self.survival)) == 1
        if not is_count and (scale := self._scale(self.survival, rows, notes)) > 1:
            starts_whole = first == 0 or self._values(self.survival, rows)[0] == scale
            if role not in ("lx", "nx") or not starts_whole:
                raise WorkbenchError(
                    f"{self.sheet.place}: {self.survival!r} says that its values are per {scale}. "
                    "Write them as proportions from 0 to 1, and remove the unit from the heading."
                )
        if role in _STEPWISE:
            alive = self._from_steps(rows, role)
        elif role == "px_into":
            # The newborn have no previous age, so their value is not used.
            alive = np.append(self._from_steps(rows[1 - first :], "px")[first:], math.nan)
        else:
            alive = self._from_survivors(rows, role, first)
        living = int(np.count_nonzero(alive[: len(rows)] > 0))
        if not living:
            raise WorkbenchError(f"{self.at(rows[0], self.survival)}: nobody survives. Check it.")
        read = {"column": self.survival, "role": role, "meaning": _MEANINGS[role]}
        notes.append(message("life_table_read", age=self.age, fecundity=self.fecundity, **read))
        if doubt == _TIME_LIVED:
            notes.append(message("survival_may_be_time_lived", **read))
        # A rate often repeats from one age to the next, but survivorship seldom does.
        repeats = self.roles[self.survival] == "sx" and 0 in np.diff(alive[:living])
        if (role == "lx" and repeats) or (role == "px" and alive[1] == 1 and doubt != _NAMED):
            notes.append(message("survival_may_be_into_age", **read))
        rows, alive, beyond = rows[:living], alive[:living], alive[living] / alive[living - 1]
        for name, other in self.roles.items():
            if name != self.survival and other in SURVIVAL_ROLES:
                agrees = self._check(name, rows, alive, notes)
                if agrees and other in _STEPWISE and math.isnan(beyond):
                    beyond = _per_step(self._values(name, rows), other)[-1]
        labels = [as_text(self.sheet.cell(row, self.table.columns[self.age])) for row in rows]
        labels = [label.removesuffix(".0") for label in labels]
        return Schedule(labels, first, alive, self._births(rows, first, role, notes), beyond)

    def _scale(self, name: str, rows: list[int], notes: list[Message]) -> int:
        """Return the scale that a heading such as "qx (%)" states, or 1 if it does not apply."""
        cells = [self.sheet.cell(row, self.table.columns[name]) for row in rows]
        cells = [cell for cell in cells if rough_value(cell) > 0 and "%" not in str(cell)]
        if radix(name) == 100 and cells and all(not isinstance(c, str) and c <= 1 for c in cells):
            # A workbook stores 20% as 0.2, if the cell is formatted as a percentage.
            notes.append(message("percent_read_as_proportion", column=name))
            return 1
        return radix(name) if cells else 1

    def _check(self, name: str, rows: list[int], alive: Floats, notes: list[Message]) -> bool:
        """Return whether another column of survival agrees. If it does not, warn or ask."""
        doubt, used = self.doubts[name], self.doubts[self.survival]
        if doubt == _TIME_LIVED or (self.roles[name] == "sx" and used <= _CLEAR):
            return False
        steps = _per_step(self._values(name, rows), self._survival_role(name, rows, 0))
        if not (np.abs(steps[: len(rows) - 1] * alive[:-1] - alive[1:]) > _AGREEMENT).any():
            return True
        if used > _CLEAR:
            raise self._question(self.survival, name, "survival")
        if used == _CLEAR or doubt == _NAMED:
            values = {"column": name, "used": self.survival, "option": self._option(name)}
            notes.append(message("survival_columns_disagree", **values))
        return False

    def _values(self, name: str, rows: list[int]) -> Floats:
        """Return a column's numbers, with NaN where a cell is blank, a dash or missing."""
        column = self.table.columns[name]
        cells = [self.sheet.cell(row, column) for row in rows]
        grouped = all(isinstance(cell, str) and _COUNT.fullmatch(cell) for cell in cells)
        if grouped and self.numerals.marks == {","} and self.numerals.decimal != ".":
            return np.array([cell.replace(".", "") for cell in cells], float)
        pairs = zip(rows, map(stands_for_zero, cells), strict=True)
        return np.array([math.nan if no else self.numerals.rate(row, column) for row, no in pairs])

    def _survival_role(self, name: str, rows: list[int], first: int) -> str:
        """Return the role of a survival column. For "survival" and "Sx", the values decide."""
        if self.roles[name] != "sx":
            return self.roles[name]
        values = self._values(name, rows)
        values = values[~np.isnan(values)]
        falling = bool(values.size and (np.diff(values) <= 0).all())
        symbol = "surv" not in name.casefold()
        if falling and values[0] == 1:
            return "lx"
        if falling and values[0] > 1 and (symbol or math.log10(values[0]).is_integer()):
            return "nx"
        if (values <= 1).all() and (symbol or not falling or first == 0):
            return "px"
        raise WorkbenchError(
            f"{self.at(rows[0], name)}: {name!r} could be survival from birth, or from one age to "
            f'the next. Use --column "lx={name}" for the first, or --column "px={name}" for the '
            "second, which must be in proportions."
        )

    def _from_steps(self, rows: list[int], role: str) -> Floats:
        """Return l(x) for each row and for one step past the last, which is NaN if not given."""
        steps = _per_step(self._values(self.survival, rows), role)
        alive = np.zeros(len(rows) + 1)
        alive[0] = 1
        for k, (row, step) in enumerate(zip(rows, steps, strict=True)):
            if not 0 <= step <= 1 and not (math.isnan(step) and row == rows[-1]):
                raise WorkbenchError(
                    f"{self.at(row, self.survival)}: {self.survival} must be a proportion, from 0 "
                    "to 1. Fill it in, and write 0.85 for 85%."
                )
            alive[k + 1] = alive[k] * step
            if step == 0:
                break
        return alive

    def _from_survivors(self, rows: list[int], role: str, first: int) -> Floats:
        name, values = self.survival, self._values(self.survival, rows)
        for k, (row, value) in enumerate(zip(rows, values, strict=True)):
            if math.isnan(value) and (not k or (values[k:] > 0).any()):
                raise WorkbenchError(f"{self.at(row, name)}: {name} is missing. Fill it in.")
            if value < 0 or values[0] == 0 or (k and value > values[k - 1]):
                raise WorkbenchError(
                    f"{self.at(row, name)}: {name} must start above 0, and can only fall with "
                    f'age. Fix it or, if it is survival to the next age, use --column "px={name}".'
                )
        if role == "lx" and first == 0 and values[0] < 1:
            raise WorkbenchError(
                f"{self.at(rows[0], name)}: survivorship at age 0 must be 1. Fix it or, if this "
                f'is survival from one age to the next, use --column "px={name}".'
            )
        # Proportions are relative to the number born. Counts can only be relative to the first row.
        return np.append(values, math.nan) / max(values[0], 1)

    def _births(self, rows: list[int], first: int, role: str, notes: list[Message]) -> Floats:
        name, column = self.fecundity, self.table.columns[self.fecundity]
        if self._scale(name, rows, notes) > 1:
            raise WorkbenchError(
                f"{self.sheet.place}: {name!r} is not the offspring of one individual. Divide its "
                "values to give that, and name the column mx."
            )
        births = np.array([self.numerals.rate(row, column) for row in rows])
        if first == 0 and is_missing(self.sheet.cell(rows[0], column)):
            births[0] = 0
        for row, value in zip(rows, births, strict=True):
            if not value >= 0:
                raise WorkbenchError(
                    f"{self.at(row, name)}: {name} is missing or negative. Write 0 for none."
                )
        like_totals = "nx" in (role, *self.roles.values()) and not (births % 1).any()
        like_entries = role in _STEPWISE and name[0] == "F"
        if self.roles[name] == "fx" and (like_totals or like_entries):
            raise WorkbenchError(
                f"{self.sheet.place}: {name!r} could be the offspring of one individual, those of "
                "its whole age class, or the top row of a Leslie matrix. If it is the first, use "
                f"{self._option(name)}. Otherwise add a column mx that gives the first."
            )
        return births


def _per_step(values: Floats, role: str) -> Floats:
    if role == "px_into":
        return values[1:]
    if role in _STEPWISE:
        return values if role == "px" else 1 - values
    with np.errstate(all="ignore"):
        return values[1:] / values[:-1]
