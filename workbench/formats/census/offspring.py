"""Finding the columns of a census that count offspring, and the stage that the offspring enter."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass

from workbench.diagnostics import Message, message
from workbench.errors import NotAModel, WorkbenchError
from workbench.formats.census.stages import Fates
from workbench.formats.headings import IDENTIFYING_KEYS
from workbench.formats.parts import stage_key
from workbench.formats.sheets.grid import key_of
from workbench.formats.sheets.numerals import Numerals, is_numeral
from workbench.formats.sheets.row_groups import column_named
from workbench.formats.source import ReadOptions
from workbench.transform.indexing import stages_named
from workbench.wording import listing, offer, unquoted


@dataclass(frozen=True)
class Brood:
    """A column of offspring, the stage that they enter, and the process: F or C."""

    column: str
    stage: str
    process: str

    def __str__(self) -> str:
        kind = "sexual" if self.process == "F" else "clonal"
        return f"{self.column!r} as {kind} offspring that enter {self.stage}"


def find_broods(fates: Fates, options: ReadOptions, notes: list[Message]) -> list[Brood]:
    """Find the columns that options name and, without `--offspring`, those named after a stage."""
    named = {stage_key(stage): stage for stage in fates.stages}
    others = [name for name in fates.table.columns if name not in fates.columns]
    entering = {name: named[stage_key(name)] for name in others if stage_key(name) in named}
    broods = [_named(fates, "--offspring", "F", text, entering) for text in options.offspring]
    for text in options.clonal_offspring:
        broods.append(_named(fates, "--clonal-offspring", "C", text, entering))
    taken = Counter(brood.column for brood in broods)
    if twice := [column for column, count in taken.items() if count > 1]:
        raise WorkbenchError(f"{fates.place}: the options name {twice[0]!r} twice. Name it once.")
    left = [name for name in entering if name not in taken]
    if not options.offspring:
        broods += [Brood(name, entering[name], "F") for name in left]
    elif left:
        notes.append(message("offspring_columns_unused", columns=left).at(fates.place))
    if not broods:
        unknown = [name for name in others if key_of(name) not in IDENTIFYING_KEYS]
        numeric = [name for name in unknown if any(map(is_numeral, fates.table.column(name)))]
        choices = f" Its columns of numbers are {listing(numeric, 8)}." if numeric else ""
        raise NotAModel(
            f"{fates.place}: these are census records, but no column is named for a stage "
            f"({listing(fates.stages, 8)}), so none gives the offspring. Name the column, and the "
            f'stage that they enter, with --offspring "COLUMN=STAGE".{choices}'
        )
    return broods


def _named(fates: Fates, option: str, process: str, text: str, entering: dict[str, str]) -> Brood:
    given, _, stage = map(unquoted, unquoted(text).partition("="))
    column, stages = column_named(fates.table, option, given), fates.stages
    if stage and not stages_named(stage, stages):
        raise WorkbenchError(
            f"{fates.place}: {option} names the stage {stage!r}, but no individual starts in it, "
            f"so its fate is unknown.{offer(stage, stages)}"
        )
    if stage:
        return Brood(column, stages[stages_named(stage, stages)[0]], process)
    if column in entering:
        return Brood(column, entering[column], process)
    unreached = [each for each in stages if each not in fates.reached]
    if len(unreached) != 1 or process == "C":
        raise WorkbenchError(
            f"{fates.place}: say which stage the offspring in {column!r} enter, with {option} "
            f'"{column}=STAGE". The stages are {listing(stages, 12)}.'
        )
    return Brood(column, unreached[0], process)


def brood_sizes(fates: Fates, brood: Brood, numerals: Numerals) -> list[float]:
    """Return the number of these offspring in each row."""
    table, column = fates.table, fates.table.columns[brood.column]
    numbers = [numerals.rate(row, column) for row in table.rows]
    breeding = {stage for stage, number in zip(fates.starts, numbers, strict=True) if number > 0}
    for row, stage, number in zip(table.rows, fates.starts, numbers, strict=True):
        if number < 0 or (math.isnan(number) and stage in breeding):
            raise WorkbenchError(
                f"{table.sheet.at(row, column)}: the number of offspring is missing or negative, "
                f"and the mean of {stage} needs it. Write 0 for none, or an estimate, or delete "
                "the row."
            )
        if math.isnan(number):
            numerals.note("no offspring", row, column, message("missing_offspring_as_zero"))
    return [0 if math.isnan(number) else number for number in numbers]
