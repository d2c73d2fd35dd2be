import pickle
from functools import partial

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse.linalg import spsolve
from scipy.spatial.distance import cdist
from sklearn.datasets import load_digits
from sklearn.semi_supervised import LabelSpreading

import graphopt as go

DIGITS, CLASSES = load_digits(return_X_y=True)


def one_each(classes):
    seeds, (labels, first) = np.zeros(len(classes), int), np.unique(classes, return_index=True)
    seeds[first] = labels + 1
    return seeds


def exact_scores(weights, seeds):
    degrees = np.ravel(weights.sum(axis=1))
    sources = seeds[:, None] == np.unique(seeds[seeds > 0])
    sources = sources / sources.sum(axis=0) - degrees[:, None] / degrees.sum()
    leaky = sparse.diags_array((1 + 0.7 * np.mean(seeds > 0)) * degrees) - weights
    scores = spsolve(sparse.csc_array(leaky), sources).T
    return scores / np.sqrt(np.mean(scores**2 @ degrees) / degrees.sum())


@given(
    st.integers(2, 40),
    st.integers(2, 15),
    st.sampled_from([1e-200, 1, 1e200]),
    st.integers(0, 2**32 - 1),
)
def test_the_scores_solve_the_poisson_equation(size, labels, scale, seed):
    rng = np.random.default_rng(seed)
    weights = rng.lognormal(0, 2, (size, size)) * (
        np.eye(size, k=1) + (rng.random((size, size)) < 0.1)
    )
    weights = sparse.csr_array(np.triu(weights, 1) + np.triu(weights, 1).T)
    seeds = rng.integers(1, labels + 1, size) * (rng.random(size) < 0.4)
    seeds[:2] = 1, 2
    found = go.propagate_labels(scale * weights, seeds, rounds=0)
    np.testing.assert_allclose(found.scores, exact_scores(weights, seeds), atol=1e-6)
    assert np.array_equal(
        go.propagate_labels(scale * weights, seeds).labels[seeds > 0], seeds[seeds > 0]
    )


@pytest.mark.parametrize(("dimensions", "labels"), [(1, 3), (2, 14), (4, 3), (4, 14)])
def test_the_iterative_solvers_agree_with_a_direct_one(dimensions, labels):
    points = np.random.default_rng(0).random((5200, dimensions))
    weights = go.neighbor_graph(points, 25 if dimensions == 1 else 7)
    seeds = np.append(np.arange(1, labels + 1), np.zeros(5200 - labels, int))
    found, exact = go.propagate_labels(weights, seeds, rounds=0), exact_scores(weights, seeds)
    assert found.converged
    assert np.mean(found.labels == exact.argmax(axis=0) + 1) > 0.99


def test_each_component_is_labelled_by_its_own_seeds():
    graph = nx.disjoint_union_all(
        [nx.path_graph(4), nx.path_graph(4), nx.path_graph(2), nx.path_graph(2)]
    )
    with pytest.warns(UserWarning, match="no seed can reach 2"):
        found = go.propagate_labels(graph, {0: 1, 3: 2, 4: 2, 7: 3, 8: 1})
    assert found.labels.tolist() == [1, 1, 2, 2, 2, 2, 3, 3, 1, 1, 0, 0]
    assert np.isneginf(found.scores[2, :4]).all()
    assert pickle.loads(pickle.dumps(found)).to_frame().shape == (12, 4)


def test_a_small_class_is_neither_swamped_nor_inflated():
    classes = np.repeat([0, 1, 2], [2000, 300, 100])
    points = np.random.default_rng(0).normal(size=(2400, 8)) + 4 * np.eye(8)[classes]
    found = go.propagate_labels(go.neighbor_graph(points), one_each(classes)).labels - 1
    assert min(np.mean(found[classes == k] == k) for k in range(3)) > 0.9


def test_it_succeeds_from_one_label_a_class_and_holds_none_out():
    classes = np.repeat(range(4), 300)
    graph = nx.planted_partition_graph(4, 300, 0.03, 0.001, seed=0)
    found = go.propagate_labels(graph, dict(enumerate(one_each(classes))))
    assert np.mean(found.labels == classes + 1) > 0.9
    assert (found.sizes_from, found.class_shares, found.n_held_out) == ("none", None, 0)


@pytest.mark.parametrize("digit", range(10))
def test_a_random_sample_tells_a_rare_digits_size(digit):
    classes, graph = 1 + (digit == CLASSES), go.neighbor_graph(DIGITS)
    seeds = classes * (np.random.default_rng(digit).random(len(classes)) < 0.1)
    found, plain = (go.propagate_labels(graph, seeds, rounds=one) for one in ("auto", 2))
    assert np.mean(found.labels == classes) > max(0.98, np.mean(plain.labels == classes))
    assert (found.sizes_from, plain.sizes_from) == ("seeds", "none")
    assert found.class_shares[1] == pytest.approx(np.mean(seeds[seeds > 0] == 2), abs=0.01)
    assert found.n_held_out == np.count_nonzero(seeds)


def test_the_graph_tells_the_sizes_when_each_class_has_as_many_seeds():
    classes = np.repeat([1, 2], [2700, 300])
    points = np.random.default_rng(0).normal(size=(3000, 4)) + 1.5 * classes[:, None]
    seeds = classes * (abs(np.arange(3000) - 2699.5) < 20)
    found = go.propagate_labels(go.neighbor_graph(points), seeds)
    assert found.sizes_from == "graph"
    assert found.class_shares[1] < 0.25
    assert np.mean(found.labels == classes) > 0.93  # the best possible rule gets 0.966


