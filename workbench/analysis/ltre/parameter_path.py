"""Contributions to a difference in λ, along the straight path between two sets of parameters."""

import ast

import numpy as np

from workbench.analysis.growth.entry_slopes import entry_slopes
from workbench.analysis.ltre.contributions import MAX_INTERVALS
from workbench.analysis.ltre.quadrature import integrate
from workbench.analysis.ltre.straight_path import GENTLE, NEAREST, STEEP
from workbench.errors import WorkbenchError
from workbench.expressions.parameters import parse_formula
from workbench.model import PARTS, Floats, Model

# Relative to λ: the quadrature's tolerance, and the largest error that a result may have.
_TOLERANCE, _MAX_ERROR = 1e-11, 1e-7


def same_formulas(*models: Model) -> bool:
    """Return True if two paired models have the same formulas, apart from spaces and brackets."""
    first, second = (
        {
            place: isinstance(given, str) and ast.dump(parse_formula(given).tree)
            for place, given in [*m.parameters.items(), *((f[:4], f.text) for f in m.formulas)]
        }
        for m in models
    )
    return first == second


def by_parameter(models: tuple[Model, Model], rates: tuple[float, float]) -> Floats:
    """Return what each numeric parameter contributes, and then all the entries with no formula.

    `rates` are the models' growth rates. An error says why the path can't be followed.
    """
    equations, scale = models[0].equations(), max(rates) or 1.0
    ends = np.array([[m.parameters[name] for name in equations.names] for m in models], float)
    numbers = [_plain_numbers(each) for each in models]
    entries = equations.at(np.linspace(ends[0], ends[1], 1001))[0]
    if len(broken := np.argwhere(~np.isfinite(entries) | (entries < 0))):
        step, k = broken[0]
        raise WorkbenchError(
            f"at {step / 1000:.1%} of the way between the models' parameters, the formula of "
            f"{equations.place(equations.formulas[k])} is negative or undefined"
        )

    cells = [(f.matrix - 1, (f.row - 1, f.column - 1)) for f in equations.formulas]

    def at(distance: float, near: int) -> tuple[float, Floats]:
        """Return λ and the slope of each contribution, at a distance from the model `near`."""
        change = ends[1 - near] - ends[near]
        shifts = [b - a for a, b in zip(numbers[near], numbers[1 - near], strict=True)]
        moved = [a + distance * shift for a, shift in zip(numbers[near], shifts, strict=True)]
        values, derivatives = equations.at(ends[near] + distance * change)
        for (phase, cell), value in zip(cells, values, strict=True):
            moved[phase][cell] += value if value >= 0 else np.nan
        growth, by_entry = entry_slopes(moved)
        slopes = np.array([by_entry[phase][cell] for phase, cell in cells]) @ derivatives
        other = sum(map(np.vdot, by_entry, shifts))
        # Where λ has no slope, nothing is added. If that matters, the remainder shows it.
        gains = np.append(np.nan_to_num(slopes, posinf=0, neginf=0) * change, np.nan_to_num(other))
        return growth, gains if np.isfinite(growth) else gains + np.nan

    def half(near: int) -> tuple[Floats, float]:
        power = STEEP if abs(at(1e-6, near)[0] - rates[near]) > 1e-4 * scale else GENTLE

        def slopes(points: Floats) -> Floats:
            return np.array([at(x**power, near)[1] * power * x ** (power - 1) for x in points])

        low, high = np.power([NEAREST[power], 0.5], 1 / power)
        return integrate(slopes, low, high, _TOLERANCE * scale, MAX_INTERVALS)

    with np.errstate(all="ignore"):
        (first, error), (second, other_error) = half(0), half(1)
    remainder = rates[1] - rates[0] - (first - second).sum()
    if not error + other_error + abs(remainder) <= _MAX_ERROR * scale:
        raise WorkbenchError(
            "the slope of λ could not be integrated between the models' parameters. A formula may "
            "divide by 0 on the way, or separate parts of the life cycle may share the growth rate"
        )
    return first - second


def _plain_numbers(model: Model) -> list[Floats]:
    """Return each phase's A without what the formulas add to it."""
    used = {formula.matrix - 1 for formula in model.formulas}
    layers = [np.array((k in used and p.parts) or [p.A]) for k, p in enumerate(model.projections)]
    for matrix, part, row, column, _ in model.formulas:
        layer = 0 if part == "A" else PARTS.index(part)
        layers[matrix - 1][layer, row - 1, column - 1] = 0
    return [each.sum(axis=0) for each in layers]
