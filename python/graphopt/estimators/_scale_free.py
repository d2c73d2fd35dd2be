"""The scale-free prior as an estimator."""

from __future__ import annotations

from typing import Any

from graphopt._precision.keywords import DEFAULTS, Prior
from graphopt._precision.scale_free import scale_free
from graphopt.estimators._base import NetworkEstimator


class ScaleFreeGraphicalLasso(NetworkEstimator):
    """A sparse inverse covariance under a prior that favours hubs.

    Standardise the columns first, unless their units are alike.

    Parameters
    ----------
    alpha : float
        The strength of the prior.

    Attributes
    ----------
    location_
    covariance_
    precision_
    n_iter_
    network_

    See Also
    --------
    graphopt.scale_free : The function.

    References
    ----------
    Defazio and Caetano (2012).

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
        prior: Prior = DEFAULTS["prior"],
        beta: float = DEFAULTS["beta"],
        epsilon: float = DEFAULTS["epsilon"],
        decay: float = DEFAULTS["decay"],
        tol: float = DEFAULTS["tol"],
        max_iter: int | None = None,
        assume_centered: bool = False,
    ) -> None:
        self._remember(locals())

    def _fit(self, X: Any) -> None:
        options = self.get_params()
        del options["assume_centered"]
        self._keep(scale_free(self._covariance_of(self._validated(X)), **options))
