"""Maximum-flow problems in DIMACS files, and Markov random fields in UAI files."""

from __future__ import annotations

import json
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np
from scipy import sparse

from graphopt import _core
from graphopt._base.control import ProgressOption, controlled
from graphopt._base.files import as_path, writing
from graphopt._files.streams import all_bytes, reading, wide_encoding
from graphopt._inputs.capacities import as_capacities, common_type
from graphopt._inputs.edges import Attribute
from graphopt._inputs.graphs import as_flow_problem, naming


class FlowProblem(NamedTuple):
    """The arguments of `max_flow`, which unpack with ``*`` or with ``**``.

    Attributes
    ----------
    capacities : scipy.sparse.coo_array
        The arcs in the file's order, with parallel ones kept apart. They are 64-bit integers if
        every capacity is written as an integer, and otherwise floats.
    source, sink : int, or a list of int if the file names several
        Nodes count from 0, so each has its number in the file less one.
    """

    capacities: sparse.coo_array
    source: int | list[int]
    sink: int | list[int]

    def keys(self) -> tuple[str, ...]:
        """The names of the arguments."""
        return self._fields

    def __getitem__(self, key: Any) -> Any:
        return self._asdict()[key] if isinstance(key, str) else tuple(self)[key]


def _narrow_text(stream: IO[bytes]) -> bytes:
    """PowerShell writes a program's output as UTF-16."""
    data = all_bytes(stream)
    encoding = wide_encoding(data)
    return data.decode(encoding, "replace").encode() if encoding else data


def read_dimacs(
    path: Any, *, max_bytes: int | None = None, progress: ProgressOption = None
) -> FlowProblem:
    """Read a maximum-flow problem in the DIMACS format, for ``max_flow(*read_dimacs(path))``.

    Parameters
    ----------
    path : str, Path or open file
        It may be compressed with gzip, bzip2 or xz. Beyond the standard, it may name several
        sources or sinks, and have capacities that are real numbers or ``inf``.

    Returns
    -------
    FlowProblem

    Raises
    ------
    ValueError
        If the file is malformed or cut short. The message gives the line.
    MemoryError
        If its problem line declares more than memory can hold.

    See Also
    --------
    write_dimacs, max_flow

    Examples
    --------
    >>> import io, graphopt as go
    >>> file = io.StringIO("p max 3 2\\nn 1 s\\nn 3 t\\na 1 2 5\\na 2 3 4\\n")
    >>> go.max_flow(*go.read_dimacs(file)).flow
    4
    """
    with reading(path, max_bytes) as stream, controlled(1, progress, uses_blas=False) as control:
        size, tails, heads, values, *terminals = _core.parse_dimacs(_narrow_text(stream), control)
    source, sink = (nodes[0] if len(nodes) == 1 else nodes for nodes in terminals)
    return FlowProblem(sparse.coo_array((values, (tails, heads)), shape=(size, size)), source, sink)


def write_dimacs(
    path: Any, capacities: Any, source: Any, sink: Any, *, capacity: Attribute = "capacity"
) -> Path:
    """Write a maximum-flow problem in the DIMACS format, for other solvers.

    Nodes are numbered from 1, and comments give any names. The format has one source, one sink and
    no infinity. So several sources or sinks are joined to one more node, and an infinite capacity
    is written as one that exceeds all the finite ones together.

    Parameters
    ----------
    path : str or Path
        An ending of ``.gz``, ``.bz2`` or ``.xz`` compresses it. An older file is replaced only once
        the new one is whole.
    capacities : matrix, NetworkX or igraph graph, or a table or list of edges
        Entry (i, j), or a row with those source and target columns, is the arc from i to j.
    source, sink : node, or a collection of nodes
        Where flow may begin and end.
    capacity : str or callable
        The edge attribute or column to read, or a function of (u, v, attributes).

    Returns
    -------
    pathlib.Path

    Raises
    ------
    ValueError
        If a capacity is negative or NaN, or a node is both a source and a sink.

    See Also
    --------
    read_dimacs, max_flow

    Examples
    --------
    >>> import tempfile, graphopt as go
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = go.write_dimacs(f"{folder}/pipe.max", [[0, 5], [0, 0]], 0, 1)
    ...     path.read_text().splitlines()
    ['p max 2 1', 'n 1 s', 'n 2 t', 'a 1 2 5']
    """
    target = as_path(path)
    arcs, terminals = as_flow_problem(capacities, source, sink, capacity)
    wide = np.dtype(f"{common_type([arcs.values]).kind}8")
    values = as_capacities(arcs.values, wide, "capacities")
    with controlled(1, uses_blas=False) as control, naming(arcs.nodes.names):
        text = _core.format_dimacs(
            arcs.nodes.size, arcs.tails, arcs.heads, values, *terminals, control
        )
    with writing(target) as stream:
        for number, name in enumerate(arcs.nodes.names or (), 1):
            stream.write(f"c node {number} is {json.dumps(str(name))}\n".encode())
        stream.write(text)
    return target


def read_uai(
    path: Any, *, max_bytes: int | None = None, progress: ProgressOption = None
) -> dict[str, Any]:
    """Read a pairwise model in the UAI format, for ``minimize_energy(**read_uai(path))``.

    A cost is minus the natural logarithm of a factor's value, so the least energy is the most
    probable assignment (MAP), and a value of zero is a hard constraint.

    Parameters
    ----------
    path : str, Path or open file
        A MARKOV or BAYES model whose factors have at most two variables. It may be compressed with
        gzip, bzip2 or xz.

    Returns
    -------
    dict
        With ``unary``, ``pairwise`` and ``pairs``. All variables get as many labels as the one with
        the most, and the labels that a variable lacks have an infinite cost.

    Raises
    ------
    ValueError
        If the file is malformed or cut short, or has a factor of three or more variables. The
        message gives the line.
    MemoryError
        If the tables that it declares do not fit in memory.

    See Also
    --------
    minimize_energy

    Examples
    --------
    >>> import io, graphopt as go
    >>> file = io.StringIO("MARKOV  2  2 3  1  2 0 1  6  1 2 3 4 9 5")
    >>> go.minimize_energy(**go.read_uai(file)).labels.tolist()
    [1, 1]
    """
    with reading(path, max_bytes) as stream, controlled(1, progress, uses_blas=False) as control:
        labels, unary, ends, tables = _core.parse_uai(_narrow_text(stream), control)
    return {
        "unary": unary.reshape(-1, labels),
        "pairwise": tables.reshape(-1, labels, labels),
        "pairs": ends.reshape(-1, 2),
    }
