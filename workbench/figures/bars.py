"""A model's loops as bars: their elasticities with bounds, and their contributions to R0."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from workbench.analysis.model_analysis import Analysis
from workbench.drawing.labels import bounds_text, loop_label, percent, share_text
from workbench.drawing.palette import INK, MUTED, PROCESS_COLOURS, process_category
from workbench.errors import WorkbenchError
from workbench.figures.canvas import (
    MARGIN,
    SMALL,
    Canvas,
    KeyEntry,
    folded,
    loop_count,
    new_canvas,
    swatch,
    text_height,
    text_width,
)
from workbench.model import Model
from workbench.one_model.loop_tables import loop_table
from workbench.one_model.r0_tables import r0
from workbench.one_model.remarks import R0_MEANINGS, title
from workbench.tables.plain_text import cell_text
from workbench.wording import counted

MAX_BARS = 200
Rows = Sequence[dict[str, Any]]


def plot_loops(model: Model, count: int = 20, *, bare: bool = False) -> Figure:
    """Bars for the elasticities of the heaviest loops, with their bounds (Adams 2008).

    Args:
        model: A `Model` of any kind, whose status is `ok`.
        count: How many loops, up to 200.
        bare: Leave out the title and the caption.

    Returns:
        A matplotlib figure, for `save_figure`. Its `notes` are its caption.
    """
    count = loop_count(count, MAX_BARS)
    analysis = Analysis(model)
    table = loop_table(analysis)
    rows, period = list(table)[:count], analysis.cycle.graph.period
    values = [100 * row["elasticity"] for row in rows]
    columns = {"%": [percent(row["elasticity"]) for row in rows]}
    if simulated := "standard_error" in table.columns:
        columns["SE"] = [percent(row["standard_error"]) for row in rows]
    columns["bounds"] = [bounds_text(row["lower"], row["upper"]) for row in rows]
    lower, upper = ([100 * (row[end] or 0) for row in rows] for end in ("lower", "upper"))
    notes = ["Bars are the canonical decomposition. Bounds are not sampling intervals."]
    if simulated:
        notes.append("SE is the standard error of the simulation, which the bounds leave out.")
    if any(row["lower"] is None for row in rows):
        notes.append("A lower bound marked ? was too costly to find, and is drawn from 0.")
    if analysis.decomposition.dense or len(rows) < len(table):
        total = analysis.decomposition.count
        notes.append(
            f"The heaviest {counted(len(rows), 'loop')} found, of "
            f"{'too many to count' if total is None else f'{total:,}'}, cover "
            f"{share_text(sum(values) / 100)} of the elasticity."
        )
    with new_canvas(table.title, bare) as canvas:
        axes, places, key = _bars(canvas, rows, period, values, columns, "Loop elasticity (%)")
        axes.hlines(places, lower, upper, color=INK, linewidth=0.9, gid="bounds")
        caps: dict[str, Any] = {
            "color": INK,
            "markersize": 5,
            "markeredgewidth": 0.9,
            "clip_on": False,
        }
        axes.plot([*lower, *upper], places * 2, "|", **caps)
        axes.set_xlim(0, 1.03 * max(upper))
        canvas.key([*key, ("bounds over every decomposition", {"color": INK, "linewidth": 0.9})])
        return canvas.finish([*filter(None, [analysis.growth.note]), *notes])


def plot_r0(model: Model, count: int = 20, *, bare: bool = False) -> Figure:
    """Bars for the largest contributions of fertility loops to R0 (Rueffler & Metz).

    Args:
        model: A constant `Model` that is split into U, F and C.
        count: How many loops, up to 200.
        bare: Leave out the title and the caption.

    Returns:
        A matplotlib figure, for `save_figure`. Its `notes` are its caption.
    """
    count = loop_count(count, MAX_BARS)
    found = r0(model)
    table, total = found["loops"], found["r0"]
    if not len(table):
        raise WorkbenchError(
            f"The R0 of {model.name!r} is {cell_text(total)}, and is not divided among loops, so "
            f"there is nothing to draw. {' '.join(found.notes[:1])}"
        )
    rows, offspring = list(table)[:count], found["meaning"] == "offspring"
    values = [row["contribution"] for row in rows]
    columns = {
        "offspring" if offspring else "share × R0": [cell_text(value) for value in values],
        "% of R0": [percent(row["share"]) for row in rows],
    }
    label = (
        "Contribution to R0 (offspring)"
        if offspring
        else "Share of R0's elasticity × R0 (not offspring)"
    )
    notes = [R0_MEANINGS[found["meaning"]]]
    if len(rows) < len(table) or sum(values) < (1 - 1e-9) * total:
        notes.append(f"The loops shown make up {share_text(sum(values) / total)} of R0.")
    with new_canvas(f"R0 of {title(model)}: {cell_text(total)}", bare) as canvas:
        axes, _, key = _bars(canvas, rows, 1, values, columns, label)
        axes.set_xlim(0, 1.03 * values[0])
        axes.xaxis.set_major_formatter("{x:g}")
        if offspring and values[0] > 1:
            line: dict[str, Any] = {"color": INK, "linewidth": 0.8, "linestyle": (0, (3, 2))}
            axes.axvline(1, **line)
            key.append(("1: a loop past it replaces the population alone", line))
        canvas.key(key)
        return canvas.finish(notes)


def _bars(
    canvas: Canvas,
    rows: Rows,
    period: int,
    values: list[float],
    columns: dict[str, list[str]],
    label: str,
) -> tuple[Axes, list[float], list[KeyEntry]]:
    """A bar a loop, named on its left, with `columns` of numbers on its right."""
    names = [folded(loop_label(row["path"], row["processes"]), 170) for row in rows]
    places, height = [], 0.0
    for name in names:
        places.append(height + (text_height(name) + 4) / 2)
        height += text_height(name) + 4
    canvas.y += text_height("", SMALL)
    left, right = MARGIN + max(map(text_width, names)) + 5, canvas.width - MARGIN
    for heading, cells in reversed(columns.items()):
        canvas.text(right, canvas.y - 1, heading, SMALL, ha="right", va="bottom", color=MUTED)
        for place, cell in zip(places, cells, strict=True):
            canvas.text(right, canvas.y + place, cell, SMALL, ha="right", va="center")
        right -= max(text_width(each, SMALL) for each in (heading, *cells)) + 8
    for place, name in zip(places, names, strict=True):
        canvas.text(left - 5, canvas.y + place, name, ha="right", va="center")
    categories = [process_category(row["processes"], period) for row in rows]
    axes = canvas.axes(left, right - left, height + 2)
    axes.barh(places, values, 9.5, color=[PROCESS_COLOURS[each] for each in categories])
    axes.set(ylim=(height + 2, 0), yticks=[], xlabel=label)
    axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes.grid(axis="x")
    canvas.y += height + 38
    key = [(name, swatch(colour)) for name, colour in PROCESS_COLOURS.items() if name in categories]
    return axes, places, key
