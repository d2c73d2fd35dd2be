"""Networks with hubs, under the convex prior on degrees."""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from graphopt import _core
from graphopt._base.checks import as_number
from graphopt._base.options import Unpack, with_keywords
from graphopt._precision.covariance import (
    Covariance,
    path_alphas,
)
from graphopt._precision.keywords import (
    DEFAULTS,
    ScaleFreeKeywords,
)
from graphopt._precision.results.network import Network, network_from
from graphopt._prior.degree_prior import weights_of_prior


@with_keywords(DEFAULTS)
def scale_free_path(
    cov: Any,
    alphas: ArrayLike | None = None,
    *,
    n_alphas: int = DEFAULTS["n_alphas"],
    min_ratio: float = DEFAULTS["min_ratio"],
    **keywords: Unpack[ScaleFreeKeywords],
) -> list[Network]:
    """Solve `scale_free` along a regularization path, with warm starts.

    Parameters
    ----------
    solver : {"auto", "admm"}
        The algorithm. ``"admm"`` is the paper's, and is slower.

    Returns
    -------
    list of Network
        Largest alpha first.

    Raises
    ------
    ValueError
    UnboundedError

    See Also
    --------
    scale_free : One penalty.

    References
    ----------
    Defazio and Caetano (2012).

    Examples
    --------
    >>> import graphopt as go
    >>> cov = [[1.0, 0.6, 0.3], [0.6, 1.0, 0.5], [0.3, 0.5, 1.0]]
    >>> [network.n_edges for network in go.scale_free_path(cov, n_alphas=2, min_ratio=0.5)]
    [0, 2]
    """
    given = Covariance.of(cov)
    weights = weights_of_prior(given.size, keywords)
    with given.solving(keywords) as (options, start):
        alphas = path_alphas(
            alphas,
            lambda n, ratio: _core.scale_free_alphas(given.matrix, weights, n, ratio, options),
            n_alphas=n_alphas,
            min_ratio=min_ratio,
        )
        path = _core.scale_free_path(given.matrix, alphas, weights, options, start)
    return given.checked({}, *(network_from(fit, "scale_free", given.names) for fit in path))


@with_keywords(DEFAULTS)
def scale_free(cov: Any, alpha: float, **keywords: Unpack[ScaleFreeKeywords]) -> Network:
    """Estimate a precision matrix under a convex prior that favours hubs.

    Minimises ``tr(cov P) - logdet(P) + alpha * degree_penalty(P, weights)`` (Defazio and Caetano,
    2012). A node's further edges cost less than its first.

    Parameters
    ----------
    cov : (p, p) array or data frame
        The prior ranks a node's edges by size, so use correlations unless the units are alike.
    alpha : float
        The strength of the prior.
    solver : {"auto", "admm"}
        ``"admm"`` is the paper's, at an eigendecomposition a step. ``"auto"`` sweeps a weighted
        graphical lasso instead, unless `history` is wanted or the variables' units differ much.

    Returns
    -------
    Network

    Raises
    ------
    ValueError
    UnboundedError

    See Also
    --------
    scale_free_path : Many penalties.
    reweighted_l1 : A non-convex method with the same aim.

    References
    ----------
    Defazio and Caetano (2012).

    Examples
    --------
    >>> import graphopt as go
    >>> cov = [[1.0, 0.6, 0.3], [0.6, 1.0, 0.5], [0.3, 0.5, 1.0]]
    >>> go.scale_free(cov, 0.25).n_edges
    2
    """
    return scale_free_path(cov, [as_number(alpha, "alpha")], **keywords)[0]
