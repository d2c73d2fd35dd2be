"""The scale-free prior as an estimator."""

from __future__ import annotations

from typing import Any

from graphopt._networks.solvers.degree_prior import Prior
from graphopt._networks.solvers.scale_free import scale_free
from graphopt.estimators._base import NetworkEstimator


class ScaleFreeGraphicalLasso(NetworkEstimator):
    """A sparse inverse covariance under a prior that favours hubs.

    Standardise the columns first, unless their units are alike.

    Parameters
    ----------
    alpha, prior, beta, epsilon, decay, tol, max_iter
        As in `graphopt.scale_free`.
    assume_centered : bool

    Attributes
    ----------
    location_, covariance_, precision_, n_iter_, network_
        As in `GraphicalLasso`.

    Examples
    --------
    >>> from graphopt import datasets, estimators
    >>> data = datasets.sample(datasets.band_precision(5), 1000)
    >>> estimators.ScaleFreeGraphicalLasso(alpha=0.45).fit(data).network_.n_edges
    4
    """

    def __init__(
        self,
        alpha: float = 0.1,
        *,
        prior: Prior = "sqrt",
        beta: float = 0.5,
        epsilon: float = 1.0,
        decay: float = 0.9,
        tol: float = 1e-6,
        max_iter: int | None = None,
        assume_centered: bool = False,
    ) -> None:
        self._remember(locals())

    def _fit(self, X: Any) -> None:
        options = self.get_params()
        del options["assume_centered"]
        self._keep(scale_free(self._covariance_of(self._validated(X)), **options))
