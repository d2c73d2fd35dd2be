"""A sparse network beside a few hidden variables."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from graphopt import _core
from graphopt._base.checks import Floats, Names, as_choice, as_number, from_parts, to_parts
from graphopt._base.control import ProgressOption, controlled
from graphopt._base.jobs import Jobs
from graphopt._base.result import data_frame
from graphopt._base.stopping import stopped
from graphopt._networks.learn.selection import Choice
from graphopt._networks.observations import Source
from graphopt._networks.results.advice import warn_unless_converged
from graphopt._networks.results.network import Network, Selection
from graphopt._networks.solvers.covariance import Covariance


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class LatentNetwork(Network):
    """A `Network` of the observed variables, given some hidden ones.

    The observed variables' own precision matrix is ``precision - low_rank``.

    Attributes
    ----------
    loadings : (p, rank) ndarray
        A column for each hidden variable, strongest first: ``low_rank = loadings @ loadings.T``.
    factor_covariances : (p, rank) ndarray
        Of each variable with each hidden one, whose variance is 1. Any rotation would fit as well.
    rank_penalty : float
    """

    loadings: Floats
    factor_covariances: Floats
    rank_penalty: float

    @property
    def rank(self) -> int:
        """The number of hidden variables."""
        return int(self.loadings.shape[1])

    @cached_property
    def low_rank(self) -> Floats:
        """What the hidden variables take from the precision matrix. Dense, and semidefinite."""
        return self.loadings @ self.loadings.T

    @cached_property
    def covariance(self) -> Floats:
        """That of the observed variables, which is the inverse of ``precision - low_rank``."""
        with controlled() as control:
            given_factors = _core.sparse_inverse(to_parts(self.precision, "precision"), control)
        return given_factors + self.factor_covariances @ self.factor_covariances.T

    def to_frame(self, what: str = "edges") -> Any:
        """Tabulate the network by name.

        Parameters
        ----------
        what : str
            As for a `Network`, or "loadings", "factor_covariances" or "low_rank".

        Returns
        -------
        pandas.DataFrame
        """
        own = ("loadings", "factor_covariances", "low_rank")
        if as_choice(what, "what", (*self._TABLES, *own)) not in own:
            return super().to_frame(what)
        frame = data_frame(getattr(self, what).copy(), self._labels)
        factors = [f"factor {k + 1}" for k in range(self.rank)]
        return frame.set_axis(frame.index if what == "low_rank" else factors, axis=1)

    def _in_units(self, deviations: Floats) -> LatentNetwork:
        column = deviations[:, None]
        return replace(
            self,
            loadings=self.loadings / column,
            factor_covariances=self.factor_covariances * column,
        )

    def _summary(self) -> dict[str, object]:
        return {**super()._summary(), "rank": self.rank, "rank_penalty": self.rank_penalty}


def _latent_from(
    fields: dict[str, Any], alpha: float, rank_penalty: float, names: Names
) -> LatentNetwork:
    return LatentNetwork(
        method="latent",
        names=names,
        alpha=alpha,
        rank_penalty=rank_penalty,
        gap=fields["gap"],
        n_iter=fields["n_iter"],
        **stopped(fields["stop_reason"]),
        loadings=fields["loadings"],
        factor_covariances=fields["factor_covariances"],
        _precision=from_parts(fields["precision"]),
        _objective=fields["objective"],
    )


def latent_of_source(
    source: Source, options: dict[str, Any], choice: Choice, settings: dict[str, Any], jobs: Jobs
) -> Network:
    given = options.get("rank_penalty")
    penalties = {
        "alpha": settings["alphas"][0] if choice.criterion == "given" else None,
        "second": None if given is None else as_number(given, "rank_penalty"),
    }
    with controlled(jobs.n_threads, jobs.listener) as control:
        rows = None if source.is_table else source.n_samples
        fields = _core.learn_latent_network(
            source.values, rows, {**settings, **penalties, "control": control}
        )
    network = _latent_from(fields, fields["alpha"], fields["second"], None)
    along = {
        alpha: score for alpha, second, score in fields["trials"] if second == fields["second"]
    }
    if len(along) < 2:
        return network
    alphas = sorted(along, reverse=True)
    scores = np.array([along[alpha] for alpha in alphas])
    return replace(
        network,
        selection=Selection(
            choice.criterion, np.array(alphas), scores, alphas.index(fields["alpha"]), ()
        ),
    )


def latent_graphical_lasso(
    cov: Any,
    alpha: float,
    rank_penalty: float,
    *,
    tol: float = 1e-6,
    init: Any = None,
    max_iter: int | None = None,
    n_threads: int | None = None,
    progress: ProgressOption = None,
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
    tol, init, max_iter, n_threads, progress
        As in `graphical_lasso`.

    Returns
    -------
    LatentNetwork

    Examples
    --------
    >>> import numpy as np, graphopt as go
    >>> found = go.latent_graphical_lasso(0.5 + 0.5 * np.eye(10), 0.2, 0.3)
    >>> found.n_edges, found.rank
    (0, 1)
    """
    given = Covariance.of(cov)
    penalties = as_number(alpha, "alpha"), as_number(rank_penalty, "rank_penalty")
    with controlled(n_threads, progress) as control:
        settings = given.settings(control, tol=tol, max_iter=max_iter, init=init)
        fields = _core.latent_graphical_lasso(given.matrix, *penalties, settings)
    network = _latent_from(fields, *penalties, given.names)
    warn_unless_converged(network, variances=given.matrix.diagonal())
    return network
