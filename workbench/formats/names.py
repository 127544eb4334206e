"""Names for collections, and for models that come without one."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

from workbench.model import Model, Value, digest

PACKED_SUFFIXES = (".gz", ".bz2", ".xz")
_RELEASE = re.compile(
    r"[ _.-]+v[ _.]?([0-9x]+(?:\.[0-9x]+)+|(?<=\.)[0-9]+)(?: ?\([0-9]+\))?$", re.I
)
_IDENTIFYING = (
    "MatrixPopulation",
    "MatrixTreatment",
    "MatrixComposite",
    "MatrixCaptivity",
    "StudiedSex",
    "Authors",
)
_DATES = tuple(f"Matrix{end}{unit}" for end in ("Start", "End") for unit in ("Year", "Month"))
# These mark unfinished work in one release, and become NA in the next.
_PLACEHOLDERS = {"ndy", "frank", "afi", "lab", "nc", "na"}


def suffix_of(path: Path) -> str:
    """Return the extension in lower case, ignoring compression: `a.CSV.gz` gives `.csv`."""
    return _unpacked(path).suffix.lower()


def stem_of(path: Path) -> str:
    # macOS keeps accents apart from their letters in file names; other systems don't.
    return unicodedata.normalize("NFC", _unpacked(path).stem).strip() or "model"


def _unpacked(path: Path) -> Path:
    return Path(path.stem) if path.suffix.lower() in PACKED_SUFFIXES else path


def collection_name(stem: str) -> str:
    return (_RELEASE.sub("", stem) or stem).strip().lower() or "models"


def release_in(stem: str) -> str | None:
    match = _RELEASE.search(stem)
    return match[1] if match else None


def member_label(label: str, name: str | None, number: int, stem: str) -> str:
    """Label a member of a nested list by its name or, if it has none, by its number."""
    if name:
        return f"{label}_{name}" if label else name
    return f"{label or stem}_{number}"


def without_slash(name: str) -> str:
    """Replace slashes, because a name with one would be read as `collection/name`."""
    return name.replace("/", "-")


def numbered(names: Iterable[str], fold: Callable[[str], str] = str) -> list[str]:
    """Return the names, with -2, -3 and so on added to repeated ones."""
    names = list(names)
    taken = set(map(fold, names))
    seen: Counter[str] = Counter()
    distinct = []
    for name in names:
        key = fold(name)
        seen[key] += 1
        if seen[key] > 1:
            while fold(f"{name}-{seen[key]}") in taken:
                seen[key] += 1
            name = f"{name}-{seen[key]}"
            taken.add(fold(name))
        distinct.append(name)
    return distinct


def slug(text: str, length: int) -> str:
    return re.sub(r"[\W_]+", "_", unicodedata.normalize("NFC", text))[:length].strip("_")


def derived_name(metadata: Mapping[str, Value | None], fallback: str) -> str:
    """Make a name from the author's species, the first year and a hash of identifying metadata."""
    species = str(metadata.get("SpeciesAuthor") or metadata.get("SpeciesAccepted") or fallback)
    dates = [_whole(metadata.get(column)) for column in _DATES]
    code = digest(*(_folded(v) for v in (species, *map(metadata.get, _IDENTIFYING))), *dates)
    return "-".join(filter(None, (slug(species, 50), dates[0], code[:6])))


def _whole(value: Value | None) -> str:
    return f"{value:.0f}" if isinstance(value, int | float) and 0 < value < 1e6 else ""


def _folded(value: Value | None) -> str:
    # Letters outside ASCII are what releases most often encode differently.
    text = re.sub(r"[^0-9a-z]+", "", str(value).lower()) if value is not None else ""
    return "" if text in _PLACEHOLDERS else text


def _description(model: Model) -> str:
    notes = ("Observations", "MatrixStartSeason", "MatrixEndSeason", "Lat", "Lon", "Altitude")
    return digest(*map(_folded, (*map(model.metadata.get, notes), *model.stages)))


def _other_metadata(model: Model) -> str:
    # SurvivalIssue is computed from the rates, and would change with them.
    items = model.metadata.items()
    return digest(ascii(sorted((k, v) for k, v in items if v is not None and k != "SurvivalIssue")))


def distinct_names(models: Sequence[Model]) -> list[str]:
    """Return distinct names for the models. Only the names of exact copies depend on order."""
    names = [model.name for model in models]
    for mark in (_description, _other_metadata, lambda model: model.numbers_digest):
        sharing = defaultdict(list)
        for position, name in enumerate(names):
            sharing[name].append(position)
        for positions in sharing.values():
            marks = [mark(models[each]) for each in positions] if len(positions) > 1 else []
            if len(set(marks)) > 1:
                for position, code in zip(positions, marks, strict=True):
                    names[position] += f"-{code[:4]}"
    return numbered(names)
