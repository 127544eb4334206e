"""Adams's polytope of decompositions: its matrix, its points, its trade-offs and its vertices."""

from collections.abc import Mapping, Sequence

import numpy as np

from workbench.analysis.bounds import vertices as extreme_points
from workbench.analysis.bounds.choices import SHORTFALL, Restricted, peeled, strictly_positive
from workbench.analysis.bounds.polytope import traded_loops
from workbench.analysis.bounds.tradeoffs import tradeoff_basis
from workbench.analysis.loops.enumeration import MAX_LOOPS
from workbench.analysis.model_analysis import Analysis
from workbench.api.loop_selection import Choice, chosen, transition_names, weights
from workbench.api.loops import described, heaviest_first, unique_transitions
from workbench.api.notes import title
from workbench.diagnostics import message
from workbench.errors import WorkbenchError, located
from workbench.model import Floats, Model, plain, several
from workbench.results.columns import ONE_MODEL_PERCENT
from workbench.results.tables import Summary, Table, table_of
from workbench.wording import one_of

METHODS = ("canonical", "greedy", "positive", "min", "max")


def _fully_listed(model: Model) -> Analysis:
    analysis = Analysis(model)
    if analysis.decomposition.dense:
        raise WorkbenchError(
            f"Model {model.name!r} is dense, with over {MAX_LOOPS:,} loops or very long ones, and "
            "this needs them all listed. `loops` gives its heaviest, and `bounds` works on any set."
        )
    return analysis


def incidence(model: Model) -> Summary:
    """Return the matrix Λ that shows which loops use which transitions (Adams 2008, Table 3).

    >>> wb.incidence(teasel)["freedom"]
    6

    Args:
        model: A `Model` with at most 10,000 loops.

    Returns:
        A `Summary` with the numbers of `edges` and `loops`, Λ's `rank`, and `freedom`: the loops
        minus the rank, which is 0 where there is only one decomposition. The table `matrix` has a
        row for each transition, and a column of 0 and 1 for each loop.
    """
    decomposition = _fully_listed(model).decomposition
    found, graph = decomposition.loops, decomposition.graph
    matrix = dict(zip(found.names, found.incidence().T.astype(int), strict=True))
    edges = transition_names(graph)
    uses = [
        " ".join(name for name, column in matrix.items() if column[k]) for k in range(graph.edges)
    ]
    printed = table_of({"transition": edges, "loops that take it": uses})
    table = table_of({"transition": edges} | matrix, printed_as=printed)
    facts = {
        "edges": graph.edges,
        "loops": len(found),
        "rank": graph.rank,
        "freedom": decomposition.freedom,
    }
    heading = f"Incidence matrix of {title(model)}"
    summary = Summary(facts, {"matrix": table}, heading, main="matrix")
    return summary.identified_by("loops rank freedom")


