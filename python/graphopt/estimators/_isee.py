"""ISEE as an estimator."""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy.linalg

from graphopt._statistics.learn.regression import isee
from graphopt.estimators._base import NetworkEstimator


class ISEE(NetworkEstimator):
    """A sparse inverse covariance by innovated scalable efficient estimation.

    `precision_` need not be positive definite. `covariance_` is its pseudo-inverse, and `score` is
    a likelihood only if it is.

    Parameters
    ----------
    threshold : float, optional
        c, in the threshold ``c * sqrt(log(p) / n)`` on partial correlations. By default it is
        estimated.
    n_permutations : int
        The number of random pairings of the variables.
    random_state : int, Generator or None
        The seed of the random numbers.
    n_jobs : int, optional
        The number of joblib workers. The answer does not depend on it.

    Attributes
    ----------
    threshold_ : float
    location_ : ndarray
        The columns' means.
    covariance_ : ndarray
        The estimated covariance matrix.
    precision_ : ndarray
        The estimated precision matrix.
    n_iter_ : int
        The number of iterations.
    network_ : Network
        The same fit, with its edges by name.

    See Also
    --------
    graphopt.isee : The function.

    References
    ----------
    Fan and Lv (2016). Innovated scalable efficient estimation in ultra-large Gaussian graphical
    models.

    Examples
    --------
    >>> from graphopt import datasets, estimators
    >>> data = datasets.sample(datasets.band_precision(5), 1000)
    >>> estimators.ISEE(threshold=4).fit(data).network_.n_edges
    4
    """

    def __init__(
        self,
        *,
        threshold: float | None = None,
        n_permutations: int = 5,
        random_state: Any = 0,
        n_jobs: int | None = None,
    ) -> None:
        self._remember(locals())

    def _fit(self, X: Any) -> None:
        rows = self._validated(X, least_rows=3)
        network = isee(X if hasattr(self, "feature_names_in_") else rows, **self.get_params())
        self.location_, self.threshold_ = rows.mean(axis=0), network.threshold
        units = np.outer(rows.std(axis=0), rows.std(axis=0))
        self._keep(network, scipy.linalg.pinvh(network.precision.toarray() * units) * units)
