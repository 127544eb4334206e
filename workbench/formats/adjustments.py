"""Applying the user's options to models, whatever format they came from."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from workbench.errors import WorkbenchError, located
from workbench.formats.plausibility import doubts
from workbench.formats.source import ReadOptions
from workbench.model import Model
from workbench.transform.split import is_split, split
from workbench.transform.transpose import transposed
from workbench.wording import listing


@dataclass(frozen=True)
class Found:
    """A model with the file it came from."""

    model: Model
    place: str
    database: bool


def adjust(found: Sequence[Found], options: ReadOptions, remarks: list[str]) -> list[Model]:
    """The models as the options describe them. A remark that fits several is made once."""
    splitting = options.sexual or options.clonal
    if splitting and all(_has_parts(each.model) for each in found):
        raise WorkbenchError(
            f"{found[0].place}: it is already split into U, F and C. Leave out --sexual and "
            "--clonal, which are for unsplit matrices."
        )
    models = []
    concerned: dict[str, list[Found]] = defaultdict(list)
    for each in found:
        with located(_place([each])):
            model = _adjusted(each.model, options)
        models.append(model)
        notes = [] if each.database else doubts(model)
        if splitting and _has_parts(each.model):
            notes.append("already split, so --sexual and --clonal were not applied there.")
        elif splitting:
            notes += _empty_choices(model, options)
        if options.species and model.species != options.species.strip():
            notes.append("the file names the species, so --species was not applied there.")
        if options.time_step and model.time_step != options.time_step:
            notes.append("the file gives the time step, so --time-step was not applied there.")
        for note in notes:
            concerned[note].append(each)
    remarks += [f"{_place(group)}: {note}" for note, group in concerned.items()]
    return models


def _place(group: Sequence[Found]) -> str:
    places = list(dict.fromkeys(each.place for each in group))
    names = [each.model.name for each in group]
    if len(places) == len(names) and all(map(str.__contains__, places, names)):
        return listing(places)
    return f"{listing(places)}, model{'s' * (len(names) > 1)} {listing(names)}"


def _has_parts(model: Model) -> bool:
    return any(map(is_split, model.projections))


def _empty_choices(model: Model, options: ReadOptions) -> list[str]:
    return [
        f"every entry that --{option} names is zero. Entries are [row,column], that is [to,from]."
        for option, part in (("sexual", "F"), ("clonal", "C"))
        if getattr(options, option)
        and not any(getattr(each, part).any() for each in model.projections)
    ]


def _adjusted(model: Model, options: ReadOptions) -> Model:
    changes: dict[str, Any] = {}
    if options.transpose:
        changes["projections"] = [transposed(each) for each in model.projections]
    if (options.sexual or options.clonal) and not _has_parts(model):
        projections = changes.get("projections", model.projections)
        changes["projections"] = [split(p, options.sexual, options.clonal) for p in projections]
    if options.elasticities:
        if model.kind not in ("constant", "elasticity"):
            raise WorkbenchError(f"a {model.kind} model holds rates. Leave out --elasticities.")
        changes["kind"] = "elasticity"
    if model.species is None and options.species:
        changes["species"] = options.species
    if model.time_step is None and options.time_step is not None:
        changes["time_step"] = options.time_step
    return model.replace(**changes) if changes else model
