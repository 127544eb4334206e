"""Groups compared: their species as points, and each mean with both kinds of interval."""

import math
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from workbench.drawing.groups import GroupRows, grouped, measure_of, scatter
from workbench.drawing.palette import INK, MUTED, category_colours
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
from workbench.query.compare.comparison import PLURALS, Comparison
from workbench.wording import counted

MAX_GROUPS = 150
PANELS_A_ROW = 6
_MEAN: dict[str, Any] = {"color": INK, "marker": "D", "markersize": 2.4, "linestyle": "none"}
_COMMON: dict[str, Any] = _MEAN | {"marker": "o", "markersize": 4.5, "markerfacecolor": "none"}
_INTERVAL: dict[str, Any] = {"color": INK, "linewidth": 1}
_BOUNDS: dict[str, Any] = {"linewidth": 8, "alpha": 0.5}
_SPECIES: dict[str, Any] = {"marker": "o", "markersize": 2.6, "markeredgewidth": 0}


def plot_comparison(comparison: Comparison, *, bare: bool = False) -> Figure:
    """A panel for each category and a row for each group; or, of a contrast, its differences.

    Args:
        comparison: What `Workbench.compare` or `Workbench.contrast` returned.
        bare: Leave out the title and the caption.

    Returns:
        A matplotlib figure, with its caption in `notes`.
    """
    if "difference" in comparison.columns:
        return _contrast(comparison, bare)
    groups, measure = grouped(comparison), measure_of(comparison)
    if len(groups) > MAX_GROUPS:
        raise WorkbenchError(
            f"{len(groups):,} groups are more than the {MAX_GROUPS} that a figure can name. Choose "
            "a coarser --by, cut it with --bins, or select with --where."
        )
    colours = category_colours(list(groups[0].rows))
    several = any(group.first["units"] > 1 for group in groups)
    names = [folded(group.name, 125) for group in groups]
    counts = [
        folded(_counts(group, _unit(comparison) if several else None), 125, SMALL - 0.5)
        for group in groups
    ]
    with new_canvas(comparison.title, bare) as canvas:
        widest = max(*map(text_width, names), *(text_width(each, SMALL - 0.5) for each in counts))
        left = MARGIN + widest + 9
        across = math.ceil(len(colours) / math.ceil(len(colours) / PANELS_A_ROW))
        step = (canvas.width - MARGIN + 9 - left) / across
        for start in range(0, len(colours), across):
            own = list(colours)[start : start + across]
            headings = [folded(name, step - 4, SMALL, bold=True) for name in own]
            canvas.y += max(text_height(each, SMALL) for each in headings) + 2
            places, height = _name_rows(canvas, left - 9, names, counts)
            for k, (category, heading) in enumerate(zip(own, headings, strict=True)):
                x, width = left + k * step, step - 14
                look = {"ha": "center", "va": "bottom", "weight": "bold"}
                canvas.text(x + width / 2, canvas.y - 3, heading, SMALL, **look)
                axes = canvas.axes(x, width, height)
                axes.set(xlim=(-4, 104), xticks=[0, 50, 100], ylim=(height, 0), label=category)
                _plain(axes)
                for group, y in zip(groups, places, strict=True):
                    row, colour = group.rows[category], colours[category]
                    if several:
                        xs, offsets = zip(*scatter(group.points[category]), strict=True)
                        ys = [y - 10 + 9 * each for each in offsets]
                        dots = {"color": colour, "alpha": 0.75, "gid": "species", **_SPECIES}
                        axes.plot(xs, ys, linestyle="none", **dots)
                    else:
                        axes.barh(y, 100 * row[measure], 3, color=colour)
                    _estimate(axes, y + 5.5 * several, row[measure], row, colour)
            canvas.y += height + 18
        label = f"Share of {'R0' if measure == 'r0_share' else 'elasticity'} (%)"
        canvas.text((left + canvas.width - MARGIN) / 2, canvas.y, label, ha="center")
        canvas.y += 18
        dot = (
            [(_unit(comparison), {"color": MUTED, "linestyle": "none", **_SPECIES})]
            if several
            else []
        )
        canvas.key([*dot, *_key(comparison, "mean")])
        steps = {step for group in groups for step in group.first["time_steps"].split(", ")}
        caution = (
            "Shares depend on the number of stages (medians are given) and on the time step "
            f"({', '.join(steps) if len(steps) == 1 else 'which varies here'}), and related "
            "species are not independent."
        )
        return canvas.finish([*comparison.findings, caution])


