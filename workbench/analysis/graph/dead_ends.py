"""Stages that make a matrix reducible but do not affect growth, such as post-reproductive ones."""

from workbench.analysis.graph.multigraph import SURVIVAL, Graph
from workbench.model import Floats


def has_dead_ends(graph: Graph, elasticities: Floats | None) -> bool:
    """Return True if stages lie outside the dominant class, and none reproduces or leads into it.

    In an unsplit model, any transition might be reproduction.
    """
    if elasticities is None or not graph.reducible:
        return False
    dominant = graph.outflow(elasticities) > 0
    matters = (graph.process != SURVIVAL) | dominant[graph.head]
    return not (matters & ~dominant[graph.tail]).any()
