"""Weighted graphs, in whatever form they come."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from scipy import sparse

from graphopt._base.checks import (
    MOST_ITEMS,
    Names,
    SparseParts,
    as_indices,
    as_real,
    to_parts,
)
from graphopt._base.errors import warn, warn_unused
from graphopt._base.messages import Mention, message_of
from graphopt._inputs import edges
from graphopt._inputs.edges import Arcs, Attribute, Nodes, Reading
from graphopt._inputs.frames import Frame, as_frame
from graphopt._inputs.labels import check_unique, listed, order_of, places_of
from graphopt._inputs.matrices import Square, labelled_block
from graphopt._inputs.series import comes_from


class GraphResult:
    """One of our own results, which is read as the magnitudes of its weights."""

    def _as_graph(self, *, directed: bool) -> Square:
        """Unless `directed`, the matrix is symmetric."""
        raise NotImplementedError


def _from_matrix(matrix: Square, argument: str) -> Arcs:
    given: Any = (
        matrix.values if sparse.issparse(matrix.values) else as_real(matrix.values, argument)
    )
    if given.ndim != 2 or given.shape[0] != given.shape[1]:
        raise ValueError(
            f"{argument} must be a square matrix, but has shape {given.shape}; pass edges as a "
            "list, or as a table with source and target columns"
        )
    size = given.shape[0]
    if size > MOST_ITEMS:
        raise ValueError(f"{argument} has too many nodes; at most {MOST_ITEMS} are supported")
    damaged = f"{argument} is a damaged sparse matrix: its arrays differ in length"
    if not sparse.issparse(given):
        tails, heads = np.nonzero(given)
        values = given[tails, heads]
    elif given.format == "csr":  # the commonest, which the library reads as it is
        count = given.indptr[-1]
        if len(given.indptr) != size + 1 or min(len(given.indices), len(given.data)) < count:
            raise ValueError(damaged)
        columns, starts = (as_indices(a, argument) for a in (given.indices[:count], given.indptr))
        values = as_real(given.data[:count], argument)
        return Arcs(Nodes(size, matrix.names), None, columns, values, starts=starts)
    else:
        entries = given.tocoo()
        tails, heads, values = entries.row, entries.col, entries.data
    if not len(tails) == len(heads) == len(values):
        raise ValueError(damaged)
    ends = as_indices(tails, argument), as_indices(heads, argument)
    return Arcs(Nodes(size, matrix.names), *ends, as_real(values, argument))


def _from_pivot(frame: Frame, argument: str) -> Square:
    """Rows are tails and columns heads, and each may lack nodes that the other has."""
    block, rows, columns = labelled_block(frame, argument)
    if block.dtype.kind == "f" and np.isnan(block).any():
        raise ValueError(f"{argument} holds NaN; if that means no edge, use .fillna(0)")
    if rows is None or columns is None or rows == columns:
        return Square(block, columns or rows)
    places = places_of(rows, columns)
    if len(rows) == len(columns) and np.all(places < 0):
        order_of(rows, columns, f"{argument}'s rows", f"{argument}'s columns")  # which warns
        return Square(block, columns)
    check_unique(rows, f"{argument}'s rows")
    check_unique(columns, f"{argument}'s columns")
    new = np.flatnonzero(places < 0)
    places[new] = len(columns) + np.arange(len(new))
    whole = np.zeros((len(columns) + len(new),) * 2, block.dtype)
    whole[places, : len(columns)] = block
    return Square(whole, columns + tuple(rows[k] for k in new))


def _read(graph: Any, reading: Reading, *, directed: bool = False) -> Arcs | Square:
    if not (callable(reading.attribute) or isinstance(reading.attribute, Hashable)):
        raise TypeError(
            f"{reading.keyword} must be a name or a function, not {reading.attribute!r}"
        )
    if comes_from(graph, "networkx"):
        if hasattr(graph, "is_directed"):
            return edges.from_networkx(graph, reading)
        graph, is_directed = edges.rows_of_view(graph)
        if graph and all(isinstance(row, tuple) and len(row) in (2, 3) for row in graph):
            mirrored = [] if is_directed else [(b, a, *rest) for a, b, *rest in graph]
            return edges.from_list(graph + mirrored, reading)
    if isinstance(graph, np.ndarray):
        graph = edges.rows_of_array(graph) or graph
    if comes_from(graph, "igraph"):
        return edges.from_igraph(graph, reading)
    if isinstance(graph, Iterator):
        graph = list(graph)
    if isinstance(graph, (list, tuple)) and edges.is_edge_list(graph, reading.argument):
        return edges.from_list(graph, reading)
    frame = None if isinstance(graph, GraphResult) else as_frame(graph, reading.argument)
    if frame is not None and (ends := edges.end_columns(frame)) is not None:
        return edges.from_table(frame, ends, reading)
    if reading.attribute is not None and not reading.is_default:
        warn_unused(f"when {reading.argument} is a matrix or a result", reading.keyword)
    if isinstance(graph, GraphResult):
        return graph._as_graph(directed=directed)
    return Square(graph) if frame is None else _from_pivot(frame, reading.argument)


def as_arcs(graph: Any, reading: Reading) -> Arcs:
    """An edge of an undirected graph becomes two arcs, and one of a table or list a single arc."""
    read = _read(graph, reading, directed=True)
    return read if isinstance(read, Arcs) else _from_matrix(read, reading.argument)


def as_flow_problem(
    capacities: Any, source: Any, sink: Any, capacity: Attribute
) -> tuple[Arcs, tuple[list[int], list[int]]]:
    """The arcs, and the numbers of the sources and of the sinks."""
    reading = Reading("capacities", "capacity", capacity, math.inf)
    arcs = as_arcs(capacities, reading)
    terminals = arcs.nodes.one_or_several(source, "source"), arcs.nodes.one_or_several(sink, "sink")
    if reading.absence:
        raise ValueError(reading.absence[0])
    return arcs, terminals


def as_undirected(graph: Any, reading: Reading) -> tuple[SparseParts, Nodes]:
    """A table or list may give each edge once, or once in each direction."""
    read = _read(graph, reading)
    if isinstance(read, Square):
        parts = to_parts(read.values, reading.argument, tidy=False)
        return parts, Nodes(len(parts[2]) - 1, read.names)
    for message in reading.absence:
        warn(message, UserWarning)
    entries = (read.values.astype(float), (read.tails, read.heads))
    matrix = sparse.csr_array(entries, shape=(read.nodes.size,) * 2)
    if read.is_listing:
        matrix = matrix + (matrix.T - matrix.T.multiply(matrix != 0))
    return to_parts(matrix, reading.argument), read.nodes


class _Listed(Square):
    """From a list of edges, which does not mention isolated nodes."""


def as_pattern(graph: Any, argument: str) -> Square:
    """A matrix whose non-zeros are the edges."""
    if isinstance(graph, GraphResult) and not hasattr(graph, "edges"):
        raise TypeError(f"{argument} scores every pair; choose its edges with .network(k)")
    read = _read(graph, Reading(argument, "weight", None, 1.0))
    if isinstance(read, Square):
        return read
    entries = (np.ones(len(read.tails)), (read.tails, read.heads))
    matrix = sparse.csr_array(entries, shape=(read.nodes.size,) * 2)
    return (_Listed if read.is_listing else Square)(matrix, read.nodes.names)


def with_isolated_nodes(pattern: Square, other: Square) -> Square:
    """Completes a list of edges with the other graph's nodes."""
    if not isinstance(pattern, _Listed) or pattern.names is None:
        return pattern
    names = other.names or tuple(range((*np.shape(other.values), 0)[0]))
    isolated = (names[k] for k in np.flatnonzero(places_of(names, pattern.names) < 0))
    whole = Square(pattern.values.copy(), (*pattern.names, *isolated))
    whole.values.resize((len(whole.names or ()),) * 2)
    # Against a plain matrix, the list can only be of positions.
    return whole if other.names else Square(whole.aligned(names, "the edges", "the matrix"))


@contextmanager
def naming(nodes: Names) -> Iterator[None]:
    """Puts the nodes' names in place of the numbers by which the library's errors call them."""
    try:
        yield
    except ValueError as error:

        def name_of(node: Mention) -> str | Mention:
            return listed([nodes[int(node.text)]]) if nodes and node.text.isdigit() else node

        error.args = (message_of(error).reworded(name_of),)
        raise
