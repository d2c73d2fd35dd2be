"""The ways in which "auto" treats closure problems, tied nodes, dense graphs and long ones."""

import numpy as np
import pytest
from scipy import sparse
from test_searches import stages_of

import flow_cases
import graphopt as go
from referee import smallest_cut

TYPES = ["int32", "int64", "float32", "float64"]


def assert_matches_scipy(matrix, dtype, seed, **options):
    last = matrix.shape[0] - 1
    flow, side = smallest_cut(matrix, 0, last)
    cut = go.max_flow(matrix.astype(dtype), 0, last, **options)
    assert cut.flow == flow and np.array_equal(cut.source_side, side), seed


def between_terminals(inner, values):
    size = len(values)
    ends = (sparse.csr_array(v.clip(0)[None]) for v in (values, -values))
    return sparse.block_array(
        [
            [sparse.csr_array((1, 1)), next(ends), None],
            [None, sparse.csr_array(inner, shape=(size, size)), next(ends).T],
            [None, None, sparse.csr_array((1, 1))],
        ],
        format="csr",
        dtype=np.int32,
    )


def test_closures_with_cycles_and_with_too_little_room():
    for seed in range(300):
        rng = np.random.default_rng(seed)
        size = rng.integers(300, 900)
        tails, heads = rng.integers(size, size=(2, round(size * rng.uniform(0.5, 4))))
        values = rng.integers(-rng.integers(1, 9), 4, size)
        if seed % 3 == 0:  # all the ore must leave by one arc, which it fills
            values = np.r_[-5000, 0, np.full(size - 2, 3)]
            tails, heads = np.r_[1:size], np.r_[0, 1 + rng.integers(np.arange(1, size - 1))]
        room = np.full(len(tails), rng.choice([301, 10**6]))
        assert_matches_scipy(
            between_terminals((room, (tails, heads)), values), TYPES[seed % 4], seed
        )


def test_a_closure_may_have_infinite_arcs_and_fractional_values():
    matrix = flow_cases.open_pit(14, 9, 0)[0]
    flow, side = smallest_cut(matrix, 0, matrix.shape[0] - 1)
    real = matrix / 8
    real.data[matrix.data == 10**8] = np.inf
    cut = go.max_flow(real, 0, matrix.shape[0] - 1)
    assert cut.flow == flow / 8 and np.array_equal(cut.source_side, side)


@pytest.mark.parametrize("dtype", TYPES)
def test_a_grid_of_constraints_matches_a_search_of_its_arcs(dtype):
    for seed in range(60):
        rng = np.random.default_rng(seed)
        shape = [(300,), (17, 23), (5, 9, 11), (2, 1, 150)][seed % 4]
        drawn = {tuple(o) for o in rng.integers(-3, 4, (rng.integers(1, 9), len(shape))).tolist()}
        offsets = sorted(o for o in drawn if o > tuple(-d for d in o)) or [(1,) * len(shape)]
        values = rng.integers(-5, 4, shape).astype(dtype)
        room = np.dtype(dtype).type(np.inf if "float" in dtype else rng.choice([301, 10**8]))
        ahead = rng.random(len(offsets)) < 0.5
        problem = values.clip(0), (-values).clip(0), [room if a else 0 for a in ahead]
        options = {"reverse": [0 if a else room for a in ahead], "offsets": offsets}
        cut = go.grid_cut(*problem, **options)
        proof = go.grid_cut(*problem, **options, solver="boykov_kolmogorov", return_flows=True)
        assert cut.flow == proof.flow and np.array_equal(cut.source_side, proof.source_side), seed


def test_a_guess_at_ties_is_checked():
    for seed in range(200):
        rng = np.random.default_rng(seed)
        side = rng.integers(4, 12)
        matrix = flow_cases.frames(side, rng.integers(17, 30), seed)[0]
        is_tie = matrix.data > 1000
        matrix.data[is_tie] = rng.choice([9000, 20_000, 10**6])  # the least are below the flow
        matrix.data[is_tie & (rng.random(matrix.nnz) < rng.choice([0, 0.2]))] = 500
        assert_matches_scipy(matrix, TYPES[seed % 4], seed)


def test_dense_graphs():
    for seed in range(200):
        rng = np.random.default_rng(seed)
        size = rng.integers(110, 220)
        dense = rng.integers(rng.choice([2, 5, 1000]), size=(size, size), dtype=np.int32)
        if seed % 2:  # a band, which makes the paths long, and some too many for the first search
            dense = np.triu(np.tril(dense + 1, 40), -40)
        if seed % 3 == 0:
            dense[0], dense[:, -1] = 30 * dense[0], 30 * dense[:, -1]
        assert_matches_scipy(sparse.csr_array(dense), TYPES[seed % 4], seed, progress=id)


@pytest.mark.parametrize("n_threads", [1, 2])
def test_long_graphs_in_either_order(n_threads):
    for seed in range(30):
        rng = np.random.default_rng(seed)
        width = rng.integers(20, 300)
        matrix = flow_cases.levels(width, 9000 // width, seed)[0]
        matrix.data //= rng.choice([1, 3000])
        if seed % 2:
            order = np.r_[0, matrix.shape[0] - 2 : 0 : -1, matrix.shape[0] - 1]
            matrix = matrix[order][:, order]
        assert_matches_scipy(matrix, TYPES[seed % 4], seed, n_threads=n_threads)


def test_shallow_graphs_go_to_push_relabel():
    tried = 0
    for seed in range(60):
        rng = np.random.default_rng(seed)
        problem = flow_cases.random_arcs(rng.integers(1500, 5000), rng.integers(2, 7), seed)
        assert_matches_scipy(problem[0], TYPES[seed % 4], seed)
        tried += "push-relabel" in stages_of(go.max_flow, *problem)[0]
    assert tried > 30
