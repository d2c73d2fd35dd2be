"""The result of `bootstrap_network`."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from graphopt._base.checks import Floats, as_choice
from graphopt._base.result import data_frame
from graphopt._precision.results.network import Network, without_diagonal
from graphopt._precision.results.node_measures import CENTRALITIES, NodeMeasures, groups_of
from graphopt._precision.results.pair_table import PairTable

# The correlation-stability coefficient, as Epskamp, Borsboom and Fried (2018) define it.
LEAST_CORRELATION, _CERTAINTY = 0.7, 0.95


def stability_coefficient(correlations: dict[float, Floats]) -> float | None:
    passing = (
        share
        for share, found in correlations.items()
        if np.mean(found >= LEAST_CORRELATION) >= _CERTAINTY
    )
    return max(passing, default=0.0) if correlations else None


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Bootstrap(PairTable):
    """A network, and how it varies over resamples of its rows.

    Attributes
    ----------
    network : Network
        The fit to all the rows.
    estimate, frequency, lower, upper : (p, p) ndarray
    strengths : (resamples, p) ndarray
        Each node's strength, the sum of its weights' magnitudes, in each resample.
    strength_correlations : dict
        For each share of the rows that was dropped, the correlation of each such fit's strengths
        with the whole sample's.
    n_resamples : int
        How many could be fitted.
    level
    names
    n_variables
    dropped
    """

    network: Network
    strengths: Floats
    strength_correlations: dict[float, Floats]
    _resamples: tuple[sparse.csr_array, ...] = ()  # one triangle of each one's weights
    _subsets: tuple[tuple[float, sparse.csr_array | None], ...] = ()  # after the share dropped

    @property
    def n_resamples(self) -> int:
        return len(self.strengths)

    @cached_property
    def estimate(self) -> Floats:
        """The weights of `network`."""
        return self._square("estimate", diagonal=0, unlisted=0)

    @cached_property
    def frequency(self) -> Floats:
        """The share of resamples in which each pair is an edge."""
        return self._square("frequency", diagonal=0, unlisted=0)

    @cached_property
    def lower(self) -> Floats:
        """Where each weight's percentile interval begins. An absent edge weighs 0."""
        return self._square("lower", diagonal=0, unlisted=0)

    @cached_property
    def upper(self) -> Floats:
        """Where each percentile interval ends."""
        return self._square("upper", diagonal=0, unlisted=0)

    @property
    def strength_stability(self) -> float | None:
        """The `stability` of strength."""
        return stability_coefficient(self.strength_correlations)

    def stability(self, measure: str = "strength", *, groups: Any = None) -> float | None:
        """The correlation-stability coefficient (Epskamp, Borsboom and Fried, 2018).

        Parameters
        ----------
        measure : str
            A centrality measure, such as ``"strength"``, ``"closeness"`` or ``"bridge_strength"``.

        Returns
        -------
        float or None
            The largest share of rows that can be dropped while the measure still correlates at 0.7
            with the whole sample's, in 95% of subsets. Above 0.5 is good, and below 0.25 poor.
            None if there are no subsets.
        """
        return stability_coefficient(self._correlations(measure, groups))

    def to_frame(
        self, what: str = "edges", *, measure: str = "strength", groups: Any = None
    ) -> Any:
        """Tabulate the result by name.

        Parameters
        ----------
        what : {"edges", "nodes", "node_differences"}
            "edges" lists the pairs that were ever chosen, the most frequent first. "nodes" has
            each one's `measure`, with its interval. "node_differences" has that of every pair of
            nodes, which ``differs`` if its interval lacks zero; that allows for no multiple
            testing. Nodes' resamples are centred on their estimates, since they are biased.

        Returns
        -------
        pandas.DataFrame
        """
        if as_choice(what, "what", ("edges", "nodes", "node_differences")) == "edges":
            return self._edge_frame()
        if what == "nodes":
            found = zip((measure, "lower", "upper"), self._intervals(measure, groups), strict=True)
            return data_frame(dict(found), self._labels, "node")
        estimate, draws = self._centred(measure, groups)
        first, second = np.triu_indices(self.n_variables, 1)
        lower, upper = np.hstack(
            [
                np.quantile(draws[:, [k]] - draws[:, k + 1 :], self._tails, axis=0)
                for k in range(self.n_variables - 1)
            ]
            or [np.empty((2, 0))]
        )
        labels = np.fromiter(self._labels, object)
        return data_frame(
            {
                "source": labels[first],
                "target": labels[second],
                "difference": estimate[first] - estimate[second],
                "lower": lower,
                "upper": upper,
                "differs": (lower > 0) | (upper < 0),
            }
        )

    def summary(self) -> str:
        """Describe the network and its bootstrap, for a methods section."""
        stability = self.strength_stability
        return self.network._whole_summary(
            f"The whole method was repeated on {self.n_resamples:,} bootstrap samples, for "
            f"{self.level:.0%} confidence intervals.",
            ""
            if stability is None
            else "In a case-dropping bootstrap, the correlation-stability coefficient of node "
            f"strength was {stability:.2f} (Epskamp, Borsboom and Fried, 2018).",
        )

    @property
    def _order(self) -> Any:
        return np.lexsort((-np.abs(self._columns["estimate"]), -self._columns["frequency"]))

    @property
    def _tails(self) -> list[float]:
        return [(1 - self.level) / 2, (1 + self.level) / 2]

    def _centred(self, measure: str, groups: Any) -> tuple[Floats, Floats]:
        is_stored = measure == "strength"
        estimate, draws = self._measured(measure, groups, () if is_stored else self._resamples)
        draws = self.strengths if is_stored else draws
        if self._resamples:  # a result stored without them keeps the intervals that it had
            draws = draws - np.median(draws, axis=0) + estimate
        return estimate, draws if measure.endswith("influence") else np.maximum(draws, 0)

    def _intervals(self, measure: str, groups: Any) -> tuple[Floats, Floats, Floats]:
        estimate, draws = self._centred(measure, groups)
        lower, upper = np.quantile(draws, self._tails, axis=0)
        return estimate, lower, upper

    def _measured(self, measure: str, groups: Any, fits: Iterable[Any]) -> tuple[Floats, Floats]:
        """In the whole sample, and in a row for each fit. One that failed has zeros."""
        if as_choice(measure, "measure", CENTRALITIES) != "strength" and not self._resamples:
            raise ValueError(
                f"this result was stored with only its strengths; for {measure}, run it again"
            )
        whole = NodeMeasures(
            without_diagonal(self.network._weights), groups_of(groups, self.names, self.n_variables)
        )
        fixed = whole.groups_for(measure)
        rows = [
            np.zeros(self.n_variables) if fit is None else NodeMeasures(fit + fit.T, fixed)[measure]
            for fit in fits
        ]
        return whole[measure], np.reshape(rows, (-1, self.n_variables))

    def _correlations(self, measure: str, groups: Any) -> dict[float, Floats]:
        """As `strength_correlations`, for any measure."""
        if measure == "strength":
            return self.strength_correlations
        estimate, draws = self._measured(measure, groups, (fit for _, fit in self._subsets))
        estimate, draws = estimate - estimate.mean(), draws - draws.mean(axis=1, keepdims=True)
        norms = np.linalg.norm(draws, axis=1) * np.linalg.norm(estimate)
        # A measure that does not vary agrees with nothing.
        found = draws @ estimate / np.where(norms > 1e-20, norms, np.inf)
        shares = np.array([share for share, _ in self._subsets])
        return {share: found[shares == share] for share in self.strength_correlations}

    def _summary(self) -> dict[str, object]:
        return {
            "method": self.network.method,
            "variables": self.n_variables,
            "resamples": self.n_resamples,
            "strength_stability": self.strength_stability,
        }
