"""A model as its rows, and back. Workers use this, and are spared loading SQLAlchemy."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from workbench.model import PARTS, Floats, HiddenStage, Model, Projection


@dataclass
class Labels:
    """What a revision adds to the numbers. Stages are listed projection by projection."""

    stages: list[tuple[str, str | None]] = field(default_factory=list)
    projections: dict[int, str] = field(default_factory=dict)
    hidden: dict[int, str] = field(default_factory=dict)


@dataclass
class StoredMatrix:
    """One matrix's rows: light enough to send to a worker, which makes the model of them."""

    kind: str
    steps: int | None
    seed: int | None
    entries: Floats
    projections: list[Any] = field(default_factory=list)
    changes: list[Any] = field(default_factory=list)
    links: list[Any] = field(default_factory=list)

    def model(self, labels: Labels, **described: Any) -> Model:
        projections, start = [], 0
        limits = self.entries[:, 0].searchsorted(np.arange(1, len(self.projections) + 2)).tolist()
        for k, (rows, columns, divided, _) in enumerate(self.projections):
            own = self.entries[limits[k] : limits[k + 1]].T
            layers, places = np.zeros((4, rows, columns)), own[1:3].astype(int) - 1
            layers[:, places[0], places[1]] = own[3:]
            names, kinds = zip(*labels.stages[start : start + columns], strict=True)
            parts: dict[str, Any] = {p: layers[j] for j, p in enumerate(PARTS, 1) if divided}
            name = labels.projections.get(k + 1)
            projections.append(
                Projection(layers[0], **parts, stages=names, stage_kinds=kinds, name=name)
            )
            start += columns
        chances = [row[3] for row in self.projections]
        markov = (
            np.reshape([row[0] for row in self.changes], (len(chances), -1))
            if self.changes
            else None
        )
        return Model(
            projections=projections,
            kind=self.kind,
            probabilities=None if chances[0] is None else chances,
            environment=markov,
            steps=self.steps,
            seed=self.seed,
            hidden=[self._hidden(number, name) for number, name in labels.hidden.items()],
            **described,
        )

    def _hidden(self, number: int, name: str) -> HiddenStage:
        links = [link[1:] for link in self.links if link[0] == number]
        sources, targets = (tuple(s for leaves, s, _ in links if leaves == end) for end in (0, 1))
        return HiddenStage(name, links[0][2], sources, targets)
