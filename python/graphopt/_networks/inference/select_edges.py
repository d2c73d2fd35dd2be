"""Chooses edges from a matrix of scores."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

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
from graphopt._inputs.regulations import Regulations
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


def _stronger_directions(given: Regulations, absolute: bool) -> Any:
    """For each pair that has a score, True in the direction of its better one."""
    merit = given.spread(np.abs(given.values) if absolute else given.values, "scores")
    is_scored = given.spread(1, "scores") > 0
    leads = (merit > merit.T) | np.triu(merit == merit.T, 1)
    is_forward = is_scored & (leads | ~is_scored.T)
    np.fill_diagonal(is_forward, False)
    return is_forward


def _of_regulations(given: Regulations, threshold: Any, absolute: bool, **rest: Any) -> Network:
    """Chooses among pairs. Those without a score get one that is below all others, and below 0."""
    is_forward = _stronger_directions(given, absolute)
    is_pair = is_forward | is_forward.T

    def by_pair(values: Any, argument: str) -> Floats:
        square = np.where(is_forward, given.spread(values, argument), 0)
        return square + square.T

    scores = by_pair(given.values, "scores")
    merit = np.abs(scores) if absolute else scores
    if threshold is not None:
        threshold = by_pair(threshold, "threshold")
    elif rest["k"] is not None and as_count(rest["k"], "k", 0) > is_forward.sum():
        raise ValueError(f"k is {rest['k']}, but only {is_forward.sum()} pairs are scored")
    rest["coupling"] = rest["coupling"] if rest["coupling"] is None else list(rest["coupling"])
    ends, _ = _as_couplings(rest["coupling"], given.names)
    coupled = ends[((ends >= 0) & (ends < given.size)).all(axis=1)].reshape(-1, 2)
    for i, j in coupled[~is_pair[tuple(coupled.T)]][:1].tolist():
        labels = given.names or range(given.size)
        raise ValueError(f"coupling names ({labels[i]!r}, {labels[j]!r}), which has no score")
    merit = np.where(is_pair, merit, -2 * np.abs(merit).max(initial=0) - 1)
    chosen = select_edges(Square(merit, given.names), threshold, **rest)
    first, second = sparse.triu(chosen.adjacency, format="coo").nonzero()
    arrows = tuple(np.where(is_forward[first, second], [first, second], [second, first]))
    return replace(
        chosen,
        directed=True,
        _scores=symmetric_matrix(given.size, first, second, scores[first, second]),
        _arrows=sparse.csr_array((np.ones(len(first)), arrows), scores.shape),
    )


def select_edges(
    scores: Any,
    threshold: Any = None,
    *,
    absolute: bool = False,
    coupling: Any = None,
    k: int | None = None,
    regulators: Any = None,
    solver: str = "auto",
    n_threads: int | None = None,
    progress: ProgressOption = None,
) -> Network:
    """Keep the edges whose scores exceed a threshold, or the k best.

    Parameters
    ----------
    scores : (p, p) or (regulators, genes) array or data frame, or Ranking
        A square matrix is symmetric, and its diagonal is ignored. A directed Ranking's two scores
        are added, and each edge that is kept runs in the direction of the higher one. A
        regulators by genes matrix, as GENIE3 gives, also yields directed edges; of two regulators'
        scores for each other, only the better counts.
    threshold : float, or an array of the scores' shape
        An edge that only equals its threshold is dropped.
    absolute : bool
        Judge scores by their magnitude.
    coupling : sequence of ((i, j), (k, l), price), optional
        Two edges pay the price if only one of them is kept. Nodes are column names or indices.
        One minimum cut then maximises the total of score - threshold, less prices, exactly.
    k : int, optional
        Keep this many edges, in place of a `threshold`.
    regulators : sequence of names or positions, optional
        Which gene each row of `scores` is, if the rows have no labels, or it is square.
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
    if isinstance(scores, (Ranking, Square)):
        warn_unused("on a Ranking, which has its own", *changed(regulators=(regulators, None)))
    elif (regulations := Regulations.of(scores, regulators)) is not None:
        how = {"solver": solver, "n_threads": n_threads, "progress": progress}
        absolute = as_flag(absolute, "absolute")
        return _of_regulations(regulations, threshold, absolute, coupling=coupling, k=k, **how)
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
