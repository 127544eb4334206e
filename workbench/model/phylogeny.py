"""A rooted tree of species, with branch lengths. Nothing here recurses, so any depth will do."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from workbench.errors import WorkbenchError
from workbench.model.hashing import digest
from workbench.model.matrices import Floats
from workbench.model.species import species_key
from workbench.wording import listing, quoted

Indices = NDArray[np.intp]

MAX_TIPS = 500_000
MAX_NODES = 3 * MAX_TIPS
# Lengths rounded to four or five digits leave the tips of a dated tree this uneven.
_LEVEL_TIPS = 1e-3


def check_tree_size(nodes: int, tips: int = 0) -> None:
    if nodes > MAX_NODES or tips > MAX_TIPS:
        raise WorkbenchError(
            f"the tree passes the limit of {MAX_TIPS:,} tips or {MAX_NODES:,} nodes. Cut it down "
            "first, as with keep.tip() of R's ape."
        )


@dataclass(frozen=True, eq=False, repr=False)
class Phylogeny:
    """Nodes in the order of a Newick file: the root first, and each before its whole clade.

    Args:
        parents: Each node's parent, and -1 for the root.
        lengths: Of the branch that leads to each node. The root's is set to 0.
        labels: "" where an inner node has none. Tips differ in their `species_key`.
    """

    parents: Indices
    lengths: Floats
    labels: tuple[str, ...]

    def __post_init__(self) -> None:
        parents, lengths = np.array(self.parents, np.intp), np.array(self.lengths, float)
        if not len(parents) == len(lengths) == len(self.labels) or not _in_preorder(parents):
            raise WorkbenchError("the nodes are no tree with each node before its whole clade.")
        lengths[0] = 0
        parents.flags.writeable = lengths.flags.writeable = False
        object.__setattr__(self, "parents", parents)
        object.__setattr__(self, "lengths", lengths)
        object.__setattr__(self, "labels", tuple(self.labels))
        check_tree_size(len(parents), len(self.tips))
        self._check_lengths()
        self._check_tips()

    def __repr__(self) -> str:
        return f"<Phylogeny of {len(self.tips):,} tips>"

    @cached_property
    def tips(self) -> Indices:
        """The nodes that are tips, in the order in which they are drawn."""
        return np.flatnonzero(np.bincount(self.parents[1:], minlength=len(self.parents)) == 0)

    @cached_property
    def tip_labels(self) -> tuple[str, ...]:
        return tuple(self.labels[tip] for tip in self.tips.tolist())

    @cached_property
    def tip_keys(self) -> tuple[str, ...]:
        return tuple(map(species_key, self.tip_labels))

    @cached_property
    def depths(self) -> Floats:
        """Each node's distance from the root."""
        depths = self.lengths.tolist()
        for node, parent in enumerate(self.parents[1:].tolist(), 1):
            depths[node] += depths[parent]
        return np.array(depths)

    @cached_property
    def rows(self) -> Floats:
        """Where to draw each node: tips at 0, 1, 2, the rest midway between their outer children.

        A node's branch runs along its row, from its parent's depth to its own.
        """
        first, last = [np.inf] * len(self.parents), [-np.inf] * len(self.parents)
        for row, tip in enumerate(self.tips.tolist()):
            first[tip] = last[tip] = row
        for node, parent in reversed(list(enumerate(self.parents[1:].tolist(), 1))):
            middle = (first[node] + last[node]) / 2
            first[parent], last[parent] = min(first[parent], middle), max(last[parent], middle)
        return (np.array(first) + np.array(last)) / 2

    @property
    def is_ultrametric(self) -> bool:
        """Whether all tips are equally far from the root, but for rounding."""
        depths = self.depths[self.tips]
        return bool(np.ptp(depths) <= _LEVEL_TIPS * depths.max())

    @property
    def digest(self) -> str:
        numbers = self.parents.astype("<i8").tobytes(), self.lengths.astype("<f8").tobytes()
        return digest(*numbers, json.dumps(self.labels))

    def pruned(self, kept: Iterable[int]) -> Phylogeny:
        """The tree of some tips, from their common ancestor down. They keep their order.

        Args:
            kept: At least one place in `tips`.
        """
        parents, lengths = self.parents.tolist(), self.lengths.tolist()
        # How many of a node's children lead to a kept tip. A node with one is passed through.
        forks = [0] * len(parents)
        for tip in self.tips[list(kept)].tolist():
            forks[tip] = 2
        for node in range(len(parents) - 1, 0, -1):
            if forks[node]:
                forks[parents[node]] += 1
        nodes: list[int] = []
        new_parents = []
        nearest = {-1: -1}
        for node in np.flatnonzero(forks).tolist():
            parent = parents[node]
            if parent >= 0 and forks[parent] == 1:
                lengths[node] += lengths[parent]
            if forks[node] == 1:
                nearest[node] = nearest[parent]
            else:
                nearest[node] = len(nodes)
                nodes.append(node)
                new_parents.append(nearest[parent])
        labels = tuple(self.labels[node] for node in nodes)
        return Phylogeny(np.array(new_parents), np.array(lengths)[nodes], labels)

    def shared_lengths(self) -> Floats:
        """For every two tips, the length that their paths from the root share: ape's `vcv`."""
        # The node after a tip is a child of the common ancestor of that tip and the next.
        with_next = self.depths[self.parents[self.tips[:-1] + 1]]
        shared = np.diag(self.depths[self.tips])
        for k in range(len(with_next)):
            shared[k, k + 1 :] = shared[k + 1 :, k] = np.minimum.accumulate(with_next[k:])
        return shared

    def _branch_to(self, node: int) -> str:
        tip = int(self.tips[np.searchsorted(self.tips, node)])
        label = quoted(self.labels[tip])
        return f"the branch to {label if tip == node else f'a clade that starts with {label}'}"

    def _check_lengths(self) -> None:
        missing = np.flatnonzero(np.isnan(self.lengths))
        if 0 < len(missing) == len(self.lengths) - 1:
            raise WorkbenchError(
                "the tree has no branch lengths, and a regression needs them. Use a dated tree, or "
                "give it Grafen's lengths with compute.brlen() of R's ape."
            )
        for faulty, fault, remedy in (
            (missing, "has no length", "Give every branch one, with a decimal point, not a comma"),
            (np.flatnonzero(self.lengths < 0), "has a negative length", "If that is noise, use 0"),
            (np.flatnonzero(self.lengths > 1e100), "has an infinite length", "Correct it"),
        ):
            if len(faulty):
                others = f" (one of {len(faulty):,} such)" if len(faulty) > 1 else ""
                raise WorkbenchError(f"{self._branch_to(faulty[0])} {fault}{others}. {remedy}.")

    def _check_tips(self) -> None:
        counts = Counter(self.tip_keys)
        if "" in counts:
            raise WorkbenchError(
                f"tip {self.tip_keys.index('') + 1:,} has no name. Name it, or drop it."
            )
        labels = dict(zip(self.tip_keys, self.tip_labels, strict=True))
        if repeated := [quoted(labels[key]) for key, count in counts.items() if count > 1]:
            raise WorkbenchError(
                f"more than one tip is named {listing(repeated)}, whatever the case, underscores "
                "and spacing. Keep one tip for each species."
            )


def _in_preorder(parents: Indices) -> bool:
    if not len(parents) or parents[0] != -1:
        return False
    path = [0]
    for node, parent in enumerate(parents[1:].tolist(), 1):
        while path and path[-1] != parent:
            path.pop()
        if not path:
            return False
        path.append(node)
    return True
