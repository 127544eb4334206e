"""Figures of a life cycle graph: whole, and once for each of its main loops."""

import numpy as np
from matplotlib.figure import Figure

from workbench.analysis.loops.enumeration import Loops
from workbench.analysis.model_analysis import Analysis
from workbench.analysis.statuses import WHY_NO_ELASTICITIES
from workbench.drawing.graph_layout import MAX_ARROWS
from workbench.drawing.labels import bounds_text, loop_label, percent, share_text
from workbench.drawing.palette import HALO
from workbench.errors import WorkbenchError
from workbench.figures.canvas import (
    MARGIN,
    SMALL,
    WIDTH,
    folded,
    loop_count,
    new_canvas,
    text_height,
)
from workbench.figures.diagram import Diagram
from workbench.model import Model, plain
from workbench.one_model.choosing import Choice, as_paths, chosen, loops_at
from workbench.one_model.loop_tables import heaviest_first
from workbench.one_model.remarks import title
from workbench.wording import counted

MAX_PANELS = 24


def plot_life_cycle(
    model: Model,
    highlight: Choice | None = None,
    *,
    transitions: int = MAX_ARROWS,
    bare: bool = False,
) -> Figure:
    """The life cycle graph, with width by elasticity, and colour and line style by process.

    Args:
        model: A `Model` of any kind, with no missing or negative values.
        highlight: Loops to mark: "heaviest", an expression, or paths such as ["1-5-6", "2-3"].
        transitions: Draw only so many, the heaviest, besides those highlighted.
        bare: Leave out the title and the caption.

    Returns:
        A matplotlib figure, for `save_figure`. Its `notes` are its caption.
    """
    if transitions not in range(1, MAX_ARROWS + 1):
        raise WorkbenchError(f"--transitions takes from 1 to {MAX_ARROWS:,}.")
    analysis, highlight = Analysis(model), plain(highlight)
    loops = None if highlight is None else _highlighted(analysis, highlight)
    marked = _edges(analysis, loops) if loops else set()
    diagram, status = Diagram(analysis, marked, int(transitions)), analysis.growth.status
    layout, notes = diagram.layout, [*diagram.notes, *diagram.width_notes]
    if status != "ok":
        notes.append(
            f"Widths mean nothing: it has no elasticities, as {WHY_NO_ELASTICITIES[status]}."
        )
    width = max(layout.width + 2 * MARGIN, min(WIDTH, layout.width + 110), 300)
    with new_canvas(f"Life cycle of {title(model)}", bare, width) as canvas:
        left = (width - layout.width) / 2
        diagram.draw(canvas, complex(left, canvas.y), marked)
        canvas.y += layout.height + 4
        diagram.name_stages(canvas, left)
        diagram.key(canvas)
        if loops:
            name = counted(len(loops), "loop")
            if len(loops) == 1:
                name = f"loop {loop_label(loops.paths[0], loops.processes[0])}"
            share = percent(float(analysis.decomposition.values_of(loops).sum()))
            canvas.key([(f"{name}: {share}% of the elasticity", {"color": HALO, "linewidth": 7})])
            if analysis.loop_errors is not None:
                notes.append("Elasticities come from a simulation, and have sampling error.")
            if analysis.decomposition.freedom != 0:
                notes.append("The highlighted share is canonical; other decompositions may differ.")
            if analysis.decomposition.dense and highlight and not as_paths(highlight):
                notes.append("The model is dense, so only its heaviest loops were searched.")
        return canvas.finish(notes)


def plot_main_loops(model: Model, count: int = 6, *, bare: bool = False) -> Figure:
    """The graph once for each of the heaviest loops, with its share and bounds from `loops`.

    Args:
        model: A `Model` of any kind, whose status is `ok`.
        count: How many loops, up to 24.
        bare: Leave out the title and the caption.

    Returns:
        A matplotlib figure, for `save_figure`. Its `notes` are its caption.
    """
    count = loop_count(count, MAX_PANELS)
    analysis = Analysis(model)
    decomposition = analysis.decomposition
    loops, values = decomposition.loops, decomposition.values
    order, (lower, upper) = heaviest_first(values)[:count], analysis.loop_bounds
    diagram = Diagram(analysis, _edges(analysis, loops.take(np.array(order))))
    layout = diagram.layout
    # A ring stays legible at half its size; stages in a row or in phases need more.
    least = 0.48 if layout.shape == "ring" else 5 / layout.radius
    width = max(WIDTH, least * layout.width + 2 * MARGIN + 14)
    with new_canvas(f"Main loops of {title(model)}", bare, width) as canvas:
        columns = max(1, min(3, len(order), int(canvas.room // (least * layout.width + 14))))
        step = canvas.room / columns
        scale = min(1, (step - 14) / layout.width)
        for start in range(0, len(order), columns):
            row, depth = order[start : start + columns], 0.0
            for column, k in enumerate(row):
                x = MARGIN + column * step
                name = loop_label(loops.paths[k], loops.processes[k])
                name = folded(name, step - 10, bold=True)
                share = f"{percent(values[k])}%"
                if analysis.loop_errors is not None:
                    share += f", SE {percent(analysis.loop_errors[k])}"
                share = folded(
                    f"{share} (bounds {bounds_text(lower[k], upper[k])})", step - 10, SMALL
                )
                canvas.text(x, canvas.y, name, weight="bold")
                canvas.text(x, canvas.y + text_height(name) + 1, share, SMALL)
                depth = max(depth, text_height(name) + text_height(share, SMALL) + 3)
            for column, k in enumerate(row):
                corner = complex(MARGIN + column * step, canvas.y + depth)
                diagram.draw_loop(
                    canvas, corner, scale, _edges(analysis, loops.take(np.array([k])))
                )
            canvas.y += depth + scale * layout.height + 10
        diagram.name_stages(canvas)
        diagram.key(canvas, widths=False)
        notes = ["Shares of elasticity are canonical; their bounds span every decomposition."]
        if decomposition.dense or len(order) < len(loops):
            notes.append(f"The loops shown cover {share_text(values[order].sum())} of it.")
        return canvas.finish([*notes, *diagram.notes])


def _highlighted(analysis: Analysis, choice: Choice) -> Loops:
    decomposition = analysis.decomposition
    if choice == "heaviest":
        return decomposition.loops.take(np.array(heaviest_first(decomposition.values)[:1]))
    if paths := as_paths(choice):
        return loops_at(decomposition.graph, paths)
    places = np.flatnonzero(chosen(analysis, choice))
    if not len(places):
        raise WorkbenchError(
            f"No loop of {analysis.model.name!r} fits `{choice}`. `workbench loops` lists them."
        )
    return decomposition.loops.take(places)


def _edges(analysis: Analysis, loops: Loops) -> set[int]:
    """Those of the whole life cycle that these loops of its dominant class take."""
    return set(analysis.decomposition.circulation.edges[loops.steps].tolist())