def decompose(
    model: Model,
    method: str | None = None,
    *,
    objective: str | None = None,
    mix: str | None = None,
    fraction: float = 0.5,
    over: Choice | None = None,
    exclude: Choice | None = None,
    require: Sequence[str] | Mapping[str, float] = (),
) -> Table:
    """Return one division of the elasticities among the loops, with their bounds (Adams 2008).

    >>> wb.decompose(teasel, "greedy")["path"][0]
    '4-5-6'

    Args:
        model: A `Model` with at most 10,000 loops.
        method: "canonical", as in `loops`; "greedy" (Sun & Wang); "positive", in which every loop
            has a positive elasticity; or the "min" or "max" of the `objective`. The default is
            canonical. With `over`, `exclude` or `require`, it is an interior point of the
            decompositions that they allow.
        objective: An expression that gives each loop's elasticity a weight, as "length >= 5".
        mix: A second method, to blend with the first.
        fraction: The second method's weight in the blend, from 0 to 1.
        over: Use only these loops: an expression, or paths such as ["1-5-6", "2-3/UC"].
        exclude: Exclude these loops: an expression, or paths.
        require: The paths of loops that must be able to have a positive elasticity, or a dict of
            their minimum elasticities.

    Returns:
        A `Table` with a row for each allowed loop, heaviest first, and columns as in `loops`.
        `lower` and `upper` span the decompositions that `over`, `exclude` and `require` allow.
    """
    analysis = _fully_listed(model)
    found = analysis.decomposition.loops
    fraction = plain(fraction)
    if not isinstance(require, Mapping):
        require = dict.fromkeys(several(require), 0.0)
    narrowed = over is not None or exclude is not None or bool(require)
    polytope = _restricted(analysis, over, exclude, require)
    names = [each and one_of("method", each, METHODS) for each in (method, mix)]
    if objective is not None and not {"min", "max"} & set(names):
        raise WorkbenchError("An objective needs --method min or --method max.")
    if not 0 <= fraction <= 1:
        raise WorkbenchError("--fraction must be from 0 to 1.")

    def point(name: str | None) -> Floats:
        if name in ("min", "max"):
            if objective is None:
                raise WorkbenchError(
                    f"--method {name} needs an --objective, such as 'length >= 5'."
                )
            return polytope.best(weights(analysis, objective) * (1 if name == "max" else -1))
        if narrowed:
            if name not in (None, "positive"):
                raise WorkbenchError(
                    f"The {name} decomposition can't be limited to chosen loops. Leave out "
                    "--method, or use positive, min or max."
                )
            return polytope.extremes[2]
        if name in (None, "canonical"):
            return analysis.decomposition.characteristic
        build = peeled if name == "greedy" else strictly_positive
        return build(found, analysis.decomposition.circulation.flow)

    values = point(names[0])
    if mix is not None:
        values = (1 - fraction) * values + fraction * point(names[1])
    elasticities = values * found.lengths
    lower, upper = (
        (each * found.lengths for each in polytope.extremes[:2])
        if narrowed
        else analysis.loop_bounds
    )
    notes = []
    if narrowed:
        free = int((upper - lower > SHORTFALL).sum())
        code = "decomposition_not_unique" if free else "decomposition_unique"
        notes.append(message(code, loops=free))
    if objective is not None:
        percent = float(100 * weights(analysis, objective) @ elasticities)
        notes.append(message("objective_value", percent=percent))
    kept = np.array([k for k in heaviest_first(elasticities) if polytope.allowed[k]])
    return table_of(
        described(found.take(kept))
        | {
            "characteristic": values[kept] * found.graph.period,
            "elasticity": elasticities[kept],
            "lower": np.minimum(lower, elasticities)[kept],
            "upper": np.maximum(upper, elasticities)[kept],
            "unique": unique_transitions(found.take(kept)),
        },
        title=f"A decomposition of {title(model)}",
        notes=tuple(notes),
        percent=ONE_MODEL_PERCENT,
        brief=("path", "processes", "characteristic", "elasticity", "lower", "upper", "unique"),
    )


def _restricted(
    analysis: Analysis, over: Choice | None, exclude: Choice | None, require: Mapping[str, float]
) -> Restricted:
    """Return the decompositions that meet the conditions, or raise an error that says why not."""
    decomposition = analysis.decomposition
    found, edges = decomposition.loops, transition_names(decomposition.graph)
    allowed = np.ones(len(found), bool) if over is None else chosen(analysis, over)
    if exclude is not None:
        allowed &= ~chosen(analysis, exclude)
    floor, required = np.zeros(len(found)), {}
    for path, least in require.items():
        members = required[path] = chosen(analysis, [path])
        if not (members & allowed).any():
            raise WorkbenchError(f"Loop {path} is both required and ruled out.")
        if not 0 <= least <= 1:
            raise WorkbenchError(
                f"Loop {path}: give its least elasticity as a fraction, from 0 to 1."
            )
        if least and members.sum() > 1:
            raise WorkbenchError(
                f"Several loops take the path {path}. Add processes, as in 1-5-6/UUF."
            )
        floor[members] = least / found.lengths[members]

    polytope = Restricted(decomposition, allowed, floor)
    if (over_full := np.flatnonzero(polytope.spare < -SHORTFALL)).size:
        edge = over_full[0]
        raise WorkbenchError(
            f"No decomposition gives the required loops that much: transition {edges[edge]} has an "
            f"elasticity of only {decomposition.circulation.flow[edge]:.4%}, and they would need "
            f"{found.load(floor)[edge]:.4%} of it."
        )
    unused = found.load(allowed.astype(float)) == 0
    if unused.any() or polytope.unplaced.sum() > SHORTFALL:
        left = np.flatnonzero(
            unused if unused.any() else polytope.unplaced > SHORTFALL / len(edges)
        )
        cause = "None of them takes" if unused.any() else "At best, elasticity is left over on"
        raise WorkbenchError(
            f"These loops can't carry the elasticities: at most {1 - polytope.unplaced.sum():.4%} "
            f"fits. {cause} "
            f"{', '.join(edges[k] for k in left[:12])}{' and more' if len(left) > 12 else ''}. "
            "Allow more loops."
        )
    # A loop below the solver's tolerance can't be tested, so it is assumed to be possible.
    weakest = found.fold(np.minimum, decomposition.circulation.flow)
    for path, members in required.items():
        possible = allowed & ((weakest < SHORTFALL) | (polytope.extremes[1] > SHORTFALL * weakest))
        if not possible[members].any():
            raise WorkbenchError(
                f"Loop {path} is required, but the other conditions leave it nothing."
            )
    return polytope


