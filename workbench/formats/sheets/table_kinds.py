"""What a table is, if its headings or its first columns show that it is no projection matrix."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from workbench.formats.life_tables.columns import role_of
from workbench.formats.sheets.grid import key_of


class TableKind(NamedTuple):
    what: str
    remedy: str


LIFE_TABLE = TableKind(
    "a life table",
    "With a row for each age, and the columns age, lx and mx, read it with --life-table pre or "
    "--life-table post.",
)
CENSUS = TableKind(
    "census records",
    "To make a model of them, give each individual and time step a row, with the columns stage and "
    "fate and one of offspring.",
)
FATES = TableKind(
    "a census's counts of fates",
    "To make a model of them, give the columns stage, fate and count, and one of offspring.",
)
VITAL_RATES = TableKind(
    "a table of vital rates",
    "Work them into a matrix, or into a table with the columns from, to and rate.",
)
PROJECTION = TableKind(
    "a series over time, such as a projection or yearly counts",
    "Give the matrix itself; if it is on the same sheet, name it with --cells.",
)
SAMPLES = TableKind(
    "a table with a row for each site or sample",
    "Give a matrix, with the same stages along its rows and its columns.",
)
RESULTS = TableKind("a table of results", "Give the matrix that they came from.")

INDIVIDUAL = re.compile(
    r"(plant|individual|ind|indiv|individ|tag|animal|tree|ramet|genet)?(id|no|tag)?"
)
_VITAL = re.compile(
    r"surv(?!iving).*|.*survival|growth.*|grow|fecund.*|fec|fert(ility)?|mortality|stasis|"
    r"germination|shrinkage|(retro|re|pro)gression|maturation|recruitment|reproduction|duration|"
    r"sigma|gamma|phi|clutch(size)?|littersize|.*prob(ability)?"
)
_STAGE_KEYS = ("stage", "class", "state", "status", "size")
_SYMBOLS = {"lx", "mx", "bx", "fx", "px", "qx", "nx", "dx", "sx", "ex", "lxmx"}
# Stasis, growth and fertility, as Caswell writes them.
_STAGE_RATES = ({"p", "g", "f"}, {"pi", "gi", "fi"})


def kind_of_headings(headings: Sequence[str]) -> TableKind | None:
    """What a table with these headings is, and what to do about it, if they tell."""
    keys = [key_of(heading) for heading in headings if heading]
    # S, M and L are likelier sizes than survival, fecundity and survivorship.
    roles = {role_of(heading) for heading in headings if len(heading) > 1 or heading == "x"}
    symbols = _SYMBOLS.intersection(keys)
    vital = sum(bool(_VITAL.fullmatch(key)) for key in keys)
    stage = next((k for k, key in enumerate(keys) if key in _STAGE_KEYS), None)
    if len(symbols) > 1 or ("age" in roles and roles - {"age", None} and stage is None):
        return LIFE_TABLE
    # With a column for each census, the stages are headed stage.2001 or stage2.
    staged = next((k for k, key in enumerate(keys) if key.startswith("stage")), 0)
    before = keys[: staged if stage is None else stage]
    if "fate" in keys[1:] or any(key and INDIVIDUAL.fullmatch(key) for key in before):
        return CENSUS
    lettered = any(letters <= set(keys) for letters in _STAGE_RATES) and len(keys) < 5
    if vital > 1 or (vital and stage is not None) or lettered:
        return VITAL_RATES
    if not {"mean", "estimate", "lambda", "r0"}.isdisjoint(keys):
        return RESULTS
    return None


def is_bare_life_table(first: Sequence[float], second: Sequence[float]) -> bool:
    """Whether these first two columns are ages, and a survivorship that falls from 1."""
    ages = len(first) > 2 and first[0] in (0, 1) and all(b - a == 1 for a, b in pairwise(first))
    return ages and second[0] == 1 and all(a > b for a, b in pairwise(second))
