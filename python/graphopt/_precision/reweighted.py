"""Networks with hubs, by reweighted graphical lassos."""

from __future__ import annotations

from typing import Any

from graphopt import _core
from graphopt._base.checks import as_number
from graphopt._base.options import Unpack, assigned, with_keywords
from graphopt._precision.covariance import Covariance
from graphopt._precision.keywords import (
    DEFAULTS,
    SolveKeywords,
)
from graphopt._precision.results.network import Network, network_from


@with_keywords(DEFAULTS)
def reweighted_l1(
    cov: Any,
    alpha: float,
    *,
    epsilon: float = _core.Reweighting().epsilon,
    beta: float | None = None,
    **keywords: Unpack[SolveKeywords],
) -> Network:
    """Estimate a precision matrix with hubs by reweighted graphical lassos (Liu and Ihler, 2011).

    Lowers ``tr(cov P) - logdet(P) + alpha * sum(log(s_i + epsilon)) + beta * tr(P)``, where ``s_i``
    is the sum of row i's magnitudes off the diagonal. It is not convex, so it has no duality gap.

    Parameters
    ----------
    alpha : float
        The first round is the graphical lasso at ``alpha / epsilon``.
    epsilon : float
        A smaller value favours hubs more.
    beta : float, optional
        The penalty on the diagonal. The default is ``alpha / epsilon``.
    tol : float
        Stop when a round lowers the objective by less than this per variable.
    max_iter : int
        The most rounds of reweighting.

    Returns
    -------
    Network
        Its `history` holds the objective after each round, which never rises.

    Raises
    ------
    ValueError
    UnboundedError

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
    given, alpha = Covariance.of(cov), as_number(alpha, "alpha")
    reweighting = assigned(_core.Reweighting(), {"epsilon": epsilon, "beta": beta})
    with given.solving(keywords) as (options, start):
        fit = _core.reweighted_l1(given.matrix, alpha, reweighting, options, start)
    return given.checked(keywords, network_from(fit, "reweighted", given.names))[0]
