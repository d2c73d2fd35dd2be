"""Node measures against NetworkX and their definitions, and their bootstrap."""

import dataclasses
import pickle

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from scipy import sparse

import graphopt as go
from covariances import seeds
from workloads import questionnaire_precision

STAR = np.eye(8)
STAR[0, 1:] = STAR[1:, 0] = -0.3


def network_of(weights):
    return go.Network(method="weights", _scores=sparse.csr_array(weights))


@given(st.integers(1, 25), st.floats(0, 0.6), st.booleans(), seeds)
def test_path_measures_agree_with_networkx(size, density, has_ties, seed):
    rng = np.random.default_rng(seed)
    values = rng.choice([-0.25, 0.5], (size, size)) if has_ties else rng.normal(size=(size, size))
    weights = np.triu(values * (rng.random((size, size)) < density), 1)
    network = network_of(weights + weights.T)
    nodes, graph = network.to_frame("nodes"), network.to_networkx()
    wanted = nx.betweenness_centrality(graph, weight="distance", normalized=False)
    np.testing.assert_allclose(nodes.betweenness, list(wanted.values()), atol=1e-9)
    closeness = np.zeros(size)
    for node in max(nx.connected_components(graph), key=len) if weights.any() else ():
        lengths = nx.single_source_dijkstra_path_length(graph, node, weight="distance")
        closeness[node] = 1 / sum(lengths.values())
    np.testing.assert_allclose(nodes.closeness, closeness)
    if weights.any():
        ours = [set(part.index) for _, part in nodes.groupby("community")]
        theirs = nx.community.louvain_communities(graph, weight="strength", seed=0)
        found, peer = (nx.community.modularity(graph, x, "strength") for x in (ours, theirs))
        assert found > peer - 0.05


def test_reverse_keyed_items_stay_with_their_scales():
    answers = go.datasets.sample(questionnaire_precision(0), 3000) * np.resize([1, -1, 1], 25)
    assert list(go.learn_network(answers).to_frame("nodes").community) == list(np.arange(25) // 5)


def test_bridges_count_the_edges_between_groups():
    weights = np.zeros((4, 4))
    weights[0, 1:], weights[1, 2] = [0.5, -0.2, 0.7], 0.1
    nodes = network_of(weights + weights.T).to_frame("nodes", groups=["x", "x", "y", None])
    np.testing.assert_allclose(nodes.bridge_strength, [0.2, 0.1, 0.3, 0])
    np.testing.assert_allclose(nodes.bridge_expected_influence, [-0.2, 0.1, -0.1, 0])
    assert nodes.predictability.isna().all()
    with pytest.raises(ValueError, match="measures"):
        network_of(weights + weights.T).to_frame("nodes", measures=["fame"])


def test_predictability_is_the_r_squared_of_a_regression():
    rows = go.datasets.sample(STAR, 200) * np.arange(1, 9)
    design = np.c_[np.ones(200), rows[:, 1:]]
    unexplained = np.linalg.lstsq(design, rows[:, 0], rcond=None)[1][0] / (200 * rows[:, 0].var())
    nodes = go.learn_network(rows, alpha=0, tol=1e-12).to_frame("nodes", measures="predictability")
    assert nodes.predictability[0] == pytest.approx(1 - unexplained, rel=1e-5)


def test_an_exported_graph_carries_measures_and_settings(tmp_path):
    network = go.learn_network(go.datasets.sample(STAR, 500), names=list("abcdefgh"))
    nx.write_graphml(network.to_networkx(), tmp_path / "star.graphml")
    graph = nx.read_graphml(tmp_path / "star.graphml")
    assert graph.nodes["a"]["betweenness"] == 21 and graph.graph["n_samples"] == 500
    assert graph["a"]["b"]["distance"] == pytest.approx(1 / abs(network.partial_correlation[0, 1]))


@pytest.fixture(scope="module")
def drawn():
    rows = go.datasets.sample(STAR, 1500)
    return go.bootstrap_network(rows, method="stepwise", n_resamples=60, n_subsets=100)


@pytest.mark.parametrize("measure", ["strength", "expected_influence", "closeness", "betweenness"])
def test_the_bootstrap_sets_the_hub_apart(drawn, measure):
    drawn = pickle.loads(pickle.dumps(drawn))
    nodes = drawn.to_frame("nodes", measure=measure)
    np.testing.assert_allclose(nodes[measure], drawn.network.to_frame("nodes")[measure])
    assert nodes.lower[0] > nodes.upper[1:].max() and drawn.stability(measure) == 0.75
    differences = drawn.to_frame("node_differences", measure=measure)
    assert differences.differs[:7].all() and differences.differs[7:].mean() < 0.35


def test_stability_is_the_largest_share_that_passes(drawn):
    correlations = {0.1: np.ones(9), 0.3: np.zeros(9), 0.5: np.ones(9), 0.7: np.zeros(9)}
    assert dataclasses.replace(drawn, strength_correlations=correlations).strength_stability == 0.5
    with pytest.raises(ValueError, match="stored with only its strengths"):
        dataclasses.replace(drawn, _resamples=()).stability("closeness")


def test_the_plots_show_the_measures(drawn):
    axes = go.plot.centrality(drawn, axes=Figure().subplots(1, 3))
    assert axes[0].get_yticklabels()[-1].get_text() == "0"
    assert axes[2].collections[-1].get_offsets()[-1, 0] == 21
    ax = go.plot.stability(drawn, measures="closeness", ax=Figure().subplots())
    assert ax.get_legend().get_texts()[0].get_text() == "closeness, CS 0.75"
