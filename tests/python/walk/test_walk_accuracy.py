"""`converged` can be believed. bench/proof_sweep.py runs thousands more of the same problems."""

import warnings
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import graphopt as go
import walk_cases
from covariances import seeds as random_seeds


def error_of(walk, exact):
    return np.abs(walk.probabilities - exact).max()


@pytest.mark.filterwarnings("ignore:no seed can reach")
@pytest.mark.parametrize("kind", walk_cases.KINDS)
@pytest.mark.parametrize("seed", [0, 1, 2, 26])
def test_hard_kinds_are_right_and_their_bounds_hold(kind, seed):
    solve = walk_cases.draw(kind, seed)
    exact = solve(solver="direct").probabilities
    proven = solve()
    assert error_of(proven, exact) <= proven.error_bound <= 1e-6
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        early = solve(max_iter=max(proven.n_iter // 2, 1), solver="multigrid")
    assert error_of(early, exact) <= early.error_bound
    assert early.converged == (early.error_bound <= 1e-6)


@pytest.mark.parametrize("seed", [281, *range(40)])
def test_binary_noise(seed):
    """Beside a seed, a pixel whose only strong neighbour is nearly fixed has no good partner."""
    rng = np.random.default_rng(seed)
    image, seeds = 1.0 * (rng.random((80, 80)) < 0.4), np.zeros((80, 80), int)
    seeds.flat[rng.choice(seeds.size, 10, replace=False)] = 1 + np.arange(10) % 2
    exact = go.random_walker(image, seeds, solver="direct").probabilities
    assert error_of(go.random_walker(image, seeds), exact) <= 1e-6


@pytest.mark.parametrize("shape", [(4, 3000), (32, 2000), (3, 3, 1500)])
def test_two_tone_strips(shape):
    """The solver's own estimate of its error is thousands of times too small here."""
    image, seeds = 1.0 * (np.random.default_rng(0).random(shape) < 0.5), np.zeros(shape, int)
    seeds[..., 0], seeds[..., -1] = 1, 2
    walk, exact = (go.random_walker(image, seeds, solver=name) for name in ("auto", "direct"))
    assert error_of(walk, exact.probabilities) <= walk.error_bound <= 1e-6


@pytest.mark.parametrize("solver", ["direct", "multigrid"])
def test_a_tol_that_cannot_be_proven_is_not_called_met(solver):
    image, seeds = np.random.default_rng(0).random((80, 80)), np.zeros((80, 80), int)
    seeds[0], seeds[-1] = 1, 2
    with pytest.warns(go.ConvergenceWarning, match="rounding"):
        walk = go.random_walker(image, seeds, solver=solver, tol=1e-16)
    assert not walk.converged and 1e-16 < walk.error_bound < 1e-10


def in_fractions(weights):
    """The exact probability of meeting node 0 before node 1, by Gauss-Jordan elimination."""
    rows = -np.array([[Fraction(weight) for weight in row] for row in weights])
    np.fill_diagonal(rows, -rows.sum(axis=1))
    for k in range(2, len(rows)):
        pivot = rows[k] / rows[k, k]
        rows -= np.outer(rows[:, k], pivot)
        rows[k] = pivot
    return np.r_[1, 0, -rows[2:, 0].astype(float)]


@given(
    st.integers(3, 9),
    st.sampled_from([(-3, 0), (-40, 0), (-323, 0), (-323, -305), (-280, 280), (290, 308)]),
    st.sampled_from(["auto", "direct", "multigrid", "diagonal"]),
    random_seeds,
)
def test_any_weights_match_exact_arithmetic(size, decades, solver, seed):
    rng = np.random.default_rng(seed)
    linked = (rng.random((size, size)) < 0.3) | np.eye(size, k=1, dtype=bool)
    weights = np.triu(linked * 10 ** rng.choice(rng.uniform(*decades, 4), (size, size)), 1)
    order = rng.permutation(size)
    weights = (weights + weights.T)[np.ix_(order, order)]
    seeds = [1, 2] + [0] * (size - 2)
    walk = go.random_walker_graph(weights, seeds, solver=solver)
    allowed = 1e-14 if walk.solver == "direct" else walk.error_bound
    assert np.abs(walk.probabilities[0] - in_fractions(weights)).max() <= allowed <= 1e-6


@pytest.mark.parametrize("solver", ["direct", "multigrid"])
def test_a_cluster_on_subnormal_weights(solver):
    points = 0.02 * np.random.default_rng(0).normal(size=(28, 2))
    points[20:, 0] += 745**0.5
    weights = np.exp(-((points[:, None] - points) ** 2).sum(-1))
    lifted = np.where(weights < 1e-300, 1e250 * weights, weights)  # and still negligible
    found, exact = (
        go.random_walker_graph(w, [1, 2] + [0] * 26, solver=solver) for w in (weights, lifted)
    )
    assert error_of(found, exact.probabilities) < 1e-6


def test_weights_beyond_any_scaling_are_refused():
    with pytest.raises(ValueError, match="range from"):
        go.random_walker_graph([[0, 1e308, 0], [1e308, 0, 1e-320], [0, 1e-320, 0]], [1, 2, 0])


@pytest.mark.parametrize("tol", [1e-6, 1e-10])
def test_tol_is_met_on_a_large_region_without_a_seed(tol):
    image, seeds = np.pad(np.ones((100, 100)), 50), np.zeros((200, 200), int)
    seeds[0, 0], seeds[-1, -1] = 1, 2
    walk = go.random_walker(image, seeds, tol=tol)
    turned = walk.probabilities[1, ::-1, ::-1]  # by symmetry, the same as the first label's
    assert np.abs(walk.probabilities[0] - turned).max() / 2 <= walk.error_bound <= tol


@pytest.mark.parametrize(
    ("make", "asked", "finisher"),
    [
        (lambda: nx.barabasi_albert_graph(5500, 2, seed=0), "auto", "diagonal"),
        (lambda: nx.path_graph(20_000), "diagonal", "multigrid"),
    ],
)
@pytest.mark.parametrize("tol", [1e-6, 1e-9])
def test_the_diagonal_method_finishes_only_where_walks_mix(make, asked, finisher, tol):
    weights = nx.to_scipy_sparse_array(make(), dtype=float)
    seeds = np.zeros(weights.shape[0], int)
    seeds[::997] = 1 + np.arange(len(seeds[::997])) % 3
    walk = go.random_walker_graph(weights, seeds, solver=asked, tol=tol)
    exact = go.random_walker_graph(weights, seeds, solver="direct")
    assert walk.solver == finisher
    assert error_of(walk, exact.probabilities) <= walk.error_bound <= tol


@pytest.mark.parametrize("nudge", [0, 1e-9])
def test_rows_may_be_unsorted_and_repeat_an_entry(nudge):
    parts = ([1.0, 2, 1, 3 + nudge, 1], [1, 1, 2, 0, 1], [0, 2, 4, 5])
    weights = sparse.csr_array(parts, shape=(3, 3))
    assert go.random_walker_graph(weights, [1, 0, 2]).probabilities[0, 1] == pytest.approx(0.75)
    assert weights.indices.tolist() == parts[1]
