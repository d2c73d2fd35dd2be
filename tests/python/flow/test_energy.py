import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from skimage import data
from skimage.transform import downscale_local_mean
from test_grid_cut import grid_edges

import graphopt as go
from covariances import seeds


def energy(labels, unary, pairs, tables):
    labels = np.asarray(labels)
    pair_costs = tables[np.arange(len(pairs)), labels[pairs[:, 0]], labels[pairs[:, 1]]]
    return unary[np.arange(len(labels)), labels].sum() + pair_costs.sum()


@given(st.integers(1, 7), st.integers(0, 12), st.sampled_from(["int", "float", "inf"]), seeds)
def test_minimize_binary_matches_brute_force(size, count, kind, seed):
    rng = np.random.default_rng(seed)
    unary, tables = rng.integers(-5, 6, (size, 2)), rng.integers(-5, 6, (count, 2, 2))
    excess = tables[:, 0, 0] + tables[:, 1, 1] - tables[:, 0, 1] - tables[:, 1, 0]
    tables[:, 0, 1] += excess.clip(0)
    if kind != "int":
        unary, tables = unary / 4, tables / 4
    if kind == "inf":
        unary[rng.random(unary.shape) < 0.05] = np.inf
        for table in tables:
            table.flat[[[], [], [], [1], [2], [1, 2], [0, 1], [1, 3], [2, 3]][rng.integers(9)]] = (
                np.inf
            )
    problem = (unary, rng.integers(size, size=(count, 2)), tables)
    best = min(itertools.product([0, 1], repeat=size), key=lambda x: (energy(x, *problem), sum(x)))
    if energy(best, *problem) == np.inf:
        with pytest.raises(ValueError, match="infinite"):
            go.minimize_binary(*problem)
    else:
        result = go.minimize_binary(*problem)
        assert (tuple(result.labels), result.energy) == (best, energy(best, *problem))


def test_minimize_binary_is_exact_for_large_integers():
    assert go.minimize_binary([[2**59 + 1, 2**59 + 2]] * 40, [], []).energy == 40 * (2**59 + 1)


def test_the_first_pair_that_is_not_submodular_is_named():
    potts = 1 - np.eye(2)
    with pytest.raises(ValueError, match=r"pair 1 \(nodes 1 and 2\) is not submodular"):
        go.minimize_binary(np.zeros((3, 2)), [[0, 1], [1, 2], [0, 2]], [potts, -potts, -potts])


@given(st.sampled_from([(2, 3), (1, 5), (2, 1, 3)]), st.booleans(), st.booleans(), seeds)
def test_no_move_improves_the_result_on_a_grid_or_its_graph(shape, diagonal, swap, seed):
    rng, size = np.random.default_rng(seed), int(np.prod(shape))
    offsets = go.grid_offsets(len(shape), 3 ** len(shape) - 1 if diagonal else None)
    ends = [grid_edges(shape, offset) for offset in offsets]
    weights = [rng.random(tails.shape) for tails, _ in ends]
    steps = np.subtract.outer(range(4), range(4))
    table = np.minimum(steps**2, 5) if swap else np.minimum(abs(steps), 2) + 0.5 * (steps > 0)
    unary = rng.uniform(0, 3, (size, 4))
    unary[0, 1] = np.inf
    pairs = np.transpose([np.concatenate([pair[k] for pair in ends], axis=None) for k in (0, 1)])
    flat = np.concatenate(weights, axis=None)
    problem = (unary, pairs, flat[:, None, None] * table)

    solve = go.alpha_beta_swap if swap else go.alpha_expansion
    result = solve(unary.reshape(*shape, 4), table, weights=weights)
    labels = result.labels.ravel()
    assert np.array_equal(solve(unary, table, pairs=pairs, weights=flat).labels, labels)
    assert result.energy == pytest.approx(energy(labels, *problem))
    for a, b in (
        itertools.combinations(range(4), 2) if swap else zip(range(4), range(4), strict=True)
    ):
        options = [{a, b} if swap and x in (a, b) else {x} if swap else {x, a} for x in labels]
        assert min(energy(x, *problem) for x in itertools.product(*options)) > result.energy - 1e-9


def test_expansion_with_two_labels_is_one_exact_cut():
    unary = np.random.default_rng(0).random((200, 190, 2))
    exact = go.grid_cut(unary[..., 0], unary[..., 1], 0.2).flow
    assert go.alpha_expansion(unary, weights=0.2).energy == pytest.approx(exact)


