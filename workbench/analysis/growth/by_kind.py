"""The elasticity pipeline: from a model of any kind to its growth rate and circulation."""

from dataclasses import replace

import numpy as np

from workbench.analysis.graph.life_cycle import LifeCycle, fault, life_cycle
from workbench.analysis.graph.multigraph import imprimitivity
from workbench.analysis.growth.constant import constant_growth
from workbench.analysis.growth.periodic import periodic_growth
from workbench.analysis.growth.published import published_growth
from workbench.analysis.growth.result import Growth
from workbench.analysis.growth.stochastic import stochastic_growth
from workbench.analysis.growth.year_sequence import state_frequencies
from workbench.errors import located
from workbench.model import Model

_BY_KIND = {
    "constant": lambda _, cycle: constant_growth(cycle),
    "periodic": lambda _, cycle: periodic_growth(cycle),
    "stochastic": stochastic_growth,
    "elasticity": published_growth,
}


def growth(model: Model, cycle: LifeCycle) -> Growth:
    with np.errstate(over="raise", invalid="raise"):
        return with_flags(_BY_KIND[model.kind](model, cycle), cycle)


def with_flags(found: Growth, cycle: LifeCycle) -> Growth:
    """Add the graph, and the flags that apply to models of every kind."""
    flags = {*cycle.flags, *found.flags}
    if cycle.graph.reducible:
        flags.add("reducible")
    if found.circulation is not None:
        if imprimitivity(found.circulation.graph) > 1:
            flags.add("imprimitive")
        if cycle.split and not found.circulation.graph.reproduces:
            flags.add("no_reproduction")
    return replace(found, flags=frozenset(flags), graph=cycle.graph)


def check(model: Model, place: str) -> None:
    """Raise the errors of input that only the mathematics can see, before a model is stored."""
    with located(f"{place}, model {model.name!r}"):
        if model.kind == "stochastic":
            state_frequencies(model)
        if model.kind == "elasticity" and not fault(model):
            published_growth(model, life_cycle(model))
