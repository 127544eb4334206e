"""A figure laid out like a page: from the top down, in points, with its text measured first.

Labels come from users' files and can be any length, so the figure grows to fit them.
"""

import io
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import Any

from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.textpath import text_to_path
from matplotlib.transforms import Affine2D, ScaledTranslation

from workbench.drawing.palette import INK, MUTED, RULE
from workbench.errors import WorkbenchError
from workbench.formats.export.output_file import writing
from workbench.model import plain
from workbench.tables.plain_text import printable

WIDTH = 504.0  # seven inches: the two columns of most journals
MARGIN = 9.0
SIZE, SMALL, LEADING = 8.0, 7.0, 1.3
MAX_PIXELS, MAX_SIDE = 150e6, 60_000

_STYLE = {
    # DejaVu Sans comes with matplotlib, so text measures the same on every machine.
    "font.family": "sans-serif",
    "font.size": SIZE,
    "text.parse_math": False,
    "text.hinting": "no_hinting",  # at a low resolution, hinting would widen text off the page
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.linewidth": 0.6,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "grid.color": RULE,
    "grid.linewidth": 0.5,
    "lines.scale_dashes": False,
    **{f"{axis}tick.labelsize": SMALL for axis in "xy"},
    **{f"{axis}tick.major.width": 0.6 for axis in "xy"},
    **{f"{axis}tick.major.size": 2.5 for axis in "xy"},
}
# Text stays text, as journals ask; and no date or random id makes two saves differ.
_SAVING = {"svg.fonttype": "none", "svg.hashsalt": "workbench", "pdf.fonttype": 42}
_METADATA: dict[str, Any] = {"svg": {"Date": None}, "png": {}, "pdf": {"CreationDate": None}}

KeyEntry = tuple[str, dict[str, Any]]


class NotedFigure(Figure):
    """A matplotlib figure that shows in a notebook without pyplot. `notes` are its caption."""

    notes: tuple[str, ...] = ()

    def get_layout_engine(self) -> None:
        """None, whatever the user's settings say: an engine would move axes from their labels."""
        return None

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=110)
        return image.getvalue()


def save_figure(figure: Figure, path: str | os.PathLike[str], dpi: float = 300) -> None:
    """Write a figure to a file. In SVG and PDF its text stays text.

    Args:
        figure: From any of the `plot_` functions.
        path: The file, whose suffix chooses the format: .svg, .png or .pdf.
        dpi: The resolution of a PNG, in dots an inch.
    """
    target, dpi = Path(path).expanduser(), plain(dpi)
    kind = target.suffix.lower().removeprefix(".")
    if kind not in _METADATA:
        raise WorkbenchError(f"{target}: end the name of a figure with .svg, .png or .pdf.")
    if not dpi >= 30:
        raise WorkbenchError("--dpi must be 30 or more.")
    width, height = figure.get_size_inches() * dpi
    if kind == "png" and (width * height > MAX_PIXELS or max(width, height) > MAX_SIDE):
        raise WorkbenchError(
            f"{target}: at {dpi:g} dpi this figure takes {width:,.0f} × {height:,.0f} pixels. "
            "Lower --dpi, or write SVG or PDF."
        )
    with style.context(["default", _STYLE, _SAVING]), writing(target) as scratch:
        figure.savefig(scratch, format=kind, dpi=dpi, metadata=_METADATA[kind])


def loop_count(count: int, most: int) -> int:
    """How many loops to draw, from a whole number of any type."""
    if count not in range(1, most + 1):
        raise WorkbenchError(f"--count takes from 1 to {most} loops.")
    return int(count)


@lru_cache(maxsize=4096)
def text_width(text: str, size: float = SIZE, bold: bool = False) -> float:
    """Of the longest line, with room to spare: fitting glyphs to pixels widens them."""
    font = FontProperties(family=["DejaVu Sans"], size=size, weight="bold" if bold else "normal")
    measure = text_to_path.get_text_width_height_descent
    return 1.06 * max(measure(line, font, False)[0] if line else 0 for line in text.split("\n"))


def text_height(text: str, size: float = SIZE) -> float:
    return (text.count("\n") + 1) * size * LEADING


