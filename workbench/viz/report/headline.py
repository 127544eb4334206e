"""The report's summary of a comparison, which claims no more than the numbers support."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from math import comb
from statistics import median, pstdev
from typing import NamedTuple

import numpy as np

from workbench.errors import WorkbenchError
from workbench.language.schemes import UNCLASSIFIED
from workbench.query.compare import confounders
from workbench.query.compare.comparison import PLURALS
from workbench.query.compare.difference import Side, ordinary_difference
from workbench.query.compare.question import MAX_RESAMPLES, Question
from workbench.query.compare.sample import Sample
from workbench.statistics.inference import ALPHA
from workbench.viz.report.readings import Reading
from workbench.wording import counted

# Shares this close can round to the same percentage, so neither is called the larger.
_ALIKE = 0.005
_KINDS_OF_LOOP = {"process": "{} loops", "length": "loops of length {}"}
# With fewer units in a group, the level of the test is uncertain.
FEWEST_UNITS = 5
# With this many, the smallest possible p-value is a fifth of the adjusted significance level.
_RESAMPLES_PER_TEST = 40


class Headline(NamedTuple):
    """`cited` names the groups whose shares of `category` are quoted in the text."""

    lead: str
    support: Sequence[str] = ()
    category: str | None = None
    cited: Sequence[str] = ()


class ClearestGap(NamedTuple):
    """`high` and `low` are indices of groups. `tests` is the number of candidate differences.

    `why_untested` is the reason, if the method cannot test these two groups.
    """

    high: int
    low: int
    category: int
    tests: int
    beyond_chance: bool
    why_untested: str | None = None


def headline(reading: Reading, other: Reading | None) -> Headline:
    """Summarise a comparison. `other` is the same comparison on the other stages, if any."""
    if reading.sample is None:
        return Headline("There is no model to compare.")
    words = _HeadlineWriter(reading, reading.sample, other)
    if not words.categories:
        return Headline("The scheme can classify none of these models.")
    if len(reading.groups) == 1:
        return words.one_group()
    large = [each for each in reading.sample.groups if len(each.units) >= FEWEST_UNITS]
    if len(large) < 2:
        return words.untested()
    names = [each.name for each in large]
    columns = [reading.categories.index(name) for name in words.categories]
    gap = clearest_gap(
        [Side(each.units, each.shares[:, columns]) for each in large],
        [[words.interval(name, category) for category in words.categories] for name in names],
        reading.question,
    )
    return words.tested(names, gap) if gap else words.overlapping(names)


def whole_percent(share: float) -> str:
    """Format a share as a whole percentage, without rounding it to 0% or 100%."""
    if 1e-9 < share <= 0.005:
        return "under 1%"
    return "over 99%" if 0.995 <= share < 1 - 1e-9 else f"{abs(share):.0%}"


class _HeadlineWriter:
    def __init__(self, reading: Reading, sample: Sample, other: Reading | None) -> None:
        self.reading, self.sample, self.other = reading, sample, other
        self.categories = [name for name in reading.categories if name != UNCLASSIFIED]
        if all(self.mean(g, name) == 0 for g in reading.groups for name in self.categories):
            self.categories = []
        self.whole = "R0" if reading.question.measure == "r0" else "the elasticity"
        self.units = PLURALS[reading.question.unit]
        self.groups = "species" if sample.by == ("species",) else "groups"

    def mean(self, group: str, category: str) -> float:
        return float(self.reading.groups[group].rows[category][self.reading.measure])

    def interval(self, group: str, category: str) -> tuple[float, float]:
        row = self.reading.groups[group].rows[category]
        return row["ci_low"], row["ci_high"]

    def loops(self, category: str) -> str:
        scheme = self.sample.pool.scheme
        pattern = _KINDS_OF_LOOP.get(scheme.name, scheme.unit + "s of the category “{}”")
        return pattern.format(category)

    def within(self, group: str) -> str:
        if len(self.reading.groups) == 1:
            # The group's name would suggest that all of its species were selected.
            first, *rest = self.reading.screening.species()
            return f"in these {len(rest) + 1:,} species" if rest else f"in {first}"
        # A number, a bin or a truth value means nothing without its field.
        if group[:1].isalpha() and group not in ("TRUE", "FALSE"):
            return f"in {group}"
        return f"where {' / '.join(self.sample.by)} is {group}"

    def share_in(self, group: str, category: str) -> str:
        return f"{whole_percent(self.mean(group, category))} {self.within(group)}"

    def share_sentence(self, category: str, group: str) -> str:
        loops, share = self.loops(category), whole_percent(self.mean(group, category))
        average = "" if self.reading.groups[group].first["models"] == 1 else " on average"
        return (
            f"{loops[0].upper()}{loops[1:]} carry{average} {share} of {self.whole} "
            f"{self.within(group)}"
        )

    def one_group(self) -> Headline:
        ((name, group),) = self.reading.groups.items()
        top, *rest = sorted(self.categories, key=lambda each: -self.mean(name, each))
        lead, support = self.share_sentence(top, name), []
        if group.first["ci_low"] is None:
            support.append(f"One {self.reading.question.unit} alone has no interval.")
        else:
            support.append(f"The 95% interval is {self._spread(name, top)}.")
        if rest and self.mean(name, rest[0]) > 0:
            lead += f", and {self.loops(rest[0])} {whole_percent(self.mean(name, rest[0]))}"
            first, second = group.rows[top], group.rows[rest[0]]
            if first["ci_low"] is not None and first["ci_low"] <= second["ci_high"]:
                support.append("The two intervals overlap, so their order is uncertain.")
            if first["lower"] is not None and first["lower"] < second["upper"]:
                support.append(
                    "Their bounds overlap, so another division among loops could reverse them."
                )
        support += self._on_other_stages(top, name)
        there = {each: self._other_shares(each, name) for each in self.categories}
        if there[top] and (most := max(there, key=there.__getitem__)) != top:
            share = whole_percent(there[most][0])
            support.append(f"There {self.loops(most)} carry more, with {share}.")
        return Headline(f"{lead}.", support, top, [name])

    def untested(self) -> Headline:
        names = list(self.reading.groups)
        why = f"No two groups have {FEWEST_UNITS} {self.units} each"
        if self.groups == self.units:
            why = "Each species is a group of its own"
        caveat = f"{why}, so this describes these models and tests no difference."
        category = max(self.categories, key=lambda c: pstdev(self.mean(g, c) for g in names))
        shares = {name: self.mean(name, category) for name in names}
        low, high = min(names, key=shares.__getitem__), max(names, key=shares.__getitem__)
        if shares[high] - shares[low] < _ALIKE:
            lead = f"The {len(names):,} {self.groups} have nearly the same shares."
            return Headline(lead, [*self._largest_shares(), caveat])

        def end(name: str) -> str:
            tied = sum(abs(share - shares[name]) < 1e-9 for share in shares.values()) - 1
            return self.share_in(name, category) + (f" (and {tied:,} more)" if tied else "")

        lead = (
            f"Among these {len(names):,} {self.groups}, {self.loops(category)} vary most in their "
            f"share of {self.whole}: from {end(low)} to {end(high)}."
        )
        if self._lost_on_common_stages(high, low, category):
            lead += " That gap may come from how the stages were drawn."
        support = self._division(high, low, category) + self._on_other_stages(category, high, low)
        if len(names) > 2:
            support.insert(0, f"The median is {whole_percent(median(shares.values()))}.")
        return Headline(lead, [*support, *self._largest_shares(), caveat], category, [high, low])

    def overlapping(self, names: list[str]) -> Headline:
        shares = {c: {name: self.mean(name, c) for name in names} for c in self.categories}
        category = max(shares, key=lambda c: max(shares[c].values()) - min(shares[c].values()))
        low, *_, high = sorted(names, key=shares[category].__getitem__)
        size = (
            f" of {FEWEST_UNITS} or more {self.units}"
            if len(names) < len(self.reading.groups)
            else ""
        )
        lead = f"No group{size} stands clearly apart: in each category, the 95% intervals overlap."
        support = [
            f"The widest gap is in {self.loops(category)}, which carry "
            f"{self.share_in(high, category)} and {self.share_in(low, category)}.",
            *self._on_other_stages(category, high, low),
            "Overlap does not show that groups are alike; `workbench contrast` tests a pair.",
            *self._largest_shares(),
        ]
        return Headline(lead, support, category, [high, low])

    def tested(self, names: list[str], gap: ClearestGap) -> Headline:
        high, low, category = names[gap.high], names[gap.low], self.categories[gap.category]
        lead = f"{self.share_sentence(category, high)}, against {self.share_in(low, category)}"
        verdict = (
            f"Allowing for that, it {'is' if gap.beyond_chance else 'is not'} significant at 5%, "
            f"with {self.units} taken as independent."
        )
        if confounders.unit_notes(self.reading.question, len(self.reading.screening.species()) > 1):
            lead += f", but these {self.units} are not independent"
            verdict = f"It is not tested, since the {self.units} are not independent."
        elif gap.why_untested:
            lead += ", but that difference was not tested"
            verdict = gap.why_untested
        elif not gap.beyond_chance:
            lead += ", but that could be chance"
        elif self._bounds_overlap(high, low, category):
            lead += ", but that may depend on how elasticity is divided among loops"
        elif self._lost_on_common_stages(high, low, category):
            lead += ", but that may come from how the stages were drawn"
        support = [
            f"The 95% intervals are {self._spread(high, category)}, and "
            f"{self._spread(low, category)}.",
            f"This is the clearest of {counted(gap.tests, 'comparison')} among the {len(names):,} "
            f"groups of {FEWEST_UNITS} or more {self.units}.",
            verdict,
            *self._division(high, low, category),
            *self._on_other_stages(category, high, low),
            *self._shared_units(high, low),
            *self._largest_shares(),
        ]
        return Headline(f"{lead}.", support, category, [high, low])

    def _spread(self, group: str, category: str) -> str:
        low, high = map(whole_percent, self.interval(group, category))
        return f"{low} to {high} over {self.reading.groups[group].first['units']:,} {self.units}"

    def _bounds_overlap(self, high: str, low: str, category: str) -> bool | None:
        """Return whether the two groups' bounds overlap, or None if there are no bounds."""
        lower = self.reading.groups[high].rows[category]["lower"]
        upper = self.reading.groups[low].rows[category]["upper"]
        return None if lower is None or upper is None else bool(lower <= upper)

    def _division(self, high: str, low: str, category: str) -> list[str]:
        overlap = self._bounds_overlap(high, low, category)
        if overlap is None:
            return []
        if overlap:
            return ["The bounds overlap, so another division among loops could close the gap."]
        return ["The gap keeps its sign however elasticity is divided among loops."]

    def _other_shares(self, category: str, *groups: str) -> list[float]:
        if self.other is None or not self.other.groups.keys() >= set(groups):
            return []
        return [self.other.groups[name].rows[category][self.other.measure] for name in groups]

    def _lost_on_common_stages(self, high: str, low: str, category: str) -> bool:
        """Return True if the gap changes sign or loses over half its size, as in `contrast`."""
        there = self._other_shares(category, high, low)
        if self.reading.question.stages == "common" or not there:
            return False
        return there[0] - there[1] < (self.mean(high, category) - self.mean(low, category)) / 2

    def _on_other_stages(self, category: str, *groups: str) -> list[str]:
        there = self._other_shares(category, *groups)
        if self.other is None or not there:
            return []
        shares = " and ".join(
            f"{whole_percent(share)} {self.within(name)}"
            for share, name in zip(there, groups, strict=True)
        )
        if len(groups) == 1:
            shares = whole_percent(there[0])
        stages, models = f"the {self.other.question.stages} stages", len(self.other.screening.rows)
        if self.other.screening.rows != self.reading.screening.rows:
            stages += f", with a sample of {counted(models, 'model')}"
        return [f"On {stages}, {self.loops(category)} carry {shares}."]

    def _shared_units(self, high: str, low: str) -> list[str]:
        one, other = ({*each.units} for each in self.sample.groups if each.name in (high, low))
        if one == other or not one & other:
            return []
        return [
            f"The two groups have {len(one & other):,} of their {self.units} in common, so the gap "
            "also reflects which others each holds; `workbench contrast --paired` removes that."
        ]

    def _largest_shares(self) -> list[str]:
        groups = self.reading.groups
        tops = Counter(max(self.reading.categories, key=lambda c: self.mean(g, c)) for g in groups)
        (top, count), *rest = tops.most_common(3)
        text = f"The largest mean share is that of {self.loops(top)} in "
        if not rest:
            return [f"{text}{'both' if count == 2 else f'all {count:,}'} {self.groups}."]
        others = "".join(f", of {self.loops(name)} in {n:,}" for name, n in rest[:-1])
        last, n = rest[-1]
        return [
            f"{text}{count:,} of the {len(groups):,} {self.groups}{others}, and of "
            f"{self.loops(last)} in {n:,}."
        ]


