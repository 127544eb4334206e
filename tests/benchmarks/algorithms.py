"""Why each algorithm that is written by hand is kept: its speed or accuracy beside a library's.

Both sides answer the calls that analysing 2,000 real matrices makes, once they are loaded and
compiled. An answer fails if the library refuses, or if an entry of its defining equation is wrong
by more than a millionth of itself.

Most of ours are kept because they are at least twice as fast. These have other reasons:

- Vectors outside the dominant class: NumPy's `solve` fails on about 1% of the calls.
- Next generation: `inv` is slightly faster for one matrix, but adding up paths keeps zeros exact,
  which the life-history traits rely on.
- Max-plus scaling: in SciPy's `floyd_warshall`, rounding can make a negative cycle.
- Trade-offs: SciPy's `null_space` is faster, but its basis is not in whole numbers.
- Vertices: Qhull is faster up to a freedom of 8, but it cannot stop at `--cap`. From a freedom of
  25 it fails or takes much longer.
- Graph searches: they take little time either way, but loading networkx or SciPy's graph routines
  doubles the start-up time of every worker and of every command on one model. We use SciPy for
  strong classes above 64 stages, and networkx for rare work: GraphML, and the closed states of a
  Markov environment.
- The simulation runs in plain numbers, and uses logarithms only for shares that are too small for
  a float. In logarithms alone it takes five times as long, and would miss its target.
"""

import multiprocessing
import random
import time
from collections import Counter
from contextlib import ExitStack
from functools import partial
from unittest.mock import patch

import numpy as np
import pytest
from threadpoolctl import threadpool_limits

from tests.benchmarks import library_twins as twins
from tests.benchmarks.measuring import Cost, Row, median, python
from workbench.analysis import compiled
from workbench.analysis.bounds import loop_bounds, simplex, tradeoffs, vertices
from workbench.analysis.graph import multigraph
from workbench.analysis.growth import batch, constant, perron, simulation
from workbench.analysis.loops import canonical, decision_diagram, diagram_paths, enumeration
from workbench.analysis.model_analysis import Analysis
from workbench.analysis.r0 import hidden, reproduction
from workbench.api.category_shares import Categorised
from workbench.api.reading import read_model
from workbench.errors import WorkbenchError
from workbench.formats.scheme_file import scheme_named
from workbench.shipped import shipped

SEED, SAMPLE = 1, 2000
# An answer is wrong where some entry is off by more than this part of itself.
TOLERANCE = 1e-6
RECORDED = {
    "strong_classes": multigraph,
    "depths": multigraph,
    "way": multigraph.Graph,
    "transitive_closure": hidden,
    "perrons": batch,
    "extend": constant,
    "stationary": perron,
    "next_generations": reproduction,
}


def algorithms(releases):
    sample = random.Random(SEED).sample(releases.models, SAMPLE)
    with patch.object(compiled, "PATIENCE", -1), threadpool_limits(1), np.errstate(all="ignore"):
        analyses, calls = analysed(sample)
        listed = [each for each in analyses if not each.decomposition.dense]
        dense = [each.decomposition for each in analyses if each.decomposition.dense]
        yield from loading()
        yield from graphs(calls, listed, dense)
        yield from linear_algebra(calls, listed)
        yield from polytopes(listed)
        yield from passes()


def analysed(models):
    """The analyses of status `ok`, and the arguments of each call to a recorded function."""
    with ExitStack() as stack:
        spies = {
            name: stack.enter_context(
                patch.object(home, name, autospec=True, side_effect=getattr(home, name))
            )
            for name, home in RECORDED.items()
        }
        analyses = [each for each in map(Analysis, models) if each.growth.status == "ok"]
        for each in analyses:
            _ = each.reproduction
    return analyses, {
        name: [call.args for call in spy.call_args_list] for name, spy in spies.items()
    }


def replayed(function, calls):
    """The least processor time of two rounds, since the first loads things; and the answers."""
    seconds = []
    for _ in range(2):
        start = time.process_time()
        answers = [function(*arguments) for arguments in calls]
        seconds.append(time.process_time() - start)
    return min(seconds), answers


