"""The stored results of each model in the report, compressed a few species at a time.

Numbers are formatted here, as the terminal formats them, so the page's script never rounds one.
"""

import base64
import json
import zlib
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import accumulate
from typing import Any

from workbench.analysis.loops.decomposition import HEAVIEST
from workbench.analysis.statuses import WHY_NO_ELASTICITIES
from workbench.api.notes import r0_meaning_note
from workbench.diagnostics import Message, message
from workbench.diagnostics.catalogue import entries
from workbench.language.schemes import Scheme
from workbench.query import exports
from workbench.query.catalogue import Catalogue
from workbench.query.compare.question import Question
from workbench.query.selection import Selection
from workbench.results.glossary import FLAGS
from workbench.results.plain_text import cell_text
from workbench.store.results.current import first_rows, view
from workbench.viz.common.graph_layout import MAX_NODES, arrows_kept, lay_out
from workbench.viz.common.labels import percent, share_text
from workbench.viz.common.palette import process_category
from workbench.viz.report.model_traits import ModelTraits

# This total number of loops keeps the page for a whole database well under 15 MB.
LOOP_BUDGET = 160_000
LOOP_LIMITS = (500, 200, 100, 50, 25, 10)

_COLUMNS = {
    "loops": ("path", "processes", "elasticity", "standard_error", "lower", "upper"),
    "fertility_loops": ("path", "processes", "contribution"),
}
_GROWTH_RATES = {"periodic": "λ over the period", "stochastic": "λs"}
_FACTS = {
    "kind": "Kind",
    "stages": "Stages",
    "time_step": "Time step, years",
    "r0": "R0",
    "loop_count": "Loops",
    "freedom": "Degrees of freedom",
    "steps": "Simulated steps",
    "MatrixPopulation": "Population",
    "MatrixTreatment": "Treatment",
    "MatrixComposite": "Matrix",
    "MatrixStartYear": "From",
    "MatrixEndYear": "To",
    "Authors": "Authors",
    "YearPublication": "Published",
    "citation": "Source",
}
_HINTS = ("MatrixPopulation", "MatrixTreatment", "MatrixComposite", "MatrixStartYear")

Record = dict[str, Any]


