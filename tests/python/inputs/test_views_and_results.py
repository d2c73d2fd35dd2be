"""NetworkX's views, arrays of edges and our own results, as graphs."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib.quiver import Quiver

import graphopt as go

PIPES = [("a", "s", 5), ("s", "a", 2), ("t", "a", 4), ("a", "t", 3), ("s", "t", 1)]
VIEWS = {
    "edges": lambda graph: graph.edges,
    "called": lambda graph: graph.edges(),
    "data": lambda graph: graph.edges(data=True),
    "attribute": lambda graph: graph.edges.data("capacity"),
    "some": lambda graph: graph.edges(["s", "a"]),
    "keys": lambda graph: graph.edges(keys=True) if graph.is_multigraph() else graph.edges,
    "inward": lambda graph: getattr(graph, "in_edges", graph.edges),
}


@pytest.mark.parametrize("view", VIEWS.values(), ids=VIEWS)
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_a_view_has_its_graphs_weights_and_direction(kind, view):
    graph = kind()
    graph.add_weighted_edges_from(PIPES, "capacity")
    flow = {nx.Graph: 3, nx.DiGraph: 3, nx.MultiGraph: 8, nx.MultiDiGraph: 3}[kind]
    assert go.max_flow(view(graph), "s", "t").flow == flow


def test_the_walker_reads_a_views_weights():
    graph = nx.MultiGraph()
    graph.add_weighted_edges_from([(0, 1, 1), (0, 1, 2), (1, 2, 1)])
    assert go.random_walker_graph(graph.edges, {0: 1, 2: 2}).probabilities[0, 1] == pytest.approx(
        0.75
    )


def test_a_view_lists_required_edges():
    rows, graph = np.random.default_rng(0).normal(size=(50, 4)), nx.MultiGraph([(0, 3), (0, 3)])
    for view in (graph.edges, graph.edges(data=True), graph.edges(keys=True)):
        assert [edge[:2] for edge in go.learn_network(rows, alpha=0.9, required=view).edges()] == [
            (0, 3)
        ]


@pytest.mark.parametrize("dtype", [int, float, object, str])
def test_an_array_of_edges_is_its_list(dtype):
    edges = np.array([(0, 1, 5), (1, 2, 2), (0, 2, 1), (2, 3, 9)], dtype)
    assert go.max_flow(edges, *(("0", "3") if dtype is str else (0, 3))).flow == 3


def regulated():
    rng = np.random.default_rng(0)
    factor, noise = rng.normal(size=200), rng.normal(size=(3, 200))
    return pd.DataFrame(
        {"up": factor + 0.3 * noise[0], "tf": factor, "down": noise[1] - factor, "other": noise[2]}
    )


@pytest.mark.filterwarnings("ignore:no seed can reach")
def test_the_walker_takes_the_magnitudes_of_a_networks_weights():
    network, seeds = go.learn_network(regulated(), method="stepwise"), {"up": "a", "down": "b"}
    wanted = go.random_walker_graph(network.to_networkx(), seeds, weight="strength")
    assert go.random_walker_graph(network, seeds).to_frame().equals(wanted.to_frame())


def test_a_ranking_is_a_graph():
    ranking = go.rank_edges(regulated(), regulators=["tf"])
    walk = go.random_walker_graph(ranking, {"up": "a", "other": "b"})
    assert dict(zip(walk.nodes, walk.labels, strict=True))["down"] == "a"
    assert (
        go.max_flow(ranking, "tf", "up").flow > 0.9 and go.max_flow(ranking, "up", "tf").flow == 0
    )
    with pytest.raises(TypeError, match=r"\.network\(k\)"):
        go.metrics.edge_scores(ranking, np.eye(4))


@pytest.mark.parametrize("choice", [{"k": 2}, {"threshold": 0.5}])
def test_selected_regulations_keep_their_direction(choice):
    chosen = go.select_edges(go.rank_edges(regulated(), regulators=["tf"]), **choice)
    assert chosen.directed and {edge[:2] for edge in chosen.edges()} == {
        ("tf", "up"),
        ("tf", "down"),
    }
    assert set(chosen.to_networkx().successors("tf")) == {"up", "down"}
    assert go.max_flow(chosen, "up", "tf").flow == 0
    (arrows,) = (one for one in go.plot.network(chosen).collections if isinstance(one, Quiver))
    assert arrows.N == 2


def test_figures_take_a_ranking_or_a_matrix():
    table = regulated()
    for given, edges in ((go.rank_edges(table, regulators=["tf"]), 2), (table.corr()[::-1], 3)):
        ax = go.plot.network(given, cutoff=0.5)
        assert len(ax.collections[0].get_segments()) == edges
        assert {text.get_text() for text in ax.texts} == set(table)
        assert set(go.plot.layout(given)) == set(table)
        assert go.plot.precision(given).images and go.plot.degrees(given).lines
    with pytest.raises(ValueError, match="symmetric"):
        go.plot.network(np.tri(3))
