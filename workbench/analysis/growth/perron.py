"""The Perron root and vectors of an irreducible non-negative matrix, accurate in every entry.

A general eigensolver is accurate relative to a vector's largest entry, and real elasticities reach
1e-16. These methods never subtract two rates, so the smallest entry keeps its digits too.
"""

import math
from dataclasses import dataclass

import numpy as np

from workbench.analysis.batches import run_batch
from workbench.analysis.compiled import Kernel
from workbench.analysis.graph.multigraph import Ints
from workbench.model import Floats


@dataclass(frozen=True, eq=False)
class Perron:
    """`ancestry[i, j]` is the share of stage i that came from stage j, at the stable structure.

    `weights` is that chain's stationary distribution, v * w, so the elasticity of entry (i, j) is
    weights[i] * ancestry[i, j].
    """

    root: float
    log_right: Floats
    ancestry: Floats
    weights: Floats

    @property
    def log_left(self) -> Floats:
        return logarithm(self.weights) - self.log_right


def logarithm(values: Floats) -> Floats:
    """The natural logarithm, with minus infinity for zero."""
    logs = np.empty(values.shape)
    logs.fill(-np.inf)
    return np.log(values, out=logs, where=values > 0)


def perron(matrix: Floats) -> Perron:
    roots, log_right, ancestry, weights = perrons(matrix[None])
    return Perron(float(roots[0]), log_right[0], ancestry[0], weights[0])


