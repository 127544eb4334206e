"""What a file or table looks like, and why. Every `detect` function returns this."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

from workbench.errors import NotAModel, WorkbenchError
from workbench.wording import listing


class Kind(NamedTuple):
    """A kind of file or table.

    If it cannot be read, `advice` says what to do. A folder skips it if `error` is NotAModel. What
    may be a model with a mistake has WorkbenchError instead, which stops the import.
    """

    name: str
    advice: str = ""
    error: type[WorkbenchError] = NotAModel


class Evidence(NamedTuple):
    """`reason` completes "because ...". `found` is passed to the reader, such as a header's row."""

    kind: Kind
    reason: str
    found: Any = None

    def __str__(self) -> str:
        return f"{self.kind.name}, because {self.reason}"

    def refusal(self, place: object) -> WorkbenchError:
        return self.kind.error(f"{place}: this seems to be {self}. {self.kind.advice}")


def by_headings(kind: Kind, headings: Sequence[object], found: Any = None) -> Evidence:
    shown = [str(heading)[:50] for heading in headings if heading != ""]
    return Evidence(kind, f"it has the headings {listing(shown, 6)}", found)
