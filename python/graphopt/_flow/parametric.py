"""The minimum cuts for all values of a parameter."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphopt import _core
from graphopt._base.checks import Floats, Names, as_choice, as_floats, as_number, as_real, spread
from graphopt._base.control import ProgressOption, controlled
from graphopt._base.errors import changed, warn_unused
from graphopt._base.result import Result, data_frame
from graphopt._flow.results import Cut
from graphopt._inputs.capacities import as_capacity_families
from graphopt._inputs.edges import Attribute, Reading
from graphopt._inputs.graphs import as_arcs
from graphopt._inputs.grids import as_families, check_grid_shape, offsets_for
from graphopt._inputs.matrices import aligned_like
from graphopt._inputs.node_values import NodeOrder


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class ParametricCut(Result):
    """The smallest minimum cut at every value of a parameter. The cuts are nested.

    Attributes
    ----------
    breakpoints : ndarray
        The values at which the cut changes, in increasing order.
    thresholds : ndarray
        For each node or pixel, the breakpoint at which it changes sides. It is infinite for one
        that does not change within the bounds.
    grows : bool
        Whether the source's side grows with the parameter. A node is then on that side at values
        above its threshold, and otherwise at values below it.
    bounds : (float, float)
        The range of values that was solved.
    nodes : tuple or None
        A labelled graph's nodes, in the order of `thresholds`.
    """

    breakpoints: Floats
    thresholds: Floats
    grows: bool
    bounds: tuple[float, float]
    nodes: Names = None
    _intercepts: Floats  # of the flow, between each two breakpoints
    _slopes: Floats

    def cut(self, value: float) -> Cut:
        """Give the minimum cut at one value of the parameter, with no further search.

        Parameters
        ----------
        value : float
            Within `bounds`.

        Returns
        -------
        Cut
            Its `flow` is the cut's capacity at this value.
        """
        value = as_number(value, "value")
        if not (self.bounds[0] <= value <= self.bounds[1] and math.isfinite(value)):
            raise ValueError(
                f"value is {value}, but must be finite and within the bounds {self.bounds}"
            )
        piece = np.searchsorted(self.breakpoints, value)
        side: NDArray[np.bool_] = self.thresholds < value if self.grows else self.thresholds > value
        return Cut(
            float(self._intercepts[piece] + value * self._slopes[piece]), side, None, self.nodes
        )

    def to_frame(self, what: str = "breakpoints") -> Any:
        """Tabulate the breakpoints, or each node's threshold.

        Parameters
        ----------
        what : {"breakpoints", "nodes"}
            A breakpoint's row has the flow there, and the size of the source's side just above it.

        Returns
        -------
        pandas.DataFrame
        """
        thresholds = self.thresholds.ravel()
        if as_choice(what, "what", ("breakpoints", "nodes")) == "nodes":
            return data_frame(
                {"threshold": thresholds}, self.nodes or range(thresholds.size), "node"
            )
        passed = np.searchsorted(np.sort(thresholds), self.breakpoints, "right")
        return data_frame(
            {
                "breakpoint": self.breakpoints,
                "flow": self._intercepts[1:] + self.breakpoints * self._slopes[1:],
                "source_side": passed if self.grows else thresholds.size - passed,
            }
        )

    def _summary(self) -> dict[str, object]:
        return {
            "shape": self.thresholds.shape,
            "breakpoints": len(self.breakpoints),
            "bounds": self.bounds,
        }


def _as_bounds(bounds: Any) -> tuple[float, float]:
    try:
        lower, upper = (None, None) if bounds is None else bounds
    except (TypeError, ValueError):
        raise TypeError(f"bounds must be a pair of numbers, but is {bounds!r}") from None
    return (
        -math.inf if lower is None else as_number(lower, "bounds"),
        math.inf if upper is None else as_number(upper, "bounds"),
    )


def parametric_cut(
    source: Any,
    sink: Any,
    edges: Any = None,
    *,
    source_slope: Any = 0,
    sink_slope: Any = 0,
    bounds: Any = None,
    graph: Any = None,
    capacity: Attribute = "capacity",
    reverse: Any = None,
    neighbors: int | None = None,
    offsets: Any = None,
    n_threads: int | None = None,
    progress: ProgressOption = None,
) -> ParametricCut:
    """Find the minimum cuts for all values of a parameter in one run (parametric maximum flow).

    At the value t, each node has the capacity ``source + t * source_slope`` from the source and
    ``sink + t * sink_slope`` to the sink. The edges do not change.

    Parameters
    ----------
    source, sink : number or array
        For each pixel, or each node of the graph, where a Series or a mapping is matched by name.
        They may be negative, and ``inf`` holds a node on that side.
    edges : number, or a sequence of arrays
        The capacities of a grid: an array for each axis or offset, shorter than the grid by that
        step. ``inf`` is a hard constraint.
    source_slope, sink_slope : number or array
        ``source_slope - sink_slope`` must not be positive for one node and negative for another.
    bounds : (lower, upper), optional
        The values of interest; either may be None. A narrow range is quicker.
    graph : matrix, NetworkX or igraph graph, or a table or list of edges, optional
        In place of `edges`: the capacities between the nodes, as `max_flow` reads them, but
        without the two terminals.
    capacity : str or callable
        The graph's edge attribute or column to read. An edge without it is a hard constraint.
    reverse : like `edges`, optional
        A grid's capacities against each offset. By default `edges` holds both ways.

    Returns
    -------
    ParametricCut

    Raises
    ------
    ValueError
        If the slopes differ in sign, an edge's capacity is negative, or hard constraints
        contradict each other.

    See Also
    --------
    grid_cut, max_flow : One cut, which is exact for integers of any size.
    select_edges_path : Edge selection at every threshold.
    total_variation : Quicker, where the edges are undirected and every slope is positive.

    References
    ----------
    Gallo, Grigoriadis and Tarjan (1989). A fast parametric maximum flow algorithm and applications.

    Hochbaum (2008).

    Examples
    --------
    Each block of ore earns its grade times the price, but the waste above it must be dug first.

    >>> import numpy as np, graphopt as go
    >>> ore, waste = [0, 4, 0, 1], [2, 0, 3, 0]
    >>> pits = go.parametric_cut(0, waste, np.inf, reverse=0, offsets=[[-1]], source_slope=ore)
    >>> pits.breakpoints.tolist(), pits.cut(1).source_side.tolist()
    ([0.5, 3.0], [True, True, False, False])
    """
    given = {"source": source, "sink": sink, "source_slope": source_slope, "sink_slope": sink_slope}
    limits, names = _as_bounds(bounds), None
    first = next(
        (
            name
            for name, one in given.items()
            if isinstance(one, Mapping) or as_real(one, name).ndim
        ),
        "source",
    )
    if (edges is None) == (graph is None):
        raise ValueError("give either edges, for a grid, or a graph")
    with controlled(n_threads, progress, uses_blas=False) as control:
        if graph is None:
            warn_unused("without a graph", *changed({"capacity": "capacity"}, capacity=capacity))
            shape = as_real(given[first], first).shape
            check_grid_shape(shape, first)
            terminals = [
                as_floats(
                    spread(
                        as_real(aligned_like(one, given[first], name, first), name), shape, name
                    ),
                    name,
                )
                for name, one in given.items()
            ]
            steps = offsets_for(edges, len(shape), "edges", neighbors, offsets)
            forward, backward = (
                []
                if one is None
                else as_capacity_families(
                    as_families(one, shape, name, steps), np.dtype(float), name
                )
                for name, one in (("edges", edges), ("reverse", reverse))
            )
            found = _core.parametric_grid_cut(terminals, forward, backward, steps, limits, control)
        else:
            if not (reverse is None and neighbors is None and offsets is None):
                raise ValueError(
                    "reverse, neighbors and offsets describe a grid; leave them out with a graph"
                )
            reading = Reading("graph", "capacity", capacity, math.inf)
            arcs = as_arcs(graph, reading)
            if reading.absence and capacity != "capacity":
                raise ValueError(reading.absence[0])
            order = NodeOrder.of(arcs.nodes, given[first], first)
            terminals = [order.floats(one, name) for name, one in given.items()]
            shape, names = (order.size,), order.names
            rows = (
                (arcs.listed_tails, arcs.starts)
                if order.places is None
                else (order.renumbered(arcs.tails), None)
            )
            found = _core.parametric_graph_cut(
                terminals,
                *rows,
                order.renumbered(arcs.heads),
                as_floats(arcs.values, "graph"),
                limits,
                control,
            )
    grows, thresholds, breakpoints, intercepts, slopes = found
    if not (terminals[2] != terminals[3]).any() and thresholds.size:
        raise ValueError("the parameter changes no cut; give a source_slope or a sink_slope")
    return ParametricCut(
        breakpoints=breakpoints,
        thresholds=thresholds.reshape(shape),
        grows=grows,
        bounds=limits,
        nodes=names,
        _intercepts=intercepts,
        _slopes=slopes,
    )
