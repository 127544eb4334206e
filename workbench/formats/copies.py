"""Finding the models in a folder that are copies of others, such as the workbench's exports."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from enum import IntEnum
from pathlib import Path

import numpy as np

from workbench.diagnostics import Message, message
from workbench.errors import WorkbenchError
from workbench.formats.adjustments import Found, adjust
from workbench.formats.names import stem_of
from workbench.formats.source import ReadOptions
from workbench.model import Model


class Standing(IntEnum):
    """The origin of a file. If two models are the same, the lower value marks the original."""

    OWN = 0
    MATLAB = 1
    EXPORTED_TOML = 2
    EXPORTED_DATABASE = 3
    EXPORTED_TRANSITIONS = 4


@dataclass(frozen=True)
class Candidate:
    """A model that may be a copy. `origin` is put before its name if another has that name too."""

    found: Found
    origin: Path
    standing: Standing


def without_copies(
    candidates: Sequence[Candidate], options: ReadOptions, notes: list[Message]
) -> list[Candidate]:
    """Return the candidates that are not copies, with a note for each copy or doubtful case."""
    by_file = defaultdict(list)
    for each in sorted(candidates, key=lambda each: each.standing):
        by_file[each.found.place if each.standing else ""].append(each)
    if len(by_file) < 2:
        return list(candidates)
    originals, dropped = _Originals(options), set()
    for place, group in by_file.items():
        names = defaultdict(list)
        for each in group:
            if verdict := originals.verdict(each):
                names[verdict].append(each.found.model.name)
            if verdict in ("copy_skipped", "result_table_skipped"):
                dropped.add(id(each))
        for code, listed in names.items():
            # Only the first notes are shown, and the user must see that an export was added.
            urgent = code in ("export_differs", "export_without_original")
            notes.insert(0 if urgent else len(notes), message(code, names=listed).at(place))
        originals.add([each for each in group if id(each) not in dropped])
    return [each for each in candidates if id(each) not in dropped]


def _rates(model: Model, numbers: Sequence[str] | None = None) -> frozenset[tuple[str, str, str]]:
    """Return the entries of A by stage number, rounded to the digits that a spreadsheet keeps."""
    numbers = numbers or [str(k + 1) for k in range(max(model.A.shape))]
    entries = zip(*np.nonzero(model.A > 0), strict=True)
    return frozenset((numbers[i], numbers[j], f"{model.A[i, j]:.9g}") for i, j in entries)


class _Originals:
    """The models that are kept so far. They are added in the order of their standing."""

    def __init__(self, options: ReadOptions) -> None:
        self.options = options
        self.models: list[tuple[Model, Standing]] = []
        self.names: dict[str, Standing] = {}
        self.by_digest: dict[str, dict[str, Standing]] = defaultdict(dict)
        self.rates: dict[Standing, set[frozenset[tuple[str, str, str]]]] = {}

    def add(self, candidates: Sequence[Candidate]) -> None:
        found = [each.found for each in candidates]
        models = [each.model for each in found]
        # An export holds a model after the options of its import were applied.
        with suppress(WorkbenchError):
            models += adjust(found, self.options, []) if found else []
        for model in models:
            standing = candidates[0].standing
            self.models.append((model, standing))
            self.names.setdefault(model.name, standing)
            self.by_digest[model.digest].setdefault(model.name, standing)

    def rates_below(self, standing: Standing) -> set[frozenset[tuple[str, str, str]]]:
        if standing not in self.rates:
            self.rates[standing] = {_rates(model) for model, own in self.models if own < standing}
        return self.rates[standing]

    def verdict(self, candidate: Candidate) -> str | None:
        """Return the code of the message about this model, or None if it needs no message."""
        model, standing = candidate.found.model, candidate.standing
        twins = self.by_digest.get(model.digest, {})
        if standing >= Standing.EXPORTED_TOML and model.name in twins:
            return "copy_skipped"
        if not self.models or self.models[0][1] == standing:
            return None
        if standing == Standing.MATLAB:
            is_copy = _rates(model) in self.rates_below(standing)
            return "copy_skipped" if is_copy else "matlab_file_in_folder"
        namesake = self.names.get(model.name, standing) < standing
        if standing == Standing.EXPORTED_TRANSITIONS:
            if _rates(model, model.stages) in self.rates_below(standing):
                return "copy_skipped"
            unnamed = model.name == stem_of(Path(candidate.found.place))
            return "result_table_skipped" if namesake or unnamed else "export_without_original"
        # On import, a name that several models shared had a file, folder or number added to it.
        if any(f"-{name}-" in f"-{model.name}-" for name, own in twins.items() if own < standing):
            return "copy_skipped"
        if namesake:
            return "export_differs"
        # A TOML file may have the layout of an export by chance.
        return "export_without_original" if standing == Standing.EXPORTED_DATABASE else None
