"""The cautions beside the report's answer, which are the notes of the comparison."""

from collections.abc import Iterable
from typing import NamedTuple

from workbench.diagnostics import Message

# The page has its own sections for these.
_SHOWN_ELSEWHERE = {"sample_size", "exclusion_reason", "shares_on_common_stages"}


class Caution(NamedTuple):
    topic: str
    text: str
    severity: str


def cautions(notes: Iterable[Message]) -> list[Caution]:
    """Word every note for the report."""
    shown = [note for note in notes if note.code not in _SHOWN_ELSEWHERE]
    return [Caution(*note.in_report(), note.severity) for note in shown]
