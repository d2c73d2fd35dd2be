"""Chooses edges from a matrix of scores."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from graphopt import _core
from graphopt._base.checks import (
    Floats,
    Ints,
    Names,
    as_count,
    as_flag,
    as_floats,
    as_indices,
    as_number,
    as_symmetric,
)
from graphopt._base.control import ProgressOption, controlled
from graphopt._base.errors import changed, warn_unused
from graphopt._inputs.capacities import as_flow_solver
from graphopt._inputs.matrices import Square, aligned_square
from graphopt._networks.inference.ranking import Ranking
from graphopt._networks.results.network import Network, symmetric_matrix


def _as_couplings(coupling: Any, names: Names) -> tuple[Ints, Floats]:
    number = {name: index for index, name in enumerate(names or ())}
    ends, prices = [], []
    try:
        for item in () if coupling is None else coupling:
            (a, b), (c, d), price = (item[:2], item[2:4], item[4]) if len(item) == 5 else item
            ends.append([number.get(node, node) for node in (a, b, c, d)])
            prices.append(price)
    except (TypeError, ValueError):
        raise TypeError("coupling must be a sequence of ((i, j), (k, l), price)") from None
    for node in (node for row in ends for node in row if isinstance(node, str)):
        raise ValueError(f"coupling names {node!r}, which is not a column of scores")
    return as_indices(ends, "coupling").reshape(-1, 4), as_floats(prices, "coupling").reshape(-1)


def select_edges(
    scores: Any,
    threshold: Any = None,
    *,
    absolute: bool = False,
    coupling: Any = None,
    k: int | None = None,
    solver: str = "auto",
    n_threads: int | None = None,
    progress: ProgressOption = None,
) -> Network:
    """Keep the edges whose scores exceed a threshold, or the k best.

    Parameters
    ----------
    scores : (p, p) array or data frame, or Ranking
        Symmetric. The diagonal is ignored. A directed Ranking's two scores are added, and each
        edge that is kept runs in the direction of the higher one.
    threshold : float or (p, p) array
        An edge that only equals its threshold is dropped.
    absolute : bool
        Judge scores by their magnitude.
    coupling : sequence of ((i, j), (k, l), price), optional
        Two edges pay the price if only one of them is kept. Nodes are column names or indices.
        One minimum cut then maximises the total of score - threshold, less prices, exactly.
    k : int, optional
        Keep this many edges, in place of a `threshold`.
    solver : str
        As in `max_flow`.
    n_threads, progress
        As in `graphical_lasso`.

    Returns
    -------
    Network
        Its edges' weights are their scores. It has no precision matrix.

    Examples
    --------
    >>> import graphopt as go
    >>> scores = [[0, 0.9, 0.4], [0.9, 0, 0.1], [0.4, 0.1, 0]]
    >>> go.select_edges(scores, 0.5).n_edges
    1
    >>> go.select_edges(scores, 0.5, coupling=[((0, 1), (0, 2), 0.2)]).n_edges
    2
    """
    if isinstance(scores, Ranking):
        matrix, names = as_symmetric(scores._undirected(), "scores"), scores.names
    else:
        given = Square.of(scores, "scores")
        matrix, names = as_symmetric(given.values, "scores"), given.names
    absolute, search = as_flag(absolute, "absolute"), as_flow_solver(solver)
    if (threshold is None) == (k is None) or (k is not None and coupling is not None):
        raise ValueError("give either a threshold, with or without coupling, or k")
    if coupling is None:
        warn_unused("without coupling, since no cut is needed", *changed(solver=(solver, "auto")))
    with controlled(n_threads, progress) as control:
        if k is not None:
            ends = _core.select_best_edges(matrix, as_count(k, "k", 0), absolute)
        else:
            threshold = aligned_square(threshold, names, "threshold", "scores")
            if np.ndim(threshold) == 0:
                threshold = [[as_number(threshold, "threshold")]]
            limits = as_symmetric(threshold, "threshold")
            ends = _core.select_edges(
                matrix, limits, absolute, *_as_couplings(coupling, names), search, control
            )
    rows, columns = ends.T
    kept = symmetric_matrix(len(matrix), rows, columns, matrix[rows, columns])
    network = Network(method="select_edges", names=names, _scores=kept)
    return (
        scores._oriented(replace(network, dropped=scores.dropped))
        if isinstance(scores, Ranking)
        else network
    )
