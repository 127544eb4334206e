"""One row a species, and the design matrix that R would make of those rows."""

import math
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from workbench.errors import WorkbenchError
from workbench.language.formula import ModelFormula
from workbench.language.formula_variables import FormulaVariable
from workbench.model import Floats
from workbench.query.compare.comparison import PLURALS
from workbench.query.compare.pool import Pool, Unit
from workbench.query.regression.model_columns import ModelColumn
from workbench.wording import listing, offer

INTERCEPT = "(Intercept)"
MAX_COEFFICIENTS = 2_000
# Shares carry rounding errors.
_ROUNDING = 1e-9
# Past this, sums of squares overflow.
_LARGEST = 1e100


@dataclass(frozen=True, eq=False)
class ModelFrame:
    """The units of one fit, and the `rows` of their models in the catalogue.

    Each model has its unit's place in `places`, and its weight in that unit's mean in `weights`.
    For a variable with `levels`, whose first is the reference, the `values` are places among them.
    """

    formula: ModelFormula
    rows: list[int]
    units: list[Unit]
    places: NDArray[np.intp]
    weights: Floats
    values: dict[FormulaVariable, NDArray[Any]]
    levels: dict[FormulaVariable, list[str]]

    @property
    def species(self) -> list[str]:
        return [unit[0] for unit in self.units]

    def mean_of(self, values: Floats) -> Floats:
        """Return each unit's mean, given values for all of the catalogue's models."""
        return np.bincount(self.places, self.weights * values[self.rows]).astype(float)

    def alone_in_level(self, variable: FormulaVariable) -> list[int]:
        """Return the units that are the only one at their level of a factor."""
        places = self.values[variable]
        return np.flatnonzero(np.bincount(places)[places] == 1).tolist()

    def _coded(self) -> list[list[tuple[FormulaVariable, Sequence[int | None]]]]:
        """List each term's variables, with the levels that get a column, or None for a number.

        A factor's first level gets no column if an earlier term already spans the rest of this one.
        With no intercept, the first such factor keeps that column.
        """
        terms, coded, spanned = self.formula.terms, [], self.formula.intercept
        for k, term in enumerate(terms):
            own: list[tuple[FormulaVariable, Sequence[int | None]]] = []
            for each in term:
                rest = set(term) - {each}
                contrasted = not rest or any(rest <= set(earlier) for earlier in terms[:k])
                if each not in self.levels:
                    own.append((each, [None]))
                    continue
                own.append(
                    (each, range(1 if contrasted and spanned else 0, len(self.levels[each])))
                )
                spanned = spanned or contrasted
            coded.append(own)
        return coded

    def columns(self) -> list[list[tuple[FormulaVariable, int | None]]]:
        """List the factors of each column. The first variable's levels change fastest."""
        coded = self._coded()
        if sum(math.prod(len(own) for _, own in term) for term in coded) > MAX_COEFFICIENTS:
            raise WorkbenchError(
                f"The formula has over {MAX_COEFFICIENTS:,} coefficients. Use fewer levels."
            )
        columns: list[list[tuple[FormulaVariable, int | None]]] = (
            [[]] if self.formula.intercept else []
        )
        for term in coded:
            choices = [[(each, level) for level in own] for each, own in reversed(term)]
            columns += [list(reversed(choice)) for choice in product(*choices)]
        return columns

    def references(self) -> list[tuple[FormulaVariable, str]]:
        """List the reference level of each factor that has one, except for conditions."""
        terms = self.coefficient_names()
        return [
            (each, levels[0])
            for each, levels in self.levels.items()
            if levels != ["FALSE", "TRUE"] and each.name + levels[0] not in terms
        ]

    def coefficient_names(self) -> list[str]:
        return [
            ":".join(each.name + ("" if k is None else self.levels[each][k]) for each, k in column)
            or INTERCEPT
            for column in self.columns()
        ]

    def design(self, fixed: Mapping[FormulaVariable, float] | None = None) -> Floats:
        """Interactions are products of the units' values. `fixed` gives all units one value."""
        values: dict[FormulaVariable, Any] = {**self.values, **(fixed or {})}
        columns = self.columns()
        design = np.ones((len(self.units), len(columns)))
        with np.errstate(over="ignore", invalid="ignore"):
            for place, column in enumerate(columns):
                for each, level in column:
                    design[:, place] *= values[each] if level is None else values[each] == level
        return np.where(abs(design) < _LARGEST, design, np.inf)


