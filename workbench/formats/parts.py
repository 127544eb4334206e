"""Which matrices are the A, U, F and C of one model, told by their labels.

A label is the name of a file, a sheet, a block or an R object. `site_A`, `site_B` and `site_C`
are three models, so a letter alone makes a part only in the company of the others.
"""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from workbench.errors import WorkbenchError, located
from workbench.formats.names import without_slash
from workbench.formats.source import Contents, Matrix
from workbench.model import Floats, Model, check_stage_count
from workbench.wording import listing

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
_STRAY = (
    "{}: named like a part of a model, but read as a whole matrix. Parts need one U and one F or "
    "C under the same name, such as x_U and x_F."
)
_GLOSS = re.compile(r"\(([^()]*)\)")
_GENERATED_NAME = re.compile(
    r"(?:[AUFCVX]|Column ?|\.\.\.|\[,)?([0-9]{1,4}),?\]?|\[([0-9]{1,4}),\]"
)


@dataclass(frozen=True)
class Family:
    """The labels that make one model, as their positions by part."""

    stem: str
    members: dict[str, int]


def part_of(label: str) -> tuple[str, str] | None:
    """The stem and the part in a label: `x_matU` gives ("x", "U"). Other letters give "?"."""
    return next(((stem, part) for stem, part, _ in _readings(label)), None)


def _readings(label: str) -> list[tuple[str, str, str]]:
    """Each stem, part and spelling of the part that a label allows, the likeliest first."""
    label = " ".join(label[:200].split()).strip(" :=#$<-")
    readings = []
    outside = _GLOSS.sub("", label).strip()
    # "North (U)" names a model and its part; "Table 2. Survival (U)" only describes a part.
    owner = "" if _DESCRIPTIVE.search(outside) else outside
    for text in (label, outside, *(f"{owner} {gloss}".strip() for gloss in _GLOSS.findall(label))):
        for pattern in _LABELS:
            if match := pattern.fullmatch(text):
                stem, word = match["stem"], match["part"].lower()
                part = PART_WORDS.get(word) or _LETTERS.get(word, "?")
                # "U: survival" names its part twice.
                if (PART_WORDS.get(stem.lower()) or _LETTERS.get(stem.lower())) == part:
                    stem = ""
                readings.append((stem, part, word))
    # In `U_site_B` the part comes first, and in `site_A_U` last.
    return sorted(readings, key=lambda each: (each[0] != "", each[1] not in "UF"))


def group_labels(labels: Sequence[str]) -> list[Family]:
    """The sets of labels that belong together. The labels in none are models of their own."""
    by_stem: dict[str, list[tuple[str, str, int]]] = defaultdict(list)
    offered = [_readings(label) for label in labels]
    likeliest = [each[0] for each in offered if each]
    fertile = {stem.casefold() for stem, part, _ in likeliest if part == "F"}
    for position, each in enumerate(offered):
        if each:
            stem, part, word = next((r for r in each if r[0].casefold() in fertile), each[0])
            # Without an F, plot_T and plot_C are a treatment and its control.
            doubtful = word in ("t", "p") and stem.casefold() not in fertile
            by_stem[stem.casefold()].append((stem, "?" if doubtful else part, position))
    groups = []
    for readings in by_stem.values():
        members = {part: position for _, part, position in readings}
        if "?" in members:
            # A run of letters is a series of sites; a stray one, such as matN, is just another.
            letters = sum(part == "?" for _, part, _ in readings)
            if letters > 2 or not {"U", "F"} <= members.keys():
                continue
            del members["?"]
            readings = [each for each in readings if each[1] != "?"]
        whole = members.keys() >= {"A", "F"} or ("U" in members and len(members) > 1)
        if whole and len(members) == len(readings):
            groups.append(Family(readings[0][0], members))
    return groups


def assemble(matrices: Sequence[Matrix], name: str, remarks: list[str]) -> list[tuple[Model, str]]:
    """Models, each with its place. `name` is for the one whose labels give it none."""
    models = {}
    alone = dict(enumerate(matrices))
    for group in group_labels([matrix.label for matrix in matrices]):
        parts = {part: alone.pop(position) for part, position in group.members.items()}
        model = join_parts(parts, group.stem or name, remarks)
        models[min(group.members.values())] = model, next(iter(parts.values())).place
    if strays := [each.place for each in alone.values() if _is_stray(each.label)]:
        remarks.append(_STRAY.format(listing(strays)))
    elif models and alone:
        places = listing([each.place for each in alone.values()])
        remarks.append(f"{places}: read as a whole model, not as a part of those beside it.")
    for position, matrix in alone.items():
        model = join_parts({"A": matrix}, matrix.label or name, remarks)
        models[position] = model, matrix.place
    return [models[position] for position in sorted(models)]


def _is_stray(label: str) -> bool:
    return any(part in "UF" and word not in ("t", "p") for _, part, word in _readings(label)[:1])


def add_matrices(contents: Contents, matrices: Sequence[Matrix], name: str) -> None:
    """Put a file's matrices among its contents. A file with one model gives it its own name."""
    if len(matrices) == 1 and not contents.models:
        contents.lone = matrices[0]
        if _is_stray(matrices[0].label) and not _is_stray(name):
            contents.remarks.append(_STRAY.format(matrices[0].place))
        return
    models = [model for model, _ in assemble(matrices, name, contents.remarks)]
    contents.models += models


