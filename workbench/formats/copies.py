"""Models in a folder that only repeat others there, as the workbench's own exports do."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from enum import IntEnum
from pathlib import Path

import numpy as np

from workbench.diagnostics import Message
from workbench.errors import WorkbenchError
from workbench.formats.adjustments import Found, adjust
from workbench.formats.names import stem_of
from workbench.formats.source import ReadOptions
from workbench.model import Model
from workbench.wording import listing


class Standing(IntEnum):
    """How a file came about. Of two models that repeat each other, the lower is the original."""

    OWN = 0
    MATLAB = 1
    EXPORTED_TOML = 2
    EXPORTED_DATABASE = 3
    EXPORTED_TRANSITIONS = 4


@dataclass(frozen=True)
class Candidate:
    """`origin` is what goes in front of the model's name, should another have that name too."""

    found: Found
    origin: Path
    standing: Standing


_REPEATED = "Passed over {place} ({names}): it repeats what other files in the folder hold."
_RESULT = (
    "Passed over {place} ({names}): a table of results, whose rates are not those that the "
    "folder's other files give. To read it as models, import it on its own."
)
_EDITED = (
    "{place} ({names}): an export that differs from the model of the same name in the folder. "
    "Both were read; if the export is out of date, move it away."
)
_ALONE = "{place} ({names}): an export of what no other file in the folder holds, so it was read."
_FROM_MATLAB = "{place} ({names}): read as a model. If it is only a helper, move it away."


def without_copies(
    candidates: Sequence[Candidate], options: ReadOptions, notes: list[Message]
) -> list[Candidate]:
    """The candidates, less those that repeat another file's. Each doubtful one gets a remark."""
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
            if verdict in (_REPEATED, _RESULT):
                dropped.add(id(each))
        for text, listed in names.items():
            remark = text.format(place=place, names=listing(listed))
            # Only the first notes are shown, and a model that was added in doubt must be seen.
            notes.insert(0 if text in (_EDITED, _ALONE) else len(notes), remark)
        originals.add([each for each in group if id(each) not in dropped])
    return [each for each in candidates if id(each) not in dropped]


def _rates(model: Model, numbers: Sequence[str] | None = None) -> frozenset[tuple[str, str, str]]:
    """The entries of A between numbered stages, to the digits that survive a spreadsheet."""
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
        # An export holds a model as the options of its import made it.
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
        """The remark that a model deserves, if any."""
        model, standing = candidate.found.model, candidate.standing
        twins = self.by_digest.get(model.digest, {})
        if standing >= Standing.EXPORTED_TOML and model.name in twins:
            return _REPEATED
        if not self.models or self.models[0][1] == standing:
            return None
        if standing == Standing.MATLAB:
            return _REPEATED if _rates(model) in self.rates_below(standing) else _FROM_MATLAB
        namesake = self.names.get(model.name, standing) < standing
        if standing == Standing.EXPORTED_TRANSITIONS:
            if _rates(model, model.stages) in self.rates_below(standing):
                return _REPEATED
            unnamed = model.name == stem_of(Path(candidate.found.place))
            return _RESULT if namesake or unnamed else _ALONE
        # At its import, a name that several models had was given a file, a folder or a number.
        if any(f"-{name}-" in f"-{model.name}-" for name, own in twins.items() if own < standing):
            return _REPEATED
        if namesake:
            return _EDITED
        # A TOML file may only happen to be laid out like an export.
        return _ALONE if standing == Standing.EXPORTED_DATABASE else None
