"""ISEE as an estimator."""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy.linalg

from graphopt._statistics.keywords import DEFAULTS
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

    Attributes
    ----------
    threshold_ : float
    location_
    covariance_
    precision_
    n_iter_
    network_

    See Also
    --------
    graphopt.isee : The function.

    References
    ----------
    Fan and Lv (2016).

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
        n_permutations: int = DEFAULTS["n_permutations"],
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
