"""The key from the numbers of a model's stages and phases to their names."""

import math
from collections.abc import Iterable
from itertools import accumulate

from workbench.model import Model
from workbench.viz.figures.canvas import MARGIN, Canvas
from workbench.viz.figures.lettering import SMALL, folded, text_height, text_width


def stage_names(model: Model) -> dict[str, str]:
    """Map each label in a path to its stage's name. The label 2:3 means stage 3 of phase 2."""
    phases = model.phases
    return {
        f"{number}:{k}" if len(phases) > 1 else str(k): name
        for number, phase in enumerate(phases, 1)
        for k, name in enumerate(phase.stages, 1)
    }


def has_stage_names(model: Model) -> bool:
    return any(name != label.rpartition(":")[2] for label, name in stage_names(model).items())


def list_stages(canvas: Canvas, model: Model, paths: Iterable[str] = ()) -> None:
    """List the names of the stages on these paths (by default, of all stages) and of the phases."""
    phases, stops = model.phases, {stop for path in paths for stop in path.split("-")}
    if has_stage_names(model):
        names = {k: name for k, name in stage_names(model).items() if not stops or k in stops}
        if len({each.stages for each in phases}) == 1:
            by_number = {int(label.rpartition(":")[2]): name for label, name in names.items()}
            names = {str(k): by_number[k] for k in sorted(by_number)}
        _listed(canvas, "Stages", list(names.items()))
    if len(phases) > 1 and any(each.name for each in phases):
        _listed(canvas, "Phases", [(str(k), each.name or "") for k, each in enumerate(phases, 1)])


def _listed(canvas: Canvas, heading: str, items: list[tuple[str, str]]) -> None:
    """Draw a list of labels and names, in as many columns as fit."""
    canvas.text(MARGIN, canvas.y, heading, SMALL)
    aside = text_width("Phases", SMALL) + 8
    room, indent = canvas.room - aside, max(text_width(label, SMALL, True) for label, _ in items)
    widest = max(text_width(folded(name, room, SMALL), SMALL) for _, name in items)
    columns = max(1, min(len(items), int(room // (indent + widest + 16))))
    columns = max(columns, 2 if len(items) > 12 else 1)
    step = min(room / columns, indent + widest + 24)
    names = [folded(name, step - indent - 12, SMALL) for _, name in items]
    length, bottom = math.ceil(len(items) / columns), canvas.y
    for column, start in enumerate(range(0, len(items), length)):
        own = range(start, min(start + length, len(items)))
        tops = list(accumulate((text_height(names[k], SMALL) + 1 for k in own), initial=canvas.y))
        x = MARGIN + aside + column * step + indent
        for k, top in zip(own, tops, strict=False):
            canvas.text(x, top, items[k][0], SMALL, ha="right", weight="bold")
            canvas.text(x + 4, top, names[k], SMALL)
        bottom = max(bottom, tops[-1])
    canvas.y = bottom + 5
