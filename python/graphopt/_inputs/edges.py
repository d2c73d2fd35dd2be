"""Graphs that come as edges: from NetworkX, igraph, a table or a list."""

from __future__ import annotations

import numbers
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from graphopt._base.checks import Ints, Names, as_count, as_real
from graphopt._base.errors import warn
from graphopt._inputs.frames import Frame, is_number
from graphopt._inputs.labels import check_unique, listed
from graphopt._inputs.series import is_missing

Attribute: TypeAlias = Hashable | Callable[[Any, Any, Mapping[str, Any]], Any]
_Edge: TypeAlias = tuple[Hashable, Hashable, Mapping[Any, Any]]

_END_NAMES = [("source", "target"), ("from", "to"), ("tail", "head"), ("src", "dst"), ("u", "v")]


@dataclass(frozen=True)
class Reading:
    """How a function finds each edge's number."""

    argument: str  # the graph's name, for messages
    keyword: str  # the argument that names the attribute
    attribute: Attribute
    default: float  # for an edge without it
    absence: list[str] = field(default_factory=list)  # to tell the user, once all else is checked

    @property
    def is_default(self) -> bool:
        """The default is the keyword's last word: "weight" for edge_weight."""
        return bool(self.attribute == self.keyword.rpartition("_")[2])

    def note_absence(self, others: Iterable[Hashable]) -> None:
        """No edge has the attribute, which is fine only for a graph that is plainly unweighted."""
        if self.attribute is None:
            return
        offer = listed(others)
        message = f"no edge of {self.argument} has {self.attribute!r}"
        remedy = (
            f"name one of {offer} with {self.keyword}="
            if offer
            else "give the edges that attribute"
        )
        if self.default == np.inf:
            self.absence.append(f"{message}, so every edge would be infinite; {remedy}")
        elif offer or not self.is_default:
            self.absence.append(f"{message}, so all weigh 1; {remedy}, or pass {self.keyword}=None")


@dataclass(frozen=True)
class Nodes:
    size: int
    names: Names = None
    of_matrix: bool = True  # whose nodes may also be called by position

    def numbers_of(self, wanted: Sequence[Any], argument: str) -> list[int]:
        if not all(isinstance(node, Hashable) for node in wanted):
            raise TypeError(f"{argument} must name single nodes, but is {listed(wanted)}")
        if not all(isinstance(node, numbers.Integral) for node in wanted):
            check_unique(self.names or (), "the graph's nodes")
        number: dict[Any, int] = {node: k for k, node in enumerate(self.names or ())}
        if self.of_matrix and not any(map(is_number, number)):
            number |= {
                n: int(n) for n in wanted if is_number(n) and 0 <= n < self.size and n == int(n)
            }
        if strangers := [node for node in wanted if node not in number]:
            raise ValueError(
                f"{argument} names {listed(strangers)}, which is not a node of the graph"
            )
        return [number[node] for node in wanted]

    def number_of(self, node: Any, argument: str) -> int:
        return (
            as_count(node, argument, 0)
            if self.names is None
            else self.numbers_of([node], argument)[0]
        )

    def one_or_several(self, given: Any, argument: str) -> list[int]:
        """A tuple or a frozen set is one node if the graph has a node of that name."""
        is_one = (
            isinstance(given, (str, bytes))
            or not isinstance(given, Iterable)
            or getattr(given, "ndim", 1) == 0
            or (isinstance(given, (tuple, frozenset)) and given in (self.names or ()))
        )
        if is_one:
            return [self.number_of(given, argument)]
        if self.names is None:
            return [as_count(node, argument, 0) for node in given]
        return self.numbers_of(list(given), argument)


@dataclass(frozen=True)
class Arcs:
    """Parallel arcs are kept apart, since adding them could wrap."""

    nodes: Nodes
    listed_tails: Ints | None
    heads: Ints
    values: NDArray[Any]
    is_listing: bool = False  # of edges that do not say whether they have a direction
    starts: Ints | None = None  # of each node's arcs, in place of the listed tails

    @property
    def tails(self) -> Ints:
        if self.listed_tails is not None:
            return self.listed_tails
        return np.repeat(
            np.arange(self.nodes.size, dtype=np.int32), np.diff(np.asarray(self.starts))
        )


def _refuse_value(reading: Reading, tail: Hashable, head: Hashable, value: object) -> None:
    name = reading.keyword if callable(reading.attribute) else reading.attribute
    raise ValueError(
        f"the {name} of edge ({listed([tail, head])}) is {listed([value])}, "
        "but must be a number that is not negative"
    )


