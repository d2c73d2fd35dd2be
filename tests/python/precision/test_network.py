import dataclasses
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import graphopt as go
from covariances import correlation


@pytest.fixture
def network():
    return go.graphical_lasso(pd.DataFrame(correlation(30, 6), columns=list("abcdef")), 0.1)


def test_the_views_agree(network):
    precision = network.precision.toarray()
    root = np.sqrt(np.diag(precision))
    partial = 2 * np.eye(6) - precision / np.outer(root, root)
    np.testing.assert_allclose(network.partial_correlation.toarray(), partial)
    assert np.array_equal(network.adjacency.toarray(), (precision != 0) & ~np.eye(6, dtype=bool))

    edges = pd.DataFrame(network.edges())
    assert list(edges.columns) == ["source", "target", "weight"]
    assert len(edges) == network.n_edges > 0
    assert edges.weight.abs().is_monotonic_decreasing
    for source, target, weight in network.edges():
        assert weight == pytest.approx(partial["abcdef".index(source), "abcdef".index(target)])


def test_it_goes_into_graphml(network, tmp_path):
    nx.write_graphml(network.to_networkx(), tmp_path / "network.graphml")
    graph = nx.read_graphml(tmp_path / "network.graphml")
    assert list(graph) == list("abcdef")
    assert all(graph[a][b]["weight"] == weight for a, b, weight in network.edges())


def test_it_is_frozen_brief_and_picklable(network):
    with pytest.raises(dataclasses.FrozenInstanceError):
        network.gap = 0
    assert len(repr(network)) < 120
    stored = pickle.dumps(network)
    assert b"graphopt._" not in stored
    copy = pickle.loads(stored)
    assert (copy.edges(), copy.objective) == (network.edges(), network.objective)


def test_a_newer_format_is_refused():
    with pytest.raises(ValueError, match="upgrade graphopt"):
        go.Network.__new__(go.Network).__setstate__({"format": 99, "fields": {}})
