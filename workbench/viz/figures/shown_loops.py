"""Which of a model's loops a figure draws, and what its caption must say of them."""

from dataclasses import dataclass
from typing import Any

from workbench.analysis.graph.multigraph import Bools
from workbench.analysis.model_analysis import Analysis
from workbench.api.loop_selection import Choice, as_paths, chosen, loops_at
from workbench.api.loops import heaviest_first
from workbench.api.notes import cautions, coverage_note
from workbench.errors import WorkbenchError
from workbench.model import plain
from workbench.viz.common.labels import share_text
from workbench.viz.figures.captions import model as words
from workbench.wording import listing


@dataclass(frozen=True)
class ShownLoops:
    """Heaviest first: their `places` in the decomposition, and `rows` as in the table of loops.

    `naming`, `errors` and `cautions` are sentences of the caption.
    """

    places: list[int]
    rows: list[dict[str, Any]]
    naming: str
    errors: list[str]
    cautions: list[str]
    remarks: list[str]


def fitting_loops(analysis: Analysis, choice: Choice) -> Bools:
    """Among those listed; it is an error if there is none, or a path is not among them."""
    fits, listed = chosen(analysis, choice), analysis.decomposition.loops
    among = f" among the {len(listed):,} heaviest" if analysis.decomposition.dense else ""
    if paths := as_paths(choice):
        wanted, known = loops_at(listed.graph, paths), set(listed.routes)
        pairs = zip(wanted.names, wanted.routes, strict=True)
        if unlisted := [name for name, route in pairs if route not in known]:
            raise WorkbenchError(
                f"Loop {listing(unlisted)} of {analysis.model.name!r} is not{among}, which alone "
                "are listed. `workbench plot graph --highlight` marks any loop."
            )
    elif not fits.any():
        raise WorkbenchError(
            f"No loop of {analysis.model.name!r}{among} fits `{choice}`. `workbench loops` lists "
            "them."
        )
    return fits


def shown_loops(analysis: Analysis, count: int, choice: Choice | None) -> ShownLoops:
    decomposition, choice = analysis.decomposition, plain(choice)
    order, fitting = heaviest_first(decomposition.values), None
    if choice is not None:
        fits = fitting_loops(analysis, choice)
        order, fitting = [k for k in order if fits[k]], int(fits.sum())
    rows = [_row(analysis, k) for k in order[:count]]
    share = share_text(sum(row["elasticity"] for row in rows))
    found = words.coverage_sentence(analysis, len(rows), share, fitting)
    if any(row["lower"] is None for row in rows):
        found.append("A lower limit marked ? was not computed, and may be as low as 0.")
    errors = []
    if analysis.loop_errors is not None:
        errors.append("Elasticities are stochastic, and SE is the error of their simulation.")
    return ShownLoops(
        order[:count],
        rows,
        words.loop_naming([row["path"] for row in rows], [row["processes"] for row in rows]),
        errors,
        found + words.flag_cautions(words.raised_flags(analysis) & words.OF_LOOPS),
        [*cautions(analysis), *coverage_note(analysis)],
    )


def _row(analysis: Analysis, place: int) -> dict[str, Any]:
    lower, upper = (each.item(place) for each in analysis.loop_bounds)
    row = {
        "path": analysis.loops.paths[place],
        "processes": analysis.loops.processes[place],
        "elasticity": analysis.decomposition.values.item(place),
        "lower": lower if lower == lower else None,
        "upper": upper,
    }
    if analysis.loop_errors is not None:
        row["standard_error"] = analysis.loop_errors.item(place)
    return row
