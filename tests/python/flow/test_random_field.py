import itertools
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from scipy import optimize, sparse

import graphopt as go
from covariances import seeds
from proofs import run_case


def energies_of(x, unary, pairs, tables):
    """Of each row of labels."""
    x = np.atleast_2d(x)
    paired = tables[np.arange(len(pairs)), x[:, pairs[:, 0]], x[:, pairs[:, 1]]]
    return unary[np.arange(len(unary)), x].sum(axis=1) + paired.sum(axis=1)


@pytest.mark.parametrize(
    ("family", "count"), [("energy", 1500), ("energy_search", 200), ("moves", 1500)]
)
def test_claims_match_brute_force_in_any_units(family, count):
    assert {run_case(family, seed) for seed in range(count)} >= {"solved", "refused"}


def test_a_move_is_exact_beside_a_huge_gain_that_cannot_be_had():
    tables = np.multiply.outer([-1e20, 3e20], 1 - np.eye(2))
    found = go.alpha_expansion([[1, 0], [1, 0]], tables, pairs=[[0, 1], [0, 1]], init=0)
    assert found.labels.tolist() == [1, 1] and found.energy == 0


def test_expansions_refuse_a_slope_limit_and_swaps_keep_it():
    table = [[0, 1, np.inf], [1, 0, 1], [np.inf, 1, 0]]
    unary = [[0, 9, 9], [0, 1, 0], [9, 9, 0]]
    assert go.alpha_beta_swap(unary, table).labels.tolist() == [0, 1, 2]
    with pytest.raises(ValueError, match="use minimize_energy"):
        go.alpha_expansion(unary, table)


def test_a_slope_limit_under_contrast_weights_is_one_cut():
    rng = np.random.default_rng(0)
    steps = abs(np.subtract.outer(range(5), range(5)))
    table, unary = np.where(steps > 1, np.inf, steps), rng.random((4, 30, 5))
    weights = [np.exp(-rng.choice([0, 1, 5, 40], shape)) for shape in ((3, 30), (4, 29))]
    best = go.minimize_energy(unary, table, weights=weights)
    order = np.array([2, 0, 4, 1, 3])  # in which the table is not submodular
    same = go.minimize_energy(unary[..., order], table[np.ix_(order, order)], weights=weights)
    assert (best.method, same.method) == ("layered_cut", "elimination")
    assert best.gap == 0 and best.energy == pytest.approx(same.energy, rel=1e-12)


@pytest.mark.parametrize("size", [8, 9])
def test_an_assignment_is_exact(size):
    costs, pairs = np.random.default_rng(0).random((size, size)), complete_graph(size)
    best = go.minimize_energy(costs, np.diag([np.inf] * size), pairs=pairs)
    assert best.labels.tolist() == optimize.linear_sum_assignment(costs)[1].tolist()
    assert best.gap == 0


