"""What tables on the common stages tell their reader: where each stage went, and what changes."""

from collections.abc import Set

import numpy as np

from workbench.analysis.graph.common_stages import COMMON_STAGES
from workbench.analysis.loops.enumeration import Loops
from workbench.analysis.model_analysis import Analysis, CommonAnalysis
from workbench.api.notes import title
from workbench.errors import WorkbenchError
from workbench.language.loop_fields import LENGTH_FIELDS, stages_of
from workbench.results.tables import Table, table_of
from workbench.transform.stage_groups import stage_list
from workbench.wording import listing, one_of

NO_COMMON_STAGES = (
    "has no common stages: without a usable split into U, F and C, nothing tells which stages "
    "reproduce. For a file, --sexual and --clonal say which entries are reproduction."
)


def wants_common(stages: str) -> bool:
    return one_of("choice of stages", str(stages), ("published", "common")) == "common"


def on_stages(analysis: Analysis, stages: str) -> Analysis:
    """The analysis itself for "published", or that on the "common" stages."""
    if not wants_common(stages):
        return analysis
    if analysis.on_common_stages is None:
        raise WorkbenchError(f"Model {analysis.model.name!r} {NO_COMMON_STAGES}")
    return analysis.on_common_stages


def subject(analysis: Analysis) -> str:
    """The model's title, and whether its stages are merged."""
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


def merging_notes(analysis: Analysis, fields: Set[str]) -> list[str]:
    """Empty on the published stages. `fields` are those that the scheme or the choice reads."""
    if not isinstance(analysis, CommonAnalysis):
        return []
    notes = [
        f"Common stages, with the model's own in each: {_members(analysis)}. R0 is not divided "
        "among their loops."
    ]
    if None in analysis.node_kinds:
        notes.append(
            "Stages of unknown kind count as active. If there is a seed bank or a dormant stage, "
            "give the model's stage_kinds."
        )
    if len(analysis.published.phases) > 1:
        notes.append(
            "The phases are merged too, so a step is one phase, not one period. Adults count as "
            "reproductive also in the phases between their breeding seasons."
        )
    if fields & set(LENGTH_FIELDS):
        notes.append(
            "A loop's length here counts the common stages that it passes, at most 4, and not "
            "the time that it takes."
        )
    if fields & {"from_stage", "to_stage"}:
        notes.append(
            f"Stages here rank as {' < '.join(COMMON_STAGES)}. Growth within one of them counts "
            "as staying."
        )
    return notes


def _members(analysis: CommonAnalysis) -> str:
    """Such as: 3 non-reproductive (stages 1, 2); 4 reproductive (stages 3 to 20)."""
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
