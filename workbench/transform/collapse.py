"""Merging a model's stages, given its stable stages and reproductive values."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from workbench.diagnostics import Message, message
from workbench.errors import WorkbenchError
from workbench.model import PARTS, Floats, HiddenStage, Model, Projection

Groups = Sequence[Sequence[int]]


def membership(groups: Groups) -> Floats:
    """Return a matrix with a row for each group, which is 1 at that group's stages."""
    members = np.zeros((len(groups), sum(map(len, groups))))
    for row, group in zip(members, groups, strict=True):
        row[list(group)] = 1
    return members


def composition(groups: Groups, stable_stages: Floats) -> Floats:
    """Return each stage's share of its group. They are equal if the group's stable share is 0."""
    members = membership(groups)
    shares = members * stable_stages
    shares = np.where(shares.any(axis=1, keepdims=True), shares, members)
    return shares / shares.sum(axis=1, keepdims=True)


def worth(groups: Groups, stable_stages: Floats, reproductive_values: Floats) -> Floats:
    """Return each stage's reproductive value relative to its group's, or 1 if the group's is 0."""
    members = membership(groups)
    own = (composition(groups, stable_stages) @ reproductive_values)[:, None]
    return np.divide(members * reproductive_values, own, out=members, where=own > 0)


def merged_projection(
    labelled: Projection, matrices: Sequence[Floats], groups: Groups, rows: Floats, columns: Floats
) -> Projection:
    """Merge `matrices` (U, F and C, or A alone) with the given weights of rows and columns."""
    keys = PARTS if len(matrices) > 1 else ("A",)
    merged = {key: rows @ each @ columns.T for key, each in zip(keys, matrices, strict=True)}
    kinds = [{labelled.stage_kinds[stage] for stage in group} for group in groups]
    return Projection(
        **merged,
        stages=[_joined([labelled.stages[stage] for stage in group], group) for group in groups],
        stage_kinds=[each.pop() if len(each) == 1 else None for each in kinds],
        name=labelled.name,
    )


def _joined(names: Sequence[str], group: Sequence[int]) -> str:
    if len(group) > 3 and group[-1] - group[0] == len(group) - 1:
        return f"{names[0]} to {names[-1]}"
    return " + ".join(names)


def with_hidden_stages(
    merged: Model, hidden: Sequence[HiddenStage], groups: Groups, remark: Callable[[Message], None]
) -> Model:
    """Keep each hidden stage, unless a group lies only partly in its sources or its targets."""
    place = {stage + 1: k for k, group in enumerate(groups, 1) for stage in group}
    for stage in hidden:
        sources, targets = (
            tuple(map(place.__getitem__, e)) for e in (stage.sources, stage.targets)
        )
        moved = replace(stage, sources=sources, targets=targets)
        ends = (*moved.sources, *moved.targets)
        if sum(len(groups[k - 1]) for k in ends) == len(sources) + len(targets):
            with suppress(WorkbenchError):  # its transitions may have had no weight
                merged = merged.replace(hidden=(*merged.hidden, moved))
        if moved not in merged.hidden:
            remark(message("hidden_stage_merged", stage=stage.name))
    return merged
