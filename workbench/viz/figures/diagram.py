"""Drawing a life cycle graph on a canvas, with its keys."""

import math
from collections.abc import Collection
from typing import Any

from matplotlib.patches import Circle, PathPatch, Polygon
from matplotlib.path import Path

from workbench.analysis.graph.multigraph import PROCESSES
from workbench.analysis.model_analysis import Analysis
from workbench.api.loop_selection import transition_names
from workbench.errors import WorkbenchError
from workbench.model import Floats
from workbench.results.plain_text import printable
from workbench.viz.common.graph_layout import MAX_ARROWS, MAX_NODES, THINNEST, arrows_kept, lay_out
from workbench.viz.common.labels import share_text
from workbench.viz.common.palette import HALO, INK, MUTED, PROCESS_STROKES
from workbench.viz.figures.canvas import Canvas
from workbench.viz.figures.lettering import SMALL, folded, text_height, text_width
from workbench.viz.figures.stage_key import has_stage_names, list_stages

# The radius of the smallest node that can hold its number.
LEGIBLE = 5.5
# The width of the band of numbers around a ring.
NUMBER_ROOM = 12.0


class Diagram:
    """A model's graph with its `most` heaviest edges, and any others that are `needed`.

    An edge's weight is its elasticity, unless `weights` are given.
    """

    def __init__(
        self,
        analysis: Analysis,
        needed: Collection[int] = (),
        most: int = MAX_ARROWS,
        weights: Floats | None = None,
        to_shrink: bool = False,
    ) -> None:
        self.model, self.graph = analysis.model, analysis.cycle.graph
        graph = self.graph
        if graph.nodes > MAX_NODES:
            raise WorkbenchError(
                f"Model {self.model.name!r} has {graph.nodes:,} nodes, but a figure can hold only "
                f"{MAX_NODES:,}. Use `workbench graph` to export the graph to another program."
            )
        found = analysis.growth.elasticities if weights is None else weights
        self.weights: list[float] = [0.0] * graph.edges if found is None else found.tolist()
        self.heaviest = max(self.weights, default=0)
        self.edges = sorted({*arrows_kept(self.weights, most), *needed})
        ends = [(graph.tail.item(k), graph.head.item(k)) for k in self.edges]
        self.layout = lay_out(graph.sizes, ends, to_shrink)
        # The distance from a node's centre to the far side of the largest self-loop.
        self._loop_reach = max(
            (
                abs((a + 3 * b + 3 * c + d) / 8 - a) + self.layout.radius
                for (tail, head), (a, b, c, d, _) in zip(ends, self.layout.arrows, strict=True)
                if tail == head
            ),
            default=self.layout.radius,
        )
        edge = min(min(spot.at.real, spot.at.imag) for spot in self.layout.spots)
        self._overhang, self.scale = self._loop_reach - edge, 1.0
        self._names = transition_names(graph)

    @property
    def legend(self) -> list[str]:
        """The caption's sentences on how to read the graph."""
        if self.graph.period == 1:
            return []
        return ["Each column is a phase, and dashed circles repeat one."]

    @property
    def omissions(self) -> list[str]:
        """The caption's sentences on the transitions that are not drawn."""
        if len(self.edges) == self.graph.edges:
            return []
        share = sum(self.weights[k] for k in self.edges) / self.graph.period
        return [
            f"Only {len(self.edges):,} of {self.graph.edges:,} transitions are drawn"
            + (f", with {share_text(share)} of the elasticity." if share else ".")
        ]

    @property
    def key_weight(self) -> float:
        """The largest weight, rounded down to one significant digit."""
        unit: float = 10 ** math.floor(math.log10(self.heaviest))
        return math.floor(self.heaviest / unit) * unit

    def line_width(self, weight: float) -> float:
        share = weight / self.heaviest if self.heaviest else 0.15
        return THINNEST + (self.layout.thickest * math.sqrt(self.scale) - THINNEST) * share

    def draw(self, canvas: Canvas, chosen: Collection[int] = ()) -> None:
        """Draw the graph, its stage names and its keys. Edges that are `chosen` are highlighted."""
        size = self.fit(canvas.room)
        corner = complex((canvas.width - size.real) / 2, canvas.y)
        for edge, arrow in zip(self.edges, self.layout.arrows, strict=True):
            points = [self._at(corner, each) for each in arrow]
            width = self.line_width(self.weights[edge])
            if edge in chosen:
                # Without white between them, thin blue on yellow would look like clonal green.
                for colour, more, depth in ((HALO, 6, 0.5), ("white", 2, 0.6)):
                    canvas.add(_curve(points, color=colour, linewidth=width + more, zorder=depth))
            flare = 1.7 * math.sqrt(self.scale) + 0.55 * width
            self._draw_arrow(canvas, edge, points, flare, width, self.edge_look(edge, chosen))
        self._draw_nodes(canvas, corner)
        canvas.y += size.imag + 4
        self._name_stages(canvas, corner.real)
        self.key(canvas)

    def edge_look(self, edge: int, chosen: Collection[int]) -> dict[str, Any]:
        """Put heavy edges above light ones, and fade those with no weight or not chosen."""
        look = {"zorder": 1 + self.weights[edge] + 2 * (edge in chosen)}
        if edge not in chosen and (chosen or (self.heaviest and not self.weights[edge])):
            look["alpha"] = 0.35 if len(self.edges) < 60 else 0.22
        return look

    def draw_loop(self, canvas: Canvas, corner: complex, loop: Collection[int]) -> None:
        """Draw one loop in bold and the rest in grey. Weighted widths would hide a light loop."""
        for edge, arrow in zip(self.edges, self.layout.arrows, strict=True):
            points = [self._at(corner, each) for each in arrow]
            if edge in loop:
                self._draw_arrow(canvas, edge, points, 1.2 + 2 * self.scale, 1.6, {"zorder": 3})
            else:
                look = {"color": "#bfbfbf", "zorder": 1}
                self._draw_arrow(canvas, edge, points, 1.9 * self.scale, THINNEST, look)
        self._draw_nodes(canvas, corner, {self.graph.tail.item(edge) for edge in loop})

    @property
    def _least_scale(self) -> float:
        """The smallest scale at which every stage's number is legible."""
        if self.layout.shape != "ring":
            return 4.8 / self.layout.radius
        beside_each_other = (3.2 * len(str(self.graph.nodes)) + 2.6) / self.layout.spacing
        return min(LEGIBLE / self.layout.radius + 1e-9, max(0.4, beside_each_other))

    @property
    def least_width(self) -> float:
        return self._least_scale * self.layout.width + 2 * self._rim(self._least_scale)

    def fit(self, room: float) -> complex:
        """Shrink the graph to fit this width if necessary, and return its width and height."""
        self.scale = min(1, room / self.layout.width)
        if self._rim(self.scale):
            self.scale = (room - 2 * NUMBER_ROOM) / (self.layout.width + 2 * self._overhang)
        size = complex(self.layout.width, self.layout.height)
        return self.scale * size + 2 * self._rim(self.scale) * (1 + 1j)

    def _rim(self, scale: float) -> float:
        """Return the margin that is needed for stage numbers outside a ring."""
        if self.layout.shape != "ring" or self.layout.radius * scale >= LEGIBLE:
            return 0
        return max(0, self._overhang * scale + NUMBER_ROOM)

    def _at(self, corner: complex, place: complex) -> complex:
        return corner + self._rim(self.scale) * (1 + 1j) + self.scale * place

    def _draw_arrow(
        self,
        canvas: Canvas,
        edge: int,
        points: list[complex],
        flare: float,
        width: float,
        look: dict[str, Any],
    ) -> None:
        """Draw one edge. `flare` is half the width of its arrowhead."""
        look = _pen(PROCESSES[self.graph.process[edge]], width) | look
        canvas.add(_curve(points, label=self._names[edge], **look))
        end, tip = points[3:]
        along = (tip - end) / abs(tip - end)
        # The head starts slightly inside the line, so that no gap shows between them.
        base, side = end - 0.2 * along, 1j * along * flare
        head = _pairs([base + side, tip, base - side])
        look.update(linewidth=0, linestyle="solid")
        canvas.add(Polygon(head, **look))

    def _draw_nodes(self, canvas: Canvas, corner: complex, marked: Collection[int] = ()) -> None:
        """Draw the nodes with their numbers, which go outside a ring if its nodes are too small."""
        layout, scale, radius = self.layout, self.scale, self.layout.radius * self.scale
        outside = layout.shape == "ring" and radius < LEGIBLE
        middle = sum(spot.at for spot in layout.spots) / len(layout.spots)
        for spot in layout.spots:
            at, number = self._at(corner, spot.at), str(spot.stage)
            rim: Any = (0, (2, 1.5)) if spot.echo else "solid"
            fill = HALO if spot.node in marked else "white"
            own = radius if outside else max(radius, LEGIBLE)
            canvas.add(Circle((at.real, at.imag), own, fc=fill, ec=INK, lw=0.7, ls=rim, zorder=5))
            size = min(8.5, 1.1 * own, 2.6 * own / len(number))
            if outside:
                outward = (spot.at - middle) / abs(spot.at - middle)
                at, size = at + outward * (self._loop_reach * scale + NUMBER_ROOM / 2), 6
            look = {"ha": "center", "va": "center_baseline", "zorder": 6}
            canvas.text(at.real, at.imag, number, size, **look)
        for at, phase in self.layout.headings:
            at = self._at(corner, at)
            label = f"Phase {phase + 1}"
            label = label if text_width(label, SMALL) < self.layout.spacing * scale else label[6:]
            canvas.text(at.real, at.imag, label, SMALL, ha="center", va="center", color=MUTED)

    def _name_stages(self, canvas: Canvas, left: float) -> None:
        """Write each stage's name under its node if all the names fit, and otherwise in a list."""
        if not has_stage_names(self.model) or not self._names_fit(left):
            list_stages(canvas, self.model)
            return
        names = [folded(name, self.layout.spacing - 3, SMALL) for name in self.model.stages]
        for spot, name in zip(self.layout.spots, names, strict=True):
            canvas.text(left + spot.at.real, canvas.y, name, SMALL, ha="center")
        canvas.y += max(text_height(name, SMALL) for name in names) + 10

    def _names_fit(self, left: float) -> bool:
        room = self.layout.spacing - 3
        return (
            self.layout.shape == "row"
            and self.scale == 1
            and left + self.layout.spots[0].at.real > room / 2
            and all(
                text_width("\n".join(printable(name).split()), SMALL) <= room
                and folded(name, room, SMALL).count("\n") < 3
                for name in self.model.stages
            )
        )

    def process_key(self, canvas: Canvas, **look: Any) -> None:
        present = [PROCESSES[k] for k in sorted({self.graph.process.item(k) for k in self.edges})]
        canvas.key([(PROCESS_STROKES[each].label, _pen(each, 1.6) | look) for each in present])

    def key(self, canvas: Canvas) -> None:
        self.process_key(canvas)
        if self.heaviest:
            most, entries = self.key_weight, []
            for share, after in ((most / 10, ""), (most / 2, ""), (most, " elasticity")):
                look = {"color": MUTED, "linewidth": self.line_width(share)}
                entries.append((f"{100 * share:g}%{after}", look))
            canvas.key(entries)


def _pairs(points: list[complex]) -> list[tuple[float, float]]:
    return [(at.real, at.imag) for at in points]


def _curve(points: list[complex], **look: Any) -> PathPatch:
    path = Path(_pairs(points[:4]), [Path.MOVETO, *[Path.CURVE4] * 3])
    return PathPatch(path, fill=False, capstyle="butt", **look)


def _pen(process: str, width: float) -> dict[str, Any]:
    stroke = PROCESS_STROKES[process]
    dashes = tuple(length * max(1, math.sqrt(width)) for length in stroke.dashes)
    style = (0, dashes) if dashes else "solid"
    return {"color": stroke.colour, "linewidth": width, "linestyle": style}
