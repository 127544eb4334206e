"""Records of the COMPADRE and COMADRE databases as models, from R, JSON or flat CSV alike."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from workbench.errors import WorkbenchError, located
from workbench.formats.compadre import round_trip
from workbench.formats.compadre.metadata import typed_column, with_current_names
from workbench.formats.compadre.record import STAGE_KIND_NAMES, Record, described_by, stage_names
from workbench.formats.names import derived_name, release_in, told_apart, without_slash
from workbench.formats.sheets.grid import as_text
from workbench.formats.source import Contents
from workbench.model import STAGE_KINDS, Model
from workbench.wording import listing

DATABASES = {
    "COMPADRE": "COMPADRE Plant Matrix Database",
    "COMADRE": "COMADRE Animal Matrix Database",
}
_KINGDOMS = {"Plantae": "COMPADRE", "Animalia": "COMADRE"}
_KINDS = {kind: kind for kind in STAGE_KINDS} | {"propagule": "prop", "dormant": "dorm"}
NAME_COLUMNS = ("MatrixID", "model", "name")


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
    exported = round_trip.NOTES_COLUMN in columns
    if not exported:
        columns = with_current_names({name: typed_column(name, c) for name, c in columns.items()})
    rows = zip(*columns.values(), strict=True) if columns else [()] * len(records)
    builder = Builder(place, stem)
    for record, row in zip(records, rows, strict=True):
        metadata = dict(zip(columns, row, strict=True))
        builder.add(*round_trip.restore(metadata, record) if exported else (record, metadata, {}))
    return builder.contents(version)


class Builder:
    """Turns records into models, and gathers their faults into a few notes."""

    def __init__(self, place: str, stem: str) -> None:
        self.place, self.stem = place, stem
        self.models: list[Model] = []
        self.named: list[str] = []
        self.faults: dict[str, list[int]] = defaultdict(list)

    def note(self, fault: str) -> None:
        self.faults[fault].append(len(self.models))

    def add(self, record: Record, metadata: dict[str, Any], known: dict[str, Any]) -> None:
        """`known` holds arguments of Model that overrule what the record implies."""
        arguments = self.matrices(record)
        size = len(next(iter(arguments.values())))
        arguments |= self.labels(record, size) | described_by(metadata)
        given = (metadata.get(column) for column in NAME_COLUMNS)
        name = next((as_text(each).strip() for each in given if each is not None), None)
        if "name" in known or name:
            self.named.append(known.get("name") or str(name))
        arguments["name"] = without_slash(name) if name else derived_name(metadata, self.stem)
        with located(record.place):
            self.models.append(Model(**arguments | known, metadata=metadata))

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
        contents = Contents(models, database=any("SpeciesAuthor" in m.metadata for m in models[:1]))
        for fault, positions in self.faults.items():
            concerned = listing([names[position] for position in positions])
            plural = "s" if len(positions) > 1 else ""
            contents.notes.append(f"{self.place}, model{plural} {concerned}: {fault}.")
        if repeated := [name for name, count in Counter(self.named).items() if count > 1]:
            contents.notes.append(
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
            contents.licence, contents.database = licence_of(database), True
        if database and number:
            contents.release = f"{database} {number}"
            if release_in(self.stem) not in (None, str(number)):
                contents.notes.append(
                    f"{self.place}: inside, the file calls itself version {number}, and that is "
                    "what is recorded."
                )
