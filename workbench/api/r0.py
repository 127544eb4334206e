"""R0: its value, the conditions for a formula, the formula, and each fertility loop's part."""

from dataclasses import replace
from typing import Any

import numpy as np

from workbench.analysis.loops.enumeration import Loops
from workbench.analysis.model_analysis import Analysis
from workbench.analysis.r0 import formula as r0_formula
from workbench.analysis.r0.conditions import conditions
from workbench.analysis.r0.hidden import explicit
from workbench.analysis.r0.reproduction import Reproduction
from workbench.analysis.statuses import WHY_NO_ELASTICITIES
from workbench.api.loops import described, heaviest_first
from workbench.api.notes import R0_MEANINGS, title
from workbench.errors import WorkbenchError
from workbench.model import MAX_STAGES, Model
from workbench.results.columns import ONE_MODEL_PERCENT
from workbench.results.plain_text import cell_text
from workbench.results.tables import Summary, Table, table_of
from workbench.transform.stage_groups import stage_list
from workbench.wording import counted, listing

# The characters of a formula that are printed unasked.
_READABLE = 300
_COEFFICIENTS = 6
_SYMBOLS = (
    "s21 or s2_1 is survival from stage 1 to stage 2; f and c are sexual and clonal offspring, "
    "likewise. D(2,3) is det(I - U) on stages 2 and 3 alone."
)
_THEOREMS = (
    "Fertility loops are those that reproduce. The theorems are Rueffler & Metz's: where they "
    "hold, R0 is a sum over those loops."
)
_CASE_NOTES = {
    "no_reproduction": "No loop has a fertility step, so R0 is 0.",
    "infinite": "Survival never ends among the stages that reproduce, so R0 is infinite.",
    "several_classes": "Several separate parts of the life cycle reproduce; the largest R0 counts.",
}


def r0(model: Model) -> Summary:
    """The basic reproduction ratio, and what each fertility loop contributes (Rueffler & Metz).

    R0 is the dominant eigenvalue of (F + C)(I − U)⁻¹.

    Args:
        model: A constant `Model` that is split into U, F and C.

    Returns:
        A `Summary` with `r0`, the `case` of the life cycle, which of the paper's theorems hold, and
        the table `loops`, with each one's `contribution` and `share`. `meaning` says whether
        contributions are `offspring`, or only an `elasticity_share`. Where they are offspring,
        `formula` and `latex` are equation 8, and `sustains` marks the loops that alone keep R0
        above 1. Where a hidden stage gives the life cycle a common stage, the formula and
        `hidden_loops` are of the graph with that stage, H, made explicit. `equation` is equation 4,
        and `coefficients` its c1, c2, ... in 1 = c1/z + c2/z² + ...
    """
    analysis = Analysis(model)
    found = _reproduction(analysis)
    graph = analysis.cycle.graph
    notes = [_CASE_NOTES[found.case]] if found.case in _CASE_NOTES else []
    facts: dict[str, Any] = {"r0": found.r0, "case": found.case, "meaning": found.meaning}
    tables = {"loops": fertility_table(analysis)}
    if found.case != "no_reproduction":
        notes.append(_THEOREMS)
        facts |= _conditions(analysis, notes)
    if found.meaning:
        of_loops = (R0_MEANINGS[found.meaning], *_coverage(analysis))
        tables["loops"] = replace(tables["loops"], notes=of_loops)
        notes += of_loops
    abridged = {}
    if formula := r0_as_formula(analysis):
        facts |= {"formula": formula.text, "latex": formula.latex}
        abridged["formula"] = _abridged(formula, r0_as_formula(analysis, brief=True), "smaller")
        if not formula.complete:
            notes.append(f"The formula stops after its {len(formula.terms)} largest terms.")
    if made_explicit := _explicit(analysis):
        shown, labels = made_explicit
        hidden = ", ".join(
            f"{a} is {b.name!r}" for a, b in zip(labels[graph.nodes :], found.hidden, strict=True)
        )
        note = f"With a hidden stage made explicit ({hidden}), R0 is a sum of offspring again."
        notes.append(note)
        tables["hidden_loops"] = replace(fertility_table(shown, labels), notes=(note,))
    if found.case not in ("no_reproduction", "infinite"):
        equation = r0_formula.characteristic_equation(graph, graph.labels)
        facts |= {
            "equation": equation and equation.text,
            "equation_latex": equation and equation.latex,
        }
        if equation and found.meaning != "offspring":
            brief = r0_formula.characteristic_equation(graph, graph.labels, brief=True)
            abridged["equation"] = _abridged(equation, brief, "more")
        if equation is None:
            notes.append(
                f"Equation 4 has over {r0_formula.MAX_TERMS} terms, so only its coefficients are "
                "given."
            )
    single_root = found.case not in ("general", "several_classes")
    facts |= {"coefficients": r0_formula.characteristic_coefficients(analysis.cycle, single_root)}
    facts |= r0_formula.q_values(analysis.cycle)
    unprinted = {"latex", "equation_latex"}
    if found.meaning == "offspring":
        unprinted.add("equation")
    if abridged:
        notes.append(_SYMBOLS)
    if len(facts["coefficients"] or ()) > _COEFFICIENTS:
        abridged["coefficients"] = listing(
            list(map(cell_text, facts["coefficients"])), _COEFFICIENTS
        )
    if len(common := facts.get("common_stages", ())) > 3:
        abridged["common_stages"] = stage_list([stage - 1 for stage in common])
    heading = f"R0 of {title(model)}"
    return Summary(
        facts,
        tables,
        heading,
        tuple(notes),
        main="loops",
        unprinted=frozenset(unprinted),
        abridged=abridged,
    )