def _values_of(edges: Sequence[_Edge], reading: Reading) -> NDArray[Any]:
    attribute = reading.attribute
    if callable(attribute):  # as in NetworkX, None hides the edge
        given = [0 if (value := attribute(*edge)) is None else value for edge in edges]
    else:
        if edges and not any(attribute in data for _, _, data in edges):
            keys = {k: 0 for _, _, data in edges for k, v in data.items() if is_number(v)}
            reading.note_absence(keys)
        given = [data.get(attribute, reading.default) for _, _, data in edges]
    for (tail, head, _), value in zip(edges, given, strict=True):
        if not is_number(value) or value != value or value < 0:
            _refuse_value(reading, tail, head, value)
    plain = [v if isinstance(v, (int, float, np.generic)) else float(v) for v in given]
    values = as_real(plain, reading.argument)
    whole = (int(value) for value in given if isinstance(value, numbers.Integral))
    if values.dtype.kind == "f" and max(whole, default=0) > 2**53:
        raise ValueError(
            f"{reading.argument} has integers that floats would round; keep every one an int64"
        )
    return values


def _from_objects(
    nodes: Sequence[Hashable], edges: Sequence[_Edge], directed: bool, reading: Reading
) -> Arcs:
    number = {node: index for index, node in enumerate(nodes)}
    tails, heads = (np.array([number[edge[k]] for edge in edges], np.int32) for k in (0, 1))
    values = _values_of(edges, reading)
    if not directed:
        tails, heads, values = np.r_[tails, heads], np.r_[heads, tails], np.r_[values, values]
    return Arcs(Nodes(len(nodes), tuple(nodes), False), tails, heads, values)


def from_networkx(graph: Any, reading: Reading) -> Arcs:
    return _from_objects(list(graph), list(graph.edges(data=True)), graph.is_directed(), reading)


def rows_of_view(view: Any) -> tuple[list[Any], bool]:
    """The edges in a NetworkX view, each with its attributes or the one that the view shows, and
    whether they have a direction. Iterating would lose both, and give keys for values."""
    edges = getattr(view, "_viewer", view)
    if not (hasattr(edges, "_graph") and hasattr(edges, "data")):
        return list(view), True
    if isinstance(getattr(view, "_data", False), bool):
        rows = list(edges(getattr(view, "_nbunch", None), data=True))
    else:
        rows = [(row[0], row[1], {} if row[-1] is None else row[-1]) for row in view]
    return rows, edges._graph.is_directed()


def from_igraph(graph: Any, reading: Reading) -> Arcs:
    keys = [key for key in ("name", "_nx_name") if key in graph.vs.attributes()]
    nodes = graph.vs[keys[0]] if keys else range(graph.vcount())
    check_unique(nodes, f"the vertices of {reading.argument}")
    edges = [
        (
            nodes[e.source],
            nodes[e.target],
            {k: v for k, v in e.attributes().items() if v is not None},
        )
        for e in graph.es
    ]
    return _from_objects(nodes, edges, graph.is_directed(), reading)


def _listing(
    tails: NDArray[Any],
    heads: NDArray[Any],
    values: NDArray[Any],
    reading: Reading,
    categories: Sequence[Any] = (),
) -> Arcs:
    """The nodes are sorted if they can be, so that the order of the rows does not matter.

    Ordered `categories` come in their own order.
    """
    if tails.dtype.kind == heads.dtype.kind == "i":
        labels, numbered = np.unique(np.r_[tails, heads], return_inverse=True)
        nodes = labels.tolist()
    else:
        ends = tails.tolist() + heads.tolist()
        nodes = list(dict.fromkeys(ends))
        if any(map(is_missing, nodes)):
            row = next(k for k, end in enumerate(ends) if is_missing(end)) % len(tails)
            raise ValueError(f"edge {row} of {reading.argument} lacks an end; drop that row")
        if all(isinstance(node, float) and node.is_integer() for node in nodes):
            nodes = list(map(int, nodes))  # numbers that shared an array with the weights
        nodes.sort(key=None if all(map(is_number, nodes)) else str)
        rank = {category: k for k, category in enumerate(dict.fromkeys(categories))}
        nodes.sort(key=lambda node: rank.get(node, len(rank)))
        number = {node: index for index, node in enumerate(nodes)}
        numbered = np.array([number[end] for end in ends])
    tail_numbers, head_numbers = numbered.astype(np.int32).reshape(2, -1)
    return Arcs(
        Nodes(len(nodes), tuple(nodes), False),
        tail_numbers,
        head_numbers,
        values,
        True,
    )


