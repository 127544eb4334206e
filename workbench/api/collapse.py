"""Merging chosen stages of one model, and what the result no longer means."""

import warnings
from collections.abc import Iterator, Sequence

import numpy as np

from workbench.analysis.graph.multigraph import CLONAL, SEXUAL, SURVIVAL
from workbench.analysis.growth.periodic import phase_matrices
from workbench.analysis.model_analysis import WHY_IN_DOUBT, Analysis
from workbench.analysis.statuses import WHY_NO_ELASTICITIES
from workbench.api.describe import elasticities
from workbench.api.reading import Remark
from workbench.errors import WorkbenchError, located
from workbench.model import Floats, Model, Projection
from workbench.transform.collapse import (
    Groups,
    composition,
    membership,
    merged_projection,
    with_hidden_stages,
    worth,
)
from workbench.transform.stage_groups import Merge, stage_groups, stage_list
from workbench.transform.usable_split import ROUNDING
from workbench.wording import one_of

METHODS = ("genealogical", "individualistic")
# Fields of the databases that are true only of the original matrix.
_OUTDATED = ("MatrixID", "MatrixDimension", "SurvivalIssue")


def collapse(
    model: Model, merge: Merge, method: str = "genealogical", *, remark: Remark = warnings.warn
) -> Model:
    """Merge some of a model's stages, in U, F and C each.

    Both methods weigh the stages of a group by their stable shares, and keep the growth rate and
    the stable stages. The genealogical one (Bienvenu, Akçay, Legendre & McCandlish 2017) also
    weighs arrivals by their reproductive value. It keeps those values and the elasticities too, but
    its survival can exceed 1. The individualistic one, that of Rage's `mpm_collapse`, keeps
    survival a probability. Neither keeps R0 or the loops.

    Args:
        model: A `Model` whose status is `ok`: constant, periodic with as many stages in each phase,
            or published elasticities.
        merge: A group of stages by number, range or name, as [2, 3], "2:5" or ["small", "large"];
            or several groups, as [[1, 2], [4, 5]] or ["1:2", "4:5"]. Stages count from 1.
        method: "genealogical" or "individualistic".
        remark: Called with a sentence about each thing to beware of. The default warns.

    Returns:
        A new `Model` of the same kind, named NAME_collapsed. A group takes the place of its first
        stage, and the metadata field `Collapsed` says what was merged.
    """
    analysis, method = Analysis(model), one_of("method", str(method), METHODS)
    with located(f"Model {model.name!r}"):
        _check_collapsible(analysis, method)
        groups = stage_groups(merge, model.stages, remark)
        metadata = {key: value for key, value in model.metadata.items() if key not in _OUTDATED}
        merged = "; ".join(stage_list(group) for group in groups if len(group) > 1)
        collapsed = model.replace(
            projections=list(_projections(analysis, groups, method)),
            name=f"{model.name}_collapsed",
            metadata=metadata | {"Collapsed": f"{merged} of {model.name}, by the {method} method"},
            hidden=(),
        )
        result = Analysis(collapsed)
        _check_growth(analysis, result)
    for text in (*_input_doubts(analysis, groups), *_result_doubts(analysis, result, groups)):
        remark(text)
    return with_hidden_stages(collapsed, model.hidden, groups, remark)


def _check_collapsible(analysis: Analysis, method: str) -> None:
    model = analysis.model
    if model.kind == "stochastic":
        raise WorkbenchError(
            "a stochastic model has no one stable structure to weigh its stages by, so no merging "
            "of its rates keeps its growth rate. `--stages common` merges its elasticities."
        )
    if len({len(phase.stages) for phase in model.phases}) > 1:
        raise WorkbenchError(
            "its phases have different numbers of stages, so one list can't name the stages of "
            "all. `--stages common` merges its elasticities."
        )
    if model.kind == "elasticity" and method != "genealogical":
        raise WorkbenchError(
            "it has elasticities but no rates, which the individualistic method needs. Use the "
            "genealogical one."
        )
    if analysis.growth.status != "ok":
        raise WorkbenchError(
            f"{WHY_NO_ELASTICITIES[analysis.growth.status]}, so there is no stable structure to "
            "weigh its stages by. Correct the matrix, or collapse a mean of several."
        )


