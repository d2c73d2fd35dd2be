"""Networks with hubs, by reweighted graphical lassos."""

from __future__ import annotations

from typing import Any

from graphopt import _core
from graphopt._base.checks import as_number, as_optional_number
from graphopt._base.control import ProgressOption, controlled
from graphopt._precision.covariance import Covariance
from graphopt._precision.results.advice import warn_unless_converged
from graphopt._precision.results.network import Network, network_from


def reweighted_l1(
    cov: Any,
    alpha: float,
    *,
    epsilon: float = 1.0,
    beta: float | None = None,
    tol: float = 1e-6,
    init: Any = None,
    max_iter: int | None = None,
    n_threads: int | None = None,
    progress: ProgressOption = None,
) -> Network:
    """Estimate a precision matrix with hubs by reweighted graphical lassos (Liu and Ihler, 2011).

    Lowers ``tr(cov P) - logdet(P) + alpha * sum(log(s_i + epsilon)) + beta * tr(P)``, where ``s_i``
    is the sum of row i's magnitudes off the diagonal. It is not convex, so it has no duality gap.

    Parameters
    ----------
    cov : (p, p) array or data frame
        A covariance or correlation matrix.
    alpha : float
        The first round is the graphical lasso at ``alpha / epsilon``.
    epsilon : float
        A smaller value favours hubs more.
    beta : float, optional
        The penalty on the diagonal. The default is ``alpha / epsilon``.
    tol : float
        Stop when a round lowers the objective by less than this per variable.
    init : Network or (p, p) matrix, optional
        A warm start: an earlier result or a precision matrix. It changes only the time taken.
    max_iter : int
        The most rounds of reweighting.
    n_threads : int, optional
        The most threads to use. The default is all cores.
    progress : bool or callable, optional
        True shows a progress bar. A function receives a `Progress` at each step.

    Returns
    -------
    Network
        Its `history` holds the objective after each round, which never rises.

    Raises
    ------
    ValueError
        If `cov` is not square, symmetric and finite, or a penalty is negative.
    UnboundedError
        If the objective has no minimum, as when `cov` is singular and the penalty is zero.

    See Also
    --------
    scale_free : A convex method with the same aim.

    References
    ----------
    Liu and Ihler (2011). Learning scale free networks by reweighted ℓ1 regularization.

    Examples
    --------
    >>> import graphopt as go
    >>> cov = [[1.0, 0.6, 0.3], [0.6, 1.0, 0.5], [0.3, 0.5, 1.0]]
    >>> go.reweighted_l1(cov, 0.3).n_edges
    2
    """
    given = Covariance.of(cov)
    penalties = (
        as_number(alpha, "alpha"),
        as_number(epsilon, "epsilon"),
        as_optional_number(beta, "beta"),
    )
    options = given.options(tol=tol, max_iter=max_iter)
    with controlled(n_threads, progress) as options.control:
        fit = _core.reweighted_l1(given.matrix, *penalties, options, given.warm_start(init))
    network = network_from(fit, "reweighted", given.names)
    warn_unless_converged(network, variances=given.matrix.diagonal())
    return network
