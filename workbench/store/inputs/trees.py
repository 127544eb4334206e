"""Phylogenies, as nodes and branches. Tips keep a species' key, so later imports find theirs."""

from datetime import UTC, datetime
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import ColumnElement, Select, delete, func, insert, select

from workbench.model.phylogeny import Phylogeny
from workbench.store import sql
from workbench.store.schema import branch, tree, tree_node
from workbench.store.sql import Connection


class StoredTree(NamedTuple):
    """A tree's record. `subspecies` is how it is matched unless a question says otherwise."""

    name: str
    tips: int
    subspecies: bool
    source: str
    picked: str | None
    path: str
    time: str
    digest: str


def stored_trees(db: Connection) -> dict[str, StoredTree]:
    found = db.execute(select(*tree.c[StoredTree._fields]).order_by(tree.c.name))
    return {row.name: StoredTree(*row) for row in found}


def add_tree(
    db: Connection,
    name: str,
    phylogeny: Phylogeny,
    *,
    subspecies: bool,
    source: str,
    picked: str | None,
    path: str,
) -> None:
    time = datetime.now(UTC).strftime("%Y-%m-%d %H:%M:%SZ")
    tips = len(phylogeny.tips)
    record = StoredTree(name, tips, subspecies, source, picked, path, time, phylogeny.digest)
    tree_id, first = sql.next_id(db, tree), sql.next_id(db, tree_node)
    db.execute(insert(tree).values(id=tree_id, **record._asdict()))
    keys = dict(zip(phylogeny.tips.tolist(), phylogeny.tip_keys, strict=True))
    nodes = [
        (first + node, tree_id, label or None, keys.get(node))
        for node, label in enumerate(phylogeny.labels)
    ]
    sql.bulk_insert(db, tree_node, nodes)
    children = range(first + 1, first + len(nodes))
    parents, lengths = (first + phylogeny.parents[1:]).tolist(), phylogeny.lengths[1:].tolist()
    sql.bulk_insert(db, branch, list(zip(children, parents, lengths, strict=True)))


def delete_tree(db: Connection, name: str) -> None:
    db.execute(delete(branch).where(branch.c.node_id.in_(_nodes(name, tree_node.c.id))))
    db.execute(delete(tree_node).where(tree_node.c.id.in_(_nodes(name, tree_node.c.id))))
    db.execute(delete(tree).filter_by(name=name))


def load_tree(db: Connection, name: str) -> Phylogeny:
    columns = tree_node.c.id, branch.c.parent_id, branch.c.length
    found = _nodes(name, *columns, func.coalesce(tree_node.c.label, ""))
    joined = found.outerjoin(branch, branch.c.node_id == tree_node.c.id)
    ids, parents, lengths, labels = zip(*sql.rows(db, joined), strict=True)
    places = np.searchsorted(ids, parents[1:])
    return Phylogeny(np.array([-1, *places]), np.array([0, *lengths[1:]]), labels)


def tip_keys(db: Connection, name: str) -> list[str]:
    found = _nodes(name, tree_node.c.spelling).where(tree_node.c.spelling.is_not(None))
    return [key for (key,) in sql.rows(db, found)]


def _nodes(name: str, *columns: ColumnElement[Any]) -> Select[Any]:
    """Their ids rise in the order of a `Phylogeny`."""
    own = select(*columns).join_from(tree_node, tree).where(tree.c.name == name)
    return own.order_by(tree_node.c.id)
