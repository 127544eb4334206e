"""Downloading a release, and importing it."""

import dataclasses
from collections.abc import Callable
from pathlib import Path

from workbench.curation.download import Progress, download
from workbench.tables.values import Table
from workbench.wording import one_of


def fetch(
    name: str,
    version: str | None,
    refresh: bool,
    progress: Progress | None,
    import_file: Callable[[Path], Table],
) -> Table:
    database = one_of("database", name, ("compadre", "comadre"))
    found = download(database, version, refresh=refresh, progress=progress)
    table = import_file(found.path)
    origin = f"{'Used the copy at' if found.cached else 'Saved as'} {found.path}."
    return dataclasses.replace(table, notes=(origin, *table.notes, found.licence, found.citation))
