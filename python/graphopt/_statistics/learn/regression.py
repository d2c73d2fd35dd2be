"""Networks from regressions of each variable on the others."""

from __future__ import annotations

from typing import Any

from graphopt._base.checks import as_number
from graphopt._base.keywords import RunKeywords
from graphopt._base.options import Unpack, with_keywords
from graphopt._data.keywords import TableKeywords
from graphopt._data.observations import DataOptions
from graphopt._precision.results.network import Network
from graphopt._statistics.keywords import (
    DEFAULTS,
)
from graphopt._statistics.learn.learnt import learn


class _Keywords(TableKeywords, RunKeywords, total=False):
    n_jobs: int | None


def _learn(data: Any, **keywords: Any) -> Network:
    options = DataOptions.of(keywords)
    return learn(options.of_table(options.table_of(data, takes_missing=False)), keywords)


@with_keywords(DEFAULTS)
def neighborhood_selection(
    data: Any,
    alpha: float,
    *,
    rule: str = DEFAULTS["rule"],
    max_iter: int | None = None,
    **keywords: Unpack[_Keywords],
) -> Network:
    """Choose edges by a lasso of each variable on the others (Meinshausen and Bühlmann, 2006).

    Columns are standardised, and each lasso minimises ``|y - X b|**2 / (2 n) + alpha * |b|_1``.
    No p by p matrix is formed.

    Parameters
    ----------
    alpha : float
        The penalty; from 1 up there are no edges.
    rule : {"and", "or"}
        Whether an edge needs both of its ends to choose it, or either.
    max_iter : int, optional
        The most rounds of growing a lasso's working set.
    missing : {None, "drop"}
        Whether to leave out the rows that have a missing value.

    Returns
    -------
    Network
        An edge's weight is the mean of its two `coefficients`. There is no precision matrix.

    Raises
    ------
    ValueError
    TypeError

    See Also
    --------
    learn_network : With ``method="neighborhood"``, it chooses the penalty.

    References
    ----------
    Meinshausen and Bühlmann (2006). High-dimensional graphs and variable selection with the lasso.

    Examples
    --------
    >>> import graphopt as go
    >>> data = go.datasets.sample(go.datasets.band_precision(20), 1000)
    >>> go.neighborhood_selection(data, 0.2).n_edges
    19
    """
    own = {"alpha": as_number(alpha, "alpha"), "rule": rule, "max_iter": max_iter}
    return _learn(data, method="neighborhood", **own, **keywords)


@with_keywords(DEFAULTS)
def isee(
    data: Any,
    *,
    threshold: float | None = None,
    n_permutations: int = DEFAULTS["n_permutations"],
    random_state: Any = 0,
    **keywords: Unpack[_Keywords],
) -> Network:
    """Estimate a sparse precision matrix without tuning, by ISEE (Fan and Lv, 2016).

    Scaled lassos and least-squares refits estimate the innovated data ``X @ precision``, whose
    covariance is the precision matrix and is then thresholded. No p by p matrix is formed. The
    estimate is symmetric, but it need not be positive definite, and it has no duality gap.

    Parameters
    ----------
    threshold : float, optional
        c, in the threshold ``c * sqrt(log(p) / n)`` on partial correlations. The default has
        the fewest expected errors, counting false edges and missed ones alike.
    n_permutations : int
        Random pairings of the variables. An edge needs at least half of them.
    missing : {None, "drop"}
        Whether to leave out the rows that have a missing value.

    Returns
    -------
    Network
        With the `innovated` matrix and the `threshold`, in the data's units.

    Raises
    ------
    ValueError
    TypeError

    See Also
    --------
    learn_network : With ``method="isee"``, for other kinds of data.

    References
    ----------
    Fan and Lv (2016).

    Examples
    --------
    >>> import graphopt as go
    >>> truth = go.datasets.band_precision(50)
    >>> go.metrics.edge_scores(go.isee(go.datasets.sample(truth, 500)), truth).f1 > 0.9
    True
    """
    own = {"threshold": threshold, "n_permutations": n_permutations, "random_state": random_state}
    return _learn(data, method="isee", **own, **keywords)