def versus(work, ours, theirs, calls, sound=None):
    """`sound(answer, *arguments)` judges the answers of both sides alike."""
    (own, answers), (other, others) = replayed(ours, calls), replayed(theirs, calls)
    measure = f"{float(f'{other / own:.2g}'):g} × our time"
    if sound:
        wrong = [
            sum(not sound(answer, *call) for answer, call in zip(side, calls, strict=True))
            for side in (others, answers)
        ]
        measure += f"; fails on {wrong[0]:,}, ours on {wrong[1]:,}"
    return Row(f"{work}, {len(calls):,} calls", Cost(other), measure)


def patched(function, home, name, stand_in):
    def changed(*arguments):
        kept = getattr(home, name)
        setattr(home, name, stand_in)  # `patch` itself would take a share of the time
        try:
            return function(*arguments)
        finally:
            setattr(home, name, kept)

    return changed


def close(found, expected):
    return np.allclose(found, expected, rtol=TOLERANCE, atol=0)


def loading():
    base = median(partial(python, "-c", "import numpy"))
    for library in ("networkx", "scipy.sparse.csgraph"):
        cost = median(partial(python, "-c", f"import numpy, {library}"))
        yield Row(f"loading {library}", cost, f"{cost.seconds / base.seconds:.2g} × NumPy alone")


def graphs(calls, listed, dense):
    yield versus(
        "Johnson's algorithm: networkx",
        enumeration.all_loops.__wrapped__,
        twins.all_loops,
        [(each.decomposition.graph,) for each in listed],
    )
    for work, name, twin in (
        ("strong classes: networkx", "strong_classes", twins.classes_by_networkx),
        ("strong classes: SciPy", "strong_classes", twins.classes_by_scipy),
        ("reachable stages: SciPy", "transitive_closure", twins.transitive_closure),
        ("shortest ways: networkx", "way", twins.way),
        ("depths: networkx", "depths", twins.depths),
    ):
        yield versus(work, getattr(RECORDED[name], name), twin, calls[name])

    def counted(graph):
        diagram = decision_diagram.diagram_of.__wrapped__(graph)
        return diagram_paths.loop_counts(diagram)[0] + np.count_nonzero(~graph.moves)

    countable = [each for each in dense if (each.count or np.inf) < 100_000][:5]
    yield versus(
        "counting a dense graph's loops: networkx",
        counted,
        twins.loop_count,
        [(each.graph,) for each in countable],
    )
    yield versus(
        "longest paths in its diagram: networkx",
        diagram_paths.Pricer.best_loops,
        twins.longest_path,
        [
            (diagram_paths.Pricer(d.diagram, np.ones(1, bool)), d.circulation.flow)
            for d in countable
        ],
    )


def linear_algebra(calls, listed):
    def is_eigenvector(vector, matrix):
        ratios = matrix @ vector / vector
        return close(ratios, ratios.max())

    blocks = [matrices[0] for (matrices,) in calls["perrons"]]
    yield versus(
        "Noda's iteration: SciPy's `eig`",
        lambda matrix: np.exp(perron.perron(matrix).log_right),
        twins.right_vector,
        [(matrix,) for matrix in blocks if len(matrix) > 1],
        is_eigenvector,
    )
    yield versus(
        "state reduction: `solve`",
        perron.stationary,
        twins.stationary,
        [(chains[0],) for (chains,) in calls["stationary"]],
        lambda weights, chain: close(weights @ chain, weights),
    )
    yield versus(
        "vectors outside the dominant class: `solve`",
        lambda *call: np.exp(perron.extend(*call)),
        twins.extend,
        calls["extend"],
        lambda vector, logs, *_: vector.min() >= 0 and close(np.exp(logs) @ vector, vector),
    )

    yield versus(
        "next generation: `eigvals` and `inv`",
        reproduction.next_generations,
        lambda group, rates: twins.next_generation(group, rates[0]),
        calls["next_generations"],
    )
    characteristic = canonical.characteristic_elasticities
    # If each loop has an edge to itself, neither side needs a determinant.
    decompositions = [each.decomposition for each in listed]
    with_minors = [each for each in decompositions if not canonical._have_own_edges(each.graph)]
    yield versus(
        "canonical decomposition: `slogdet`",
        characteristic,
        patched(characteristic, canonical, "_batch_minors", twins.log_minors),
        [(each.circulation.flow[None], each.loops) for each in with_minors],
        lambda values, flows, loops: close(loops.load(values[0]), flows[0]),
    )
    with patch.object(perron, "heaviest_paths", wraps=perron.heaviest_paths) as spy:
        for matrix in blocks:
            perron.perron_of_logs(perron.logarithm(matrix))
    yield versus(
        "max-plus scaling: SciPy's `floyd_warshall`",
        perron.heaviest_paths,
        twins.heaviest_paths,
        [call.args for call in spy.call_args_list],
        lambda paths, _: paths is not None,
    )


