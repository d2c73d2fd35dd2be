"""Innovated scalable efficient estimation."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from graphopt import _core
from graphopt._base.checks import Floats, as_count, as_generator, as_number, from_parts, to_parts
from graphopt._base.control import ProgressOption, controlled, listening
from graphopt._base.jobs import Jobs
from graphopt._base.stopping import stopped
from graphopt._inputs.tables import Table
from graphopt._networks.learn.neighborhood import regress_all
from graphopt._networks.observations import Source
from graphopt._networks.results.advice import warn_unless_converged
from graphopt._networks.results.network import Network, Selection, rescaled


def fit_isee(
    columns: Floats, threshold: float | None, n_permutations: int, random_state: Any, jobs: Jobs
) -> Network:
    seed = int(as_generator(random_state).integers(2**63))
    threshold = None if threshold is None else as_number(threshold, "threshold")
    n_permutations, alpha = (
        as_count(n_permutations, "n_permutations"),
        _core.isee_alpha(*columns.shape),
    )
    coefficients, n_iter, converged = regress_all(columns, alpha, True, 100, jobs)
    with controlled(jobs.n_threads, jobs.listener) as control:
        parts = to_parts(coefficients, "coefficients")
        fields = _core.isee(columns, parts, threshold, n_permutations, seed, control)
    selection = None
    if threshold is None:
        tried, risks = fields["thresholds"][::-1], fields["risks"][::-1]
        selection = Selection(
            "errors", np.array(tried), np.array(risks), tried.index(fields["threshold"]), ()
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


def _strongest_edges(network: Network, n_edges: int) -> Network:
    """Keeps the entries of a precision matrix that have the largest partial correlations."""
    upper = sparse.triu(abs(network.partial_correlation), k=1, format="coo")
    best = np.argsort(-upper.data, kind="stable")[:n_edges]
    kept = sparse.csr_array((np.ones(len(best)), (upper.row[best], upper.col[best])), upper.shape)
    mask = kept + kept.T + sparse.eye_array(network.n_variables)
    return replace(network, selection=None, _precision=sparse.csr_array(network.precision * mask))


def isee_of_source(
    source: Source,
    options: dict[str, Any],
    n_edges: int | None,
    rng: np.random.Generator,
    jobs: Jobs,
) -> Network:
    """For `learn_network`."""
    if not source.is_table or source.has_gaps or source.kind not in ("pearson", "nonparanormal"):
        raise ValueError(
            "ISEE works on rows of data, so it needs complete rows and correlation 'pearson' or "
            "'nonparanormal'"
        )
    threshold = options.get("threshold")
    if n_edges is not None and threshold is None:
        # Low enough that noise alone would fill the quota.
        share = min(4 * (n_edges + source.size) / source.size**2, 1)
        threshold = math.sqrt(-math.log(share) / math.log(max(source.size, 2)))
    with controlled(jobs.n_threads) as control:
        settings = {**source.settings(), "most_held": 0, "control": control}
        columns = _core.correlation_factor(source.values, settings)
    network = fit_isee(columns, threshold, options.get("n_permutations", 5), rng, jobs)
    return network if n_edges is None else _strongest_edges(network, n_edges)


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
    estimate is symmetric, but it need not be positive definite, and it has no gap.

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
    names, missing, constant, n_jobs, n_threads, progress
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
    table = Table.of(data, names=names, missing=missing, constant=constant)
    columns, deviations = _core.standardize(table.values)
    with listening(progress) as listener:
        jobs = Jobs(n_jobs, n_threads, listener)
        network = fit_isee(columns, threshold, n_permutations, random_state, jobs)
    warn_unless_converged(network)
    return replace(rescaled(network, deviations, table.names), dropped=table.dropped)
