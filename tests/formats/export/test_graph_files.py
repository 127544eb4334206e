import re

import networkx as nx
import pytest

from workbench.formats.export.graph_files import graph_text

NAME = 'a "big" <one> & \\\n]; x -> y\x01\\'


def life_cycle():
    graph = nx.MultiDiGraph()
    graph.add_node((1, 1), label=NAME, stage=1, kind=None)
    graph.add_node((1, 2), label="graph", stage=2, kind="prop")
    graph.add_edge((1, 1), (1, 2), process="U", rate=0.1 + 0.2, elasticity=None)
    graph.add_edge((1, 1), (1, 2), process="C", rate=2, elasticity=0.5)
    return graph


def test_networkx_reads_the_graphml():
    back = nx.parse_graphml(graph_text(life_cycle(), "graphml"))
    assert back.nodes["n1"] == {"label": NAME.replace("\x01", "\ufffd"), "stage": 1}
    assert [data for *_, data in back.edges(data=True)] == [
        {"process": "U", "rate": 0.1 + 0.2},
        {"process": "C", "rate": 2, "elasticity": 0.5},
    ]


def test_graphml_numbers_its_edges_and_gives_each_attribute_one_type():
    text = graph_text(life_cycle(), "graphml")
    assert list(nx.parse_graphml(text).edges) == [("n1", "n2", "e1"), ("n1", "n2", "e2")]
    assert re.findall(r'attr.name="rate" attr.type="(\w+)"', text) == ["double"]


@pytest.mark.parametrize(
    "name", ["a\r\nb\rc\td", " ]]> &amp; <!-- ", "é\x85\u2028🌱", "\ud800\x00"]
)
def test_graphml_keeps_any_text_that_xml_can_hold(name):
    graph = nx.MultiDiGraph()
    graph.add_node(1, **{"label": name, name: 1})
    kept = re.sub("[\ud800\x00]", "\ufffd", name)
    assert nx.parse_graphml(graph_text(graph, "graphml")).nodes["n1"] == {"label": kept, kept: 1}


def test_no_name_escapes_its_quotes_in_dot():
    text = graph_text(life_cycle(), "dot")
    assert r'label="a \"big\" <one> & \\\n]; x -> y \\"' in text
    assert re.sub(r'"(?:[^"\\]|\\.)*"', "_", text).splitlines()[2:] == [
        "  n1 [label=_, stage=_];",
        "  n2 [label=_, stage=_, kind=_];",
        "  n1 -> n2 [style=_, label=_, process=_, rate=_];",
        "  n1 -> n2 [style=_, label=_, process=_, rate=_, elasticity=_];",
        "}",
    ]
