"""The one error that users meet, and how it comes to name its place."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager


class WorkbenchError(Exception):
    """A fault that the user can mend. Its text gives the place, the cause and the remedy."""


class NotAModel(WorkbenchError):
    """A file that is plainly something else, which a folder may hold beside its models."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put the place in front of any error raised inside."""
    try:
        yield
    except WorkbenchError as error:
        raise WorkbenchError(f"{place}: {error}") from None
