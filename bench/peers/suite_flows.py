"""Maximum flows of graphs that are not images, from a SciPy matrix in to the cut out."""

from __future__ import annotations

import contextlib
import multiprocessing
import os
import signal
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import igraph
import numpy as np
import thinhpf
from ortools.graph.python import max_flow as ortools_flow
from scipy import sparse

import graphopt as go
from flow_cases import FAMILIES, Flow, closure, point_cloud
from measure import Row, best_time, best_times, duration, speedup

PATIENCE = 10  # seconds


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


def others(problem: Flow, flow: int) -> str:
    peers = (("OR-Tools", by_ortools), ("igraph", by_igraph))
    return ", ".join(f"{name} {time_apart(solve, problem, flow)}" for name, solve in peers)


def lead(problem: Flow) -> tuple[float, float, int]:
    """Our time, thinhpf's, and the flow."""
    (ours, flow), (theirs, found) = best_times(
        partial(by_us, *problem), partial(by_thinhpf, *problem), budget=3
    )
    assert found == flow
    return ours, theirs, flow


def family(name: str) -> Iterator[Row]:
    make, shapes = FAMILIES[name]
    leads, regrets = [], []
    for seed, shape in enumerate(shapes):
        problem = make(*shape, seed)
        ours, theirs, flow = lead(problem)
        leads.append(theirs / ours)
        regrets.append(ours / better_search(problem, flow, 2 * ours))
        if seed == 2:
            case = f"{name}, {problem[0].nnz / 1e6:.1f} million arcs"
            yield Row(case, duration(ours), f"thinhpf {duration(theirs)}, {others(problem, flow)}")
    worst, median = min(leads), float(np.median(leads))
    yield Row(
        f"{name}, {len(shapes)} shapes",
        f"at most {max(regrets):.2f}× our better search",
        "thinhpf",
        f"{median:.3g}× faster; at worst {worst:.3g}×",
        "2×, 1.2× at worst, and within 15%",
        median >= 2 and worst >= 1.2 and max(regrets) <= 1.15,
    )


def better_search(problem: Flow, flow: int, limit: float) -> float:
    """The time of the quicker one. Boykov-Kolmogorov is stopped if it runs far past the limit."""

    def overdue(_signal: int, _frame: object) -> None:
        raise TimeoutError

    times = []
    signal.signal(signal.SIGALRM, overdue)
    for solver, patience in (("pseudoflow", 0), ("boykov_kolmogorov", 1 + 3 * limit)):
        with contextlib.suppress(TimeoutError):
            signal.setitimer(signal.ITIMER_REAL, patience)
            seconds, found = best_time(partial(by_us, *problem, solver), 0.7, pause=0)
            signal.setitimer(signal.ITIMER_REAL, 0)
            assert found == flow
            times.append(seconds)
    return min(times)


def mine(path: Path) -> Iterator[Row]:
    stored = np.load(path)
    value, steps = stored["value"].astype(np.int32), stored["offsets"].tolist()
    problem = closure(value, steps)
    ours, theirs, flow = lead(problem)
    case = f"a real mine, {problem[0].nnz / 1e6:.1f} million arcs"
    yield speedup(case, ours, "thinhpf", theirs, 1.5)
    grid = partial(go.grid_cut, value.clip(0), (-value).clip(0), 10**8, reverse=0, offsets=steps)
    (ours, cut), (theirs, _) = best_times(grid, partial(by_thinhpf, *problem))
    assert cut.flow == flow
    yield speedup("the same, by `grid_cut(offsets=)`", ours, "thinhpf", theirs, 3)


def rows() -> Iterator[Row]:
    for name in FAMILIES:
        yield from family(name)
    ours, theirs, _ = lead(point_cloud(200_000, 0))
    yield speedup("nearest neighbours, in no order", ours, "thinhpf", theirs, None)
    if folder := os.environ.get("GRAPHOPT_TABLES"):
        yield from mine(Path(folder, "bauxite.npz"))
