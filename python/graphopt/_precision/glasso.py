"""The graphical lasso."""

from __future__ import annotations

from typing import Any

import numpy as np

from graphopt import _core
from graphopt._base.checks import as_count, as_number, as_symmetric
from graphopt._base.control import ProgressOption, controlled
from graphopt._base.errors import changed, warn_unused
from graphopt._inputs.matrices import aligned_square
from graphopt._precision.covariance import (
    Covariance,
    as_alphas,
    as_path_shape,
    warn_of_unused_grid,
)
from graphopt._precision.results.advice import warn_unless_converged
from graphopt._precision.results.network import Network, network_from


def graphical_lasso(
    cov: Any,
    alpha: Any = None,
    *,
    budget: float | None = None,
    groups: Any = None,
    solver: str = "auto",
    route: str = "auto",
    penalize_diagonal: bool = False,
    tol: float = 1e-6,
    init: Any = None,
    max_iter: int | None = None,
    history: bool = False,
    n_threads: int | None = None,
    progress: ProgressOption = None,
) -> Network:
    """Estimate a sparse precision (inverse covariance) matrix by the graphical lasso.

    Minimises ``tr(cov P) - logdet(P) + sum(alpha_ij * |P_ij|)`` over positive definite P.

    Parameters
    ----------
    cov : (p, p) array or data frame
        A covariance or correlation matrix. It may be singular, or even indefinite.
    alpha : float or (p, p) array
        The penalty. In a symmetric matrix, 0 leaves an entry free and ``inf`` forces a zero. A
        matrix is used as it is, diagonal included, and is matched to `cov` by name.
    budget : float, optional
        In place of `alpha`: minimise ``tr(cov P) - logdet(P)`` with the magnitudes off the diagonal
        summing to at most this. The result's `alpha` is the constraint's multiplier.
    groups : sequence or mapping, optional
        A label for each variable. The block between two groups then pays the sum of its alphas
        times its largest magnitude, so its edges vanish together.
    solver : str
        ``"auto"``, ``"glasso"``, ``"pglasso"``, ``"box_qp"``, ``"projected_gradient"``, ``"admm"``,
        ``"alm"`` or ``"interior_point"``. All reach the same answer, and ``"auto"`` is the fastest.
    route : {"auto", "dense", "sparse"}
        How a connected component is held. The sparse route's memory follows the edges, but it needs
        an inverse that decays along the network. ``"auto"`` tries it beyond 4,096 variables.
    penalize_diagonal : bool
        Whether a scalar `alpha` applies to the diagonal too.
    tol : float
        The duality gap per variable to reach.
    init : Network or (p, p) matrix, optional
        A warm start: any earlier result or precision matrix. It changes only the time taken. If
        both have names, it may lack some variables or have others.
    max_iter : int, optional
        The default is the solver's own limit.
    history : bool
        Record the objective, gap and time of every iteration. This is slow for large p.
    n_threads : int, optional
        The default is every core that the process may use.
    progress : bool or callable, optional
        True shows a bar. A function receives a `Progress` at each step.

    Returns
    -------
    Network
        Its precision is symmetric and positive definite, even if it did not converge.

    Raises
    ------
    UnboundedError
        If no positive definite matrix lies within `alpha` of `cov`.

    See Also
    --------
    learn_network : Starts from the data, and chooses the penalty.
    graphical_lasso_path : Many penalties, with warm starts.

    References
    ----------
    Friedman, Hastie and Tibshirani (2008). Sparse inverse covariance estimation with the graphical
    lasso.

    Banerjee, El Ghaoui and d'Aspremont (2008). Model selection through sparse maximum likelihood
    estimation for multivariate Gaussian or binary data.

    Examples
    --------
    >>> import graphopt as go
    >>> cov = [[1.0, 0.6, 0.3], [0.6, 1.0, 0.5], [0.3, 0.5, 1.0]]
    >>> [(a, b) for a, b, weight in go.graphical_lasso(cov, 0.2).edges()]
    [(0, 1), (1, 2)]
    """
    if (alpha is None) == (budget is None):
        raise ValueError("give either alpha or budget")
    given = Covariance.of(cov)
    options = given.options(
        tol=tol,
        max_iter=max_iter,
        penalize_diagonal=penalize_diagonal,
        history=history,
        solver=solver,
        route=route,
        groups=groups,
    )
    start = given.warm_start(init)
    with controlled(n_threads, progress) as options.control:
        if budget is not None:
            limit = as_number(budget, "budget")
            fit = _core.graphical_lasso_with_budget(given.matrix, limit, options, start)
            penalty: Any = fit.alpha
        elif np.ndim(penalties := aligned_square(alpha, given.names, "alpha", "cov")) == 0:
            penalty = as_number(alpha, "alpha")
            fit = _core.graphical_lasso(given.matrix, penalty, options, start)
        else:
            penalty = as_symmetric(penalties, "alpha")
            fit = _core.weighted_graphical_lasso(given.matrix, penalty, options, start)
            penalty = penalty.copy()
            warn_unused(
                "when alpha is a matrix, which has its own diagonal",
                *changed(penalize_diagonal=(options.penalize_diagonal, False)),
            )
    network = network_from(fit, "glasso", given.names, alpha=penalty)
    warn_unless_converged(network, variances=given.matrix.diagonal(), solver=solver)
    return network


