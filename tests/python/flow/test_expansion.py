"""Expansions that keep their flows, and those with label costs."""

import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage, spatial

import graphopt as go
from covariances import seeds


def pairs_of(shape):
    ids = np.arange(np.prod(shape)).reshape(shape)
    return np.c_[np.r_[ids[:-1].flat, ids[:, :-1].flat], np.r_[ids[1:].flat, ids[:, 1:].flat]]


def assert_no_expansion_gains(result, unary, table, pairs, weights):
    """Each is solved from nothing, as a binary energy."""
    labels, unary = result.labels.ravel(), unary.reshape(-1, len(table))
    held = unary[np.arange(len(labels)), labels]
    assert result.energy == pytest.approx(
        held.sum() + weights @ table[tuple(labels[pairs.T])], 1e-11
    )
    for alpha in range(len(table)):
        choices = np.c_[labels, np.full(len(labels), alpha)]
        terms = table[choices[pairs[:, 0], :, None], choices[pairs[:, 1], None, :]]
        best = go.minimize_binary(
            np.c_[held, unary[:, alpha]], pairs, weights[:, None, None] * terms
        )
        assert best.energy >= result.energy - 1e-9 * abs(result.energy)


@given(st.sampled_from(["whole", "real", "wide"]), st.booleans(), seeds)
def test_kept_flows_hide_no_gain(kind, as_graph, seed):
    rng = np.random.default_rng(seed)
    shape, count = tuple(rng.integers(20, 70, 2)), rng.integers(3, 9)
    unary = ndimage.gaussian_filter(rng.normal(0, 300, (*shape, count)), (2, 2, 0)) + 200
    unary[rng.random(unary.shape) < 0.01 * (np.arange(count) > 0)] = np.inf
    places = rng.integers(4, size=(count, 3))
    table = (places[:, None] - places).clip(0).sum(axis=2)  # a metric, but for its symmetry
    pairs = pairs_of(shape)
    weights = rng.uniform(0, rng.choice([3, 30]), len(pairs))
    if kind == "whole":
        unary, weights = unary.round(), weights.round()
    if kind == "wide":
        table, weights = (
            1 - np.eye(count),
            weights * rng.choice([1, 1e18], len(pairs), p=[0.9, 0.1]),
        )
    down, across = np.split(weights, [(shape[0] - 1) * shape[1]])
    result = (
        go.alpha_expansion(unary.reshape(-1, count), table, pairs=pairs, weights=weights)
        if as_graph
        else go.alpha_expansion(
            unary, table, weights=[down.reshape(-1, shape[1]), across.reshape(shape[0], -1)]
        )
    )
    assert_no_expansion_gains(result, unary, table, pairs, weights)


@pytest.mark.parametrize("solver", ["auto", "pseudoflow"])
def test_a_large_graph_in_no_order_with_loops(solver):
    rng, size = np.random.default_rng(0), 40_000
    points = rng.random((size, 2))
    pairs = np.c_[np.arange(size).repeat(4), spatial.KDTree(points).query(points, 4)[1].ravel()]
    unary = rng.normal(abs(4 * points[:, :1] - np.arange(4)) + 5, 1)
    table, weights = 1 - np.diag([1, 0.9, 0.8, 1]), rng.random(len(pairs))
    one, two = (
        go.alpha_expansion(unary, table, pairs=pairs, weights=weights, solver=solver, n_threads=n)
        for n in (1, 2)
    )
    assert np.array_equal(one.labels, two.labels)
    assert_no_expansion_gains(one, unary, table, pairs, weights)


@given(st.booleans(), seeds)
def test_no_expansion_gains_with_label_costs(as_graph, seed):
    rng, pairs = np.random.default_rng(seed), pairs_of((2, 3))
    unary = rng.integers(9, size=(6, 4))
    groups = [(0,), (1,), (2,), (3,), (0, 1), (1, 2, 3)]
    costs = {group: rng.choice([0, 2, 7]) for group in groups}

    def energy(labels):
        used = sum(cost for group, cost in costs.items() if set(group) & set(labels))
        return unary[range(6), labels].sum() + np.sum(np.diff(labels[pairs]) != 0) + used

    where = {"pairs": pairs} if as_graph else {}
    result = go.alpha_expansion(
        unary if as_graph else unary.reshape(2, 3, 4), label_costs=costs, **where
    )
    labels = result.labels.ravel()
    moves = itertools.product(range(4), itertools.product([0, 1], repeat=6))
    assert result.energy == energy(labels) == min(energy(np.where(x, a, labels)) for a, x in moves)


def test_label_costs_choose_the_number_of_clusters():
    rng = np.random.default_rng(0)
    points = rng.normal(np.repeat([0, 10, 20], 100))
    unary = np.subtract.outer(points, np.arange(-3, 24)) ** 2
    labels = go.alpha_expansion(unary, pairs=[], label_costs=150).labels
    assert np.unique(labels).tolist() == [3, 13, 23]


@pytest.mark.parametrize("costs", [[0, 9, 0], {"b": 9}, pd.Series({"b": 9, "c": 0, "a": 0})])
def test_label_costs_go_by_name(costs):
    unary = pd.DataFrame([[0, 5, 5], [4, 0, 3]], columns=list("abc"))
    result = go.alpha_expansion(unary, pairs=[], label_costs=costs)
    assert (result.labels.tolist(), result.energy) == ([0, 2], 3)


@pytest.mark.parametrize(
    ("costs", "words"),
    [(-1, "not negative"), (np.nan, "label_costs"), ([1, 2], "label_costs"), ({7: 1}, "names 7")],
)
def test_bad_label_costs_are_named(costs, words):
    with pytest.raises(ValueError, match=words):
        go.alpha_expansion(np.eye(3), label_costs=costs)
