"""Charts with a row for each item: its name on the left, its marks, and numbers on the right."""

from collections.abc import Mapping, Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from workbench.viz.common.palette import INK, MUTED
from workbench.viz.common.rounding import tick_text
from workbench.viz.figures.canvas import MARGIN, Canvas, KeyEntry
from workbench.viz.figures.lettering import SMALL, folded, text_height, text_width

ESTIMATE: dict[str, Any] = {"color": INK, "marker": "D", "markersize": 2.6, "linestyle": "none"}
INTERVAL: dict[str, Any] = {"color": INK, "linewidth": 1}
BOUNDS: dict[str, Any] = {"linewidth": 8, "alpha": 0.5}
_WHISKER: dict[str, Any] = {"color": INK, "linewidth": 0.9}
_BOUNDS_LABEL = "range over loop decompositions"
MAX_BARS = 200
# Bounds that are closer than this differ only by rounding error.
SAME = 1e-7

Row = Mapping[str, Any]


class NamedRows:
    """The names of a chart's rows, written from the canvas's `y` down.

    `places` are the centres of the rows, measured from the top. `headings` maps the index of a row
    to a heading above it. Names are folded at `room` points, by default about a third of the page.
    """

    def __init__(
        self,
        canvas: Canvas,
        names: Sequence[str],
        gap: float = 4,
        headings: Mapping[int, str] | None = None,
        room: float | None = None,
    ) -> None:
        room = room or min(170, 0.35 * canvas.room)
        lines, headings = [folded(name, room) for name in names], headings or {}
        widths = [*map(text_width, lines), *(text_width(k, bold=True) for k in headings.values())]
        self.canvas, self.left = canvas, MARGIN + max(widths) + 6
        self.places, self.height = list[float](), 0.0
        canvas.y += text_height("", SMALL) + 1
        for k, name in enumerate(lines):
            if k in headings:
                canvas.text(MARGIN, canvas.y + self.height + 3, headings[k], weight="bold")
                self.height += text_height("") + 4
            self.places.append(self.height + (text_height(name) + gap) / 2)
            canvas.text(self.left - 6, canvas.y + self.places[-1], name, ha="right", va="center")
            self.height += text_height(name) + gap
        self.height += 2

    def panel(
        self,
        columns: Mapping[str, Sequence[str]],
        left: float = 0,
        right: float = 0,
        least: float = 0,
    ) -> Axes:
        """Add axes with `columns` of numbers on their right, each at least `least` points wide."""
        canvas = self.canvas
        left, right = left or self.left, right or canvas.width - MARGIN
        for heading, cells in reversed(list(columns.items())):
            canvas.text(right, canvas.y - 3, heading, SMALL, ha="right", va="baseline", color=MUTED)
            for place, cell in zip(self.places, cells, strict=True):
                canvas.text(right, canvas.y + place, cell, SMALL, ha="right", va="center")
            right -= max(least, *(text_width(each, SMALL) for each in (heading, *cells))) + 8
        axes = canvas.axes(left, right - left, self.height)
        self._middle = (left + right) / 2
        axes.set(ylim=(self.height, 0), yticks=[])
        axes.xaxis.set_major_locator(
            MaxNLocator(int(min(6, max(2, (right - left) // 34))), steps=[1, 2, 5, 10])
        )
        axes.xaxis.set_major_formatter(tick_text)
        axes.grid(axis="x")
        return axes

    def close(self, label: str) -> None:
        """Label the axis of the last panel, and advance the canvas past the chart."""
        self.canvas.y += self.height + 17
        self.canvas.axis_label(self._middle, label)


def has_range(row: Row) -> bool:
    """Return True if a row's value depends on the loop decomposition."""
    lower, upper = row["lower"], row["upper"]
    return upper is not None and (lower is None or upper - lower > SAME)


def spans_zero(row: Row) -> bool:
    """Return True if a row's sign depends on the loop decomposition."""
    return has_range(row) and row["lower"] < -SAME and row["upper"] > SAME


def through_zero(axes: Axes) -> None:
    axes.axvline(0, color=MUTED, linewidth=0.7)
    axes.spines["left"].set_visible(False)


def draw_whiskers(
    axes: Axes, places: Sequence[float], rows: Sequence[Row], scale: float = 1
) -> list[KeyEntry]:
    """Draw the bounds of the rows that have a range, and return their entry for the key."""
    ranged = {y: row for y, row in zip(places, rows, strict=True) if has_range(row)}
    lower, upper = ([scale * (row[k] or 0) for row in ranged.values()] for k in ("lower", "upper"))
    axes.hlines([*ranged], lower, upper, gid="bounds", **_WHISKER)
    caps: dict[str, Any] = {"markersize": 5, "markeredgewidth": 0.9, "clip_on": False}
    axes.plot([*lower, *upper], [*ranged] * 2, "|", **caps, **_WHISKER)
    return [(_BOUNDS_LABEL, _WHISKER)] if ranged else []


def draw_estimate(
    axes: Axes, y: float, value: float, row: Row, colour: str, scale: float = 100
) -> None:
    """Draw an estimate, with its bounds as a band and its sampling interval as a line."""
    for name, ends, look in (
        ("bounds", (row["lower"], row["upper"]), {**BOUNDS, "color": colour}),
        ("interval", (row["ci_low"], row["ci_high"]), INTERVAL),
    ):
        if None not in ends:
            axes.plot([scale * x for x in ends], [y, y], solid_capstyle="butt", gid=name, **look)
    axes.plot([scale * value], [y], gid="estimate", **ESTIMATE)


def estimate_key(estimate: str, rows: Sequence[Row], colour: str = MUTED) -> list[KeyEntry]:
    """Return the key's entries for the marks that these rows have."""
    key = [(estimate, ESTIMATE)]
    if any(row["ci_low"] is not None for row in rows):
        key.append(("95% confidence interval", INTERVAL))
    if any(map(has_range, rows)):
        key.append((_BOUNDS_LABEL, {**BOUNDS, "color": colour}))
    return key
