"""The graphical lasso."""

from __future__ import annotations

from typing import Any

import numpy as np

from graphopt import _core
from graphopt._checks import as_choice, as_number, as_symmetric, column_names
from graphopt._control import ProgressOption, controlled
from graphopt._likelihood import Covariance
from graphopt._network import Network, network_from, warn_unless_converged

_SOLVERS = _core.glasso_solvers()


def graphical_lasso(
    cov: Any,
    alpha: Any,
    *,
    solver: str = "auto",
    penalize_diagonal: bool = False,
    tol: float = 1e-6,
    init: Any = None,
    max_iter: int | None = None,
    history: bool = False,
    n_threads: int | None = None,
    progress: ProgressOption = None,
) -> Network:
    """Estimate a sparse precision matrix from a covariance matrix.

    Minimises ``tr(cov P) - logdet(P) + sum(alpha_ij * |P_ij|)`` over positive definite P.

    Parameters
    ----------
    cov : (p, p) array or data frame
        A covariance or correlation matrix. It may be singular, or even indefinite.
    alpha : float or (p, p) array
        The penalty. In a symmetric matrix, 0 leaves an entry free and ``inf`` forces a zero. A
        matrix is used as it is, diagonal included.
    solver : str
        ``"auto"`` or ``"glasso"``.
    penalize_diagonal : bool
        Whether a scalar `alpha` applies to the diagonal too.
    tol : float
        The duality gap per variable to reach.
    init : Network or (p, p) matrix, optional
        Any earlier result or precision matrix to start from. It changes only the time taken.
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

    Examples
    --------
    >>> import graphopt as go
    >>> cov = [[1.0, 0.6, 0.3], [0.6, 1.0, 0.5], [0.3, 0.5, 1.0]]
    >>> [(a, b) for a, b, weight in go.graphical_lasso(cov, 0.2).edges()]
    [(0, 1), (1, 2)]
    """
    given = Covariance.of(cov)
    with controlled(n_threads, progress) as control:
        settings = given.settings(
            control,
            tol=tol,
            max_iter=max_iter,
            penalize_diagonal=penalize_diagonal,
            init=init,
            history=history,
        )
        settings["solver"] = as_choice(solver, "solver", _SOLVERS)
        if np.ndim(alpha) == 0:
            penalty: Any = as_number(alpha, "alpha")
            fields = _core.graphical_lasso(given.matrix, penalty, settings)
        else:
            given.check_same_names(column_names(alpha), "alpha")
            penalty = as_symmetric(alpha, "alpha")
            fields = _core.weighted_graphical_lasso(given.matrix, penalty, settings)
            penalty = penalty.copy()
    network = network_from(fields, "glasso", given.names, alpha=penalty)
    warn_unless_converged(network)
    return network


def graphical_lasso_path(
    cov: Any,
    alphas: Any = None,
    *,
    n_alphas: int = 20,
    min_ratio: float = 0.05,
    solver: str = "auto",
    penalize_diagonal: bool = False,
    tol: float = 1e-6,
    init: Any = None,
    max_iter: int | None = None,
    history: bool = False,
    n_threads: int | None = None,
    progress: ProgressOption = None,
) -> list[Network]:
    """Solve the graphical lasso for many alphas, starting each from those before it.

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
    solver, penalize_diagonal, tol, init, max_iter, history, n_threads, progress
        As in `graphical_lasso`.

    Returns
    -------
    list of Network
        Largest alpha first.

    Examples
    --------
    >>> import graphopt as go
    >>> cov = [[1.0, 0.6, 0.3], [0.6, 1.0, 0.5], [0.3, 0.5, 1.0]]
    >>> [network.n_edges for network in go.graphical_lasso_path(cov, [0.2, 0.55, 0.7])]
    [0, 1, 2]
    """
    given = Covariance.of(cov)
    with controlled(n_threads, progress) as control:
        settings = given.settings(
            control,
            tol=tol,
            max_iter=max_iter,
            penalize_diagonal=penalize_diagonal,
            init=init,
            history=history,
        )
        settings["solver"] = as_choice(solver, "solver", _SOLVERS)
        values = given.alphas(alphas, n_alphas, min_ratio, control)
        path = _core.graphical_lasso_path(given.matrix, values, settings)
    networks = [network_from(fields, "glasso", given.names) for fields in path]
    warn_unless_converged(*networks)
    return networks
