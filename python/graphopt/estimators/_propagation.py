"""Semi-supervised classification of feature vectors."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse, special
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from graphopt._base.checks import Floats, as_count
from graphopt._base.errors import holding_warnings, warn
from graphopt._inputs.series import as_series, is_missing
from graphopt._walk.neighbors import Search, as_features, graph_of, weights_of
from graphopt._walk.propagate import propagate_labels

_SHARPNESS = 3.0  # of the softmax that turns scores into probabilities


class LabelPropagation(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """In place of scikit-learn's `LabelSpreading`: `propagate_labels` on a `neighbor_graph`.

    Parameters
    ----------
    n_neighbors : int
        The number of nearest neighbours.
    metric : {"euclidean", "cosine"}
        The distance between points.
    rounds : int or "auto"
        Of self-training. "auto" checks it on held-out labels, and estimates the classes' sizes.

    Attributes
    ----------
    classes_ : ndarray
    transduction_ : (n,) ndarray
        The label of each row that was fitted.
    label_distributions_ : (n, classes) ndarray
        A softmax of the scores. It ranks the classes, but is not calibrated.
    graph_ : scipy.sparse.csr_array

    See Also
    --------
    graphopt.propagate_labels : The function.

    References
    ----------
    Calder, Cook, Thorpe and Slepčev (2020).

    Examples
    --------
    >>> import graphopt as go
    >>> X = [[0.0], [1], [2], [10], [11], [12]]
    >>> model = go.estimators.LabelPropagation(2).fit(X, [0, -1, -1, -1, -1, 1])
    >>> model.predict([[3], [9]])
    array([0, 1])
    """

    def __init__(
        self,
        n_neighbors: int = 10,
        *,
        metric: str = "euclidean",
        rounds: int | str = "auto",
        n_threads: int | None = None,
    ) -> None:
        self.n_neighbors = n_neighbors
        self.metric = metric
        self.rounds = rounds
        self.n_threads = n_threads

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.sparse = True
        return tags

    def fit(self, X: Any, y: Any) -> LabelPropagation:
        """Label the rows.

        Parameters
        ----------
        X : (n, d) array, data frame or sparse matrix
            A row for each observation.
        y : (n,) array
            -1 or None marks a row without a label.

        Returns
        -------
        self
        """
        if (series := as_series(y)) is not None and None in series.items:
            y = series.items  # as an array, a gap among numbers would be NaN
        if y is not None and np.asarray(y).dtype.kind in "OUT":
            y = np.array(
                [-1 if is_missing(one) else one for one in np.ravel(np.asarray(y, object))], object
            )
        X, y = validate_data(self, X, y, accept_sparse="csr", dtype=np.float64)
        is_known = y != -1
        if not is_known.any():
            raise ValueError("y labels no row; -1 marks those that have no label")
        known = np.array(y[is_known].tolist()) if y.dtype == object else y[is_known]
        check_classification_targets(known)
        seeds = np.zeros(len(y), int)
        self.classes_, seeds[is_known] = np.unique(known, return_inverse=True)
        points = as_features(X)
        self._search = Search(points, self.metric)
        self.graph_ = graph_of(
            self._search, points, as_count(self.n_neighbors, "n_neighbors"), self.n_threads
        )
        with holding_warnings():
            found = propagate_labels(
                self.graph_, seeds + is_known, rounds=self.rounds, n_threads=self.n_threads
            )
        if not found.converged:
            warn("label propagation stopped short; raise n_neighbors")
        is_reached, shares = found.labels > 0, np.zeros((len(y), len(self.classes_)))
        shares[is_reached] = special.softmax(_SHARPNESS * found.scores.T[is_reached], axis=1)
        shares[is_known] = np.eye(len(self.classes_))[seeds[is_known]]
        if not is_reached.all():
            warn(
                f"no label reaches {np.sum(~is_reached)} rows, which take those of the nearest "
                "that it does; raise n_neighbors, or label some of them",
                UserWarning,
            )
            search = Search(points[is_reached], self.metric)
            shares[~is_reached] = self._averaged(search, shares[is_reached], points[~is_reached])
        self.label_distributions_ = shares
        self.transduction_ = self.classes_[shares.argmax(axis=1)]
        return self

    def _averaged(self, search: Search, shares: Floats, points: Any) -> Floats:
        k = min(self.n_neighbors, len(shares))
        distances, neighbours = search.nearest(points, k, self.n_threads)
        weights = weights_of(distances)
        weights /= weights.sum(axis=1, keepdims=True)
        parts = weights.ravel(), neighbours.ravel(), k * np.arange(len(weights) + 1)
        return np.asarray(sparse.csr_array(parts, (len(weights), len(shares))) @ shares)

    def predict_proba(self, X: Any) -> Floats:
        """Average the `label_distributions_` of each row's nearest fitted rows.

        Parameters
        ----------
        X : (m, d) array, data frame or sparse matrix
            A row for each observation.

        Returns
        -------
        (m, classes) ndarray
        """
        check_is_fitted(self)
        X = validate_data(self, X, accept_sparse="csr", dtype=np.float64, reset=False)
        return self._averaged(self._search, self.label_distributions_, as_features(X))

    def predict(self, X: Any) -> Any:
        """Label new rows.

        Parameters
        ----------
        X : (m, d) array, data frame or sparse matrix
            A row for each observation.

        Returns
        -------
        (m,) ndarray
        """
        best = self.predict_proba(X).argmax(axis=1)
        return self.classes_[best]
