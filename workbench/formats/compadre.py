"""Records of the COMPADRE and COMADRE databases as models, from R, JSON or flat CSV alike."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from workbench.formats.files import located
from workbench.formats.metadata import MISSING, positive, typed_column, with_current_names
from workbench.formats.names import derived_name, release_in, told_apart, without_slash
from workbench.formats.source import Contents, listing
from workbench.model import STAGE_KINDS, Floats, Model, Value, WorkbenchError

MATRIX_KEYS = {"matA": "A", "matU": "U", "matF": "F", "matC": "C"}
STAGE_NAMES, STAGE_KIND_NAMES = "MatrixClassAuthor", "MatrixClassOrganized"
DATABASES = {
    "COMPADRE": "COMPADRE Plant Matrix Database",
    "COMADRE": "COMADRE Animal Matrix Database",
}
_KINGDOMS = {"Plantae": "COMPADRE", "Animalia": "COMADRE"}
_KINDS = {kind: kind for kind in STAGE_KINDS} | {"propagule": "prop", "dormant": "dorm"}
_NAME_COLUMNS = ("MatrixID", "model", "name")


@dataclass(frozen=True)
class Record:
    """One row's matrices, keyed A, U, F and C, and its table of stages."""

    place: str
    matrices: dict[str, Floats]
    stages: Sequence[Any] | None = None
    stage_kinds: Sequence[Any] | None = None


def licence_of(database: str) -> str:
    return (
        f"The {DATABASES[database]} (compadre-db.org) is the work of the COM(P)ADRE team and the "
        "authors of the digitised studies, under the licence CC BY-SA 4.0."
    )


def read_database(
    place: str,
    stem: str,
    columns: Mapping[str, Sequence[Any]],
    records: Sequence[Record],
    version: Mapping[str, Any],
) -> Contents:
    """One model for each record; `columns` holds a value for each."""
    for name, values in columns.items():
        if len(values) != len(records):
            raise WorkbenchError(
                f"{place}: it has {len(records):,} matrices but {len(values):,} rows of {name}, "
                "so they can't be paired. Subset metadata, mat and matrixClass together."
            )
    typed = with_current_names({name: typed_column(name, each) for name, each in columns.items()})
    rows = zip(*typed.values(), strict=True) if typed else [()] * len(records)
    builder = Builder(place, stem)
    for record, row in zip(records, rows, strict=True):
        builder.add(record, dict(zip(typed, row, strict=True)))
    return builder.contents(version)


def described_by(metadata: Mapping[str, Value | None]) -> dict[str, Any]:
    """The species and the time step that a record's metadata give."""
    species = metadata.get("SpeciesAccepted") or metadata.get("species")
    interval = metadata.get("ProjectionInterval") or metadata.get("time_step")
    return {
        "species": (None if species is None else str(species).strip()) or None,
        "time_step": positive(interval),
    }


def stage_names(given: Sequence[Any]) -> list[str]:
    """Stages as text, with its number for one that has no name."""
    names = ("" if each is None else str(_tidy(each)).strip() for each in given)
    return [str(number) if name in MISSING else name for number, name in enumerate(names, 1)]


def _tidy(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


class Builder:
    """Turns records into models, and gathers their faults into a few remarks."""

    def __init__(self, place: str, stem: str) -> None:
        self.place, self.stem = place, stem
        self.models: list[Model] = []
        self.named: list[str] = []
        self.faults: dict[str, list[int]] = defaultdict(list)

    def note(self, fault: str) -> None:
        self.faults[fault].append(len(self.models))

    def add(self, record: Record, metadata: dict[str, Any], **exact: Any) -> None:
        """`exact` holds arguments of Model that overrule what the record implies."""
        arguments = self.matrices(record)
        size = len(next(iter(arguments.values())))
        arguments |= self.labels(record, size) | described_by(metadata)
        given = (metadata.get(column) for column in _NAME_COLUMNS)
        name = next((str(_tidy(each)).strip() for each in given if each is not None), None)
        if "name" in exact or name:
            self.named.append(exact.get("name") or str(name))
        arguments["name"] = without_slash(name) if name else derived_name(metadata, self.stem)
        with located(record.place):
            self.models.append(Model(**arguments | exact, metadata=metadata))

    def matrices(self, record: Record) -> dict[str, Any]:
        matrices = record.matrices
        if not matrices:
            raise WorkbenchError(f"{record.place}: it has no matrix. Give matA, or matU and matF.")
        if "A" in matrices and any(m.shape != matrices["A"].shape for m in matrices.values()):
            self.note("matU, matF or matC is not the size of matA, so matA was read unsplit")
            return {"A": matrices["A"]}
        return dict(matrices)

    def labels(self, record: Record, size: int) -> dict[str, Any]:
        labels: dict[str, Any] = {}
        if any(len(each) != size for each in (record.stages, record.stage_kinds) if each):
            self.note("the table of stages does not fit the matrix, so the stages are numbered")
            return labels
        if record.stages:
            labels["stages"] = stage_names(record.stages)
        if record.stage_kinds:
            spellings = [str(each or "").strip().lower() for each in record.stage_kinds]
            labels["stage_kinds"] = list(map(_KINDS.get, spellings))
            if not _KINDS.keys() >= set(spellings) - {"", "na"}:
                self.note(f"a {STAGE_KIND_NAMES} other than active, prop or dorm is taken as NA")
        return labels

    def contents(self, version: Mapping[str, Any]) -> Contents:
        names = told_apart(self.models)
        pairs = zip(self.models, names, strict=True)
        models = [
            model if model.name == name else model.replace(name=name) for model, name in pairs
        ]
        contents = Contents(models, database=True)
        for fault, positions in self.faults.items():
            concerned = listing([names[position] for position in positions])
            plural = "s" * (len(positions) > 1)
            contents.remarks.append(f"{self.place}, model{plural} {concerned}: {fault}.")
        if repeated := [name for name, count in Counter(self.named).items() if count > 1]:
            contents.remarks.append(
                f"{self.place}: several rows are named {listing(repeated)}. All are kept, with "
                "a suffix to tell them apart."
            )
        self.credit(contents, version)
        return contents

    def credit(self, contents: Contents, version: Mapping[str, Any]) -> None:
        number = version.get("Version")
        first = contents.models[0].metadata if contents.models else {}
        clues = [version.get("Database"), first.get("_Database")]
        if "compadre-db" in str(version.get("Agreement")):
            clues += [_KINGDOMS.get(str(each.metadata.get("Kingdom"))) for each in contents.models]
        database = next((name for c in clues if (name := str(c).upper()) in DATABASES), None)
        if database:
            contents.licence = licence_of(database)
        if database and number:
            contents.release = f"{database} {number}"
            if release_in(self.stem) not in (None, str(number)):
                contents.remarks.append(
                    f"{self.place}: inside, the file calls itself version {number}, and that is "
                    "what is recorded."
                )
