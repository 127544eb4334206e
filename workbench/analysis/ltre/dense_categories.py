"""Categories' contributions where the loops are too many to list: summed, or else sampled."""

import numpy as np

from workbench.analysis.graph.multigraph import CLONAL, SEXUAL, Bools, Graph, totals
from workbench.analysis.growth.circulation import Circulation
from workbench.analysis.growth.result import standard_error
from workbench.analysis.loops import diagram_paths
from workbench.analysis.loops.classifier import Classifier
from workbench.analysis.loops.decision_diagram import diagram_of
from workbench.analysis.loops.decomposition import Shares, self_loops
from workbench.analysis.loops.loop_limits import possible_loops, short_loops
from workbench.analysis.loops.walk import UNMET_LOOPS, Walks
from workbench.analysis.ltre.straight_path import GENTLE, Stretch
from workbench.model import Floats

# The walks at each point of the path; the errors come from the spread between them.
WALKS = 24


def has_diagram(graph: Graph, classifier: Classifier) -> bool:
    diagram = diagram_of(graph)
    return diagram is not None and diagram.by_category(classifier) is not None


def summed_categories(circulation: Circulation, gains: Floats, classifier: Classifier) -> Floats:
    """Return each category's exact part of the slope of λ, in a graph that `has_diagram`."""
    whole, stays = diagram_of(circulation.graph), self_loops(circulation.graph)
    diagram = whole and whole.by_category(classifier)
    assert whole is not None and diagram is not None
    factors = diagram_paths.set_factors(whole, circulation)
    weights = diagram_paths.arc_weights(diagram, circulation, factors)
    staying = (circulation.flow * gains)[stays.steps]
    known = totals(classifier.classify(stays), staying, classifier.categories)
    return known + diagram_paths.measured_totals(diagram, weights, gains)


def possible_categories(graph: Graph, classifier: Classifier) -> Bools:
    """Mark, for each edge, all the categories that a loop through it could have, and maybe more."""
    table, moves = classifier.table, graph.moves
    length, sexual, clonal, marks = np.indices(table.shape)
    lengths, sexuals, clonals, _ = (size - 1 for size in table.shape)
    present = np.bitwise_or.reduce(classifier.marks[graph.tail])
    short, longest = short_loops(graph, classifier)
    fits = (length >= min(longest + 1, lengths)) & (marks & ~present == 0)
    fits &= sexual <= np.count_nonzero(moves & (graph.process == SEXUAL))
    fits &= clonal <= np.count_nonzero(moves & (graph.process == CLONAL))
    seen = classifier.marks[graph.tail] | classifier.marks[graph.head]
    possible = np.zeros((graph.edges, classifier.categories), bool)
    for process, own in set(zip(graph.process[moves], seen[moves], strict=True)):
        cells = fits & (marks & own == own)
        cells &= sexual >= min(sexuals, process == SEXUAL)
        cells &= clonal >= min(clonals, process == CLONAL)
        edges = moves & (graph.process == process) & (seen == own)
        possible[np.ix_(edges, np.unique(table[cells]))] = True
    possible &= possible_loops(graph, classifier, moves)
    for listed in (self_loops(graph), short):
        possible[listed.steps, classifier.classify(listed)[listed.owner]] = True
    return possible


def sampled_categories(stretch: Stretch, transitions: Floats, classifier: Classifier) -> Shares:
    """Estimate by random walks how each transition's known contribution divides by category.

    That of an edge which no walk took is divided like those of its process, and counts in full
    toward the errors. These also allow for a category that closed seldom or never.
    """
    graph = stretch.group.graph
    nodes, weights = np.polynomial.legendre.leggauss(8 if stretch.power == GENTLE else 32)
    low, high = stretch.limits
    slopes = stretch.slopes(low + (high - low) * (nodes + 1) / 2)
    amounts = weights[:, None] * slopes.by_edge()
    whole = amounts.sum(axis=0)
    amounts *= np.divide(transitions, whole, out=np.zeros(graph.edges), where=whole != 0)

    possible = possible_categories(graph, classifier)
    doubtful = possible & (possible.sum(axis=1, keepdims=True) > 1)
    values, deviations = np.zeros(classifier.categories), np.zeros((WALKS, classifier.categories))
    unseen, one_visit = np.zeros((2, graph.edges))
    for (circulation, _), amount in zip(slopes, amounts, strict=True):
        tallies = _tallies(circulation, classifier)
        counts, visits = tallies.sum(axis=0), tallies.sum(axis=2)
        seen = visits.sum(axis=0)
        by_process = np.array([counts[graph.process == each].sum(axis=0) for each in range(4)])
        likely = np.where(seen[:, None] > 0, counts, (by_process[graph.process] + 1e-9) * possible)
        fractions = likely / likely.sum(axis=1, keepdims=True)
        values += amount @ fractions
        each_visit = amount / np.maximum(seen, 1)
        deviations += each_visit @ tallies - (visits * each_visit) @ fractions
        unseen += amount * (seen < 2)
        one_visit += np.abs(each_visit)
    # A loop leaves each stage at most once, by an edge that weighs no more than the heaviest there.
    heaviest = np.zeros((graph.nodes, classifier.categories))
    np.maximum.at(heaviest, graph.tail, one_visit[:, None] * doubtful)
    errors = np.hypot(WALKS * standard_error(deviations), np.abs(unseen) @ doubtful)
    return Shares(values, np.hypot(errors, UNMET_LOOPS * heaviest.sum(axis=0)), sampled=True)


def _tallies(circulation: Circulation, classifier: Classifier) -> Floats:
    """Count the closed loops for each walk, edge and category."""
    edges, size = circulation.graph.edges, classifier.categories
    walks, tallies = Walks(circulation, np.ones(edges)), np.zeros((WALKS, edges * size))
    for walk in range(WALKS):
        loops = walks.closed(walk)
        cells = loops.steps * size + classifier.classify(loops).repeat(loops.lengths)
        tallies[walk] = np.bincount(cells, minlength=edges * size)
    return tallies.reshape(WALKS, edges, size)
