"""Drawing a life cycle graph on a canvas, with its keys."""

import math
from collections.abc import Collection
from itertools import accumulate
from typing import Any

from matplotlib.patches import Circle, PathPatch, Polygon
from matplotlib.path import Path

from workbench.analysis.graph.multigraph import PROCESSES
from workbench.analysis.model_analysis import Analysis
from workbench.drawing.graph_layout import MAX_ARROWS, MAX_NODES, THINNEST, arrows_kept, lay_out
from workbench.drawing.labels import share_text
from workbench.drawing.palette import HALO, INK, MUTED, PROCESS_STROKES
from workbench.errors import WorkbenchError
from workbench.figures.canvas import MARGIN, SMALL, Canvas, folded, text_height, text_width
from workbench.model import Floats
from workbench.one_model.choosing import transition_names
from workbench.tables.plain_text import printable

# The radius of the smallest node that can hold its number.
LEGIBLE = 5.0


class Diagram:
    """A model's graph, laid out once. It draws the `most` heaviest edges, and any `needed`.

    `weights`, one for each edge, take the place of the elasticities.
    """

    def __init__(
        self,
        analysis: Analysis,
        needed: Collection[int] = (),
        most: int = MAX_ARROWS,
        weights: Floats | None = None,
    ) -> None:
        self.model, self.graph = analysis.model, analysis.cycle.graph
        graph = self.graph
        if graph.nodes > MAX_NODES:
            raise WorkbenchError(
                f"Model {self.model.name!r} has {graph.nodes:,} nodes, and a figure can hold "
                f"{MAX_NODES:,}. `workbench graph` writes the graph for other programs."
            )
        found = analysis.growth.elasticities if weights is None else weights
        self.elasticities: list[float] = [0.0] * graph.edges if found is None else found.tolist()
        self.heaviest = max(self.elasticities, default=0)
        self.edges = sorted({*arrows_kept(self.elasticities, most), *needed})
        ends = [(graph.tail.item(k), graph.head.item(k)) for k in self.edges]
        self.layout = lay_out(graph.sizes, ends)
        self._names = transition_names(graph)

    @property
    def notes(self) -> list[str]:
        notes = []
        if len(self.edges) < self.graph.edges:
            share = sum(self.elasticities[k] for k in self.edges) / self.graph.period
            notes.append(
                f"Only {len(self.edges):,} of {self.graph.edges:,} transitions are drawn"
                + (f", with {share_text(share)} of the elasticity." if share else ".")
            )
        if self.graph.period > 1:
            notes.append("Dashed circles repeat a phase.")
        return notes

    @property
    def width_notes(self) -> list[str]:
        notes = []
        if self.heaviest and self.graph.period > 1:
            notes.append("The elasticities of each phase's transitions sum to 100%.")
        if self.heaviest and any(self.elasticities[k] == 0 for k in self.edges):
            notes.append("Transitions with no elasticity are faint.")
        return notes

    def line_width(self, elasticity: float) -> float:
        weight = elasticity / self.heaviest if self.heaviest else 0.15
        return THINNEST + (self.layout.thickest - THINNEST) * weight

    def draw(self, canvas: Canvas, corner: complex, chosen: Collection[int] = ()) -> None:
        """With its top left at `corner`. If some edges are `chosen`, the others fade."""
        for edge, arrow in zip(self.edges, self.layout.arrows, strict=True):
            points, elasticity = [corner + each for each in arrow], self.elasticities[edge]
            width = self.line_width(elasticity)
            # Light edges lie beneath heavy ones, and those beneath the chosen.
            look: dict[str, Any] = {"zorder": 1 + elasticity + 2 * (edge in chosen)}
            if edge in chosen:
                # Without white between them, thin blue on yellow would pass for clonal green.
                for colour, more, depth in ((HALO, 6, 0.5), ("white", 2, 0.6)):
                    canvas.add(_curve(points, color=colour, linewidth=width + more, zorder=depth))
            elif chosen or (self.heaviest and not elasticity):
                look["alpha"] = 0.35 if len(self.edges) < 60 else 0.22
            self._draw_arrow(canvas, edge, points, 1.7 + 0.55 * width, width, look)
        self._draw_nodes(canvas, corner, 1)

    def draw_loop(
        self, canvas: Canvas, corner: complex, scale: float, loop: Collection[int]
    ) -> None:
        """One loop in bold and the rest in grey. Widths by elasticity would hide a light loop."""
        for edge, arrow in zip(self.edges, self.layout.arrows, strict=True):
            points = [corner + scale * each for each in arrow]
            if edge in loop:
                self._draw_arrow(canvas, edge, points, 1.2 + 2 * scale, 1.6, {"zorder": 3})
            else:
                look = {"color": "#cfcfcf", "zorder": 1}
                self._draw_arrow(canvas, edge, points, 1.9 * scale, THINNEST, look)
        self._draw_nodes(canvas, corner, scale)

    def _draw_arrow(
        self,
        canvas: Canvas,
        edge: int,
        points: list[complex],
        flare: float,
        width: float,
        look: dict[str, Any],
    ) -> None:
        """`flare` is half the width of its head."""
        look = pen(PROCESSES[self.graph.process[edge]], width) | look
        canvas.add(_curve(points, label=self._names[edge], **look))
        end, tip = points[3:]
        along = (tip - end) / abs(tip - end)
        # The head starts a little way up the line, or a seam would show between them.
        base, side = end - 0.2 * along, 1j * along * flare
        head = _pairs([base + side, tip, base - side])
        look.update(linewidth=0, linestyle="solid")
        canvas.add(Polygon(head, **look))

    def _draw_nodes(self, canvas: Canvas, corner: complex, scale: float) -> None:
        radius = self.layout.radius * scale
        for spot in self.layout.spots:
            at = corner + scale * spot.at
            numbered = radius >= LEGIBLE or spot.stage == 1 or spot.stage % 5 == 0
            own = max(radius, LEGIBLE) if numbered else radius
            rim: Any = (0, (2, 1.5)) if spot.echo else "solid"
            canvas.add(
                Circle((at.real, at.imag), own, fc="white", ec=INK, lw=0.7, ls=rim, zorder=5)
            )
            if numbered:
                size = min(8.5, 1.1 * own, 2.6 * own / len(str(spot.stage)))
                look = {"ha": "center", "va": "center_baseline", "zorder": 6}
                canvas.text(at.real, at.imag, str(spot.stage), size, **look)
        for at, phase in self.layout.headings:
            at = corner + scale * at
            label = f"Phase {phase + 1}"
            label = label if text_width(label, SMALL) < self.layout.spacing * scale else label[6:]
            canvas.text(at.real, at.imag, label, SMALL, ha="center", va="center", color=MUTED)

    def name_stages(self, canvas: Canvas, left: float | None = None) -> None:
        """Beneath the nodes, if they are a row from `left` and the names are short; else a list."""
        phases, spacing = self.model.phases, self.layout.spacing
        if all(name == str(k) for each in phases for k, name in enumerate(each.stages, 1)):
            pass
        elif left is not None and self._names_fit(left):
            names = [folded(name, spacing - 3, SMALL) for name in self.model.stages]
            for spot, name in zip(self.layout.spots, names, strict=True):
                canvas.text(left + spot.at.real, canvas.y, name, SMALL, ha="center")
            canvas.y += max(text_height(name, SMALL) for name in names) + 10
        elif len({each.stages for each in phases}) == 1:
            _listed(canvas, [(str(k), name) for k, name in enumerate(self.model.stages, 1)])
        else:
            names = [name for each in phases for name in each.stages]
            _listed(canvas, list(zip(self.graph.labels, names, strict=True)))
        if len(phases) > 1 and any(each.name for each in phases):
            _listed(canvas, [(f"Phase {k}", each.name or "") for k, each in enumerate(phases, 1)])

    def _names_fit(self, left: float) -> bool:
        room = self.layout.spacing - 3
        return (
            self.layout.shape == "row"
            and left + self.layout.spots[0].at.real > room / 2
            and all(
                text_width("\n".join(printable(name).split()), SMALL) <= room
                and folded(name, room, SMALL).count("\n") < 3
                for name in self.model.stages
            )
        )

    def key(self, canvas: Canvas, widths: bool = True) -> None:
        present = sorted({self.graph.process.item(k) for k in self.edges})
        canvas.key([(PROCESS_STROKES[PROCESSES[k]].label, pen(PROCESSES[k], 1.6)) for k in present])
        if widths and self.heaviest:
            unit = 10 ** math.floor(math.log10(self.heaviest))
            most = math.floor(self.heaviest / unit) * unit
            entries = []
            for share, after in ((most / 10, ""), (most / 2, ""), (most, " elasticity")):
                look = {"color": MUTED, "linewidth": self.line_width(share)}
                entries.append((f"{100 * share:g}%{after}", look))
            canvas.key(entries)


