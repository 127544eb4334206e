"""Recognising the tables that the workbench's own commands write, by their headings."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence

from workbench.formats.sheets.grid import Sheet

# Some of each table's columns: enough that nobody's table of rates would have them all.
_RESULTS = [
    set(columns.split())
    for columns in (
        "path processes",
        "elasticity lower upper",
        "category elasticity ci_low",
        "category r0_share",
        "category difference ci_low",
        "species models stages",
        "group species collection model weight",
        "reason models species_affected",
        "collection model reason species",
        "citation doi models",
        "start_stage life_expectancy",
        "age lx dx qx ex mx lxmx age_years",
        "model species status growth_rate",
        "stage name stable_stage reproductive_value",
        "contribution reference_elasticity",
        "side collection model used",
        "r0 theorem_1",
        "growth_rate mean_growth_rate",
        "loops rank freedom",
        "tradeoff more less",
        "term estimate ci_low",
        "term estimate t_value",
        "response residual_error residual_df",
        "species models fitted residual",
        "quantity estimate ci_low",
        "pipeline current stale",
        "revision import change",
        "import collection source",
        "collection added changed retired",
        "model change size largest",
        "field origin distinct",
        "query by output",
        "phase product row column",
        "to_stage standard_error to_mean",
    )
]
_TRANSITIONS = {"from_stage", "to_stage", "process", "rate", "elasticity"}
_RATES = {"from", "from_stage", "rate", "value", "mata", "matu", "a11"}
_JSON_KEY = re.compile(r'"(\w+)":')
_WORD = re.compile(r"\w+")
# The columns of `vertices` and `incidence` are the model's own loops.
_BY_LOOP = re.compile(r'(?m)^"?(?:vertex"?[,;\s]+"?[0-9]|transition\b.*\n[- \n]*"?[0-9:]+>[0-9])')
_HEADING_OR_FACT = re.compile(r"^(.*)\n *-{2,}[- ]*$|^(\w+)(?: %)?  +\S", re.MULTILINE)
_SPECIES_SHARES = re.compile(r"^ *species +stages .* %.*\n *-+ +-[- ]*$", re.MULTILINE)
_VALUE_COUNTS = re.compile(r"^ *value +models\n *-+ +-+$", re.MULTILINE)


def start_of(sheet: Sheet) -> str:
    """A sheet's first rows, as text."""
    return "\n".join(",".join(map(str, row[:200])) for row in sheet.rows[:30])


def lists_transitions(start: str) -> bool:
    """Whether a text starts like `export transitions`, which also reads as a long table."""
    header = start.partition("\n")[0]
    return "%" not in header and _TRANSITIONS | {"phase", "sensitivity"} <= {*_WORD.findall(header)}


def has_mean_rates(transitions: Sheet) -> bool:
    """Whether some are a stochastic model's, which alone have an elasticity to their mean."""
    columns = [j for j, heading in enumerate(transitions.rows[0]) if heading == "to_mean"]
    return any(
        transitions.cell(i, j) != "" for j in columns for i in range(1, len(transitions.rows))
    )


def is_result(start: str) -> bool:
    """Whether a text starts like any other table of results, as CSV or as it is printed."""
    start = start.replace("\r\n", "\n")
    header = set(_WORD.findall(start.partition("\n")[0]))
    printed = set(_WORD.findall(" ".join(map(" ".join, _HEADING_OR_FACT.findall(start)))))
    if header == {"value", "models"} or _VALUE_COUNTS.search(start):
        return True
    if _SPECIES_SHARES.search(start):
        return True
    if printed >= _TRANSITIONS and "elasticity %" in start:
        return True
    if _fits(header) and ("variability" in header or _RATES.isdisjoint(map(str.lower, header))):
        return True
    if {"contribution", "reference_rate", "treatment_rate"} <= header | printed:
        return True
    return bool(_BY_LOOP.search(start)) or (
        _fits(printed) and "from" not in map(str.lower, printed)
    )


def is_json_result(start: str) -> bool:
    found = _JSON_KEY.findall(start)
    keys = set(found)
    holds_models = keys & {"A", "U"} or found[:1] == ["metadata"]
    return not holds_models and (_fits(keys) or keys >= _TRANSITIONS)


def result_sheets(sheets: Sequence[Sheet]) -> list[Sheet]:
    """Those that hold results. A workbook that opens with one has lesser tables and notes too.

    That of `show` opens with its transitions, which are a model as well.
    """
    results = [sheet for sheet in sheets if is_result(start_of(sheet))]
    if results and lists_transitions(start_of(sheets[0])):
        return [sheet for sheet in sheets[1:] if _is_headed_table(sheet)]
    if results and results[0] is sheets[0]:
        return [sheet for sheet in sheets if _is_headed_table(sheet)]
    return results


def _is_headed_table(sheet: Sheet) -> bool:
    """A matrix would have numbers or a blank corner on top, or its headings down its side too."""
    header, *rows = sheet.rows
    if not header or not all(isinstance(cell, str) for cell in header) or not header[0]:
        return False
    return is_result(start_of(sheet)) or not any(row and row[0] in header[1:] for row in rows)


def _fits(words: Collection[str]) -> bool:
    return any(columns.issubset(words) for columns in _RESULTS)
