"""Maximum flows of graphs that are not images, from a SciPy matrix in to the cut out."""

from __future__ import annotations

import multiprocessing
from collections.abc import Callable, Iterator
from functools import partial

import igraph
import numpy as np
import thinhpf
from ortools.graph.python import max_flow as ortools_flow
from scipy import sparse

import graphopt as go
from flow_cases import FLOWS, Flow, point_cloud
from measure import Row, best_time, best_times, duration, speedup

PATIENCE = 20  # seconds


def by_thinhpf(capacities: sparse.csr_array, source: int, sink: int) -> int:
    arcs = capacities.tocoo()
    solver = thinhpf.hpf(capacities.shape[0], arcs.nnz, "int32")
    solver.add_node(capacities.shape[0])
    solver.set_source(source)
    solver.set_sink(sink)
    solver.add_edges(arcs.row.astype("u4"), arcs.col.astype("u4"), arcs.data)
    solver.mincut()
    return int(solver.compute_maxflow())


def by_ortools(capacities: sparse.csr_array, source: int, sink: int) -> int:
    solver, arcs = ortools_flow.SimpleMaxFlow(), capacities.tocoo()
    solver.add_arcs_with_capacity(arcs.row, arcs.col, arcs.data)
    solver.solve(source, sink)
    return int(solver.optimal_flow())


def by_igraph(capacities: sparse.csr_array, source: int, sink: int) -> int:
    arcs = capacities.tocoo()
    graph = igraph.Graph(capacities.shape[0], np.c_[arcs.row, arcs.col], directed=True)
    return round(graph.maxflow_value(source, sink, arcs.data.tolist()))


def by_us(capacities: sparse.csr_array, source: int, sink: int, solver: str = "auto") -> int:
    return int(go.max_flow(capacities, source, sink, solver=solver).flow)


def time_apart(solve: Callable[..., int], problem: Flow, flow: int) -> str:
    """In another process, since a peer cannot be interrupted."""
    with multiprocessing.get_context("fork").Pool(1) as pool:
        try:
            seconds, found = pool.apply_async(best_time, (partial(solve, *problem), 1)).get(
                PATIENCE
            )
        except multiprocessing.TimeoutError:
            return f"over {PATIENCE} s"
    assert found == flow
    return duration(seconds)


def compared(case: str, problem: Flow, with_others: bool, target: float | None) -> Iterator[Row]:
    (ours, flow), (theirs, found) = best_times(
        partial(by_us, *problem), partial(by_thinhpf, *problem)
    )
    assert found == flow
    yield speedup(
        f"{case}, {problem[0].nnz / 1e6:.1f} million arcs", ours, "thinhpf", theirs, target
    )
    if with_others:
        named = (
            f"{name} {time_apart(partial(by_us, solver=name), problem, flow)}"
            for name in ("boykov_kolmogorov", "pseudoflow")
        )
        peers = (
            f"{name} {time_apart(solve, problem, flow)}"
            for name, solve in (("OR-Tools", by_ortools), ("igraph", by_igraph))
        )
        yield Row("", ", ".join(named), ", ".join(peers))


def rows() -> Iterator[Row]:
    for name, make in FLOWS.items():
        yield from compared(name, make(1, 1), True, 1.3)
        yield from compared(name, make(10, 1), False, 1.3)
    yield from compared("nearest neighbours", point_cloud(200_000, 0), True, None)
