"""What all estimators share."""

from __future__ import annotations

from typing import Any, TypeVar

import numpy as np
from sklearn.covariance import EmpiricalCovariance, empirical_covariance
from sklearn.utils.validation import validate_data

from graphopt._base.checks import Floats
from graphopt._precision.covariance import Covariance
from graphopt._precision.results.network import Network

_Self = TypeVar("_Self", bound="NetworkEstimator")


def validated_rows(estimator: Any, X: Any, least: int) -> Floats:
    try:
        rows: Floats = validate_data(estimator, X, dtype=np.float64, ensure_min_samples=least)
    except OverflowError:
        raise ValueError("X holds an integer that is too large for a float") from None
    return rows


class NetworkEstimator(EmpiricalCovariance):  # type: ignore[misc]
    """It inherits `score`, `mahalanobis`, `error_norm` and `get_precision`."""

    store_precision = True
    assume_centered: bool

    def _remember(self, arguments: dict[str, Any]) -> None:
        """A constructor only stores its arguments, as scikit-learn requires."""
        for name, value in arguments.items():
            if name != "self":
                setattr(self, name, value)

    def fit(self: _Self, X: Any, y: Any = None) -> _Self:
        """Fit the model.

        Parameters
        ----------
        X : (n, p) array or data frame

        Returns
        -------
        self
        """
        self._fit(X)
        return self

    def _fit(self, X: Any) -> None:
        raise NotImplementedError

    def _validated(self, X: Any, least_rows: int = 2) -> Floats:
        return validated_rows(self, X, least_rows)

    def _covariance_of(self, rows: Floats, precomputed: bool = False) -> Covariance:
        centred = precomputed or self.assume_centered
        self.location_ = np.zeros(rows.shape[1]) if centred else rows.mean(axis=0)
        matrix = rows
        if not precomputed:
            matrix = empirical_covariance(rows, assume_centered=centred)
            # Rounding in its mean can give a constant column a tiny variance, and hide it.
            constant = np.flatnonzero((np.ptp(rows, axis=0) == 0) & (not centred))
            matrix[constant, constant] = 0
        names = getattr(self, "feature_names_in_", None)
        return Covariance(Covariance.of(matrix).matrix, None if names is None else tuple(names))

    def _keep(self, network: Network, covariance: Floats | None = None) -> None:
        self.network_ = network
        self.precision_ = network.precision.toarray()
        self.covariance_ = network.covariance if covariance is None else covariance
        self.n_iter_ = max(network.n_iter, 1)