class Details:
    """The results of the models in `rows`. `reasons` has the exclusions for each kind of stages."""

    def __init__(
        self,
        catalogue: Catalogue,
        scheme: Scheme,
        questions: Sequence[Question],
        rows: list[int],
        reasons: Mapping[str, Mapping[int, str]],
    ) -> None:
        self.catalogue, self.reasons = catalogue, reasons
        self._traits = ModelTraits(catalogue)
        self.limit = _loop_limit(catalogue, rows)
        # The elasticity of the loops shown, for each model that has more loops than the limit.
        self.covered: list[float] = []
        self._own = {name: catalogue[name] for name in catalogue.own}
        self._facts = {name: catalogue.optional(name) for name in _FACTS}
        self._categories = defaultdict(list)
        for asked in questions:
            with exports.category_stream(catalogue, Selection(rows), scheme, asked, {}) as found:
                for each in found.table():
                    self._categories[each["collection"], each["model"], asked.stages].append(each)

    def packed(self, species: Sequence[list[int]]) -> str:
        """Return deflated JSON in base 64. Models with the same graph share one layout."""
        ids = [self.catalogue.model_ids[row] for rows in species for row in rows]
        whole: dict[tuple[str, int], list[Record]] = defaultdict(list)
        for name in ("stages", "transitions"):
            columns, found = view(self.catalogue.db, name, ids)
            for each in found:
                whole[name, each[0]].append(dict(zip(columns, each, strict=True)))
        graphs: dict[Any, int] = {}
        models = [[self._model(row, whole, graphs) for row in rows] for rows in species]
        layouts = [_layout(*graph) for graph in graphs]
        text = json.dumps({"species": models, "layouts": layouts}, separators=(",", ":"))
        return base64.b64encode(zlib.compress(text.encode())).decode()

    def _model(
        self, row: int, whole: Mapping[tuple[str, int], list[Record]], graphs: dict[Any, int]
    ) -> Record:
        model_id = self.catalogue.model_ids[row]

        def heaviest(name: str) -> list[Record]:
            # Fetch one extra loop, to find out whether there are more than the limit.
            return first_rows(self.catalogue.db, name, _COLUMNS[name], model_id, self.limit + 1)

        stages = whole["stages", model_id]
        own = {name: column[row] for name, column in self._own.items()}
        facts = {label: cell_text(self._facts[name][row]) for name, label in _FACTS.items()}
        growth = {_GROWTH_RATES.get(own["kind"], "λ"): cell_text(own["growth_rate"])}
        if own["log_growth_rate_error"] is not None:
            growth["log λs"] = (
                f"{cell_text(own['log_growth_rate'])} "
                f"(standard error {own['log_growth_rate_error']:.2g})"
            )
        hints = (cell_text(self._facts[name][row]) for name in _HINTS)
        labels = [
            f"{each['phase']}:{each['stage']}" if own["period"] > 1 else str(each["stage"])
            for each in stages
        ]
        return {
            "name": f"{own['collection']}/{own['model']}",
            "hint": ", ".join(filter(None, hints)),
            "reason": {choice: why.get(row) for choice, why in self.reasons.items()},
            "facts": [pair for pair in (growth | facts).items() if pair[1]],
            "warnings": _model_warnings(own),
            "stages": [[a, b["name"]] for a, b in zip(labels, stages, strict=True)],
            "graph": _graph(stages, whole["transitions", model_id], graphs),
            "loops": self._loops(own, heaviest("loops")),
            "categories": {choice: self._category_rows(own, choice) for choice in self.reasons},
            "traits": _part(**self._traits.of(row, [each["name"] for each in stages])),
            "r0": self._r0(own, heaviest("fertility_loops")),
        }

    def _loops(self, own: Record, loops: list[Record]) -> Record | None:
        if own["status"] != "ok":
            return None
        if not loops:
            return _part([message("page_part_stale", part="loops")], rows=[])
        shown, notes = loops[: self.limit], []
        if len(loops) > self.limit or "dense" in own["flags"]:
            covered = sum(each["elasticity"] for each in shown)
            self.covered.append(covered)
            total = f"{own['loop_count']:,}" if own["loop_count"] else "too many to count"
            share = share_text(covered)
            notes.append(message("page_loops_cut", shown=len(shown), total=total, share=share))
        if shown[0]["upper"] is None:
            notes.append(message("page_part_stale", part="bounds"))
        elif any(each["lower"] is None for each in shown):
            notes.append(message("page_lower_bound_missing"))
        numbers = ("elasticity", "standard_error", "lower", "upper")
        rows = [
            [*_named(each, own["period"]), *(percent(each[name]) for name in numbers)]
            for each in shown
        ]
        return _part(notes, rows=rows)

    def _category_rows(self, own: Record, stages: str) -> Record | None:
        found = self._categories.get((own["collection"], own["model"], stages))
        if not found:
            return None
        notes = {
            "outer": [message("model_bounds_outer")],
            None: [message("page_part_stale", part="bounds")],
        }.get(found[0]["bounds"], [])
        if sampled := any(each["standard_error"] for each in found):
            notes.append(message("page_shares_simulated"))
        rows = [
            [
                each["category"],
                percent(each["elasticity"]),
                percent(each["standard_error"] if sampled else None),
                percent(each["lower"]),
                percent(each["upper"]),
            ]
            for each in found
        ]
        return _part(notes, rows=rows)

    def _r0(self, own: Record, loops: list[Record]) -> Record | None:
        if own["status"] == "stale":
            return None
        if own["r0"] is None:
            return _part([_why_no_r0(own)], rows=[])
        notes = [message("page_r0_value", r0=cell_text(own["r0"]).replace("inf", "infinite"))]
        if own["r0_case"] == "infinite":
            notes.append(message("r0_infinite"))
        if not own["r0_meaning"]:
            return _part([*notes, message("page_r0_undivided")], rows=[])
        shown = loops[: self.limit]
        notes.append(r0_meaning_note(own["r0_meaning"]))
        covered = sum(each["contribution"] for each in shown) / own["r0"]
        if len(loops) > self.limit or covered < 1 - 1e-9:
            notes.append(message("page_r0_loops_cut", shown=len(shown), share=share_text(covered)))
        rows = [
            [
                *_named(each, 1),
                percent(each["contribution"] / own["r0"]),
                cell_text(each["contribution"]),
            ]
            for each in shown
        ]
        return _part(notes, rows=rows, offspring=own["r0_meaning"] == "offspring")