def _pairs(points: list[complex]) -> list[tuple[float, float]]:
    return [(at.real, at.imag) for at in points]


def _curve(points: list[complex], **look: Any) -> PathPatch:
    path = Path(_pairs(points[:4]), [Path.MOVETO, *[Path.CURVE4] * 3])
    return PathPatch(path, fill=False, capstyle="butt", **look)


def pen(process: str, width: float) -> dict[str, Any]:
    stroke = PROCESS_STROKES[process]
    dashes = tuple(length * max(1, math.sqrt(width)) for length in stroke.dashes)
    style = (0, dashes) if dashes else "solid"
    return {"color": stroke.colour, "linewidth": width, "linestyle": style}


def _listed(canvas: Canvas, items: list[tuple[str, str]]) -> None:
    """Labels and names, down as many columns as the names allow."""
    indent = max(text_width(label, SMALL, bold=True) for label, _ in items)
    widest = max(text_width(folded(name, canvas.room, SMALL), SMALL) for _, name in items)
    columns = max(1, min(len(items), int(canvas.room // (indent + widest + 16))))
    columns = max(columns, 2 * (len(items) > 12))
    step = min(canvas.room / columns, indent + widest + 24)
    names = [folded(name, step - indent - 12, SMALL) for _, name in items]
    length, bottom = math.ceil(len(items) / columns), canvas.y
    for column, start in enumerate(range(0, len(items), length)):
        own = range(start, min(start + length, len(items)))
        tops = list(accumulate((text_height(names[k], SMALL) + 1 for k in own), initial=canvas.y))
        x = MARGIN + column * step + indent
        for k, top in zip(own, tops, strict=False):
            canvas.text(x, top, items[k][0], SMALL, ha="right", weight="bold")
            canvas.text(x + 4, top, names[k], SMALL)
        bottom = max(bottom, tops[-1])
    canvas.y = bottom + 6
