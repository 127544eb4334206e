"""What the stages and fates of a census's rows mean, and the order of its stages."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from workbench.diagnostics import Message
from workbench.errors import WorkbenchError, located
from workbench.formats.compadre.metadata import as_number
from workbench.formats.plausibility import DEATHS
from workbench.formats.sheets.grid import HeadedRows, tidy_name
from workbench.formats.sheets.layouts.long_table import folded_name
from workbench.formats.sheets.numerals import is_missing, stands_for_zero
from workbench.formats.source import unquoted
from workbench.model import check_stage_count
from workbench.wording import counted, listing, suggestion

_UNKNOWN = ("unknown", "lost", "missing", "not found", "censored", ".")


class Fates:
    """For each row of `table`: its stage in `starts`, and in `ends` the next, or None.

    Rows with no living individual at the start are left out of `table`. `levels` are those of
    the stages, if they came as an R factor.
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
            notes.append(
                f"{self.place}: passed over row {listing(rows)}: no living stage at the start."
            )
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
                self.notes.append(f"{self.place}: {name!r} was read as {names[cell]!r}.")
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
            self.notes.append(
                f"{self.place}: the fate is unknown ({listing([n or 'blank' for n in others])}) in "
                f"{counted(sum(counts[name] for name in others), 'row')}. They count toward "
                "reproduction, but not toward survival. If they died, say so with --dead."
            )
        if idle := sorted(self.dead - set(map(_key, counts))):
            self.notes.append(f"{self.place}: no fate is {listing(idle)}, as --dead has it.")
        if not any(map(self._is_dead, counts)):
            self.notes.append(
                f"{self.place}: nobody in the census dies, so survival is 1 in every stage. If one "
                f"of {listing(self.stages, 8)} means death, name it with --dead."
            )


def _key(name: str) -> str:
    name = unquoted(name)
    if is_missing(name) or stands_for_zero(name):
        return "NA"
    number = as_number(name)
    return folded_name(name) or name if number is None else f"{number:g}"


def _is_unknown(name: str) -> bool:
    return _key(name) == "NA" or name.casefold() in _UNKNOWN


class StageOrder(NamedTuple):
    """It is `guessed` where only the individuals' moves gave it."""

    stages: list[str]
    guessed: bool = False


def ordered_stages(
    moves: Counter[tuple[str, str | None]],
    born: set[str],
    levels: Sequence[str],
    given: Sequence[str],
) -> StageOrder:
    """As given; or by their levels, their numbers or the fewest steps from birth.

    `moves` counts the individuals that went from each stage to each. The rows' order never matters.
    """
    stages = sorted({name for move in moves for name in move if name} | born, key=_naturally)
    if given:
        keys = [_key(name) for text in given for name in unquoted(text).split(",")]
        if lacking := [stage for stage in stages if keys.count(_key(stage)) != 1]:
            raise WorkbenchError(
                "--stage-order must name every stage once, and does not so name "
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
        # Of those as near to birth, the ones that no other of them grows into come first, and
        # then those that more individuals reach.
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
