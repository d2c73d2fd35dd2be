"""The scale-free prior as an estimator."""

from __future__ import annotations

from typing import Any

from graphopt._precision.scale_free import scale_free
from graphopt._prior.degree_prior import Prior
from graphopt.estimators._base import NetworkEstimator


class ScaleFreeGraphicalLasso(NetworkEstimator):
    """A sparse inverse covariance under a prior that favours hubs.

    Standardise the columns first, unless their units are alike.

    Parameters
    ----------
    alpha : float
        The strength of the prior.
    prior : str, callable or array
        The cost of a node's degree d: ``"sqrt"``, ``"log"``, ``"geometric"``, or your own concave
        function or table. `degree_weights` has the formulas.
    beta : float
        The linear term of the square-root and log priors. A smaller one favours hubs more.
    epsilon : float
        The offset of the log prior.
    decay : float
        The base of the geometric prior.
    tol : float
        The duality gap per variable to reach.
    max_iter : int, optional
        The most iterations. The default is the solver's own limit.
    assume_centered : bool
        Whether the columns' means are known to be zero.

    Attributes
    ----------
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
    graphopt.scale_free : The function.

    References
    ----------
    Defazio and Caetano (2012). A convex formulation for learning scale-free networks via submodular
    relaxation.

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