def clearest_gap(
    sides: Sequence[Side], intervals: Sequence[Sequence[tuple[float, float]]], question: Question
) -> ClearestGap | None:
    """Find the two groups whose intervals are farthest apart in any one category.

    The test is that of `contrast`, with Bonferroni's adjustment for every pair of groups in every
    category that varies.

    Args:
        sides: Each group's units and their shares.
        intervals: The intervals of the means, indexed by group and category.
        question: Supplies the seed and the minimum number of draws.

    Returns:
        None if all the intervals of each category overlap.
    """
    lows, highs = np.moveaxis(np.array(intervals), 2, 0)
    apart = lows.max(axis=0) - highs.min(axis=0)
    if apart.max() <= 0:
        return None
    k = int(apart.argmax())
    high, low = int(lows[:, k].argmax()), int(highs[:, k].argmin())
    varying = np.ptp(np.concatenate([each.shares for each in sides]), axis=0) > 0
    tests = comb(len(sides), 2) * int(varying.sum())
    draws = min(MAX_RESAMPLES, max(question.resamples, _RESAMPLES_PER_TEST * tests))
    one, other = (Side(sides[n].units, sides[n].shares[:, [k]]) for n in (high, low))
    try:
        tested = ordinary_difference(one, other, replace(question, resamples=draws)).tested
    except WorkbenchError as error:
        return ClearestGap(high, low, k, tests, beyond_chance=False, why_untested=str(error))
    return ClearestGap(high, low, k, tests, bool(tested.p_value[0] * tests < ALPHA))
