"""What the headings of a life table mean, in the notations of the usual textbooks."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection

from workbench.formats.sheets.grid import Cell, Sheet, as_text, key_of
from workbench.formats.sheets.numerals import readings

# "sx" is survival over one step in most books, but the number alive in Gotelli's. "fx" is
# fecundity to demographers, the offspring of a whole class to Begon, and a matrix entry to Caswell.
_ROLES = {
    "age": r"x|x?age(class|group|interval)?(in)?(years?|yrs?|months?|weeks?|days?)?x?",
    "lx": r"lx|l|survivorship|(proportion|prop|fraction)(surviving|alive)",
    "nx": r"nx|ax|n|count|number|survivors|(number|no|n|num)?(alive|surviving|living)|cohortsize",
    "px": r"px|gx|p|survival(rate|prob|probability)|(annual|agespecific)survival",
    "sx": r"sx|s|surv|survival",
    "qx": r"qx|q|mortality(rate)?",
    "mx": r"mx|bx|m|b|fec|fecundity(rate)?|fertility|maternity|birthrate|daughters|"
    r"(female)?(offspring|daughters|births|young|eggs|seeds)per(female|plant|individual|capita)",
    "fx": r"fx|f",
}
SURVIVAL_ROLES = ("lx", "nx", "px", "qx", "px_into", "sx")
# "n" may be a sample size, and "X" R's row numbers.
AMBIGUOUS = re.compile(r"[a-km-z]|sx|fx|count|number|surv|survival")
# Products and logarithms, such as lx*mx, x lx and log(lx), are derived columns. So are dx and kx,
# which are also called mortality. Some books write mx for mortality.
_OTHER = re.compile(
    r"^x\W+\w\W?x|\w\W?x\W+x\W*$|\b(log|ln)|[*^]|/\W*(\d|\w\W?\w?\b)|\b[dk][_.( ]?x\b|"
    r"(mortality|death).*\bm[_.( ]?x"
)
_SYMBOL = re.compile(r"(?<![^\W_])([a-z])[_.( ]?x(?![^\W_])")
_AGE = re.compile(r"(?:>=|≥)? ?([0-9]+(?:[.,][0-9]+)?) ?(?:\+|(?:[-–—]|to) ?[0-9.,]+)?")
_YEARS = {"year": 1, "yr": 1, "month": 1 / 12, "week": 7 / 365.25, "day": 1 / 365.25}
_POWER_OF_TEN = re.compile(r"(?:per|[/*×]|\bx|^)[\W_]*(1[0,. ]*00)", re.I)
_UNITS = {100: r"(?<!\d)%|per.?(cent|hundred)|pct", 1000: r"‰|(per|/).?(mille?\b|thousand)"}


def role_of(heading: Cell) -> str | None:
    """Return a column's role in a life table, from its symbol, as in "Fecundity (bx)", or words."""
    text = unicodedata.normalize("NFKC", as_text(heading)[:200]).casefold()
    symbols = _SYMBOL.findall(text)
    if len(symbols) > 1 or (symbols and _OTHER.search(text)):
        return None
    words = re.sub(r"\(.*?\)|\[.*?\]", "", text)
    for key in (*(f"{letter}x" for letter in symbols), key_of(text), key_of(words)):
        for role, pattern in _ROLES.items():
            if re.fullmatch(pattern, key):
                return role
    return None


def age_of(cell: Cell) -> float | None:
    """Return the age at which a class such as 3, 5-9 or 10+ begins."""
    text = as_text(cell)
    if match := _AGE.fullmatch(text):
        return float(match[1].replace(",", "."))
    return min(readings(text).values(), default=None)


def years_in_unit(heading: str) -> float | None:
    """Return the length in years of the unit in a heading such as "age (days)"."""
    return next((years for unit, years in _YEARS.items() if unit in heading.casefold()), None)


def radix(heading: str) -> int:
    """Return 100 for a heading such as "qx (%)", 1000 for "qx per 1000", and 1 if it has none."""
    if match := _POWER_OF_TEN.search(heading):
        return int(key_of(match[1]))
    return next((unit for unit, words in _UNITS.items() if re.search(words, heading, re.I)), 1)


def life_table_header(sheet: Sheet, *, expected: bool, named: Collection[str] = ()) -> int | None:
    """Find the row with a `named` heading, or with age, survival and fecundity (2 if expected)."""
    for row in sheet.top_rows():
        headings = [cell for cell in sheet.rows[row][:100] if isinstance(cell, str) and cell]
        if len(headings) > 2 and set(map(key_of, named)).intersection(map(key_of, headings)):
            below = [role_of(cell) for cells in sheet.rows[row + 1 : row + 2] for cell in cells]
            # Above repeated symbols, this row holds the titles of tables that stand side by side.
            return row + 1 if below.count("mx") > 1 else row
        roles = set(map(role_of, headings))
        # Stages may be called S, M and L, or P and F.
        if "age" not in roles or _also_name_rows(sheet, row, headings):
            roles = {role_of(heading) for heading in headings if len(heading) > 1}
        found = [roles & {"age"}, roles.intersection(SURVIVAL_ROLES), roles & {"mx", "fx"}]
        if sum(map(bool, found)) >= (2 if expected else 3):
            return row
    return None


def _also_name_rows(sheet: Sheet, row: int, headings: list[str]) -> bool:
    beside = {cell for cells in sheet.rows[row + 1 : row + 5] for cell in cells[:1]}
    return len(beside.intersection(headings)) > 1
