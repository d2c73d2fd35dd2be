"""The graphical lasso, with alpha chosen as scikit-learn chooses it."""

from __future__ import annotations

import warnings
from typing import Any

import numpy as np
from sklearn import get_config
from sklearn.covariance import EmpiricalCovariance, empirical_covariance, log_likelihood
from sklearn.model_selection import check_cv, cross_val_score
from sklearn.utils.metadata_routing import MetadataRouter, MethodMapping, process_routing

from graphopt._base.checks import Floats, as_count
from graphopt._base.errors import holding_warnings
from graphopt._base.jobs import Jobs
from graphopt._precision.covariance import as_alphas
from graphopt._precision.glasso import graphical_lasso_path
from graphopt.estimators._lasso import LassoEstimator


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


class GraphicalLassoCV(LassoEstimator):
    """The graphical lasso, with alpha chosen by cross-validated likelihood.

    Parameters
    ----------
    alphas : int or sequence of float
        The values to compare, or the size of a grid that is then refined around its best value.
    n_refinements : int
        How many such grids.
    cv : int, splitter or iterable, optional
        The default is five folds.
    tol : float
        A bound on the whole duality gap.
    mode, enet_tol, eps
        Accepted as scikit-learn takes them, but without effect.
    max_iter : int
        The most iterations.
    verbose : bool
        Whether to print a summary of the fit.

    Attributes
    ----------
    alpha_ : float
    cv_results_ : dict
        ``alphas``, ``split<k>_test_score``, ``mean_test_score`` and ``std_test_score``. As in
        scikit-learn, the last alpha is 0, for comparison only.
    location_
    covariance_
    precision_
    n_iter_
    costs_ : list
        One pair: the final objective and the duality gap.
    network_

    See Also
    --------
    NetworkLearner : Other criteria and kinds of data.

    References
    ----------
    Friedman, Hastie and Tibshirani (2008).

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
        self._remember(locals())

    def fit(self, X: Any, y: Any = None, **params: Any) -> GraphicalLassoCV:
        """Choose alpha, and fit the model on all rows.

        Parameters
        ----------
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
        if get_config()["enable_metadata_routing"]:
            params = process_routing(self, "fit", **params).splitter.split
        splits = list(check_cv(self.cv, y, classifier=False).split(rows, y, **params))
        shared = (rows, self.assume_centered, self._solver_options(cov.size))

        tried: list[float] = []  # with repeats, which scikit-learn lists too

        def score(alphas: Any) -> dict[float, Floats]:
            alphas = sorted(map(float, alphas), reverse=True)
            tried.extend(alphas)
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
        alphas = sorted(tried, reverse=True)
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

    def get_metadata_routing(self) -> Any:
        """Say that `fit` passes metadata, such as ``groups``, to the splitter that asks for it.

        Returns
        -------
        sklearn.utils.metadata_routing.MetadataRouter
        """
        splitter = self.cv if hasattr(self.cv, "split") else check_cv()  # an iterable asks for none
        mapping = MethodMapping().add(caller="fit", callee="split")
        return MetadataRouter(owner=type(self).__name__).add(
            splitter=splitter, method_mapping=mapping
        )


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
