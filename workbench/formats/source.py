"""What goes into a reader, and what comes out."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path

from workbench.errors import WorkbenchError
from workbench.model import Floats, Model


@dataclass(frozen=True)
class ReadOptions:
    """What a file does not say about itself.

    `sexual` and `clonal` list the entries of an unsplit matrix that are reproduction, indexed as
    in R, such as ``"[1,]"``; they count after `transpose`. `species` and `time_step` fill in only
    where the file has none.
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


NO_OPTIONS = ReadOptions()


@dataclass(frozen=True)
class Source:
    """The models of a file or folder, under distinct names, with remarks for the user."""

    path: Path
    models: tuple[Model, ...]
    collection: str
    release: str | None = None
    licence: str | None = None
    remarks: tuple[str, ...] = ()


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
    from COMPADRE and COMADRE, whose orientation is beyond doubt.
    """

    models: list[Model] = field(default_factory=list)
    lone: Matrix | None = None
    remarks: list[str] = field(default_factory=list)
    database: bool = False
    release: str | None = None
    licence: str | None = None

    def absorb(self, other: Contents) -> None:
        self.models += other.models
        self.remarks += other.remarks
        self.database |= other.database
        self.release = self.release or other.release
        self.licence = self.licence or other.licence


class NotAModel(WorkbenchError):
    """A file that is plainly something else, which a folder may hold beside its models."""
