"""Headers of two rows, and life tables that stand side by side."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise, zip_longest

from workbench.formats.life_tables.columns import age_of, radix, role_of
from workbench.formats.sheets.grid import Cell, Sheet, as_text, is_comment, key_of


def with_joined_header(sheet: Sheet, header: int, is_age: Callable[[Cell], bool]) -> Sheet:
    """Join the header to symbols or units below it, and to a heading for the age above it."""
    rows = list(sheet.rows)
    below = [as_text(cell) for row in rows[header + 1 : header + 2] for cell in row]
    if any(below[1:]) and not is_comment(below[0]) and all(age_of(c) is None for c in below):
        rows[header : header + 2] = [_joined(rows[header], below), []]
    if header:
        has_age = any(map(is_age, rows[header]))
        pairs = zip_longest(rows[header - 1], rows[header], fillvalue="")
        ages = [up if is_age(up) and (is_age(low) or not has_age) else "" for up, low in pairs]
        rows[header] = _joined(ages[: len(rows[header])], rows[header])
        rows[header - 1] = ["" if is_age(cell) else cell for cell in rows[header - 1]]
    return replace(sheet, rows=rows)


def _joined(above: list[Cell], below: list[Cell]) -> list[str]:
    """Return headings such as "Survivorship (lx)"."""
    joined = []
    for upper, lower in zip_longest(map(as_text, above), map(as_text, below), fillvalue=""):
        adds = upper and (radix(lower) > 1 or not key_of(upper).endswith(key_of(lower)))
        joined.append(f"{upper} ({re.sub(r'[][()]', '', lower)})" if adds else upper or lower)
    return joined


def side_by_side(sheet: Sheet, header: int, rates: list[str]) -> Iterator[tuple[str, Sheet]]:
    """Yield each title and table, if the headings of all the `rates` repeat in separate blocks."""
    headings = sheet.rows[header]
    places = [[j for j, cell in enumerate(headings) if cell == name] for name in {*headings} - {""}]
    count = min(map(headings.count, rates), default=1)
    blocks = list(zip(*(found for found in places if len(found) == count), strict=True))
    if count < 2 or any(max(left) > min(right) for left, right in pairwise(blocks)):
        return
    above = next((sheet.rows[row] for row in reversed(sheet.top_rows()) if row < header), [])
    spans = list(pairwise([0, *(max(block) + 1 for block in blocks)]))
    titles = [" ".join(dict.fromkeys(map(as_text, above[i:j]))).strip() for i, j in spans]
    ages = {j for j, cell in enumerate(headings) if role_of(cell) == "age"}
    for number, block in enumerate(blocks):
        # The other tables are blanked and not cut out, so that errors give the right column.
        others = set().union(*blocks) - set(block)
        # A table uses its own ages if it has any, even under a heading that does not repeat.
        if own := ages.intersection(range(*spans[number])):
            others |= ages - own
        rows = [["" if j in others else cell for j, cell in enumerate(row)] for row in sheet.rows]
        rows = [row if any(c != "" for c in row[min(block) :]) else [] for row in rows]
        title = titles[number].replace("/", "_") if all(titles) else f"{sheet.label}_{number + 1}"
        yield title, replace(sheet, rows=rows, place=f"{sheet.place}, table {title}")
