"""The result of `bootstrap_network`."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from graphopt._base.checks import Floats, as_choice
from graphopt._base.result import data_frame
from graphopt._networks.results.network import Network, without_diagonal
from graphopt._networks.results.pair_table import PairTable

# The correlation-stability coefficient, as Epskamp, Borsboom and Fried (2018) define it.
_LEAST_CORRELATION, _CERTAINTY = 0.7, 0.95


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
    level, names, n_variables, dropped
        As in `EdgeTests`.
    """

    network: Network
    strengths: Floats
    strength_correlations: dict[float, Floats]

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
        """Where each interval ends."""
        return self._square("upper", diagonal=0, unlisted=0)

    @property
    def strength_stability(self) -> float | None:
        """The share of rows that can be dropped while strengths still correlate at 0.7, in 95% of
        subsets (Epskamp, Borsboom and Fried, 2018). Above 0.5 is good, and below 0.25 poor."""
        stable = 0.0
        for share, correlations in self.strength_correlations.items():
            if np.mean(correlations >= _LEAST_CORRELATION) < _CERTAINTY:
                break
            stable = share
        return stable if self.strength_correlations else None

    def to_frame(self, what: str = "edges") -> Any:
        """Tabulate the result by name.

        Parameters
        ----------
        what : {"edges", "nodes"}
            "edges" lists the pairs that were ever chosen, the most frequent first. "nodes" has
            each one's ``strength``, with its interval.

        Returns
        -------
        pandas.DataFrame
        """
        if as_choice(what, "what", ("edges", "nodes")) == "edges":
            columns = self._columns
            return self._frame(np.lexsort((-np.abs(columns["estimate"]), -columns["frequency"])))
        lower, upper = np.quantile(
            self.strengths, [(1 - self.level) / 2, (1 + self.level) / 2], axis=0
        )
        strength = abs(without_diagonal(self.network._weights)).sum(axis=1)
        return data_frame(
            {"strength": strength, "lower": lower, "upper": upper}, self._labels, "node"
        )

    def _summary(self) -> dict[str, object]:
        return {
            "method": self.network.method,
            "variables": self.n_variables,
            "resamples": self.n_resamples,
            "strength_stability": self.strength_stability,
        }