@pytest.mark.parametrize("penalty", [np.inf, 1000])
def test_backtracking_meets_constraints_that_moves_cannot(penalty):
    """A hard sudoku, which has one solution."""
    clues = "800000000003600000070090200050007000000045700000100030001000068008500010090000400"
    digits, cells = np.array(list(clues), int)[:, None], np.arange(81)
    unary = np.where((digits > 0) & (digits != np.arange(1, 10)), np.inf, 0)
    groups = np.c_[cells // 9, cells % 9, cells // 27 * 3 + cells % 9 // 3]
    pairs = np.argwhere(np.triu((groups[:, None] == groups).any(axis=2), 1))
    best = go.minimize_energy(unary, np.diag([penalty] * 9), pairs=pairs)
    assert best.energy == 0 and (best.labels[:9] + 1).tolist() == [8, 1, 2, 7, 5, 3, 6, 4, 9]


def complete_graph(size):
    return np.argwhere(np.triu(np.ones((size, size)), 1))


@pytest.mark.parametrize("labels", [2, 3])
def test_cycles_tighten_the_bound_of_a_spin_glass(labels):
    rng = np.random.default_rng(0)
    unary = rng.normal(0, 0.1, (30, 30, labels))
    weights = [rng.normal(size=shape) for shape in ((29, 30), (30, 29))]
    plain = go.minimize_energy(unary, weights=weights, time_limit=0)
    best = go.minimize_energy(unary, weights=weights, tol=2e-2)
    assert best.gap < 0.01 * abs(best.energy) < plain.gap / 5


def test_elimination_takes_hundreds_of_labels():
    rng = np.random.default_rng(0)
    unary, table = rng.random((3, 300)), rng.random((300, 300))
    best = go.minimize_energy(unary, table)
    whole = unary[0][:, None, None] + (table + unary[1])[..., None] + (table + unary[2])
    assert best.labels.tolist() == list(np.unravel_index(whole.argmin(), whole.shape))


@pytest.mark.parametrize(
    "solve", [go.minimize_energy, go.alpha_expansion, go.alpha_beta_swap, go.minimize_binary]
)
def test_a_graph_gives_the_pairs_and_their_weights(solve):
    graph = nx.les_miserables_graph()
    names, rng = sorted(graph), np.random.default_rng(0)
    unary = pd.DataFrame(rng.integers(30, size=(len(names), 2)), index=names)
    pairs = [[names.index(a), names.index(b)] for a, b in graph.edges]
    tables = [[[0, weight], [weight, 0]] for _, _, weight in graph.edges(data="weight")]
    least = go.minimize_binary(unary.to_numpy(), pairs, tables)
    matrix = nx.to_scipy_sparse_array(graph, names)
    for costs, edges in [
        (unary, graph),
        (unary.to_numpy(), matrix),
        (unary.T.to_dict("list"), graph),
    ]:
        found = solve(costs, graph=edges)
        assert found.energy == least.energy
        assert (
            energies_of(found.labels, unary.to_numpy(), np.array(pairs), np.array(tables))
            == least.energy
        )
    assert solve(unary, graph=graph, edge_weight=None).energy < least.energy
    with pytest.raises(TypeError, match="graph="):
        solve(unary.to_numpy(), pairs=matrix)
    with pytest.raises(ValueError, match="could follow either"):
        solve(np.eye(3, 2), graph=nx.Graph([(1, 2), (0, 1)]))
    with pytest.raises(ValueError, match="symmetric table"):
        solve(unary, pairwise=[[0, 1], [2, 0]], graph=graph)


def test_the_binary_bound_is_at_least_the_linear_programs():
    for seed in range(30):
        rng = np.random.default_rng(seed)
        pairs = np.argwhere(np.triu(rng.random((40, 40)) < 0.12, 1))
        fields, couplings = rng.normal(size=40), rng.normal(size=len(pairs))
        ends, each = np.eye(40)[pairs.T], sparse.eye_array(len(pairs))
        # The last variables stand for the products of each pair's two.
        rows = sparse.block_array([[-ends[0], each], [-ends[1], each], [ends.sum(0), -each]])
        limits = np.repeat([0, 0, 1], len(pairs))
        relaxed = optimize.linprog(np.r_[fields, couplings], rows, limits, bounds=(0, 1))
        best = go.minimize_energy(
            np.c_[0 * fields, fields], [[0, 0], [0, 1]], pairs=pairs, weights=couplings
        )
        assert best.lower_bound >= relaxed.fun - 1e-6
        assert best.proven[abs(relaxed.x[:40] - 0.5) > 0.4].all()


@given(seeds)
def test_a_chain_matches_dynamic_programming(seed):
    rng = np.random.default_rng(seed)
    unary, tables = rng.random((40, 6)), rng.random((39, 6, 6))
    costs = unary[0]
    for own, table in zip(unary[1:], tables, strict=True):
        costs = own + (costs[:, None] + table).min(axis=0)
    best = go.minimize_energy(unary, tables)
    assert best.energy == pytest.approx(costs.min()) and best.proven.all()


def test_a_grids_tables_follow_its_edges():
    rng = np.random.default_rng(0)
    unary, ids = rng.random((2, 3, 3)), np.arange(6).reshape(2, 3)
    down, right = rng.random((1, 3, 3, 3)), rng.random((2, 2, 3, 3))
    pairs = np.c_[np.r_[ids[0], ids[:, :-1].ravel()], np.r_[ids[1], ids[:, 1:].ravel()]]
    tables = np.concatenate([down.reshape(-1, 3, 3), right.reshape(-1, 3, 3)])
    every = np.array(list(itertools.product(range(3), repeat=6)))
    least = energies_of(every, unary.reshape(6, 3), pairs, tables).min()
    for given_tables in ([down, right], tables):
        best = pickle.loads(pickle.dumps(go.minimize_energy(unary, given_tables)))
        assert best.energy == pytest.approx(least) and best.proven.shape == (2, 3)


def test_no_time_still_gives_a_true_bound():
    unary = np.random.default_rng(0).random((14, 14, 5))
    hurried, full = (go.minimize_energy(unary, weights=0.3, time_limit=t) for t in (0, None))
    assert hurried.lower_bound < full.lower_bound <= full.energy <= hurried.energy
    assert full.energy <= go.alpha_expansion(unary, weights=0.3).energy


def test_huge_finite_costs_prove_nothing_false():
    for seed in range(100):
        rng = np.random.default_rng(seed)
        unary, pairs, tables = (
            rng.random((8, 2)),
            rng.integers(8, size=(14, 2)),
            rng.random((14, 2, 2)),
        )
        tables[:4, 0, 1] = 1e18
        every = np.array(list(itertools.product(range(2), repeat=8)))
        best = go.minimize_energy(unary, tables, pairs=pairs)
        energies = energies_of(every, unary, pairs, tables)
        assert best.lower_bound <= energies.min() + 1e-12
        assert np.array_equal(every[energies.argmin()][best.proven], best.labels[best.proven])


@pytest.mark.parametrize("solve", [go.alpha_expansion, go.alpha_beta_swap])
def test_moves_take_a_table_for_each_edge(solve):
    for seed in range(40):
        rng = np.random.default_rng(seed)
        unary, pairs = rng.random((7, 4)), rng.integers(7, size=(12, 2))
        points = rng.random((12, 4, 1))
        tables = abs(points - points.swapaxes(1, 2))
        found = solve(unary, tables, pairs=pairs)
        x, subsets = found.labels, np.array(list(itertools.product([False, True], repeat=7)))
        assert found.energy == pytest.approx(energies_of(x, unary, pairs, tables)[0])
        for a, b in itertools.permutations(range(4), 2):
            swapped = np.where(np.isin(x, [a, b]), np.where(subsets, a, b), x)
            moved = swapped if solve is go.alpha_beta_swap else np.where(subsets, a, x)
            assert energies_of(moved, unary, pairs, tables).min() >= found.energy - 1e-12


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"unary": np.full((3, 2), np.nan)}, "unary.*nan"),
        ({"unary": np.full((3, 2), np.inf)}, "every label of node 0"),
        ({"pairwise": np.ones((5, 2, 2))}, r"\(2, 2, 2\)"),
        ({"pairwise": [[0, -np.inf], [0, 0]]}, "pairwise.*-inf"),
        ({"pairwise": [[0, np.inf], [0, 0]], "weights": -1}, "negative weight"),
        ({"pairs": [[0, 3]]}, "pairs"),
        ({"unary": np.full((3, 2), 1e300)}, "cannot exceed 1e.140"),
        ({"weights": np.nan}, "weights"),
        ({"time_limit": -1}, "time_limit"),
        ({"pairs": [[0, 1], [1, 2], [2, 0]], "pairwise": np.diag([np.inf] * 2)}, "contradict"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        go.minimize_energy(**{"unary": np.zeros((3, 2)), **arguments})
