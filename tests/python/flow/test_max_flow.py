import itertools

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import graphopt as go
from covariances import seeds
from referee import maximum_flow

dtypes = st.sampled_from([np.int32, np.int64, np.float32, np.float64])


def smallest_minimum_cut(matrix, source, sink):
    sides = (np.array(side) for side in itertools.product([False, True], repeat=len(matrix)))
    cuts = [side for side in sides if side[source] and not side[sink]]
    best = min(cuts, key=lambda side: (matrix[side][:, ~side].sum(), side.sum()))
    return matrix[best][:, ~best].sum(), best


def assert_flow_proves_cut(matrix, cut, source, sink):
    matrix, flows = sparse.csr_array(matrix, dtype=float), cut.flows
    assert flows.min() >= 0
    assert (flows > matrix * (1 + 1e-12)).nnz == 0
    expected = np.zeros(matrix.shape[0])
    expected[[source, sink]] = cut.flow, -cut.flow
    np.testing.assert_allclose(flows.sum(axis=1) - flows.sum(axis=0), expected, atol=1e-7)
    assert matrix[cut.source_side][:, ~cut.source_side].sum() == pytest.approx(cut.flow)


@given(st.integers(2, 7), st.integers(0, 30), dtypes, st.booleans(), seeds)
def test_matches_brute_force_with_loops_and_parallel_arcs(size, count, dtype, compress, seed):
    rng = np.random.default_rng(seed)
    ends = rng.integers(size, size=(2, count))
    arcs = sparse.coo_array((rng.integers(0, 4, count).astype(dtype), ends), shape=(size, size))
    source, sink = rng.choice(size, 2, replace=False)
    cut = go.max_flow(arcs.tocsr() if compress else arcs, source, sink, return_flows=True)
    flow, side = smallest_minimum_cut(arcs.toarray(), source, sink)
    assert (cut.flow, cut.source_side.tolist()) == (flow, side.tolist())
    assert_flow_proves_cut(arcs, cut, source, sink)


@given(st.integers(2, 7), seeds)
def test_floats_of_any_size_and_hard_constraints(size, seed):
    rng = np.random.default_rng(seed)
    matrix = rng.choice([0, 0, 1, 1, 1e-9, 1e20, np.inf], (size, size)) * rng.uniform(1, 2, size)
    flow, _ = smallest_minimum_cut(matrix, 0, 1)
    if np.isinf(flow):
        with pytest.raises(ValueError, match="infinite"):
            go.max_flow(matrix, 0, 1)
        return
    cut = go.max_flow(matrix, 0, 1, return_flows=True)
    assert cut.flow == pytest.approx(flow, rel=1e-12)
    if flow < 1e6:
        assert_flow_proves_cut(matrix, cut, 0, 1)


@pytest.mark.parametrize("terminals", [40, 30_000])
def test_a_graph_solved_in_blocks_matches_scipy(terminals):
    rng, size = np.random.default_rng(0), 70_000
    tails = rng.integers(size, size=5 * size)
    heads = (tails + rng.integers(-200, 200, 5 * size)) % size
    tails[:terminals], heads[-terminals:] = 0, 1
    matrix = sparse.csr_array((rng.integers(1, 9, 5 * size, np.int32), (tails, heads)))
    one, two = (go.max_flow(matrix, 0, 1, return_flows=True, n_threads=n) for n in (1, 2))
    assert one.flow == maximum_flow(matrix, 0, 1).flow_value
    assert np.array_equal(one.source_side, two.source_side)
    assert_flow_proves_cut(matrix, two, 0, 1)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_matches_networkx(kind):
    rng = np.random.default_rng(0)
    graph = kind((f"n{a}", f"n{b}") for a, b in rng.integers(30, size=(150, 2)))
    for _, _, attributes in list(graph.edges(data=True))[10:]:  # the rest are infinite
        attributes["capacity"] = int(rng.integers(1, 20))
    cut = go.max_flow(graph, "n1", "n2")
    assert cut.flow == nx.maximum_flow_value(graph, "n1", "n2")
    assert cut.source_side[cut.nodes.index("n1")]


@pytest.mark.parametrize("dtype", [np.uint8, np.int32, np.uint32, np.int64])
def test_totals_never_wrap(dtype):
    most = int(np.iinfo(dtype).max)
    assert go.max_flow(np.full((6, 6), most, dtype), 0, 5).flow == 5 * most
    parallel = sparse.coo_array(
        (np.full(6, most, dtype), ([0] * 3 + [1] * 3, [1] * 3 + [2] * 3)), (3, 3)
    )
    assert go.max_flow(parallel, 0, 2).flow == 3 * most


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([[0, -1], [0, 0]], 0, 1), r"capacities\[0, 1\] is -1"),
        (([[0, np.nan], [0, 0]], 0, 1), "NaN"),
        ((np.ones((2, 2)), 1, 1), "same node"),
        ((np.ones((2, 2)), 0, 2), "sink is 2"),
        ((np.ones((2, 2)), -1, 1), "source"),
        ((np.ones((2, 3)), 0, 1), "square"),
        ((np.full((2, 2), 2**63, np.uint64), 0, 1), "cannot represent"),
        ((nx.path_graph(3), 0, 9), "not a node"),
        ((nx.path_graph(3), 0, 2), "infinite"),
    ],
)
def test_bad_input_is_named(arguments, words):
    with pytest.raises(ValueError, match=words):
        go.max_flow(*arguments)
