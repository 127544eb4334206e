"""A table with a row for each transition: from, to and rate, and perhaps process and model."""

from __future__ import annotations

import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from workbench.diagnostics import Message, message
from workbench.errors import WorkbenchError, located
from workbench.formats.compadre.metadata import Column, as_number
from workbench.formats.evidence import Evidence, Kind, by_headings
from workbench.formats.headings import FROM_KEYS, MODEL_KEYS, TO_KEYS
from workbench.formats.input_file import Allowance
from workbench.formats.part_labels import PART_WORDS, part_of
from workbench.formats.parts import join_parts
from workbench.formats.sheets.grid import (
    HeadedRows,
    Sheet,
    as_text,
    find_header,
    key_of,
    table_under,
    tidy_name,
)
from workbench.formats.sheets.numerals import Numerals, is_missing
from workbench.formats.sheets.row_groups import (
    COLUMN_SPELLINGS,
    check_model_count,
    check_spellings,
    model_arguments,
)
from workbench.formats.source import Matrix, ReadOptions
from workbench.model import Floats, Model, Value, check_stage_count
from workbench.wording import quoted

_RATE = ("rate", "value", "transitionrate", "vitalrate", "probability", "weight")
_ELASTICITY = ("elasticity", "elasticities")


def detect_long(sheet: Sheet, options: ReadOptions) -> Evidence | None:
    """Find the headings from and to, unless they only label the two sides of a matrix."""
    header = find_header(sheet, FROM_KEYS, TO_KEYS)
    if header is None or sum(map(bool, sheet.rows[header])) <= 2:
        return None
    if sheet.delimiter == " " and sheet.rows[header][-1].endswith("."):
        return None  # This is a sentence with the words "from" and "to".
    return by_headings(Kind("a table of transitions"), sheet.rows[header], header)


def read_long(
    sheet: Sheet, header: int, name: str, options: ReadOptions, notes: list[Message]
) -> list[Model]:
    """Read a table of transitions. `name` is used if it has no column of model names."""
    table = table_under(sheet, header, notes, COLUMN_SPELLINGS)
    if naming := table.find(MODEL_KEYS):
        check_model_count(sheet.place, len(set(table.column(naming))))
    return _TransitionRows(table, header, options, notes).models(name)