def graphical_lasso_path(
    cov: Any,
    alphas: Any = None,
    *,
    n_alphas: int = 20,
    min_ratio: float = 0.05,
    groups: Any = None,
    solver: str = "auto",
    route: str = "auto",
    penalize_diagonal: bool = False,
    tol: float = 1e-6,
    init: Any = None,
    max_iter: int | None = None,
    history: bool = False,
    n_threads: int | None = None,
    progress: ProgressOption = None,
) -> list[Network]:
    """Solve the graphical lasso along a regularization path, with warm starts.

    Parameters
    ----------
    cov : (p, p) array or data frame
        A covariance or correlation matrix.
    alphas : sequence of float, optional
        In any order. The default runs down from the smallest alpha that gives no edges.
    n_alphas : int
        The length of the default path, which is evenly spaced in the logarithm.
    min_ratio : float
        The default path's last alpha, as a fraction of its first.
    groups : sequence or mapping, optional
        A group for each variable, so that the edges between two groups vanish together.
    solver : str
        The algorithm, by any name that `graphical_lasso` takes. ``"auto"`` is the fastest.
    route : {"auto", "dense", "sparse"}
        How a connected component is stored. ``"auto"`` tries sparse storage beyond 4,096 variables.
    penalize_diagonal : bool
        Whether the penalty applies to the diagonal too.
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
    graphical_lasso : One penalty.
    learn_network : Chooses among them.

    References
    ----------
    Friedman, Hastie and Tibshirani (2008). Sparse inverse covariance estimation with the graphical
    lasso.

    Examples
    --------
    >>> import graphopt as go
    >>> cov = [[1.0, 0.6, 0.3], [0.6, 1.0, 0.5], [0.3, 0.5, 1.0]]
    >>> [network.n_edges for network in go.graphical_lasso_path(cov, [0.2, 0.55, 0.7])]
    [0, 1, 2]
    """
    given = Covariance.of(cov)
    options = given.options(
        tol=tol,
        max_iter=max_iter,
        penalize_diagonal=penalize_diagonal,
        history=history,
        solver=solver,
        route=route,
        groups=groups,
    )
    start = given.warm_start(init)
    with controlled(n_threads, progress) as options.control:
        if alphas is None:
            alphas = _core.default_alphas(
                given.matrix, *as_path_shape(n_alphas, min_ratio), options
            )
        else:
            warn_of_unused_grid(n_alphas, min_ratio)
        path = _core.graphical_lasso_path(given.matrix, as_alphas(alphas), options, start)
    networks = [network_from(fit, "glasso", given.names) for fit in path]
    warn_unless_converged(*networks, variances=given.matrix.diagonal(), solver=solver)
    return networks


def banerjee_alpha(cov: Any, n_samples: int, level: float = 0.05) -> float:
    """Choose alpha so that separate parts of the network are rarely joined (Banerjee et al., 2008).

    For Gaussian data, the graphical lasso at this alpha joins two components of the true graph with
    probability at most `level`. That is cautious, so it finds only strong edges.

    Parameters
    ----------
    cov : (p, p) array or data frame
        Only its diagonal matters.
    n_samples : int
        The number of rows that `cov` was computed from.
    level : float
        The probability to allow.

    Returns
    -------
    float

    Raises
    ------
    ValueError
        If there are too few rows, or `level` is not between 0 and 1.

    See Also
    --------
    learn_network : Other ways to choose the penalty.

    References
    ----------
    Banerjee, El Ghaoui and d'Aspremont (2008). Model selection through sparse maximum likelihood
    estimation for multivariate Gaussian or binary data.

    Examples
    --------
    >>> import numpy as np, graphopt as go
    >>> round(go.banerjee_alpha(np.eye(50), 200), 3)
    0.297
    """
    matrix = Covariance.of(cov).matrix
    if matrix.shape[0] != matrix.shape[1]:
        raise ValueError(f"cov must be square, but has shape {matrix.shape}")
    count = as_count(n_samples, "n_samples", 3)
    return _core.banerjee_alpha(matrix.diagonal().copy(), count, as_number(level, "level"))
