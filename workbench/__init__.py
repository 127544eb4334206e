"""Loop analysis of matrix population models, within and across species.

`Workbench` is a store and what can be done with one. The functions take a `Model` and need no
store. Names load when they are first used, so that the command line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from workbench.version import VERSION as __version__

if TYPE_CHECKING:
    from workbench.bench import Workbench
    from workbench.errors import WorkbenchError
    from workbench.files import read_model, read_models, split
    from workbench.formats.export.model_files import write_models
    from workbench.formats.source import ReadOptions
    from workbench.language.schemes import Scheme
    from workbench.model import HiddenStage, Model, Projection
    from workbench.pipeline.saved import SavedQuery
    from workbench.query.comparison import Comparison
    from workbench.query.question import Question
    from workbench.query.single.loop_tables import categories, loops
    from workbench.query.single.overview import (
        analyze,
        describe,
        elasticities,
        life_cycle_graph,
        sensitivities,
    )
    from workbench.query.single.polytope_tables import decompose, incidence, tradeoffs, vertices
    from workbench.query.single.r0_tables import r0
    from workbench.query.single.set_bounds import bounds
    from workbench.query.single.variability import reversals, sweep
    from workbench.report import (
        plot_comparison,
        plot_life_cycle,
        plot_loops,
        plot_main_loops,
        plot_r0,
        plot_sweep,
        plot_ternary,
        save_figure,
    )
    from workbench.tables.values import Summary, Table

_HOMES = {
    "bench": ("Workbench",),
    "errors": ("WorkbenchError",),
    "files": ("read_model", "read_models", "split"),
    "formats.export.model_files": ("write_models",),
    "formats.source": ("ReadOptions",),
    "language.schemes": ("Scheme",),
    "model": ("HiddenStage", "Model", "Projection"),
    "pipeline.saved": ("SavedQuery",),
    "query.comparison": ("Comparison",),
    "query.question": ("Question",),
    "query.single.loop_tables": ("categories", "loops"),
    "query.single.overview": (
        "analyze",
        "describe",
        "elasticities",
        "life_cycle_graph",
        "sensitivities",
    ),
    "query.single.polytope_tables": ("decompose", "incidence", "tradeoffs", "vertices"),
    "query.single.r0_tables": ("r0",),
    "query.single.set_bounds": ("bounds",),
    "query.single.variability": ("reversals", "sweep"),
    "report": (
        "plot_comparison",
        "plot_life_cycle",
        "plot_loops",
        "plot_main_loops",
        "plot_r0",
        "plot_sweep",
        "plot_ternary",
        "save_figure",
    ),
    "tables.values": ("Summary", "Table"),
}

__all__ = [
    "Comparison",
    "HiddenStage",
    "Model",
    "Projection",
    "Question",
    "ReadOptions",
    "SavedQuery",
    "Scheme",
    "Summary",
    "Table",
    "Workbench",
    "WorkbenchError",
    "__version__",
    "analyze",
    "bounds",
    "categories",
    "decompose",
    "describe",
    "elasticities",
    "incidence",
    "life_cycle_graph",
    "loops",
    "plot_comparison",
    "plot_life_cycle",
    "plot_loops",
    "plot_main_loops",
    "plot_r0",
    "plot_sweep",
    "plot_ternary",
    "r0",
    "read_model",
    "read_models",
    "reversals",
    "save_figure",
    "sensitivities",
    "split",
    "sweep",
    "tradeoffs",
    "vertices",
    "write_models",
]


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"workbench.{module}"), name)
    raise AttributeError(f"module 'workbench' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
