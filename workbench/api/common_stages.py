"""The choice of stages, and the table and notes that explain the common stages."""

from collections.abc import Set

import numpy as np

from workbench.analysis.graph.common_stages import COMMON_STAGES
from workbench.analysis.loops.enumeration import Loops
from workbench.analysis.model_analysis import Analysis, CommonAnalysis
from workbench.api.notes import title
from workbench.diagnostics import Message, message
from workbench.errors import WorkbenchError
from workbench.language.loop_fields import LENGTH_FIELDS, stages_of
from workbench.results.tables import Table, table_of
from workbench.transform.stage_groups import stage_list
from workbench.wording import listing, one_of


def wants_common(stages: str) -> bool:
    return one_of("choice of stages", str(stages), ("published", "common")) == "common"


def on_stages(analysis: Analysis, stages: str) -> Analysis:
    """Return the analysis on the "published" stages or on the "common" stages."""
    if not wants_common(stages):
        return analysis
    if analysis.on_common_stages is None:
        raise WorkbenchError(message("no_common_stages", model=analysis.model.name))
    return analysis.on_common_stages


def subject(analysis: Analysis) -> str:
    """Return the model's title, followed by a mention of the common stages if they are used."""
    merged = " on the common stages" if isinstance(analysis, CommonAnalysis) else ""
    return title(analysis.model) + merged


def common_routes(loops: Loops) -> list[str]:
    names = [COMMON_STAGES[node] for node in loops.graph.tail]
    return [" > ".join(names[edge] for edge in route) for route in loops.routes]


def membership_table(analysis: CommonAnalysis) -> Table:
    model, stages = analysis.published, stages_of(analysis.published)
    columns = {
        "phase": [k for k, phase in enumerate(model.phases, 1) for _ in phase.stages],
        "stage": [stage.number for stage in stages],
        "name": [stage.name for stage in stages],
        "common_stage": analysis.stage_of + 1,
        "common_name": [COMMON_STAGES[each] for each in analysis.stage_of],
    }
    shown = tuple(name for name in columns if name != "phase" or model.kind == "periodic")
    return table_of(columns, title="Common stages, which the paths above number", brief=shown)


def merging_notes(analysis: Analysis, fields: Set[str]) -> list[Message]:
    """Return the notes on common stages, if used. `fields` are read by the scheme or selection."""
    if not isinstance(analysis, CommonAnalysis):
        return []
    notes = [message("common_stage_members", members=_members(analysis))]
    if None in analysis.node_kinds:
        notes.append(message("unknown_kinds_count_as_active"))
    if len(analysis.published.phases) > 1:
        notes.append(message("common_stages_merge_phases"))
    if fields & set(LENGTH_FIELDS):
        notes.append(message("length_on_common_stages"))
    if fields & {"from_stage", "to_stage"}:
        notes.append(message("order_of_common_stages", stages=" < ".join(COMMON_STAGES)))
    return notes


def _members(analysis: CommonAnalysis) -> str:
    """Return a text such as "3 non-reproductive (stages 1, 2); 4 reproductive (stage 3)"."""
    sizes = [len(phase.stages) for phase in analysis.published.phases]
    phases = np.split(analysis.stage_of, np.cumsum(sizes)[:-1])
    described = []
    for common in np.unique(analysis.stage_of):
        members = [stage_list(np.flatnonzero(each == common).tolist()) for each in phases]
        if len(set(members)) > 1:
            members = [f"{each} of phase {k}" for k, each in enumerate(members, 1) if each]
        described.append(
            f"{common + 1} {COMMON_STAGES[common]} ({listing(list(dict.fromkeys(members)), 12)})"
        )
    return "; ".join(described)
