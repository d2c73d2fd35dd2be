"""Networks with hubs, under the convex prior on degrees."""

from __future__ import annotations

from typing import Any

from graphopt import _core
from graphopt._base.checks import as_choice, as_number
from graphopt._base.control import ProgressOption, controlled
from graphopt._networks.results.advice import warn_unless_converged
from graphopt._networks.results.network import Network, network_from
from graphopt._networks.solvers.covariance import (
    Covariance,
    as_alphas,
    as_path_shape,
    warn_of_unused_grid,
)
from graphopt._networks.solvers.degree_prior import Prior, degree_weights

SOLVERS = ("auto", "admm")


def scale_free_path(
    cov: Any,
    alphas: Any = None,
    *,
    n_alphas: int = 20,
    min_ratio: float = 0.05,
    prior: Prior = "sqrt",
    beta: float = 0.5,
    epsilon: float = 1.0,
    decay: float = 0.9,
    solver: str = "auto",
    tol: float = 1e-6,
    init: Any = None,
    max_iter: int | None = None,
    history: bool = False,
    n_threads: int | None = None,
    progress: ProgressOption = None,
) -> list[Network]:
    """Solve `scale_free` for many alphas, starting each from the one before.

    Parameters
    ----------
    cov, alphas, n_alphas, min_ratio
        As in `graphical_lasso_path`.
    prior, beta, epsilon, decay, solver, tol, init, max_iter, history, n_threads, progress
        As in `scale_free`.

    Returns
    -------
    list of Network
        Largest alpha first.

    Examples
    --------
    >>> import graphopt as go
    >>> cov = [[1.0, 0.6, 0.3], [0.6, 1.0, 0.5], [0.3, 0.5, 1.0]]
    >>> [network.n_edges for network in go.scale_free_path(cov, n_alphas=2, min_ratio=0.5)]
    [0, 2]
    """
    given = Covariance.of(cov)
    weights = degree_weights(given.size, prior, beta=beta, epsilon=epsilon, decay=decay)
    options = given.options(
        tol=tol, max_iter=max_iter, history=history, solver=as_choice(solver, "solver", SOLVERS)
    )
    start = given.warm_start(init)
    with controlled(n_threads, progress) as options.control:
        if alphas is None:
            shape = as_path_shape(n_alphas, min_ratio)
            alphas = _core.scale_free_alphas(given.matrix, weights, *shape, options)
        else:
            warn_of_unused_grid(n_alphas, min_ratio)
        path = _core.scale_free_path(given.matrix, as_alphas(alphas), weights, options, start)
    networks = [network_from(fit, "scale_free", given.names) for fit in path]
    warn_unless_converged(*networks, variances=given.matrix.diagonal())
    return networks


def scale_free(
    cov: Any,
    alpha: float,
    *,
    prior: Prior = "sqrt",
    beta: float = 0.5,
    epsilon: float = 1.0,
    decay: float = 0.9,
    solver: str = "auto",
    tol: float = 1e-6,
    init: Any = None,
    max_iter: int | None = None,
    history: bool = False,
    n_threads: int | None = None,
    progress: ProgressOption = None,
) -> Network:
    """Estimate a precision matrix under a convex prior that favours hubs.

    Minimises ``tr(cov P) - logdet(P) + alpha * degree_penalty(P, weights)`` (Defazio and Caetano,
    2012). A node's further edges cost less than its first.

    Parameters
    ----------
    cov : (p, p) array or data frame
        The prior ranks a node's edges by size, so use correlations unless the units are alike.
    alpha : float
        The strength of the prior.
    prior, beta, epsilon, decay
        As in `degree_weights`.
    solver : {"auto", "admm"}
        ``"admm"`` is the paper's, at an eigendecomposition a step. ``"auto"`` sweeps a weighted
        graphical lasso instead, unless `history` is wanted or the variables' units differ much.
    tol, init, max_iter, history, n_threads, progress
        As in `graphical_lasso`.

    Returns
    -------
    Network

    Examples
    --------
    >>> import graphopt as go
    >>> cov = [[1.0, 0.6, 0.3], [0.6, 1.0, 0.5], [0.3, 0.5, 1.0]]
    >>> go.scale_free(cov, 0.25).n_edges
    2
    """
    return scale_free_path(
        cov,
        [as_number(alpha, "alpha")],
        prior=prior,
        beta=beta,
        epsilon=epsilon,
        decay=decay,
        solver=solver,
        tol=tol,
        init=init,
        max_iter=max_iter,
        history=history,
        n_threads=n_threads,
        progress=progress,
    )[0]
