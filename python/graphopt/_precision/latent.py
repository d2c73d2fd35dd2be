"""A sparse network beside a few hidden variables."""

from __future__ import annotations

from typing import Any

from graphopt import _core
from graphopt._base.checks import as_number
from graphopt._base.control import ProgressOption, controlled
from graphopt._precision.covariance import Covariance
from graphopt._precision.results.advice import warn_unless_converged
from graphopt._precision.results.latent import LatentNetwork, latent_from


def latent_graphical_lasso(
    cov: Any,
    alpha: float,
    rank_penalty: float,
    *,
    tol: float = 1e-6,
    init: Any = None,
    max_iter: int | None = None,
    n_threads: int | None = None,
    progress: ProgressOption = None,
) -> LatentNetwork:
    """Estimate a sparse network beside a few hidden variables (Chandrasekaran et al., 2012).

    Minimises ``tr(cov (P - L)) - logdet(P - L) + alpha * sum(|P_ij|) + rank_penalty * tr(L)``, with
    the sum over i != j, and L positive semidefinite.

    Parameters
    ----------
    cov : (p, p) array or data frame
        It may be singular. Both penalties depend on the units, so prefer correlations.
    alpha : float
        Larger values give fewer edges.
    rank_penalty : float
        Larger values give fewer hidden variables.
    tol : float
        The duality gap per variable to reach.
    init : Network or (p, p) matrix, optional
        A warm start: an earlier result or a precision matrix. It changes only the time taken.
    max_iter : int, optional
        The most iterations. The default is the solver's own limit.
    n_threads : int, optional
        The most threads to use. The default is all cores.
    progress : bool or callable, optional
        True shows a progress bar. A function receives a `Progress` at each step.

    Returns
    -------
    LatentNetwork

    Raises
    ------
    ValueError
        If `cov` is not square, symmetric and finite, or a penalty is negative.
    UnboundedError
        If the objective has no minimum, as when `cov` is singular and the penalty is zero.

    See Also
    --------
    learn_network : With ``method="latent"``, it chooses both penalties.

    References
    ----------
    Chandrasekaran, Parrilo and Willsky (2012). Latent variable graphical model selection via convex
    optimization.

    Examples
    --------
    >>> import numpy as np, graphopt as go
    >>> found = go.latent_graphical_lasso(0.5 + 0.5 * np.eye(10), 0.2, 0.3)
    >>> found.n_edges, found.rank
    (0, 1)
    """
    given = Covariance.of(cov)
    penalties = as_number(alpha, "alpha"), as_number(rank_penalty, "rank_penalty")
    options = given.options(tol=tol, max_iter=max_iter)
    with controlled(n_threads, progress) as options.control:
        fit = _core.latent_graphical_lasso(
            given.matrix, *penalties, options, given.warm_start(init)
        )
    network = latent_from(fit, *penalties, given.names)
    warn_unless_converged(network, variances=given.matrix.diagonal())
    return network
