"""Whether a life cycle's adults are cut into ages, which turns their survival into sexual loops."""

from collections import defaultdict

from workbench.analysis.graph.multigraph import Graph, per_graph, strong_classes


@per_graph
def age_classified(graph: Graph) -> bool:
    """Whether survivors pass through two adult ages in a row, and then breed on or never last.

    An adult age is a stage that reproduces, and that no survivor stays in or returns to. So the
    last of three or more classes may have stasis, but first-time breeders before one lasting class
    of adults are not enough. An unsplit graph has no known adults.
    """
    births = graph.fertile
    tail, head = graph.tail[~births], graph.head[~births]
    adults = set(graph.tail[births].tolist())
    if len(adults.difference(tail[tail == head].tolist())) < 2:  # most models, at little cost
        return False
    owner = strong_classes(graph.nodes, tail, head)
    ages = adults.difference(tail[owner[tail] == owner[head]].tolist())
    onward = defaultdict(list)
    for node, target in zip(tail.tolist(), head.tolist(), strict=True):
        onward[node].append(target)

    def next_adults(start: int) -> set[int]:
        queue, seen = [start], set[int]()
        for node in queue:
            new = set(onward[node]) - seen
            seen |= new
            queue += new - adults
        return seen & adults

    # One stage in two phases of a periodic model is two seasons, not two ages.
    return any(
        graph.stage[first] != graph.stage[second] and (ages == adults or next_adults(second))
        for first in ages
        for second in next_adults(first) & ages
    )
