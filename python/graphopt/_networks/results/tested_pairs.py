"""The results of `edge_tests` and `compare_networks`."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from graphopt._base.checks import Floats, as_number
from graphopt._networks.results.network import Network, symmetric_matrix
from graphopt._networks.results.pair_table import PairTable


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class PairTests(PairTable):
    conditioning: str
    kept_below: float = 1.0

    @property
    def complete(self) -> bool:
        """Whether every pair is kept, rather than those with p-values below `kept_below`."""
        return self.kept_below == 1

    @cached_property
    def p_value(self) -> Floats:
        """Two-sided. It is 1 on the diagonal, and for a pair that was left out."""
        return self._square("p_value", diagonal=1, unlisted=1)

    @cached_property
    def q_value(self) -> Floats:
        """The least false-discovery rate at which the pair is found (Benjamini and Hochberg)."""
        return self._square("q_value", diagonal=1, unlisted=1)

    def to_frame(self) -> Any:
        """Tabulate the pairs by name, the surest first.

        Returns
        -------
        pandas.DataFrame
            With ``source``, ``target``, and a column for each of the arrays.
        """
        return self._frame(np.argsort(self._columns["p_value"], kind="stable"))

    def _found(self, fdr: float) -> NDArray[np.bool_]:
        if not 0 < as_number(fdr, "fdr") <= 1:
            raise ValueError(f"fdr must lie in (0, 1], but is {fdr}")
        return self._columns["q_value"] <= fdr

    def _matrix_of(self, column: str, chosen: NDArray[np.bool_]) -> sparse.csr_array:
        ends = self._first[chosen], self._second[chosen]
        return symmetric_matrix(self.n_variables, *ends, self._columns[column][chosen])

    def _summary(self) -> dict[str, object]:
        return {
            "variables": self.n_variables,
            "conditioning": self.conditioning,
            "found_at_5_percent": int(np.count_nonzero(self._found(0.05))),
            "kept_below": None if self.complete else self.kept_below,
        }


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class EdgeTests(PairTests):
    """Each pair's partial correlation, and how sure it is.

    Attributes
    ----------
    estimate, lower, upper, p_value, q_value : (p, p) ndarray
    level : float
        Of the intervals.
    conditioning : {"all", "neighbors"}
        What each pair was regressed on.
    kept_below : float
        1 if the result is `complete`. Otherwise, pairs with larger p-values were left out.
    names, n_variables, dropped
        As in `Network`.
    """

    _inverse_variances: Floats  # given the other variables, in the data's units

    @cached_property
    def estimate(self) -> Floats:
        """The partial correlations, not shrunk. NaN marks a pair that was left out."""
        return self._square("estimate", diagonal=1, unlisted=np.nan)

    @cached_property
    def lower(self) -> Floats:
        """Where each interval begins."""
        return self._square("lower", diagonal=1, unlisted=-1)

    @cached_property
    def upper(self) -> Floats:
        """Where each interval ends."""
        return self._square("upper", diagonal=1, unlisted=1)

    def network(self, fdr: float = 0.05) -> Network:
        """Keep the edges that are found at a false-discovery rate.

        Parameters
        ----------
        fdr : float
            The share of the edges that may be false, on average.

        Returns
        -------
        Network
            Its weights are the estimates. Its precision matrix need not be positive definite.
        """
        partial = self._matrix_of("estimate", self._found(fdr))
        roots = sparse.diags_array(np.sqrt(self._inverse_variances))
        upper = sparse.triu(roots @ partial @ roots)  # so that rounding leaves it symmetric
        precision = sparse.csr_array(sparse.diags_array(self._inverse_variances) - upper - upper.T)
        return Network(
            method="edge_tests", names=self.names, dropped=self.dropped, _precision=precision
        )


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Comparison(PairTests):
    """How each pair's partial correlation differs between two groups.

    Attributes
    ----------
    difference, lower, upper, p_value, q_value, estimate_a, estimate_b : (p, p) ndarray
    n_samples : (int, int)
        The rows of each group.
    dropped, dropped_b : Dropped or None
        What was left out of the first table, and of the second.
    level, conditioning, kept_below, names, n_variables
        As in `EdgeTests`.
    """

    n_samples: tuple[int, int]
    dropped_b: Any = None

    @cached_property
    def difference(self) -> Floats:
        """The first group's partial correlation less the second's. NaN marks a pair left out."""
        return self._square("difference", diagonal=0, unlisted=np.nan)

    @cached_property
    def lower(self) -> Floats:
        """Where each difference's interval begins."""
        return self._square("lower", diagonal=0, unlisted=-2)

    @cached_property
    def upper(self) -> Floats:
        """Where each difference's interval ends."""
        return self._square("upper", diagonal=0, unlisted=2)

    @cached_property
    def estimate_a(self) -> Floats:
        """The first group's partial correlations."""
        return self._square("estimate_a", diagonal=1, unlisted=np.nan)

    @cached_property
    def estimate_b(self) -> Floats:
        """The second group's."""
        return self._square("estimate_b", diagonal=1, unlisted=np.nan)

    @property
    def _shared(self) -> sparse.csr_array:
        """For a picture's background: pairs that stand out in both groups, with the same sign."""
        a, b = self._columns["estimate_a"], self._columns["estimate_b"]
        errors = 1 / np.sqrt(self.n_samples)
        bar = np.sqrt(2 * np.log(max(self.n_variables, 2)))
        clear = (a * b > 0) & (np.abs(a) > bar * errors[0]) & (np.abs(b) > bar * errors[1])
        ends = self._first[clear], self._second[clear]
        return symmetric_matrix(self.n_variables, *ends, (a + b)[clear] / 2)

    def network(self, fdr: float = 0.05) -> Network:
        """Keep the pairs that differ at a false-discovery rate.

        Parameters
        ----------
        fdr : float

        Returns
        -------
        Network
            Its weights are the differences. It has no precision matrix.
        """
        differences = self._matrix_of("difference", self._found(fdr))
        return Network(method="compare_networks", names=self.names, _scores=differences)
