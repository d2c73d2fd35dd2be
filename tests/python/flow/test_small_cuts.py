"""Small problems, which reach the library in one step, and batches of them."""

import copy
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from test_max_flow import dtypes

import graphopt as go
from covariances import seeds
from referee import smallest_cut

shapes = st.sampled_from([(5,), (1, 4), (3, 4), (8, 8), (2, 3, 3)])
CHECKED = {"progress": id}  # which takes the long way


def patches(rng, lead, shape, dtype, neighbors=None):
    offsets = go.grid_offsets(len(shape), neighbors)
    sizes = [shape, shape, *(tuple(np.subtract(shape, np.abs(o))) for o in offsets)]
    source, sink, *edges = (rng.integers(9, size=lead + size).astype(dtype) for size in sizes)
    return source, sink, edges


def assert_same(cut, other):
    assert type(cut.flow) is type(other.flow) and cut.flow == other.flow
    np.testing.assert_array_equal(cut.source_side, other.source_side, strict=True)


@given(shapes, dtypes, st.booleans(), seeds)
def test_a_plain_grid_gives_the_same_cut(shape, dtype, has_diagonals, seed):
    rng = np.random.default_rng(seed)
    neighbors = 3 ** len(shape) - 1 if has_diagonals else None
    source, sink, edges = patches(rng, (), shape, dtype, neighbors)
    for arguments, reverse in [
        ((source, sink, edges), None),
        ((np.asfortranarray(source), sink[::-1], tuple(edges)), [e[::-1] for e in edges]),
        ((source, 4, 2), 0),
        ((source, sink, 1.5), None),
        ((source, sink.astype(float) / 3, 2**40), None),
    ]:
        assert_same(*(go.grid_cut(*arguments, reverse=reverse, **how) for how in ({}, CHECKED)))


@given(dtypes, st.sampled_from([np.asarray, sparse.csr_array, sparse.csr_matrix]), seeds)
def test_a_plain_matrix_gives_the_same_cut(dtype, form, seed):
    dense = np.random.default_rng(seed).integers(-20, 9, (20, 20)).clip(0)
    cut, checked = (go.max_flow(form(dense.astype(dtype)), 3, 7, **how) for how in ({}, CHECKED))
    assert_same(cut, checked)
    assert cut.flow == smallest_cut(sparse.csr_array(dense.astype("int32")), 3, 7)[0]
    assert cut.cut_edges() == checked.cut_edges()


@pytest.mark.parametrize("bad", [-1.0, np.nan])
@pytest.mark.parametrize("where", range(4))
def test_plain_input_has_the_same_checks(bad, where):
    source, sink, edges = patches(np.random.default_rng(0), (), (4, 4), float)
    [source, sink, *edges][where][1, 2] = bad
    matrix = np.ones((4, 4))
    matrix[where, 3 - where] = bad
    for call in (
        lambda **how: go.grid_cut(source, sink, edges, **how),
        lambda **how: go.max_flow(matrix, 0, 1, **how),
        lambda **how: go.max_flow(sparse.csr_array(matrix), 0, 1, **how),
        lambda **how: go.max_flow(np.ones((4, 4)), where, where, **how),
        lambda **how: go.max_flow(np.ones((4, 4)), where, 4, **how),
    ):
        messages = []
        for how in ({}, CHECKED):
            with pytest.raises(ValueError) as caught:
                call(**how)
            messages.append(str(caught.value))
        assert messages[0] == messages[1]


@pytest.mark.parametrize("how", [{}, CHECKED])
@pytest.mark.parametrize(("part", "value"), [("indptr", 99), ("indptr", -1), ("indices", 4)])
def test_damaged_rows_are_refused(how, part, value):
    matrix = sparse.csr_array(np.ones((4, 4)))
    getattr(matrix, part)[2] = value
    with pytest.raises(ValueError):
        go.max_flow(matrix, 0, 1, **how)


@given(shapes, dtypes, st.sampled_from([1, 3, 200]), seeds)
def test_a_batch_is_a_loop(shape, dtype, count, seed):
    source, sink, edges = patches(np.random.default_rng(seed), (count,), shape, dtype)
    batch = go.grid_cut(source, sink, edges, batch=True)
    shared = go.grid_cut(source, sink[0], [e[0] for e in edges], reverse=1, batch=True)
    for k in range(count):
        for whole, own in (
            (batch, go.grid_cut(source[k], sink[k], [e[k] for e in edges])),
            (shared, go.grid_cut(source[k], sink[0], [e[0] for e in edges], reverse=1)),
        ):
            assert whole.flow[k] == own.flow
            assert np.array_equal(whole.source_side[k], own.source_side)


