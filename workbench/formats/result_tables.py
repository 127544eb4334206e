"""Recognising the tables that the workbench's own commands write, by their headings."""

from __future__ import annotations

import re
from collections.abc import Sequence

from workbench.formats.result_columns import declared_columns
from workbench.formats.sheets.grid import Sheet

_TRANSITIONS = {"from_stage", "to_stage", "process", "rate", "elasticity"}
_RATES = {"from", "from_stage", "rate", "value", "mata", "matu", "a11"}
_JSON_KEY = re.compile(r'"(\w+)":')
_WORD = re.compile(r"\w+")
# The columns of `vertices` and `incidence` are the model's own loops.
_BY_LOOP = re.compile(r'(?m)^"?(?:vertex"?[,;\s]+"?[0-9]|transition\b.*\n[- \n]*"?[0-9:]+>[0-9])')
# A fact's name stands alone on its line if its value is too long to follow it.
_HEADING_OR_FACT = re.compile(r"^(.*)\n *-{2,}[- ]*$|^(\w+)(?: %)?  +\S|^([a-z_]+)$", re.MULTILINE)
_LONE_COUNT = re.compile(r"\w+\s+[\d.]+\s*\Z|\w+  \d+\n[A-Z][a-z]")
_SPECIES_SHARES = re.compile(r"^ *species +stages .* %.*\n *-+ +-[- ]*$", re.MULTILINE)


def start_of(sheet: Sheet) -> str:
    """A sheet's first rows, as text."""
    return "\n".join(",".join(map(str, row[:200])) for row in sheet.rows[:30])


def lists_transitions(start: str) -> bool:
    """Whether a text starts like `export transitions`, which also reads as a long table."""
    header = start.partition("\n")[0]
    return "%" not in header and _TRANSITIONS | {"phase", "sensitivity"} <= {*_WORD.findall(header)}


def has_mean_rates(transitions: Sheet) -> bool:
    """Return True if any row has a `to_mean` value, which only stochastic models have."""
    columns = [j for j, heading in enumerate(transitions.rows[0]) if heading == "to_mean"]
    return any(
        transitions.cell(i, j) != "" for j in columns for i in range(1, len(transitions.rows))
    )


def is_result(start: str) -> bool:
    """Whether a text starts like any other table of results, as CSV or as it is printed."""
    start = start.replace("\r\n", "\n")
    header = set(_WORD.findall(start.partition("\n")[0]))
    lines = [set(_WORD.findall(" ".join(each))) for each in _HEADING_OR_FACT.findall(start)]
    printed = set[str]().union(*lines)
    if _SPECIES_SHARES.search(start) or _BY_LOOP.search(start):
        return True
    if printed >= _TRANSITIONS and "elasticity %" in start:
        return True
    # One word could be the title of a matrix, so it counts only with a single number after it.
    whole = [
        each for each in (header, printed, *lines) if len(each) > 1 or _LONE_COUNT.match(start)
    ]
    if any({"only:", *words} in declared_columns() for words in whole):
        return True
    return _fits(header, _RATES) or _fits(printed, {"from"})


def is_json_result(start: str) -> bool:
    found = _JSON_KEY.findall(start)
    keys = set(found)
    holds_models = keys & {"A", "U"} or found[:1] == ["metadata"]
    return not holds_models and (_fits(keys, set()) or keys >= _TRANSITIONS)


def result_sheets(sheets: Sequence[Sheet]) -> list[Sheet]:
    """Return the sheets that hold results.

    If the first sheet is a result, every table with headings is one too. The exception is the
    transitions sheet that `show` writes first, because it can be read as a model.
    """
    results = [sheet for sheet in sheets if is_result(start_of(sheet))]
    if results and lists_transitions(start_of(sheets[0])):
        return [sheet for sheet in sheets[1:] if _is_headed_table(sheet)]
    if results and results[0] is sheets[0]:
        return [sheet for sheet in sheets if _is_headed_table(sheet)]
    return results


def _is_headed_table(sheet: Sheet) -> bool:
    """Return True if the sheet is a table with column headings, and not a matrix."""
    header, *rows = sheet.rows
    if not header or not all(isinstance(cell, str) for cell in header) or not header[0]:
        return False
    return is_result(start_of(sheet)) or not any(row and row[0] in header[1:] for row in rows)


def _fits(words: set[str], of_rates: set[str]) -> bool:
    """Return True if the words include a result's columns, and no other heading of rates."""
    rates = of_rates.intersection(map(str.lower, words))
    return any(rates <= columns <= words for columns in declared_columns())
