"""A table of sampling intervals, which prints its rates and its percentages apart."""

from dataclasses import dataclass
from itertools import groupby
from typing import Any

from workbench.tables.plain_text import wrapped
from workbench.tables.values import Table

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

    def text(self, width: int = 80, limit: int | None = None) -> str:
        rows, blocks = list(self)[:limit], ["\n".join(wrapped(self.title, width))]
        for name, own in groupby(rows, _model_name):
            blocks += [f"== {name} =="] if name else []
            for kind, alike in groupby(own, lambda row: row["kind"]):
                blocks.append(_block(kind, list(alike), width))
        if len(rows) < len(self):
            blocks.append(f"... and {len(self) - len(rows):,} more rows.")
        return "\n\n".join(filter(None, blocks))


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