def test_a_batch_has_flows_and_a_summary():
    source, sink, edges = patches(np.random.default_rng(0), (5,), (4, 6), int)
    batch = go.grid_cut(source, sink, edges, batch=True, return_flows=True)
    assert np.array_equal(batch.flows.source.sum(axis=(1, 2)), batch.flow)
    assert all(np.all(abs(f) <= e) for f, e in zip(batch.flows.edges, edges, strict=True))
    assert "grids=5" in repr(pickle.loads(pickle.dumps(batch)))
    assert go.grid_cut(source[:0], sink[:0], 1, batch=True).source_side.shape == (0, 4, 6)


def test_a_batch_names_the_grid_that_is_wrong():
    source, sink, edges = patches(np.random.default_rng(0), (300,), (4, 4), float)
    sink[217, 1, 1] = np.nan
    with pytest.raises(ValueError, match="217"):
        go.grid_cut(source, sink, edges, batch=True)
    with pytest.raises(ValueError, match="sink"):
        go.grid_cut(source, sink[:7], edges, batch=True)


@pytest.mark.parametrize("dtype", ["int32", "int64", "float32", "float64"])
def test_a_network_grows_and_changes_one_edit_at_a_time(dtype):
    for seed in range(40):
        rng = np.random.default_rng(seed)
        size = int(rng.choice([2, 30, 400]))
        network, edges, pulls = go.FlowNetwork(size, dtype=dtype), [], [(0, 0)] * size
        for step in range(6 * size + 60):
            a, b = rng.integers(len(pulls), size=2).tolist()
            values, action = rng.integers(20, size=2).tolist(), rng.integers(12)
            if action == 0:
                assert network.add_nodes(1) == range(len(pulls), len(pulls) + 1)
                pulls.append((0, 0))
            elif action < 4:
                network.set_terminals(a, *values)
                pulls[a] = values
            elif action < 6 and edges:
                network.set_edges(k := rng.integers(len(edges)), *values)
                edges[k][2:] = values
            else:
                assert network.add_edges(a, b, *values) == range(len(edges), len(edges) + 1)
                edges.append([a, b, *values])
            if edges and step > 5 * size and rng.random() < 0.05:
                network = copy.copy(network) if rng.random() < 0.2 else network
                cut = network.solve(solver=rng.choice(["auto", "auto", "pseudoflow"]))
                flow, side = cut_by_scipy(np.array(edges), np.array(pulls))
                assert cut.flow == flow and np.array_equal(cut.source_side, side), (seed, step)


def cut_by_scipy(edges, pulls):
    size = len(pulls)
    tails = np.r_[edges[:, 0], edges[:, 1], [size] * size, :size]
    heads = np.r_[edges[:, 1], edges[:, 0], :size, [size + 1] * size]
    values = np.r_[edges[:, 2], edges[:, 3], pulls.T.ravel()].astype("int32")
    matrix = sparse.csr_array((values, (tails, heads)), shape=(size + 2,) * 2)
    flow, side = smallest_cut(matrix, size, size + 1)
    return flow, side[:size]


@pytest.mark.parametrize(
    "edit",
    [
        lambda network: network.add_edges(0, 2, 1),
        lambda network: network.add_edges(0, 1, -1),
        lambda network: network.add_edges(0, 1, 1, float("nan")),
        lambda network: network.set_edges(1, 1),
        lambda network: network.set_edges(0, 1, -2.0),
        lambda network: network.set_terminals(2, 1),
        lambda network: network.set_terminals(0, 1, float("nan")),
    ],
)
def test_a_bad_single_edit_raises_at_once_and_changes_nothing(edit):
    network = go.FlowNetwork(2)
    network.add_edges(0, 1, 3)
    network.set_terminals([0, 1], [9, 0], [0, 9])
    with pytest.raises(ValueError):
        edit(network)
    assert (network.n_edges, network.solve().flow) == (1, 3)
