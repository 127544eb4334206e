"""A printed elasticity matrix as a circulation (van Groenendael et al. 1994, property 1)."""

from decimal import Decimal

import numpy as np

from workbench.analysis.graph.life_cycle import LifeCycle
from workbench.analysis.graph.multigraph import Graph, LoopClass
from workbench.analysis.growth.circulation import circulation_on, rebalanced
from workbench.analysis.growth.result import Growth
from workbench.diagnostics import message
from workbench.errors import WorkbenchError
from workbench.model import Floats, Model

# However coarse the printed digits, rounding is not believed to explain more than this share.
LARGEST_ROUNDING = 0.05
# Nor is more than this dropped, where rounding has cut a stage off from the rest.
LARGEST_DROPPED = 0.021


def published_growth(model: Model, cycle: LifeCycle) -> Growth:
    """Scale and balance the matrix, or refuse it where rounding can't explain what is off."""
    graph, printed = cycle.graph, cycle.rates[0]
    total = float(printed.sum())
    whole = 100 if total > 10 else 1
    slack = _rounding(printed) + 1e-7 * whole
    # Any zero may be an entry that was too small to print.
    unseen = (model.A == 0) * float(min(slack, default=0))
    _check_balance(model, graph, printed, slack * graph.moves, unseen, whole)
    if abs(total - whole) > min(slack.sum() + unseen.sum(), LARGEST_ROUNDING * whole):
        raise WorkbenchError(
            f"The elasticities sum to {total:.6g}, but should sum to 1, or to 100 in percent. "
            "Check for a missing or mistyped entry."
        )

    group = max(graph.classes, key=lambda each: printed[each.edges].sum(), default=None)
    if group is None:
        raise WorkbenchError("The elasticities form no loop. Check for a missing entry.")
    outside = np.ones(graph.edges, bool)
    outside[group.edges] = False
    dropped = float(printed[outside].sum()) / whole
    if (printed > 4 * slack + unseen.sum(axis=0).max())[outside].any() or dropped > LARGEST_DROPPED:
        raise WorkbenchError(
            f"stage {graph.tail[(printed * outside).argmax()] + 1} has elasticity, but no loop "
            f"joins it to stage {group.nodes[0] + 1}, and all elasticity lies in one connected "
            "life cycle. An entry is missing, or was rounded to zero: give it, with more digits."
        )
    circulation = circulation_on(group, _nearest_balanced(group, printed[group.edges] / total))
    change = float(np.abs(circulation.spread(graph.edges) - printed / whole).max())
    if change < 1e-12:
        return Growth("ok", circulation=circulation)
    note = message(
        "rebalanced_and_dropped" if dropped else "rebalanced",
        percent=100 * total / whole,
        points=100 * change,
        dropped=100 * dropped,
        transitions=[f"{graph.tail[k] + 1}>{graph.head[k] + 1}" for k in np.flatnonzero(outside)],
    )
    return Growth("ok", frozenset({"rebalanced"}), circulation=circulation, note=note)


def _rounding(printed: Floats) -> Floats:
    """Half the last digit of each entry, whether the table fixed its decimals or its digits."""
    numbers = [Decimal(f"{value:.12g}").normalize() for value in printed]
    last = min([0, *(int(number.as_tuple().exponent) for number in numbers)])
    digits = max([1, *(len(number.as_tuple().digits) for number in numbers)])
    places = [max(last, min(0, number.adjusted() + 1 - digits)) for number in numbers]
    return 0.5 * 10.0 ** np.array(places)


def _check_balance(
    model: Model, graph: Graph, printed: Floats, slack: Floats, unseen: Floats, whole: int
) -> None:
    inflow, outflow = graph.inflow(printed), graph.outflow(printed)
    allowed = np.minimum(
        graph.inflow(slack)
        + graph.outflow(slack)
        + np.maximum(unseen.sum(axis=0), unseen.sum(axis=1)),
        LARGEST_ROUNDING * whole,
    )
    faults = [
        f"stage {stage + 1}"
        + ("" if model.stages[stage] == str(stage + 1) else f" ({model.stages[stage]})")
        + f" receives {inflow[stage]:.6g} but passes on {outflow[stage]:.6g}"
        for stage in np.flatnonzero(np.abs(inflow - outflow) > allowed)
    ]
    if faults:
        raise WorkbenchError(
            "The elasticities don't balance, by more than rounding explains: "
            f"{'; '.join(faults[:4])}. A stage's row and column must have the same sum: check "
            "their entries."
        )


def _nearest_balanced(group: LoopClass, flow: Floats) -> Floats:
    """The least relative change: scale a stage's row against its column, by Newton's method."""
    for _ in range(30):
        matrix = group.matrix(flow)
        excess = matrix.sum(axis=1) - matrix.sum(axis=0)
        if np.abs(excess).max() < 1e-15:
            break
        links = matrix + matrix.T
        shift = np.linalg.lstsq(np.diag(links.sum(axis=0)) - links, excess)[0]
        flow = flow * np.exp(np.clip(shift[group.columns] - shift[group.rows], -1, 1))
    return rebalanced(group, flow)
