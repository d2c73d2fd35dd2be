"""From a table of data to a network."""

from __future__ import annotations

from typing import Any

from graphopt._base.options import Unpack, with_keywords
from graphopt._data.keywords import DataKeywords
from graphopt._data.observations import DataOptions
from graphopt._precision.results.network import Network
from graphopt._statistics.keywords import (
    DEFAULTS,
    CriterionKeywords,
    JobKeywords,
    LearnKeywords,
)
from graphopt._statistics.learn.learnt import learn


@with_keywords(DEFAULTS, CriterionKeywords, DataKeywords, JobKeywords)
def learn_network(
    data: Any = None,
    *,
    cov: Any = None,
    n_samples: float | None = None,
    standardize: bool = DEFAULTS["standardize"],
    **options: Unpack[LearnKeywords],
) -> Network:
    """Estimate a Gaussian graphical model: which columns depend on each other directly.

    A missing edge means conditional independence given all the other columns, and an edge's weight
    is the partial correlation.

    Parameters
    ----------
    data : (n, p) array, pandas, Polars or Arrow table, AnnData or xarray
        A row for each observation. Column names are kept.
    **options
        For the method's own function, such as ``tol``, ``prior`` or ``rule``.

    Returns
    -------
    Network
        Its `selection` keeps the path and the scores behind the choice, and its `model` says how
        each column was read.

    Raises
    ------
    ValueError
    TypeError

    Warns
    -----
    DataWarning
        If autocorrelation, heavy tails, sparse counts or a constant sum would give false edges.

    See Also
    --------
    edge_tests : Confidence intervals and p-values for the edges.
    check_network : The same call, with a negative control.
    graphical_lasso : For a covariance matrix and a given penalty.

    References
    ----------
    Friedman, Hastie and Tibshirani (2008).

    Foygel and Drton (2010). Extended Bayesian information criteria for Gaussian graphical models.

    Liu, Roeder and Wasserman (2010). Stability approach to regularization selection (StARS) for
    high dimensional graphical models.

    Fan, Liu, Ning and Zou (2017). High dimensional semiparametric latent graphical model for mixed
    data.

    Examples
    --------
    >>> import graphopt as go
    >>> truth = go.datasets.band_precision(30)
    >>> network = go.learn_network(go.datasets.sample(truth, 500))
    >>> go.metrics.edge_scores(network, truth).f1 > 0.9
    True
    """
    reading = DataOptions.of({**options, "standardize": standardize})
    return learn(reading.read(data, cov, n_samples), options)
