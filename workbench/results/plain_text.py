"""Values and sentences as plain text that fits a terminal.

The text carries no markup, so a user's `[bold]` stays what it is.
"""

import re
from collections.abc import Sequence
from itertools import groupby
from typing import Any

from rich.cells import cell_len

from workbench.formats.export.control_characters import printable_lines

# A loop's path or a product of rates that is longer than this may be broken after any step.
LONG_CHAIN = 20
_PATH = re.compile(r"[\d:H…]+(-[\d:H…]+){3}")
_PRODUCT = re.compile(r".*\*\(?[sfcD1]")
# A loop with more steps than this is abbreviated.
LONG_LOOP = 12


def printable(text: str) -> str:
    """Return the text on one line, without terminal control characters."""
    return printable_lines(text).replace("\n", " ")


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


def processes_text(letters: str) -> str:
    """Abbreviate a long loop's repeated processes, as in U×39 F."""
    if len(letters) <= LONG_LOOP or set(letters) - set("UFCA"):
        return letters
    runs = ("".join(run) for _, run in groupby(letters))
    return " ".join(run if len(run) < 4 else f"{run[0]}×{len(run)}" for run in runs)


def path_text(path: str) -> str:
    """Abbreviate a long loop's consecutive stages, as in 1-…-40."""
    stages = path.split("-")
    if len(stages) <= LONG_LOOP or not all(map(str.isdecimal, stages)):
        return path
    shown = []
    for _, places in groupby(range(len(stages)), lambda k: int(stages[k]) - k):
        run = [stages[k] for k in places]
        shown += run if len(run) < 4 else [run[0], "…", run[-1]]
    return "-".join(shown)


def heading_for(facts: Sequence[tuple[str, Any]]) -> str:
    """Return a heading with the first value, followed by the names and values of the others."""
    if not facts:
        return ""
    rest = "; ".join(f"{name.replace('_', ' ')} {cell_text(value)}" for name, value in facts[1:])
    return cell_text(facts[0][1]) + (f"  ({rest})" if rest else "")


def pieces(word: str) -> list[str]:
    """Split a word into the parts that must each stay on one line."""
    if len(word) > LONG_CHAIN and _PATH.match(word):
        return re.split(r"(?<=-)(?=.)", word)
    if len(word) > LONG_CHAIN and _PRODUCT.match(word):
        return re.split(r"(?<=[*,])(?=[^*])", word)
    return [word]


def wrapped(text: str, width: int, hanging: str = "") -> list[str]:
    """Break text into lines between words. A word wider than `width` gets a line of its own.

    Every line but the first starts with `hanging`.
    """
    text = printable(text)
    if cell_len(text) <= width:
        return [text] if text else []
    lines, line = [], ""
    for space, word in re.findall(r"( *)([^ ]+)", text):
        fits = cell_len(hanging + word) <= width
        for k, piece in enumerate([word] if fits else pieces(word)):
            longer = line + ("" if k else space) + piece
            if line and cell_len(longer) > width:
                lines.append(line)
                longer = hanging + piece
            line = longer
    return [*lines, line]
