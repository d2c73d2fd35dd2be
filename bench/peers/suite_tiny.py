"""Cuts so small that the call is most of their cost, and small edits of a large network."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import maxflow
import numpy as np
from ortools.graph.python import max_flow as ortools_flow
from scipy import sparse

import graphopt as go
from measure import Row, best_times, duration, speedup

COUNT, EDITS = 2000, 200
DOWN, RIGHT = np.zeros((2, 3, 3))
DOWN[2, 1] = RIGHT[1, 2] = 1


def patches(side: int, count: int) -> np.ndarray:
    """The capacities from the source, to the sink, downward and to the right."""
    scales = np.array([1, 1, 0.5, 0.5])[:, None, None, None]
    return scales * np.random.default_rng(0).random((4, count, side, side))


def by_pymaxflow(source: Any, sink: Any, down: Any, right: Any) -> float:
    graph = maxflow.GraphFloat()
    nodes = graph.add_grid_nodes(source.shape)
    graph.add_grid_edges(nodes, down, DOWN, symmetric=True)
    graph.add_grid_edges(nodes, right, RIGHT, symmetric=True)
    graph.add_grid_tedges(nodes, source, sink)
    flow = graph.maxflow()
    graph.get_grid_segments(nodes)
    return float(flow)


def by_ortools(tails: Any, heads: Any, values: Any) -> int:
    solver = ortools_flow.SimpleMaxFlow()
    solver.add_arcs_with_capacity(tails, heads, values)
    solver.solve(0, 19)
    solver.get_source_side_min_cut()
    return int(solver.optimal_flow())


def compared(
    case: str, ours: Callable[[], Any], peer: str, theirs: Callable[[], Any], target: float | None
) -> Row:
    (own, found), (other, expected) = best_times(ours, theirs, budget=2)
    np.testing.assert_allclose(found, expected)
    return speedup(case, own / COUNT, peer, other / COUNT, target)


def small_grids(side: int) -> Iterator[Row]:
    source, sink, down, right = arrays = patches(side, COUNT)
    edges = down[:, :-1], right[:, :, :-1]
    problems = list(zip(source, sink, zip(*edges, strict=True), strict=True))
    theirs = list(zip(*arrays, strict=True))
    peer = "PyMaxflow", lambda: [by_pymaxflow(*patch) for patch in theirs]
    case = f"{side} × {side} `grid_cut`"
    yield compared(case, lambda: [go.grid_cut(*patch).flow for patch in problems], *peer, 1)
    yield compared(
        "the same, `batch=True`",
        lambda: go.grid_cut(source, sink, edges, batch=True).flow,
        *peer,
        4,
    )


def small_graphs() -> Row:
    dense = np.random.default_rng(0).integers(-300, 100, (COUNT, 20, 20)).clip(0)
    matrices = [sparse.csr_array(matrix) for matrix in dense]
    lists = [(arcs.row, arcs.col, arcs.data) for arcs in map(sparse.coo_array, dense)]
    return compared(
        "`max_flow` of 20 nodes",
        lambda: [go.max_flow(matrix, 0, 19).flow for matrix in matrices],
        "OR-Tools",
        lambda: [by_ortools(*arcs) for arcs in lists],
        1,
    )


def edit_and_solve(network: go.FlowNetwork, adds_edge: bool) -> None:
    for node, other in np.random.default_rng().integers(network.n_nodes, size=(EDITS, 2)).tolist():
        if adds_edge:
            network.add_edges(node, other, 0.3)
        else:
            network.set_terminals(node, 0.9, 0.3)
        network.solve()


def single_edits() -> Iterator[Row]:
    def add_with(add: Callable[..., Any]) -> int:
        for k in range(COUNT):
            add(k, k + 1, 1.0, 2.0)
        return COUNT

    def theirs() -> int:
        graph = maxflow.GraphFloat()
        graph.add_nodes(COUNT + 1)
        return add_with(graph.add_edge)

    yield compared(
        "adding one edge",
        lambda: add_with(go.FlowNetwork(COUNT + 1).add_edges),
        "PyMaxflow",
        theirs,
        None,
    )
    for side in (128, 512):
        source, sink, down, right = patches(side, 1)[:, 0]
        network, ids = go.FlowNetwork(side**2), np.arange(side**2).reshape(side, side)
        network.add_edges(ids[1:], ids[:-1], down[1:], down[1:])
        network.add_edges(ids[:, 1:], ids[:, :-1], right[:, 1:], right[:, 1:])
        network.set_terminals(source=source, sink=sink)
        network.solve()
        edits = (partial(edit_and_solve, network, adds) for adds in (False, True))
        (changed, _), (added, _) = best_times(*edits, budget=1)
        times = f"{duration(changed / EDITS)} for a node, {duration(added / EDITS)} for a new edge"
        yield Row(f"an edit of a {side}² network, and `solve`", times)


def rows() -> Iterator[Row]:
    for side in (8, 32):
        yield from small_grids(side)
    yield small_graphs()
    yield from single_edits()