def test_self_training_is_trusted_only_where_it_helps():
    classes = np.repeat([1, 2, 3, 4], 300)
    blocks = nx.planted_partition_graph(4, 300, 0.03, 0.003, seed=0)
    helped = go.propagate_labels(blocks, classes * (np.arange(1200) % 20 == 0))
    eights = (1 + (CLASSES == 8)) * (np.arange(len(CLASSES)) % 3 == 0)
    harmed = go.propagate_labels(go.neighbor_graph(DIGITS), eights)
    assert helped.self_training > 0.5 > harmed.self_training


def test_labels_that_the_graph_cannot_predict_go_to_the_majority():
    rng = np.random.default_rng(0)
    classes = 1 + (rng.random(2000) < 0.2)
    seeds = classes * (rng.random(2000) < 0.2)
    found = go.propagate_labels(go.neighbor_graph(rng.normal(size=(2000, 3))), seeds)
    assert np.mean(found.labels[seeds == 0] == 1) > 0.99


@given(st.integers(2, 6), st.floats(0.05, 1), st.sampled_from([1, 30]), st.integers(0, 2**32 - 1))
def test_components_decide_alone_and_the_scores_give_the_labels(labels, share, spread, seed):
    rng, graphs, seeds = np.random.default_rng(seed), [], []
    for size in rng.integers(2, 60, 2):
        edges = np.eye(size, k=1) + np.triu(rng.random((size, size)) < 0.05, 1)
        weights = edges * rng.lognormal(0, spread, edges.shape)
        graphs.append(weights + weights.T)
        seeds.append(rng.integers(1, labels + 1, size) * (rng.random(size) < share))
        seeds[-1][:2] = 1, 2
    marks = np.concatenate(seeds)
    both = go.propagate_labels(sparse.block_diag(graphs), marks)
    best = both.classes[both.scores.argmax(axis=0)]
    assert np.array_equal(both.labels, np.where(marks > 0, marks, best))
    alone = go.propagate_labels(graphs[0], seeds[0])
    assert np.isfinite(alone.scores).all()
    if spread == 1:
        own = both.scores[np.isin(both.classes, alone.classes), : len(seeds[0])]
        np.testing.assert_allclose(own, alone.scores, atol=0.02)


@pytest.mark.parametrize("column", [list, pd.Series, partial(pd.Series, dtype="Int64"), pl.Series])
def test_the_estimator_takes_none_among_numbers(column):
    model = go.estimators.LabelPropagation(3)
    model.fit(np.arange(20.0)[:, None], column([0, *[None] * 18, 1]))
    assert model.transduction_.tolist() == [0] * 10 + [1] * 10


def test_the_estimator_predicts_a_rare_class_in_new_rows():
    classes = 1 * (CLASSES == 3)
    known = np.where(np.arange(1200) % 7 == 0, classes[:1200], -1)
    model = go.estimators.LabelPropagation().fit(DIGITS[:1200], known)
    assert model.score(DIGITS[1200:], classes[1200:]) > 0.96


@pytest.mark.parametrize("metric", ["euclidean", "cosine"])
@pytest.mark.parametrize("form", [np.array, pd.DataFrame, sparse.csr_array])
@pytest.mark.parametrize("dimensions", [3, 20])
def test_the_neighbours_are_those_of_brute_force(metric, form, dimensions):
    points = np.random.default_rng(0).normal(size=(60, dimensions))
    squares = cdist(points, points, metric.replace("eucl", "sqeucl")) + np.diag([np.inf] * 60)
    reach = np.sort(squares)[:, [4]]
    weights = np.exp(-4 * squares / reach) * (squares <= reach)
    found = go.neighbor_graph(form(1e200 * points), 5, metric=metric)
    np.testing.assert_allclose(found.toarray(), (weights + weights.T) / 2, atol=1e-9)


def test_copies_and_few_points_have_no_loops():
    graph = go.neighbor_graph(np.zeros((30, 2)), 3)
    assert not graph.diagonal().any()
    assert graph.sum() == 90
    assert go.neighbor_graph([[1.0], [2]]).nnz == 2
    with pytest.raises(ValueError, match="NaN"):
        go.neighbor_graph([[1.0], [np.nan]])


def test_the_estimator_beats_label_spreading_on_new_rows():
    known = one_each(CLASSES[:1200]) - 1
    ours = go.estimators.LabelPropagation().fit(DIGITS[:1200], known)
    theirs = LabelSpreading("knn", n_neighbors=10).fit(DIGITS[:1200], known)
    assert ours.score(DIGITS[1200:], CLASSES[1200:]) > max(
        theirs.score(DIGITS[1200:], CLASSES[1200:]), 0.75
    )
    assert np.mean(ours.transduction_ == CLASSES[:1200]) > 0.8


def test_the_estimator_takes_text_and_labels_rows_that_no_label_reaches():
    points = np.array([0, 1, 2, 10, 11, 12, 20, 21, 22.0])[:, None]
    with pytest.warns(UserWarning, match="no label reaches 3 rows"):
        model = go.estimators.LabelPropagation(2).fit(points, ["a", None, -1, "b", *[None] * 5])
    assert "".join(model.transduction_) == "aaabbbbbb"
