import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse import csgraph
from sklearn.datasets import load_digits

import graphopt as go

pytestmark = pytest.mark.filterwarnings("error")

CLASSES = np.repeat([1, 2, 3, 4], 300)
BLOCKS = nx.to_scipy_sparse_array(nx.planted_partition_graph(4, 300, 0.03, 0.001, seed=0))


def test_collapsed_labels_are_centred_and_the_probabilities_are_not():
    seeds = CLASSES * (np.arange(1200) % 300 == 0)
    walk = go.random_walker_graph(BLOCKS, seeds)
    plain = go.random_walker_graph(BLOCKS, seeds, allow_centering=False)
    assert (walk.centered, plain.centered) == (True, False)
    assert np.mean(plain.labels == CLASSES) < 0.6 < 0.85 < np.mean(walk.labels == CLASSES)
    assert np.array_equal(walk.probabilities, plain.probabilities)
    assert np.array_equal(plain.labels, 1 + plain.probabilities.argmax(axis=0))


def test_a_rare_class_is_no_collapse():
    images, digits = load_digits(return_X_y=True)
    classes = 1 + (digits == 8)
    seeds = classes * (np.random.default_rng(0).random(len(digits)) < 0.1)
    walk = go.random_walker_graph(go.neighbor_graph(images), seeds)
    assert not walk.centered
    assert np.mean(walk.labels == classes) > 0.98


def test_held_out_seeds_show_a_collapse_that_is_not_flat():
    graph = nx.to_scipy_sparse_array(nx.planted_partition_graph(2, 600, 0.015, 0.003, seed=0))
    classes, place = np.repeat([1, 2], 600), np.arange(1200)
    seeds = classes * (place % np.where(classes == 1, 4, 8) == 0)
    walk = go.random_walker_graph(graph, seeds)
    assert np.ptp(np.quantile(walk.probabilities[0, seeds == 0], [0.25, 0.75])) > 0.1
    assert walk.centered
    likeliest = 1 + walk.probabilities.argmax(axis=0)
    assert np.mean(walk.labels == classes) > np.mean(likeliest == classes) + 0.03


@given(st.integers(2, 7), st.integers(1, 4), st.integers(0, 2**32 - 1))
def test_each_large_part_is_centred_alone_with_or_without_probabilities(labels, each, seed):
    rng = np.random.default_rng(seed)
    upper = sparse.triu(BLOCKS).multiply(rng.random((1200, 1200)))
    weights = sparse.csr_array(sparse.block_diag([upper + upper.T, 1 - np.eye(5)]))
    weights = sparse.csr_array(sparse.block_diag([weights, weights]))
    seeds = np.zeros((2, 1205), int)
    for own, count in zip(seeds, (labels, 2), strict=True):
        own[rng.choice(1200, count * each, replace=False)] = 1 + np.arange(count * each) % count
        own[-2:] = 1, 1
    seeds = seeds.ravel()
    walk = go.random_walker_graph(weights, seeds)
    lean = go.random_walker_graph(weights, seeds, return_probabilities=False)
    assert lean.centered == walk.centered
    assert np.array_equal(lean.labels, walk.labels)

    free, scores = np.flatnonzero(seeds == 0), walk.probabilities.copy()
    parts = csgraph.connected_components(weights[free][:, free])[1]
    for part in np.flatnonzero(walk.centered & (np.bincount(parts) >= 30 * labels)):
        means = scores[:, free[parts == part]].mean(axis=1, keepdims=True)
        scores[:, free[parts == part]] -= np.where(means * labels < 1e-3, np.inf, means)
    chosen = scores[walk.labels - 1, np.arange(len(seeds))]
    np.testing.assert_allclose(chosen, scores.max(axis=0), atol=1e-6)
