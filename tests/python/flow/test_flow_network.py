import copy
import pickle

import numpy as np
import pytest
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule
from scipy import sparse
from test_max_flow import smallest_minimum_cut

import graphopt as go
from referee import maximum_flow

amounts = st.sampled_from([0, 0, 1, 2, 3, 7, 2**24, np.inf])
picks = st.integers(0, 1000)


class NetworkMachine(RuleBasedStateMachine):
    """Any sequence of calls, refused ones included, keeps the network equal to a plain model."""

    @initialize(dtype=st.sampled_from(["int32", "int64", "float32", "float64"]))
    def start(self, dtype):
        self.network = go.FlowNetwork(3, dtype=dtype)
        self.terminals = [[0, 0] for _ in range(3)]
        self.edges = []

    def usable(self, *values):
        return [
            5 if value == np.inf and self.network.dtype.kind == "i" else value for value in values
        ]

    @precondition(lambda self: len(self.terminals) < 6)
    @rule()
    def add_node(self):
        assert list(self.network.add_nodes(1)) == [len(self.terminals)]
        self.terminals.append([0, 0])

    @rule(edges=st.lists(st.tuples(picks, picks, amounts, amounts), min_size=1, max_size=6))
    def add_edges(self, edges):
        size = len(self.terminals)
        edges = [[a % size, b % size, *self.usable(*both)] for a, b, *both in edges]
        assert self.network.add_edges(*zip(*edges, strict=True))[0] == len(self.edges)
        self.edges += edges

    @precondition(lambda self: self.edges)
    @rule(edge=picks, capacity=amounts, reverse=amounts, solve=st.booleans())
    def set_edge(self, edge, capacity, reverse, solve):
        edge %= len(self.edges)
        self.edges[edge][2:] = self.usable(capacity, reverse)
        self.network.set_edges(edge, *self.edges[edge][2:])
        if solve:
            self.solve(False)

    @rule(node=picks, source=amounts, sink=amounts, solve=st.booleans())
    def set_terminal(self, node, source, sink, solve):
        node %= len(self.terminals)
        self.terminals[node] = self.usable(source, sink)
        self.network.set_terminals([node], *self.terminals[node])
        if solve:
            self.solve(False)

    @rule(
        bad=st.sampled_from(
            [([0, 99], [4, 4]), ([0, -1], 4), ([0, 1], [4, -1]), ([0, 1], np.nan), ([0], [1, 2])]
        )
    )
    def refuse(self, bad):
        for call in (self.network.set_terminals, self.network.set_edges):
            with pytest.raises(ValueError, match=r"\w"):
                call(*bad)
        with pytest.raises(ValueError, match=r"\w"):
            self.network.add_edges(0, *bad)

    @rule(with_flows=st.booleans())
    def solve(self, with_flows):
        size = len(self.terminals)
        matrix = np.zeros((size + 2, size + 2))
        matrix[size, :size], matrix[:size, size + 1] = np.transpose(self.terminals)
        for tail, head, capacity, reverse in self.edges:
            matrix[tail, head] += capacity
            matrix[head, tail] += reverse
        flow, side = smallest_minimum_cut(matrix, size, size + 1)
        if flow == np.inf:
            with pytest.raises(ValueError, match="infinite"):
                self.network.solve()
            return
        cut = self.network.solve(return_flows=with_flows)
        assert (cut.flow, cut.source_side.tolist()) == (flow, side[:size].tolist())
        if with_flows:
            balance = cut.flows.source.astype(float) - cut.flows.sink
            for (tail, head, capacity, reverse), carried in zip(
                self.edges, cut.flows.edges, strict=True
            ):
                assert -reverse <= carried <= capacity
                balance[tail] -= carried
                balance[head] += carried
            assert not balance.any()
            assert cut.flows.source.sum() == flow
            assert np.all(np.transpose(cut.flows[1:]) <= self.terminals)


TestNetworkMachine = NetworkMachine.TestCase


@pytest.mark.parametrize("dtype", ["int32", "float64"])
@pytest.mark.parametrize("share", [0.03, 1])
def test_many_edits_of_a_larger_network_match_scipy(dtype, share):
    rng, size = np.random.default_rng(0), 600
    tails = np.repeat(np.arange(size), 3)
    heads = (tails + rng.integers(1, 25, 3 * size)) % size
    edges = rng.integers(0, 9, (2, 3 * size))
    terminals = rng.integers(0, 30, (2, size)) * (rng.random((2, size)) < share)
    network = go.FlowNetwork(size, dtype=dtype)
    network.add_edges(tails, heads, *edges)
    network.set_terminals(None, *terminals)
    for _ in range(60):
        some, nodes = rng.choice(3 * size, 40, replace=False), rng.choice(size, 6, replace=False)
        edges[:, some] = rng.integers(0, 9, (2, 40))
        terminals[:, nodes] = rng.integers(-20, 30, (2, 6)).clip(0)
        network.set_edges(some, *edges[:, some])
        network.set_terminals(nodes, *terminals[:, nodes])
        rows = np.r_[tails, heads, [size] * size, range(size)]
        columns = np.r_[heads, tails, range(size), [size + 1] * size]
        values = np.r_[edges.ravel(), terminals.ravel()].astype(np.int32)
        matrix = sparse.csr_array((values, (rows, columns)), shape=(size + 2,) * 2)
        cut = network.solve()
        assert cut.flow == maximum_flow(matrix, size, size + 1).flow_value
        assert np.array_equal(
            cut.source_side, go.max_flow(matrix, size, size + 1).source_side[:size]
        )


def test_values_that_the_dtype_would_change_are_refused():
    for dtype, value in [
        ("int32", 0.5),
        ("int32", 2**31),
        ("int64", np.inf),
        ("float64", 2**53 + 1),
        ("float32", 1e39),
    ]:
        with pytest.raises(ValueError, match="cannot represent"):
            go.FlowNetwork(1, dtype=dtype).set_terminals(source=value)


def test_an_empty_network():
    assert go.FlowNetwork().solve().flow == 0


def test_a_progress_callback_cannot_change_the_network():
    network = go.FlowNetwork(2)
    with pytest.raises(RuntimeError, match="inside its own solve"):
        network.solve(progress=lambda _: network.add_nodes(1))
    assert network.solve().source_side.shape == (2,)


@pytest.mark.parametrize("dtype", ["int32", "int64", "float32", "float64"])
@pytest.mark.parametrize("solved", [False, True])
@pytest.mark.parametrize(
    "duplicate", [copy.copy, copy.deepcopy, lambda network: pickle.loads(pickle.dumps(network))]
)
def test_copies_are_independent(duplicate, solved, dtype):
    network = go.FlowNetwork(3, dtype=dtype)
    network.add_edges([0, 2], [1, 1], [5, 0], reverse=[0, 7])
    network.set_terminals(source=[9, 0, 0], sink=[0, 0, 9])
    if solved:
        network.solve()
        network.set_edges([0], 6)
    twin = duplicate(network)
    assert (twin.dtype, twin.n_nodes, twin.n_edges) == (dtype, 3, 2)
    twin.set_terminals([0], source=2)
    assert (twin.solve().flow, network.solve().flow) == (2, 5 + solved)
    network.set_edges([1], reverse=1)
    del network
    twin.set_terminals([0], source=9)
    assert twin.solve().flow == 5 + solved
