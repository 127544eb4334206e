"""Applying the user's options to models, whatever format they came from."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from workbench.diagnostics import Message
from workbench.errors import WorkbenchError, located
from workbench.formats.descriptions import (
    check_stage_kinds,
    parsed_settings,
    with_settings,
    with_stage_kinds,
)
from workbench.formats.names import suffix_of
from workbench.formats.plausibility import doubts
from workbench.formats.source import Contents, ReadOptions, unquoted
from workbench.model import Model
from workbench.transform.split import is_split, split
from workbench.transform.transpose import transposed
from workbench.wording import listing

_USES = {
    "encoding": "text files",
    "decimal": "tables whose numbers are written as text",
    "sheet": "workbooks",
    "as_matrix": "a square of numbers in a table",
    "cells": "spreadsheets and other tables",
    "life_table": "tables with the columns age, lx and mx",
    "offspring": "census records, with the columns stage and fate",
    "clonal_offspring": "census records, with the columns stage and fate",
    "dead": "census records, with the columns stage and fate",
    "stage_order": "census records, with the columns stage and fate",
    "split_by": "census records, life tables and stacked matrices",
}


@dataclass(frozen=True)
class Found:
    """A model with the file it came from."""

    model: Model
    place: str
    skip_typo_checks: bool


def adjust(found: Sequence[Found], options: ReadOptions, notes: list[Message]) -> list[Model]:
    """The models as the options describe them. A remark that fits several is made once."""
    splitting = options.sexual or options.clonal
    if splitting and all(_has_parts(each.model) for each in found):
        raise WorkbenchError(
            f"{found[0].place}: it is already split into U, F and C. Leave out --sexual and "
            "--clonal, which are for unsplit matrices."
        )
    settings = parsed_settings(options.set)
    check_stage_kinds([each.model for each in found], options.stage_kinds, found[0].place)
    models = []
    concerned: dict[str, list[Found]] = defaultdict(list)
    for each in found:
        own: list[Message] = []
        with located(_place([each])):
            model = _adjusted(each.model, options, own)
            model = with_stage_kinds(model, options.stage_kinds, own)
            model = with_settings(model, settings, own)
        models.append(model)
        if not each.skip_typo_checks:
            own += doubts(model)
        if splitting and _has_parts(each.model):
            own.append("already split, so --sexual and --clonal were not applied there.")
        elif splitting:
            own += _empty_choices(model, options)
        if options.species and model.species != unquoted(options.species):
            own.append("the file names the species, so --species was not applied there.")
        if options.time_step and model.time_step != options.time_step:
            own.append("the file gives the time step, so --time-step was not applied there.")
        for note in own:
            concerned[note].append(each)
    notes += [f"{_place(group)}: {note}" for note, group in concerned.items()]
    return models


def idle_options(place: object, files: Mapping[Path, Contents], options: ReadOptions) -> list[str]:
    """A remark for each option that none of the files had a use for."""
    applied = {option for contents in files.values() for option in contents.applied}
    if any(suffix_of(path) not in (".xlsx", ".xlsm") for path in files):
        applied.add("encoding")
    return [
        f"{place}: --{option.replace('_', '-')} was not applied: it is for {use}."
        for option, use in _USES.items()
        if getattr(options, option) and option not in applied
    ]


def _place(group: Sequence[Found]) -> str:
    places = list(dict.fromkeys(each.place for each in group))
    names = [each.model.name for each in group]
    if len(places) == len(names) and all(map(str.__contains__, places, names)):
        return listing(places)
    return f"{listing(places)}, {'models' if len(names) > 1 else 'model'} {listing(names)}"


def _has_parts(model: Model) -> bool:
    return any(map(is_split, model.projections))


def _empty_choices(model: Model, options: ReadOptions) -> list[str]:
    return [
        f"every entry that --{option} names is zero. Entries are [row,column], that is [to,from]."
        for option, part in (("sexual", "F"), ("clonal", "C"))
        if getattr(options, option)
        and not any(getattr(each, part).any() for each in model.projections)
    ]


def _adjusted(model: Model, options: ReadOptions, notes: list[Message]) -> Model:
    changes: dict[str, Any] = {}
    if options.transpose:
        changes["projections"] = [transposed(each) for each in model.projections]
    if (options.sexual or options.clonal) and not _has_parts(model):
        projections = changes.get("projections", model.projections)
        following = [*projections[1:], projections[0]] if model.kind == "periodic" else projections
        changes["projections"] = [
            split(each, options.sexual, options.clonal, after, notes)
            for each, after in zip(projections, following, strict=True)
        ]
    if options.elasticities:
        if model.kind not in ("constant", "elasticity"):
            raise WorkbenchError(f"a {model.kind} model holds rates. Leave out --elasticities.")
        changes["kind"] = "elasticity"
    if model.species is None and options.species:
        changes["species"] = unquoted(options.species)
    if model.time_step is None and options.time_step is not None:
        changes["time_step"] = options.time_step
    return model.replace(**changes) if changes else model
