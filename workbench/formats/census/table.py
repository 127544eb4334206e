"""A census: each individual's stage, its fate one step later, and its offspring.

The layout and the rates are those of popbio's `projection.matrix` (Stubben & Milligan 2007).
"""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from workbench.diagnostics import Message, message
from workbench.errors import WorkbenchError, located
from workbench.formats.census.offspring import Brood, brood_sizes, find_broods
from workbench.formats.census.stages import Fates, StageOrder, ordered_stages
from workbench.formats.evidence import Evidence, by_headings
from workbench.formats.headings import (
    DESIGN_KEYS,
    IDENTIFYING_KEYS,
    INDIVIDUAL,
    PLACE_KEYS,
    SPECIES_COLUMNS,
    TIME_KEYS,
)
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
    Identifiers,
    RowGroup,
    columns_named,
)
from workbench.formats.sheets.table_kinds import CENSUS
from workbench.formats.source import ReadOptions
from workbench.model import CensusRecord, Model, Offspring, census_parts, check_stage_count
from workbench.wording import listing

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
# These are read as counts only if no two rows are alike, since they could be a plot's density.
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


def detect_census(sheet: Sheet, options: ReadOptions) -> Evidence | None:
    """Find the headings stage and fate, unless they only label the two sides of a matrix."""
    if options.as_matrix:
        return None
    for stage, fate in _ENDS.items():
        header = find_header(sheet, stage, fate)
        if header is not None and not _heads_a_matrix(sheet, header):
            return by_headings(CENSUS, sheet.rows[header], header)
    return None


def _heads_a_matrix(sheet: Sheet, header: int) -> bool:
    widths = [len(row) - row.count("") for row in sheet.rows[header : header + 4]]
    return widths[0] == 2 and max(widths) > 2


def read_census(
    sheet: Sheet, header: int, name: str, options: ReadOptions, notes: list[Message]
) -> list[Model]:
    """Return one model for each species and each value of the `--split-by` columns."""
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
    own = [message("census_read", records=sum(counts), offspring=list(map(str, broods)))]
    if by:
        own.append(message("census_split", by=" and ".join(by)))
    if count:
        own.append(message("census_counts_read", column=count))
    if unused := _unused_numbers(table, [*used, count, *by]):
        own.append(message("census_numbers_unused", columns=unused))
    entered = fates.reached | {brood.stage for brood in broods}
    if unentered := [stage for stage in fates.stages if stage not in entered]:
        own.append(message("census_stage_not_entered", stages=list(map(repr, unentered))))
    own += _pooling(identifiers, groups, by)
    # All the models of one species have the same stages, so that they can be compared.
    kin = identifiers.keys(species)
    with located(sheet.place):
        orders = _stages_by_species(rows, counts, kin, broods, fates.levels, options.stage_order)
    if not species:
        own.append(message("census_stage_order", stages=orders[()].stages))
    if any(each.guessed for each in orders.values()):
        own.append(message("stage_order_guessed"))
    notes += [note.at(sheet.place) for note in own]
    models, allowance = [], Allowance()
    for group in groups:
        place, stages = f"{sheet.place}, model {group.name}", orders[kin[group.positions[0]]].stages
        allowance.spend(place, 4 * len(stages) ** 2)
        tally: Counter[_Row] = Counter()
        for position in group.positions:
            tally[rows[position]] += counts[position]
        described = identifiers.described(group)
        with located(place):
            models.append(_model(+tally, broods, stages, described))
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
    """Return the column that gives the number of individuals in each row, or "" if none does."""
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
        and key_of(name) not in (*IDENTIFYING_KEYS, *DESIGN_KEYS)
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
                "individuals. Fix it or, if the column means something else, rename it."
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


def _pooling(identifiers: Identifiers, groups: Sequence[RowGroup], by: list[str]) -> list[Message]:
    pooled = [
        name
        for name in identifiers.among((*PLACE_KEYS, *TIME_KEYS, *DESIGN_KEYS, "model"))
        if len(set(identifiers.keys([*by, name]))) > len(groups)
    ]
    if not pooled:
        return []
    split_by = ",".join([*by, *pooled])
    return [message("census_pooled", columns=" and ".join(pooled), split_by=split_by)]


def _unfollowed(place: str, models: Sequence[Model]) -> list[Message]:
    lacking = defaultdict(list)
    for model in models:
        followed = {record.stage for record in model.census if not record.lost}
        if empty := [name for k, name in enumerate(model.stages, 1) if k not in followed]:
            lacking[tuple(empty)].append(model.name)
    return [
        message("census_stage_not_followed", stages=stages).at(f"{place}, model {listing(names)}")
        for stages, names in lacking.items()
    ]
