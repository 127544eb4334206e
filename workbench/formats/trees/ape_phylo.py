"""The trees in an R file: ape's `phylo`, alone, in a `multiPhylo`, or anywhere in a list."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from workbench.errors import WorkbenchError
from workbench.formats.input_file import check_nesting
from workbench.formats.r.serialization import NA_INTEGER, RObject, read_objects
from workbench.formats.trees.found_tree import BuiltTree, FoundTree
from workbench.model.phylogeny import Phylogeny, check_tree_size

_DAMAGE = (ValueError, LookupError, TypeError, AttributeError)
_DAMAGED = "its edges and labels do not make a tree. Look at it with checkValidPhylo() of R's ape."


def trees_in_r_file(data: bytes, encoding: str | None) -> Iterator[FoundTree]:
    """Yield the trees, named as in R (`trees$dated`). A file's only object is not named."""
    objects = read_objects(data, encoding)
    try:
        for name, each in objects.items():
            yield from _search(each, name if len(objects) > 1 else "", None, 0)
    except _DAMAGE:
        raise WorkbenchError(_DAMAGED) from None


def _search(value: Any, name: str, tip_labels: Any, depth: int) -> Iterator[FoundTree]:
    if not isinstance(value, RObject) or value.type not in ("list", "S4"):
        return
    check_nesting(depth)
    if value.type == "S4":
        members = list(value.attributes.items())
    else:
        keys = _texts(value.attributes.get("names")) or [""] * len(value.value)
        members = list(zip(keys, value.value, strict=True))
    if "phylo" in _texts(value.attributes.get("class")):
        yield FoundTree(name, partial(_build, {"tip.label": tip_labels} | dict(members)))
        return
    for number, (key, member) in enumerate(members, 1):
        inner = f"{name}${key or number}" if name else key
        # A multiPhylo may hold its trees' tip labels once for all.
        yield from _search(member, inner, value.attributes.get("TipLabel"), depth + 1)


def _texts(vector: Any) -> list[str]:
    if not isinstance(vector, RObject):
        return []
    if vector.type == "character":
        return [text or "" for text in vector.value]
    numbers = vector.value.tolist()
    if "levels" in vector.attributes:
        levels = dict(enumerate(_texts(vector.attributes["levels"]), 1))
        return [levels.get(code, "") for code in numbers]
    return ["" if each != each or each == NA_INTEGER else f"{each:.15g}" for each in numbers]


def _build(parts: dict[str, Any]) -> BuiltTree:
    try:
        return _from_edges(parts)
    except _DAMAGE:
        raise WorkbenchError(_DAMAGED) from None


def _from_edges(parts: dict[str, Any]) -> BuiltTree:
    """Build a tree. The edges decide which nodes are tips, since some files have extra labels."""
    check_tree_size(len(parts["edge"].value) // 2)
    above, below = parts["edge"].value.reshape(2, -1).tolist()
    lengths = np.full(len(below), np.nan)
    if (given := parts.get("edge.length")) is not None:
        lengths = np.where(given.value == NA_INTEGER, np.nan, given.value)
    length_of = dict(zip(below, lengths.tolist(), strict=True))
    children = defaultdict(list)
    for parent, child in zip(above, below, strict=True):
        children[parent].append(child)
    (root,) = children.keys() - length_of.keys()
    if len(length_of) < len(below):
        raise ValueError

    order: list[int] = []
    parents = []
    waiting = [(root, -1)]
    while waiting:
        node, parent = waiting.pop()
        waiting += [(child, len(order)) for child in reversed(children.get(node, ()))]
        order.append(node)
        parents.append(parent)
    tips = length_of.keys() - children.keys()
    if len(order) != len(below) + 1 or tips != set(range(1, len(tips) + 1)):
        raise ValueError

    tip_labels = _texts(parts["tip.label"])
    if len(tip_labels) < len(tips):
        raise ValueError
    named = dict(enumerate(tip_labels[: len(tips)] + _texts(parts.get("node.label")), 1))
    phylogeny = Phylogeny(
        np.array(parents),
        np.array([length_of.get(node, 0.0) for node in order]),
        tuple(named.get(node, "").strip() for node in order),
    )
    rooted = None if parts.get("root.edge") is None else True
    return BuiltTree(phylogeny, rooted, tuple(tip_labels[len(tips) :]))
