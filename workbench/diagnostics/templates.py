"""An entry of the catalogue of messages, and how its blanks are filled in."""

from collections.abc import Mapping, Sized
from string import Formatter
from typing import Any, NamedTuple

from workbench.wording import counted, listing


class Wording(NamedTuple):
    """The texts of a message that also appears in figure captions or in the report.

    Those are read by people who cannot run a command, so they say what the problem is without the
    remedy. A message with no `caption` is left out of captions. A message with no `report` text
    appears in the report as it does on the terminal. `heading` introduces it there.
    """

    text: str
    caption: str | None = None
    report: str | None = None
    heading: str = ""


class _SentenceFormatter(Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        if format_spec.startswith("#"):
            return counted(_count(value), format_spec[1:])
        if "|" in format_spec:
            singular, plural = format_spec.split("|")
            return singular if _count(value) == 1 else plural
        if format_spec.startswith("list"):
            return listing(list(value), int(format_spec.removeprefix("list") or 4))
        return format(value, format_spec)


def _count(value: int | Sized) -> int:
    return len(value) if isinstance(value, Sized) else value


def filled(text: str, values: Mapping[str, Any]) -> str:
    """Fill in the blanks as `str.format` does, with three more kinds of format.

    `{n:#model}` gives "1 model" or "2 models", and `{n:is|are}` chooses the singular or the plural.
    Both take a number or a collection. `{names:list}` lists four items and counts the rest, and
    `{names:list10}` lists ten.
    """
    return _SentenceFormatter().vformat(text, (), values)