def model_frame(
    pool: Pool, formula: ModelFormula, columns: Sequence[ModelColumn], rows: list[int]
) -> ModelFrame:
    level = pool.question.unit
    numeric = [each for each in columns if not each.has_levels]
    own = np.array([[each.values[row] for row in rows] for each in numeric], float)
    units, means = pool.averaged(rows, own.T, level)
    number = {unit: k for k, unit in enumerate(units)}
    places = np.array([number[pool.unit_of(row, level)] for row in rows])
    frame = ModelFrame(formula, rows, units, places, pool.weights(rows, level), {}, {})
    for column, values in zip(numeric, means.T, strict=True):
        frame.values[column.variable] = _transformed(column.variable, values, frame.species)
    for column in columns:
        if column.has_levels:
            of_unit = {
                units[k]: column.values[row] for k, row in zip(places.tolist(), rows, strict=True)
            }
            names = _levels(column, set(of_unit.values()), f"{len(units):,} {PLURALS[level]}")
            place = {name: k for k, name in enumerate(names)}
            frame.levels[column.variable] = names
            frame.values[column.variable] = np.array([place[of_unit[unit]] for unit in units])
    return frame


def logit(shares: Floats, margin: float) -> Floats:
    moved = margin + (1 - 2 * margin) * shares.clip(0, 1)
    with np.errstate(divide="ignore"):
        return np.log(moved) - np.log1p(-moved)


def _transformed(variable: FormulaVariable, values: Floats, species: list[str]) -> Floats:
    def refuse(faulty: NDArray[np.bool_], fault: str, remedy: str) -> None:
        if named := sorted({species[k] for k in np.flatnonzero(faulty)}):
            raise WorkbenchError(f"{variable.name} {fault} for {listing(named)}. {remedy}.")

    refuse(abs(values) >= _LARGEST, "is too large to compute with", "Take its logarithm")
    if variable.logit_margin is not None:
        beyond = abs(values - 0.5) - 0.5
        refuse(beyond > _ROUNDING, "gets a value outside 0 to 1", "A logit is for fractions")
        if variable.logit_margin == 0:
            refuse(beyond > -1e-12, "is infinite", "Give a margin above 0, or omit it")
        return logit(values, variable.logit_margin)
    if variable.scaled:
        if np.ptp(values) <= _ROUNDING * abs(values).max():
            raise WorkbenchError(
                f"{variable.name} cannot be scaled, because it does not vary. Drop it."
            )
        return (values - values.mean()) / values.std(ddof=1)
    return values


def _levels(column: ModelColumn, present: set[str], among: str) -> list[str]:
    name, reference = column.variable.name, column.variable.reference
    try:
        levels = sorted(sorted(present), key=float)
    except ValueError:
        levels = sorted(present, key=_alphabetical)
    if len(levels) < 2:
        raise WorkbenchError(
            f"{name} is {levels[0]!r} in all {among}, so it has no effect to estimate. Drop the "
            "term, or select more models."
        )
    if reference is None:
        return levels
    if reference not in present:
        raise WorkbenchError(
            f"{name}: none of the {among} has the level {reference!r}.{offer(reference, levels)}"
        )
    return [reference, *(each for each in levels if each != reference)]


def _alphabetical(text: str) -> tuple[object, ...]:
    """Return R's English sort key: letters, then accents, then lower case before capitals."""
    split = unicodedata.normalize("NFD", text)
    letters = [(c.isalnum(), c) for c in split.casefold() if not unicodedata.combining(c)]
    return letters, split.casefold(), split.swapcase()