def perrons(matrices: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """Return the fields of `Perron` for a batch of matrices, which is the first axis of each."""
    count, size, _ = matrices.shape
    if size == 1 and (matrices > 0).all():
        return matrices[:, 0, 0], np.zeros((count, 1)), np.ones((count, 1, 1)), np.ones((count, 1))
    ancestry, scratch = np.array(matrices, order="C"), np.empty((count, size + 3, size))
    right, (exponents, sums) = np.ones((count, size)), np.zeros((2, count, size))
    run_batch(_noda, 300 + 6 * size**3, (), ancestry, right, exponents, sums, scratch)
    if not ((sums > 0) & (sums < math.inf)).all():
        raise ArithmeticError("the growth rate did not converge; the rates span too wide a range")
    log_right, weights = np.log(right) + exponents * math.log(2), stationary(ancestry)
    return sums[np.arange(count), weights.argmax(axis=1)], log_right, ancestry, weights


def perron_of_logs(logs: Floats) -> tuple[float, Perron]:
    """The root's logarithm and the rest, for a matrix whose entries no float could hold.

    Scaling by the max-plus eigenvector brings the largest entry of every row to 1.
    """
    size = len(logs)
    walks = np.zeros((size + 1, size))
    for step in range(size):
        walks[step + 1] = (logs + walks[step]).max(axis=1)
    mean = ((walks[size] - walks[:size]) / (size - np.arange(size))[:, None]).min(axis=0).max()
    paths = heaviest_paths(logs - mean)
    scale = paths[:, paths.diagonal().argmax()]
    scaled = logs - mean + scale - scale[:, None]
    found = perron(np.where(np.isfinite(logs), np.exp(np.maximum(scaled, -250)), 0))
    log_root = float(mean) + math.log(found.root)
    return log_root, Perron(found.root, found.log_right + scale, found.ancestry, found.weights)


def heaviest_paths(paths: Floats) -> Floats:
    """Floyd and Warshall's algorithm, where no cycle weighs more than 0 but by rounding."""
    for via in range(len(paths)):
        paths[via, via] = min(paths[via, via], 0)
        paths = np.maximum(paths, paths[:, via, None] + paths[via])
    return paths


def stationary(chain: Floats) -> Floats:
    """The stationary distribution of an irreducible chain from rows to columns, or of a batch."""
    size = chain.shape[-1]
    chains = np.array(chain, order="C", ndmin=3)
    weights = np.zeros((len(chains), size))
    run_batch(_state_reduction, 20 + size**3, (), chains, weights)
    return weights.reshape(chain.shape[:-1])


def extend(logs: Floats, members: Ints, log_vector: Floats) -> Floats:
    """The dominant class's right eigenvector, carried on to the stages that the class feeds.

    `logs` holds the logarithms of the whole matrix over its growth rate; so does the result.
    """
    whole = np.full(len(logs), -np.inf)
    whole[members] = log_vector
    outside = len(logs) - len(members)
    _feed.sized(len(logs) ** 2 + 4 * outside**3)(np.ascontiguousarray(logs), members, whole)
    return whole


@Kernel
def _feed(logs: Floats, members: Ints, whole: Floats) -> None:
    """Gauss-Jordan elimination on logarithms; the last column is the inflow from the members."""

    def plus(a: float, b: float) -> float:
        high, low = max(a, b), min(a, b)
        return high if low == -math.inf else high + math.log1p(math.exp(low - high))

    size = len(whole)
    queue, seen, queued = np.zeros(size, np.int64), np.zeros(size, np.int64), 0
    for node in members:
        seen[node] = 1
        if whole[node] > -math.inf:
            queue[queued] = node
            queued += 1
    sources, done = queued, 0
    while done < queued:
        for node in range(size):
            if not seen[node] and logs[node, queue[done]] > -math.inf:
                queue[queued], seen[node] = node, 1
                queued += 1
        done += 1
    fed, n = queue[sources:], queued - sources
    system = np.zeros((n, n + 1))
    for i in range(n):
        system[i, n] = -math.inf
        for node in members:
            system[i, n] = plus(system[i, n], logs[fed[i], node] + whole[node])
        for j in range(n):
            system[i, j] = logs[fed[i], fed[j]]
    for k in range(n):
        if system[k, k] >= 0:
            raise ArithmeticError("a class outside the dominant one grows as fast")
        leaving = math.log(-math.expm1(system[k, k]))
        system[k, k] = -math.inf
        for j in range(k + 1, n + 1):
            system[k, j] -= leaving
        for i in range(n):
            if system[i, k] > -math.inf:
                for j in range(k + 1, n + 1):
                    system[i, j] = plus(system[i, j], system[i, k] + system[k, j])
    for i in range(n):
        whole[fed[i]] = system[i, n]


@Kernel
def _noda(matrix: Floats, right: Floats, exponents: Floats, sums: Floats, scratch: Floats) -> None:
    """Noda's inverse iteration (1971), rescaling the matrix in place until its row sums agree.

    The row sums enclose the root, so their agreement is a proof of convergence. Each row is
    then divided by its sum. If they never agree, `sums` is set to 0. The right eigenvector is
    `right * 2**exponents`, which cannot overflow.
    """
    n = len(matrix)
    slack, pivot, solution = scratch[n], scratch[n + 1], scratch[n + 2]
    for _ in range(300 + 30 * n):
        highest, lowest = 0.0, math.inf
        for i in range(n):
            total = 0.0
            for j in range(n):
                total += matrix[i, j]
                scratch[i, j] = matrix[i, j]
            sums[i] = total
            highest, lowest = max(highest, total), min(lowest, total)
        unsettled = 1 - (highest - lowest <= (8 + n) * 4e-16 * highest)
        if not unsettled:
            for i in range(n):
                row = matrix[i]
                row /= sums[i]
            return
        for i in range(n):
            slack[i] = highest - sums[i] + 1e-16 * highest
            solution[i] = highest
        for k in range(n):
            total = slack[k]
            for j in range(k + 1, n):
                total += scratch[k, j]
            pivot[k] = total
            for i in range(k + 1, n):
                if scratch[i, k] > 0:
                    factor = scratch[i, k] / total
                    slack[i] += factor * slack[k]
                    solution[i] += factor * solution[k]
                    for j in range(k + 1, n):
                        scratch[i, j] += factor * scratch[k, j]
        for k in range(n - 1, -1, -1):
            total = solution[k]
            for j in range(k + 1, n):
                total += scratch[k, j] * solution[j]
            solution[k] = total / pivot[k]
        for i in range(n):  # in a batch, a matrix that has converged must stay as it is
            solution[i] = solution[i] * unsettled + (1 - unsettled)
        for i in range(n):
            fraction, exponent = math.frexp(right[i] * (solution[i] / solution[0]))
            right[i] = 2 * fraction
            exponents[i] += exponent - 1
            row = matrix[i]
            row *= solution / solution[i]
    sums[:] = 0


@Kernel
def _state_reduction(chain: Floats, weights: Floats) -> None:
    """Grassmann, Taksar & Heyman (1985)."""
    n = len(chain)
    for k in range(n - 1, 0, -1):
        leaving = 1e-200
        for j in range(k):
            leaving += chain[k, j]
        chain[k, k] = leaving
        for i in range(k):
            if chain[i, k] > 0:
                factor = chain[i, k] / leaving
                for j in range(k):
                    chain[i, j] += factor * chain[k, j]
    weights[0] = 1.0
    for k in range(1, n):
        total = 0.0
        for i in range(k):
            total += weights[i] * chain[i, k]
        total /= chain[k, k]
        weights[k] = total
        if total > 1:
            for i in range(k + 1):
                weights[i] /= max(total, 1.0)
    total = 0.0
    for k in range(n):
        total += weights[k]
    for k in range(n):
        weights[k] /= total