def test_moves_warn_when_cut_short_and_refuse_what_they_cannot_solve():
    unary = np.random.default_rng(0).random((20, 20, 3))
    with pytest.warns(go.ConvergenceWarning):
        assert not go.alpha_expansion(unary, weights=0.3, max_iter=1).converged
    for arguments, words in [
        ({"pairwise": np.subtract.outer(range(3), range(3)) ** 2}, "alpha_beta_swap"),
        ({"pairwise": np.eye(3)}, "favours"),
        ({"weights": -1}, "negative"),
        ({"init": 3}, "init is 3"),
        ({"unary": np.full((2, 3), np.nan)}, "unary"),
        ({"unary": unary[0], "pairs": [[0, 20]]}, r"pairs\[0\]"),
    ]:
        with pytest.raises(ValueError, match=words):
            go.alpha_expansion(**{"unary": unary, **arguments})


@given(st.integers(2, 4), st.integers(0, 6), st.booleans(), seeds)
def test_coupled_edge_selection_matches_brute_force(size, count, absolute, seed):
    rng = np.random.default_rng(seed)
    scores, threshold = (matrix + matrix.T for matrix in rng.normal(size=(2, size, size)))
    edges = list(itertools.combinations(range(size), 2))
    coupling = [
        (edges[a], edges[b], rng.random()) for a, b in rng.integers(len(edges), size=(count, 2))
    ]
    gains = (abs(scores) if absolute else scores) - threshold

    def value(kept):
        return sum(gains[e] for e in kept) - sum(
            p for a, b, p in coupling if (a in kept) != (b in kept)
        )

    subsets = (kept for n in range(len(edges) + 1) for kept in itertools.combinations(edges, n))
    network = go.select_edges(scores, threshold, absolute=absolute, coupling=coupling)
    assert {edge[:2] for edge in network.edges()} == set(max(subsets, key=value))


def test_edge_selection_by_count_and_by_name():
    scores = pd.DataFrame([[9, -3, 2], [-3, 9, 0], [2, 0, 9]], columns=list("abc"))
    assert go.select_edges(scores, k=1).edges() == [("a", "c", 2)]
    assert go.select_edges(scores, k=1, absolute=True).edges() == [("a", "b", -3)]
    assert go.select_edges(scores, 2).n_edges == 0
    joined = go.select_edges(scores, 0.5, coupling=[(("a", "c"), ("c", "b"), np.inf)])
    assert joined.adjacency.toarray().tolist() == [[0, 0, 1], [0, 0, 1], [1, 1, 0]]
    assert len(joined.edges()) == joined.n_edges == 2
    with pytest.raises(AttributeError, match="no precision"):
        _ = joined.precision
    with pytest.raises(ValueError, match="not symmetric"):
        go.select_edges(np.triu(scores), 1)


def test_swaps_on_a_stereo_pair_end_below_gcos_energy():
    views = data.stereo_motorcycle()[:2]
    left, right = (downscale_local_mean(view[:, :740], (4, 4, 1)).round() for view in views)
    unary = np.stack([abs(left - np.roll(right, k, 1)).sum(2).clip(0, 60) for k in range(16)], -1)
    table = 10 * np.minimum(np.subtract.outer(range(16), range(16)) ** 2, 9)
    assert go.alpha_beta_swap(unary, table).energy <= 479_827


@pytest.mark.parametrize("solver", ["auto", "boykov_kolmogorov", "pseudoflow"])
@pytest.mark.parametrize("init", [None, 0])
def test_no_cut_between_two_labels_improves_the_swaps(solver, init):
    rng, ids = np.random.default_rng(1), np.arange(60 * 64).reshape(60, 64)
    depth = np.add.outer(np.arange(60) / 20, np.arange(64) // 22) + rng.normal(0, 1.5, ids.shape)
    unary = np.minimum(abs(depth[..., None] - np.arange(6)), 3)
    steps = np.subtract.outer(range(6), range(6))
    table = 0.4 * np.minimum(steps**2, 5) + 0.1 * (steps > 0)
    found = go.alpha_beta_swap(unary, table, init=init, solver=solver)
    pairs = np.c_[
        np.r_[ids[:-1].ravel(), ids[:, :-1].ravel()], np.r_[ids[1:].ravel(), ids[:, 1:].ravel()]
    ]
    x = found.labels.reshape(-1, 1)
    for both in itertools.combinations(range(6), 2):
        choices = np.where(np.isin(x, both), both, x)
        tables = table[choices[pairs[:, 0], :, None], choices[pairs[:, 1], None, :]]
        costs = np.take_along_axis(unary.reshape(-1, 6), choices, 1)
        assert go.minimize_binary(costs, pairs, tables).energy == pytest.approx(
            found.energy, rel=1e-10
        )
