"""Claessen's figure: elasticities and the growth rate as an environment grows variable."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from workbench.drawing.labels import loop_label, share_text
from workbench.drawing.palette import INK, PROCESS_COLOURS, PROCESS_STROKES, process_category
from workbench.errors import WorkbenchError
from workbench.figures.canvas import MARGIN, loop_count, new_canvas
from workbench.model import Model
from workbench.one_model.variability import sweep
from workbench.tables.values import Table

# Loops of one category share its colour, so these tell them apart.
MARKERS = "osD^vP<X>*hp"
DASHES = ("solid", (0, (4, 2)), (0, (1, 1.5)), (0, (5, 1.5, 1, 1.5)))
NORMAL_95 = 1.96


Curve = dict[float, tuple[float, float]]


def plot_sweep(
    model: Model,
    variabilities: int | Sequence[float] = 11,
    count: int = 8,
    *,
    bare: bool = False,
    of: str = "loops",
) -> Figure:
    """Elasticities and the growth rate against variability, from `sweep` (Claessen 2005).

    Args:
        model: A stochastic `Model`.
        variabilities: The values, from 0 to 1, or how many equally spaced ones.
        count: How many loops or transitions, up to 12: the heaviest at any of the values.
        bare: Leave out the title and the caption.
        of: "loops"; or "transitions", for E^S beside E^Sμ as in Claessen's figure 2.

    Returns:
        A matplotlib figure, for `save_figure`. Its `notes` are its caption.
    """
    count = loop_count(count, len(MARKERS))
    table = sweep(model, variabilities, of=of)
    if not len(table):
        raise WorkbenchError(" ".join(["There is nothing to draw.", *table.notes]))
    draw = _draw_loops if "path" in table.columns else _draw_transitions
    return draw(table, count, bare)


def _draw_loops(table: Table, count: int, bare: bool) -> Figure:
    loops = _curves(table, ("path", "processes"), "elasticity", "standard_error")
    growth = _growth_curve(table)
    xs = sorted(growth)
    shown = sorted(loops, key=lambda loop: -max(loops[loop].values())[0])[:count]
    notes = [
        "Variability 0 is the mean matrix, and 1 the model as given. Elasticities are canonical. "
        f"Bands are ±{NORMAL_95} standard errors of the simulation, not decomposition bounds.",
        *table.notes,
    ]
    if len(shown) < len(loops):
        least = min(sum(loops[loop].get(x, (0, 0))[0] for loop in shown) for x in xs)
        notes.append(
            f"Where they cover least, the loops shown cover {share_text(least / 100)} of the "
            "elasticity."
        )
    with new_canvas(table.title, bare, 400) as canvas:
        left = MARGIN + 46
        upper = canvas.axes(left, canvas.width - left - 2 * MARGIN, 170)
        canvas.y += 184
        lower = canvas.axes(left, canvas.width - left - 2 * MARGIN, 56)
        canvas.y += 92
        key, used = [], Counter[str]()
        for marker, loop in zip(MARKERS, shown, strict=False):
            category = process_category(loop[1], 1)
            look = {"color": PROCESS_COLOURS[category], "marker": marker, "markersize": 3.5}
            look |= {"linewidth": 1.1, "linestyle": DASHES[used[category] % len(DASHES)]}
            used[category] += 1
            _line(upper, xs, loops[loop], look).set_label(loop_label(*loop))
            key.append((f"{loop_label(*loop)} ({category})", look))
        upper.set(ylabel="Loop elasticity (%)", ylim=(0, None))
        upper.tick_params(labelbottom=False)
        _draw_growth(lower, growth)
        lower.set_xlim(upper.get_xlim())
        for axes in (upper, lower):
            axes.grid(axis="y")
            axes.yaxis.set_label_coords(-0.125, 0.5)
        canvas.key(key)
        return canvas.finish(notes)


def _draw_transitions(table: Table, count: int, bare: bool) -> Figure:
    names = ("from_stage", "to_stage", "process")
    panels = {
        "E^S (%)": _curves(table, names, "elasticity", "standard_error"),
        "E^Sμ (%)": _curves(table, names, "to_mean", "to_mean_error"),
    }
    stochastic, growth = panels["E^S (%)"], _growth_curve(table)
    xs = sorted(growth)
    peaks = {
        edge: max(max(own[edge].values())[0] for own in panels.values()) for edge in stochastic
    }
    shown = sorted(peaks, key=lambda edge: -round(peaks[edge], 6))[:count]
    notes = [
        "Variability 0 is the mean matrix, and 1 the model as given. Bands are "
        f"±{NORMAL_95} standard errors of the simulation. Equal curves have nested marks.",
        *table.notes,
    ]
    if len(shown) < len(peaks):
        least = min(sum(stochastic[edge][x][0] for edge in shown) for x in xs)
        notes.append(
            f"Where they cover least, the {len(shown)} of {len(peaks):,} transitions shown cover "
            f"{share_text(least / 100)} of E^S."
        )
    looks = _transition_looks(shown, stochastic)
    with new_canvas(table.title, bare) as canvas:
        width = canvas.room / 2 - 50
        lefts = MARGIN + 46, MARGIN + 46 + canvas.room / 2
        uppers = [canvas.axes(left, width, 170) for left in lefts]
        canvas.y += 208
        lower = canvas.axes(lefts[0], width, 56)
        canvas.y += 92
        for axes, (name, curves) in zip(uppers, panels.items(), strict=True):
            for edge, look in looks.items():
                _line(axes, xs, curves[edge], look).set_label(_transition_label(*edge))
            axes.set(ylabel=name, xlabel="Variability", ylim=(0, None))
        # One scale makes the two comparable, unless E^Sμ would flatten E^S on it.
        tops = [axes.get_ylim()[1] for axes in uppers]
        if max(tops) < 3 * min(tops):
            for axes in uppers:
                axes.set_ylim(0, max(tops))
        else:
            notes.append("The two panels have different scales.")
        _draw_growth(lower, growth)
        for axes in (*uppers, lower):
            axes.grid(axis="y")
            axes.yaxis.set_label_coords(-0.15, 0.5)
        canvas.key([(_transition_label(*edge), look) for edge, look in looks.items()])
        return canvas.finish(notes)


def _transition_label(from_stage: int, to_stage: int, process: str) -> str:
    return f"{from_stage}→{to_stage}" + ("" if process == "A" else f" {process}")


def _transition_looks(shown: list[Any], curves: dict[Any, Curve]) -> dict[Any, dict[str, Any]]:
    """Transitions of one loop have one E^S, so a curve that another would hide has larger marks."""
    values = np.array([[value for value, _ in curves[edge].values()] for edge in shown])
    looks, used, unseen = {}, Counter[str](), 0.01 * values.max()
    for k, (marker, edge) in enumerate(zip(MARKERS, shown, strict=False)):
        *_, process = edge
        gaps = np.abs(values[k + 1 :] - values[k]).max(axis=1)
        hiding = (gaps < unseen).sum() if values[k].max() > unseen else 0
        looks[edge] = {
            "color": PROCESS_STROKES[process].colour,
            "linewidth": 1.1,
            "linestyle": DASHES[used[process] % len(DASHES)],
            "marker": marker,
            "markersize": 3.5 + 2.5 * min(hiding, 3),
            "markerfacecolor": "white",
            "markeredgewidth": 0.8,
        }
        used[process] += 1
    return looks


def _curves(table: Table, names: Sequence[str], value: str, error: str) -> dict[Any, Curve]:
    """By the columns that name a curve, and then by variability: its percentage and error."""
    curves: dict[Any, Curve] = defaultdict(dict)
    for row in table:
        name = tuple(row[each] for each in names)
        curves[name][row["variability"]] = 100 * row[value], 100 * row[error]
    return curves


def _growth_curve(table: Table) -> Curve:
    return {
        row["variability"]: (row["log_growth_rate"], row["log_growth_rate_error"]) for row in table
    }


def _draw_growth(axes: Axes, growth: Curve) -> None:
    look = {"color": INK, "linewidth": 1.1, "marker": "o", "markersize": 2.5}
    _line(axes, sorted(growth), growth, look)
    axes.set(ylabel="log λs", xlabel="Variability")
    axes.locator_params(axis="y", nbins=3)
    axes.yaxis.set_major_formatter("{x:.4g}")


def _line(axes: Axes, xs: list[float], found: Curve, look: dict[str, Any]) -> Any:
    """With a gap wherever a loop is not among those listed."""
    values, errors = np.array([found.get(x, (np.nan, np.nan)) for x in xs], float).T
    reach = NORMAL_95 * errors
    axes.fill_between(xs, values - reach, values + reach, color=look["color"], alpha=0.18, lw=0)
    return axes.plot(xs, values, clip_on=False, **look)[0]