def _projections(analysis: Analysis, groups: Groups, method: str) -> Iterator[Projection]:
    growth, graph = analysis.growth, analysis.cycle.graph
    rows = columns = [membership(groups)] * graph.period
    if growth.stable_stages is None or growth.reproductive_values is None:
        values = analysis.decomposition.circulation.spread(graph.edges)
    else:
        values, stable = analysis.cycle.rates[0], np.split(growth.stable_stages, graph.period)
        columns = [composition(groups, each) for each in stable]
        if method == "genealogical":
            vectors = zip(stable, np.split(growth.reproductive_values, graph.period), strict=True)
            rows = [worth(groups, *each) for each in vectors]
    layers = [values]
    if analysis.cycle.split:
        layers = [values * (graph.process == each) for each in (SURVIVAL, SEXUAL, CLONAL)]
    by_phase = zip(*(phase_matrices(graph, layer) for layer in layers), strict=True)
    for k, (phase, matrices) in enumerate(zip(analysis.model.phases, by_phase, strict=True)):
        yield merged_projection(phase, matrices, groups, rows[(k + 1) % graph.period], columns[k])


def _check_growth(before: Analysis, after: Analysis) -> None:
    """Merging stages that the stable population lacks can close a loop that outgrows it."""
    old, new = before.growth.log_growth_rate or 0.0, after.growth.log_growth_rate or 0.0
    if after.growth.status != "ok" or abs(new - old) > 1e-8:
        raise WorkbenchError(
            "merged so, stages that have no stable share would form a loop that grows as fast as "
            "the population, or faster. Merge each of them with a stage that has a stable share, "
            "or leave them as they are."
        )


def _input_doubts(analysis: Analysis, groups: Groups) -> Iterator[str]:
    growth, graph = analysis.growth, analysis.cycle.graph
    if growth.note:
        yield growth.note
    if "near_tie" in growth.flags:
        yield WHY_IN_DOUBT["near_tie"]
    if growth.flags & {"split_missing", "split_mismatch"}:
        yield "Its U, F and C are not a usable split of A, so A alone is merged."
    if len({phase.stages for phase in analysis.model.phases}) > 1:
        yield "Its phases name their stages differently; the same positions are merged in each."
    for group in groups:
        if len(group) == 1:
            continue
        named = stage_list(group).capitalize()
        kinds = ({phase.stage_kinds[k] for k in group} for phase in analysis.model.phases)
        if any(len(each) > 1 for each in kinds):
            yield f"{named} are of different kinds, so the merged stage's kind is left unknown."
        if 0 < np.isin(group, graph.stage[graph.tail[graph.fertile]]).sum() < len(group):
            yield (
                f"{named} do not all reproduce. Merged, they do at once, so the age at maturity "
                "is lost."
            )
        if growth.stable_stages is None or growth.reproductive_values is None:
            continue
        empty = _never(growth.stable_stages, graph.period, group)
        if len(empty) == len(group):
            yield f"{named} have no stable share, so they are weighed equally, which is arbitrary."
        elif empty:
            yield f"The stable population lacks {stage_list(empty)}, whose own rates are lost."
        barren = _never(growth.reproductive_values, graph.period, group)
        if 0 < len(barren) < len(group):
            yield (
                f"There is no reproductive value in {stage_list(barren)}, yet the merged stage "
                "has some: a dead end of the life cycle becomes part of its loops."
            )


def _never(vector: Floats, period: int, group: Sequence[int]) -> list[int]:
    """The group's stages at which the vector is zero in every phase."""
    return [stage for stage in group if not vector.reshape(period, -1)[:, stage].any()]


def _result_doubts(before: Analysis, after: Analysis, groups: Groups) -> Iterator[str]:
    if after.model.kind == "elasticity":
        return
    if "survival_over_one" in after.growth.flags:
        survival = np.max([p.parts[SURVIVAL].sum(axis=0) for p in after.model.phases], axis=0)
        over = stage_list(np.flatnonzero(survival > 1 + ROUNDING).tolist())
        cause = (
            "The model's own survival exceeds 1 too."
            if "survival_over_one" in before.growth.flags
            else "The genealogical method weighs survivors by their reproductive value; the "
            "individualistic one keeps survival a probability."
        )
        yield (
            f"Survival exceeds 1 in {over} of the result, at up to {survival.max():.6g}, so take "
            f"no R0 or life expectancy from it. {cause}"
        )
    members = membership(groups)
    kept = members @ np.array(elasticities(before.model)) @ members.T
    if (change := np.abs(np.array(elasticities(after.model)) - kept).max()) > 1e-4:
        yield (
            f"Its elasticities differ from the sums of the model's own, by up to "
            f"{100 * change:.2f} points. The genealogical method keeps them."
        )
