"""A table of sampling intervals, which prints rates and percentages separately."""

from dataclasses import dataclass
from itertools import groupby
from typing import Any

from workbench.diagnostics import Message
from workbench.results import glossary
from workbench.results.plain_text import wrapped
from workbench.results.tables import Printed, Table, key_note

INTERVAL_COLUMNS = (
    *("quantity", "estimate", "ci_low", "ci_high", "kind", "processes"),
    *("ranks_first", "lower", "upper", "draws", "doubt"),
)
_INTERVAL = ("estimate", "ci_low", "ci_high")
_SHOWN = {
    "rate": ("quantity", *_INTERVAL),
    "category": ("category", *_INTERVAL, "lower", "upper"),
    "loop": ("loop", *_INTERVAL, "ranks_first", "lower", "upper"),
}
_TITLES = {"rate": "", "category": "Categories, in %", "loop": "Loops, in %"}


@dataclass(frozen=True, eq=False, repr=False)
class IntervalTable(Table):
    """The intervals of one model, or of several with their `collection`, `model` and `error`."""

    def printed(self, width: int = 80, limit: int | None = None) -> list[Printed]:
        """Return a part for each model with its own notes, and then the general notes."""
        rows, general = list(self)[:limit], list(self.notes)
        parts = [Printed("\n".join(wrapped(self.title, width)), [])]
        for name, group in groupby(
            rows, lambda r: model_label(r.get("collection"), r.get("model"))
        ):
            blocks = ["\n".join(wrapped(f"== {name} ==", width))] if name else []
            for kind, alike in groupby(group, lambda row: row["kind"]):
                blocks.append(_block(kind, list(alike), width))
            notes = [n for n in general if isinstance(n, Message) and n.values.get("place") == name]
            general = [note for note in general if note not in notes]
            parts.append(Printed("\n\n".join(blocks), notes))
        more = f"... and {len(self) - len(rows):,} more rows." if len(rows) < len(self) else ""
        key = glossary.key(["quantity", "ranks_first"], {"category": self["quantity"]})
        return [*parts, Printed(more, [*key_note(key), *general])]

    def text(self, width: int = 80, limit: int | None = None) -> str:
        return "\n\n".join(part.text for part in self.printed(width, limit) if part.text)


class _InPercent(Table):
    """A table whose title gives the unit, because a % in each header would not fit 80 columns."""

    def _header(self, place: int) -> str:
        return self.columns[place]


def model_label(collection: str | None, model: str | None) -> str:
    """Return the heading of a model's rows, which is also the place of its notes."""
    return "/".join(filter(None, [collection, model]))


def _block(kind: str | None, rows: list[dict[str, Any]], width: int) -> str:
    if kind is None:
        return "\n".join(wrapped(rows[0]["error"], width))
    first, *numbers = _SHOWN[kind]
    others = [*numbers, "doubt"] if any(row["doubt"] for row in rows) else numbers
    cells = [[row["quantity"], *(row[name] for name in others)] for row in rows]
    percent = frozenset(() if kind == "rate" else numbers)
    return _InPercent((first, *others), cells, _TITLES[kind], percent=percent).text(width)
