"""Species in a triangle of loop categories (van Groenendael et al. 1994) or of vital rates."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon

from workbench.diagnostics import message
from workbench.errors import WorkbenchError
from workbench.language.schemes import BUILT_IN
from workbench.model import Floats
from workbench.query.compare.comparison import PLURALS, Comparison
from workbench.viz.common.groups import measure_of
from workbench.viz.common.palette import INK, MUTED, RULE, SPARE, category_colours
from workbench.viz.figures import rate_triangle
from workbench.viz.figures.canvas import MARGIN, WIDTH, Canvas, new_canvas
from workbench.viz.figures.captions import sample as words
from workbench.viz.figures.lettering import SMALL, folded, text_height
from workbench.viz.figures.rows import has_range
from workbench.wording import counted, in_prose, one_of

MARKERS = "os^DvP"
# The most groups that are legible in one triangle, and the most triangles that fit on a page.
MAX_OVERLAID, MAX_PANELS = 3, 24
MAX_OVERLAID_POINTS = 100
RISE = math.sqrt(3) / 2
# The direction of each category's ticks, which extend its grid lines outside the triangle.
OUTWARD = np.array([(1, 0), (-0.5, -RISE), (-0.5, RISE)])


def plot_ternary(
    comparison: Comparison,
    mixed: str = "sexual",
    *,
    bare: bool = False,
    width: float | None = None,
    vital_rates: bool = False,
) -> Figure:
    """Draw each species, and each group's mean, in a triangle of three categories' shares.

    >>> figure = wb.plot_ternary(bench.compare("Kingdom"))

    Args:
        comparison: From `Workbench.compare`, by a scheme of three categories or by `process`, whose
            stasis and retrogression then count as survival.
        mixed: Whether the mixed loops of `process` count as "sexual" or "clonal".
        bare: Leave out the title and the caption.
        width: The width in millimetres, such as 85 for one column. Text keeps its size.
        vital_rates: Draw the elasticities of survival, growth and fecundity instead of loops. The
            comparison needs `kind="constant"`, and the five vital-rate elasticities as `fields`.

    Returns:
        A matplotlib figure, for `save_figure`. Its `notes` are its caption.
    """
    about, table = comparison.provenance, comparison.by_unit or comparison.species
    # Each unit has a run of rows, one for each category.
    run, what = len(set(comparison["category"])), words.measure_words(about)
    findings = list(comparison.findings)
    if vital_rates:
        if mixed != "sexual":
            raise WorkbenchError("--mixed is for loops. Leave it out with --vital-rates.")
        names, notes, what = rate_triangle.CORNERS, [*rate_triangle.METHOD], "vital-rate elasticity"
        every = rate_triangle.rate_shares(comparison)[::run]
        for k, note in enumerate(findings):
            if note.code == "uneven_age_classes":  # It advises --stages common, which is refused.
                findings[k] = message("uneven_age_classes_no_common", **note.values)
    else:
        corners, notes = _corners(comparison, one_of("--mixed", mixed, ("sexual", "clonal")))
        names = list(dict.fromkeys(corners.values()))
        into = np.array([[own == name for name in names] for own in corners.values()], float)
        every = np.reshape(table[measure_of(comparison)], (-1, run)) @ into
    homes = np.array(table["group"][::run], object)
    groups = {
        words.group_label(name, about["by"]): every[homes == name] for name in dict.fromkeys(homes)
    }
    single, units = len(every) == len(groups), PLURALS[about["unit"]]
    crowded = len(groups) > MAX_OVERLAID or len(every) > MAX_OVERLAID_POINTS
    panels = not single and crowded and 1 < len(groups) <= MAX_PANELS
    species = table["species"]
    by = f" by {words.by_words(about['by'])}" if len(groups) <= MAX_PANELS else ""
    caption = [
        f"Ternary plot of the shares (%) of {what} in the categories {in_prose(names)}"
        f"{f',{by}' if by else ''}{words.stage_words(about)}.",
        *notes,
        "Each corner is 100% of its category, and grid lines are 20% apart.",
    ]
    if single or not by:
        caption.append(f"Each point is one {about['unit']}{'' if single else ' of one group'}.")
    else:
        caption.append(f"Small points are {units}, and a large outlined one is a group's mean.")
    if not vital_rates and any(map(has_range, table)):
        caption.append("Shares are those of the canonical loop decomposition.")
    caption.append(words.sample_sentence(about, species))
    caption += words.sample_cautions(findings, about, words.ON_BOUNDS | words.ON_INTERVALS)
    title = words.sample_title(about, species, f"shares of {what}{by}")
    with new_canvas(title, bare, width, WIDTH if panels else 380) as canvas:
        if panels:
            _panels(canvas, names, groups, every, units)
        else:
            triangle = _Triangle(canvas, canvas.width / 2, min(280, canvas.room - 16), names)
            canvas.y = triangle.bottom
            if len(groups) > MAX_PANELS:
                triangle.points(every, _look(0) | {"color": MUTED, "markersize": 3})
                canvas.notes.append(message("ternary_groups_merged", groups=len(groups)))
            else:
                _overlaid(canvas, triangle, groups, None if single else about["unit"])
        return canvas.finish(caption, findings)


def _corners(comparison: Comparison, mixed: str) -> tuple[dict[str, str], list[str]]:
    """Return the corner of each category, and any sentence that the caption needs about that."""
    categories = tuple(dict.fromkeys(comparison["category"]))
    if len(categories) == 3:
        return {name: name for name in categories}, []
    if categories != BUILT_IN["process"].categories:
        raise WorkbenchError(
            f"A ternary plot needs three categories, and this comparison has {len(categories)}: "
            f"{', '.join(categories)}. Use the scheme process, groenendael or silvertown, without "
            "--include unclassified."
        )
    corners = {"stasis": "survival", "retrogression": "survival", "sexual": "sexual"}
    note = f"Survival is stasis and retrogression; loops of mixed reproduction count as {mixed}."
    return corners | {"clonal": "clonal", "mixed": mixed}, [note]


class _Triangle:
    """A triangle below the canvas's `y`. Its corners are in the order top, left, right."""

    def __init__(self, canvas: Canvas, middle: float, side: float, names: list[str]) -> None:
        self.canvas, large = canvas, side > 130
        size = 8.5 if side > 200 else SMALL
        labels = [folded(name, side / 2 - 12, size) for name in names]
        self.colours = colours = list(category_colours(names).values())
        top = canvas.y + text_height(labels[0], size) + 9
        base = top + RISE * side
        self.corners = np.array(
            [(middle, top), (middle - side / 2, base), (middle + side / 2, base)]
        )
        for turn in range(3):
            for share in (0.2, 0.4, 0.6, 0.8):
                ends = np.roll([(share, 1 - share, 0), (share, 0, 1 - share)], turn, axis=1)
                canvas.add(Line2D(*(ends @ self.corners).T, color=RULE, linewidth=0.5, zorder=1))
                if large:
                    place = np.roll((share, 0, 1 - share), turn) @ self.corners
                    tick = np.array([place, place + 4 * OUTWARD[turn]])
                    canvas.add(Line2D(*tick.T, color=colours[turn], linewidth=1))
                    x, y = place + 12 * OUTWARD[turn]
                    look = {"ha": "center", "va": "center", "color": colours[turn]}
                    canvas.text(x, y, f"{100 * share:.0f}", SMALL, **look)
        canvas.add(Polygon(self.corners, fill=False, edgecolor=INK, linewidth=0.7, zorder=1.5))
        below = base + (19 if large else 7)
        anchors = (middle, canvas.y), (middle - side / 2 - 4, below), (middle + side / 2 + 4, below)
        for k, align in enumerate(("center", "left", "right")):
            canvas.text(*anchors[k], labels[k], size, ha=align, color=colours[k])
        self.bottom = below + max(text_height(each, size) for each in labels[1:]) + 8

    def points(self, shares: Floats, look: dict[str, Any], gid: str = "species") -> None:
        self.canvas.add(Line2D(*(shares @ self.corners).T, gid=gid, **look))

    def group(self, shares: Floats, look: dict[str, Any]) -> None:
        self.points(shares, look | {"alpha": 0.7, "markersize": 3.2})
        outlined = {"markersize": 7, "markeredgecolor": INK, "markeredgewidth": 1, "zorder": 4}
        halo = {"color": "white", "markersize": 10.5, "zorder": 3.5}
        self.points(shares.mean(axis=0, keepdims=True), look | halo, "halo")
        self.points(shares.mean(axis=0, keepdims=True), look | outlined, "mean")


