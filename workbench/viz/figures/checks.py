"""A forest plot of a contrast under each of its checks."""

from typing import Any

from matplotlib.figure import Figure

from workbench.diagnostics import essential
from workbench.query.compare.check_table import AS_ASKED, CheckedContrast, label
from workbench.query.compare.checks import MEDIATOR, TRIMMED
from workbench.query.compare.comparison import PLURALS
from workbench.query.compare.contrast import NOTABLE
from workbench.viz.common.palette import MUTED, category_colours
from workbench.viz.common.rounding import points
from workbench.viz.figures.canvas import is_narrow, new_canvas
from workbench.viz.figures.captions import sample as words
from workbench.viz.figures.rows import NamedRows, Row, draw_estimate, estimate_key, through_zero
from workbench.wording import in_prose

# These fit on one line of a narrow figure.
_SHORT_LABELS = {TRIMMED: "with trimmed births", MEDIATOR: "generation time as mediator"}
_NO_BOUNDS: dict[str, Any] = {"lower": None, "upper": None}
_RING: dict[str, Any] = {
    "marker": "o",
    "markersize": 7,
    "color": MUTED,
    "fillstyle": "none",
    "linestyle": "none",
}


def plot_checks(checks: CheckedContrast, bare: bool, width: float | None) -> Figure:
    """Draw a block for each category, with a row for each check that could run."""
    about, species = checks.provenance, checks.species["species"]
    first, second = (words.group_label(checks[k][0], about["by"]) for k in ("first", "second"))
    measure, ran = words.measure_words(about), [r for r in checks if r["difference"] is not None]
    varying = {row["category"] for row in ran if abs(row["difference"]) >= NOTABLE}
    rows = [row | _NO_BOUNDS for row in ran if row["category"] in varying or not varying]
    colours = category_colours(checks.contrast["category"])
    shown = f"checks of the difference in shares of {measure} ({first} against {second})"
    with new_canvas(words.sample_title(about, species, shown), bare, width, 440) as canvas:
        starts = {k: row["category"] for k, row in enumerate(rows) if row["check"] == AS_ASKED}
        headings = {k: words.category_label(about, name) for k, name in starts.items()}
        short, gap = (_SHORT_LABELS, 0) if is_narrow(width) else ({}, 2)
        labels = [short.get(row["check"], label(row)) for row in rows]
        named = NamedRows(canvas, labels, gap, headings, 0.55 * canvas.room)
        sizes = [f"{row['first_units']}/{row['second_units']}" for row in rows]
        values = {} if is_narrow(width) else {"points": [points(r["difference"]) for r in rows]}
        axes = named.panel(values | {PLURALS[about["unit"]]: sizes})
        through_zero(axes)
        for start, category in starts.items():
            own = [y for y, r in zip(named.places, rows, strict=True) if r["category"] == category]
            at = [100 * rows[start]["difference"]] * 2
            axes.plot(at, [own[0], own[-1]], color=colours[category], linewidth=1.5, gid="asked")
        for y, row in zip(named.places, rows, strict=True):
            draw_estimate(axes, y, row["difference"], row, colours[row["category"]])
            if _is_marked(row):
                axes.plot([100 * row["difference"]], [y], gid="changed", **_RING)
        named.close(f"Difference in share of {measure}, {first} minus {second} (percentage points)")
        key = [*estimate_key("difference", rows), (AS_ASKED, {"color": MUTED, "linewidth": 1.5})]
        if any(map(_is_marked, rows)):
            key.append(("changes sign or loses half its size", _RING))
        canvas.key(key)
        caption = [
            f"Mean difference between {first} and {second}, grouped by "
            f"{words.by_words(about['by'])}, in the share of {measure} in "
            f"{words.category_words(about)}{words.stage_words(about)}.",
            "Each row changes one thing in the contrast as asked, and gives the sizes of the two "
            "groups. Generation time is a mediator and not a confounder.",
            words.sample_sentence(about, species),
            *_cautions(checks, [name for name in colours if name not in starts.values()]),
        ]
        return canvas.finish(caption, [*checks.findings, *checks.footnotes, *checks.conclusions])


def _is_marked(row: Row) -> bool:
    return row["change"] in ("sign", "halved")


def _cautions(checks: CheckedContrast, omitted: list[str]) -> list[str]:
    about, found = checks.provenance, []
    if "tree" in checks.contrast.columns:
        found.append("Estimates are on the phylogeny, except in the row without it.")
    elif about["species_counted"] > 1:
        found.append(words.RELATED)
    for check, baseline in dict(zip(checks["check"], checks["compared_with"], strict=True)).items():
        if baseline not in (None, AS_ASKED) and check in about["checks"]:
            found.append(f"The row {check} is compared with the row {baseline}.")
    if omitted:
        named = in_prose([words.category_label(about, name) for name in omitted])
        found.append(f"The difference in {named} is under 1 point throughout, and is not drawn.")
    if failed := dict.fromkeys(row["check"] for row in checks if row["difference"] is None):
        found.append(f"The contrast was not repeated {in_prose([*failed])}.")
    warnings = [note for note in checks.findings if essential(note)]
    return found + words.sample_cautions(warnings, about, words.ON_BOUNDS)
