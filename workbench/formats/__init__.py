"""A file in, models out; and models, tables and graphs back into files."""

from workbench.formats.files import write_text
from workbench.formats.graphs import graph_text
from workbench.formats.reading import read_source, read_sources
from workbench.formats.source import ReadOptions, Source
from workbench.formats.tables import json_text, table_text, write_table
from workbench.formats.text import read_text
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
