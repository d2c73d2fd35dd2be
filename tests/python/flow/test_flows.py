"""Several terminals, and flows without cycles."""

import networkx as nx
import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from test_searches import as_network, each_solver

import flow_cases
import graphopt as go
from referee import smallest_cut


def is_acyclic(flows):
    used = sparse.csr_array(flows > 0)
    used.eliminate_zeros()
    return connected_components(used, connection="strong")[0] == flows.shape[0]


@each_solver
def test_flows_hold_no_cycles(solver):
    for seed in range(200):
        matrix, source, sink = flow_cases.draw(seed)
        typed = matrix / 7 if seed % 3 == 0 else matrix
        flows = go.max_flow(typed, source, sink, solver=solver, return_flows=True).flows
        assert is_acyclic(flows) and not flows.diagonal().any(), seed


def test_edits_leave_no_cycles():
    for seed in range(5, 200, 10):
        rng = np.random.default_rng(seed)
        network, inner = as_network(flow_cases.draw(seed)[0], "int64")
        for _ in range(4):
            network.set_terminals(None, *rng.integers(-900, 300, (2, inner.shape[0])).clip(0))
            flows = network.solve(return_flows=True).flows.edges
            assert is_acyclic(sparse.coo_array((flows, (inner.row, inner.col)), inner.shape)), seed


@each_solver
def test_several_terminals_act_as_one_each(solver):
    for seed in range(200):
        rng = np.random.default_rng(seed)
        matrix = flow_cases.draw(seed)[0]
        size = matrix.shape[0]
        chosen = rng.permutation(size)[: rng.integers(2, 9)]
        sources, sinks = chosen[::2], chosen[1::2]
        merged = 1 + np.arange(size)
        merged[sources], merged[sinks] = 0, size + 1
        arcs = matrix.tocoo()
        flow, side = smallest_cut(
            sparse.csr_array((arcs.data, (merged[arcs.row], merged[arcs.col])), (size + 2,) * 2),
            0,
            size + 1,
        )
        for wanted in (False, True):
            cut = go.max_flow(matrix, sources, set(sinks), solver=solver, return_flows=wanted)
            assert cut.flow == flow and np.array_equal(cut.source_side, side[merged]), seed
        net = cut.flows.sum(axis=1) - cut.flows.sum(axis=0)
        assert net[sources].sum() == flow and not np.delete(net, chosen).any(), seed


def test_a_tuple_is_one_node_if_the_graph_has_it():
    graph = nx.grid_2d_graph(3, 3)
    nx.set_edge_attributes(graph, 1, "capacity")
    assert go.max_flow(graph, (0, 0), (2, 2)).flow == 2
    assert go.max_flow(graph, ((0, 0), (0, 2)), [(2, 0), (2, 2)]).flow == 3


@pytest.mark.parametrize(
    ("sources", "sinks", "message"),
    [([0, 1], [1, 2], "different|both"), ([], 1, "source"), (0, [1, 7], "sink")],
)
def test_bad_terminals_are_named(sources, sinks, message):
    with pytest.raises(ValueError, match=message):
        go.max_flow(np.ones((4, 4)), sources, sinks)
