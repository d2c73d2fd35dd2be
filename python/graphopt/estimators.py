"""Estimators with scikit-learn's interface.

`GraphicalLasso` and `GraphicalLassoCV` take the arguments of scikit-learn's classes of those names,
so switching is a change of import.
"""

from __future__ import annotations

import math
import warnings
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import scipy.linalg

from graphopt._checks import Floats, as_choice, as_count, as_number
from graphopt._errors import (
    ConvergenceWarning,
    holding_warnings,
    optional_import,
    warn,
)
from graphopt._glasso import graphical_lasso, graphical_lasso_path
from graphopt._jobs import Jobs
from graphopt._likelihood import Covariance, as_alphas
from graphopt._network import Network
from graphopt._regression import isee
from graphopt._scale_free import Prior, scale_free
from graphopt._stopping import network_advice

if not TYPE_CHECKING:
    optional_import("sklearn", "estimators")

from sklearn import exceptions
from sklearn.covariance import EmpiricalCovariance, empirical_covariance, log_likelihood
from sklearn.model_selection import check_cv, cross_val_score
from sklearn.utils.validation import validate_data

__all__ = ["ISEE", "GraphicalLasso", "GraphicalLassoCV", "ScaleFreeGraphicalLasso"]

_Self = TypeVar("_Self", bound="_NetworkEstimator")


class _EitherConvergenceWarning(ConvergenceWarning, exceptions.ConvergenceWarning):  # type: ignore[misc]
    """A filter written for either package catches it."""


class _NetworkEstimator(EmpiricalCovariance):  # type: ignore[misc]
    """It inherits `score`, `mahalanobis`, `error_norm` and `get_precision`."""

    store_precision = True
    assume_centered: bool

    def _validated(self, X: Any, least_rows: int = 2) -> Floats:
        rows: Floats = validate_data(self, X, dtype=np.float64, ensure_min_samples=least_rows)
        return rows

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

    def _keep(self: _Self, network: Network, covariance: Floats | None = None) -> _Self:
        self.network_ = network
        self.precision_ = network.precision.toarray()
        self.covariance_ = network.covariance if covariance is None else covariance
        self.n_iter_ = max(network.n_iter, 1)
        return self


class _LassoEstimator(_NetworkEstimator):
    tol: float
    max_iter: int
    mode: str
    verbose: bool

    def _solver_options(self, size: int) -> dict[str, Any]:
        as_choice(self.mode, "mode", ("cd", "lars"))
        if not as_number(self.tol, "tol") > 0:
            raise ValueError(f"tol must be positive, but is {self.tol}")
        # scikit-learn's gap is first order in the error, and ours second order.
        per_variable = min(max(min(self.tol / size, self.tol**2), 1e-12), 1.0)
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


class GraphicalLasso(_LassoEstimator):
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
    verbose : bool
        Print a summary of the fit.
    assume_centered : bool

    Attributes
    ----------
    location_, covariance_, precision_ : ndarray
    n_iter_ : int
    costs_ : list
        One pair: the final objective, with scikit-learn's constant, and the gap.
    network_ : Network
        The same fit, with its edges and certificate.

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
        self.alpha = alpha
        self.mode = mode
        self.covariance = covariance
        self.tol = tol
        self.enet_tol = enet_tol
        self.max_iter = max_iter
        self.verbose = verbose
        self.eps = eps
        self.assume_centered = assume_centered

    def fit(self, X: Any, y: Any = None) -> GraphicalLasso:
        """Fit the model.

        Parameters
        ----------
        X : (n, p) array or data frame
        y : ignored

        Returns
        -------
        self
        """
        precomputed = self.covariance is not None
        if precomputed:
            as_choice(self.covariance, "covariance", ["precomputed"])
        self._solve(self._covariance_of(self._validated(X), precomputed), self.alpha)
        return self


def _fold_scores(shared: Any, job: tuple[Any, Any, list[float]]) -> Floats:
    (rows, centred, options), (train, test, alphas) = shared, job
    fitted, held_out = (
        empirical_covariance(rows[part], assume_centered=centred) for part in (train, test)
    )
    # A column that is constant within this fold borrows its variance from all the rows.
    constant = np.flatnonzero(
        (np.ptp(rows[train], axis=0) == 0) & (not centred or ~rows[train].any(axis=0))
    )
    fitted[constant, constant] = rows[:, constant].var(axis=0)
    with holding_warnings():
        path = graphical_lasso_path(fitted, alphas, **options)
    return np.array([log_likelihood(held_out, network.precision.toarray()) for network in path])


