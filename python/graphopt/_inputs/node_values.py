"""Numbers that are given for each node of a graph."""

from __future__ import annotations

import numbers
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from graphopt._base.checks import Floats, Ints, Names, as_floats, as_real, from_parts, spread
from graphopt._inputs.edges import Attribute, Nodes, Reading
from graphopt._inputs.graphs import as_undirected
from graphopt._inputs.labels import (
    check_unique,
    is_numbering,
    is_shuffled,
    listed,
    order_of,
    places_of,
)
from graphopt._inputs.matrices import is_labelled, one_for_each
from graphopt._inputs.series import axis_labels


def _names_of(values: Any) -> Names:
    if isinstance(values, Mapping):
        return tuple(values)
    return axis_labels(values)[0] if is_labelled(values) and np.ndim(values) else None


@dataclass(frozen=True)
class NodeOrder:
    """The order in which the caller's values list the nodes.

    They may list more nodes than the graph does, since a table of edges omits isolated ones.
    """

    size: int
    names: Names
    places: Ints | None = None  # of the graph's nodes, unless they keep their numbers

    @classmethod
    def of(cls, nodes: Nodes, values: Any, argument: str) -> NodeOrder:
        if (names := _names_of(values)) is not None:
            places = places_of(nodes.names or range(nodes.size), names)
            if places.min(initial=0) >= 0 and (nodes.names or isinstance(values, Mapping)):
                check_unique(names, argument)
                return cls(len(names), names, places.astype(np.int32))
            if len(names) != nodes.size or (nodes.names and not is_numbering(names)):
                lacking = [
                    (nodes.names or range(nodes.size))[k] for k in np.flatnonzero(places < 0)
                ]
                raise ValueError(
                    f"{argument} has {len(names)} entries for the graph's {nodes.size} nodes"
                    + f", and lacks {listed(lacking, 10)}" * bool(lacking)
                )
            order_of(names, nodes.names, argument, "the graph")  # which warns of shuffled numbers
            return cls(nodes.size, nodes.names or names)
        size = (*as_real(values, argument).shape, nodes.size)[0]
        if size == nodes.size:
            order_of(None, nodes.names, argument, "the graph")  # which warns of shuffled numbers
            return cls(size, nodes.names)
        if nodes.names and all(
            isinstance(node, numbers.Integral) and 0 <= int(node) < size for node in nodes.names
        ):
            return cls(size, None, np.array(nodes.names, np.int32))
        raise ValueError(f"{argument} has {size} entries, but the graph has {nodes.size} nodes")

    def renumbered(self, ends: Ints) -> Ints:
        return ends if self.places is None else self.places[ends]

    def arranged(self, values: Any, argument: str) -> Any:
        return one_for_each(values, self.names, self.size, argument, "the graph")

    def floats(self, values: Any, argument: str) -> Floats:
        given = as_real(self.arranged(values, argument), argument)
        return as_floats(spread(given, (self.size,), argument), argument)


def as_node_pairs(
    graph: Any, attribute: Attribute, values: Any, argument: str, *, is_strict: bool = False
) -> tuple[NodeOrder, Ints, Floats]:
    """Each edge of an undirected graph once, with its nodes numbered as `values` lists them."""
    parts, nodes = as_undirected(graph, Reading("graph", "edge_weight", attribute, 1.0))
    if is_strict and _names_of(values) is None and is_shuffled(nodes.names):
        raise ValueError(
            f"the graph's nodes are 0 to {nodes.size - 1} in another order, so the rows of "
            f"{argument} could follow either; pass a DataFrame or a dict that names each row's node"
        )
    matrix = from_parts(parts)
    if np.isnan(matrix.data).any():
        raise ValueError("the graph's own weights cannot be NaN")
    upper, lower = (sparse.triu(half, 1, format="csr") for half in (matrix, matrix.T))
    rows, columns = sparse.coo_array(upper != lower).nonzero()
    if len(rows):
        is_close = np.isclose(upper[rows, columns], lower[rows, columns], rtol=1e-6, atol=0)
        for k in np.flatnonzero(~is_close)[:1]:
            ends = listed((nodes.names or range(nodes.size))[i] for i in (rows[k], columns[k]))
            raise ValueError(f"graph is not symmetric between the nodes {ends}; add its transpose")
    upper.eliminate_zeros()
    edges, order = upper.tocoo(), NodeOrder.of(nodes, values, argument)
    pairs = order.renumbered(np.column_stack([edges.row, edges.col]).astype(np.int32))
    return order, pairs, edges.data