def folded(text: str, room: float, size: float = SIZE, bold: bool = False) -> str:
    """In lines that fit. A word that is too long alone breaks, after a hyphen if it has one."""
    lines: list[str] = []
    for word in printable(text).split():
        if lines and text_width(f"{lines[-1]} {word}", size, bold) <= room:
            lines[-1] += f" {word}"
            continue
        while len(word) > 1 and text_width(word[:200], size, bold) > room:
            cut = 1
            while text_width(word[: cut + 1], size, bold) <= room:
                cut += 1
            cut = word.rfind("-", 1, cut) + 1 or cut
            lines.append(word[:cut])
            word = word[cut:]
        lines.append(word)
    return "\n".join(lines)


class Canvas:
    """`y` is how far down it has been filled. A `bare` one draws no title and no notes."""

    def __init__(self, width: float, bare: bool) -> None:
        self.figure = NotedFigure(figsize=(width / 72, 1), dpi=144, facecolor="white")
        self.width, self.bare, self.y = width, bare, MARGIN
        self.room = width - 2 * MARGIN
        self.points = (
            Affine2D().scale(1 / 72, -1 / 72)
            + self.figure.dpi_scale_trans
            + ScaledTranslation(0, 1, self.figure.transFigure)  # type: ignore[arg-type]
        )
        self._boxes: dict[Axes, tuple[float, float, float, float]] = {}

    def add(self, artist: Any) -> None:
        artist.set_transform(self.points)
        self.figure.add_artist(artist)

    def text(self, x: float, y: float, text: str, size: float = SIZE, **look: Any) -> None:
        self.add(Text(x, y, text, fontsize=size, **{"va": "top", "color": INK, **look}))

    def paragraph(self, text: str, size: float = SIZE, bold: bool = False, **look: Any) -> None:
        lines = folded(text, self.room, size, bold)
        self.text(MARGIN, self.y, lines, size, weight="bold" if bold else "normal", **look)
        self.y += text_height(lines, size) + 3

    def key(self, entries: Sequence[KeyEntry]) -> None:
        """A legend that flows like text. Each entry has a label, and the look of its line."""
        x, depth = MARGIN, 0.0
        for label, look in entries:
            lines = folded(label, self.room - 30, SMALL)
            sample = 8 if look.get("linestyle") == "none" else 20
            needs = sample + 4 + text_width(lines, SMALL)
            if x > MARGIN and x + needs > self.width - MARGIN:
                x, self.y, depth = MARGIN, self.y + depth, 0.0
            xs, ys = [x, x + sample / 2, x + sample], [self.y + 3.5] * 3
            self.add(Line2D(xs, ys, markevery=[1], solid_capstyle="butt", **look))
            self.text(x + sample + 4, self.y, lines, SMALL)
            x, depth = x + needs + 9, max(depth, text_height(lines, SMALL) + 3)
        self.y += depth + 1

    def axes(self, left: float, width: float, height: float) -> Axes:
        """With its top at `y`, which is left for the caller to move on."""
        axes = self.figure.add_axes((0, 0, 1, 1))
        self._boxes[axes] = left, self.y, width, height
        return axes

    def finish(self, notes: Sequence[str]) -> Figure:
        self.figure.notes = tuple(notes)
        if notes and not self.bare:
            self.paragraph(" ".join(notes), SMALL, color=MUTED)
        whole = self.y + MARGIN - 3
        self.figure.set_size_inches(self.width / 72, whole / 72)
        for axes, (left, top, width, height) in self._boxes.items():
            bottom = 1 - (top + height) / whole
            axes.set_position((left / self.width, bottom, width / self.width, height / whole))
            # Ticks are made on demand; made now, they take this style rather than the user's.
            axes.get_xticklabels()
            axes.get_yticklabels()
        return self.figure


@contextmanager
def new_canvas(title: str, bare: bool, width: float = WIDTH) -> Iterator[Canvas]:
    """Within it the user's matplotlib settings don't apply, and after it they are as they were."""
    with style.context(["default", _STYLE]):
        canvas = Canvas(width, bare)
        if not bare:
            canvas.paragraph(title, 9.5, bold=True)
            canvas.y += 4
        yield canvas


def swatch(colour: str) -> dict[str, Any]:
    return {"color": colour, "marker": "s", "markersize": 6, "linestyle": "none"}