def _abridged(whole: r0_formula.Formula, brief: r0_formula.Formula | None, rest: str) -> str:
    """A term a line; of a long formula, only as many as can be read at a glance."""
    if brief is None or (whole.complete and len(whole.text) <= _READABLE):
        return "\n".join(whole.lines())
    lines = brief.lines()
    while len(lines) > 1 and sum(map(len, lines)) > _READABLE:
        lines.pop()
    if left := len(whole.terms) - len(lines):
        over = "" if whole.complete else "over "
        lines.append(f"+ {over}{counted(left, f'{rest} term')}; see --formula")
    elif brief.text != whole.text:
        lines.append("(--formula writes it out)")
    return "\n".join(lines)


def _reproduction(analysis: Analysis) -> Reproduction:
    if analysis.reproduction is not None:
        return analysis.reproduction
    model = analysis.model
    if model.kind != "constant":
        why = f"R0 needs the rates of one constant matrix, and its kind is {model.kind}"
    elif analysis.growth.graph is None:
        why = WHY_NO_ELASTICITIES[analysis.growth.status]
    else:
        why = (
            "it has no usable split into U, F and C (flags: "
            f"{' '.join(sorted(analysis.cycle.flags))}). "
            "Give the parts, or say which entries are reproduction with --sexual and --clonal"
        )
    raise WorkbenchError(f"Model {model.name!r} has no R0: {why}.")


def fertility_table(analysis: Analysis, labels: list[str] | None = None) -> Table:
    """`labels` rename the stages in its paths."""
    found = analysis.reproduction
    if found is None or analysis.fertility_loops is None:
        return Table(("path", "processes", "length", "contribution", "share", "sustains"), [])
    loops, values = analysis.fertility_loops
    order = np.array(heaviest_first(values))
    loops, values = loops.take(order), values[order]
    columns = described(loops) | {"contribution": values, "share": values / found.r0}
    columns["sustains"] = values > 1 if found.meaning == "offspring" else [None] * len(loops)
    if labels:
        columns["path"] = [
            "-".join(labels[int(k) - 1] for k in path.split("-")) for path in loops.paths
        ]
    heading = "Fertility loops with the hidden stage" if labels else "Fertility loops"
    brief = tuple(name for name in columns if name != "sustains" or found.meaning == "offspring")
    return table_of(columns, title=heading, percent=ONE_MODEL_PERCENT, brief=brief)


def r0_as_formula(analysis: Analysis, brief: bool = False) -> r0_formula.Formula | None:
    """Equation 8, where it applies, with or without a hidden stage; the largest terms first."""
    analysis, labels = _explicit(analysis) or (analysis, analysis.cycle.graph.labels)
    found = analysis.reproduction
    if (
        not found
        or found.meaning != "offspring"
        or not found.decomposition
        or not analysis.fertility_loops
    ):
        return None
    loops, values = analysis.fertility_loops
    ordered = loops.take(np.array(heaviest_first(values)))
    return r0_formula.r0_formula(ordered, labels, not found.decomposition.dense, brief)


def _explicit(analysis: Analysis) -> tuple[Analysis, list[str]] | None:
    found, graph = analysis.reproduction, analysis.cycle.graph
    if not found or not found.hidden or not found.group or found.rates is None:
        return None
    count = len(found.hidden)
    if graph.nodes + count > MAX_STAGES:
        return None
    names = ["H"] if count == 1 else [f"H{k + 1}" for k in range(count)]
    return Analysis(explicit(found.group, found.rates, found.hidden)), [*graph.labels, *names]


def _conditions(analysis: Analysis, notes: list[str]) -> dict[str, Any]:
    found = conditions(analysis.cycle.graph)

    def named(loops: Loops) -> tuple[str, ...]:
        return tuple(
            f"{path}/{letters}" for path, letters in zip(loops.paths, loops.processes, strict=True)
        )

    if len(found.repeating):
        notes.append(f"Loop {named(found.repeating)[0]} has more than one fertility step.")
    if len(found.apart):
        notes.append(f"Fertility loops {' and '.join(named(found.apart))} share no stage.")
    elif len(found.scattered):
        notes.append(
            f"No stage lies on all of the fertility loops {listing(named(found.scattered), 6)}."
        )
    breaking = named(found.repeating) + named(found.apart if len(found.apart) else found.scattered)
    return {
        "theorem_1": found.theorem_1,
        "theorem_3": found.theorem_3,
        "theorem_4": found.theorem_4,
        "one_fertility_step": found.one_fertility_step,
        "mutually_connected": found.mutually_connected,
        "common_stages": tuple(stage + 1 for stage in found.common_stages),
        "breaking_loops": tuple(dict.fromkeys(breaking)),
    }


def _coverage(analysis: Analysis) -> list[str]:
    found = analysis.reproduction
    if (
        not found
        or not found.decomposition
        or not found.decomposition.dense
        or not analysis.fertility_loops
    ):
        return []
    covered = analysis.fertility_loops[1].sum() / found.r0
    return [
        f"The model is dense: the loops listed make up {covered:.1%} of R0. Categories cover it "
        "all."
    ]
