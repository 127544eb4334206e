"""Selecting a catalogue's models by an expression and a preset."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from workbench.diagnostics import Message, message
from workbench.errors import WorkbenchError
from workbench.language.evaluation import Column, as_number, truth
from workbench.language.expression import parse
from workbench.query.catalogue import Catalogue
from workbench.query.presets import PRESETS, Criterion
from workbench.store.inputs import imports
from workbench.store.inputs.compositions import COLLECTION
from workbench.wording import one_of

_OPTIONS = {"species": "--species", "time_step": "--time-step", "stage kinds": "--stage-kinds"}
_OPTIONS["a split into U, F and C"] = "--sexual"
# Both databases have latitudes and longitudes beyond these limits.
_LIMITS = {"lat": 90, "latitude": 90, "lon": 180, "longitude": 180}


@dataclass(frozen=True)
class Selection:
    """Some rows of a catalogue, with notes and the `fields` that the user's expression read."""

    rows: list[int]
    notes: tuple[Message, ...] = ()
    fields: tuple[str, ...] = ()


def select(catalogue: Catalogue, where: str | None = None, preset: str | None = None) -> Selection:
    found = matching(catalogue, where, preset)
    notes = coordinate_notes(catalogue, found.rows, found.fields)
    return replace(found, notes=(*found.notes, *notes))


def matching(catalogue: Catalogue, where: str | None, preset: str | None = None) -> Selection:
    """Select models without checking their coordinates, for a caller that will exclude more."""
    rows, notes = list(range(catalogue.size)), list[Message]()
    # The models that are excluded only because a field is missing, with the missing fields.
    lacking: dict[int, list[str]] = {}

    def keep(text: str, fields: tuple[str, ...], verdicts: Column) -> None:
        nonlocal rows, lacking
        lacking = {row: own for row, own in lacking.items() if verdicts[row] is not False}
        for row in [*rows, *lacking]:
            if verdicts[row] is None:
                lacking.setdefault(row, []).extend(catalogue.absent(row, fields))
        kept = [row for row in rows if verdicts[row]]
        notes.extend(catalogue.stale_field_notes(rows, fields))
        if rows and not kept:
            code = (
                "no_model_matches" if len(rows) == catalogue.size else "no_remaining_model_matches"
            )
            notes.append(message(code, condition=text, count=len(rows)))
        rows = kept

    conditions = parse(where).conditions if where and where.strip() else ()
    for condition in conditions:
        keep(condition.text, condition.names, truth(condition, catalogue.scope, notes))
    for criterion in criteria(catalogue, preset):
        field, verdicts = tested(catalogue, criterion)
        if field != "flags" and (unknown := sum(verdicts[row] is None for row in rows)):
            notes.append(message("preset_field_missing", count=unknown, field=field))
        keep(criterion.expression, (field,) if catalogue.scope.resolve(field) else (), verdicts)
    notes += own_models_notes(catalogue, lacking)
    read = tuple(name for each in conditions for name in each.names)
    return Selection(rows, tuple(dict.fromkeys(notes)), read)


def criteria(catalogue: Catalogue, preset: str | None) -> tuple[Criterion, ...]:
    found = () if preset is None else PRESETS[one_of("preset", preset, PRESETS)]
    needed = ("MatrixCaptivity", "MatrixTreatment") if found else ()
    if absent := [name for name in needed if not catalogue.scope.resolve(name)]:
        raise WorkbenchError(
            f"The preset {preset!r} needs the metadata {' and '.join(absent)}, which no stored "
            "model has. Select with --where instead, or import with --set."
        )
    return found


def tested(catalogue: Catalogue, criterion: Criterion) -> tuple[str, Column]:
    """Return the field that a criterion tests, and whether each model meets it."""
    condition = parse(criterion.expression)
    (field,) = condition.names
    scope = replace(catalogue.scope, fields={field: lambda: catalogue.optional(field)})
    return field, truth(condition, scope)


def own_models_notes(catalogue: Catalogue, lacking: Mapping[int, list[str]]) -> list[Message]:
    """Warn of fields that the user's own models lack. Those of a database cannot be fixed."""
    if not any(lacking.values()):
        return []
    published = {each.collection for each in imports.events(catalogue.db) if each.release}
    homes, names = catalogue["collection"], catalogue["model"]
    models = defaultdict(list)
    for row, fields in lacking.items():
        if fields and homes[row] not in published and homes[row] != COLLECTION:
            models[tuple(dict.fromkeys(fields))].append(f"{homes[row]}/{names[row]}")
    return [
        message(
            "own_models_lack_fields",
            models=own,
            fields=fields,
            commands=[_remedy(catalogue, field) for field in fields],
        )
        for fields, own in list(models.items())[:3]
    ]


def _remedy(catalogue: Catalogue, field: str) -> str:
    if catalogue.origin.get(field) == "trait":
        return "`workbench traits`"
    return f"`import {_OPTIONS.get(field, f'--set {field}=VALUE')}`"


def coordinate_notes(catalogue: Catalogue, rows: list[int], fields: Iterable[str]) -> list[Message]:
    """Warn about each of these fields in which one of these models has an impossible value."""
    notes = []
    coordinates = (catalogue.scope.resolve(name) for name in fields if name.casefold() in _LIMITS)
    for field in dict.fromkeys(filter(None, coordinates)):
        limit, column = _LIMITS[field.casefold()], catalogue[field]
        numbers = (as_number(column[row]) for row in rows)
        if wrong := [each for each in numbers if each is not None and abs(each) > limit]:
            found = {"count": len(wrong), "worst": max(wrong, key=abs)}
            notes.append(message("impossible_coordinates", field=field, limit=limit, **found))
    return notes
