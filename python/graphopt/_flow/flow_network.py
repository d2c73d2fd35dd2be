"""A network that can be changed and solved again."""

from __future__ import annotations

import copy
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from graphopt._base.checks import as_count, as_flag, as_indices, as_real, spread
from graphopt._base.control import ProgressOption, controlled
from graphopt._base.result import opened, stored
from graphopt._flow.results import Cut, Flows
from graphopt._inputs.capacities import CAPACITY_TYPES, as_capacities, as_flow_solver, routines_for
from graphopt._inputs.matrices import aligned_like


class FlowNetwork:
    """A network between an implicit source and sink, built from arrays.

    After any change, `solve` continues from the flow and search trees that it kept, so a small
    change costs little. Edits may come as arrays, or one at a time in a loop. A call that raises
    changes no capacity. Copies and pickles are independent networks, and a copy keeps the flow.

    Parameters
    ----------
    n_nodes : int
        Nodes are numbered from 0, and the terminals are not among them.
    dtype : int32, int64, float32 or float64
        Of the capacities. Integers are exact, and int32 is the fastest; only floats can be ``inf``.

    See Also
    --------
    max_flow : One solve of a whole graph.

    References
    ----------
    Boykov and Kolmogorov (2004).

    Kohli and Torr (2007). Dynamic graph cuts for efficient inference in Markov random fields.

    Examples
    --------
    >>> import graphopt as go
    >>> network = go.FlowNetwork(3, dtype="int32")
    >>> edges = network.add_edges([0, 1], [1, 2], [4, 2])
    >>> network.set_terminals(source=[9, 0, 0], sink=[0, 0, 9])
    >>> network.solve().flow
    2
    >>> network.set_edges(edges[1], capacity=7)
    >>> network.solve().flow
    4
    """

    def __init__(self, n_nodes: int = 0, *, dtype: DTypeLike = np.float64) -> None:
        self._dtype = np.dtype(dtype)
        if self._dtype not in CAPACITY_TYPES:
            raise TypeError(f"dtype must be int32, int64, float32 or float64, but is {self._dtype}")
        self._own(routines_for(self._dtype).FlowNetwork())
        self.add_nodes(n_nodes)

    def _own(self, network: Any) -> None:
        self._network = network
        self._lock = threading.RLock()
        self._busy = False

    def _attributes(self) -> dict[str, Any]:
        """The type, and whatever a subclass or a user has added."""
        return {k: v for k, v in vars(self).items() if k not in ("_network", "_lock", "_busy")}

    def __copy__(self) -> FlowNetwork:
        twin = object.__new__(type(self))
        vars(twin).update(self._attributes())
        with self._alone() as network:
            twin._own(network.copy())
        return twin

    def __deepcopy__(self, memo: dict[int, Any]) -> FlowNetwork:
        twin = memo[id(self)] = self.__copy__()
        vars(twin).update(copy.deepcopy(self._attributes(), memo))
        return twin

    def __getstate__(self) -> dict[str, Any]:
        with self._alone() as network:
            return stored({"attributes": self._attributes(), "capacities": network.capacities()})

    def __setstate__(self, state: dict[str, Any]) -> None:
        fields = opened(state, type(self))
        vars(self).update(fields["attributes"])
        self._own(routines_for(self._dtype).FlowNetwork())
        *edges, source, sink = fields["capacities"]
        self.add_nodes(len(source))
        self.add_edges(*edges)
        self.set_terminals(source=source, sink=sink)

    @property
    def dtype(self) -> np.dtype[Any]:
        """The type of the capacities."""
        return self._dtype

    @property
    def n_nodes(self) -> int:
        """The number of nodes, without the terminals."""
        return int(self._network.nodes())

    @property
    def n_edges(self) -> int:
        """The number of edges."""
        return int(self._network.edges())

    def __repr__(self) -> str:
        return f"FlowNetwork(nodes={self.n_nodes}, edges={self.n_edges}, dtype={self._dtype})"

    @contextmanager
    def _alone(self) -> Iterator[Any]:
        """Other threads wait their turn. A progress callback, which cannot, is refused."""
        with self._lock:
            if self._busy:
                raise RuntimeError("a FlowNetwork cannot be used from inside its own solve()")
            self._busy = True
            try:
                yield self._network
            finally:
                self._busy = False

    def _values(self, values: Any, shape: tuple[int, ...], name: str) -> NDArray[Any] | None:
        if values is None:
            return None
        return as_capacities(spread(as_real(values, name), shape, name), self._dtype, name)

    def _selection(self, items: Any, name: str, total: int, **values: Any) -> list[Any]:
        """The count, indices and values of a `set_` call. Without indices, any shape will do."""
        indices = None if items is None else as_indices(items, name)
        values = {key: aligned_like(given, items, key, name) for key, given in values.items()}
        if indices is None:
            shapes = (np.shape(given) for given in values.values())
            shape = next((shape for shape in shapes if np.prod(shape) == total and shape), (total,))
        else:
            shape = indices.shape
        arrays = (self._values(given, shape, key) for key, given in values.items())
        return [total if indices is None else indices.size, indices, *arrays]

    def add_nodes(self, count: int) -> range:
        """Add nodes that have no edges yet.

        Parameters
        ----------
        count : int
            How many.

        Returns
        -------
        range
            Their numbers.
        """
        if type(count) is int and count == 1 and (first := self._network.add_one_node()) >= 0:
            return range(first, first + 1)
        count = as_count(count, "the number of nodes", 0)
        with self._alone() as network:
            first = network.add_nodes(count)
        return range(first, first + count)

    def add_edges(self, tails: Any, heads: Any, capacity: Any, reverse: Any = None) -> range:
        """Add edges. Loops and parallel edges are allowed.

        Parameters
        ----------
        tails, heads : array of int
            Their ends, in arrays of any one shape.
        capacity : array or number
            From tail to head.
        reverse : array or number, optional
            From head to tail. The default is 0.

        Returns
        -------
        range
            Their numbers, in row-major order.
        """
        if (first := self._network.add_one_edge(tails, heads, capacity, reverse)) >= 0:
            return range(first, first + 1)
        heads, capacity, reverse = (
            aligned_like(given, tails, name, "tails")
            for name, given in (("heads", heads), ("capacity", capacity), ("reverse", reverse))
        )
        tails, heads = as_indices(tails, "tails"), as_indices(heads, "heads")
        shape = tails.shape or heads.shape
        tails = as_indices(spread(tails, shape, "tails"), "tails")
        heads = as_indices(spread(heads, shape, "heads"), "heads")
        forward = self._values(as_real(capacity, "capacity"), shape, "capacity")
        with self._alone() as network:
            first = network.add_edges(
                tails, heads, forward, self._values(reverse, shape, "reverse")
            )
        return range(first, first + tails.size)

    def set_edges(self, edges: Any = None, capacity: Any = None, reverse: Any = None) -> None:
        """Raise or lower the capacities of edges.

        Parameters
        ----------
        edges : array of int, optional
            Numbers that `add_edges` returned. The default is every edge.
        capacity, reverse : array or number, optional
            The new capacities. One that is not given stays as it is.
        """
        if self._network.set_one_edge(edges, capacity, reverse):
            return
        with self._alone() as network:
            network.set_edges(
                *self._selection(edges, "edges", self.n_edges, capacity=capacity, reverse=reverse)
            )

    def set_terminals(self, nodes: Any = None, source: Any = None, sink: Any = None) -> None:
        """Set nodes' capacities from the source and to the sink, which start at 0.

        Parameters
        ----------
        nodes : array of int, optional
            The default is every node, in the row-major order of `source` and `sink`.
        source, sink : array or number, optional
            The new capacities. One that is not given stays as it is.
        """
        if self._network.set_one_node(nodes, source, sink):
            return
        with self._alone() as network:
            network.set_terminals(
                *self._selection(nodes, "nodes", self.n_nodes, source=source, sink=sink)
            )

    def solve(
        self,
        *,
        return_flows: bool = False,
        solver: str = "auto",
        n_threads: int | None = None,
        progress: ProgressOption = None,
    ) -> Cut:
        """Find a maximum flow and a minimum cut.

        Parameters
        ----------
        return_flows : bool
            Also return the `Flows`. After a change, this solves from the start.

        Returns
        -------
        Cut

        Raises
        ------
        ValueError
            If every cut is infinite.
        """
        wanted = as_flag(return_flows, "return_flows")
        with self._alone() as network, controlled(n_threads, progress, uses_blas=False) as control:
            flow, side, flows = network.solve(wanted, as_flow_solver(solver), control)
        return Cut(flow, side.view(bool), Flows(*flows) if wanted else None)
