"""Values as a workbook can hold them, and writing them through XlsxWriter's public API."""

import math
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from itertools import chain
from typing import IO, Any

import numpy as np

from workbench.formats.export.plain_values import scalar
from workbench.formats.text import xml_characters

# Excel has no infinity. R would read text as a text column, and an error cell as a missing value.
INFINITY = 1e308


class PlainCells(ExitStack):
    """Writes cells with XlsxWriter, which keeps them in memory and rounds numbers to 16 digits.

    Each cell is written by its type, so text never becomes a formula, a link or a number. `cut`
    counts the texts that were cut to `longest` characters, and `infinite` the infinite values.
    """

    def __init__(self, longest: int) -> None:
        super().__init__()
        self.cut, self.infinite, self._longest = 0, 0, longest

    def add_sheet(self, sheet: Any, columns: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
        """Fill the workbook's newest sheet."""
        for row, values in enumerate(chain([columns], rows)):
            for column, value in enumerate(map(self._value, values)):
                if isinstance(value, str):
                    text, was_cut = self._fitted(value)
                    self.cut += was_cut
                    sheet.write_string(row, column, text)
                elif isinstance(value, bool):
                    sheet.write_boolean(row, column, value)
                elif value is not None:
                    sheet.write_number(row, column, value)

    def write_into(self, frame: IO[bytes], stream: IO[bytes]) -> None:
        """Copy the workbook that XlsxWriter wrote to the stream."""
        frame.seek(0)
        stream.write(frame.read())

    def _value(self, value: Any) -> str | int | float | None:
        if isinstance(value, float | np.floating) and math.isinf(value):
            self.infinite += 1
            return math.copysign(INFINITY, value)
        plain: str | int | float | None = scalar(value)
        if isinstance(plain, int) and plain.bit_length() > 53:
            return float(plain) if plain.bit_length() < 1024 else str(plain)
        return plain

    def _fitted(self, text: str) -> tuple[str, bool]:
        """Return the text that a cell can hold, and whether it had to be cut."""
        # Excel's own escapes for these, such as _x000D_, reach R and pandas as they are.
        text = xml_characters(text).replace("\r\n", "\n").replace("\r", "\n")
        units = text.encode("utf-16-le")  # which is what Excel counts
        if len(units) <= 2 * self._longest:
            return text, False
        return units[: 2 * self._longest - 2].decode("utf-16-le", "ignore") + "…", True
