"""A model as its rows, and back. Workers use this, and are spared loading SQLAlchemy."""

from collections.abc import Iterator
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
    """One matrix's rows: light enough to send to a worker, which makes the model of them.

    Each of its projections has `layers`, A and then any U, F and C, and one of the `chances`.
    """

    kind: str
    steps: int | None
    seed: int | None
    layers: list[Floats] = field(default_factory=list)
    chances: list[Any] = field(default_factory=list)
    changes: list[Any] = field(default_factory=list)
    links: list[Any] = field(default_factory=list)

    def model(self, labels: Labels, **described: Any) -> Model:
        count = len(self.layers)
        markov = np.reshape([row[0] for row in self.changes], (count, -1)) if self.changes else None
        return Model(
            projections=list(self._projections(labels)),
            kind=self.kind,
            probabilities=None if self.chances[0] is None else self.chances,
            environment=markov,
            steps=self.steps,
            seed=self.seed,
            hidden=[self._hidden(number, name) for number, name in labels.hidden.items()],
            **described,
        )

    def _projections(self, labels: Labels) -> Iterator[Projection]:
        start = 0
        for number, layers in enumerate(self.layers, 1):
            end = start + layers.shape[2]
            names, kinds = zip(*labels.stages[start:end], strict=True)
            matrices = dict(zip(("A", *PARTS), layers, strict=False))
            name = labels.projections.get(number)
            yield Projection(**matrices, stages=names, stage_kinds=kinds, name=name)
            start = end

    def _hidden(self, number: int, name: str) -> HiddenStage:
        links = [link[1:] for link in self.links if link[0] == number]
        sources, targets = (tuple(s for leaves, s, _ in links if leaves == end) for end in (0, 1))
        return HiddenStage(name, links[0][2], sources, targets)
