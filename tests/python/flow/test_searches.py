"""Every promise of a cut, under each search."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from test_max_flow import assert_flow_proves_cut, dtypes, smallest_minimum_cut

import flow_cases
import graphopt as go
from covariances import seeds
from referee import smallest_cut

SOLVERS = ["auto", "boykov_kolmogorov", "pseudoflow"]
each_solver = pytest.mark.parametrize("solver", SOLVERS)


def stages_of(solve, *arguments, **options):
    seen = set()
    result = solve(*arguments, n_threads=1, progress=lambda at: seen.add(at.stage), **options)
    return seen, result


def as_network(matrix, dtype):
    """Without the first and last nodes, which are the terminals."""
    inner, network = matrix[1:-1, 1:-1].tocoo(), go.FlowNetwork(matrix.shape[0] - 2, dtype=dtype)
    network.add_edges(inner.row, inner.col, inner.data)
    network.set_terminals(source=matrix[[0], 1:-1].toarray(), sink=matrix[1:-1, [-1]].T.toarray())
    return network, inner


@pytest.mark.parametrize("first", [0, 1000])
def test_the_searches_agree_with_scipy_on_a_thousand_graphs(first):
    for seed in range(first, first + 1000):
        matrix, source, sink = flow_cases.draw(seed)
        flow, side = smallest_cut(matrix, source, sink)
        typed = matrix.astype(["int32", "int64", "float64"][seed % 3])
        for solver in SOLVERS:
            cut = go.max_flow(typed, source, sink, solver=solver, return_flows=True)
            assert cut.flow == flow and np.array_equal(cut.source_side, side), (seed, solver)
            net = cut.flows.sum(axis=1) - cut.flows.sum(axis=0)
            assert net[source] == flow and not net[1:-1].any(), (seed, solver)
            assert cut.flows.min() >= 0 and (cut.flows > matrix).nnz == 0, (seed, solver)


@given(st.integers(2, 7), st.integers(0, 30), dtypes, seeds)
def test_pseudoflow_matches_brute_force(size, count, dtype, seed):
    rng = np.random.default_rng(seed)
    ends = rng.integers(size, size=(2, count))
    arcs = sparse.coo_array((rng.integers(0, 4, count).astype(dtype), ends), shape=(size, size))
    cut = go.max_flow(arcs, 1, 0, solver="pseudoflow", return_flows=True)
    flow, side = smallest_minimum_cut(arcs.toarray(), 1, 0)
    assert (cut.flow, cut.source_side.tolist()) == (flow, side.tolist())
    assert_flow_proves_cut(arcs, cut, 1, 0)


@given(st.integers(3, 8), st.sampled_from([1e-200, 1, 1e200]), seeds)
def test_pseudoflow_keeps_small_flows_beside_huge_and_infinite_capacities(size, scale, seed):
    rng = np.random.default_rng(seed)
    sizes = rng.choice([0, 0, 0, 1, 1, 1e-9, 1e20, np.inf], (size, size))
    matrix = scale * sizes * rng.uniform(1, 2, sizes.shape)
    matrix[0, 1] = 0
    flow, _ = smallest_minimum_cut(matrix, 0, 1)
    if np.isinf(flow):
        with pytest.raises(ValueError, match="infinite"):
            go.max_flow(matrix, 0, 1, solver="pseudoflow")
        return
    cut = go.max_flow(matrix, 0, 1, solver="pseudoflow", return_flows=True)
    assert cut.flow == pytest.approx(flow, rel=1e-11, abs=0)
    assert matrix[cut.source_side][:, ~cut.source_side].sum() == pytest.approx(flow, 1e-11, 0)
    net = cut.flows.sum(axis=1) - cut.flows.sum(axis=0)
    np.testing.assert_allclose(net, np.r_[flow, -flow, np.zeros(size - 2)], 0, 1e-11 * flow)


@each_solver
@pytest.mark.parametrize("dtype", [np.int32, np.int64])
def test_excess_may_gather_past_the_largest_integer(solver, dtype):
    most, rng = np.iinfo(dtype).max, np.random.default_rng(0)
    shape = (300, 120)  # enough for several ranges
    pulls = (
        rng.choice([0, most], shape).astype(dtype),
        rng.choice([0, 0, most], shape).astype(dtype),
    )
    edges = [rng.choice([1, most, most], s).astype(dtype) for s in ((299, 120), (300, 119))]
    cut = go.grid_cut(*pulls, edges, solver=solver)
    side = cut.source_side
    severed = [
        pulls[0][~side],
        pulls[1][side],
        *(e[np.diff(side, axis=k)] for k, e in enumerate(edges)),
    ]
    assert cut.flow == sum(np.concatenate(severed).tolist())
    assert np.array_equal(side, go.grid_cut(*pulls, edges, return_flows=True).source_side)


@pytest.mark.parametrize(
    ("problem", "hands_over"),
    [
        (flow_cases.frames(8, 60, 0), True),
        (flow_cases.frames(50, 5, 0), True),
        (flow_cases.levels(64, 64, 0), True),
        (flow_cases.open_pit(40, 20, 0), True),
        (flow_cases.matching(5000, 4, 0), False),
        (flow_cases.point_cloud(5000, 0), False),
    ],
)
def test_auto_turns_to_pseudoflow_only_where_paths_are_costly(problem, hands_over):
    stages, cut = stages_of(go.max_flow, *problem)
    assert ("pseudoflow" in stages, cut.flow) == (hands_over, smallest_cut(*problem)[0])
    assert "pseudoflow" not in stages_of(go.max_flow, *problem, solver="boykov_kolmogorov")[0]


def test_energies_and_edits_are_protected_too():
    matrix = flow_cases.frames(50, 5, 0)[0]
    flow = smallest_cut(matrix, 0, matrix.shape[0] - 1)[0]
    network, inner = as_network(matrix, np.int64)
    source, sink = matrix[[0], 1:-1].toarray()[0], matrix[1:-1, [-1]].toarray()[:, 0]
    network.set_terminals(source=0)
    assert network.solve().flow == 0
    network.set_terminals(source=source)
    stages, cut = stages_of(network.solve)
    assert "pseudoflow" in stages and cut.flow == flow
    tables = inner.data[:, None, None] * np.array([[0, 0], [1, 0]])
    stages, best = stages_of(
        go.minimize_binary, np.c_[source, sink], np.c_[inner.row, inner.col], tables
    )
    assert "pseudoflow" in stages and best.energy == flow


@given(st.sampled_from(["int32", "float64"]), seeds)
def test_a_network_can_change_search_between_edits(dtype, seed):
    rng = np.random.default_rng(seed)
    matrix = flow_cases.draw(seed)[0].tolil()
    last = matrix.shape[0] - 1
    matrix[0, last] = 0
    network, inner = as_network(matrix.tocsr(), dtype)
    for _ in range(5):
        cut = network.solve(solver=rng.choice(SOLVERS), return_flows=bool(rng.integers(2)))
        flow, side = smallest_cut(matrix.tocsr(), 0, last)
        assert cut.flow == flow and np.array_equal(cut.source_side, side[1:-1])
        if cut.flows is not None:
            out = np.bincount(
                np.r_[inner.row, inner.col], np.r_[cut.flows.edges, -cut.flows.edges], last - 1
            )
            np.testing.assert_array_equal(cut.flows.source - cut.flows.sink, out)
            assert cut.flows.source.sum() == flow
        node, (source, sink, capacity) = rng.integers(last - 1), rng.integers(500, size=3)
        network.set_terminals(node, source, sink)
        matrix[0, node + 1], matrix[node + 1, last] = source, sink
        for edge in rng.permutation(inner.nnz)[:5]:
            network.set_edges(edge, capacity)
            matrix[inner.row[edge] + 1, inner.col[edge] + 1] = capacity


@each_solver
def test_a_graph_in_no_order_is_renumbered_unseen(solver):
    matrix, source, sink = flow_cases.point_cloud(40_000, 0)
    flow, side = smallest_cut(matrix, source, sink)
    cut = go.max_flow(matrix, source, sink, solver=solver, return_flows=True)
    assert np.array_equal(cut.source_side, side)
    assert_flow_proves_cut(matrix, cut, source, sink)
    network, inner = as_network(matrix, float)
    blocks = []
    assert network.solve(solver=solver, n_threads=1, progress=blocks.append).flow == flow
    assert any(at.stage == "blocks" and at.total > 1 for at in blocks)
    network.set_terminals(np.arange(50), source=900)
    network.set_edges(np.arange(50), 0)
    matrix[inner.row[:50] + 1, inner.col[:50] + 1] = 0
    matrix += sparse.csr_array(
        (900 - matrix[[0], 1:51].toarray()[0], ([0] * 50, range(1, 51))), matrix.shape
    )
    cut, (flow, side) = network.solve(solver=solver), smallest_cut(matrix, source, sink)
    assert cut.flow == flow and np.array_equal(cut.source_side, side[1:-1])


@each_solver
@pytest.mark.parametrize("spacing", [3, 60, 240])
def test_a_float_grid_with_hard_seeds_does_not_depend_on_threads(solver, spacing):
    rng = np.random.default_rng(spacing)
    marks = np.zeros((250, 250), int)
    marks[::spacing, 100:150] = 1 + np.arange(len(marks[::spacing]))[:, None] % 2
    pulls = [np.where(marks == label, np.inf, 0) for label in (1, 2)]
    edges = [rng.random(shape) ** 4 for shape in ((249, 250), (250, 249))]
    one, two = (go.grid_cut(*pulls, edges, solver=solver, n_threads=n) for n in (1, 2))
    assert one.flow == two.flow and np.array_equal(one.source_side, two.source_side)
    proof = go.grid_cut(*pulls, edges, solver="boykov_kolmogorov", return_flows=True)
    assert one.flow == pytest.approx(proof.flow, rel=1e-11)
    assert np.array_equal(one.source_side, proof.source_side)


def test_an_interrupted_pseudoflow_loses_nothing():
    def interrupt(at):
        if at.stage == "pseudoflow" and at.done > 1000:
            raise KeyboardInterrupt

    problem = flow_cases.levels(128, 64, 0)
    network = as_network(problem[0], np.int32)[0]
    with pytest.raises(KeyboardInterrupt):
        network.solve(solver="pseudoflow", progress=interrupt)
    assert network.solve().flow == smallest_cut(*problem)[0]


@each_solver
def test_every_cut_takes_a_solver(solver):
    image, marks = [[0.1, 0.2, 0.5, 0.8, 0.9]], np.array([[1, 0, 2, 0, 3]])
    scores = [[0, 0.9, 0.4], [0.9, 0, 0.1], [0.4, 0.1, 0]]
    for solve, arguments, options in [
        (go.graph_cut, (image, marks), {"region_weight": 0}),
        (go.graph_cut, (image, marks.clip(max=2)), {}),
        (go.alpha_expansion, (np.eye(3),), {}),
        (go.alpha_expansion, (np.eye(3),), {"label_costs": 1}),
        (go.alpha_beta_swap, (np.eye(3),), {}),
        (go.select_edges, (scores, 0.5), {"coupling": [((0, 1), (0, 2), 0.2)]}),
    ]:
        stages, result = stages_of(solve, *arguments, solver=solver, **options)
        assert ("pseudoflow" in stages) == (solver == "pseudoflow")
        assert repr(result) == repr(solve(*arguments, **options))


def test_an_unknown_solver_is_named():
    with pytest.raises(ValueError, match=r"solver.*pseudoflow"):
        go.max_flow(np.ones((2, 2)), 0, 1, solver="dinic")
