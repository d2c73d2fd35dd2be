"""The terms of a pairwise energy, on a grid or on a graph."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from graphopt._base.checks import (
    Floats,
    Ints,
    Names,
    as_floats,
    as_indices,
    as_number,
    as_real,
    spread,
)
from graphopt._base.errors import changed, warn_unused
from graphopt._base.messages import worded
from graphopt._inputs.edges import Attribute, Nodes
from graphopt._inputs.frames import as_frame
from graphopt._inputs.grids import Shape, as_families, check_grid_shape, grid_pairs, offsets_for
from graphopt._inputs.matrices import aligned_like, aligned_square, is_labelled
from graphopt._inputs.node_values import as_node_pairs

EDGE_DEFAULTS: dict[str, Any] = {"edge_weight": "weight", "weights": 1}


def labels_of(unary: Any) -> tuple[Names, Names]:
    """Of the nodes and of the labels, if `unary` is a table."""
    frame = as_frame(unary, "unary") if is_labelled(unary) else None
    return (None, None) if frame is None else (frame.row_labels, frame.names)


def _refuse_graph(value: Any, argument: str) -> None:
    """Before it could be made dense."""
    is_matrix = sparse.issparse(value) and value.ndim == 2 and min(value.shape) > 2
    if is_matrix or hasattr(value, "is_directed"):
        raise TypeError(
            f"{argument} is a graph or a sparse matrix; " + worded("pass that as `graph=`")
        )


def on_graph(
    unary: Any, pairwise: Any, graph: Any, attribute: Attribute, weights: Any, **others: Any
) -> tuple[Any, Ints, Floats]:
    """The unary costs, pairs and weights. `others` are the arguments that a graph rules out."""
    if given := [name for name, value in others.items() if value is not None]:
        raise ValueError(f"graph gives the edges, so leave out {' and '.join(given)}")
    if np.ndim(weights):
        raise ValueError("with a graph, weights is one number, which multiplies the graph's own")
    if pairwise is not None:
        table = as_real(
            aligned_square(pairwise, labels_of(unary)[1], "pairwise", "unary"), "pairwise"
        )
        if table.shape != table.shape[:1] * 2 or not np.allclose(
            table, table.T, 1e-6, 0, equal_nan=True
        ):
            raise ValueError(
                worded(
                    "a graph's edges have no order and no direction, so pairwise must be one "
                    "symmetric table; for any other, list the edges in `pairs=`"
                )
            )
    order, pairs, own = as_node_pairs(graph, attribute, unary, "unary", is_strict=True)
    costs = order.arranged(unary, "unary") if isinstance(unary, Mapping) else unary
    return costs, pairs, as_number(weights, "weights") * own


def as_pairs(pairs: Any, nodes: Names) -> Ints:
    _refuse_graph(pairs, "pairs")
    if nodes is not None:
        given = np.asarray(pairs, object)
        numbers = Nodes(len(nodes), nodes).numbers_of(given.ravel().tolist(), "pairs")
        pairs = np.reshape(numbers, given.shape)
    ends = as_indices(pairs, "pairs")
    if ends.size and (ends.ndim != 2 or ends.shape[1] != 2):
        raise ValueError(f"pairs must have shape (m, 2), but has {ends.shape}")
    return ends.reshape(-1, 2)


@dataclass(frozen=True)
class Terms:
    unary: Floats
    tables: Floats | None  # one, or one for each pair
    ends: Ints | None  # of a graph's pairs
    steps: list[Shape]  # a grid's offsets
    weights: list[Floats]  # of each of a grid's families, or of a graph's pairs
    classes: Names

    @classmethod
    def of(cls, unary: Any, pairwise: Any, keywords: Mapping[str, Any]) -> Terms:
        pairs, graph, edge_weight, weights, neighbors, offsets = map(
            {**EDGE_DEFAULTS, **keywords}.get,
            ("pairs", "graph", "edge_weight", "weights", "neighbors", "offsets"),
        )
        weights = EDGE_DEFAULTS["weights"] if weights is None else weights
        ends, steps = None, list[Shape]()
        if graph is None:
            warn_unused("without a graph", *changed(EDGE_DEFAULTS, edge_weight=edge_weight))
        else:
            others = {"pairs": pairs, "neighbors": neighbors, "offsets": offsets}
            unary, ends, weights = on_graph(unary, pairwise, graph, edge_weight, weights, **others)
        costs = as_floats(unary, "unary")
        shape, (nodes, classes) = costs.shape[:-1], labels_of(unary)
        check_grid_shape(shape, "unary, apart from its last axis of labels,")
        if len(shape) == 1:
            _refuse_graph(weights, "weights")
        if getattr(pairwise, "shape", None) != costs.shape[-1:] * 2:
            _refuse_graph(pairwise, "pairwise")
        if pairs is not None:
            ends = as_pairs(pairs, nodes)
        if ends is None:
            steps = offsets_for(weights, len(shape), "weights", neighbors, offsets)
            families = as_families(weights, shape, "weights", steps)
        elif len(shape) == 1 and neighbors is None and offsets is None:
            weights = aligned_like(weights, pairs, "weights", "pairs")
            families = [spread(as_real(weights, "weights"), (len(ends),), "weights")]
        else:
            raise ValueError(
                "with pairs or a graph, unary must have shape (nodes, labels) and neighbors is "
                "unused, as is offsets"
            )
        families = [as_floats(family, "weights") for family in families]
        tables = (
            None if pairwise is None else _as_tables(pairwise, classes, costs.shape[-1], families)
        )
        return cls(costs, tables, ends, steps, families, classes)

    @property
    def shape(self) -> Shape:
        return self.unary.shape[:-1]

    def as_graph(self) -> tuple[Floats, Ints, Floats | None, Floats]:
        """The unary costs, pairs, tables and weights."""
        ends = grid_pairs(self.shape, self.steps) if self.ends is None else self.ends
        weights = np.concatenate([np.empty(0), *(family.ravel() for family in self.weights)])
        count = int(np.prod(self.shape))
        return self.unary.reshape(count, self.unary.shape[-1]), ends, self.tables, weights


def _as_tables(pairwise: Any, classes: Names, labels: int, families: list[Floats]) -> Floats:
    square, count = (labels, labels), sum(family.size for family in families)
    by_family = isinstance(pairwise, (list, tuple)) and len(pairwise) == len(families) > 0
    if by_family and all(
        isinstance(one, np.ndarray) and one.shape == family.shape + square
        for one, family in zip(pairwise, families, strict=True)
    ):
        pairwise = np.concatenate([one.reshape(-1, *square) for one in pairwise])
    tables = as_floats(aligned_square(pairwise, classes, "pairwise", "unary"), "pairwise")
    if tables.shape not in (square, (count, *square)):
        raise ValueError(
            f"pairwise must have shape {square}, or {(count, *square)} for a table on each edge, "
            f"but has {tables.shape}"
        )
    return tables