def polytopes(listed):
    def bounds(analysis):
        return Categorised(analysis, process).bounds, loop_bounds.loop_bounds(
            analysis.decomposition
        )

    def unproven(flows, loops):
        weakest = np.array([[min(route, key=flows[0].item) for route in loops.routes]])
        return weakest, np.zeros(weakest.shape), np.zeros(weakest.shape, bool)

    process = scheme_named("process")
    free = [(each,) for each in listed if each.decomposition.freedom > 1]
    by_highs = patched(bounds, simplex, "MAX_EDGES", 0)
    yield versus("bounds without our simplex: HiGHS", bounds, by_highs, free)
    small = [each.decomposition for (each,) in free if len(each.loops) <= 200]
    yield versus(
        "lower bounds without rerouting: programs",
        loop_bounds.loop_bounds,
        patched(loop_bounds.loop_bounds, loop_bounds, "_remaining", unproven),
        [(each,) for each in small],
    )

    def whole_numbers(loops):
        return [list(trade.values()) for trade in tradeoffs.tradeoff_basis(loops)]

    yield versus(
        "trade-offs in whole numbers: SciPy's `null_space`",
        whole_numbers,
        twins.tradeoffs,
        [(each.loops,) for each in small],
        lambda basis, _: all(is_whole(np.array(trade, float)) for trade in basis),
    )

    def are_vertices(points, decomposition):
        if points is None:
            return False
        loops, flow = decomposition.loops, decomposition.circulation.flow
        return all(close(loops.load(np.maximum(point, 0)), flow) for point in points)

    few = [(each,) for each in small if each.freedom <= 8]
    yield versus(
        "vertices: SciPy's Qhull",
        vertices.vertices,
        lambda each: twins.vertices(each.loops.incidence(), each.characteristic),
        few,
        are_vertices,
    )
    yield past_the_cap([each for each in small if each.freedom >= 25][:5])


def past_the_cap(decompositions):
    """Qhull can't be told to stop at a number of vertices, so it runs in a process of its own."""
    outcomes, seconds = Counter(), 0
    for each in decompositions:
        start = time.perf_counter()
        with pytest.raises(WorkbenchError, match="vertices"):
            vertices.vertices(each)
        refused, arguments = time.perf_counter(), [each.loops.incidence(), each.characteristic]
        with multiprocessing.get_context("fork").Pool(1) as pool:
            try:
                found = pool.apply_async(twins.vertices, arguments).get(5 * (refused - start))
                outcomes["fails on" if found is None else "answers"] += 1
            except multiprocessing.TimeoutError:
                outcomes["still running at 5 × our time on"] += 1
        seconds += time.perf_counter() - refused
    measure = "; ".join(f"{outcome} {count}" for outcome, count in outcomes.items())
    return Row(f"vertices past the cap: Qhull, {len(decompositions)} calls", Cost(seconds), measure)


def is_whole(trade):
    amounts = trade / np.abs(trade[np.abs(trade) > 1e-9]).min()
    return np.allclose(amounts, amounts.round(), rtol=0, atol=TOLERANCE)


def passes():
    def growth(model):
        return Analysis(model).growth

    yield versus(
        "simulating oilseed rape in logarithms alone",
        growth,
        patched(growth, simulation, "_fits", lambda _: False),
        [(read_model(shipped("seeds") / "oilseed_rape.toml"),)] * 5,
    )
