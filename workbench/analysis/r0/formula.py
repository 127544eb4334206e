"""R0 and the characteristic equation in symbols and numbers (Rueffler & Metz, equations 4 and 8).

s is survival, f sexual and c clonal reproduction; s21 is the rate from stage 1 to stage 2.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, islice
from math import prod
from typing import Any

import numpy as np

from workbench.analysis.graph.life_cycle import LifeCycle
from workbench.analysis.graph.multigraph import SURVIVAL, Graph
from workbench.analysis.loops.enumeration import Loops, all_loops
from workbench.analysis.r0.reproduction import next_generations
from workbench.model import Floats

MAX_TERMS = 200
BRIEF_TERMS = 5
# A determinant with more terms than this is written as D(its stages).
MAX_DETERMINANT_TERMS = 12


@dataclass(frozen=True, eq=False)
class Formula:
    """A sum of SymPy terms, in the order of their loops. It is cut short unless `complete`."""

    left: str
    terms: tuple[Any, ...]
    complete: bool = True

    @property
    def expression(self) -> Any:
        import sympy

        return sympy.Add(*self.terms)

    @property
    def text(self) -> str:
        return self._written(self.left, map(str, self.terms), "...")

    def lines(self) -> list[str]:
        """Return one line for each signed term. (1-s11) has no spaces, so it is never wrapped."""
        first, *rest = (str(term).replace("(1 - ", "(1-") for term in self.terms)
        signed = (f"- {term[1:]}" if term.startswith("-") else f"+ {term}" for term in rest)
        return [f"{self.left} = {first}", *signed]

    @property
    def latex(self) -> str:
        import sympy

        names = {s: _latex_name(s.name) for term in self.terms for s in term.free_symbols}
        terms = (sympy.latex(term, symbol_names=names) for term in self.terms)
        return self._written(self.left.replace("R0", "R_0"), terms, r"\dots")

    def _written(self, left: str, terms: Iterator[str], more: str) -> str:
        parts = [*terms, *([] if self.complete else [more])]
        return f"{left} = " + " + ".join(parts).replace("+ - ", "- ").replace("+ -", "- ")


def _latex_name(name: str) -> str:
    if name.startswith("D("):
        return rf"\det(I - S_{{{name[2:-1]}}})"
    return name if name == "z" else f"{name[0]}_{{{name[1:].replace('_', ',')}}}"


def r0_formula(loops: Loops, labels: Sequence[str], complete: bool, brief: bool = False) -> Formula:
    """Return equation 8, which has a term for each fertility loop, with common factors cancelled.

    A `brief` formula has only the first terms, and writes D for each determinant of several stages.
    """
    builder, count = _TermBuilder(loops.graph, labels, brief), BRIEF_TERMS if brief else MAX_TERMS
    terms = tuple(builder.term([route]) for route in loops.routes[:count])
    return Formula("R0", terms, complete and len(loops) <= count)


def characteristic_equation(
    graph: Graph, labels: Sequence[str], brief: bool = False
) -> Formula | None:
    """Return equation 4 by sets of unconnected fertility loops, or None if there are too many."""
    import sympy

    loops = all_loops(graph)
    if loops is None:
        return None
    loops = loops.take(np.flatnonzero(loops.fertility_steps))
    sets = list(islice(_unconnected_sets(loops), 1, MAX_TERMS + 2))
    if len(sets) > MAX_TERMS:
        return None
    builder, z = _TermBuilder(graph, labels, brief), sympy.Symbol("z")
    powers = {chosen: int(loops.fertility_steps[list(chosen)].sum()) for chosen in sets}
    sets.sort(key=lambda chosen: (powers[chosen], len(chosen)))
    count = BRIEF_TERMS if brief else MAX_TERMS
    terms = (
        builder.term(
            [loops.routes[k] for k in chosen], (-1) ** (len(chosen) + 1) / z ** powers[chosen]
        )
        for chosen in sets[:count]
    )
    return Formula("1", tuple(terms), len(sets) <= count)


def characteristic_coefficients(cycle: LifeCycle, single_root: bool) -> tuple[float, ...] | None:
    """Return c1, c2, ... of equation 4 as 1 = c1/z + c2/z² + ..., or None if R0 is infinite."""
    matrices = _next_generations(cycle)
    if not matrices:
        return None if matrices is None else ()
    if single_root:
        return (sum(float(matrix.trace()) for matrix in matrices),)
    roots = np.concatenate([np.linalg.eigvals(matrix) for matrix in matrices])
    sizes = np.concatenate([np.sqrt(each.sum(axis=0) * each.sum(axis=1)) for each in matrices])
    with np.errstate(over="ignore", invalid="ignore"):
        coefficients = -np.poly(roots).real[1:]
        # A coefficient that should be zero is left with the rounding error of terms that cancel.
        coefficients[np.abs(coefficients) < 1e-14 * np.poly(-sizes)[1:]] = 0
    return tuple(np.trim_zeros(coefficients, "b").tolist())


def _next_generations(cycle: LifeCycle) -> list[Floats] | None:
    groups = [group for group in cycle.graph.classes if group.graph.reproduces]
    found = [next_generations(group, cycle.rates[:1, group.edges]) for group in groups]
    return None if any(endless[0] for _, endless in found) else [each[0] for each, _ in found]


def q_values(cycle: LifeCycle) -> dict[str, float | None]:
    """Q_M = −det(I − M) for A, S and G. Where Q_A or Q_G is positive, R0 is above 1."""
    graph, rates = cycle.graph, cycle.rates[0]
    generations = _next_generations(cycle)

    def q(*blocks: Floats) -> float:
        with np.errstate(over="ignore"):
            return -prod(float(np.linalg.det(np.eye(len(each)) - each)) for each in blocks) + 0.0

    return {
        "Q_A": q(graph.matrix(rates)),
        "Q_S": q(graph.matrix(rates * ~graph.fertile)),
        "Q_G": None if generations is None else q(*generations),
    }


def _unconnected_sets(loops: Loops) -> Iterator[tuple[int, ...]]:
    """Yield every set of loops that share no stage, starting with the empty set."""
    masks = [
        sum(1 << node for node in loops.graph.tail[list(route)].tolist()) for route in loops.routes
    ]

    def grown(chosen: tuple[int, ...], used: int) -> Iterator[tuple[int, ...]]:
        yield chosen
        for k in range(chosen[-1] + 1 if chosen else 0, len(masks)):
            if not masks[k] & used:
                yield from grown((*chosen, k), used | masks[k])

    return grown((), 0)


class _TermBuilder:
    def __init__(self, graph: Graph, labels: Sequence[str], brief: bool) -> None:
        self.graph, self.labels, self.brief = graph, labels, brief
        self._joint = "" if max(map(len, labels)) == 1 else "_"
        self._determinants: dict[tuple[int, ...], Any] = {}
        self._blocks = self._blocks_without([])

    def term(self, routes: Sequence[tuple[int, ...]], factor: Any = 1) -> Any:
        """Return the product of the loops' rates and det(I − S without their stages)/det(I − S)."""
        import sympy

        edges = [edge for route in routes for edge in route]
        left = self._blocks_without(self.graph.tail[edges].tolist())
        above = [self._determinant(block) for block in left - self._blocks]
        below = [1 / self._determinant(block) for block in self._blocks - left]
        return sympy.Mul(
            factor, *(self._symbol(self.graph, edge) for edge in edges), *above, *below
        )

    def _survival_among(self, nodes: Sequence[int]) -> Graph:
        graph = self.graph
        among = np.isin(graph.tail, nodes) & np.isin(graph.head, nodes)
        return graph.only(among & (graph.process == SURVIVAL))

    def _blocks_without(self, nodes: list[int]) -> set[tuple[int, ...]]:
        """Return the irreducible diagonal blocks of S after these nodes are removed."""
        rest = sorted(set(range(self.graph.nodes)) - set(nodes))
        return {tuple(group.nodes.tolist()) for group in self._survival_among(rest).classes}

    def _symbol(self, graph: Graph, edge: int) -> Any:
        import sympy

        ends = self.labels[graph.head[edge]], self.labels[graph.tail[edge]]
        return sympy.Symbol("sfc"[graph.process[edge]] + self._joint.join(ends))

    def _determinant(self, block: tuple[int, ...]) -> Any:
        if block not in self._determinants:
            self._determinants[block] = self._expand(block)
        return self._determinants[block]

    def _ranges(self, block: tuple[int, ...]) -> str:
        """Return the stages as ranges in the notation of R, such as "1,3:6"."""
        ranges = []
        for _, places in groupby(range(len(block)), lambda k: block[k] - k):
            run = [self.labels[block[k]] for k in places]
            ranges += [f"{run[0]}:{run[-1]}"] if len(run) > 2 and run[-1].isdigit() else run
        return ",".join(ranges)

    def _expand(self, block: tuple[int, ...]) -> Any:
        """Expand det(I − S) on a block by its sets of unconnected loops (their equation A7)."""
        import sympy

        if self.brief and len(block) > 1:
            return sympy.Symbol(f"D({self._ranges(block)})")
        graph = self._survival_among(block)
        loops = all_loops(graph) if graph.rank <= 4 * MAX_DETERMINANT_TERMS else None
        if loops is not None:
            loops = loops.take(np.flatnonzero(loops.lengths > 1))
            sets = list(islice(_unconnected_sets(loops), MAX_DETERMINANT_TERMS + 1))
        if loops is None or len(sets) > MAX_DETERMINANT_TERMS:
            return sympy.Symbol(f"D({','.join(self.labels[node] for node in block)})")
        terms = []
        for chosen in sets:
            edges = [edge for k in chosen for edge in loops.routes[k]]
            stays = np.flatnonzero(~graph.moves & ~np.isin(graph.tail, graph.tail[edges]))
            factors = [self._symbol(graph, edge) for edge in edges]
            factors += [1 - self._symbol(graph, edge) for edge in stays.tolist()]
            terms.append(sympy.Mul((-1) ** len(chosen), *factors))
        return sympy.Add(*terms)