def _unit(comparison: Comparison) -> str:
    return comparison.provenance.facts.get("unit", "species")


def _counts(group: GroupRows, unit: str | None) -> str:
    first = group.first
    size = counted(first["units"], unit) if unit else counted(first["models"], "model")
    return f"{size}, {first['median_stages']:g} stages"


def _name_rows(
    canvas: Canvas, right: float, names: list[str], counts: list[str]
) -> tuple[list[float], float]:
    """Returns the middle of each row, and the height of all."""
    places, height = [], 0.0
    for name, count in zip(names, counts, strict=True):
        depth = text_height(name) + text_height(count, SMALL) + 6
        top = canvas.y + height + 4
        canvas.text(right, top, name, ha="right")
        canvas.text(right, top + text_height(name), count, SMALL - 0.5, ha="right", color=MUTED)
        places.append(height + depth / 2)
        height += depth
    return places, height + 2


def _plain(axes: Axes) -> None:
    axes.set_yticks([])
    axes.spines["left"].set_visible(False)
    axes.grid(axis="x")


def _estimate(axes: Axes, y: float, value: float, row: dict[str, Any], colour: str) -> None:
    for name, ends, look in (
        ("bounds", (row["lower"], row["upper"]), {**_BOUNDS, "color": colour}),
        ("interval", (row["ci_low"], row["ci_high"]), _INTERVAL),
    ):
        if None not in ends:
            axes.plot([100 * end for end in ends], [y, y], solid_capstyle="butt", gid=name, **look)
    axes.plot([100 * value], [y], gid="mean", **_MEAN)


def _key(comparison: Comparison, estimate: str) -> list[KeyEntry]:
    entries = {
        "category": (estimate, _MEAN),
        "ci_low": (f"95% interval over {PLURALS[_unit(comparison)]}", _INTERVAL),
        "lower": ("bounds over every decomposition", {**_BOUNDS, "color": MUTED}),
    }
    return [entry for name, entry in entries.items() if set(comparison[name]) != {None}]


def _contrast(comparison: Comparison, bare: bool) -> Figure:
    colours = category_colours(comparison["category"])
    names = [folded(name, 125) for name in colours]
    also_common = comparison["common_difference"] != comparison["difference"]
    also_common &= any(each is not None for each in comparison["common_difference"])
    with new_canvas(comparison.title, bare, 400) as canvas:
        left, step = MARGIN + max(map(text_width, names)) + 9, max(map(text_height, names)) + 9
        height = step * len(names)
        axes = canvas.axes(left, canvas.width - left - 2 * MARGIN, height)
        axes.axvline(0, color=MUTED, linewidth=0.7)
        for k, (name, row) in enumerate(zip(names, comparison, strict=True)):
            y = (k + 0.5) * step
            canvas.text(left - 9, canvas.y + y, name, ha="right", va="center")
            _estimate(axes, y, row["difference"], row, colours[row["category"]])
            if also_common and row["common_difference"] is not None:
                axes.plot([100 * row["common_difference"]], [y], gid="common", **_COMMON)
        axes.set(ylim=(height, 0), xlabel="Difference (percentage points)")
        axes.locator_params(axis="x", nbins=6)
        _plain(axes)
        canvas.y += height + 36
        common = [("on the common stages", _COMMON)] if also_common else []
        canvas.key([*_key(comparison, "difference"), *common])
        caution = "Related species are not independent, so the intervals may be too narrow."
        cautions = [] if "tree" in comparison.columns else [caution]
        return canvas.finish([*comparison.findings, *cautions])
