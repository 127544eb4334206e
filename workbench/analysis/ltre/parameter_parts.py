"""A parameter's elasticity by loop and category, as an LTRE whose path is a single point."""

from collections.abc import Callable
from dataclasses import dataclass

from workbench.analysis.growth.circulation import Circulation
from workbench.analysis.ltre.contributions import Contributions
from workbench.analysis.ltre.straight_path import GENTLE, Slopes, Stretch
from workbench.model import Floats


@dataclass(frozen=True, eq=False)
class _Point(Stretch):
    """A stretch of length 1 whose slope is the same everywhere."""

    fixed: Slopes

    def slopes(self, variable: Floats) -> Slopes:
        fixed, count = self.fixed, len(variable)
        return Slopes(fixed.graph, fixed.flow.repeat(count, 0), fixed.gains.repeat(count, 0))

    def integral(
        self, measure: Callable[[Slopes], Floats], tolerance: float, intervals: int
    ) -> tuple[Floats, float]:
        return measure(self.fixed)[0], 0.0


class ParameterParts(Contributions):
    """Divides `by_edge`, the part of an elasticity on each edge of a circulation, among loops."""

    def __init__(self, circulation: Circulation, by_edge: Floats) -> None:
        self.graph, flow, self.scale = circulation.graph, circulation.flow, 1.0
        self.point = Slopes(self.graph, flow[None], (by_edge / flow)[None])
        self.stretches = [(_Point(self.graph.classes[0], flow, flow, 1, 0, 1, GENTLE, self.point),)]