def _look(number: int, colours: Sequence[str] = SPARE) -> dict[str, Any]:
    return {
        "color": colours[number % len(colours)],
        "marker": MARKERS[sum(divmod(number, len(colours))) % len(MARKERS)],
        "markersize": 6,
        "markeredgewidth": 0,
        "linestyle": "none",
        "zorder": 3,
    }


def _overlaid(
    canvas: Canvas, triangle: _Triangle, groups: dict[str, Floats], unit: str | None
) -> None:
    """Draw all the groups in one triangle. If `unit` is None, each group is a single point."""
    key = []
    for k, (name, shares) in enumerate(groups.items()):
        look = _look(k, [each for each in SPARE if each not in triangle.colours])
        (triangle.group if unit else triangle.points)(shares, look)
        key.append((f"{name} ({counted(len(shares), unit)})" if unit else name, look))
    canvas.key(key)


def _panels(
    canvas: Canvas, names: list[str], groups: dict[str, Floats], every: Floats, units: str
) -> None:
    """Draw a triangle for each group, with all the units in grey behind it."""
    across = 3 if len(groups) in (5, 6, 9) else min(4, len(groups))
    across = min(across, int(canvas.room // 100))
    step, listed = canvas.room / across, list(groups.items())
    for start in range(0, len(listed), across):
        row = listed[start : start + across]
        headings = [
            folded(f"{name} (n = {len(own):,})", step - 8, SMALL, True) for name, own in row
        ]
        canvas.y += max(text_height(each, SMALL) for each in headings) + 2
        for k, ((_, shares), heading) in enumerate(zip(row, headings, strict=True)):
            middle = MARGIN + (k + 0.5) * step
            canvas.text(
                middle, canvas.y - 3, heading, SMALL, ha="center", va="bottom", weight="bold"
            )
            triangle = _Triangle(canvas, middle, step - 20, names)
            triangle.points(every, _look(0) | {"color": "#cfcfcf", "markersize": 2}, "all")
            triangle.group(shares, _look(0))
        canvas.y = triangle.bottom
    own, others = _look(0) | {"markersize": 3.2}, _look(0) | {"color": "#cfcfcf", "markersize": 3}
    canvas.key([(f"the group's {units}", own), (f"all {units}", others)])
