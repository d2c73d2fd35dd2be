"""Minimum cuts, from arrays in to labels out."""

from __future__ import annotations

import os
from collections.abc import Iterator
from functools import partial

import gco
import maxflow
import numpy as np
from maxflow import fastmin
from scipy import sparse
from skimage import data

import graphopt as go
from measure import Row, best_time, best_times, duration, peak_memory, speedup
from referee import cut_capacity
from suite_energies import disparity_costs
from suite_flows import by_thinhpf
from workloads import CUTS, Grid, blobs, regional_cut, retina


def edge_arrays(grid: Grid) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    index = np.arange(grid.source.size, dtype=np.int32).reshape(grid.source.shape)
    for axis, capacity in enumerate(grid.edges):
        yield np.delete(index, -1, axis), np.delete(index, 0, axis), capacity


def by_pymaxflow(grid: Grid) -> int:
    graph = maxflow.Graph[int](grid.source.size, sum(edges.size for edges in grid.edges))
    nodes = graph.add_grid_nodes(grid.source.shape)
    for axis, capacity in enumerate(grid.edges):
        structure = np.zeros((3,) * nodes.ndim, int)
        structure[tuple(2 if k == axis else 1 for k in range(nodes.ndim))] = 1
        weights = np.pad(capacity, [(0, int(k == axis)) for k in range(nodes.ndim)])
        graph.add_grid_edges(nodes, weights, structure, symmetric=True)
    graph.add_grid_tedges(nodes, grid.source, grid.sink)
    flow = graph.maxflow()
    graph.get_grid_segments(nodes)
    return flow


def as_network(grid: Grid) -> go.FlowNetwork:
    network = go.FlowNetwork(grid.source.size, dtype=np.int32)
    for tails, heads, capacity in edge_arrays(grid):
        network.add_edges(tails, heads, capacity, capacity)
    network.set_terminals(source=grid.source, sink=grid.sink)
    return network


def as_matrix(tails, heads, capacity, source, sink) -> sparse.csr_array:
    """Two-way edges, with the terminals as the last two nodes."""
    size = len(source)
    nodes = np.arange(size)
    rows = np.concatenate([tails, heads, np.full(size, size), nodes]).astype(np.int32)
    columns = np.concatenate([heads, tails, nodes, np.full(size, size + 1)]).astype(np.int32)
    values = np.concatenate([capacity, capacity, source, sink]).astype(np.int32)
    matrix = sparse.csr_array((values, (rows, columns)), shape=(size + 2,) * 2)
    matrix.eliminate_zeros()
    return matrix


def beside_peers(name: str) -> Iterator[Row]:
    grid = CUTS[name]()
    size = grid.source.size
    edges = (np.concatenate(parts, axis=None) for parts in zip(*edge_arrays(grid), strict=True))
    matrix = as_matrix(*edges, grid.source.ravel(), grid.sink.ravel())
    theirs, flow = best_time(lambda: by_pymaxflow(grid), budget=5)
    for function, solve, target in (
        (
            "grid_cut",
            partial(go.grid_cut, grid.source, grid.sink, grid.edges),
            4 if "regional" in name else 2.5,
        ),
        ("FlowNetwork", lambda: as_network(grid).solve(), 1.5),
        ("max_flow", partial(go.max_flow, matrix, size, size + 1), 1.5),
    ):
        ours, cut = best_time(solve)
        side = cut.source_side.ravel()[:size].reshape(grid.source.shape)
        assert cut.flow == flow == cut_capacity(grid, side)
        yield speedup(f"{name}, `{function}`", ours, "PyMaxflow", theirs, target)
    ours, theirs = best_times(
        partial(go.grid_cut, grid.source, grid.sink, grid.edges),
        partial(by_thinhpf, matrix, size, size + 1),
    )
    assert theirs[1] == flow
    target = {"camera-seeded": 3, "retina-regional": 5}.get(name)
    yield speedup(f"{name}, `grid_cut`", ours[0], "thinhpf", theirs[0], target)


def brush_strokes() -> Row:
    """The median over ten strokes of 5 by 60 pixels, each against the present label."""
    grid = CUTS["retina-regional"]()
    index = np.arange(grid.source.size).reshape(grid.source.shape)
    network = as_network(grid)
    cold, cut = best_time(network.solve, most=1)
    times = []
    for row, column in np.random.default_rng(0).integers(200, 1200, (10, 2)):
        stroke = index[row : row + 5, column : column + 60]
        pull = (0, 100_000) if cut.source_side[stroke].mean() > 0.5 else (100_000, 0)
        grid.source.flat[stroke], grid.sink.flat[stroke] = pull

        def again(stroke=stroke, pull=pull) -> go.Cut:
            network.set_terminals(stroke, *pull)
            return network.solve()

        seconds, cut = best_time(again, most=1)
        times.append(seconds)
    assert cut.flow == go.grid_cut(grid.source, grid.sink, grid.edges).flow
    return speedup(
        "retina-regional after a brush stroke", np.median(times), "a cold solve", cold, 20
    )


def memory(case: str, grid: Grid, most: int | None) -> Row:
    used, seconds, cut = peak_memory(lambda: go.grid_cut(grid.source, grid.sink, grid.edges))
    assert cut.flow == cut_capacity(grid, cut.source_side)
    each = used / grid.source.size
    target = "" if most is None else f"≤ {most}"
    return Row(
        case, duration(seconds), "", f"{each:.1f} bytes a pixel", target, each <= (most or each)
    )


def expansion() -> Row:
    levels = np.linspace(0, 1, 8)
    unary = 50 * (data.camera()[..., None] / 255 - levels) ** 2
    potts = 1 - np.eye(8)
    theirs, labels = best_time(lambda: fastmin.aexpansion_grid(unary, potts))
    ours, result = best_time(lambda: go.alpha_expansion(unary, potts))
    change = result.energy / fastmin.energy_of_grid_labeling(unary, potts, labels) - 1
    assert change < 0.005
    return speedup(
        f"camera, 8 labels, `alpha_expansion` (energy {change:+.3%})", ours, "PyMaxflow", theirs, 3
    )


def stereo(path: str) -> Row:
    """Sixteen disparities between a pair of photographs, with a truncated linear cost."""
    unary = disparity_costs(path)
    table = 20 * np.minimum(abs(np.subtract.outer(range(16), range(16))), 2).astype(np.int32)
    (ours, result), (theirs, labels) = best_times(
        partial(go.alpha_expansion, unary, table),
        partial(gco.cut_grid_graph_simple, unary, table, n_iter=-1, connect=4),
    )
    energy = fastmin.energy_of_grid_labeling(unary, table, labels.reshape(unary.shape[:2]))
    case = f"stereo, 16 labels, `alpha_expansion` (energy {result.energy / energy - 1:+.3%})"
    return speedup(case, ours, "gco-wrapper", theirs, 8)


def rows() -> Iterator[Row]:
    for name in CUTS:
        yield from beside_peers(name)
    yield brush_strokes()
    yield expansion()
    if pair := os.environ.get("GRAPHOPT_STEREO"):
        yield stereo(pair)
    mosaic = np.tile(retina(), (5, 5))[:6000, :6000]
    yield memory("36 megapixels, 4 neighbours, int32", regional_cut(mosaic, 0.38, 0.48, 100), 40)
    yield memory(
        "256³ voxels, 6 neighbours, int32", regional_cut(blobs(256, 0), 0.3, 0.7, 100), None
    )