class GraphicalLassoCV(_LassoEstimator):
    """The graphical lasso, with alpha chosen by cross-validated likelihood.

    Parameters
    ----------
    alphas : int or sequence of float
        The values to compare, or the size of a grid that is then refined around its best value.
    n_refinements : int
        How many such grids.
    cv : int, splitter or iterable, optional
        The default is five folds.
    n_jobs : int, optional
        Run the folds through joblib.
    tol, enet_tol, max_iter, mode, verbose, eps, assume_centered
        As in `GraphicalLasso`.

    Attributes
    ----------
    alpha_ : float
    cv_results_ : dict
        ``alphas``, ``split<k>_test_score``, ``mean_test_score`` and ``std_test_score``. As in
        scikit-learn, the last alpha is 0, for comparison only.
    location_, covariance_, precision_, n_iter_, costs_, network_
        As in `GraphicalLasso`.

    Examples
    --------
    >>> from graphopt import datasets, estimators
    >>> data = datasets.sample(datasets.band_precision(5), 200)
    >>> estimators.GraphicalLassoCV().fit(data).alpha_ < 0.2
    True
    """

    def __init__(
        self,
        *,
        alphas: Any = 4,
        n_refinements: int = 4,
        cv: Any = None,
        tol: float = 1e-4,
        enet_tol: float = 1e-4,
        max_iter: int = 100,
        mode: str = "cd",
        n_jobs: int | None = None,
        verbose: bool = False,
        eps: float = float(np.finfo(np.float64).eps),
        assume_centered: bool = False,
    ) -> None:
        self.alphas = alphas
        self.n_refinements = n_refinements
        self.cv = cv
        self.tol = tol
        self.enet_tol = enet_tol
        self.max_iter = max_iter
        self.mode = mode
        self.n_jobs = n_jobs
        self.verbose = verbose
        self.eps = eps
        self.assume_centered = assume_centered

    def fit(self, X: Any, y: Any = None, **params: Any) -> GraphicalLassoCV:
        """Choose alpha, and fit the model on all rows.

        Parameters
        ----------
        X : (n, p) array or data frame
        y : ignored, except by the splitter
        **params
            For the splitter, such as ``groups``.

        Returns
        -------
        self
        """
        rows = self._validated(X)
        cov = self._covariance_of(rows)
        largest = graphical_lasso_path(cov, n_alphas=1)[0].alpha or 1.0
        splits = list(check_cv(self.cv, y, classifier=False).split(rows, y, **params))
        shared = (rows, self.assume_centered, self._solver_options(cov.size))

        def score(alphas: Any) -> dict[float, Floats]:
            alphas = sorted(map(float, alphas), reverse=True)
            jobs = [(train, test, alphas) for train, test in splits]
            by_fold = Jobs(self.n_jobs).map("folds", _fold_scores, shared, jobs)
            return dict(zip(alphas, np.transpose(by_fold), strict=True))

        if np.ndim(self.alphas) > 0:
            scores = score(as_alphas(self.alphas))
        else:
            count = as_count(self.alphas, "alphas")
            scores = score(np.geomspace(largest, largest / 100, count))
            for _ in range(as_count(self.n_refinements, "n_refinements") - 1):
                scores |= score(np.geomspace(*_around_best(scores), count + 2)[1:-1])
        self.alpha_ = _best(scores)
        alphas = sorted(scores, reverse=True)
        with np.errstate(all="ignore"), warnings.catch_warnings():
            warnings.simplefilter("ignore")  # without a penalty, the likelihood may be infinite
            unpenalised = cross_val_score(EmpiricalCovariance(), rows, cv=splits)
            table = np.array([*(scores[alpha] for alpha in alphas), unpenalised])
            self.cv_results_ = {
                "alphas": np.array([*alphas, 0]),
                **{f"split{k}_test_score": column for k, column in enumerate(table.T)},
                "mean_test_score": table.mean(axis=1),
                "std_test_score": table.std(axis=1),
            }
        self._solve(cov, self.alpha_)
        return self


def _best(scores: dict[float, Floats]) -> float:
    if not scores:
        raise ValueError("alphas is empty; give at least one value")
    return max(scores, key=lambda alpha: (scores[alpha].mean(), alpha))


def _around_best(scores: dict[float, Floats]) -> tuple[float, float]:
    """The best alpha's neighbours. Past the end of the grid, that is a hundredth of it."""
    alphas = sorted(scores, reverse=True)
    place = alphas.index(_best(scores))
    if place == len(alphas) - 1:
        return alphas[place], alphas[place] / 100
    return alphas[max(place - 1, 0)], alphas[place + 1]


class ScaleFreeGraphicalLasso(_NetworkEstimator):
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
        self.alpha = alpha
        self.prior = prior
        self.beta = beta
        self.epsilon = epsilon
        self.decay = decay
        self.tol = tol
        self.max_iter = max_iter
        self.assume_centered = assume_centered

    def fit(self, X: Any, y: Any = None) -> ScaleFreeGraphicalLasso:
        """Fit the model.

        Parameters
        ----------
        X : (n, p) array or data frame
        y : ignored

        Returns
        -------
        self
        """
        options = self.get_params()
        del options["assume_centered"]
        return self._keep(scale_free(self._covariance_of(self._validated(X)), **options))


class ISEE(_NetworkEstimator):
    """A sparse inverse covariance by innovated scalable efficient estimation.

    `precision_` need not be positive definite. `covariance_` is its pseudo-inverse, and `score` is
    a likelihood only if it is.

    Parameters
    ----------
    threshold, n_permutations, random_state, n_jobs
        As in `graphopt.isee`.

    Attributes
    ----------
    threshold_ : float
    location_, covariance_, precision_, n_iter_, network_
        As in `GraphicalLasso`.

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
        self.threshold = threshold
        self.n_permutations = n_permutations
        self.random_state = random_state
        self.n_jobs = n_jobs

    def fit(self, X: Any, y: Any = None) -> ISEE:
        """Fit the model.

        Parameters
        ----------
        X : (n, p) array or data frame
        y : ignored

        Returns
        -------
        self
        """
        rows = self._validated(X, least_rows=3)
        network = isee(X if hasattr(self, "feature_names_in_") else rows, **self.get_params())
        self.location_, self.threshold_ = rows.mean(axis=0), network.threshold
        units = np.outer(rows.std(axis=0), rows.std(axis=0))
        return self._keep(network, scipy.linalg.pinvh(network.precision.toarray() * units) * units)
