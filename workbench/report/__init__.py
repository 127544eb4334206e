"""Figures and the HTML report. matplotlib loads when a figure is first asked for."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from workbench.report.bars import plot_loops, plot_r0
    from workbench.report.intervals import plot_comparison
    from workbench.report.life_cycles import plot_life_cycle, plot_main_loops
    from workbench.report.sheet import save_figure
    from workbench.report.sweep import plot_sweep
    from workbench.report.ternary import plot_ternary

_MODULES = {
    "plot_comparison": "intervals",
    "plot_life_cycle": "life_cycles",
    "plot_loops": "bars",
    "plot_main_loops": "life_cycles",
    "plot_r0": "bars",
    "plot_sweep": "sweep",
    "plot_ternary": "ternary",
    "save_figure": "sheet",
}

__all__ = [
    "plot_comparison",
    "plot_life_cycle",
    "plot_loops",
    "plot_main_loops",
    "plot_r0",
    "plot_sweep",
    "plot_ternary",
    "save_figure",
]


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
