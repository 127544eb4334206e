"""Loop analysis of matrix population models, within and across species.

`Workbench` is a store and what can be done with one. The functions take a `Model` and need no
store. Names load when they are first used, so that the command line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from workbench.version import VERSION as __version__

if TYPE_CHECKING:
    from workbench.api.analyze import analyze
    from workbench.api.bounds import bounds
    from workbench.api.categories import categories
    from workbench.api.collapse import collapse
    from workbench.api.cycle_products import cycle_products, product_table
    from workbench.api.describe import describe, elasticities, life_cycle_graph, sensitivities
    from workbench.api.life_history import life_history, life_table
    from workbench.api.loops import loops
    from workbench.api.ltre.tables import Ltre, ltre
    from workbench.api.polytope import decompose, incidence, tradeoffs, vertices
    from workbench.api.r0 import r0
    from workbench.api.reading import read_model, read_models, split
    from workbench.api.uncertainty import uncertainty
    from workbench.api.variability import reversals, sweep
    from workbench.bench import Workbench
    from workbench.diagnostics import Message
    from workbench.errors import WorkbenchError
    from workbench.formats.export.model_files import write_models
    from workbench.formats.source import ReadOptions
    from workbench.language.schemes import Scheme
    from workbench.manage.saved_queries import SavedQuery
    from workbench.model import CensusRecord, HiddenStage, Model, Offspring, Projection
    from workbench.query.compare.comparison import Comparison
    from workbench.query.compare.question import Question
    from workbench.query.regression.regress import Regression
    from workbench.results.tables import Summary, Table
    from workbench.transform.mean import mean
    from workbench.transform.what_if import what_if
    from workbench.viz.figures.canvas import save_figure
    from workbench.viz.figures.comparison import plot_comparison
    from workbench.viz.figures.contrast import plot_contrast
    from workbench.viz.figures.life_cycle import plot_life_cycle, plot_main_loops
    from workbench.viz.figures.loops import plot_loops, plot_r0
    from workbench.viz.figures.ltre import plot_ltre
    from workbench.viz.figures.regression import plot_regression
    from workbench.viz.figures.sweep import plot_sweep
    from workbench.viz.figures.ternary import plot_ternary
    from workbench.viz.figures.tree import plot_tree
    from workbench.viz.figures.uncertainty import plot_uncertainty

_HOMES = {
    "bench": ("Workbench",),
    "manage.saved_queries": ("SavedQuery",),
    "diagnostics": ("Message",),
    "errors": ("WorkbenchError",),
    "viz.figures.loops": ("plot_loops", "plot_r0"),
    "viz.figures.canvas": ("save_figure",),
    "viz.figures.regression": ("plot_regression",),
    "viz.figures.contrast": ("plot_contrast",),
    "viz.figures.comparison": ("plot_comparison",),
    "viz.figures.life_cycle": ("plot_life_cycle", "plot_main_loops"),
    "viz.figures.uncertainty": ("plot_uncertainty",),
    "viz.figures.ltre": ("plot_ltre",),
    "viz.figures.sweep": ("plot_sweep",),
    "viz.figures.ternary": ("plot_ternary",),
    "viz.figures.tree": ("plot_tree",),
    "formats.export.model_files": ("write_models",),
    "formats.source": ("ReadOptions",),
    "language.schemes": ("Scheme",),
    "model": ("CensusRecord", "HiddenStage", "Model", "Offspring", "Projection"),
    "api.categories": ("categories",),
    "api.collapse": ("collapse",),
    "api.reading": ("read_model", "read_models", "split"),
    "api.life_history": ("life_history", "life_table"),
    "api.loops": ("loops",),
    "api.ltre.tables": ("Ltre", "ltre"),
    "api.analyze": ("analyze",),
    "api.describe": (
        "describe",
        "elasticities",
        "life_cycle_graph",
        "sensitivities",
    ),
    "api.polytope": ("decompose", "incidence", "tradeoffs", "vertices"),
    "api.cycle_products": ("cycle_products", "product_table"),
    "api.r0": ("r0",),
    "api.uncertainty": ("uncertainty",),
    "api.bounds": ("bounds",),
    "api.variability": ("reversals", "sweep"),
    "query.compare.comparison": ("Comparison",),
    "query.compare.question": ("Question",),
    "query.regression.regress": ("Regression",),
    "results.tables": ("Summary", "Table"),
    "transform.mean": ("mean",),
    "transform.what_if": ("what_if",),
}

__all__ = [
    "CensusRecord",
    "Comparison",
    "HiddenStage",
    "Ltre",
    "Message",
    "Model",
    "Offspring",
    "Projection",
    "Question",
    "ReadOptions",
    "Regression",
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
    "collapse",
    "cycle_products",
    "decompose",
    "describe",
    "elasticities",
    "incidence",
    "life_cycle_graph",
    "life_history",
    "life_table",
    "loops",
    "ltre",
    "mean",
    "plot_comparison",
    "plot_contrast",
    "plot_life_cycle",
    "plot_loops",
    "plot_ltre",
    "plot_main_loops",
    "plot_r0",
    "plot_regression",
    "plot_sweep",
    "plot_ternary",
    "plot_tree",
    "plot_uncertainty",
    "product_table",
    "r0",
    "read_model",
    "read_models",
    "reversals",
    "save_figure",
    "sensitivities",
    "split",
    "sweep",
    "tradeoffs",
    "uncertainty",
    "vertices",
    "what_if",
    "write_models",
]


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"workbench.{module}"), name)
    raise AttributeError(f"module 'workbench' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
