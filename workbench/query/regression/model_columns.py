"""A formula's variables, evaluated on each model; and leaving out the models that lack one."""

import ast
import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial

from workbench.errors import WorkbenchError
from workbench.language.evaluation import Column, as_number, evaluate
from workbench.language.formula import ModelFormula
from workbench.language.formula_variables import FormulaVariable, level_name
from workbench.language.schemes import BUILT_IN
from workbench.query.catalogue import Catalogue
from workbench.query.compare import exclusions
from workbench.query.compare.comparison import PLURALS
from workbench.query.compare.exclusions import Reason
from workbench.query.compare.pool import ModelValues, Pool
from workbench.results.tables import without_nan
from workbench.wording import counted, listing

_SHARE_FIELDS = {f"{category}_share" for category in BUILT_IN["process"].categories}


@dataclass(frozen=True, eq=False)
class ModelColumn:
    """`values` are numbers, or else the names of levels, for all of a catalogue's models.

    It reads `fields` and `categories`. Where it is one category's share, `category` is its place.
    """

    variable: FormulaVariable
    values: Column
    has_levels: bool
    fields: tuple[str, ...]
    categories: tuple[str, ...]
    category: int | None

    @property
    def share_fields(self) -> list[str]:
        return [name for name in self.fields if name in _SHARE_FIELDS]

    @property
    def reads_shares(self) -> bool:
        return bool(self.categories or self.share_fields)


def formula_fields(catalogue: Catalogue, formula: ModelFormula) -> list[str]:
    every = (*formula.responses, *formula.variables)
    found = (catalogue.scope.resolve(name) for each in every for name in each.expression.names)
    return list(dict.fromkeys(filter(None, found)))


def model_column(
    pool: Pool, values: ModelValues, variable: FormulaVariable, response: bool
) -> ModelColumn:
    """A name that is both a category's and a field's is the category only in a response."""
    scope, expression = pool.catalogue.scope, variable.expression
    by_case = {name.casefold(): name for name in pool.categories}
    shares = {
        name: pool.categories.index(name if name in pool.categories else by_case[name.casefold()])
        for name in expression.names
        if name.casefold() in by_case and (response or not scope.resolve(name))
    }
    for name in shares:
        if field := scope.resolve(name):
            pool.notes.append(f"The response reads the category {name}, not the field {field}.")
    # The others are offered too, so that a misspelt one gets its suggestion.
    offered = {name: k for k, name in enumerate(pool.categories) if not scope.resolve(name)}
    columns: dict[str, Callable[[], Column]] = {
        name: partial(without_nan, values.shares[:, k]) for name, k in (offered | shares).items()
    }
    wider = replace(
        scope,
        fields={**scope.fields, **columns},
        help=f"{scope.help} The categories of the scheme {pool.scheme.name} are "
        f"{', '.join(pool.categories)}.",
        fractions=scope.fractions | columns.keys(),
    )
    found = evaluate(expression, wider)
    fields = [pool.catalogue.field_named(name) for name in expression.names if name not in shares]
    if isinstance(expression.tree, ast.Name) and fields == ["species"]:
        found = pool.catalogue.species
    has_levels = _has_levels(pool, variable, found, response)
    convert = level_name if has_levels else as_number
    return ModelColumn(
        variable,
        [None if value is None else convert(value) for value in found],
        has_levels,
        tuple(fields),
        tuple(shares),
        shares.get(expression.tree.id) if isinstance(expression.tree, ast.Name) else None,
    )


def _has_levels(pool: Pool, variable: FormulaVariable, values: Column, response: bool) -> bool:
    """Text has, and so has a condition as a term. Stray text among numbers counts as missing."""
    if variable.factor:
        return True
    known = [values[row] for row in pool.screening.rows if values[row] is not None]
    texts = [value for value in known if as_number(value) is None]
    needs_numbers = response or variable.scaled or variable.logit_margin is not None
    if 2 * len(texts) > len(known):
        if needs_numbers:
            raise WorkbenchError(
                f"{variable.name} needs numbers, but {variable.expression.text} is text, such as "
                f"{texts[0]!r}. Text can only be a term, after the ~."
            )
        return True
    if texts:
        pool.notes.append(
            f"{variable.name} is taken as numbers, so its text counts as missing: "
            f"{listing(sorted(set(map(repr, texts))))}. For levels, write factor({variable.name})."
        )
    return not needs_numbers and all(isinstance(as_number(value), bool) for value in known)


def drop_incomplete(pool: Pool, column: ModelColumn) -> None:
    """So that every variable of a species is a mean over the same models."""
    name, values, absent = column.variable.name, column.values, pool.catalogue.absent
    lacking = {
        row: exclusions.lacking(f"value of {name}", *absent(row, column.fields))
        for row in pool.screening.rows
        if values[row] is None
    }
    undefined = not isinstance(column.variable.expression.tree, ast.Name)
    _drop(pool, lacking, f"{name} is missing{' or undefined' if undefined else ''}")
    if not column.has_levels:
        endless = [row for row in pool.screening.rows if math.isinf(values[row])]
        _drop(pool, dict.fromkeys(endless, exclusions.infinite(name)), f"{name} is infinite")


def _drop(pool: Pool, reasons: dict[int, Reason], finding: str) -> None:
    if not reasons:
        return
    pool.screening.drop(reasons.get)
    touched, kept = {pool.catalogue.species[row] for row in reasons}, pool.screening.species()
    text = f"{finding} in {counted(len(reasons), 'model')}, left out."
    if lost := sorted(touched - kept):
        text += f" That loses {len(lost):,} species: {listing(lost)}."
    if thinned := sorted(touched & kept):
        text += f" Other models remain of {len(thinned):,} species: {listing(thinned)}."
    pool.notes.append(text)


def drop_divided(pool: Pool, column: ModelColumn, groups: Sequence[list[int]]) -> None:
    """The units that have several levels within one group."""
    level, name, left = pool.question.unit, column.variable.name, set(pool.screening.rows)
    members = defaultdict(list)
    for k, rows in enumerate(groups):
        for row in left.intersection(rows):
            members[k, pool.unit_of(row, level)].append(row)
    divided = [rows for rows in members.values() if len({column.values[row] for row in rows}) > 1]
    if not divided:
        return
    dropped = {row for rows in divided for row in rows}
    pool.screening.drop(lambda row: row in dropped and exclusions.several_values(name, level))
    species = sorted({pool.catalogue.species[row] for row in dropped})
    units = level if len(divided) == 1 else PLURALS[level]
    pool.notes.append(
        f"Left out for having several values of {name}: {len(divided):,} {units} "
        f"({listing(species)}). For an effect within species, use `contrast --paired`."
    )