def _part(notes: Sequence[Message], **content: Any) -> Record:
    """Return one part of a model's entry, with its warnings separated from its other notes."""
    return content | {
        key: [note.in_report()[1] for note in notes if note.severity == severity]
        for key, severity in (("warnings", "warning"), ("notes", "info"))
    }


def _model_warnings(own: Record) -> list[str]:
    found = [own["note"]] if own["note"] else []
    if own["status"] in WHY_NO_ELASTICITIES:
        why = WHY_NO_ELASTICITIES[own["status"]]
        found.append(message("model_without_elasticities", model="The model", explanation=why))
    elif own["status"] == "stale":
        found.append(message("page_part_stale", part="results"))
    # The store has a flag's name but not its message's values, which a caption does not need.
    for flag in (own["flags"] or "").split():
        entry = entries().get("dense_model" if flag == "dense" else flag)
        found.append((entry and entry.wording.caption) or f"Take care: {FLAGS.get(flag, flag)}.")
    return found


def _why_no_r0(own: Record) -> Message:
    if own["kind"] != "constant":
        why = f"R0 needs the rates of one constant matrix, and its kind is {own['kind']}"
    elif own["status"] in ("missing_values", "negative_values"):
        why = WHY_NO_ELASTICITIES[own["status"]]
    elif "unsplit" in own["flags"]:
        why = "it has no usable split into survival and reproduction"
    else:
        return message("page_part_stale", part="results for R0")
    return message("page_without_r0", reason=why)


def _named(loop: Record, period: int) -> tuple[str, str, str]:
    return loop["path"], loop["processes"], process_category(loop["processes"], period)


def _loop_limit(catalogue: Catalogue, rows: list[int]) -> int:
    counts, coverage = catalogue["loop_count"], catalogue["coverage"]
    sizes = [counts[row] or HEAVIEST for row in rows if coverage[row] is not None]
    fitting = (n for n in LOOP_LIMITS if sum(min(n, size) for size in sizes) <= LOOP_BUDGET)
    return next(fitting, LOOP_LIMITS[-1])


def _graph(stages: list[Record], edges: list[Record], graphs: dict[Any, int]) -> Record | None:
    if not edges:
        return None
    if len(stages) > MAX_NODES:
        return _part([message("page_graph_too_large", nodes=MAX_NODES)])
    sizes = tuple({each["phase"]: each["stage"] for each in stages}.values())
    firsts = [0, *accumulate(sizes)]
    kept = [edges[k] for k in arrows_kept([each["elasticity"] or 0 for each in edges])]
    ends = tuple(
        (
            firsts[each["phase"] - 1] + each["from_stage"] - 1,
            firsts[each["phase"] % len(sizes)] + each["to_stage"] - 1,
        )
        for each in kept
    )
    cut = message("page_transitions_cut", shown=len(kept), total=len(edges))
    return _part(
        [cut] if len(kept) < len(edges) else [],
        layout=graphs.setdefault((sizes, ends), len(graphs)),
        edges=[
            [*pair, each["process"], percent(each["elasticity"])]
            for pair, each in zip(ends, kept, strict=True)
        ],
    )


@lru_cache(maxsize=512)
def _layout(sizes: tuple[int, ...], ends: tuple[tuple[int, int], ...]) -> Record:
    layout = lay_out(sizes, ends)

    def flat(points: Sequence[complex]) -> list[float]:
        return [round(10 * part) / 10 for at in points for part in (at.real, at.imag)]

    return {
        "size": [round(layout.width), round(layout.height)],
        "radius": layout.radius,
        "thickest": layout.thickest,
        "spots": [[*flat([each.at]), each.node, each.stage, each.echo] for each in layout.spots],
        "arrows": [flat(each) for each in layout.arrows],
        "headings": [[*flat([at]), own + 1] for at, own in layout.headings],
    }
