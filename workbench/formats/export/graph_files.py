"""A life cycle graph as GraphML or DOT. Nodes get plain identifiers; names are only labels."""

from __future__ import annotations

import io
import math
import re
from collections.abc import Mapping
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any

from workbench.errors import WorkbenchError
from workbench.formats.text import xml_characters

if TYPE_CHECKING:
    import networkx

Attributes = dict[str, str | int | float]
Nodes = dict[str, Attributes]
Edges = list[tuple[str, str, Attributes]]

_LINE_STYLES = {"F": "dashed", "C": "dotted"}
_DOT_UNSAFE = re.compile("[\x00-\x09\x0b-\x1f\x7f\ud800-\udfff\ufffe\uffff]")
# Graphviz refuses a quoted string of more than 16 kB.
_DOT_CHARACTERS = 2000


def graph_text(graph: networkx.MultiDiGraph, format: str) -> str:
    """The graph with every attribute that has a value."""
    if format not in ("graphml", "dot"):
        raise WorkbenchError(f"A graph can't be written as {format!r}. Choose graphml or dot.")
    ids = {node: f"n{number}" for number, node in enumerate(graph, 1)}
    nodes = {ids[node]: _known({"label": str(node)} | _known(d)) for node, d in graph.nodes.items()}
    edges = [(ids[start], ids[end], _known(data)) for start, end, data in graph.edges(data=True)]
    return (_graphml if format == "graphml" else _dot)(nodes, edges)


def _known(data: Mapping[str, Any]) -> Attributes:
    known: Attributes = {}
    for key, value in data.items():
        if isinstance(value, Real):
            if not math.isnan(value):
                known[key] = int(value) if isinstance(value, Integral) else float(value)
        elif value is not None:
            known[key] = str(value)
    return known


def _graphml(nodes: Nodes, edges: Edges) -> str:
    import networkx

    def safe(table: Attributes) -> Attributes:
        return {
            xml_characters(k): xml_characters(v) if isinstance(v, str) else v
            for k, v in table.items()
        }

    graph, file = networkx.MultiDiGraph(), io.BytesIO()
    graph.add_nodes_from((node, safe(table)) for node, table in nodes.items())
    for number, (start, end, table) in enumerate(edges, 1):
        graph.add_edges_from([(start, end, f"e{number}", safe(table))])
    networkx.write_graphml_xml(graph, file, infer_numeric_types=True)
    # A reader would take a bare carriage return for a line feed.
    return file.getvalue().decode().replace("\r", "&#13;")


def _dot(nodes: Nodes, edges: Edges) -> str:
    lines = ["digraph life_cycle {", "  rankdir=LR;"]
    lines += [f"  {node} [{_dot_list(table)}];" for node, table in nodes.items()]
    for start, end, table in edges:
        shown: Attributes = {"style": _LINE_STYLES.get(str(table.get("process")), "solid")}
        if isinstance(table.get("rate"), int | float):
            shown["label"] = f"{table['rate']:.4g}"
        lines.append(f"  {start} -> {end} [{_dot_list(shown | table)}];")
    return "\n".join([*lines, "}", ""])


def _dot_list(table: Attributes) -> str:
    return ", ".join(
        f"{key if key.isidentifier() else _dot_string(key)}={_dot_string(str(value))}"
        for key, value in table.items()
    )


def _dot_string(text: str) -> str:
    text = _DOT_UNSAFE.sub(" ", text[:_DOT_CHARACTERS])
    # Graphviz expands HTML entities even within plain strings.
    text = re.sub(r"&(?=#?\w+;)", "&amp;", text)
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'
