"""The k-nearest-neighbour graph of feature vectors."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from scipy import sparse

from graphopt import _core
from graphopt._base.checks import Floats, Ints, as_choice, as_count
from graphopt._base.errors import optional_import
from graphopt._inputs.tables import numeric_rows

_MOST_FOR_TREE = 10  # features; with more, a k-d tree visits most points anyway
_BLOCK = 1024  # points in a task; more would hear Ctrl-C later
_MOST_THREADS = 1024
_DECAY = 4.0  # of a weight's logarithm out to the last neighbour, as in Calder et al. (2020)


def as_features(features: Any) -> Any:
    """Finite floats, dense or sparse, with a row for each point."""
    if sparse.issparse(features):
        features = sparse.csr_array(features, dtype=float)
    else:
        features = numeric_rows(features, "features")
    if features.ndim != 2 or 0 in features.shape:
        raise ValueError(f"features must have a row for each point, but has shape {features.shape}")
    if not np.isfinite(features.data if sparse.issparse(features) else features).all():
        raise ValueError("features holds NaN or infinity; fill in or drop those rows")
    return features


class Search:
    """Exact, by SciPy's k-d tree or by scikit-learn."""

    def __init__(self, points: Any, metric: str) -> None:
        self._is_cosine = as_choice(metric, "metric", ("euclidean", "cosine")) == "cosine"
        self._unit = float(abs(points).max()) or 1.0  # so that no square overflows
        self._is_sparse, points = sparse.issparse(points), self._scaled(points)
        self._is_tree = not self._is_sparse and points.shape[1] <= _MOST_FOR_TREE
        # Products of rows that lie far from the origin would lose their differences.
        self._centre = 0 if self._is_sparse else points.mean(axis=0)
        points = points - self._centre
        self._index = (
            optional_import("scipy.spatial", "estimators").KDTree(points)
            if self._is_tree
            else optional_import("sklearn.neighbors", "estimators")
            .NearestNeighbors(algorithm="brute")
            .fit(points)
        )

    def _scaled(self, points: Any) -> Any:
        points = points / self._unit
        if not self._is_cosine:
            return points
        lengths = np.sqrt(np.ravel((points * points).sum(axis=1)))
        return sparse.diags_array(1 / np.where(lengths > 0, lengths, 1)) @ points

    def nearest(self, points: Any, k: int, n_threads: int | None = None) -> tuple[Floats, Ints]:
        if sparse.issparse(points) != self._is_sparse:
            points = sparse.csr_array(points) if self._is_sparse else points.toarray()
        points = self._scaled(points) - self._centre
        threads = (
            _core.config()["threads"] if n_threads is None else as_count(n_threads, "n_threads")
        )
        threads = min(threads, _MOST_THREADS)
        if not self._is_tree:
            return self._by_products(points, k, threads)
        distances, neighbours = self._index.query(points, range(1, k + 1), workers=threads)
        return distances, neighbours

    def _by_products(self, points: Any, k: int, threads: int) -> tuple[Floats, Ints]:
        """On Python's threads, since OpenMP's would hang in a process that is forked later."""
        pools = optional_import("threadpoolctl", "estimators").ThreadpoolController()

        def search(first: int) -> Any:
            with pools.select(user_api="openmp").limit(limits=1):
                return self._index.kneighbors(points[first : first + _BLOCK], k)

        with pools.select(user_api="blas").limit(limits=1), ThreadPoolExecutor(threads) as workers:
            distances, neighbours = zip(
                *workers.map(search, range(0, points.shape[0], _BLOCK)), strict=True
            )
        return np.vstack(distances), np.vstack(neighbours)


def weights_of(distances: Floats) -> Floats:
    """Gaussian, at each point's own scale (Zelnik-Manor and Perona, 2004)."""
    reach = distances[:, -1:]
    return np.asarray(np.exp(-_DECAY * (distances / np.where(reach > 0, reach, 1)) ** 2))


def graph_of(search: Search, points: Any, k: int, n_threads: int | None) -> sparse.csr_array:
    size = points.shape[0]
    if not (k := min(k, size - 1)):
        return sparse.csr_array((size, size))
    _core.require_memory(80.0 * size * k, f"{k} neighbours of {size} points", "lower k")
    distances, neighbours = search.nearest(points, k + 1, n_threads)
    # Among copies, a point need not be its own first neighbour, or be listed at all.
    is_other = neighbours != np.arange(size)[:, None]
    is_other[is_other.all(axis=1), -1] = False
    weights = weights_of(distances[is_other].reshape(size, k)).ravel()
    graph = sparse.csr_array((weights, neighbours[is_other], k * np.arange(size + 1)), (size, size))
    graph.sort_indices()
    return sparse.csr_array((graph + graph.T) / 2)


def neighbor_graph(
    features: Any, k: int = 10, *, metric: str = "euclidean", n_threads: int | None = None
) -> sparse.csr_array:
    """Join each point to its k nearest neighbours, for `propagate_labels` or the random walker.

    The search is exact. Sparse features, or more than ten, need scikit-learn.

    Parameters
    ----------
    features : (n, d) array, table or sparse matrix
        A row for each point. Standardise columns that have different units.
    k : int
        The number of nearest neighbours.
    metric : {"euclidean", "cosine"}
        The distance between points.

    Returns
    -------
    scipy.sparse.csr_array
        Symmetric, in the order of the rows. A neighbour at distance d weighs ``exp(-4 d² / r²)``,
        where r is the distance of the last, and the two directions are averaged.

    Raises
    ------
    ValueError
        If a feature is not finite, or `k` is not positive.

    See Also
    --------
    propagate_labels : Semi-supervised learning on the graph.

    Examples
    --------
    >>> import graphopt as go
    >>> go.neighbor_graph([[0.0], [1], [5], [6]], k=1).nnz
    4
    """
    points = as_features(features)
    return graph_of(Search(points, metric), points, as_count(k, "k"), n_threads)
