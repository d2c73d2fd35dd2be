import itertools
import pickle

import numpy as np
import pytest
from hypothesis import given
from scipy import optimize, sparse

import graphopt as go
from covariances import seeds


def energies_of(x, unary, pairs, tables):
    """Of each row of labels."""
    x = np.atleast_2d(x)
    paired = tables[np.arange(len(pairs)), x[:, pairs[:, 0]], x[:, pairs[:, 1]]]
    return unary[np.arange(len(unary)), x].sum(axis=1) + paired.sum(axis=1)


def draw(seed):
    """Some are too large for the library's own enumeration."""
    rng = np.random.default_rng(seed)
    size, labels = [(5, 2), (14, 2), (4, 3), (8, 3), (7, 4), (6, 5)][seed % 6]
    pairs = rng.integers(size, size=(rng.integers(1, 4 * size), 2))
    unary = rng.normal(0, rng.choice([0, 0.3, 2]), (size, labels))
    tables = rng.normal(size=(len(pairs) if rng.random() < 0.6 else 1, labels, labels))
    weights = rng.choice([-1, 0, 1, 2.5], len(pairs)) if rng.random() < 0.3 else np.ones(len(pairs))
    if rng.random() < 0.25:
        tables = -abs(tables).cumsum(axis=1).cumsum(axis=2)  # submodular
    if rng.random() < 0.4:
        unary, tables = np.rint(2 * unary), np.rint(2 * tables)
    if rng.random() < 0.3:
        weights = abs(weights) + 1
        tables[rng.random(tables.shape) < 0.1] = unary[rng.integers(size), 0] = np.inf
    options = {"pairwise": tables if len(tables) > 1 else tables[0], "weights": weights}
    return unary, pairs, weights[:, None, None] * tables, options


@pytest.mark.filterwarnings("ignore:no labelling was found")
@pytest.mark.parametrize("first", [0, 1000])
def test_bounds_and_proven_labels_match_brute_force(first):
    methods, found = set(), []
    for seed in range(first, first + 1000):
        unary, pairs, tables, options = draw(seed)
        every = np.indices([unary.shape[1]] * len(unary), np.int8).reshape(len(unary), -1).T
        energies = energies_of(every, unary, pairs, tables)
        least = energies.min()
        try:
            best = go.minimize_energy(unary, pairs=pairs, **options)
        except ValueError:
            assert least == np.inf, seed
            continue
        methods.add(best.method)
        assert best.energy == pytest.approx(energies_of(best.labels, unary, pairs, tables)[0]), seed
        assert best.lower_bound <= min(least + 1e-12, best.energy), seed
        agrees = (every[:, best.proven] == best.labels[best.proven]).all(axis=1)
        assert energies[agrees].min() <= least + 1e-9, seed
        found.append(best.energy <= least + 1e-9)
        assert best.method in ("roof_duality", "fusion") or (found[-1] and best.gap == 0), seed
    assert len(methods) == 5 and np.mean(found) > 0.97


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
        ({"weights": np.nan}, "weights"),
        ({"time_limit": -1}, "time_limit"),
        ({"pairs": [[0, 1], [1, 2], [2, 0]], "pairwise": np.diag([np.inf] * 2)}, "contradict"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        go.minimize_energy(**{"unary": np.zeros((3, 2)), **arguments})
