"""The figure of an LTRE: signed bars with their bounds, and the life cycle in the same colours."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from workbench.analysis.graph.multigraph import PROCESSES
from workbench.analysis.model_analysis import Analysis
from workbench.drawing.graph_layout import THINNEST
from workbench.drawing.labels import loop_label, share_text
from workbench.drawing.palette import GAIN, INK, LOSS, MUTED, PROCESS_STROKES, UNCHANGED
from workbench.errors import WorkbenchError
from workbench.figures.bars import MAX_BARS
from workbench.figures.canvas import (
    MARGIN,
    SMALL,
    WIDTH,
    Canvas,
    folded,
    loop_count,
    new_canvas,
    swatch,
    text_height,
    text_width,
)
from workbench.figures.diagram import Diagram, pen
from workbench.one_model.ltre_tables import Ltre
from workbench.transform.pairing import midway
from workbench.wording import counted

# More arrows than this hide one another's colours.
MAX_TRANSITIONS = 80


def plot_ltre(result: Ltre, count: int = 12, *, bare: bool = False) -> Figure:
    """Categories' and loops' contributions as signed bars, and transitions' on the life cycle.

    Args:
        result: From `ltre`.
        count: How many loops, the largest contributions, up to 200.
        bare: Leave out the title and the caption.

    Returns:
        A matplotlib figure, for `save_figure`. Its `notes` are its caption.
    """
    if not isinstance(result, Ltre):
        raise WorkbenchError("plot_ltre draws what ltre gives: plot_ltre(ltre(first, second)).")
    count = loop_count(count, MAX_BARS)
    if not any(result["transitions"]["contribution"]):
        raise WorkbenchError(
            "Every contribution is 0, so there is nothing to draw. `workbench ltre` says why."
        )
    diagram = _SignedDiagram(result)
    width = max(WIDTH, diagram.layout.width + 2 * MARGIN)
    loops = [row for row in result["loops"] if _matters(row)]
    bars = [row | {"name": loop_label(row["path"], row["processes"])} for row in loops[:count]]
    if len(loops) > count or result["unlisted"] is not None:
        rest = result["difference"] - sum(row["contribution"] for row in bars)
        bars.append({"name": "all others, net", "contribution": rest})
    categories = [
        row | {"name": row["category"]}
        for row in result["categories"]
        if _matters(row) and row["category"] != "unclassified"
    ]
    title = (
        f"From {result['reference']} (λ = {result['reference_growth_rate']:.4g}) to "
        f"{result['treatment']} (λ = {result['treatment_growth_rate']:.4g}): "
        f"{_signed(result['difference'])}"
    )
    with new_canvas(title, bare, width) as canvas:
        _signed_bars(canvas, {"Categories": categories, "Loops": bars})
        canvas.paragraph("Transitions", bold=True)
        left = (width - diagram.layout.width) / 2
        diagram.draw_signed(canvas, complex(left, canvas.y))
        canvas.y += diagram.layout.height + 4
        diagram.name_stages(canvas, left)
        diagram.signed_key(canvas)
        return canvas.finish([*_caption(result, [*categories, *bars]), *diagram.notes])


def _matters(row: dict[str, Any]) -> bool:
    return bool(row["lower"] or row["upper"])


def _signed(value: float) -> str:
    return f"{value:+.3g}".replace("-", "−") if value else "0"


def _colour(value: float) -> str:
    return UNCHANGED if value == 0 else GAIN if value > 0 else LOSS


def _either_sign(row: dict[str, Any]) -> bool:
    return bool(row.get("lower", 0) < 0 < row.get("upper", 0))


def _caption(result: Ltre, bars: Sequence[dict[str, Any]]) -> list[str]:
    notes = [
        "The contributions in each group add up to the difference in λ. Bars are the "
        "canonical decomposition; transitions depend on none. Bounds are not sampling intervals."
    ]
    if "doubt" in result.facts:
        low, high = (_signed(result[f"difference_{end}"]) for end in ("ci_low", "ci_high"))
        notes.append(
            f"The difference's 95% sampling interval is {low} to {high}. Each interval is of the "
            "canonical contribution, in these samples."
        )
        if result["doubt"]:
            notes.append("The samples are weak, so the intervals may be too narrow.")
    if any(map(_either_sign, bars)):
        notes.append("A hollow bar's bounds lie on both sides of 0, so its sign is not settled.")
    if any(row.get("bounds") == "outer" for row in bars):
        notes.append("Some bounds are outer, and may be wider than the true range.")
    if error := max(result["categories"]["standard_error"]):
        notes.append(f"Categories are sampled, with standard errors of up to {error:.2g}.")
    if len(result.models[0].phases) > 1:
        notes.append("λ is for one whole period.")
    return notes


def _signed_bars(canvas: Canvas, groups: dict[str, list[dict[str, Any]]]) -> None:
    """The groups one beneath the other, on one scale."""
    rows = [row for group in groups.values() for row in group]
    names = [folded(row["name"], 170) for row in rows]
    left = MARGIN + max(map(text_width, ["all others, net", *names])) + 5
    right = canvas.width - MARGIN
    places, height = list[float](), 0.0
    for heading, group in groups.items():
        if group:
            canvas.text(MARGIN, canvas.y + height + 3, heading, weight="bold")
            height += text_height(heading) + 5
        for name in names[len(places) :][: len(group)]:
            places.append(height + (text_height(name) + 4) / 2)
            height += text_height(name) + 4
    values = [row["contribution"] for row in rows]
    for place, name, value in zip(places, names, values, strict=True):
        canvas.text(left - 5, canvas.y + place, name, ha="right", va="center")
        canvas.text(right, canvas.y + place, _signed(value), SMALL, ha="right", va="center")
    right -= max(text_width(_signed(value), SMALL) for value in values) + 10

    axes = canvas.axes(left, right - left, height + 2)
    axes.set_facecolor("none")
    colours = [_colour(row["contribution"]) if "lower" in row else UNCHANGED for row in rows]
    fills = ["white" if _either_sign(row) else own for row, own in zip(rows, colours, strict=True)]
    axes.barh(places, values, 9, color=fills, edgecolor=colours, linewidth=0.8)
    ranged = [k for k, row in enumerate(rows) if row.get("lower", 0) < row.get("upper", 0)]
    lower, upper = ([rows[k][end] for k in ranged] for end in ("lower", "upper"))
    heights = [places[k] for k in ranged]
    line: dict[str, Any] = {"color": INK, "linewidth": 0.9}
    axes.hlines(heights, lower, upper, gid="bounds", **line)
    axes.plot([*lower, *upper], heights * 2, "|", markersize=5, markeredgewidth=0.9, **line)
    axes.axvline(0, color=INK, linewidth=0.6)
    drawn = [k for k, row in enumerate(rows) if "ci_low" in row]
    low, high = ([rows[k][end] for k in drawn] for end in ("ci_low", "ci_high"))
    band: dict[str, Any] = {"color": MUTED, "linewidth": 1.4}
    axes.hlines([places[k] + 6 for k in drawn], low, high, gid="intervals", **band)
    least, most = min(0, *values, *lower, *low), max(0, *values, *upper, *high)
    room = 0.03 * (most - least)
    axes.set(xlim=(least - room, most + room), ylim=(height + 2, 0), yticks=[])
    axes.set_xlabel("Contribution to the difference in λ")
    axes.spines["left"].set_visible(False)
    axes.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(lambda value, _: _signed(value))
    axes.grid(axis="x")
    canvas.y += height + 34
    key = [("raises λ", swatch(GAIN)), ("lowers λ", swatch(LOSS))]
    if ranged:
        key.append(("bounds over every decomposition", line))
    if drawn:
        key.append(("95% sampling interval, under its bar", band))
    canvas.key(key)
    canvas.y += 4


class _SignedDiagram(Diagram):
    """The edges of both models, with width by the size of a contribution and colour by its sign."""

    def __init__(self, result: Ltre) -> None:
        analysis = Analysis(midway(*result.models))
        # Sorted so, the table's rows are in the order of the graph's edges.
        rows = sorted(
            result["transitions"],
            key=lambda row: (
                row["phase"],
                row["from_stage"],
                row["to_stage"],
                PROCESSES.index(row["process"]),
            ),
        )
        self.values: list[float] = [row["contribution"] for row in rows]
        super().__init__(analysis, most=MAX_TRANSITIONS, weights=np.abs(self.values))

    @property
    def notes(self) -> list[str]:
        notes = ["Dashed circles repeat a phase."] if self.graph.period > 1 else []
        if len(self.edges) < self.graph.edges:
            sizes = np.abs(self.values)
            notes.append(
                f"Only {len(self.edges)} of {counted(self.graph.edges, 'transition')} are drawn, "
                f"with {share_text(sizes[self.edges].sum() / sizes.sum())} of the contributions' "
                "total size."
            )
        return notes

    def draw_signed(self, canvas: Canvas, corner: complex) -> None:
        for edge, arrow in zip(self.edges, self.layout.arrows, strict=True):
            value = self.values[edge]
            width = self.line_width(abs(value))
            look = {"color": _colour(value), "zorder": 1 + abs(value) / self.heaviest}
            points = [corner + each for each in arrow]
            self._draw_arrow(canvas, edge, points, 1.7 + 0.55 * width, width, look)
        self._draw_nodes(canvas, corner, 1)

    def signed_key(self, canvas: Canvas) -> None:
        present = sorted({self.graph.process.item(k) for k in self.edges})
        letters = [PROCESSES[k] for k in present]
        canvas.key([(PROCESS_STROKES[k].label, pen(k, 1.6) | {"color": MUTED}) for k in letters])
        unit = 10 ** math.floor(math.log10(self.heaviest))
        most = math.floor(self.heaviest / unit) * unit
        entries: list[tuple[str, dict[str, Any]]] = [
            (_signed(value), {"color": _colour(value), "linewidth": self.line_width(abs(value))})
            for value in (-most, -most / 5, most / 5, most)
        ]
        entries.insert(2, ("0", {"color": UNCHANGED, "linewidth": THINNEST}))
        canvas.key(entries)
