"""The graphical lasso as an estimator."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from sklearn import exceptions

from graphopt._base.checks import as_choice, as_count, as_number
from graphopt._base.errors import ConvergenceWarning, holding_warnings, warn
from graphopt._inputs.matrices import Square
from graphopt._inputs.series import comes_from
from graphopt._precision.covariance import Covariance
from graphopt._precision.glasso import graphical_lasso
from graphopt._precision.results.advice import network_advice
from graphopt.estimators._base import NetworkEstimator


class _EitherConvergenceWarning(ConvergenceWarning, exceptions.ConvergenceWarning):  # type: ignore[misc]
    """A filter written for either package catches it."""


class LassoEstimator(NetworkEstimator):
    tol: float
    max_iter: int
    mode: str
    verbose: bool

    def _solver_options(self, size: int) -> dict[str, Any]:
        as_choice(self.mode, "mode", ("cd", "lars"))
        if not as_number(self.tol, "tol") > 0:
            raise ValueError(f"tol must be positive, but is {self.tol}")
        # scikit-learn's gap is first order in the error, and ours second order.
        per_variable = min(max(min(self.tol / size, min(self.tol, 1) ** 2), 1e-12), 1.0)
        return {"tol": per_variable, "max_iter": max(as_count(self.max_iter, "max_iter", 0), 1)}

    def _solve(self, cov: Covariance, alpha: float) -> None:
        with holding_warnings():
            network = graphical_lasso(cov, alpha, **self._solver_options(cov.size))
        gap = cov.size * (network.gap or 0)
        if not network.converged and gap > self.tol:
            message = (
                f"the gap is still {gap:.3e} after {network.n_iter} iterations: "
                + network_advice(network, cov.matrix.diagonal())
            )
            warn(message, _EitherConvergenceWarning)
        self._keep(network)
        self.costs_ = [((network.objective or 0) + 2 * cov.size * math.log(2 * math.pi), gap)]
        if self.verbose:
            print(f"[{type(self).__name__}] {network}")


class GraphicalLasso(LassoEstimator):
    """A sparse inverse covariance by the graphical lasso.

    Parameters
    ----------
    alpha : float
        The penalty off the diagonal.
    mode, enet_tol, eps
        Accepted for scikit-learn's sake. They tune its inner solver, and have no effect here.
    covariance : {None, "precomputed"}
        With ``"precomputed"``, `fit` takes a covariance matrix.
    tol : float
        A bound on the whole duality gap.
    max_iter : int
        The most iterations.
    verbose : bool
        Print a summary of the fit.

    Attributes
    ----------
    location_, covariance_, precision_ : ndarray
    n_iter_ : int
    costs_ : list
        One pair: the final objective, with scikit-learn's constant, and the gap.
    network_ : Network
        The same fit, with its edges and certificate.

    See Also
    --------
    GraphicalLassoCV : Chooses the penalty.
    graphopt.graphical_lasso : The function.

    References
    ----------
    Friedman, Hastie and Tibshirani (2008).

    Examples
    --------
    >>> from graphopt import datasets, estimators
    >>> data = datasets.sample(datasets.band_precision(5), 1000)
    >>> estimators.GraphicalLasso(alpha=0.4).fit(data).network_.n_edges
    4
    """

    def __init__(
        self,
        alpha: float = 0.01,
        *,
        mode: str = "cd",
        covariance: str | None = None,
        tol: float = 1e-4,
        enet_tol: float = 1e-4,
        max_iter: int = 100,
        verbose: bool = False,
        eps: float = float(np.finfo(np.float64).eps),
        assume_centered: bool = False,
    ) -> None:
        self._remember(locals())

    def _fit(self, X: Any) -> None:
        precomputed = self.covariance is not None
        if precomputed:
            as_choice(self.covariance, "covariance", ["precomputed"])
            if comes_from(X, "pandas") and X.ndim == 2:  # its rows may be in another order
                X = type(X)(Square.of(X, "X").values, columns=X.columns)
        self._solve(self._covariance_of(self._validated(X), precomputed), self.alpha)
