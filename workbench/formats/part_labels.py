"""Deciding from their labels which matrices are the A, U, F and C of one model.

A label is the name of a file, a sheet, a block or a variable. `site_A`, `site_B` and `site_C` are
three models, so a letter marks a part only if the other parts are present too.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

PART_WORDS = {
    "survival": "U",
    "survival and growth": "U",
    "growth": "U",
    "stasis": "U",
    "retrogression": "U",
    "shrinkage": "U",
    "progression": "U",
    "fecundity": "F",
    "fertility": "F",
    "sexual": "F",
    "sexual reproduction": "F",
    "clonal": "C",
    "clonality": "C",
    "clonal growth": "C",
    "clonal reproduction": "C",
    "vegetative": "C",
    "vegetative reproduction": "C",
    "asexual": "C",
    "asexual reproduction": "C",
}
# Caswell and popbio write T for the survival matrix, and some books P.
_LETTERS = {"a": "A", "u": "U", "t": "U", "p": "U", "f": "F", "c": "C"}
_GAP = r"[\s_.:,–-]"
_WORD = "|".join(sorted(PART_WORDS, key=len, reverse=True))
_PART = rf"(?:mat(?:rix)?{_GAP}?)?(?P<part>{_WORD}|[a-z])(?:{_GAP}?mat(?:rix)?)?"
_LABELS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"(?P<stem>){_PART}",
        rf"(?P<stem>.*?){_GAP}+{_PART}",
        rf"{_PART}{_GAP}+(?P<stem>.*)",
        r"(?P<stem>.*[a-z0-9])(?:mat)?(?-i:(?<=[a-z0-9])(?P<part>[A-Z]))",
        r"(?:mat)?(?-i:(?P<part>[A-Z]))(?P<stem>[0-9]+)",
    )
]
_DESCRIPTIVE = re.compile(
    "surviv|growth|transition|fecund|fertil|reprod|clon|matrix", re.IGNORECASE
)
_GLOSS = re.compile(r"\(([^()]*)\)")
# These match many ordinary words, so they are tried only on labels that are still ungrouped.
_WITHIN = re.compile(rf"(?P<before>.+?)_{_PART}_(?P<after>.+)", re.IGNORECASE)
_PREFIX = re.compile(r"(?P<before>|.*?_)(?:mat)?(?P<part>[A-Z])(?P<after>[^\W_].*)")
_MAT_R = re.compile(rf"mat(?:rix)?{_GAP}?(?:R|r(?![a-z]))|(?<![A-Za-z])R{_GAP}?mat")


class _Reading(NamedTuple):
    stem: str
    part: str
    word: str


@dataclass(frozen=True)
class Family:
    """The labels of one model. `members` maps each part to its position. R is all reproduction."""

    stem: str
    members: dict[str, int]


def part_of(label: str) -> tuple[str, str] | None:
    """Return the stem and the part: `x_matU` gives ("x", "U"). An unknown letter gives "?"."""
    return next(((each.stem, each.part) for each in _readings(label)), None)


def may_be_part(label: str) -> bool:
    return bool(_readings(label) or _loose_readings(label))


def is_stray(label: str) -> bool:
    """Return True if a label clearly names a U or an F, and so should not be a whole model."""
    return any(
        (each.part in "UF" and each.word not in ("t", "p")) or _MAT_R.search(label)
        for each in _readings(label)[:1]
    )


def _part(word: str) -> str:
    return PART_WORDS.get(word) or _LETTERS.get(word, "?")


@lru_cache(maxsize=1000)
def _readings(label: str) -> list[_Reading]:
    """Return each stem, part and spelling that a label could mean, the most likely first."""
    label = " ".join(label[:200].split()).strip(" :=#$<-")
    readings = []
    outside = _GLOSS.sub("", label).strip()
    # "North (U)" names a model and its part; "Table 2. Survival (U)" only describes a part.
    owner = "" if _DESCRIPTIVE.search(outside) else outside
    for text in (label, outside, *(f"{owner} {gloss}".strip() for gloss in _GLOSS.findall(label))):
        for pattern in _LABELS:
            if match := pattern.fullmatch(text):
                stem, word = match["stem"], match["part"].lower()
                # "U: survival" names its part twice.
                if _part(stem.lower()) == _part(word) != "?":
                    stem = ""
                readings.append(_Reading(stem, _part(word), word))
    # In `U_site_B` the part comes first, and in `site_A_U` last.
    return sorted(readings, key=lambda each: (each.stem != "", each.part not in "UF"))


def _loose_readings(label: str) -> list[_Reading]:
    """Find a part inside a label, as in `frog_U_2001`, or joined to its name, as in `Ufrog`."""
    readings = []
    for pattern in (_WITHIN, _PREFIX):
        if match := pattern.fullmatch(label[:200]):
            stem = f"{match['before'].rstrip('_')}_{match['after']}".lstrip("_")
            readings.append(_Reading(stem, _part(match["part"].lower()), match["part"].lower()))
    return readings


def group_labels(labels: Sequence[str]) -> list[Family]:
    """Return the sets of labels that belong together. Any other label is a separate model."""
    families = _families(labels, dict(enumerate(map(_readings, labels))))
    taken = {position for family in families for position in family.members.values()}
    rest = {k: _loose_readings(label) for k, label in enumerate(labels) if k not in taken}
    return families + [
        family
        for family in _families(labels, rest)
        if "U" in family.members and family.members.keys() & {"F", "R"}
    ]


def _families(labels: Sequence[str], offered: dict[int, list[_Reading]]) -> list[Family]:
    offered = {position: readings for position, readings in offered.items() if readings}
    fertile = {first.stem.casefold() for first, *_ in offered.values() if first.part == "F"}
    by_stem: dict[str, dict[int, _Reading]] = defaultdict(dict)
    for position, readings in offered.items():
        reading = next((each for each in readings if each.stem.casefold() in fertile), readings[0])
        has_f = reading.stem.casefold() in fertile
        # Without an F, plot_T and plot_C are a treatment and its control.
        if reading.word in ("t", "p") and not has_f:
            reading = reading._replace(part="?")
        # Rage's matR is reproduction, but site_R is a site, and beside F an R is Caswell's F N.
        if reading.word == "r" and (_MAT_R.search(labels[position]) or not (reading.stem or has_f)):
            reading = reading._replace(part="R")
        by_stem[reading.stem.casefold()][position] = reading
    families = []
    for group in by_stem.values():
        parts = {position: each for position, each in group.items() if each.part != "?"}
        members = {each.part: position for position, each in parts.items()}
        split = "U" in members and bool(members.keys() & {"F", "R"})
        # Many other letters mean a series of sites. One or two, such as matN, are other matrices.
        if len(group) - len(parts) > (2 if split else 0):
            continue
        whole = members.keys() >= {"A", "F"} or ("U" in members and len(members) > 1)
        if "A" in members and "R" in members and _MAT_R.search(labels[members["R"]]):
            whole = True
        if whole and len(members) == len(parts):
            families.append(Family(next(iter(parts.values())).stem, members))
    return families
