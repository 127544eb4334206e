"""Rows of text in columns that fit a terminal, with no word or number broken or cut."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from rich.cells import cell_len

from workbench.results.plain_text import LONG_CHAIN, pieces, wrapped

GAP = "  "
NARROWEST_TEXT = 10
# A longer word, such as a file's path, takes a line of its own and does not widen its column.
LONGEST_WORD = 30
MOST_PANELS = 3
_SECOND_OF_A_PAIR = ("upper", "ci_high", "treat")
# The meanings of facts line up after the values that are no wider than this.
SHORT_VALUE = 16


class Fact(NamedTuple):
    """A named value with its meaning. The `value` may have several lines."""

    name: str
    value: str
    meaning: str = ""


def fact_lines(facts: Sequence[Fact], width: int) -> list[str]:
    """Lay out each name with its value and meaning beside it, or below if there is no room."""
    start = max((cell_len(each.name) for each in facts), default=0) + len(GAP)
    start = min(start, width // 2)
    explained = [cell_len(each.value) for each in facts if each.meaning]
    second = start + max((n for n in explained if n <= SHORT_VALUE), default=0) + len(GAP)
    lines: list[str] = []
    for name, value, meaning in facts:
        lines += wrapped(name, width) or [""]
        for line in value.splitlines():
            for text in wrapped(line, width - start, GAP if "\n" in value else ""):
                _place(lines, text, start, width)
        if meaning and second < cell_len(lines[-1] + GAP) <= width - cell_len(meaning):
            lines[-1] += GAP + meaning
        else:
            for text in wrapped(meaning, width - second):
                _place(lines, text, second, width)
    return lines


def _place(lines: list[str], text: str, start: int, width: int) -> None:
    """Put text at column `start` or as near as fits, on the last line if there is room."""
    start, used = max(0, min(start, width - cell_len(text))), cell_len(lines[-1])
    if used and used + len(GAP) > start:
        lines.append(" " * start + text)
    else:
        lines[-1] += " " * (start - used) + text


@dataclass(frozen=True)
class _Column:
    header: str
    cells: Sequence[str]
    is_text: bool

    def widest(self) -> int:
        texts = [self.header, *self.cells]
        return max(map(len if "".join(texts).isascii() else cell_len, texts))

    def narrowest(self, fold_header: bool) -> int:
        words = self.header.split(" ") if fold_header else [self.header]
        sizes = list(map(cell_len, words))
        if not self.is_text:
            return max([*sizes, *map(cell_len, self.cells)])
        for word in {word for cell in set(self.cells) for word in cell.split(" ")}:
            size = LONG_CHAIN if len(pieces(word)) > 1 else cell_len(word)
            sizes.append(size if size <= LONGEST_WORD else LONG_CHAIN)
        return min(self.widest(), max(NARROWEST_TEXT, *sizes))


def aligned(
    header: Sequence[str],
    rows: Sequence[Sequence[str]],
    is_text: Sequence[bool],
    headings: Sequence[str],
    width: int,
) -> list[str]:
    """Return a table's lines. A heading is printed above each run of rows that share it.

    If a table is too wide, its empty columns are dropped and its cells are wrapped. If that is not
    enough, its last columns continue in a panel below, or its first ones move into the headings.
    As a last resort, each row becomes a block of names and values.
    """
    columns = [_Column(name, [row[k] for row in rows], is_text[k]) for k, name in enumerate(header)]
    room = width - len(GAP) if any(headings) else width
    widths = [column.widest() for column in columns]
    if _span(widths) <= room:
        return _grid(columns, widths, headings, width)
    if not rows:
        return wrapped(GAP.join(header), width)
    columns = [column for column in columns if any(column.cells)] or columns
    if folded := _folded(columns, room):
        return _grid(columns, folded, headings, width)
    return (
        _in_panels(columns, headings, room, width)
        or _under_headings(columns, headings, width)
        or _blocks(columns, headings, width)
    )


def _span(widths: Sequence[int]) -> int:
    return sum(widths) + len(GAP) * (len(widths) - 1)


def _folded(columns: Sequence[_Column], room: int) -> list[int] | None:
    """Return widths that fit, or None. The widest columns are wrapped first, and headers last."""
    for fold_header in (False, True):
        floors = [column.narrowest(fold_header) for column in columns]
        if _span(floors) <= room:
            widths = [
                min(column.widest(), room) if column.is_text else floor
                for column, floor in zip(columns, floors, strict=True)
            ]
            while _span(widths) > room:
                loose = [k for k, floor in enumerate(floors) if widths[k] > floor]
                widths[max(loose, key=widths.__getitem__)] -= 1
            return widths
    return None


def _in_panels(
    columns: Sequence[_Column], headings: Sequence[str], room: int, width: int
) -> list[str] | None:
    """Split the table into panels. Each repeats the first column, which must identify the rows."""
    first, *rest = columns
    if not rest or len(set(zip(headings, first.cells, strict=True))) < len(headings):
        return None
    panels = [[first]]
    for together in _kept_together(rest):
        if len(panels[-1]) > 1 and not _folded([*panels[-1], *together], room):
            panels.append([first])
        panels[-1] += together
        if len(panels) > MOST_PANELS:
            return None
    lines: list[str] = []
    for panel in panels:
        if not (widths := _folded(panel, room)):
            return None
        lines += [*_grid(panel, widths, headings, width), ""]
    return lines[:-1]


def _kept_together(columns: Sequence[_Column]) -> list[list[_Column]]:
    groups: list[list[_Column]] = []
    for column in columns:
        if groups and column.header.startswith(_SECOND_OF_A_PAIR):
            groups[-1].append(column)
        else:
            groups.append([column])
    return groups


def _under_headings(
    columns: Sequence[_Column], headings: Sequence[str], width: int
) -> list[str] | None:
    """Move the first columns, at most half, into the headings until the rest fit unwrapped."""
    room, count = width - len(GAP), len(columns) // 2
    widest = [column.widest() for column in columns]
    count = next((k for k in range(1, count) if _span(widest[k:]) <= room), count)
    widths = widest[count:] if _span(widest[count:]) <= room else _folded(columns[count:], room)
    if not count or not widths:
        return None
    longer = []
    for k, heading in enumerate(headings):
        named = [f"{each.header} {each.cells[k] or '(none)'}" for each in columns[:count]]
        longer.append("; ".join(filter(None, [heading, *named])))
    return _grid(columns[count:], widths, longer, width)


def _blocks(columns: Sequence[_Column], headings: Sequence[str], width: int) -> list[str]:
    lines: list[str] = []
    for k, heading in enumerate(headings):
        facts = [Fact(each.header, each.cells[k]) for each in columns if each.cells[k]]
        lines += [*wrapped(heading, width), *fact_lines(facts, width), ""]
    return lines[:-1]


def _grid(
    columns: Sequence[_Column], widths: Sequence[int], headings: Sequence[str], width: int
) -> list[str]:
    indent = GAP if any(headings) else ""
    template = indent + GAP.join(
        f"{{:{'<' if column.is_text else '>'}{own}}}"
        for column, own in zip(columns, widths, strict=True)
    )
    full = len(indent) + _span(widths)

    def laid_out(cells: Sequence[str]) -> list[str]:
        line = template.format(*cells)
        if len(line) == full and line.isascii():
            return [line.rstrip()]
        folded = [wrapped(cell, own) for cell, own in zip(cells, widths, strict=True)]
        lines = []
        for depth in range(max(1, *map(len, folded))):
            lines.append("")
            start = len(indent)
            for texts, column, own in zip(folded, columns, widths, strict=True):
                for text in texts[depth : depth + 1]:
                    at = start if column.is_text else start + own - cell_len(text)
                    _place(lines, text, at, width)
                start += own + len(GAP)
        return lines

    lines = laid_out([column.header for column in columns])
    lines += laid_out(["-" * own for own in widths])
    for k, row in enumerate(zip(*(column.cells for column in columns), strict=True)):
        if headings[k] and (k == 0 or headings[k] != headings[k - 1]):
            lines += wrapped(headings[k], width)
        lines += laid_out(row)
    return lines