def tradeoffs(model: Model) -> Summary:
    """Return a basis of the loop exchanges that change no transition (Adams 2008, Table 4).

    >>> len(wb.tradeoffs(teasel)["tradeoffs"])
    6

    Args:
        model: A `Model` with at most 10,000 loops.

    Returns:
        A `Summary` with the number of `loops`, `rank` and `freedom`, as in `incidence`. In its
        table `tradeoffs`, adding characteristic elasticity to each loop in `more` removes the same
        amount from each loop in `less`. `vectors` has the same trade-offs as whole numbers, and
        `fixed` lists the loops that are in no trade-off.
    """
    decomposition = _fully_listed(model).decomposition
    found = decomposition.loops
    names, basis = found.names, tradeoff_basis(found) if decomposition.freedom else []

    def side(trade: dict[int, int], sign: int) -> str:
        own = sorted((k, sign * amount) for k, amount in trade.items() if sign * amount > 0)
        words = [names[k] if amount == 1 else f"{amount} × {names[k]}" for k, amount in own]
        return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))

    sides = [(number, side(trade, 1), side(trade, -1)) for number, trade in enumerate(basis, 1)]
    worded = [(*each, f"more {each[1]} means less {each[2]}") for each in sides]
    vectors = [
        (number, found.paths[k], found.processes[k], amount)
        for number, trade in enumerate(basis, 1)
        for k, amount in sorted(trade.items())
    ]
    fixed = np.flatnonzero(~traded_loops(found.graph))
    tables = {
        "tradeoffs": Table(
            ("tradeoff", "more", "less", "words"), worded, brief=("tradeoff", "words")
        ).identified_by("tradeoff more less"),
        "fixed": table_of(
            described(found.take(fixed)) | {"elasticity": decomposition.values[fixed]},
            title="Loops that no trade-off touches",
            percent=ONE_MODEL_PERCENT,
        ),
        "vectors": Table(("tradeoff", "path", "processes", "amount"), vectors),
    }
    facts = {"loops": len(found), "rank": found.graph.rank, "freedom": decomposition.freedom}
    heading = f"Trade-offs in {title(model)}"
    return Summary(facts, tables, heading, main="tradeoffs", unprinted=frozenset({"vectors"}))


def vertices(model: Model, cap: int = extreme_points.DEFAULT_CAP) -> Table:
    """Return every extreme decomposition. All the others are mixtures of these (Adams 2008).

    >>> len(wb.vertices(teasel))
    36

    Args:
        model: A `Model` with at most 10,000 loops.
        cap: Refuse a model that has more vertices than this.

    Returns:
        A `Table` with a row for each `vertex`, and a column for each loop's elasticity.
    """
    decomposition = _fully_listed(model).decomposition
    found = decomposition.loops
    with located(f"Model {model.name!r}"):
        points = np.array(extreme_points.vertices(decomposition, plain(cap))) * found.lengths
    names = found.names
    supports = [
        (number, " ".join(f"{names[k]}={100 * point[k]:.4g}" for k in np.flatnonzero(point)))
        for number, point in enumerate(points, 1)
    ]
    return table_of(
        {"vertex": range(1, len(points) + 1)} | dict(zip(names, points.T, strict=True)),
        title=f"The {len(points):,} extreme decompositions of {title(model)}",
        percent=frozenset(names),
        printed_as=Table(("vertex", "loops, with their elasticities in %"), supports),
    )
