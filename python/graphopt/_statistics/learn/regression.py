"""Networks from regressions of each variable on the others."""

from __future__ import annotations

from typing import Any

from graphopt._base.checks import as_number
from graphopt._base.control import ProgressOption
from graphopt._data.observations import DataOptions
from graphopt._inputs.tables import Table
from graphopt._precision.results.network import Network
from graphopt._statistics.learn.learnt import learn
from graphopt._statistics.learn.recipe import Recipe


def neighborhood_selection(
    data: Any,
    alpha: float,
    *,
    rule: str = "and",
    max_iter: int = 100,
    names: Any = None,
    missing: str | None = None,
    constant: str | None = None,
    n_jobs: int | None = None,
    n_threads: int | None = None,
    progress: ProgressOption = None,
) -> Network:
    """Choose edges by a lasso of each variable on the others (Meinshausen and Bühlmann, 2006).

    Columns are standardised, and each lasso minimises ``|y - X b|**2 / (2 n) + alpha * |b|_1``.
    No p by p matrix is formed.

    Parameters
    ----------
    data : (n, p) array or data frame
        A row for each observation.
    alpha : float
        The penalty; from 1 up there are no edges.
    rule : {"and", "or"}
        Whether an edge needs both of its ends to choose it, or either.
    max_iter : int
        The most rounds of growing a lasso's working set.
    names : sequence, optional
        Names for the columns, in place of any that the data has.
    missing : {None, "drop"}
        Whether to leave out the rows that have a missing value.
    constant : {None, "drop"}
        Whether to leave out constant columns.
    n_jobs : int, optional
        The number of joblib workers. The answer does not depend on it.
    n_threads : int, optional
        The most threads to use. The default is all cores.
    progress : bool or callable, optional
        True shows a progress bar. A function receives a `Progress` at each step.

    Returns
    -------
    Network
        An edge's weight is the mean of its two `coefficients`. There is no precision matrix.

    Raises
    ------
    ValueError
        If a column is constant or infinite, or has missing values and `missing` is not set.
    TypeError
        If a column is not numeric.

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
    table = Table.of(data, names=names, missing=missing, constant=constant)
    recipe = Recipe(
        method="neighborhood",
        alpha=as_number(alpha, "alpha"),
        options={"rule": rule, "max_iter": max_iter},
    )
    return learn(DataOptions().of_table(table, most_held=0), recipe, 0, n_jobs, n_threads, progress)


def isee(
    data: Any,
    *,
    threshold: float | None = None,
    n_permutations: int = 5,
    random_state: Any = 0,
    names: Any = None,
    missing: str | None = None,
    constant: str | None = None,
    n_jobs: int | None = None,
    n_threads: int | None = None,
    progress: ProgressOption = None,
) -> Network:
    """Estimate a sparse precision matrix without tuning, by ISEE (Fan and Lv, 2016).

    Scaled lassos and least-squares refits estimate the innovated data ``X @ precision``, whose
    covariance is the precision matrix and is then thresholded. No p by p matrix is formed. The
    estimate is symmetric, but it need not be positive definite, and it has no duality gap.

    Parameters
    ----------
    data : (n, p) array or data frame
        A row for each observation.
    threshold : float, optional
        c, in the threshold ``c * sqrt(log(p) / n)`` on partial correlations. The default has
        the fewest expected errors, counting false edges and missed ones alike.
    n_permutations : int
        Random pairings of the variables. An edge needs at least half of them.
    random_state : int, Generator or None
        The seed of the random numbers.
    names : sequence, optional
        Names for the columns, in place of any that the data has.
    missing : {None, "drop"}
        Whether to leave out the rows that have a missing value.
    constant : {None, "drop"}
        Whether to leave out constant columns.
    n_jobs : int, optional
        The number of joblib workers. The answer does not depend on it.
    n_threads : int, optional
        The most threads to use. The default is all cores.
    progress : bool or callable, optional
        True shows a progress bar. A function receives a `Progress` at each step.

    Returns
    -------
    Network
        With the `innovated` matrix and the `threshold`, in the data's units.

    Raises
    ------
    ValueError
        If a column is constant or infinite, or has missing values and `missing` is not set.
    TypeError
        If a column is not numeric.

    See Also
    --------
    learn_network : With ``method="isee"``, for other kinds of data.

    References
    ----------
    Fan and Lv (2016). Innovated scalable efficient estimation in ultra-large Gaussian graphical
    models.

    Examples
    --------
    >>> import graphopt as go
    >>> truth = go.datasets.band_precision(50)
    >>> go.metrics.edge_scores(go.isee(go.datasets.sample(truth, 500)), truth).f1 > 0.9
    True
    """
    table = Table.of(data, names=names, missing=missing, constant=constant)
    recipe = Recipe(
        method="isee", options={"threshold": threshold, "n_permutations": n_permutations}
    )
    return learn(DataOptions().of_table(table), recipe, random_state, n_jobs, n_threads, progress)
