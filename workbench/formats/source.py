"""What goes into a reader, and what comes out."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from workbench.diagnostics import Message
from workbench.model import Floats, Model, plain, several
from workbench.wording import one_of


@dataclass(frozen=True)
class ReadOptions:
    """What a file does not say about itself. Each field is the command-line flag of that name.

    Where a field takes several values, give a list or a single text. An option that applies to
    nothing in a file gets a remark.

    Args:
        sexual, clonal: The entries of an unsplit matrix that are reproduction, indexed as in R by
            number or by stage: ``"[1,3]"``, ``"['seed','adult']"``. They count after `transpose`.
        elasticities: The matrix is a published elasticity matrix.
        transpose: Rows are the stages that individuals come from.
        encoding: A text file's encoding, such as "cp1250".
        decimal: "." or ",", where the file leaves its decimal mark in doubt.
        sheet: One sheet of a workbook, by name or number.
        species, time_step: The organism, and the years of one step, where the file gives none.
        as_matrix: Read a square of numbers as a matrix, whatever its headings suggest.
        cells: The only cells of a sheet to read, such as "B2:F6".
        life_table: "pre" or "post": whether a life table's model counts individuals just before
            or just after they breed.
        offspring, clonal_offspring: The columns of a census that count each individual's sexual
            and clonal offspring, as "COLUMN=STAGE" with the stage that they enter.
        dead: Further fates that mean death in a census; "NA" for a blank or missing one.
        split_by: The columns that part a census, a life table or stacked matrices into models.
        stage_kinds: "active", "prop" or "dorm" for each stage in order; or "STAGE=KIND" for those
            that are not active. They apply where the file gives none.
        set: Metadata, as "FIELD=VALUE" or a dict, for the models that lack the field.
        stage_order: The stages of a census, from the smallest to the largest.
    """

    sexual: tuple[str, ...] = ()
    clonal: tuple[str, ...] = ()
    elasticities: bool = False
    transpose: bool = False
    encoding: str | None = None
    decimal: str | None = None
    sheet: str | None = None
    species: str | None = None
    time_step: float | None = None
    as_matrix: bool = False
    cells: str | None = None
    life_table: str | None = None
    offspring: tuple[str, ...] = ()
    clonal_offspring: tuple[str, ...] = ()
    dead: tuple[str, ...] = ()
    split_by: tuple[str, ...] = ()
    stage_kinds: tuple[str, ...] = ()
    set: tuple[str, ...] = ()
    stage_order: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        for each in fields(self):
            value = plain(getattr(self, each.name))
            if each.default == ():
                value = _texts(value)
            elif each.default is False:
                value = bool(value)
            elif each.name != "time_step" and value is not None:
                value = str(value)
            vars(self)[each.name] = value
        if self.life_table is not None:
            timing = one_of("--life-table", unquoted(self.life_table), ("pre", "post"))
            vars(self)["life_table"] = timing


def _texts(given: Any) -> tuple[str, ...]:
    if isinstance(given, Mapping):
        return tuple(f"{key}={plain(value)}" for key, value in given.items())
    if given is None:
        return ()
    items = several(given) if isinstance(given, Iterable) else (given,)
    return tuple("NA" if each is None else str(each) for each in items)


def unquoted(text: str) -> str:
    """An option's value without the quotes around it, which cmd passes on when they are single."""
    text = text.strip()
    if len(text) > 1 and text[0] in "'\"‘“" and text[-1] in "'\"’”":
        return text[1:-1].strip()
    return text


NO_OPTIONS = ReadOptions()


@dataclass(frozen=True)
class Source:
    """The models of a file or folder, under distinct names, with notes for the user."""

    path: Path
    models: tuple[Model, ...]
    collection: str
    release: str | None = None
    licence: str | None = None
    notes: tuple[Message, ...] = ()


@dataclass(frozen=True)
class Matrix:
    """A matrix that may be a whole model, or the U, F or C of one: its label tells."""

    label: str
    place: str
    values: Floats
    stages: tuple[str, ...] | None = None


@dataclass
class Contents:
    """What a reader finds in one file.

    `lone` is the file's only matrix, which waits for any sibling files. `database` marks models
    from COMPADRE and COMADRE, whose orientation is beyond doubt. `applied` names the options
    for tables that found something to apply to.
    """

    models: list[Model] = field(default_factory=list)
    lone: Matrix | None = None
    notes: list[Message] = field(default_factory=list)
    database: bool = False
    release: str | None = None
    licence: str | None = None
    applied: set[str] = field(default_factory=set)

    def absorb(self, other: Contents) -> None:
        self.models += other.models
        self.notes += other.notes
        self.database |= other.database
        self.applied |= other.applied
        self.release = self.release or other.release
        self.licence = self.licence or other.licence
