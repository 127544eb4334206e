"""Measuring and wrapping text, marking italics, and finding fonts for unusual letters."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, lru_cache
from typing import NamedTuple

from matplotlib.font_manager import FontProperties, findfont, fontManager, get_font
from matplotlib.textpath import text_to_path

from workbench.results.plain_text import printable
from workbench.viz.common.taxon_names import name_words

SIZE, SMALL, LEADING = 8.0, 7.0, 1.3
# This font comes with matplotlib, so text has the same size on every machine. Its italics are as
# wide as its upright letters.
FONT = "DejaVu Sans"
# This character starts and ends italics. Unicode reserves it for a program's internal use.
_SWITCH = "\ufdd0"
_UNBROKEN = re.compile(r"\S+ = \S+|\(?MatrixID \S+|\S+")


class TextRun(NamedTuple):
    """A piece of text in one style, which starts `offset` points along its `line`."""

    text: str
    italic: bool
    line: int
    offset: float


def taxon(name: str) -> str:
    """Return the name of a species or a genus, with its italics marked for a canvas."""
    words = [f"{_SWITCH}{text}{_SWITCH}" if italic else text for text, italic in name_words(name)]
    return " ".join(words).replace(f"{_SWITCH} {_SWITCH}", " ")


def unmarked(text: str) -> str:
    return text.replace(_SWITCH, "")


def runs(text: str, size: float, bold: bool) -> Iterator[TextRun]:
    italic = False
    for number, line in enumerate(text.split("\n")):
        before = ""
        for k, piece in enumerate(line.split(_SWITCH)):
            if k:
                italic = not italic
            if words := piece.strip():
                start = before + piece[: piece.index(words)]
                yield TextRun(words, italic, number, advance(start, size, bold))
            before += piece


def advance(line: str, size: float, bold: bool) -> float:
    """Return the width of a line in points, including any spaces at its ends."""
    # A space has a width only between other glyphs. Measuring by word makes the cache effective.
    pieces = re.findall(r" |[^ ]+", unmarked(line))
    return sum(_ink(f"|{each}|", size, bold) - _ink("||", size, bold) for each in pieces)


def text_width(text: str, size: float = SIZE, bold: bool = False) -> float:
    """Return the width of the longest line, plus 6% for the fitting of glyphs to pixels."""
    return 1.06 * max(advance(line, size, bold) for line in text.split("\n"))


@lru_cache(maxsize=4096)
def _ink(text: str, size: float, bold: bool) -> float:
    weight = "bold" if bold else "normal"
    font = FontProperties(family=[FONT, *further_fonts(text)], size=size, weight=weight)
    return text_to_path.get_text_width_height_descent(text, font, False)[0]


def text_height(text: str, size: float = SIZE) -> float:
    return (text.count("\n") + 1) * size * LEADING


def folded(text: str, room: float, size: float = SIZE, bold: bool = False) -> str:
    """Wrap a text to fit `room`. A word that is too long is split, after a hyphen if possible."""
    lines: list[str] = []
    for word in _UNBROKEN.findall(printable(text)):
        if lines and text_width(f"{lines[-1]} {word}", size, bold) <= room:
            lines[-1] += f" {word}"
            continue
        while len(word) > 1 and text_width(word[:200], size, bold) > room:
            cut = 1
            while text_width(word[: cut + 1], size, bold) <= room:
                cut += 1
            cut = word.rfind("-", 1, cut) + 1 or cut
            lines.append(word[:cut])
            word = word[cut:]
        lines.append(word)
    return "\n".join(lines)


def shortened(text: str, room: float, size: float) -> str:
    text = printable(text)[:120]
    while text_width(text, size) > room:
        text = f"{text[:-2]}…"
    return text


def further_fonts(text: str) -> list[str]:
    """Return the installed font families that supply the letters which the main font lacks."""
    return sorted({_font_with(each) or FONT for each in text if not each.isascii()} - {FONT})


def without_font(text: str) -> set[str]:
    return {each for each in unmarked(text) if not each.isascii() and _font_with(each) is None}


@cache
def _font_with(letter: str) -> str | None:
    if get_font(findfont(FontProperties(family=[FONT]))).get_char_index(ord(letter)):
        return FONT
    for font in sorted(fontManager.ttflist, key=lambda each: (each.weight != 400, each.name)):
        # Last Resort has a box for every letter, and Computer Modern maps letters to symbols.
        if font.style != "normal" or font.name.startswith(("Last Resort", "LastResort", "cm")):
            continue
        try:
            if get_font(font.fname).get_char_index(ord(letter)):
                return font.name
        except (OSError, RuntimeError):  # uninstalled since matplotlib listed it, or unreadable
            continue
    return None


@contextmanager
def quiet_about_glyphs() -> Iterator[None]:
    """Silence matplotlib's warning for each missing letter. The figure has one remark instead."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield
