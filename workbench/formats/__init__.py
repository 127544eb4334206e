"""A file in, models out; and models, tables and graphs back into files."""

from workbench.formats.reading import read_source, read_sources
from workbench.formats.source import ReadOptions, Source

__all__ = ["ReadOptions", "Source", "read_source", "read_sources"]
