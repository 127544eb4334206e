"""Interpreting the stages and fates in a census, and ordering its stages."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from workbench.diagnostics import Message, message
from workbench.errors import WorkbenchError, located
from workbench.formats.compadre.metadata import as_number
from workbench.formats.plausibility import DEATHS
from workbench.formats.sheets.grid import HeadedRows, tidy_name
from workbench.formats.sheets.layouts.long_table import folded_name
from workbench.formats.sheets.numerals import is_missing, stands_for_zero
from workbench.model import check_stage_count
from workbench.wording import listing, suggestion, unquoted

_UNKNOWN = ("unknown", "lost", "missing", "not found", "censored", ".")


class Fates:
    """Each row's stage (`starts`) and its next stage (`ends`, None if it is dead or unknown).

    `table` excludes the rows with no living individual at the start. `levels` holds the levels of
    the stages, if they were an R factor.
    """

    def __init__(
        self, table: HeadedRows, stage: str, fate: str, dead: Sequence[str], notes: list[Message]
    ) -> None:
        self.notes, self.place = notes, table.sheet.place
        self.columns = (stage, fate)
        self.spellings: dict[str, str] = {}
        self.dead = {_key(word) for text in dead for word in unquoted(text).split(",")}
        starts = self._names(table, stage)
        kept = [
            k for k, name in enumerate(starts) if not (self._is_dead(name) or _is_unknown(name))
        ]
        if not kept:
            raise WorkbenchError(f"{self.place}: the census has no individuals. Fill in its rows.")
        if len(kept) < len(starts):
            rows = sorted(row + 1 for row in {*table.rows} - {table.rows[k] for k in kept})
            notes.append(message("census_rows_skipped", rows=rows).at(self.place))
        self.table = replace(table, rows=[table.rows[k] for k in kept])
        self.starts = [starts[k] for k in kept]
        self.stages = list(dict.fromkeys(self.starts))
        with located(self.place):
            check_stage_count(len(self.stages))
        fates = self._names(self.table, fate)
        levels = table.sheet.levels.get(stage) or table.sheet.levels.get(fate, ())
        self.levels = [self.spellings.get(_key(name), name) for name in map(tidy_name, levels)]
        self._check(fates, fate)
        living = set(self.stages)
        unknown = {name for name in set(fates) - living if not self._is_dead(name)}
        self.ends = [name if name in living else None for name in fates]
        self.lost = [name in unknown for name in fates]
        self.reached = {
            end for start, end in zip(self.starts, self.ends, strict=True) if end != start
        }

    def _names(self, table: HeadedRows, column: str) -> list[str]:
        cells = table.column(column)
        names = {}
        for cell in dict.fromkeys(cells):
            name = tidy_name(cell)
            names[cell] = self.spellings.setdefault(_key(name), name)
            if names[cell] != name and not _is_unknown(name) and not self._is_dead(name):
                note = message("census_spelling_merged", name=name, stage=names[cell])
                self.notes.append(note.at(self.place))
        return [names[cell] for cell in cells]

    def _is_dead(self, name: str) -> bool:
        return _key(name) in self.dead or name.casefold() in DEATHS

    def _check(self, fates: list[str], column: str) -> None:
        counts = Counter(fates)
        others = [name for name in counts if name not in self.stages and not self._is_dead(name)]
        for name in others:
            at = self.table.sheet.at(self.table.rows[fates.index(name)], self.table.columns[column])
            if not _is_unknown(name):
                raise WorkbenchError(
                    f"{at}: the fate {name!r} is not death, nor a stage that any individual starts "
                    f"in ({listing(self.stages, 8)}).{suggestion(name, [*self.stages, 'dead'])} If "
                    f'it means death, use --dead "{name}"; if the fate is unknown, write NA.'
                )
            if not any(map(self._is_dead, counts)):
                flag = "NA" if _key(name) == "NA" else f'"{name}"'
                raise WorkbenchError(
                    f"{at}: the fate is {name or 'blank'}, and nobody is recorded as dead. If that "
                    f"means death, use --dead {flag}; if not, delete such rows."
                )
        if others:
            rows, written = sum(counts[name] for name in others), [n or "blank" for n in others]
            self.notes.append(
                message("census_fate_unknown", fates=written, rows=rows).at(self.place)
            )
        if idle := sorted(self.dead - set(map(_key, counts))):
            self.notes.append(message("dead_option_unused", fates=idle).at(self.place))
        if not any(map(self._is_dead, counts)):
            self.notes.append(message("census_without_deaths", stages=self.stages).at(self.place))


def _key(name: str) -> str:
    name = unquoted(name)
    if is_missing(name) or stands_for_zero(name):
        return "NA"
    number = as_number(name)
    return folded_name(name) or name if number is None else f"{number:g}"


def _is_unknown(name: str) -> bool:
    return _key(name) == "NA" or name.casefold() in _UNKNOWN


class StageOrder(NamedTuple):
    """Stages in order. `guessed` is True if the order comes only from the individuals' moves."""

    stages: list[str]
    guessed: bool = False


def ordered_stages(
    moves: Counter[tuple[str, str | None]],
    born: set[str],
    levels: Sequence[str],
    given: Sequence[str],
) -> StageOrder:
    """Order the stages as given, or else by factor level, number or steps from birth.

    `moves` counts the individuals that went from each stage to each. Row order is ignored.
    """
    stages = sorted({name for move in moves for name in move if name} | born, key=_naturally)
    if given:
        keys = [_key(name) for text in given for name in unquoted(text).split(",")]
        if lacking := [stage for stage in stages if keys.count(_key(stage)) != 1]:
            raise WorkbenchError(
                f"--stage-order must name every stage once, but omits or repeats "
                f"{listing(lacking)}."
            )
        return StageOrder(sorted(stages, key=lambda stage: keys.index(_key(stage))))
    if set(stages) <= set(levels):
        return StageOrder(sorted(stages, key=levels.index))
    if len({re.sub(r"[0-9.]+|\+", "", stage) for stage in stages}) == 1:
        return StageOrder(stages)
    order: list[str] = []
    arrivals = Counter(born)
    while fresh := [stage for stage in stages if stage not in order]:
        layer = [stage for stage in fresh if stage in arrivals] or fresh
        # Among stages equally far from birth, those that none of the others grows into come
        # first. Ties go to the stage that more individuals reach.
        entered = {end for start, end in moves if start != end and start in layer}
        order += sorted(layer, key=lambda stage: (stage in entered, -arrivals[stage]))
        arrivals = Counter()
        for (start, end), count in moves.items():
            if end and start in order:
                arrivals[end] += count
    return StageOrder(order, guessed=len(order) > 2)


def _naturally(name: str) -> list[tuple[float, str]]:
    pieces = re.findall(r"([0-9]{1,9}(?:\.[0-9]+)?)|(\D+)", name)
    return [(float(number or 0), text.casefold()) for number, text in pieces] + [(0, name)]
