"""Choosing the loops that a figure draws, and describing them in its caption."""

from dataclasses import dataclass
from itertools import islice
from typing import Any

from workbench.analysis.graph.multigraph import Bools
from workbench.analysis.model_analysis import Analysis
from workbench.api.loop_selection import Choice, as_paths, chosen, loops_at
from workbench.api.loops import heaviest_first, loop_table
from workbench.api.notes import cautions, coverage_note
from workbench.diagnostics import Message
from workbench.errors import WorkbenchError
from workbench.model import plain
from workbench.viz.common.labels import share_text
from workbench.viz.figures.captions import model as words
from workbench.wording import listing


@dataclass(frozen=True)
class ShownLoops:
    """The loops to draw, heaviest first, with their `places` in the decomposition.

    `naming`, `errors` and `cautions` are sentences of the caption.
    """

    places: list[int]
    rows: list[dict[str, Any]]
    naming: str
    errors: list[str]
    cautions: list[str]
    notes: list[Message]


def fitting_loops(analysis: Analysis, choice: Choice) -> Bools:
    """Mark the listed loops that fit a choice. It is an error if none fits or a path is absent."""
    fits, listed = chosen(analysis, choice), analysis.decomposition.loops
    among = f" among the {len(listed):,} heaviest" if analysis.decomposition.dense else ""
    if paths := as_paths(choice):
        wanted, known = loops_at(listed.graph, paths), set(listed.routes)
        pairs = zip(wanted.names, wanted.routes, strict=True)
        if unlisted := [name for name, route in pairs if route not in known]:
            raise WorkbenchError(
                f"Loop {listing(unlisted)} of {analysis.model.name!r} is not{among} loops. Only "
                "those are listed, but `workbench plot graph --highlight` can mark any loop."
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
    rows = list(islice(loop_table(analysis, choice), count))
    share = share_text(sum(row["elasticity"] for row in rows))
    found = words.coverage_sentence(analysis, len(rows), share, fitting)
    if any(row["lower"] is None for row in rows):
        found.append("A lower limit marked ? was not computed, and may be as low as 0.")
    errors, notes = [], [*cautions(analysis), *coverage_note(analysis)]
    if analysis.loop_errors is not None:
        errors.append("Elasticities are stochastic, and SE is the simulation's standard error.")
    return ShownLoops(
        order[:count],
        rows,
        words.loop_naming([row["path"] for row in rows], [row["processes"] for row in rows]),
        errors,
        found + words.cautions_in(notes, {"heavy_tails"}),
        notes,
    )
