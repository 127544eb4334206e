"""Survivorship and fecundity by age, from whichever columns a life table has for them."""

from __future__ import annotations

import math

import numpy as np

from workbench.diagnostics import Message, message
from workbench.errors import NotAModel, WorkbenchError
from workbench.formats.life_tables.columns import SURVIVAL_ROLES, role_of
from workbench.formats.life_tables.leslie import Schedule
from workbench.formats.sheets.grid import HeadedRows, as_text
from workbench.formats.sheets.numerals import Numerals, is_missing, stands_for_zero
from workbench.model import Floats
from workbench.wording import listing

_MEANINGS = {
    "lx": "survivorship",
    "nx": "the number alive",
    "px": "survival to the next age",
    "qx": "mortality before the next age",
}
_STEPWISE = ("px", "qx")
# Columns that were rounded to two decimals still agree within this.
_AGREEMENT = 0.02


class AgeColumns:
    """A life table's columns of `age`, `survival` and `fecundity`, and the `roles` of all."""

    def __init__(self, table: HeadedRows, numerals: Numerals) -> None:
        self.table, self.sheet, self.numerals = table, table.sheet, numerals
        self.roles = {name: role for name in table.columns if (role := role_of(name))}
        lower = [name for name, role in self.roles.items() if role == "lx" and name[0] != "L"]
        if lower:
            # Beside lx, Lx is the time lived in the class.
            self.roles |= {n: "" for n, role in self.roles.items() if role == "lx" and n[0] == "L"}
        self.age = self._column(("age",), "age")
        self.survival = self._column(SURVIVAL_ROLES, "survivorship (lx, nx or px)")
        self.fecundity = self._column(("mx", "fx"), "fecundity (mx)")

    def _column(self, roles: tuple[str, ...], what: str) -> str:
        for role in roles:
            names = [name for name, each in self.roles.items() if each == role]
            if len({tuple(self.table.column(name)) for name in names}) > 1:
                raise WorkbenchError(
                    f"{self.sheet.place}: {names[0]!r} and {names[1]!r} could both be the {what}. "
                    "Rename one, or put several tables one below another, with a column that "
                    "names them."
                )
            if names:
                return names[0]
        raise NotAModel(
            f"{self.sheet.place}: the life table has no column of {what}. Add one, or rename it "
            f"if it is among {listing(list(self.table.columns), 8)}."
        )

    def at(self, row: int, name: str) -> str:
        return self.sheet.at(row, self.table.columns[name])

    def schedule(self, rows: list[int], first: int, notes: list[Message]) -> Schedule:
        """Return the schedule of rows sorted by age. `first` is 0 if age 0 is given, else 1."""
        role = self._survival_role(rows, first)
        if role in _STEPWISE:
            alive = self._from_steps(rows, role)
        else:
            alive = self._from_survivors(rows, role, first)
        living = int(np.count_nonzero(alive[: len(rows)] > 0))
        rows, alive, beyond = rows[:living], alive[:living], alive[living] / alive[living - 1]
        notes.append(
            message(
                "life_table_read",
                survival=self.survival,
                meaning=_MEANINGS[role],
                fecundity=self.fecundity,
            )
        )
        for name, other in self.roles.items():
            if name != self.survival and other in _MEANINGS:
                steps = _per_step(self._values(name, rows), other)
                if (np.abs(steps[: living - 1] * alive[:-1] - alive[1:]) > _AGREEMENT).any():
                    notes.append(
                        message("survival_columns_disagree", column=name, used=self.survival)
                    )
                elif other in _STEPWISE and math.isnan(beyond):
                    beyond = steps[-1]
        labels = [as_text(self.sheet.cell(row, self.table.columns[self.age])) for row in rows]
        labels = [label.removesuffix(".0") for label in labels]
        return Schedule(labels, first, alive, self._births(rows, first, role), beyond)

    def _values(self, name: str, rows: list[int]) -> Floats:
        """Return a column's numbers, with NaN where a cell is blank, a dash or missing."""
        column = self.table.columns[name]
        absent = [stands_for_zero(self.sheet.cell(row, column)) for row in rows]
        pairs = zip(rows, absent, strict=True)
        return np.array([math.nan if no else self.numerals.rate(row, column) for row, no in pairs])

    def _survival_role(self, rows: list[int], first: int) -> str:
        """Return the role of the survival column. For "survival" and "Sx", the values decide."""
        name = self.survival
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
            "the next. Name it lx for the first, or px, in proportions, for the second."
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
                    "age. Fix it or, if it is survival from one age to the next, name it px."
                )
        if role == "lx" and first == 0 and values[0] < 1:
            raise WorkbenchError(
                f"{self.at(rows[0], name)}: survivorship at age 0 must be 1. Fix it or, if this "
                "is survival from one age to the next, name it px."
            )
        # Proportions are relative to the number born. Counts can only be relative to the first row.
        return np.append(values, math.nan) / max(values[0], 1)

    def _births(self, rows: list[int], first: int, role: str) -> Floats:
        name, column = self.fecundity, self.table.columns[self.fecundity]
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
                "its whole age class, or the top row of a Leslie matrix. Give the first, in a "
                "column named mx."
            )
        return births


def _per_step(values: Floats, role: str) -> Floats:
    if role in _STEPWISE:
        return values if role == "px" else 1 - values
    with np.errstate(all="ignore"):
        return values[1:] / values[:-1]
