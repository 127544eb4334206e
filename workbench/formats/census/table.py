"""A census: each individual's stage, its fate one step later, and its offspring.

The layout and the rates are those of popbio's `projection.matrix` (Stubben & Milligan 2007).
"""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from workbench.diagnostics import Message
from workbench.errors import WorkbenchError, located
from workbench.formats.census.offspring import Brood, brood_sizes, find_broods
from workbench.formats.census.stages import Fates, StageOrder, ordered_stages
from workbench.formats.input_file import Allowance
from workbench.formats.sheets.grid import (
    HeadedRows,
    Sheet,
    find_header,
    key_of,
    table_under,
)
from workbench.formats.sheets.numerals import Numerals, is_numeral
from workbench.formats.sheets.row_groups import (
    COLUMN_SPELLINGS,
    IDENTIFYING_KEYS,
    PLACE_KEYS,
    SPECIES_COLUMNS,
    TIME_KEYS,
    Identifiers,
    RowGroup,
    columns_named,
)
from workbench.formats.sheets.table_kinds import INDIVIDUAL
from workbench.formats.source import ReadOptions
from workbench.model import CensusRecord, Model, Offspring, census_parts, check_stage_count
from workbench.wording import counted, listing

# The usual headings of the stage at the start, each with those of the fate that go with them.
_ENDS = {
    ("stage", "staget", "staget0", "stage0", "state", "class"): (
        "fate",
        "nextstage",
        "stagenext",
        "staget1",
        "nextstate",
        "nextclass",
    ),
    ("stage1", "staget1"): ("fate", "staget2"),
}
_COUNT = ("count", "counts", "freq", "frequency", "individuals", "n")
# These count only where no two rows are alike, since they could be a plot's density too.
_TALLY = re.compile(r"tally|cases|(n|no|nb|num|number)(of)?(obs|indiv|individuals|plants|animals)")
_COUNT_OR_TAG = ("number", "num", "no", "nb", "total")
_RATE = ("rate", "probability", "prob", "proportion")
# Here "class" is a stage, not a rank of taxonomy.
_SPELLINGS = {key: spelt for key, spelt in COLUMN_SPELLINGS.items() if key != "class"}


class _Row(NamedTuple):
    stage: str
    fate: str | None
    lost: bool
    offspring: tuple[float, ...]


def census_header(sheet: Sheet) -> int | None:
    """The header's row, unless stage and fate only label the two sides of a matrix."""
    for stage, fate in _ENDS.items():
        header = find_header(sheet, stage, fate)
        if header is not None and not _heads_a_matrix(sheet, header):
            return header
    return None


def _heads_a_matrix(sheet: Sheet, header: int) -> bool:
    widths = [len(row) - row.count("") for row in sheet.rows[header : header + 4]]
    return widths[0] == 2 and max(widths) > 2


def read_census(
    sheet: Sheet, header: int, name: str, options: ReadOptions, notes: list[Message]
) -> list[Model]:
    """One model for each species, and for each value of the columns of `--split-by`."""
    table = table_under(sheet, header, notes, _SPELLINGS)
    fates = Fates(table, *_end_columns(table), options.dead, notes)
    table, numerals = fates.table, Numerals(sheet, options, notes)
    broods = find_broods(fates, options, notes)
    used = [*fates.columns, *(brood.column for brood in broods)]
    count = _count_column(table, used)
    identifiers = Identifiers(table, [*used, count], numerals)
    named = identifiers.among(SPECIES_COLUMNS)
    species = [column for column in named if len(set(identifiers.texts(column)) - {""}) > 1][:1]
    by = list(dict.fromkeys(species + columns_named(table, options.split_by)))
    _check_filled(identifiers, by)
    groups = identifiers.groups(by, name)
    counts = _counts(table, count, numerals)
    offspring = zip(*(brood_sizes(fates, brood, numerals) for brood in broods), strict=True)
    rows = list(map(_Row, fates.starts, fates.ends, fates.lost, offspring))
    parted = f", with one model for each {' and '.join(by)}" if by else ""
    notes.append(
        f"{sheet.place}: read as {counted(sum(counts), 'census record')}, and "
        f"{' and '.join(map(str, broods))}{parted}."
    )
    if count:
        notes.append(
            f"{sheet.place}: a row stands for as many individuals as {count!r} says, and its "
            "offspring are those of each one, not their total."
        )
    if unused := _unused_numbers(table, [*used, count, *by]):
        advice = (
            "" if count else " If one says how many individuals a row stands for, name it count."
        )
        notes.append(
            f"{sheet.place}: the numbers in {listing(unused, 8)} were not used. If some are "
            f"offspring, name them with --offspring.{advice}"
        )
    entered = fates.reached | {brood.stage for brood in broods}
    if unentered := [stage for stage in fates.stages if stage not in entered]:
        notes.append(
            f"{sheet.place}: nobody grows or is born into {listing(list(map(repr, unentered)))}, "
            "so it is in no life cycle. Check its spelling, and the columns of offspring."
        )
    notes += _pooling(identifiers, groups, by)
    # All the models of one species have the same stages, so that they can be compared.
    kin = identifiers.keys(species)
    with located(sheet.place):
        orders = _stages_by_species(rows, counts, kin, broods, fates.levels, options.stage_order)
    if not species:
        notes.append(f"{sheet.place}: the stages, in order, are {listing(orders[()].stages, 12)}.")
    if any(each.guessed for each in orders.values()):
        notes.append(
            f"{sheet.place}: the stages' order is a guess, and decides what counts as growth and "
            "as shrinkage. If it is not from small to large, give --stage-order."
        )
    models, allowance = [], Allowance()
    for group in groups:
        place, own = f"{sheet.place}, model {group.name}", orders[kin[group.positions[0]]].stages
        allowance.spend(place, 4 * len(own) ** 2)
        tally: Counter[_Row] = Counter()
        for position in group.positions:
            tally[rows[position]] += counts[position]
        described = identifiers.described(group)
        with located(place):
            models.append(_model(+tally, broods, own, described))
    notes += _unfollowed(sheet.place, models)
    return models


