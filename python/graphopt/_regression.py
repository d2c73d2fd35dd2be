"""Networks from regressions of each variable on the others."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from graphopt import _core
from graphopt._checks import (
    Floats,
    as_choice,
    as_count,
    as_generator,
    as_number,
    from_parts,
    to_parts,
)
from graphopt._control import ProgressOption, controlled, listening
from graphopt._jobs import Jobs
from graphopt._network import Network, Selection, rescaled
from graphopt._stopping import stopped, warn_unless_converged
from graphopt._table import Table

RULES = ("and", "or")


def _regress_range(shared: Any, targets: range) -> tuple[sparse.csr_array, int, bool]:
    columns, alpha, scaled, max_iter, n_threads, listener = shared
    with controlled(n_threads, listener) as control:
        parts, n_iter, converged = _core.regress_columns(
            np.asfortranarray(columns),
            alpha,
            targets.start,
            len(targets),
            scaled,
            max_iter,
            control,
        )
    return sparse.csr_array(parts, shape=(len(targets), columns.shape[1])), n_iter, converged


def _regress_all(
    columns: Floats, alpha: float, scaled: bool, max_iter: int, jobs: Jobs
) -> tuple[sparse.csr_array, int, bool]:
    size = columns.shape[1]
    step = size if jobs.n_jobs is None else max(32, -(-size // 32))
    ranges = [range(first, min(first + step, size)) for first in range(0, size, step)]
    shared = (columns, alpha, scaled, max_iter, jobs.n_threads, jobs.inner_listener)
    blocks, rounds, converged = zip(
        *jobs.map("blocks", _regress_range, shared, ranges), strict=True
    )
    return sparse.csr_array(sparse.vstack(blocks)), max(rounds), all(converged)


def fit_neighborhoods(
    columns: Floats, alpha: float, rule: str, max_iter: int, jobs: Jobs
) -> Network:
    coefficients, n_iter, converged = _regress_all(columns, alpha, False, max_iter, jobs)
    both = as_choice(rule, "rule", RULES) == "and"
    return Network(
        method="neighborhood",
        alpha=alpha,
        **stopped("converged" if converged else "max_iter"),
        n_iter=n_iter,
        coefficients=coefficients,
        _scores=from_parts(_core.neighborhood_graph(to_parts(coefficients, "coefficients"), both)),
    )


def fit_isee(
    columns: Floats, threshold: float | None, n_permutations: int, random_state: Any, jobs: Jobs
) -> Network:
    seed = int(as_generator(random_state).integers(2**63))
    threshold = None if threshold is None else as_number(threshold, "threshold")
    n_permutations, alpha = (
        as_count(n_permutations, "n_permutations"),
        _core.isee_alpha(*columns.shape),
    )
    coefficients, n_iter, converged = _regress_all(columns, alpha, True, 100, jobs)
    with controlled(jobs.n_threads, jobs.listener) as control:
        parts = to_parts(coefficients, "coefficients")
        fields = _core.isee(columns, parts, threshold, n_permutations, seed, control)
    selection = None
    if threshold is None:
        tried, risks = fields["thresholds"][::-1], fields["risks"][::-1]
        selection = Selection(
            "cv", np.array(tried), np.array(risks), tried.index(fields["threshold"]), ()
        )
    return Network(
        method="isee",
        alpha=alpha,
        **stopped("converged" if converged and fields["converged"] else "stalled"),
        n_iter=n_iter,
        selection=selection,
        innovated=fields["innovated"],
        threshold=fields["threshold"],
        _precision=from_parts(fields["precision"]),
    )


def neighborhood_selection(
    data: Any,
    alpha: float,
    *,
    rule: str = "and",
    max_iter: int = 100,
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
    n_jobs, n_threads, progress
        As in `learn_network`.

    Returns
    -------
    Network
        An edge's weight is the mean of its two `coefficients`. There is no precision matrix.

    Examples
    --------
    >>> import graphopt as go
    >>> data = go.datasets.sample(go.datasets.band_precision(20), 1000)
    >>> go.neighborhood_selection(data, 0.2).n_edges
    19
    """
    table = Table.of(data)
    columns, deviations = _core.standardize(table.values)
    alpha, max_iter = as_number(alpha, "alpha"), as_count(max_iter, "max_iter")
    with listening(progress) as listener:
        network = fit_neighborhoods(
            columns, alpha, rule, max_iter, Jobs(n_jobs, n_threads, listener)
        )
    warn_unless_converged(network)
    return rescaled(network, deviations, table.names)


def isee(
    data: Any,
    *,
    threshold: float | None = None,
    n_permutations: int = 5,
    random_state: Any = 0,
    n_jobs: int | None = None,
    n_threads: int | None = None,
    progress: ProgressOption = None,
) -> Network:
    """Estimate a sparse precision matrix without tuning, by ISEE (Fan and Lv, 2016).

    Scaled lassos and least-squares refits estimate the innovated data ``X @ precision``, whose
    covariance is the precision matrix and is then thresholded. No p by p matrix is formed. The
    estimate is symmetric, but it need not be positive definite, and it has no gap.

    Parameters
    ----------
    data : (n, p) array or data frame
        A row for each observation.
    threshold : float, optional
        c, in the threshold ``c * sqrt(log(p) / n)`` on correlations. By default it is
        cross-validated.
    n_permutations : int
        Random pairings of the variables. An edge needs at least half of them.
    random_state : int, Generator or None
    n_jobs, n_threads, progress
        As in `learn_network`.

    Returns
    -------
    Network
        With the `innovated` matrix and the `threshold`, in the data's units.

    Examples
    --------
    >>> import graphopt as go
    >>> truth = go.datasets.band_precision(50)
    >>> go.metrics.edge_scores(go.isee(go.datasets.sample(truth, 500)), truth).f1 > 0.9
    True
    """
    table = Table.of(data)
    columns, deviations = _core.standardize(table.values)
    with listening(progress) as listener:
        jobs = Jobs(n_jobs, n_threads, listener)
        network = fit_isee(columns, threshold, n_permutations, random_state, jobs)
    warn_unless_converged(network)
    return rescaled(network, deviations, table.names)
