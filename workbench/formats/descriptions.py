"""Applying `--set` and `--stage-kinds` to a model. They never replace what the file gives."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from workbench.diagnostics import Message, message
from workbench.errors import WorkbenchError, located
from workbench.formats.compadre.metadata import typed_column
from workbench.formats.sheets.grid import key_of
from workbench.formats.sheets.row_groups import COLUMN_SPELLINGS
from workbench.formats.source import unquoted
from workbench.model import Model, Projection, Value
from workbench.transform.indexing import stages_named
from workbench.wording import counted, listing, offer

_ATTRIBUTES = {
    "species": "species",
    "SpeciesAccepted": "species",
    "time_step": "time_step",
    "ProjectionInterval": "time_step",
}


def parsed_settings(given: Sequence[str]) -> dict[str, Value]:
    """Parse each FIELD=VALUE, using the databases' spelling of the field and converting numbers."""
    settings: dict[str, Value] = {}
    for text in given:
        name, _, written = map(unquoted, unquoted(text).partition("="))
        name = COLUMN_SPELLINGS.get(key_of(name), name)
        value = typed_column(name, [written])[0]
        if not name or value is None or name.startswith("'") or written.startswith("'"):
            raise WorkbenchError(
                f"--set {text!r}: give a field and its value, in double quotes if there is a "
                'space, as in --set "OrganismType=Herbaceous perennial".'
            )
        if settings.setdefault(name, value) != value:
            raise WorkbenchError(f"--set gives {name} two values. Keep one.")
    return settings


def with_settings(model: Model, settings: Mapping[str, Value], notes: list[Message]) -> Model:
    if not settings:
        return model
    metadata = dict(model.metadata)
    changes: dict[str, Any] = {}
    for name, value in settings.items():
        name = next((each for each in metadata if each.casefold() == name.casefold()), name)
        attribute = _ATTRIBUTES.get(name)
        own = getattr(model, attribute) if attribute else metadata.get(name)
        if own is not None:
            notes.append(message("option_overruled", what=f"{name} as {own!r}", option="set"))
            continue
        if attribute:
            changes[attribute] = value
        if name != attribute:
            metadata[name] = value
    return model.replace(**changes, metadata=metadata)


def check_stage_kinds(models: Sequence[Model], given: Sequence[str], place: str) -> None:
    """Raise an error if the kinds fit none of the models. Fitting only some is allowed."""
    items = _items(given)
    if items and all(_misfit(model, items) for model in models):
        raise WorkbenchError(f"{place}: --stage-kinds {_misfit(models[0], items)}")


def with_stage_kinds(model: Model, given: Sequence[str], notes: list[Message]) -> Model:
    items = _items(given)
    if not items:
        return model
    if _misfit(model, items):
        notes.append(message("stage_kinds_misfit"))
        return model
    if any(any(each.stage_kinds) for each in model.projections):
        notes.append(message("option_overruled", what="the stages' kinds", option="stage-kinds"))
        return model
    with located("--stage-kinds"):
        projections = [each.replace(stage_kinds=_kinds(each, items)) for each in model.projections]
    return model.replace(projections=projections, census=model.census)


def _items(given: Sequence[str]) -> list[str]:
    items = [unquoted(item) for text in given for item in text.strip("'[] ").split(",")]
    named = ["=" in item for item in items]
    if any(named) and not all(named):
        raise WorkbenchError(
            '--stage-kinds: give a kind for every stage, as in "prop,active,active", or name each '
            'stage that is not active, as in "seed=prop".'
        )
    return items if any(named) else [word.strip("'\"") for item in items for word in item.split()]


def _named(items: Sequence[str]) -> dict[str, str]:
    pairs = (item.rpartition("=") for item in items if "=" in item)
    return {unquoted(stage): unquoted(kind) for stage, _, kind in pairs}


def _misfit(model: Model, items: Sequence[str]) -> str | None:
    stages = [stage for each in model.projections for stage in each.stages]
    for name in _named(items):
        if not stages_named(name, stages):
            return f"names {name!r}, but there is no such stage.{offer(name, stages)}"
    for each in model.projections:
        if not _named(items) and len(each.stages) != len(items):
            return (
                f"gives {counted(len(items), 'kind')}, but the stages are "
                f"{listing(each.stages, 12)}. Give one for each."
            )
    return None


def _kinds(projection: Projection, items: Sequence[str]) -> list[str]:
    if not _named(items):
        return list(items)
    kinds = ["active"] * len(projection.stages)
    for name, kind in _named(items).items():
        for position in stages_named(name, projection.stages):
            kinds[position] = kind
    return kinds
