"""The graphical lasso."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from graphopt import _core
from graphopt._base.checks import as_count, as_number, as_symmetric
from graphopt._base.errors import changed, warn_unused
from graphopt._base.options import Unpack, with_keywords
from graphopt._inputs.matrices import aligned_square
from graphopt._precision.covariance import (
    Covariance,
    path_alphas,
)
from graphopt._precision.keywords import (
    DEFAULTS,
    LassoKeywords,
)
from graphopt._precision.results.network import Network, network_from


@with_keywords(DEFAULTS)
def graphical_lasso(
    cov: Any, alpha: Any = None, *, budget: float | None = None, **keywords: Unpack[LassoKeywords]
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
    Friedman, Hastie and Tibshirani (2008).

    Banerjee, El Ghaoui and d'Aspremont (2008).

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
    with given.solving(keywords) as (options, start):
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
                *changed(DEFAULTS, penalize_diagonal=options.penalize_diagonal),
            )
    return given.checked(keywords, network_from(fit, "glasso", given.names, alpha=penalty))[0]


@with_keywords(DEFAULTS)
def graphical_lasso_path(
    cov: Any,
    alphas: ArrayLike | None = None,
    *,
    n_alphas: int = DEFAULTS["n_alphas"],
    min_ratio: float = DEFAULTS["min_ratio"],
    **keywords: Unpack[LassoKeywords],
) -> list[Network]:
    """Solve the graphical lasso along a regularization path, with warm starts.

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
    graphical_lasso : One penalty.
    learn_network : Chooses among them.

    References
    ----------
    Friedman, Hastie and Tibshirani (2008).

    Examples
    --------
    >>> import graphopt as go
    >>> cov = [[1.0, 0.6, 0.3], [0.6, 1.0, 0.5], [0.3, 0.5, 1.0]]
    >>> [network.n_edges for network in go.graphical_lasso_path(cov, [0.2, 0.55, 0.7])]
    [0, 1, 2]
    """
    given = Covariance.of(cov)
    with given.solving(keywords) as (options, start):
        alphas = path_alphas(
            alphas,
            lambda count, ratio: _core.default_alphas(given.matrix, count, ratio, options),
            n_alphas=n_alphas,
            min_ratio=min_ratio,
        )
        path = _core.graphical_lasso_path(given.matrix, alphas, options, start)
    return given.checked(keywords, *(network_from(fit, "glasso", given.names) for fit in path))


def banerjee_alpha(cov: Any, n_samples: int, level: float = _core.BANERJEE_LEVEL) -> float:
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
    Banerjee, El Ghaoui and d'Aspremont (2008).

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
