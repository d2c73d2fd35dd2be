"""Networks from regressions of each variable on the others."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from graphopt import _core
from graphopt._base.checks import Floats, as_choice, as_count, as_number, from_parts, to_parts
from graphopt._base.control import ProgressOption, controlled, listening
from graphopt._base.jobs import Jobs
from graphopt._base.stopping import stopped
from graphopt._inputs.tables import Table
from graphopt._networks.results.advice import warn_unless_converged
from graphopt._networks.results.network import Network, rescaled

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


def regress_all(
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
    coefficients, n_iter, converged = regress_all(columns, alpha, False, max_iter, jobs)
    both = as_choice(rule, "rule", RULES) == "and"
    return Network(
        method="neighborhood",
        alpha=alpha,
        **stopped("converged" if converged else "max_iter"),
        n_iter=n_iter,
        coefficients=coefficients,
        _scores=from_parts(_core.neighborhood_graph(to_parts(coefficients, "coefficients"), both)),
    )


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
    names, missing, constant, n_jobs, n_threads, progress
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
    table = Table.of(data, names=names, missing=missing, constant=constant)
    columns, deviations = _core.standardize(table.values)
    alpha, max_iter = as_number(alpha, "alpha"), as_count(max_iter, "max_iter")
    with listening(progress) as listener:
        network = fit_neighborhoods(
            columns, alpha, rule, max_iter, Jobs(n_jobs, n_threads, listener)
        )
    warn_unless_converged(network)
    return replace(rescaled(network, deviations, table.names), dropped=table.dropped)
