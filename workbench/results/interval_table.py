"""A table of sampling intervals, which prints its rates and its percentages apart."""

from dataclasses import dataclass
from itertools import groupby
from typing import Any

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
    """Of one model; or of several, with their `collection`, `model` and any `error`."""

    def printed(self, width: int = 80, limit: int | None = None) -> list[Printed]:
        """A part for each model, with the notes that start with its name. The rest come last."""
        rows, general = list(self)[:limit], list(self.notes)
        parts = [Printed("\n".join(wrapped(self.title, width)), [])]
        for name, group in groupby(rows, _model_name):
            own = list(group)
            blocks = ["\n".join(wrapped(f"== {name} ==", width))] if name else []
            for kind, alike in groupby(own, lambda row: row["kind"]):
                blocks.append(_block(kind, list(alike), width))
            notes = [note for note in general if name and note.startswith(f"{own[0]['model']}: ")]
            general = [note for note in general if note not in notes]
            parts.append(Printed("\n\n".join(blocks), notes))
        more = f"... and {len(self) - len(rows):,} more rows." if len(rows) < len(self) else ""
        key = glossary.key(["quantity", "ranks_first"], {"category": self["quantity"]})
        return [*parts, Printed(more, [*key_note(key), *general])]

    def text(self, width: int = 80, limit: int | None = None) -> str:
        return "\n\n".join(part.text for part in self.printed(width, limit) if part.text)


class _InPercent(Table):
    """Its title gives the unit, since a sign on each header would not fit 80 columns."""

    def _header(self, place: int) -> str:
        return self.columns[place]


def _model_name(row: dict[str, Any]) -> str:
    return "/".join(filter(None, [row.get("collection"), row.get("model")]))


def _block(kind: str | None, rows: list[dict[str, Any]], width: int) -> str:
    if kind is None:
        return "\n".join(wrapped(rows[0]["error"], width))
    first, *numbers = _SHOWN[kind]
    others = [*numbers, "doubt"] if any(row["doubt"] for row in rows) else numbers
    cells = [[row["quantity"], *(row[name] for name in others)] for row in rows]
    percent = frozenset(() if kind == "rate" else numbers)
    return _InPercent((first, *others), cells, _TITLES[kind], percent=percent).text(width)
