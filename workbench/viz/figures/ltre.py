"""The figure of an LTRE: signed bars with their bounds, and the life cycle in the same colours."""

import math
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from workbench.analysis.graph.multigraph import PROCESSES
from workbench.analysis.model_analysis import Analysis
from workbench.api.ltre.tables import Ltre
from workbench.errors import WorkbenchError
from workbench.transform.pairing import midway
from workbench.viz.common.graph_layout import THINNEST
from workbench.viz.common.labels import loop_label, share_text
from workbench.viz.common.palette import GAIN, LOSS, MUTED, PROCESS_STROKES, UNCHANGED
from workbench.viz.common.rounding import signed, tick_text
from workbench.viz.figures.canvas import (
    KEY_HEADING,
    MARGIN,
    WIDTH,
    Canvas,
    is_narrow,
    loop_count,
    new_canvas,
    swatch,
)
from workbench.viz.figures.captions import ltre as words
from workbench.viz.figures.diagram import Diagram, pen
from workbench.viz.figures.loops import MAX_BARS, WHISKER, draw_whiskers
from workbench.viz.figures.rows import BOUNDS_LABEL, NamedRows, has_range, spans_zero, through_zero
from workbench.wording import counted

# More arrows than this hide one another's colours.
MAX_TRANSITIONS = 80


def plot_ltre(
    result: Ltre, count: int = 12, *, bare: bool = False, width: float | None = None
) -> Figure:
    """Categories' and loops' contributions as signed bars, and transitions' on the life cycle.

    Args:
        result: From `ltre`.
        count: How many loops, the largest contributions, up to 200.
        bare: Leave out the title and the caption.
        width: In millimetres, such as 85 for one column. Letters keep their size.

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
    diagram = _SignedDiagram(result, is_narrow(width))
    usual = max(WIDTH, diagram.layout.width + 2 * MARGIN)
    loops = [row for row in result["loops"] if _matters(row)]
    bars = [row | {"name": loop_label(row["path"], row["processes"])} for row in loops[:count]]
    if len(loops) > count or result["unlisted"] is not None:
        rest = result["difference"] - sum(row["contribution"] for row in bars)
        bars.append({"name": "all others, net", "contribution": rest, "lower": None, "upper": None})
    categories = [
        row | {"name": row["category"]}
        for row in result["categories"]
        if _matters(row) and row["category"] != "unclassified"
    ]
    with new_canvas(
        words.title(result), bare, width, usual, diagram.least_width + 2 * MARGIN
    ) as canvas:
        _signed_bars(canvas, categories, bars)
        canvas.paragraph("(b) Transitions", bold=True)
        size = diagram.fit(canvas.room)
        left = (canvas.width - size.real) / 2
        diagram.draw_signed(canvas, complex(left, canvas.y))
        canvas.y += size.imag + 4
        diagram.name_stages(canvas, left)
        diagram.signed_key(canvas)
        caption = words.caption(result, categories, bars, diagram.legend)
        return canvas.finish([*caption, *diagram.omissions], result.notes)


def _matters(row: dict[str, Any]) -> bool:
    return bool(row["lower"] or row["upper"])


def _colour(value: float) -> str:
    return UNCHANGED if value == 0 else GAIN if value > 0 else LOSS


def _signed_bars(
    canvas: Canvas, categories: list[dict[str, Any]], loops: list[dict[str, Any]]
) -> None:
    """The two groups one beneath the other, on one scale."""
    rows, headings = [*categories, *loops], {0: "(a) Categories", len(categories): "Loops"}
    if not categories:
        headings = {0: "(a) Loops"}
    sampled = [k for k, row in enumerate(rows) if "ci_low" in row]
    named = NamedRows(canvas, [row["name"] for row in rows], 7 if sampled else 4, headings)
    places, values = named.places, [row["contribution"] for row in rows]
    axes = named.panel({"Δλ": list(map(signed, values))})
    colours = [UNCHANGED if row["upper"] is None else _colour(row["contribution"]) for row in rows]
    fills = ["white" if spans_zero(row) else own for row, own in zip(rows, colours, strict=True)]
    axes.barh(places, values, 9, color=fills, edgecolor=colours, linewidth=0.8)
    ranged = [k for k, row in enumerate(rows) if has_range(row)]
    lower, upper = ([rows[k][end] for k in ranged] for end in ("lower", "upper"))
    draw_whiskers(axes, [places[k] for k in ranged], lower, upper)
    through_zero(axes)
    low, high = ([rows[k][end] for k in sampled] for end in ("ci_low", "ci_high"))
    band: dict[str, Any] = {"color": MUTED, "linewidth": 2}
    axes.hlines([places[k] + 6.5 for k in sampled], low, high, gid="intervals", **band)
    least, most = min(0, *values, *lower, *low), max(0, *values, *upper, *high)
    room = 0.03 * (most - least)
    axes.set(xlim=(least - room, most + room))
    named.close("Contribution to the difference in λ")
    key = [("raises λ", swatch(GAIN)), ("lowers λ", swatch(LOSS))]
    if ranged:
        key.append((BOUNDS_LABEL, WHISKER))
    if sampled:
        key.append(("95% confidence interval, under its bar", band))
    canvas.key(key)
    canvas.y += 4


class _SignedDiagram(Diagram):
    """The edges of both models, with width by the size of a contribution and colour by its sign."""

    def __init__(self, result: Ltre, to_shrink: bool) -> None:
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
        super().__init__(analysis, (), MAX_TRANSITIONS, np.abs(self.values), to_shrink)

    @property
    def omissions(self) -> list[str]:
        if len(self.edges) == self.graph.edges:
            return []
        sizes = np.abs(self.values)
        return [
            f"Only {len(self.edges)} of {counted(self.graph.edges, 'transition')} are drawn, with "
            f"{share_text(sizes[self.edges].sum() / sizes.sum())} of the contributions' total size."
        ]

    def draw_signed(self, canvas: Canvas, corner: complex) -> None:
        for edge, arrow in zip(self.edges, self.layout.arrows, strict=True):
            value = self.values[edge]
            width = self.line_width(abs(value))
            look = {"color": _colour(value), "zorder": 1 + abs(value) / self.heaviest}
            points = [self._at(corner, each) for each in arrow]
            self._draw_arrow(canvas, edge, points, self._flare(width), width, look)
        self._draw_nodes(canvas, corner)

    def signed_key(self, canvas: Canvas) -> None:
        present = sorted({self.graph.process.item(k) for k in self.edges})
        letters = [PROCESSES[k] for k in present]
        canvas.key([(PROCESS_STROKES[k].label, pen(k, 1.6) | {"color": MUTED}) for k in letters])
        unit = 10 ** math.floor(math.log10(self.heaviest))
        most = math.floor(self.heaviest / unit) * unit
        entries: list[tuple[str, dict[str, Any]]] = [
            (
                ("+" if value > 0 else "") + tick_text(value),
                {"color": _colour(value), "linewidth": self.line_width(abs(value))},
            )
            for value in (-most, -most / 5, most / 5, most)
        ]
        entries.insert(2, ("0", {"color": UNCHANGED, "linewidth": THINNEST}))
        canvas.key([("Δλ:", KEY_HEADING), *entries])
