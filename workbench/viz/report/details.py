"""What the page shows of each model, from stored results, packed a few species at a time.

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
from workbench.api.notes import R0_MEANINGS
from workbench.language.schemes import Scheme
from workbench.query import exports
from workbench.query.catalogue import Catalogue
from workbench.query.selection import Selection
from workbench.results.glossary import FLAGS
from workbench.results.plain_text import cell_text
from workbench.store.results.current import first_rows, view
from workbench.viz.common.graph_layout import MAX_NODES, arrows_kept, lay_out
from workbench.viz.common.labels import percent, share_text
from workbench.viz.common.palette import process_category
from workbench.viz.report.model_traits import ModelTraits
from workbench.wording import counted

# So many loops, over all models, keep the page for a whole database well under 15 MB.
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
    """Of the models in `rows`. `reasons` says, for each choice of stages, why some are left out."""

    def __init__(
        self,
        catalogue: Catalogue,
        scheme: Scheme,
        rows: list[int],
        reasons: Mapping[str, Mapping[int, str]],
    ) -> None:
        self.catalogue, self.reasons = catalogue, reasons
        self._traits = ModelTraits(catalogue)
        self.limit = _loop_limit(catalogue, rows)
        # For each model that the limit cuts short, the elasticity of the loops that are shown.
        self.covered: list[float] = []
        self._own = {name: catalogue[name] for name in catalogue.own}
        self._facts = {name: catalogue.optional(name) for name in _FACTS}
        self._categories = defaultdict(list)
        for stages in reasons:
            for each in exports.category_table(catalogue, Selection(rows), scheme, stages, {}):
                self._categories[each["collection"], each["model"], stages].append(each)

    def packed(self, species: Sequence[list[int]]) -> str:
        """As JSON, deflated, in base 64. Models with the same graph share its layout."""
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
            # One loop past the limit shows that there are more.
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
        notes = [own["note"]] if own["note"] else []
        if own["status"] in WHY_NO_ELASTICITIES:
            notes.append(f"It has no elasticities: {WHY_NO_ELASTICITIES[own['status']]}.")
        elif own["status"] == "stale":
            notes.append("Its results are stale, so none is shown.")
        if flags := (own["flags"] or "").split():
            notes.append(f"Take care: {'; '.join(FLAGS.get(each, each) for each in flags)}.")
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
            "notes": notes,
            "stages": [[a, b["name"]] for a, b in zip(labels, stages, strict=True)],
            "graph": _graph(stages, whole["transitions", model_id], graphs),
            "loops": self._loops(own, heaviest("loops")),
            "categories": {choice: self._category_rows(own, choice) for choice in self.reasons},
            "traits": self._traits.of(row, [each["name"] for each in stages]),
            "r0": self._r0(own, heaviest("fertility_loops")),
        }

    def _loops(self, own: Record, loops: list[Record]) -> Record | None:
        if own["status"] != "ok":
            return None
        if not loops:
            return {"rows": [], "notes": ["Its loops are stale, so none is shown."]}
        shown, notes = loops[: self.limit], []
        if len(loops) > self.limit or "dense" in own["flags"]:
            covered = sum(each["elasticity"] for each in shown)
            self.covered.append(covered)
            total = f"{own['loop_count']:,}" if own["loop_count"] else "too many to count"
            notes.append(
                f"These are the heaviest {counted(len(shown), 'loop')} found, of {total}. They "
                f"cover {share_text(covered)} of the elasticity; the categories cover it all."
            )
        if shown[0]["upper"] is None:
            notes.append("Their bounds are stale, so none is shown.")
        elif any(each["lower"] is None for each in shown):
            notes.append("A lower bound that was too costly to find is absent, and drawn from 0.")
        numbers = ("elasticity", "standard_error", "lower", "upper")
        rows = [
            [*_named(each, own["period"]), *(percent(each[name]) for name in numbers)]
            for each in shown
        ]
        return {"rows": rows, "notes": notes}

    def _category_rows(self, own: Record, stages: str) -> Record | None:
        found = self._categories.get((own["collection"], own["model"], stages))
        if not found:
            return None
        notes = {
            "outer": ["These bounds are outer: they contain the true ones, but may be wider."],
            None: ["Their bounds are stale, so none is shown."],
        }.get(found[0]["bounds"], [])
        if sampled := any(each["standard_error"] for each in found):
            notes.append("The shares come from a simulation, so each has a standard error.")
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
        return {"rows": rows, "notes": notes}

    def _r0(self, own: Record, loops: list[Record]) -> Record | None:
        if own["status"] == "stale":
            return None
        if own["r0"] is None:
            return {"rows": [], "notes": [_why_no_r0(own)]}
        notes = [f"R0 is {cell_text(own['r0']).replace('inf', 'infinite')}."]
        if not own["r0_meaning"]:
            return {"rows": [], "notes": [*notes, "It can't be divided among loops."]}
        shown = loops[: self.limit]
        notes.append(R0_MEANINGS[own["r0_meaning"]])
        covered = sum(each["contribution"] for each in shown) / own["r0"]
        if len(loops) > self.limit or covered < 1 - 1e-9:
            notes.append(
                f"Only the largest {len(shown):,} are shown; they make up {share_text(covered)} "
                "of R0."
            )
        rows = [
            [
                *_named(each, 1),
                percent(each["contribution"] / own["r0"]),
                cell_text(each["contribution"]),
            ]
            for each in shown
        ]
        return {"rows": rows, "notes": notes, "offspring": own["r0_meaning"] == "offspring"}


def _why_no_r0(own: Record) -> str:
    if own["kind"] != "constant":
        return f"R0 needs the rates of one constant matrix, and its kind is {own['kind']}."
    if own["status"] in ("missing_values", "negative_values"):
        return f"It has no R0: {WHY_NO_ELASTICITIES[own['status']]}."
    if "unsplit" in own["flags"]:
        return "It has no R0: it has no usable split into survival and reproduction."
    return "Its R0 is stale, so it is not shown."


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
        return {"notes": [f"With over {MAX_NODES:,} nodes, its graph is too large to draw."]}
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
    notes = [f"Only the heaviest {len(kept):,} of {len(edges):,} transitions are drawn."]
    return {
        "layout": graphs.setdefault((sizes, ends), len(graphs)),
        "edges": [
            [*pair, each["process"], percent(each["elasticity"])]
            for pair, each in zip(ends, kept, strict=True)
        ],
        "notes": notes if len(kept) < len(edges) else [],
    }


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
