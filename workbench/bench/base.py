"""What all the methods of a `Workbench` share."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from workbench.language.schemes import Scheme
from workbench.query.catalogue import Catalogue
from workbench.store.database import Database

FilePath = str | os.PathLike[str]
SchemeLike = Scheme | str | Path


class WorkbenchBase:
    def __init__(
        self, path: FilePath | None = None, progress: Callable[[int, int], None] | None = None
    ) -> None:
        self.path = Path(path or os.environ.get("WORKBENCH_DB") or "workbench.sqlite").expanduser()
        self.progress = progress
        self._database = Database(self.path.absolute())

    def __repr__(self) -> str:
        return f"Workbench({str(self.path)!r})"

    @contextmanager
    def _catalogue(self) -> Iterator[Catalogue]:
        with self._database.reading() as db:
            yield Catalogue(db)
