"""The fields that expressions can use, and their values."""

from collections import Counter
from typing import Any

from workbench.query.catalogue import Catalogue
from workbench.query.selection import Selection
from workbench.tables.plain_text import cell_text
from workbench.tables.values import Table


def fields(catalogue: Catalogue, name: str | None, selection: Selection) -> Table:
    """Every field with its commonest values or its range; or one field's values, counted."""

    def tally(field: str) -> Counter[Any]:
        column = catalogue.species if field == "species" else catalogue[field]
        return Counter(column[row] for row in selection.rows)

    if name is not None:
        found = catalogue.field_named(name)
        return Table(("value", "models"), tally(found).most_common(), found, selection.notes)
    rows = []
    for field, origin in catalogue.origin.items():
        counts = tally(field)
        absent = counts.pop(None, 0)
        numbers = [value for value in counts if not isinstance(value, str | bool)]
        texts = [
            cell_text(value)[:30]
            for value, _ in counts.most_common()
            if isinstance(value, str | bool) and value != ""
        ]
        span = [f"{cell_text(min(numbers))} to {cell_text(max(numbers))}"] if numbers else []
        shown = ", ".join([*span, *texts[:3]]) + (", ..." if texts[3:] else "")
        rows.append((field, origin, absent, len(counts), shown))
    return Table(("field", "origin", "missing", "distinct", "values"), rows, notes=selection.notes)
