"""Numbers that are given for each node of a graph."""

from __future__ import annotations

import numbers
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from graphopt._base.checks import Floats, Ints, Names, as_floats, as_real, spread
from graphopt._inputs.edges import Nodes
from graphopt._inputs.labels import check_unique, is_numbering, listed, order_of, places_of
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
