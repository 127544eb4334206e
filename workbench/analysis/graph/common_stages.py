"""The four stages that every life cycle can be merged onto, and the graph that results."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from workbench.analysis.graph.multigraph import PROCESSES, Bools, Graph, Ints
from workbench.model import Floats

COMMON_STAGES = ("propagule", "dormant", "non-reproductive", "reproductive")
COMMON_KINDS = ("prop", "dorm", "active", "active")
PROPAGULE, DORMANT, NON_REPRODUCTIVE, REPRODUCTIVE = range(4)
TRIMMED_BIRTHS = 0.05

_BY_KIND: dict[str | None, int] = {"prop": PROPAGULE, "dorm": DORMANT}
_SHAPE = len(COMMON_STAGES), len(COMMON_STAGES), len(PROCESSES)


def main_breeders(births: Floats) -> Bools:
    """Mark all nodes except the least productive, which together give at most 5% of the births.

    Nodes with equal births are treated alike, so the order of the stages does not matter.
    """
    slack = 1 + 1e-9
    ordered = np.sort(births)
    last_equal = ordered.searchsorted(births * slack, side="right") - 1
    return ordered.cumsum()[last_equal] > TRIMMED_BIRTHS * births.sum() * slack


def common_stage_of(graph: Graph, kinds: Sequence[str | None], breeds: Bools | None = None) -> Ints:
    """Return each node's common stage, from the whole life cycle's graph and each node's kind.

    `breeds` marks the nodes that count as reproductive. By default, any fertility is enough.
    """
    if breeds is None:
        breeds = np.zeros(graph.nodes, bool)
        breeds[graph.tail[graph.fertile]] = True
    if graph.period > 1:
        breeds = _all_year(graph, kinds, breeds)
    return np.array(
        [
            _BY_KIND.get(kind, REPRODUCTIVE if adult else NON_REPRODUCTIVE)
            for kind, adult in zip(kinds, breeds.tolist(), strict=True)
        ]
    )


def _all_year(graph: Graph, kinds: Sequence[str | None], breeds: Bools) -> Bools:
    """Adults stay adults out of season, or their survival would read as retrogression."""
    size = graph.sizes[0]
    if set(graph.sizes) == {size} and tuple(kinds) == tuple(kinds[:size]) * graph.period:
        return np.tile(breeds.reshape(-1, size).any(axis=0), graph.period)
    # The phases have stages of their own, so only survival can tell which are the same adults.
    out_of_season = ~np.isin(graph.phase, graph.phase[breeds])
    tail, head = graph.tail[~graph.fertile], graph.head[~graph.fertile]
    has_bred, will_breed = breeds.copy(), breeds.copy()
    for _ in range(graph.period - 1):
        has_bred[head[has_bred[tail] & out_of_season[head]]] = True
        will_breed[tail[will_breed[head] & out_of_season[tail]]] = True
    return has_bred & will_breed


def common_graph(graph: Graph, stage_of: Ints) -> tuple[Graph, Ints]:
    """The graph on the common stages, and the edge of it that each of this one's edges joins."""
    cells = np.ravel_multi_index(
        (stage_of[graph.tail], stage_of[graph.head], graph.process), _SHAPE
    )
    present = np.bincount(cells).nonzero()[0]
    return _graph_on(present.tobytes()), present.searchsorted(cells)


# These graphs are tiny and recur throughout a database. In the short memory of `graph_of` they
# would be forgotten in between, and would crowd out the models' own.
@lru_cache(maxsize=1024)
def _graph_on(cells: bytes) -> Graph:
    tail, head, process = np.array(np.unravel_index(np.frombuffer(cells, np.intp), _SHAPE))
    return Graph((len(COMMON_STAGES),), tail, head, process)
