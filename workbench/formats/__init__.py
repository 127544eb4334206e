"""A file in, models out; and models, tables and graphs back into files."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from workbench.formats.files import write_text
from workbench.formats.source import ReadOptions, Source
from workbench.formats.tables import json_text, table_text, write_table
from workbench.formats.text import read_text

if TYPE_CHECKING:
    from workbench.formats.graphs import graph_text
    from workbench.formats.reading import read_source, read_sources
    from workbench.formats.traits import Traits, read_traits
    from workbench.formats.writing import models_text, write_models

__all__ = [
    "ReadOptions",
    "Source",
    "Traits",
    "graph_text",
    "json_text",
    "models_text",
    "read_source",
    "read_sources",
    "read_text",
    "read_traits",
    "table_text",
    "write_models",
    "write_table",
    "write_text",
]


def __getattr__(name: str) -> Any:
    """The readers load when one is first used, since a query needs none of them."""
    if name in __all__:
        for module in ("reading", "traits", "writing", "graphs"):
            if found := getattr(import_module(f"{__name__}.{module}"), name, None):
                return found
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