def join_parts(parts: dict[str, Matrix], name: str, remarks: list[str]) -> Model:
    first = next((each for each in parts.values() if each.stages), next(iter(parts.values())))
    values = {part: _aligned(matrix, first, remarks) for part, matrix in parts.items()}
    U, F = values.get("U"), values.get("F")
    if U is not None and F is not None and np.count_nonzero(U) > 1 and ((U > 0) == (F > 0)).all():
        remarks.append(
            f"{listing([each.place for each in parts.values()])}: summed as the U and F of one "
            "model, though they fill the same cells. If they are separate models, rename them."
        )
    with np.errstate(all="ignore"):
        if "U" not in values and "F" in values:
            values["U"] = _survival_left(values, parts["F"].place)
            remarks.append(f"{parts['A'].place}: U was taken as A less its reproduction.")
        elif values.keys() == {"A", "U"} and not np.allclose(values["A"], values["U"]):
            del values["U"]
            remarks.append(
                f"{parts['U'].place}: U does not say whether the rest of A is sexual or clonal, "
                "so A was read unsplit. Give F or C too."
            )
    with located(first.place):
        model = Model(**values, name=without_slash(name), stages=first.stages)  # type: ignore[arg-type]
    return model


def _survival_left(values: dict[str, Floats], place: str) -> Floats:
    U = values["A"] - values["F"] - values.get("C", 0)
    U[np.abs(U) <= 1e-12 * np.abs(values["A"])] = 0
    if (U < 0).any():
        row, column = np.argwhere(U < 0)[0] + 1
        raise WorkbenchError(
            f"{place}, row {row}, column {column}: reproduction is larger than A. Mend it or, if "
            "A and F are separate models, rename one."
        )
    return U


def _aligned(matrix: Matrix, first: Matrix, remarks: list[str]) -> Floats:
    if matrix.values.shape != first.values.shape:
        raise WorkbenchError(
            f"{matrix.place}: it has {len(matrix.values)} stages, but {first.place} has "
            f"{len(first.values)}. The parts of a model must be the same size."
        )
    if matrix.stages is None or first.stages is None:
        return matrix.values
    order = _order(matrix.stages, first.stages)
    if order is None:
        raise WorkbenchError(
            f"{matrix.place}: its stages ({listing(matrix.stages)}) are not those of "
            f"{first.place} ({listing(first.stages)}). Name them alike."
        )
    if order != sorted(order):
        remarks.append(f"{matrix.place}: its stages were put in the order of {first.place}.")
    return matrix.values[np.ix_(order, order)]


def stage_key(name: str) -> str:
    """A stage's name without what R's `make.names`, letter case or stray spaces do to it."""
    return re.sub(
        r"^x(?=[0-9])", "", re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", name).casefold())
    )


def _order(names: Sequence[str], wanted: Sequence[str]) -> list[int] | None:
    """Where each wanted name stands among the names, if they are the same names."""
    for key in (str, stage_key):
        have, want = list(map(key, names)), list(map(key, wanted))
        if have == want:
            return list(range(len(have)))
        if len(set(have)) == len(have) and sorted(have) == sorted(want):
            return [have.index(each) for each in want]
    return None


def _real_names(names: Sequence[str] | None) -> Sequence[str] | None:
    """None for names that a program made up, such as V1, V2 and V3."""
    if not names or not any(names):
        return None
    matches = [_GENERATED_NAME.fullmatch(name) for name in names]
    numbers = [int(match[1] or match[2]) for match in matches if match]
    return None if numbers == list(range(1, len(names) + 1)) else names


def labelled_matrix(
    label: str,
    place: str,
    values: Floats,
    rows: Sequence[str] | None,
    columns: Sequence[str] | None,
    remarks: list[str],
) -> Matrix:
    """A square matrix whose columns are in the order of its rows."""
    with located(place):
        check_stage_count(max(values.shape))
    if values.shape[0] != values.shape[1]:
        raise WorkbenchError(
            f"{place}: the matrix has {values.shape[0]} rows and {values.shape[1]} columns, but "
            "must be square. Look for a missing row, or for totals or notes beside it. A list of "
            "transitions needs the headings from, to and rate."
        )
    order = _order(columns, rows) if rows and columns else None
    if rows and columns and order is None:
        row_keys = list(map(stage_key, rows))
        for position, name in enumerate(columns):
            if name and stage_key(name) != row_keys[position] and stage_key(name) in row_keys:
                raise WorkbenchError(
                    f"{place}: {name!r} is column {position + 1} but row "
                    f"{row_keys.index(stage_key(name)) + 1}, and the other names don't pair up. "
                    "Give rows and columns the same names."
                )
        if _real_names(rows) and _real_names(columns):
            remarks.append(
                f"{place}: rows ({listing(rows)}) and columns ({listing(columns)}) are named "
                "differently, and were taken as the same stages in the same order."
            )
    elif order and order != sorted(order):
        values = values[:, order]
        remarks.append(f"{place}: the columns were put in the order of the rows.")
    names = _real_names(rows) or (None if order else _real_names(columns))
    stages = tuple(name or str(number) for number, name in enumerate(names or (), 1))
    return Matrix(label, place, values, stages or None)
