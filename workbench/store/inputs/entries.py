"""A model's numbers as rows, stored once for all the models that share them."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from workbench.model import PARTS, Floats, HiddenStage, Model, Projection, digest
from workbench.store import sql
from workbench.store.sql import Connection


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


def store_matrices(db: Connection, models: Sequence[Model]) -> dict[str, int]:
    """The id for each model's `numbers_digest`, adding the matrices that are new."""
    wanted = sql.listed(model.numbers_digest for model in models)
    ids = dict(sql.rows(db, f"SELECT digest, id FROM matrix WHERE digest IN {sql.AMONG}", wanted))
    new = {model.numbers_digest: model for model in models if model.numbers_digest not in ids}
    ids |= {name: key for key, name in enumerate(new, sql.next_id(db, "matrix"))}
    tables: dict[str, list[Any]] = {
        name: [] for name in ("matrix", "projection", "state_change", "hidden_link")
    }
    entries, patterns = _entries({ids[name]: model for name, model in new.items()})
    counts = Counter(entries[:, 0].tolist())
    for name, model in new.items():
        key = ids[name]
        for number, each in enumerate(model.projections, 1):
            chance = model.probabilities[number - 1] if model.probabilities else None
            tables["projection"].append((key, number, *each.A.shape, bool(each.parts), chance))
        pattern = digest(*(patterns[key, k + 1] for k in range(len(model.projections))))
        stages = max(len(each.stages) for each in model.projections)
        sizes = stages, len(model.phases), counts[key], model.steps, model.seed
        tables["matrix"].append((key, name, model.kind, pattern, *sizes))
        if model.environment is not None:
            changes = np.ndenumerate(model.environment)
            tables["state_change"] += [(key, i + 1, j + 1, float(p)) for (i, j), p in changes]
        for number, hidden in enumerate(model.hidden, 1):
            for leaves, ends in enumerate((hidden.sources, hidden.targets)):
                tables["hidden_link"] += [
                    (key, number, leaves, int(s), hidden.process) for s in ends
                ]
    for name, records in tables.items():
        sql.insert(db, name, records)
    sql.insert(db, "entry", entries)
    return ids


def _entries(models: dict[int, Model]) -> tuple[Floats, dict[tuple[int, int], bytes]]:
    """The rows of `entry` in order, and where each projection is not zero; a shape at a time."""
    alike: dict[tuple[int, ...], dict[tuple[int, int], Any]] = defaultdict(dict)
    for key, model in models.items():
        for number, each in enumerate(model.projections, 1):
            layers = each.A, *each.parts
            alike[len(layers), *each.A.shape][key, number] = layers
    blocks = [np.zeros((0, 8))]
    patterns: dict[tuple[int, int], bytes] = {}
    for (depth, *_), members in alike.items():
        stack = np.array(list(members.values()))
        present = stack != 0
        patterns.update(zip(members, map(np.ndarray.tobytes, present), strict=True))
        member, rows, columns = np.nonzero(present.any(axis=1))
        block = np.zeros((len(rows), 8))
        block[:, :2] = np.array(list(members))[member]
        block[:, 2], block[:, 3] = rows + 1, columns + 1
        block[:, 4 : 4 + depth] = stack[member, :, rows, columns]
        blocks.append(block)
    entries = np.concatenate(blocks)
    return entries[np.lexsort((entries[:, 1], entries[:, 0]))], patterns


def load_matrices(db: Connection, ids: Sequence[int]) -> dict[int, StoredMatrix]:
    def of(table: str, order: str) -> list[Any]:
        statement = f"SELECT * FROM {table} WHERE matrix_id IN {sql.AMONG} ORDER BY 1, {order}"
        return sql.rows(db, statement, sql.listed(ids))

    entries = np.array(of("entry", "2, 3, 4"), float).reshape(-1, 8)
    owners, found = entries[:, 0].copy(), {}
    statement = f"SELECT id, kind, steps, seed FROM matrix WHERE id IN {sql.AMONG}"
    for key, kind, steps, seed in sql.rows(db, statement, sql.listed(ids)):
        start, end = owners.searchsorted((key, key + 1)).tolist()
        found[key] = StoredMatrix(kind, steps, seed, entries[start:end, 1:])
    for key, _, *row in of("projection", "2"):
        found[key].projections.append(row)
    for key, _, _, *row in of("state_change", "2, 3"):
        found[key].changes.append(row)
    for key, *row in of("hidden_link", "2"):
        found[key].links.append(row)
    return found
