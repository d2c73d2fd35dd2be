"""A network beside a few hidden variables."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from graphopt import _core
from graphopt._base.checks import Floats, Names, as_choice, from_parts, to_parts
from graphopt._base.control import controlled
from graphopt._base.result import data_frame
from graphopt._base.stopping import stopped
from graphopt._precision.results.network import Network


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class LatentNetwork(Network):
    """A `Network` of the observed variables, given some hidden ones.

    Its `precision` is the sparse part, and is not the inverse of its `covariance`. The observed
    variables' own precision matrix, which is that inverse, is ``precision - low_rank``.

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

    def to_frame(self, what: str = "edges", *, groups: Any = None, measures: Any = None) -> Any:
        """Tabulate the network by name.

        Parameters
        ----------
        what : str
            "edges", "nodes", "precision", "covariance", "partial_correlation", "loadings",
            "factor_covariances" or "low_rank".
        groups : mapping, Series or sequence, optional
            The nodes' groups, for bridge centrality. The default is the communities.
        measures : sequence of str, optional
            The centrality measures, such as ``"strength"``, ``"closeness"`` or
            ``"bridge_strength"``.

        Returns
        -------
        pandas.DataFrame
        """
        own = ("loadings", "factor_covariances", "low_rank")
        if as_choice(what, "what", (*self._TABLES, *own)) not in own:
            return super().to_frame(what, groups=groups, measures=measures)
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


def latent_from(
    fit: _core.LatentResult, alpha: float, rank_penalty: float, names: Names
) -> LatentNetwork:
    return LatentNetwork(
        method="latent",
        names=names,
        alpha=alpha,
        rank_penalty=rank_penalty,
        gap=fit.gap,
        n_iter=fit.n_iter,
        **stopped(fit.stop_reason),
        loadings=fit.loadings,
        factor_covariances=fit.factor_covariances,
        _precision=from_parts(fit.precision),
        _objective=fit.objective,
    )