def end_columns(frame: Frame) -> tuple[int, int] | None:
    """The two columns that make a frame a table of edges: by name, or the first two if text."""
    names = [str(name).lower() for name in frame.names or ()]
    if frame.row_labels and set(frame.row_labels) >= set(frame.names or ()):
        return None  # a matrix, whose nodes may well be called "source" and "target"
    for tail, head in _END_NAMES:
        if tail in names and head in names:
            return names.index(tail), names.index(head)
    is_text = len(frame.series) > 1 and all(frame.column(k).kind != "number" for k in (0, 1))
    return (0, 1) if is_text else None


def from_table(frame: Frame, ends: tuple[int, int], reading: Reading) -> Arcs:
    tails, heads = map(frame.items, ends)
    others = {name: k for k, name in enumerate(frame.names or ()) if k not in ends}
    if callable(reading.attribute):
        columns = {name: frame.items(k).tolist() for name, k in others.items()}
        data = [
            {name: column[row] for name, column in columns.items()} for row in range(len(tails))
        ]
        values = _values_of(list(zip(tails.tolist(), heads.tolist(), data, strict=True)), reading)
    elif reading.attribute in others:
        values = frame.items(others[reading.attribute])
        valid = values >= 0 if values.dtype != object else [is_number(v) and v >= 0 for v in values]
        for row in np.flatnonzero(np.logical_not(valid))[:1]:
            _refuse_value(reading, tails[row], heads[row], values[row])
    else:
        reading.note_absence(n for n, k in others.items() if frame.column(k).kind == "number")
        values = np.full(len(tails), reading.default)
    categories = [level for k in ends for level in frame.column(k).categories]
    return _listing(tails, heads, as_real(values, reading.argument), reading, categories)


def is_edge_list(rows: Sequence[Any], argument: str) -> bool:
    """Whether a list holds pairs or triples that cannot be a square matrix."""
    if not rows or not all(isinstance(row, (list, tuple)) and len(row) in (2, 3) for row in rows):
        return False
    if not all(isinstance(end, Hashable) for row in rows for end in row[:2]):
        return False
    if any(len(row) != len(rows) for row in rows) or not all(
        is_number(x) for row in rows for x in row
    ):
        return True
    has_ends = all(isinstance(end, numbers.Integral) for row in rows for end in row[:2])
    has_diagonal = any(row[k] != 0 for k, row in enumerate(rows))
    likely = isinstance(rows[0], tuple) or (has_diagonal and all(row[0] != row[1] for row in rows))
    if has_ends and likely:
        warn(
            f"{argument} is both a {len(rows)} by {len(rows)} matrix and a list of edges, and is "
            "read as a matrix. For edges, pass a table with source and target columns; for a "
            "matrix, a NumPy array",
            UserWarning,
        )
    return False


def rows_of_array(array: NDArray[Any]) -> list[Any] | None:
    """The pairs or triples in an array that is no matrix of weights, or else None."""
    if array.ndim != 2 or array.shape[1] not in (2, 3) or np.ma.is_masked(array):
        return None
    rows: list[Any] = array.tolist()
    if array.dtype.kind in "UT":  # NumPy has made text of the numbers too
        with suppress(ValueError):
            rows = [
                [*row[:2], *(int(x) if x.isdigit() else float(x) for x in row[2:])] for row in rows
            ]
    elif array.dtype.kind in "iuf":
        ends = array[:, :2]
        has_ends = np.array_equal(ends, np.rint(ends)) and np.any(ends[:, 0] != ends[:, 1])
        return rows if has_ends and len(array) != array.shape[1] else None
    return rows if array.dtype.kind in "OUT" else None


def from_list(rows: Sequence[Any], reading: Reading) -> Arcs:
    """Of (tail, head), (tail, head, value) or (tail, head, attributes)."""
    key = reading.keyword if callable(reading.attribute) else reading.attribute
    edges = [
        (
            row[0],
            row[1],
            {}
            if len(row) == 2
            else row[2]
            if isinstance(row[2], Mapping)
            else {key: row[2]}
            if key is not None
            else {},
        )
        for row in rows
    ]
    tails, heads = (np.fromiter((edge[k] for edge in edges), object, len(edges)) for k in (0, 1))
    return _listing(tails, heads, _values_of(edges, reading), reading)
