"""A sparse network beside a few hidden variables."""

from __future__ import annotations

from typing import Any

from graphopt import _core
from graphopt._base.checks import as_number
from graphopt._base.options import Unpack, with_keywords
from graphopt._precision.covariance import Covariance
from graphopt._precision.keywords import (
    DEFAULTS,
    SolveKeywords,
)
from graphopt._precision.results.latent import LatentNetwork, latent_from


@with_keywords(DEFAULTS)
def latent_graphical_lasso(
    cov: Any, alpha: float, rank_penalty: float, **keywords: Unpack[SolveKeywords]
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

    Returns
    -------
    LatentNetwork

    Raises
    ------
    ValueError
    UnboundedError

    See Also
    --------
    learn_network : With ``method="latent"``, it chooses both penalties.

    References
    ----------
    Chandrasekaran, Parrilo and Willsky (2012).

    Examples
    --------
    >>> import numpy as np, graphopt as go
    >>> found = go.latent_graphical_lasso(0.5 + 0.5 * np.eye(10), 0.2, 0.3)
    >>> found.n_edges, found.rank
    (0, 1)
    """
    given = Covariance.of(cov)
    penalties = as_number(alpha, "alpha"), as_number(rank_penalty, "rank_penalty")
    with given.solving(keywords) as (options, start):
        fit = _core.latent_graphical_lasso(given.matrix, *penalties, options, start)
    return given.checked(keywords, latent_from(fit, *penalties, given.names))[0]
