"""`learn_network` as an estimator."""

from __future__ import annotations

from typing import Any

import numpy as np
import scipy.linalg
from scipy import sparse
from sklearn.utils.validation import validate_data

from graphopt._data.observations import DataOptions
from graphopt._inputs.frames import as_frame
from graphopt._precision.results.latent import LatentNetwork
from graphopt._statistics.keywords import DEFAULTS, ResampleKeywords
from graphopt._statistics.learn.learnt import learn
from graphopt.estimators._base import NetworkEstimator


class NetworkLearner(NetworkEstimator):
    """A network by any of `graphopt.learn_network`'s methods and observation models.

    `score` is the Gaussian log-likelihood of rows as they stand. To choose alpha for data that is
    not Gaussian, or has covariates, use ``alpha="cv"`` rather than a grid search.

    Parameters
    ----------
    method : str
        ``"glasso"``, ``"stepwise"``, ``"scale_free"``, ``"reweighted"``, ``"isee"``, ``"latent"``
        or ``"neighborhood"``, which is always refitted.
    n_edges : int, optional
        In place of `alpha`, the number of edges to ask for.
    refit : bool
        Whether to return the unpenalised estimate on the chosen edges.
    covariates, subjects : names of columns of ``X``, optional
        These columns are not nodes. Values that are not in ``X`` go to `fit`.
    options : dict, optional
        Any other arguments of the method or criterion, such as ``tol`` or ``cv``.

    Attributes
    ----------
    network_ : Network
        With its edges by name, and its `model`.
    location_, covariance_, precision_ : ndarray
        Of the nodes.
    alpha_ : float or None
    kinds_ : dict
        How each node's column was read.
    n_iter_ : int

    See Also
    --------
    graphopt.learn_network : The function.

    Examples
    --------
    >>> from graphopt import datasets, estimators
    >>> answers = datasets.sample(datasets.band_precision(5), 2000) > 0.5
    >>> estimators.NetworkLearner("stepwise", correlation="auto").fit(answers).network_.n_edges
    4
    """

    def __init__(
        self,
        method: str = DEFAULTS["method"],
        *,
        alpha: float | str = DEFAULTS["alpha"],
        n_edges: int | None = None,
        gamma: float = DEFAULTS["gamma"],
        refit: bool = False,
        allowed: Any = None,
        required: Any = None,
        correlation: str = DEFAULTS["correlation"],
        kinds: Any = None,
        missing: str | None = None,
        covariates: Any = None,
        subjects: Any = None,
        time_series: bool = False,
        options: dict[str, Any] | None = None,
        random_state: Any = 0,
        n_jobs: int | None = None,
    ) -> None:
        self._remember(locals())

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = self.get_params()["missing"] is not None
        tags.input_tags.sparse = True
        return tags

    def fit(
        self, X: Any, y: Any = None, covariates: Any = None, subjects: Any = None
    ) -> NetworkLearner:
        """Fit the model.

        Parameters
        ----------
        X : (n, p) array, sparse matrix, data frame or AnnData
            A row for each observation.
        covariates : table, optional
            A row for each row of `X`, in place of the names that the estimator was given.
        subjects : a label for each row, optional
            In place of the names that the estimator was given.

        Returns
        -------
        self
        """
        given = self.get_params()
        if not isinstance(options := given.pop("options"), (dict, type(None))):
            raise TypeError(f"options must be a dictionary or None, but is {options!r}")
        given |= options or {}
        given |= {
            name: value
            for name, value in (("covariates", covariates), ("subjects", subjects))
            if value is not None
        }
        for name in given.keys() - ResampleKeywords.__annotations__:
            raise TypeError(f"learn_network has no option {name!r}")
        if isinstance(given["method"], str) and given["method"] == "neighborhood":
            given["refit"] = True
        source = DataOptions.of(given).read(self._table(X))
        network = learn(source, given)
        # ISEE's estimate need not be positive definite.
        is_isee = network.method == "isee"
        self._keep(network, scipy.linalg.pinvh(network.precision.toarray()) if is_isee else None)
        if isinstance(network, LatentNetwork):
            self.precision_ = self.precision_ - network.low_rank
        assert source.values is not None and network.model is not None
        self.location_ = np.nanmean(source.values, axis=0)
        self.alpha_, self.kinds_ = network.alpha, network.model.kinds
        return self

    def _table(self, X: Any) -> Any:
        """A labelled table keeps its categories, which scikit-learn's checks would refuse."""
        if not sparse.issparse(X) and as_frame(X, "X") is not None:
            return validate_data(self, X, skip_check_array=True)
        finite = "allow-nan" if self.__sklearn_tags__().input_tags.allow_nan else True
        try:
            return validate_data(
                self,
                X,
                accept_sparse="csr",
                dtype=np.float64,
                ensure_all_finite=finite,
                ensure_min_samples=3,
            )
        except OverflowError:
            raise ValueError("X holds an integer that is too large for a float") from None
