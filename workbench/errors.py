"""The errors that bad input raises."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager


class WorkbenchError(Exception):
    """A problem that the user can fix. Its text gives the place, the cause and the remedy."""


class NotAModel(WorkbenchError):
    """The file is clearly not a model, so the import of a folder skips it."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put the place in front of any error raised inside."""
    try:
        yield
    except WorkbenchError as error:
        raise WorkbenchError(f"{place}: {error}") from None
