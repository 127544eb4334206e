"""The features that identify a model's record, whatever its name or a release's spelling."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from workbench.formats.compadre.metadata import NUMBER_COLUMNS, SPELLINGS, TEXT_COLUMNS
from workbench.formats.compadre.release import NAME_COLUMNS
from workbench.model import Model, Value
from workbench.query.history.equal_rates import rate_classes, whole_rates

# What tells the matrices of one study of one species apart, in the databases' own columns.
DESCRIBING = (
    *("MatrixPopulation", "MatrixTreatment", "MatrixComposite", "StudiedSex"),
    *(f"Matrix{end}{unit}" for end in ("Start", "End") for unit in ("Year", "Season", "Month")),
)
_DATABASE_COLUMNS = {*SPELLINGS.values(), *NUMBER_COLUMNS, *TEXT_COLUMNS, "Species"}
_STUDY_COLUMNS = {"Citation", "DOI"}
_SEASONS: dict[Value | None, str] = {1: "Spring", 2: "Summer", 3: "Autumn", 4: "Winter"}
# So many different rates, besides 0 and 1, don't recur in another record by chance.
DISTINCTIVE = 3


@dataclass(frozen=True, eq=False)
class Identity:
    """A model's identifying features. Texts are normalised by `folded`, and empty if missing.

    Models share `rates` where their A is the same to rounding. `label` is SpeciesAuthor, which
    outlasts a change of the accepted name. `description` has the population, treatment and dates,
    and the fields that are a user's own.
    """

    model: Model
    rates: int
    distinctive: bool
    species: str
    label: str
    publication: str
    doi: str
    description: tuple[str, ...]


def identities(models: Sequence[Model], describing: Sequence[str]) -> list[Identity]:
    return [
        Identity(
            model,
            rates,
            distinctive=_is_distinctive(model),
            species=folded(model.species),
            label=field_of(model, "SpeciesAuthor"),
            publication=_publication(model),
            doi=field_of(model, "DOI_ISBN") or field_of(model, "DOI"),
            description=tuple(field_of(model, name) for name in describing),
        )
        for model, rates in zip(models, rate_classes(models), strict=True)
    ]


def shared_fields(old: Sequence[Model], new: Sequence[Model]) -> list[str]:
    """Return the fields that have values on both sides, except those that hold a model's name."""
    was, now = (
        {name for model in side for name, value in model.metadata.items() if value is not None}
        for side in (old, new)
    )
    return sorted((was & now).difference(NAME_COLUMNS))


def describing_fields(shared: Sequence[str]) -> list[str]:
    known = _DATABASE_COLUMNS | _STUDY_COLUMNS
    own = [name for name in shared if name not in known and not name.startswith("_")]
    return [*DESCRIBING, *own]


def field_of(model: Model, name: str) -> str:
    """Return a field's value, normalised and written as in COMPADRE 6.

    That release names seasons, keeps the first of a range of months, and has a "Seasonal" column.
    """
    value = model.metadata.get(name)
    if name in ("MatrixStartSeason", "MatrixEndSeason"):
        return folded(_SEASONS.get(value, value))
    if name in ("MatrixStartMonth", "MatrixEndMonth"):
        return re.split("[-/]", folded(value))[0]
    if name == "MatrixComposite":
        return folded(value).removesuffix("seasonal").strip()
    return folded(value)


@lru_cache(maxsize=2**15)
def folded(value: Value | None) -> str:
    """Return the value as text, without differences of case, spacing, separators or encoding."""
    if value is None:
        return ""
    if not isinstance(value, str):
        return f"{value:.7g}" if value % 1 else f"{value:.0f}"
    try:  # COMPADRE 6 has UTF-8 that was read as Windows-1252
        text = value.encode("cp1252").decode()
    except UnicodeError:
        text = value
    return " ".join(re.sub(r"[_;,:()]", " ", text).casefold().split())


def _publication(model: Model) -> str:
    """The first author and the year, since releases reorder and respell the other authors."""
    first = re.split("[;,]", str(model.metadata.get("Authors") or ""))[0]
    if not first:
        return field_of(model, "Citation")
    return f"{folded(first)} {field_of(model, 'YearPublication')}"


def _is_distinctive(model: Model) -> bool:
    rates = np.nan_to_num(whole_rates(model))
    return len(set(rates.tolist()) - {0, 1}) >= DISTINCTIVE
