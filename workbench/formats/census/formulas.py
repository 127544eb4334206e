"""Evaluating a recipe's `where`, offspring and rates for the individuals of a census."""

from __future__ import annotations

import math
from typing import NoReturn

import numpy as np
from numpy.typing import NDArray

from workbench.diagnostics import Message, message
from workbench.errors import WorkbenchError, located
from workbench.expressions.evaluation import Column, Scope, evaluate, truth
from workbench.expressions.expression import Expression
from workbench.formats.census.histories import Histories, Individuals
from workbench.formats.census.observations import Ints, distinct
from workbench.formats.census.recipe import RateRule
from workbench.model import Floats

# A count of recruits is changed by this fraction, to find how much a formula depends on it.
_STEP = 2**-10


class Formulas:
    """The individuals that `where` includes (`parents`), and the values of formulas for them.

    `weights` is the number of individuals in each entry. `recruit_counts` gains, for each stage
    that a formula passes to `next_count`, that stage's count at the end of every interval.
    """

    def __init__(self, histories: Histories, weights: Ints) -> None:
        self.histories, self.weights = histories, weights
        self.observations, self.recipe = histories.observations, histories.recipe
        self.recruit_counts: dict[int, Floats] = {}
        self.notes: list[Message] = []
        starts = histories.starts
        self.parents = starts[self.included(starts, self.notes) & (weights[starts.entry] > 0)]
        if not len(self.parents):
            cause = "`where` excludes them all" if len(starts) else "there is no later census"
            raise WorkbenchError(f"{histories.place}: no individual was followed, as {cause}.")
        self.intervals = histories.intervals(self.parents)

    def included(
        self, individuals: Individuals, notes: list[Message] | None = None
    ) -> NDArray[np.bool_]:
        """Return True for each individual that satisfies `where`."""
        where = self.recipe.where
        if where is None or not len(individuals):
            return np.ones(len(individuals), bool)
        scope, groups = self._scope("where", where, individuals, {})
        with located("where"):
            return np.array([bool(each) for each in truth(where, scope, notes)])[groups]

    def _scope(
        self, key: str, formula: Expression, individuals: Individuals, factors: dict[int, float]
    ) -> tuple[Scope, Ints]:
        """Return a scope with a row for each distinct individual, and each individual's row."""
        histories, observations = self.histories, self.observations
        variables = self.recipe.variables(formula)
        time_headings = observations.headings.get("time")
        times = [
            "time",
            *(n for n in variables if observations.headings.get(n, 0) == time_headings),
        ]
        columns = [name for name in variables if name not in (*times, "stage")]
        for name in columns:
            observations.check_times(name, observations.times_at(individuals.entry))
        keys = [observations.cells(name).codes[individuals.entry] for name in columns]
        intervals = histories.intervals(individuals)
        first, groups = distinct(len(individuals), [intervals, individuals.stage, *keys])
        weights = np.bincount(groups, self.weights[individuals.entry] * ~individuals.inferred)
        rows, intervals = individuals[first], intervals[first]

        def total(column: Column) -> Column:
            sums = np.bincount(intervals, np.nan_to_num(np.array(column, float)) * weights)
            return sums[intervals].tolist()

        def next_count(*stages: str | int) -> Column:
            if formula is self.recipe.where:
                formula.fail("next_count works only in [[offspring]] and [[rate]].")
            indices = {histories.stages.index(stage, "next_count") for stage in stages}
            counts = [self._recruits(k)[intervals] * factors.get(k, 1) for k in indices]
            return np.sum(counts, axis=0).tolist()

        fields = dict.fromkeys(times, [histories.times.labels[k] for k in rows.time].copy)
        fields["stage"] = [histories.stages.names[k] for k in rows.stage].copy
        given = Scope(len(rows), fields, {"next_count": next_count}, summaries={"total": total})
        return observations.scope(key, [formula], rows.entry, given), groups

    def _recruits(self, stage: int) -> Floats:
        if stage in self.recruit_counts:
            return self.recruit_counts[stage]
        histories = self.histories
        ends, counted = histories.ends, histories.intervals(histories.ends)
        # Survivors that are missing from the next count have moved to another group of split_by.
        expected = (self.parents.fate >= 0) | (not histories.every_end_counted)
        for time in self.parents.time[expected & ~np.isin(self.intervals, counted)][:1]:
            label = histories.times.labels[time]
            raise WorkbenchError(
                f"next_count needs the census after {label or 'the first'}, which the table does "
                "not have for every group. Check that [columns] names the time, and that `where` "
                "excludes the final census. Apart from the time, `split_by` must not use a column "
                "that changes between censuses."
            )
        if not histories.every_end_counted:
            histories.times.check_even(histories.place, np.unique(self.parents.time))
        size = (histories.group.max() + 1) * len(histories.times.labels)
        weights = self.weights[ends.entry] * (ends.stage == stage)
        self.recruit_counts[stage] = np.bincount(counted, weights, size).astype(float)
        name = histories.stages.names[stage]
        if older := int(self.weights[self.parents.entry[self.parents.fate == stage]].sum()):
            self.notes.append(message("recruits_not_new", stage=name, count=older))
        if (weights * np.isin(counted, self.intervals))[~self.included(ends)].any():
            self.notes.append(message("recruits_excluded_by_where", stage=name))
        return self.recruit_counts[stage]

    def _values(self, rule: RateRule, recruit_factors: dict[int, float] | None = None) -> Floats:
        scope, groups = self._scope(rule.key, rule.formula, self.parents, recruit_factors or {})
        with located(rule.key):
            values = evaluate(rule.formula, scope)
            if any(isinstance(each, str) for each in values):
                rule.formula.fail("it gives text, where a number is needed.")
        return np.array(values, float)[groups]

    def offspring(self, rule: RateRule) -> Floats:
        """Return each parent's number of offspring, or NaN if they were not counted."""
        numbers, parents = self._values(rule), self.parents
        numbers[parents.inferred] = 0
        undefined = np.isnan(numbers) & ~self._lacks_values(rule)
        if undefined.any() and self.recipe.uses("total"):
            numbers[undefined] = 0  # a share of a total of 0
            times = [self.histories.times.labels[k] for k in np.unique(parents.time[undefined])]
            self.notes.append(message("nothing_to_share_by", key=rule.key, times=times))
        elif undefined.any():
            self._refuse(rule, undefined, "has no value, as when dividing by 0")
        if (faulty := (numbers < 0) | np.isinf(numbers)).any():
            self._refuse(rule, faulty, "gives a negative or infinite number of offspring")
        missing = np.isnan(numbers)
        barren = missing & ~np.isin(parents.stage, parents.stage[numbers > 0])
        numbers[barren] = 0
        if barren.any():
            self.notes.append(message("missing_offspring_as_zero"))
        if uncounted := int(self.weights[parents.entry[missing & ~barren]].sum()):
            code = "shared_offspring_missing" if self.recipe.uses("total") else "offspring_missing"
            self.notes.append(message(code, count=uncounted))
        return numbers

    def _lacks_values(self, rule: RateRule) -> NDArray[np.bool_]:
        lacking = np.zeros(len(self.parents), bool)
        for name in set(self.recipe.variables(rule.formula)) - {"time", "stage"}:
            lacking |= self.observations.filled(name).array(lambda x: x is None)[self.parents.entry]
        return lacking

    def rate(self, rule: RateRule) -> Floats:
        """Return a [[rate]] for each parent. It is the same for all parents of one interval."""
        values = self._values(rule)
        first, groups = distinct(len(values), [self.intervals])
        if (faulty := ~((values >= 0) & (values < math.inf))).any():
            self._refuse(rule, faulty, "is negative or has no value in this row's interval")
        if (varying := values != values[first][groups]).any():
            self._refuse(rule, varying, "differs among individuals. Use a column only in total()")
        if (lacking := self._lacks_values(rule) & ~self.parents.inferred).any():
            count = int(self.weights[self.parents.entry[lacking]].sum())
            self.notes.append(message("rate_values_missing", key=rule.key, count=count))
        return values

    def due_to_recruits(self, rule: RateRule, values: Floats, stage: int) -> Floats:
        """Return the part of a rule's values that is proportional to a stage's recruits."""
        near = [np.nan_to_num(self._values(rule, {stage: 1 + h})) for h in (-_STEP, _STEP)]
        below, above = np.where(values > 0, [values - near[0], near[1] - values], 0) / _STEP
        # A step makes one slope huge. A spike makes both huge, but it cancels in their mean.
        slopes = np.array([below, above, (below + above) / 2])
        gentlest = np.choose(abs(slopes).argmin(axis=0), slopes)
        if (abrupt := abs(above - below) > 0.05 * (values + abs(gentlest))).any():
            name = self.histories.stages.names[stage]
            self.notes.append(message("step_in_recruits", key=rule.key, stage=name))
        return np.where(abrupt, gentlest, below)

    def _refuse(self, rule: RateRule, faulty: NDArray[np.bool_], cause: str) -> NoReturn:
        entry = self.parents.entry[np.argmax(faulty)]
        raise WorkbenchError(
            f"{self.observations.at(entry)}: {rule.key}, `{rule.formula.text}`, {cause}. Correct "
            "the table or the formula."
        )
