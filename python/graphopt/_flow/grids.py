"""Minimum cuts of grids."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphopt import _core
from graphopt._base.checks import as_flag, as_real
from graphopt._base.control import ProgressOption, controlled
from graphopt._flow.flow_network import FlowNetwork
from graphopt._flow.results import Cut, Flows
from graphopt._inputs.capacities import (
    as_capacities,
    as_capacity_families,
    as_flow_solver,
    common_type,
    has_plain_options,
    routines_for,
)
from graphopt._inputs.grids import (
    Shape,
    as_families,
    check_grid_shape,
    grid_pairs,
    offsets_for,
    spread_over,
)
from graphopt._inputs.matrices import aligned_like


def grid_cut(
    source: Any,
    sink: Any,
    edges: Any,
    *,
    reverse: Any = None,
    neighbors: int | None = None,
    offsets: Any = None,
    batch: bool = False,
    return_flows: bool = False,
    solver: str = "auto",
    n_threads: int | None = None,
    progress: ProgressOption = None,
) -> Cut:
    """Find a minimum cut of a 2-D or 3-D grid.

    Parameters
    ----------
    source, sink : array
        Each pixel's capacity from the source and to the sink.
    edges : sequence of arrays, or a number
        ``edges[axis]`` is one shorter than the grid along that axis. For 8 or 26 neighbours, give
        an array for each of the `grid_offsets`. A number stands for a constant array.
    reverse : like `edges`, optional
        The capacities against each offset. By default `edges` holds both ways.
    neighbors : int, optional
        Needed only to have 8 or 26 when `edges` is one number.
    offsets : sequence of steps, optional
        Any neighbourhood, in place of `neighbors`. ``edges[k]`` then joins each pixel ``x`` to
        ``x + offsets[k]``, and is shorter than the grid by the size of that step along each axis.
    batch : bool
        The first axis of `source` numbers separate grids, which are spread over the threads. Any
        other array may have that axis too, or lack it and serve for all.
    return_flows : bool
        Also return the flows, which prove that the cut is minimal. This takes the general solver,
        with its time and memory.

    Returns
    -------
    Cut
        Its `source_side` has the grid's shape, and its `flows` the shapes of the arguments.
        For a batch, `flow` is an array, and the others have the batch axis first.

    Raises
    ------
    ValueError
        If a capacity is negative or NaN, an array does not fit the grid, or every cut is infinite.

    See Also
    --------
    graph_cut : Makes the capacities from an image and seeds.
    max_flow : Any graph.

    References
    ----------
    Boykov and Kolmogorov (2004).

    Hochbaum (2008).

    Examples
    --------
    >>> import graphopt as go
    >>> cut = go.grid_cut([[9, 0, 0]], [[0, 0, 9]], (0, [[4, 2]]))
    >>> cut.flow, cut.source_side.tolist()
    (2, [[True, True, False]])
    """
    if (
        batch is False
        and neighbors is None
        and offsets is None
        and has_plain_options(return_flows, solver, n_threads, progress)
        and (plain := _core.plain_grid_cut(source, sink, edges, reverse))
    ):
        return Cut(*plain)
    terminals = {
        "source": as_real(source, "source"),
        "sink": as_real(aligned_like(sink, source, "sink", "source"), "sink"),
    }
    shape = terminals["source"].shape or terminals["sink"].shape
    lead = shape[:1] if as_flag(batch, "batch") else ()
    shape = shape[len(lead) :]
    check_grid_shape(shape, "source, after its batch axis," if batch else "source")
    terminals = {name: spread_over(array, lead, shape, name) for name, array in terminals.items()}
    steps = offsets_for(edges, len(shape), "edges", neighbors, offsets)
    forward = as_families(edges, shape, "edges", steps, lead)
    backward = [] if reverse is None else as_families(reverse, shape, "reverse", steps, lead)

    dtype = common_type([*terminals.values(), *forward, *backward])
    source, sink = (as_capacities(array, dtype, name) for name, array in terminals.items())
    forward, backward = (
        as_capacity_families(forward, dtype, "edges"),
        as_capacity_families(backward, dtype, "reverse"),
    )
    if as_flag(return_flows, "return_flows"):
        how = {"solver": solver, "n_threads": n_threads, "progress": progress}
        cut_with_flows = _batch_with_flows if batch else _cut_with_flows
        return cut_with_flows(source, sink, forward, backward or forward, steps, how)
    problem = source, sink, forward, backward, steps, as_flow_solver(solver)
    with controlled(n_threads, progress, uses_blas=False) as control:
        if batch:
            flows, side = routines_for(dtype).grid_cuts(*problem, control)
            return Cut(_flow_array(flows, dtype), side.view(bool).reshape(source.shape))
        flow, side, _ = routines_for(dtype).grid_cut(*problem, control)
    return Cut(flow, side.view(bool).reshape(shape))


def _flow_array(flows: list[Any], dtype: np.dtype[Any]) -> NDArray[Any]:
    """Python's own integers hold any that int64 cannot."""
    if dtype.kind == "f":
        return np.array(flows, float)
    return np.array(flows, np.int64 if max(flows, default=0) < 2**63 else object)


def _batch_with_flows(
    source: NDArray[Any],
    sink: NDArray[Any],
    forward: list[NDArray[Any]],
    backward: list[NDArray[Any]],
    offsets: list[Shape],
    how: dict[str, Any],
) -> Cut:
    dtype = float if source.dtype.kind == "f" else source.dtype
    edges = tuple(np.zeros(family.shape, dtype) for family in forward)
    flows = Flows(edges, np.zeros(source.shape, dtype), np.zeros(source.shape, dtype))
    values, side = [], np.zeros(source.shape, bool)
    for k in range(len(source)):
        ahead, back = ([family[k] for family in families] for families in (forward, backward))
        cut = _cut_with_flows(source[k], sink[k], ahead, back, offsets, how)
        values.append(cut.flow)
        side[k], flows.source[k], flows.sink[k] = cut.source_side, cut.flows.source, cut.flows.sink
        for whole, own in zip(edges, cut.flows.edges, strict=True):
            whole[k] = own
    return Cut(_flow_array(values, source.dtype), side, flows)


def _cut_with_flows(
    source: NDArray[Any],
    sink: NDArray[Any],
    forward: list[NDArray[Any]],
    backward: list[NDArray[Any]],
    offsets: list[Shape],
    how: dict[str, Any],
) -> Cut:
    shape = source.shape
    network = FlowNetwork(source.size, dtype=source.dtype)
    network.set_terminals(source=source, sink=sink)
    pairs = (grid_pairs(shape, [offset]) for offset in offsets)
    numbers = [
        network.add_edges(ends[:, 0], ends[:, 1], ahead.ravel(), back.ravel())
        for ends, ahead, back in zip(pairs, forward, backward, strict=True)
    ]
    cut = network.solve(return_flows=True, **how)
    edges = tuple(
        cut.flows.edges[added.start : added.stop].reshape(family.shape)
        for added, family in zip(numbers, forward, strict=True)
    )
    flows = Flows(edges, cut.flows.source.reshape(shape), cut.flows.sink.reshape(shape))
    return Cut(cut.flow, cut.source_side.reshape(shape), flows)
