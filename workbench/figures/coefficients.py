"""A regression: its coefficients with both kinds of interval, and its species against a term."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from workbench.drawing.fitted_lines import fitted_lines
from workbench.drawing.groups import GOLDEN
from workbench.drawing.palette import INK, MUTED, SPARE, category_colours
from workbench.errors import WorkbenchError
from workbench.figures.canvas import (
    MARGIN,
    SMALL,
    Canvas,
    KeyEntry,
    folded,
    new_canvas,
    text_height,
    text_width,
)
from workbench.language.formula_variables import FormulaVariable, variable
from workbench.query.compare.comparison import PLURALS
from workbench.query.regression.group_fit import ResponseFit
from workbench.query.regression.model_frame import INTERCEPT, ModelFrame
from workbench.query.regression.printed_fit import fit_heading, lambda_text, number_text, p_text
from workbench.query.regression.regress import Regression
from workbench.wording import one_of

MAX_FITS, MAX_ROWS, MAX_LEVELS = 12, 300, 20
_ESTIMATE: dict[str, Any] = {"color": INK, "marker": "D", "markersize": 2.6, "linestyle": "none"}
_ADJUSTED: dict[str, Any] = _ESTIMATE | {"markersize": 4.5, "markerfacecolor": "white"}
_INTERVAL: dict[str, Any] = {"color": INK, "linewidth": 1}
_BOUNDS: dict[str, Any] = {"linewidth": 8, "alpha": 0.5}
_DOTS: dict[str, Any] = {"markersize": 3, "markeredgewidth": 0, "linestyle": "none", "alpha": 0.6}
_MARKERS = "o^sDvPX<"


def plot_regression(
    regression: Regression, term: str | None = None, *, bare: bool = False
) -> Figure:
    """For each response, the coefficients, and the species against a term with the fitted line.

    Args:
        regression: What `Workbench.regress` returned.
        term: The variable to draw species against; by default the first that is a number.
        bare: Leave out the title and the caption.

    Returns:
        A matplotlib figure, with its caption in `notes`.
    """
    if len(regression.fits) > MAX_FITS or len(regression) > MAX_ROWS:
        raise WorkbenchError(
            f"A figure holds at most {MAX_FITS} fits and {MAX_ROWS} coefficients, and this has "
            f"{len(regression.fits):,} and {len(regression):,}. Draw fewer responses or groups."
        )
    axis = _axis(regression.groups[0].frame, term)
    units = PLURALS[regression.provenance["unit"]]
    colours = category_colours(list(dict.fromkeys(regression["response"])))
    fits = [(group.frame, each) for group in regression.groups for each in group.responses]
    with new_canvas(regression.title, bare) as canvas:
        for about, (frame, own) in zip(regression.fits, fits, strict=True):
            key = about["group"], about["response"]
            rows = [row for row in regression if (row["group"], row["response"]) == key]
            pagel = "" if about["pagel_lambda"] is None else f". {lambda_text(about)}"
            canvas.paragraph(fit_heading(about, False, units) + pagel, bold=True)
            slopes = [row for row in rows if row["term"] != INTERCEPT]
            _coefficients(canvas, slopes or rows, own.is_share, colours[about["response"]], units)
            if axis:
                _against(canvas, frame, own, axis, units)
            canvas.y += 6
        notes = []
        if axis:
            notes.append(
                f"Points are the {units} as observed. The fit is drawn with its 95% interval, and "
                "with any other variables averaged over them."
            )
        return canvas.finish([*notes, *regression.findings])


def _axis(frame: ModelFrame, term: str | None) -> FormulaVariable | None:
    variables = {each.name: each for each in frame.formula.variables}
    if term is not None:
        return variables[
            one_of("term", term if term in variables else variable(term).name, variables)
        ]
    numeric = [each for each in variables.values() if each not in frame.levels]
    return next(iter([*numeric, *variables.values()]), None)


def _coefficients(
    canvas: Canvas, rows: Sequence[dict[str, Any]], in_points: bool, colour: str, units: str
) -> None:
    scale, names = 100 if in_points else 1, [folded(row["term"], 170) for row in rows]
    depths = np.array([text_height(name) + 5 for name in names])
    places, height = (depths.cumsum() - depths / 2).tolist(), float(depths.sum())
    canvas.y += text_height("", SMALL) + 2
    left, right = MARGIN + max(map(text_width, names)) + 8, canvas.width - MARGIN
    for heading, cells in (
        ("p", [p_text(row["p_value"]) for row in rows]),
        ("estimate", [number_text(row["estimate"], in_points) for row in rows]),
    ):
        canvas.text(right, canvas.y - 1, heading, SMALL, ha="right", va="bottom", color=MUTED)
        for place, cell in zip(places, cells, strict=True):
            canvas.text(right, canvas.y + place, cell, SMALL, ha="right", va="center")
        right -= max(text_width(each, SMALL) for each in (heading, *cells)) + 10
    axes = canvas.axes(left, right - left, height)
    axes.axvline(0, color=MUTED, linewidth=0.7)
    for name, y, row in zip(names, places, rows, strict=True):
        canvas.text(left - 8, canvas.y + y, name, ha="right", va="center")
        for gid, ends, look in (
            ("bounds", (row["lower"], row["upper"]), {**_BOUNDS, "color": colour}),
            ("interval", (row["ci_low"], row["ci_high"]), _INTERVAL),
        ):
            if None not in ends:
                axes.plot([scale * x for x in ends], [y, y], solid_capstyle="butt", gid=gid, **look)
        axes.plot([scale * row["estimate"]], [y], gid="estimate", **_ESTIMATE)
    label = "Coefficient (percentage points)" if in_points else "Coefficient"
    axes.set(ylim=(height, 0), yticks=[], xlabel=label)
    axes.spines["left"].set_visible(False)
    axes.locator_params(axis="x", nbins=6)
    axes.xaxis.set_major_formatter("{x:g}")
    axes.grid(axis="x")
    canvas.y += height + 32
    key: list[KeyEntry] = [("estimate", _ESTIMATE), (f"95% interval over {units}", _INTERVAL)]
    if rows[0]["lower"] is not None:
        key.append(("bounds over every decomposition", {**_BOUNDS, "color": colour}))
    canvas.key(key)


def _against(
    canvas: Canvas, frame: ModelFrame, own: ResponseFit, axis: FormulaVariable, units: str
) -> None:
    """With a colour and a line for each level of the first other factor that has few enough."""
    levels, scale = frame.levels.get(axis), 100 if own.is_share else 1
    if levels and len(levels) > MAX_LEVELS:
        canvas.paragraph(f"{axis.name} has too many levels to draw the {units} by.", SMALL)
        return
    others = (each for each, names in frame.levels.items() if each != axis and len(names) <= 8)
    split = next(others, None)
    lines, key = fitted_lines(frame, own.fit, axis, split), []
    canvas.y += 6
    label = folded(own.response.name + (" (%)" if own.is_share else ""), 170)
    left, height = MARGIN + 42 + text_height(label), 180
    width = canvas.width - left - 2 * MARGIN
    canvas.text(MARGIN, canvas.y + height / 2, label, rotation=90, va="center")
    axes = canvas.axes(left, width, height)
    for k, line in enumerate(lines):
        xs, ys = frame.values[axis][line.members], scale * frame.values[own.response][line.members]
        values, margins = scale * line.values, scale * line.margins
        colour, dots = SPARE[k], {**_DOTS, "color": SPARE[k], "marker": _MARKERS[k]}
        if levels:
            room = 0.7 / len(lines)
            shift = room * (k + 0.5) - 0.35
            xs = xs + shift + 0.8 * room * ((0.5 + np.arange(len(xs)) * GOLDEN) % 1 - 0.5)
            places = line.places + shift
            axes.vlines(places, values - margins, values + margins, zorder=3, **_INTERVAL)
            axes.plot(places, values, gid="fitted", zorder=3, **_ADJUSTED)
        else:
            band = values - margins, values + margins
            axes.fill_between(line.places, *band, color=colour, alpha=0.15, linewidth=0)
            axes.plot(line.places, values, color=colour, linewidth=1.4, gid="fitted", zorder=3)
        axes.plot(xs, ys, gid="species", **dots)
        key.append((f"{split.name}: {line.level}" if split else units, dots | {"markersize": 4.5}))
    axes.yaxis.set_major_formatter("{x:.4g}")
    axes.grid(axis="y")
    canvas.y += height + 5
    if levels:
        axes.set(xlim=(-0.5, len(levels) - 0.5), xticks=[])
        _name_levels(canvas, levels, left, width / len(levels))
    else:
        axes.xaxis.set_major_formatter("{x:g}")
        axes.locator_params(axis="x", nbins=7)
        canvas.y += 12
    name = folded(axis.name, width)
    canvas.text(left + width / 2, canvas.y, name, ha="center")
    canvas.y += text_height(name) + 5
    if levels:
        key.append(("fitted", _ADJUSTED))
    canvas.key(key)


def _name_levels(canvas: Canvas, levels: list[str], left: float, step: float) -> None:
    """Upright where their words would not fit side by side."""
    flat = all(text_width(word, SMALL) <= step - 3 for level in levels for word in level.split())
    room = step - 3 if flat else 70
    names = [folded(level, room, SMALL) for level in levels]
    for k, name in enumerate(names):
        look = {"ha": "center", "rotation": 0 if flat else 90}
        canvas.text(left + (k + 0.5) * step, canvas.y, name, SMALL, **look)
    extent = text_height if flat else text_width
    canvas.y += max(extent(name, SMALL) for name in names) + 3
