"""Reads a weighted graph from a sparse matrix, a dense one or NetworkX."""

from __future__ import annotations

import sys
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from graphopt._base.checks import MOST_ITEMS, Ints, as_count, as_indices, as_real


@dataclass(frozen=True)
class Arcs:
    """Parallel arcs are kept apart, since adding them could wrap."""

    size: int
    tails: Ints
    heads: Ints
    values: NDArray[Any]
    nodes: tuple[Hashable, ...] | None = None

    def index_of(self, node: Any, name: str) -> int:
        if self.nodes is None:
            return as_count(node, name, 0)
        if node not in self.nodes:
            raise ValueError(f"{name} {node!r} is not a node of the graph")
        return self.nodes.index(node)


def _from_networkx(graph: Any, name: str, attribute: str, default: float) -> Arcs:
    number = {node: index for index, node in enumerate(graph)}
    edges = list(graph.edges(data=attribute, default=default))
    for tail, head, value in edges:
        if not isinstance(value, (int, float, np.number)) or not value >= 0:
            raise ValueError(
                f"the {attribute} of edge ({tail!r}, {head!r}) is {value!r}, "
                "but must be a number that is not negative"
            )
    if not graph.is_directed():
        edges += [(head, tail, value) for tail, head, value in edges]
    tails, heads = (np.array([number[edge[k]] for edge in edges], np.int32) for k in (0, 1))
    given = [edge[2] for edge in edges]
    values = as_real(given, name)
    whole = (int(value) for value in given if isinstance(value, (int, np.integer)))
    if values.dtype.kind == "f" and max(whole, default=0) > 2**53:
        raise ValueError(f"{name} has integers that floats would round; keep every one an int64")
    return Arcs(len(number), tails, heads, values, tuple(number))


def is_networkx(graph: object) -> bool:
    networkx = sys.modules.get("networkx")
    return networkx is not None and isinstance(graph, networkx.Graph)


def as_arcs(graph: Any, name: str, attribute: str, default: float) -> Arcs:
    """An undirected NetworkX edge becomes two arcs."""
    if is_networkx(graph):
        return _from_networkx(graph, name, attribute, default)
    matrix: Any = graph if sparse.issparse(graph) else as_real(graph, name)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"{name} must be a square matrix, but has shape {matrix.shape}")
    size = matrix.shape[0]
    if size > MOST_ITEMS:
        raise ValueError(f"{name} has too many nodes; at most {MOST_ITEMS} are supported")
    if not sparse.issparse(matrix):
        tails, heads = np.nonzero(matrix)
        values = matrix[tails, heads]
    elif matrix.format == "csr":  # the commonest, and quicker than tocoo()
        tails = np.repeat(np.arange(size, dtype=np.int32), np.diff(matrix.indptr))
        heads, values = matrix.indices[: len(tails)], matrix.data[: len(tails)]
    else:
        entries = matrix.tocoo()
        tails, heads, values = entries.row, entries.col, entries.data
    if not len(tails) == len(heads) == len(values):
        raise ValueError(f"{name} is a damaged sparse matrix: its arrays differ in length")
    return Arcs(size, as_indices(tails, name), as_indices(heads, name), as_real(values, name))
