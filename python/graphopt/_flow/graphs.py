"""Maximum flows and minimum cuts of graphs."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from graphopt import _core
from graphopt._base.checks import as_flag
from graphopt._base.control import ProgressOption, controlled
from graphopt._flow.results import Cut
from graphopt._inputs.capacities import (
    as_capacities,
    as_flow_solver,
    common_type,
    has_plain_options,
    routines_for,
)
from graphopt._inputs.edges import Attribute
from graphopt._inputs.graphs import as_flow_problem, naming

_ATTRIBUTE = "capacity"


def _in_one_step(matrix: Any, source: Any, sink: Any) -> Any:
    """The fields of the cut, for a small plain matrix, or else None."""
    if type(matrix) not in (sparse.csr_array, sparse.csr_matrix):
        return _core.plain_dense_flow(matrix, source, sink)
    if matrix.shape != (len(matrix.indptr) - 1,) * 2:
        return None
    return _core.plain_sparse_flow(matrix.indptr, matrix.indices, matrix.data, source, sink)


def max_flow(
    capacities: Any,
    source: Any,
    sink: Any,
    *,
    return_flows: bool = False,
    capacity: Attribute = _ATTRIBUTE,
    solver: str = "auto",
    n_threads: int | None = None,
    progress: ProgressOption = None,
) -> Cut:
    """Find a maximum flow and a minimum cut.

    Parameters
    ----------
    capacities : matrix, NetworkX or igraph graph, or a table or list of edges
        Entry (i, j), or a row with those source and target columns, runs from i to j.
        Integer answers are exact; ``inf`` is a hard
        constraint. As in NetworkX, an edge without the `capacity` attribute is infinite.
    source, sink : node, or a collection of nodes
        With several, flow may leave any source and end at any sink. No node can be both.
    return_flows : bool
        Also return the flow on every arc, which proves that the cut is minimal. It has no cycles.
    capacity : str or callable
        The edge attribute or column to read, or a function of (u, v, attributes).
    solver : {"auto", "boykov_kolmogorov", "pseudoflow"}
        Each gives the same cut. The default starts with Boykov and Kolmogorov's (2004) search, and
        hands its flow to Hochbaum's (2008) pseudoflow if it is going badly.

    Returns
    -------
    Cut
        Its `flows` is a sparse matrix, in the order of its `nodes`.

    Raises
    ------
    ValueError
        If a capacity is negative or NaN, a node is both a source and a sink, or the flow is
        infinite.

    See Also
    --------
    grid_cut : Quicker on images and volumes.
    FlowNetwork : For solving again after edits.
    read_dimacs : Reads a problem file.

    References
    ----------
    Boykov and Kolmogorov (2004).

    Hochbaum (2008).

    Examples
    --------
    >>> import graphopt as go
    >>> cut = go.max_flow([[0, 5, 1], [0, 0, 2], [0, 0, 0]], 0, 2)
    >>> cut.flow, cut.source_side.tolist()
    (3, [True, True, False])
    """
    is_plain = has_plain_options(return_flows, solver, n_threads, progress)
    if is_plain and capacity is _ATTRIBUTE and (plain := _in_one_step(capacities, source, sink)):
        return Cut(*plain)
    arcs, terminals = as_flow_problem(capacities, source, sink, capacity)
    dtype = common_type([arcs.values])
    with controlled(n_threads, progress, uses_blas=False) as control, naming(arcs.nodes.names):
        flow, side, (carried, severed) = routines_for(dtype).max_flow(
            arcs.nodes.size,
            arcs.listed_tails,
            arcs.starts,
            arcs.heads,
            as_capacities(arcs.values, dtype, "capacities"),
            *terminals,
            as_flag(return_flows, "return_flows"),
            as_flow_solver(solver),
            control,
        )
    flows = None
    if return_flows:
        # The matrix adds up parallel arcs, which must not wrap either.
        if dtype.kind == "i":
            carried = carried.astype(np.int64)
        flows = sparse.csr_array((carried, (arcs.tails, arcs.heads)), shape=(arcs.nodes.size,) * 2)
        if dtype.kind == "i" and sum(flows.data.tolist()) != sum(carried.tolist()):
            raise ValueError("the flows on parallel arcs add up past int64; omit return_flows")
        flows.eliminate_zeros()
    return Cut(flow, side.view(bool), flows, arcs.nodes.names, severed)
