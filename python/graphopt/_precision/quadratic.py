"""The graphical lasso's second-order approximation."""

from __future__ import annotations

from typing import Any

from graphopt import _core
from graphopt._base.checks import as_number, from_parts
from graphopt._base.options import Unpack, with_keywords
from graphopt._base.stopping import stopped
from graphopt._precision.covariance import Covariance
from graphopt._precision.keywords import (
    DEFAULTS,
    StoppingKeywords,
)
from graphopt._precision.results.advice import warn_unless_converged
from graphopt._precision.results.network import Network


@with_keywords(DEFAULTS)
def quadratic_graphical_lasso(
    cov: Any,
    alpha: float,
    *,
    penalize_diagonal: bool = DEFAULTS["penalize_diagonal"],
    **keywords: Unpack[StoppingKeywords],
) -> Network:
    """Minimise the graphical lasso's second-order approximation (Yuan and Lin, 2007).

    With S for `cov`, the objective is ``tr((P - inv(S)) S (P - inv(S)) S) + alpha * sum(|P_ij|)``.
    Its loss has twice the likelihood's curvature, so use twice the graphical lasso's alpha.

    Parameters
    ----------
    cov : (p, p) array or data frame
        It must be positive definite.
    alpha : float
        The penalty.

    Returns
    -------
    Network
        Its precision is symmetric, but need not be positive definite.

    Raises
    ------
    ValueError
        If `cov` is not positive definite.

    See Also
    --------
    graphical_lasso : The exact likelihood.

    References
    ----------
    Yuan and Lin (2007). Model selection and estimation in the Gaussian graphical model.

    Examples
    --------
    >>> import graphopt as go
    >>> cov = [[1.0, 0.6, 0.3], [0.6, 1.0, 0.5], [0.3, 0.5, 1.0]]
    >>> go.quadratic_graphical_lasso(cov, 0.1).edges()[0][:2]
    (0, 1)
    """
    given, alpha = Covariance.of(cov), as_number(alpha, "alpha")
    with given.solving({**keywords, "penalize_diagonal": penalize_diagonal}) as (options, _):
        fit = _core.quadratic_graphical_lasso(given.matrix, alpha, options)
    network = Network(
        method="quadratic",
        names=given.names,
        alpha=alpha,
        gap=fit.gap,
        **stopped(fit.stop_reason),
        n_iter=fit.n_iter,
        _precision=from_parts(fit.precision),
        _objective=fit.objective,
    )
    warn_unless_converged(network)
    return network
