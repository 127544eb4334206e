"""Values and rows as plain text that fits a terminal.

The text carries no markup, so a user's `[bold]` stays what it is, and thousands of rows take
milliseconds.
"""

import re
import textwrap
from collections.abc import Sequence
from typing import Any

from rich.cells import cell_len

GAP = "  "
NARROWEST_TEXT = 10
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    """Without the characters that would steer a terminal."""
    return _CONTROL.sub(" ", text)


def cell_text(value: Any, percent: bool = False) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, tuple):
        return ", ".join(map(cell_text, value))
    if percent:
        if abs(value) < 5e-5:
            return "0.00" if abs(value) < 1e-14 else "<0.01" if value > 0 else ">-0.01"
        return f"{100 * value:.2f}"
    return f"{value:.6g}" if isinstance(value, float) else printable(str(value))


def heading_for(facts: Sequence[tuple[str, Any]]) -> str:
    """The first value, then the others by name."""
    if not facts:
        return ""
    rest = "; ".join(f"{name.replace('_', ' ')} {cell_text(value)}" for name, value in facts[1:])
    return cell_text(facts[0][1]) + (f"  ({rest})" if rest else "")


def wrapped(text: str, width: int) -> list[str]:
    text = printable(text)
    return [text] if 0 < len(text) <= width else textwrap.wrap(text, width)


def aligned(
    header: Sequence[str] | None,
    rows: Sequence[Sequence[str]],
    is_text: Sequence[bool],
    headings: Sequence[str],
    width: int,
) -> list[str]:
    """Text columns fold to fit; numbers are never cut. Too many columns become a block a row."""
    indent = GAP * any(headings)
    every = [header, *rows] if header else rows
    widths = [max((cell_len(row[k]) for row in every), default=0) for k in range(len(is_text))]
    room = width - len(indent) - len(GAP) * (len(widths) - 1)
    if sum(widths) > room:
        words = [
            max(cell_len(word) for row in every for word in row[k].split(" "))
            for k in range(len(widths))
        ]
        # Fold between words while that is enough, and only then within them.
        for floors in (words, [NARROWEST_TEXT] * len(widths)):
            while sum(widths) > room:
                foldable = [
                    k
                    for k, text in enumerate(is_text)
                    if text and widths[k] > max(floors[k], NARROWEST_TEXT)
                ]
                if not foldable:
                    break
                widest = max(foldable, key=widths.__getitem__)
                widths[widest] = min(widths[widest] - 1, max(width, floors[widest]))
        if sum(widths) > room and header and rows:
            return _blocks(header, rows, headings, width)

    template = indent + GAP.join(
        f"{{:{'><'[text]}{own}}}" for own, text in zip(widths, is_text, strict=True)
    )

    def laid_out(cells: Sequence[str]) -> list[str]:
        if all(
            cell.isascii() and len(cell) <= own for cell, own in zip(cells, widths, strict=True)
        ):
            return [template.format(*cells).rstrip()]
        folded = [wrapped(cell, room) for cell, room in zip(cells, widths, strict=True)]
        lines = []
        for depth in range(max(1, *map(len, folded))):
            pieces = []
            for lines_of_cell, room, text in zip(folded, widths, is_text, strict=True):
                piece = lines_of_cell[depth] if depth < len(lines_of_cell) else ""
                padding = " " * (room - cell_len(piece))
                pieces.append(piece + padding if text else padding + piece)
            lines.append((indent + GAP.join(pieces)).rstrip())
        return lines

    lines = [*laid_out(header), *laid_out(["-" * room for room in widths])] if header else []
    for k, row in enumerate(rows):
        if headings[k] and (k == 0 or headings[k] != headings[k - 1]):
            lines += wrapped(headings[k], width)
        lines += laid_out(row)
    return lines


def _blocks(
    header: Sequence[str], rows: Sequence[Sequence[str]], headings: Sequence[str], width: int
) -> list[str]:
    lines: list[str] = []
    for row, heading in zip(rows, headings, strict=True):
        pairs = [pair for pair in zip(header, row, strict=True) if pair[1]]
        lines += [
            *wrapped(heading, width),
            *aligned(None, pairs, [True, True], [""] * len(pairs), width),
            "",
        ]
    return lines[:-1]
