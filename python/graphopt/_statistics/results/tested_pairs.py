"""The result of `edge_tests`, and what it shares with that of `compare_networks`."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from graphopt._base.checks import Floats, as_number, symmetric_matrix
from graphopt._data.data_model import DataModel
from graphopt._precision.results import summaries
from graphopt._precision.results.network import Network
from graphopt._precision.results.pair_table import PairTable


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class PairTests(PairTable):
    conditioning: str
    kept_below: float = 1.0
    model: DataModel | None = None
    cautions: tuple[str, ...] = ()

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
        """The least false discovery rate at which the pair is found (Benjamini and Hochberg)."""
        return self._square("q_value", diagonal=1, unlisted=1)

    def to_frame(self) -> Any:
        """Tabulate the pairs by name, the surest first.

        Returns
        -------
        pandas.DataFrame
            With ``source``, ``target``, and a column for each of the arrays.
        """
        return self._edge_frame()

    @property
    def _order(self) -> NDArray[np.intp]:
        return np.argsort(self._columns["p_value"], kind="stable")

    def _found(self, fdr: float) -> NDArray[np.bool_]:
        if not 0 < as_number(fdr, "fdr") <= 1:
            raise ValueError(f"fdr must lie in (0, 1], but is {fdr}")
        return self._columns["q_value"] <= fdr

    def _matrix_of(self, column: str, chosen: NDArray[np.bool_]) -> sparse.csr_array:
        ends = self._first[chosen], self._second[chosen]
        return symmetric_matrix(self.n_variables, *ends, self._columns[column][chosen])

    def _discoveries(self, method: str = "Benjamini and Hochberg, 1995") -> str:
        found = summaries.counted(np.count_nonzero(self._found(0.05)), "pair")
        return f"At a false discovery rate of 5% ({method}), that found {found}."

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
    level
    conditioning : {"all", "neighbors"}
        What each pair was regressed on.
    kept_below : float
        1 if the result is `complete`. Otherwise, pairs with larger p-values were left out.
    names
    n_variables
    n_samples : number or None
        The number of rows that were used.
    dropped
    model
    cautions
    """

    _inverse_variances: Floats  # given the other variables, in the data's units
    n_samples: float | None = None

    @cached_property
    def estimate(self) -> Floats:
        """The partial correlations, not shrunk. NaN marks a pair that was left out."""
        return self._square("estimate", diagonal=1, unlisted=np.nan)

    @cached_property
    def lower(self) -> Floats:
        """The lower end of each confidence interval."""
        return self._square("lower", diagonal=1, unlisted=-1)

    @cached_property
    def upper(self) -> Floats:
        """The upper end of each confidence interval."""
        return self._square("upper", diagonal=1, unlisted=1)

    def summary(self) -> str:
        """Describe the data and the tests, for a methods section."""
        return summaries.paragraph(
            summaries.of_data(self.n_variables, self.n_samples, self.model, self.dropped),
            f"Each pair's partial correlation, {summaries.CONDITIONING[self.conditioning]}, was "
            f"tested against zero. {self._discoveries()}",
            summaries.of_software(self.version, self.cautions),
        )

    def network(self, fdr: float = 0.05) -> Network:
        """Keep the edges that are found at a false discovery rate.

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
            method="edge_tests",
            names=self.names,
            dropped=self.dropped,
            n_samples=self.n_samples,
            model=self.model,
            _precision=precision,
        )
