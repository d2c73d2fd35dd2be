"""The latent and the joint model as estimators."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.covariance import log_likelihood
from sklearn.utils.validation import check_is_fitted, validate_data

from graphopt._base.checks import Floats
from graphopt._inputs.labels import listed
from graphopt._inputs.series import as_series
from graphopt._precision.joint import JOINT_DEFAULTS as DEFAULTS
from graphopt._precision.results.latent import LatentNetwork
from graphopt._statistics.learn.learn_network import learn_network
from graphopt._statistics.learn.learn_networks import learn_networks
from graphopt.estimators._base import NetworkEstimator, validated_rows


class LatentGraphicalLasso(NetworkEstimator):
    """A sparse inverse covariance, less a low-rank part for hidden variables.

    Parameters
    ----------
    alpha, rank_penalty : float, optional
        They apply to the correlations. Those that are not given are chosen by an extended BIC.

    Attributes
    ----------
    sparse_, low_rank_ : (p, p) ndarray
        `precision_` is their difference.
    rank_ : int
    alpha_, rank_penalty_ : float
    location_
    covariance_
    precision_
    n_iter_
    network_

    See Also
    --------
    graphopt.latent_graphical_lasso : The function.

    References
    ----------
    Chandrasekaran, Parrilo and Willsky (2012).

    Examples
    --------
    >>> import numpy as np
    >>> from graphopt import estimators
    >>> noise = np.random.default_rng(0).normal(size=(500, 21))
    >>> estimators.LatentGraphicalLasso().fit(noise[:, 1:] + noise[:, :1]).rank_
    1
    """

    def __init__(
        self,
        alpha: float | None = None,
        rank_penalty: float | None = None,
        *,
        tol: float = DEFAULTS["tol"],
        max_iter: int | None = None,
    ) -> None:
        self._remember(locals())

    def _fit(self, X: Any) -> None:
        rows = self._validated(X, least_rows=3)
        options = {name: value for name, value in self.get_params().items() if value is not None}
        network = learn_network(
            rows, method="latent", names=getattr(self, "feature_names_in_", None), **options
        )
        assert isinstance(network, LatentNetwork)
        self._keep(network)
        self.location_, self.sparse_, self.low_rank_ = (
            rows.mean(axis=0),
            self.precision_,
            network.low_rank,
        )
        self.precision_ = self.sparse_ - self.low_rank_
        self.rank_, self.alpha_, self.rank_penalty_ = (
            network.rank,
            network.alpha,
            network.rank_penalty,
        )


class JointGraphicalLasso(BaseEstimator):  # type: ignore[misc]
    """A sparse inverse covariance for each class of ``y``, with shared or fused edges.

    Parameters
    ----------
    alpha : float, optional
        The ℓ1 penalty. By default it is chosen by an extended BIC.
    coupling : float, optional
        The strength of the group or fused penalty. By default it is chosen likewise.
    standardize : {"each", "pooled"}
        Whose standard deviations the penalties apply to.

    Attributes
    ----------
    conditions_ : tuple
        The values of ``y``, in the order of the arrays below.
    location_ : (K, p) ndarray
    covariance_, precision_ : (K, p, p) ndarray
    alpha_, coupling_ : float
    networks_ : JointNetworks
    n_iter_ : int

    See Also
    --------
    graphopt.learn_networks : The function.

    References
    ----------
    Danaher, Wang and Witten (2014).

    Examples
    --------
    >>> from graphopt import datasets, estimators
    >>> data = datasets.sample(datasets.band_precision(5), 1000)
    >>> estimators.JointGraphicalLasso().fit(data, ["a", "b"] * 500).precision_.shape
    (2, 5, 5)
    """

    def __init__(
        self,
        alpha: float | None = None,
        coupling: float | None = None,
        *,
        penalty: str = DEFAULTS["penalty"],
        standardize: str = "each",
        tol: float = DEFAULTS["tol"],
        max_iter: int | None = None,
    ) -> None:
        self.alpha, self.coupling, self.penalty = alpha, coupling, penalty
        self.standardize, self.tol, self.max_iter = standardize, tol, max_iter

    def _members(self, y: Any, rows: Floats) -> list[Any]:
        labels = np.zeros(len(rows), int) if y is None else np.asarray(y, object).reshape(len(rows))
        if strangers := set(labels.tolist()) - set(self.conditions_):
            raise ValueError(
                f"y holds {listed(strangers)}, but the fit saw {listed(self.conditions_)}"
            )
        return [labels == condition for condition in self.conditions_]

    def fit(self, X: Any, y: Any = None) -> JointGraphicalLasso:
        """Fit the model.

        Parameters
        ----------
        y : (n,) array, optional
            Each row's condition. Without it there is one.

        Returns
        -------
        self
        """
        rows = validated_rows(self, X, 3)
        # As everywhere in scikit-learn, y goes by position.
        series = as_series(y)
        by = (
            replace(series, labels=None)
            if series
            else np.zeros(len(rows), int)
            if y is None
            else np.asarray(y)
        )
        found = learn_networks(
            rows, by=by, names=getattr(self, "feature_names_in_", None), **self.get_params()
        )
        self.networks_, self.conditions_ = found, found.conditions
        self.alpha_, self.coupling_, self.n_iter_ = (
            found.alpha,
            found.coupling,
            max(found.n_iter, 1),
        )
        self.location_ = np.array([rows[chosen].mean(axis=0) for chosen in self._members(y, rows)])
        self.precision_ = np.array([network.precision.toarray() for network in found.networks])
        self.covariance_ = np.array([network.covariance for network in found.networks])
        return self

    def score(self, X: Any, y: Any = None) -> float:
        """The mean log-likelihood of the rows, each under its own condition.

        Parameters
        ----------
        y : (n,) array, optional

        Returns
        -------
        float
        """
        check_is_fitted(self)
        rows, total = validate_data(self, X, dtype=np.float64, reset=False), 0.0
        for chosen, mean, precision in zip(
            self._members(y, rows), self.location_, self.precision_, strict=True
        ):
            if len(centred := rows[chosen] - mean):
                total += chosen.mean() * log_likelihood(
                    centred.T @ centred / len(centred), precision
                )
        return total
