"""Networks with hubs, under the convex prior on degrees."""

from __future__ import annotations

from typing import Any

from graphopt import _core
from graphopt._base.checks import as_choice, as_number
from graphopt._base.control import ProgressOption, controlled
from graphopt._precision.covariance import (
    Covariance,
    as_alphas,
    as_path_shape,
    warn_of_unused_grid,
)
from graphopt._precision.results.advice import warn_unless_converged
from graphopt._precision.results.network import Network, network_from
from graphopt._prior.degree_prior import Prior, degree_weights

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
    """Solve `scale_free` along a regularization path, with warm starts.

    Parameters
    ----------
    cov : (p, p) array or data frame
        A covariance or correlation matrix.
    alphas : sequence of float, optional
        The penalties, in any order. The default runs down from the smallest that gives no edges.
    n_alphas : int
        The length of the default path, which is evenly spaced in the logarithm.
    min_ratio : float
        The default path's last penalty, as a fraction of its first.
    prior : str, callable or array
        The cost of a node's degree d: ``"sqrt"``, ``"log"``, ``"geometric"``, or your own concave
        function or table. `degree_weights` has the formulas.
    beta : float
        The linear term of the square-root and log priors. A smaller one favours hubs more.
    epsilon : float
        The offset of the log prior.
    decay : float
        The base of the geometric prior.
    solver : {"auto", "admm"}
        The algorithm. ``"admm"`` is the paper's, and is slower.
    tol : float
        The duality gap per variable to reach.
    init : Network or (p, p) matrix, optional
        A warm start: an earlier result or a precision matrix. It changes only the time taken.
    max_iter : int, optional
        The most iterations. The default is the solver's own limit.
    history : bool
        Whether to record the objective, duality gap and time of every iteration.
    n_threads : int, optional
        The most threads to use. The default is all cores.
    progress : bool or callable, optional
        True shows a progress bar. A function receives a `Progress` at each step.

    Returns
    -------
    list of Network
        Largest alpha first.

    Raises
    ------
    ValueError
        If `cov` is not square, symmetric and finite, or a penalty is negative.
    UnboundedError
        If the objective has no minimum, as when `cov` is singular and the penalty is zero.

    See Also
    --------
    scale_free : One penalty.

    References
    ----------
    Defazio and Caetano (2012). A convex formulation for learning scale-free networks via submodular
    relaxation.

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
    prior : str, callable or array
        The cost of a node's degree d: ``"sqrt"``, ``"log"``, ``"geometric"``, or your own concave
        function or table. `degree_weights` has the formulas.
    beta : float
        The linear term of the square-root and log priors. A smaller one favours hubs more.
    epsilon : float
        The offset of the log prior.
    decay : float
        The base of the geometric prior.
    solver : {"auto", "admm"}
        ``"admm"`` is the paper's, at an eigendecomposition a step. ``"auto"`` sweeps a weighted
        graphical lasso instead, unless `history` is wanted or the variables' units differ much.
    tol : float
        The duality gap per variable to reach.
    init : Network or (p, p) matrix, optional
        A warm start: an earlier result or a precision matrix. It changes only the time taken.
    max_iter : int, optional
        The most iterations. The default is the solver's own limit.
    history : bool
        Whether to record the objective, duality gap and time of every iteration.
    n_threads : int, optional
        The most threads to use. The default is all cores.
    progress : bool or callable, optional
        True shows a progress bar. A function receives a `Progress` at each step.

    Returns
    -------
    Network

    Raises
    ------
    ValueError
        If `cov` is not square, symmetric and finite, or a penalty is negative.
    UnboundedError
        If the objective has no minimum, as when `cov` is singular and the penalty is zero.

    See Also
    --------
    scale_free_path : Many penalties.
    reweighted_l1 : A non-convex method with the same aim.

    References
    ----------
    Defazio and Caetano (2012). A convex formulation for learning scale-free networks via submodular
    relaxation.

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
