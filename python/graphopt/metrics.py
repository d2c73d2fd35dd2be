"""Scores a recovered graph against the true one."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from graphopt._base.checks import Floats, as_number, from_parts, to_parts
from graphopt._inputs.graphs import as_pattern, with_isolated_nodes
from graphopt._inputs.matrices import Square
from graphopt._precision.results.network import Network

__all__ = ["EdgeScores", "Roc", "edge_scores", "roc_curve"]


class EdgeScores(NamedTuple):
    """How well the edges were recovered. Each pair of nodes counts once.

    Attributes
    ----------
    true_positive_rate : float
        The share of true edges that were found; 1 if there are none.
    false_positive_rate : float
        The share of absent edges that were reported; 0 if there are none.
    f1 : float
        The harmonic mean of precision and recall; 1 if both graphs are empty.
    hamming : int
        The number of pairs on which the graphs differ.
    """

    true_positive_rate: float
    false_positive_rate: float
    f1: float
    hamming: int


class Roc(NamedTuple):
    """A receiver operating characteristic, from (0, 0) to (1, 1).

    Attributes
    ----------
    false_positive_rate, true_positive_rate : ndarray
        In increasing order of the former.
    """

    false_positive_rate: Floats
    true_positive_rate: Floats

    def area(self, up_to: float = 1.0) -> float:
        """Average the true-positive rate over false-positive rates from 0.

        Parameters
        ----------
        up_to : float
            The last false-positive rate. With 1, this is the area under the curve.

        Returns
        -------
        float
        """
        if not 0 < as_number(up_to, "up_to") <= 1:
            raise ValueError(f"up_to must lie in (0, 1], but is {up_to}")
        inside = self.false_positive_rate <= up_to
        x = np.append(self.false_positive_rate[inside], up_to)
        y = np.append(self.true_positive_rate[inside], np.interp(up_to, *self))
        return float(np.diff(x) @ (y[1:] + y[:-1]) / (2 * up_to))


def _as_square(graph: Any, argument: str) -> Square:
    if isinstance(graph, Network):
        return Square(graph.adjacency, graph.names)
    return as_pattern(graph, argument)


def _edge_set(matrix: Any, argument: str) -> sparse.csr_array:
    matrix = from_parts(to_parts(matrix, argument))
    if np.isnan(matrix.data).any():
        raise ValueError(f"{argument} holds NaN")
    present = matrix != 0
    return sparse.csr_array(sparse.triu(present + present.T, k=1))


def edge_scores(found: Any, truth: Any) -> EdgeScores:
    """Compare two graphs' edges.

    Parameters
    ----------
    found, truth : Network, matrix, NetworkX or igraph graph, or a table or list of edges
        A non-zero off the diagonal, in either triangle, is an edge. Nodes are matched by name.

    Returns
    -------
    EdgeScores

    Raises
    ------
    ValueError
        If the two graphs have different nodes.

    See Also
    --------
    roc_curve : The same along a path.

    Examples
    --------
    >>> import graphopt as go
    >>> go.metrics.edge_scores([[0, 1, 1], [1, 0, 0], [1, 0, 0]], go.datasets.band_precision(3))
    EdgeScores(true_positive_rate=0.5, false_positive_rate=1.0, f1=0.5, hamming=2)
    """
    ours, theirs = _as_square(found, "found"), _as_square(truth, "truth")
    ours, theirs = with_isolated_nodes(ours, theirs), with_isolated_nodes(theirs, ours)
    reported = _edge_set(ours.aligned(theirs.names, "found", "truth"), "found")
    real = _edge_set(theirs.values, "truth")
    size = real.shape[0]
    if reported.shape != real.shape:
        raise ValueError(f"found has {reported.shape[0]} nodes, but truth has {size}")
    hits, absent = reported.multiply(real).nnz, size * (size - 1) // 2 - real.nnz
    return EdgeScores(
        true_positive_rate=hits / real.nnz if real.nnz else 1.0,
        false_positive_rate=(reported.nnz - hits) / absent if absent else 0.0,
        f1=2 * hits / (reported.nnz + real.nnz) if reported.nnz + real.nnz else 1.0,
        hamming=reported.nnz + real.nnz - 2 * hits,
    )


def roc_curve(path: Iterable[Any], truth: Any) -> Roc:
    """Trace the true-positive rate against the false-positive rate along a path.

    Parameters
    ----------
    path : sequence of Network or matrices
        Such as `graphical_lasso_path` returns.
    truth : Network, array or sparse matrix
        The true graph.

    Returns
    -------
    Roc

    Raises
    ------
    ValueError
        If the graphs have different nodes.

    See Also
    --------
    edge_scores : One graph.

    Examples
    --------
    >>> import numpy as np, graphopt as go
    >>> truth = go.datasets.band_precision(6)
    >>> go.metrics.roc_curve(go.graphical_lasso_path(np.linalg.inv(truth)), truth).area()
    1.0
    """
    scores = (edge_scores(found, truth) for found in path)
    points = sorted((s.false_positive_rate, s.true_positive_rate) for s in scores)
    return Roc(*np.array([(0.0, 0.0), *points, (1.0, 1.0)]).T)