def _end_columns(table: HeadedRows) -> tuple[str, str]:
    if rate := table.find(_RATE):
        raise WorkbenchError(
            f"{table.sheet.place}: with the column {rate}, its rows seem to be transitions rather "
            "than individuals. Name the columns from, to and rate; or, for a census, rename "
            f"{rate}."
        )
    pairs = ((table.find(stage), table.find(fate)) for stage, fate in _ENDS.items())
    return next((stage, fate) for stage, fate in pairs if stage and fate)


def _check_filled(identifiers: Identifiers, by: Sequence[str]) -> None:
    table = identifiers.table
    for name in by:
        if "" in identifiers.texts(name):
            row = table.rows[identifiers.texts(name).index("")]
            raise WorkbenchError(
                f"{table.sheet.at(row, table.columns[name])}: {name!r} is blank, so the row "
                "belongs to no model. Fill it in on every row."
            )


def _count_column(table: HeadedRows, used: list[str]) -> str:
    """The column that says how many individuals had each row, if there is one."""
    others = [name for name in table.columns if name not in used]
    if sure := [name for name in others if key_of(name) in _COUNT]:
        return sure[0]
    tallies = [name for name in others if _TALLY.fullmatch(key_of(name))]
    doubtful = [name for name in others if key_of(name) in _COUNT_OR_TAG]
    telling = [*used, *(name for name in others if key_of(name) in IDENTIFYING_KEYS)]
    if len(set(zip(*map(table.column, telling), strict=True))) < len(table.rows):
        return ""
    if doubtful and not tallies:
        raise WorkbenchError(
            f"{table.sheet.place}: {doubtful[0]!r} could be how many individuals a row stands "
            "for. If it is, name it count; if not, give it another name, such as id."
        )
    return next(iter(tallies), "")


def _unused_numbers(table: HeadedRows, used: list[str]) -> list[str]:
    return [
        name
        for name in table.columns
        if name not in used
        and key_of(name) not in IDENTIFYING_KEYS
        and not INDIVIDUAL.fullmatch(key_of(name))
        and len({cell for cell in set(table.column(name)) if is_numeral(cell)}) > 1
    ]


def _counts(table: HeadedRows, name: str, numerals: Numerals) -> list[int]:
    if not name:
        return [1] * len(table.rows)
    counts = [numerals.rate(row, table.columns[name]) for row in table.rows]
    for row, count in zip(table.rows, counts, strict=True):
        if not 0 <= count < 1e12 or count % 1:
            raise WorkbenchError(
                f"{table.sheet.at(row, table.columns[name])}: {name} must be a whole number of "
                "individuals. Mend it or, if the column means something else, rename it."
            )
    return list(map(int, counts))


def _stages_by_species(
    rows: Sequence[_Row],
    counts: Sequence[int],
    kin: Sequence[tuple[str, ...]],
    broods: Sequence[Brood],
    levels: list[str],
    given: Sequence[str],
) -> dict[tuple[str, ...], StageOrder]:
    moves = defaultdict[tuple[str, ...], Counter[tuple[str, str | None]]](Counter)
    for species, row, count in zip(kin, rows, counts, strict=True):
        moves[species][row.stage, row.fate] += count
    born = defaultdict[tuple[str, ...], set[str]](set)
    for species, row in set(zip(kin, rows, strict=True)):
        born[species] |= {
            b.stage for b, number in zip(broods, row.offspring, strict=True) if number
        }
    return {
        species: ordered_stages(moves[species], born[species], levels, given) for species in moves
    }


def _model(
    tally: Counter[_Row], broods: Sequence[Brood], stages: list[str], described: dict[str, Any]
) -> Model:
    check_stage_count(len(stages))
    numbers = {stage: number for number, stage in enumerate(stages, 1)}
    records = []
    for row, count in tally.items():
        sizes = zip(broods, row.offspring, strict=True)
        offspring = tuple(Offspring(numbers[b.stage], b.process, size) for b, size in sizes if size)
        fate = None if row.fate is None else numbers[row.fate]
        records.append(CensusRecord(numbers[row.stage], fate, offspring, count, row.lost))
    U, F, C = census_parts(records, len(stages)).values()
    return Model(U=U, F=F, C=C, stages=stages, census=records, **described)


def _pooling(identifiers: Identifiers, groups: Sequence[RowGroup], by: list[str]) -> list[str]:
    pooled = [
        name
        for name in identifiers.among((*PLACE_KEYS, *TIME_KEYS, "model"))
        if len(set(identifiers.keys([*by, name]))) > len(groups)
    ]
    if not pooled:
        return []
    return [
        f"{identifiers.table.sheet.place}: the records of every {' and '.join(pooled)} were "
        f'pooled. For a model of each, use --split-by "{",".join([*by, *pooled])}".'
    ]


def _unfollowed(place: str, models: Sequence[Model]) -> list[str]:
    lacking = defaultdict(list)
    for model in models:
        followed = {record.stage for record in model.census if not record.lost}
        if empty := [name for k, name in enumerate(model.stages, 1) if k not in followed]:
            lacking[listing(empty)].append(model.name)
    return [
        f"{place}, model {listing(names)}: no individual was followed from {stages}, so survival "
        "there is 0 for lack of data. That can make the growth rate too low."
        for stages, names in lacking.items()
    ]