class _TransitionRows:
    def __init__(
        self, table: HeadedRows, header: int, options: ReadOptions, notes: list[Message]
    ) -> None:
        self.table, self.sheet, self.notes = table, table.sheet, notes
        self.numerals = Numerals(table.sheet, options, notes)
        self.allowance = Allowance()
        self.splitting = bool(options.sexual or options.clonal)
        rate = table.find(_ELASTICITY + _RATE if options.elasticities else _RATE)
        if rate is None:
            hint = ", or use --elasticities" if table.find(_ELASTICITY) else ""
            raise WorkbenchError(
                f"{self.sheet.at(header)}: there are columns from and to, but no rate. Name the "
                f"column of rates 'rate'{hint}. If its rows are individuals, or counts of them, "
                "name the first two stage and fate instead."
            )
        self.rate_column = table.columns[rate]
        ends = str(table.find(FROM_KEYS)), str(table.find(TO_KEYS))
        self.sources, self.targets = (self.texts(each) for each in ends)
        self.process, self.model = table.find(("process", "part")), table.find(MODEL_KEYS)
        self.processes = self.parts(self.process) if self.process else ["A"] * len(table.rows)
        used = {rate, *ends, self.process} | ({self.model} - {"MatrixID"})
        self.described: dict[str, Column] = {
            name: self.numerals.described(table, name) for name in table.columns if name not in used
        }
        self.varying: dict[str, None] = {}
        self.loose: list[str] = []
        self.merged: dict[str, None] = {}

    def at(self, position: int, name: str) -> str:
        return self.sheet.at(self.table.rows[position], self.table.columns[name])

    def texts(self, name: str) -> list[str]:
        texts = [tidy_name(cell) for cell in self.table.column(name)]
        for position, text in enumerate(texts):
            if text in ("", "NA"):
                raise WorkbenchError(
                    f"{self.at(position, name)}: {name!r} is {text or 'blank'}. Fill it in on "
                    "every row."
                )
        return texts

    def parts(self, name: str) -> list[str]:
        cells = [as_text(cell) for cell in self.table.column(name)]
        if all(cell == "" or is_missing(cell) for cell in cells):
            return ["A"] * len(cells)
        meanings = {}
        for text in dict.fromkeys(cells):
            stem, part = part_of(text) or ("", "?")
            meanings[text] = PART_WORDS.get(text.lower().replace("_", " ")) or (
                "?" if stem else part
            )
            if meanings[text] == "?":
                raise WorkbenchError(
                    f"{self.at(cells.index(text), name)}: {quoted(text)} is not a process. Write U "
                    "for survival, F for sexual or C for clonal reproduction."
                )
        return [meanings[cell] for cell in cells]

    def models(self, default: str) -> list[Model]:
        count = len(self.table.rows)
        names = self.texts(self.model) if self.model else [""] * count
        owner = self.table.find(("speciesaccepted", "species"))
        species: Column = [None] * count
        if owner:
            species = self.described[owner] = _one_spelling_each(self.described[owner])
        several: dict[str, set[Value]] = defaultdict(set)
        for name, each in zip(names, species, strict=True):
            several[name].update([each] if each else [])
        groups = defaultdict(list)
        for position, (name, each) in enumerate(zip(names, species, strict=True)):
            # Site "north" of one species is not site "north" of another.
            if len(several[name]) > 1 and not each:
                raise WorkbenchError(f"{self.at(position, str(owner))}: the species is missing.")
            groups[f"{each} {name}".strip() if len(several[name]) > 1 else name].append(position)
        place = self.sheet.place
        check_model_count(place, len(groups))
        check_spellings(place, [name for name in groups if len(name) > 1])
        if shared := [name for name, each in several.items() if name and len(each) > 1]:
            names = sorted(map(str, several[shared[0]]))
            self.notes.append(
                message("model_has_several_species", models=shared, species=names).at(place)
            )
        models = [self.build(name or default, positions) for name, positions in groups.items()]
        if self.varying:
            self.notes.append(
                message("metadata_varies_in_model", columns=[*self.varying]).at(place)
            )
        if self.loose:
            self.notes.append(message("stage_only_from_or_to", stages=self.loose).at(place))
        if self.merged:
            self.notes.append(message("stage_spellings_merged", spellings=[*self.merged]).at(place))
        return models

    def build(self, name: str, positions: list[int]) -> Model:
        place = f"{self.sheet.place}, model {name}" if self.model else self.sheet.place
        metadata = self.metadata(positions)
        stages, index = self.stages(positions)
        with located(place):
            check_stage_count(len(stages))
        self.allowance.spend(place, 4 * len(stages) ** 2)
        matrices = self.matrices(positions, index, len(stages), place)
        if self.splitting and stages != [str(k + 1) for k in range(len(stages))]:
            self.notes.append(message("stage_order_for_split", stages=stages).at(place))
        left, reached = ({index[end[k]] for k in positions} for end in (self.sources, self.targets))
        self.loose += [f"{stages[k]!r} of {name}" for k in sorted(left ^ reached)]
        parts = {part: Matrix(part, place, m, tuple(stages)) for part, m in matrices.items()}
        return join_parts(parts, name, self.notes).replace(**model_arguments(place, metadata))

    def metadata(self, positions: list[int]) -> dict[str, Value | None]:
        metadata = {}
        for name, column in self.described.items():
            values = {column[position] for position in positions} - {None}
            if len(values) <= 1:
                metadata[name] = next(iter(values), None)
            elif key_of(name) in ("phase", "state"):
                raise WorkbenchError(
                    f"{self.sheet.place}: a model has several values of {name}. Write a periodic "
                    "or stochastic model as a TOML model file."
                )
            else:
                self.varying[name] = None
        return metadata

    def stages(self, positions: list[int]) -> tuple[list[str], dict[str, int]]:
        """Return the stages in order, and the index of each spelling."""
        ends = [[column[k] for k in positions] for column in (self.sources, self.targets)]
        # The column that the table is sorted by shows the order that its author had in mind.
        ends.sort(key=lambda column: len(list(groupby(column))) - len(set(column)))
        spellings = list(dict.fromkeys(ends[0] + ends[1]))
        numbers = {text: as_number(text.rstrip("+")) for text in spellings}
        if None not in numbers.values():
            order = sorted({number or 0 for number in numbers.values()})
            rank = {number: position for position, number in enumerate(order)}
            index = {text: rank[number or 0] for text, number in numbers.items()}
            named = {position: text for text, position in reversed(index.items())}
            return [named[position] for position in range(len(order))], index
        first: dict[str, str] = {}
        for text in spellings:
            if (known := first.setdefault(folded_name(text), text)) != text:
                self.merged[f"{known!r} and {text!r}"] = None
        keys = {key: position for position, key in enumerate(first)}
        return list(first.values()), {text: keys[folded_name(text)] for text in spellings}

    def matrices(
        self, positions: Sequence[int], index: dict[str, int], size: int, place: str
    ) -> dict[str, Floats]:
        matrices: dict[str, Floats] = defaultdict(lambda: np.zeros((size, size)))
        seen: dict[tuple[object, ...], int] = {}
        for position in positions:
            entry = index[self.targets[position]], index[self.sources[position]]
            row, part = self.table.rows[position], self.processes[position]
            # Stasis and retrogression may both be U, but never between the same two stages.
            if (earlier := seen.setdefault((part, entry), row)) != row:
                raise WorkbenchError(
                    f"{self.sheet.at(row)}: {self.sources[position]} → {self.targets[position]} "
                    f"is also in row {earlier + 1}. Keep one, or tell them apart in a column "
                    "named model or process."
                )
            matrices[part][entry] = self.numerals.rate(row, self.rate_column)
        parts = [matrix for part, matrix in matrices.items() if part != "A"]
        if "A" in matrices and parts:
            with np.errstate(all="ignore"):
                if (sum(parts) > matrices["A"] * 1.001 + 1e-3).any():
                    raise WorkbenchError(
                        f"{place}: process A is the whole of a transition, but U, F and C add up "
                        "to more. Mark every row as U, F or C."
                    )
        elif parts:
            matrices.setdefault("U", np.zeros((size, size)))
        return dict(matrices)


def folded_name(name: str) -> str:
    name = unicodedata.normalize("NFKC", name).rstrip(".")
    # S for seed and s for small are different stages; Seed and seed are not.
    return name.casefold() if sum(map(str.isalpha, name)) > 2 else name


def _one_spelling_each(species: Column) -> Column:
    first: dict[str, str] = {}
    names = {each: tidy_name(each) for each in dict.fromkeys(species) if each is not None}
    spelt = {each: first.setdefault(folded_name(name), name) for each, name in names.items()}
    return [None if each is None else spelt[each] for each in species]
