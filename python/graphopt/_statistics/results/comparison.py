"""The result of `compare_networks`."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from graphopt import _core
from graphopt._base.checks import Floats, as_choice, symmetric_matrix
from graphopt._base.control import controlled
from graphopt._base.messages import worded
from graphopt._base.result import data_frame
from graphopt._precision.results import summaries
from graphopt._precision.results.network import Network, without_diagonal
from graphopt._precision.results.node_measures import CENTRALITIES, NodeMeasures, groups_of
from graphopt._statistics.results.tested_pairs import PairTests


def difference_of(estimates: Floats) -> Floats:
    """From a column for each group."""
    is_two = estimates.shape[1] == 2
    return np.asarray(estimates[:, 0] - estimates[:, 1] if is_two else np.ptp(estimates, axis=1))


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Comparison(PairTests):
    """How networks differ between groups: as a whole, and for each pair.

    Attributes
    ----------
    test : {"wald", "permutation"}
    conditions : tuple
        The groups' names. Tables that were given one by one are "a", "b" and so on.
    structure_p_value : float
    strengths, strength_p_value : tuple of float, and float
        From a permutation test: each network's global strength, which sums its weights' magnitudes,
        and the test of their difference. Otherwise None.
    networks : tuple of Network or None
        From a permutation test: each group's.
    difference, lower, upper, p_value, q_value, estimate_a, estimate_b : (p, p) ndarray
    n_samples : tuple of int
        The rows of each group.
    paired : bool
    dropped, dropped_b : Dropped or None
        What was left out of the first table, and of the second.
    level
    conditioning : {"all", "neighbors"}
        What each pair was regressed on.
    kept_below : float
        Pairs with larger p-values were left out. It is 1 if all are kept.
    names
    n_variables
    model
    cautions
    """

    n_samples: tuple[int, ...]
    dropped_b: Any = None
    test: str = "wald"
    paired: bool = False
    conditions: tuple[Hashable, ...] = ("a", "b")
    networks: tuple[Network, ...] | None = None
    strengths: tuple[float, ...] | None = None
    strength_p_value: float | None = None
    _dropped_later: tuple[Any, ...] = ()
    _structure_p_value: float | None = None
    _permuted: Any = ()  # the library's weights of each group, as observed and in each permutation

    @property
    def structure_p_value(self) -> float:
        """Of the hypothesis that no edge differs.

        A permutation test judges the largest difference. The Wald tests give their least q-value,
        which is Simes' (1986) test.
        """
        if self._structure_p_value is None:
            return float(self._columns["q_value"].min(initial=1))
        return self._structure_p_value

    @property
    def n_permutations(self) -> int:
        """How many could be fitted."""
        return max(len(self._permuted) - 1, 0)

    @cached_property
    def difference(self) -> Floats:
        """The first group's estimate less the second's, or the range over three or more.

        NaN marks a pair that was left out.
        """
        return self._square("difference", diagonal=0, unlisted=self._unlisted)

    @cached_property
    def lower(self) -> Floats:
        """Where each difference's confidence interval begins. A permutation test has NaN."""
        return self._bound("lower", -2)

    @cached_property
    def upper(self) -> Floats:
        """Where each difference's confidence interval ends."""
        return self._bound("upper", 2)

    @cached_property
    def estimates(self) -> dict[Hashable, Floats]:
        """Each group's partial correlations, or from a permutation test its network's weights."""
        return {
            name: self._square(f"estimate_{name}", diagonal=1, unlisted=self._unlisted)
            for name in self.conditions
        }

    @property
    def estimate_a(self) -> Floats:
        """The first group's `estimates`."""
        return self.estimates[self.conditions[0]]

    @property
    def estimate_b(self) -> Floats:
        """The second group's."""
        return self.estimates[self.conditions[1]]

    @property
    def _unlisted(self) -> float:
        return np.nan if self.networks is None else 0

    def _bound(self, column: str, widest: float) -> Floats:
        if column not in self._columns:
            return np.full((self.n_variables, self.n_variables), np.nan)
        return self._square(column, diagonal=0, unlisted=widest)

    @property
    def _shared(self) -> sparse.csr_array:
        """For a picture's background: pairs that stand out in all groups, with the same sign."""
        each = np.array([self._columns[f"estimate_{name}"] for name in self.conditions])
        bars = np.sqrt(2 * np.log(max(self.n_variables, 2)) / np.array(self.n_samples))[:, None]
        clear = np.all(each * np.sign(each[0]) > bars * (self.networks is None), axis=0)
        ends = self._first[clear], self._second[clear]
        return symmetric_matrix(self.n_variables, *ends, each.mean(axis=0)[clear])

    def network(self, fdr: float = 0.05) -> Network:
        """Keep the pairs that differ at a false discovery rate.

        Parameters
        ----------
        fdr : float
            The false discovery rate: the share of the edges that may be false, on average.

        Returns
        -------
        Network
            Its weights are the differences. It has no precision matrix.
        """
        differences = self._matrix_of("difference", self._found(fdr))
        return Network(method="compare_networks", names=self.names, _scores=differences)

    def to_frame(
        self, what: str = "edges", *, measure: str = "strength", groups: Any = None
    ) -> Any:
        """Tabulate the tests by name.

        Parameters
        ----------
        what : {"edges", "nodes"}
            "edges" lists the pairs, the surest first; a permutation test has those that are an edge
            in some group. "nodes" tests each one's `measure`, and needs a permutation test.

        Returns
        -------
        pandas.DataFrame
            With ``difference``, ``p_value``, ``q_value``, and an estimate for each group.
        """
        if as_choice(what, "what", ("edges", "nodes")) == "edges":
            return super().to_frame()
        return data_frame(self._node_tests(measure, groups), self._labels, "node")

    def _node_tests(self, measure: str, groups: Any) -> dict[str, Floats]:
        kind = _core.NodeMeasure.__members__[as_choice(measure, "measure", CENTRALITIES)]
        if self.networks is None:
            raise ValueError(
                worded("tests of node measures need compare_networks(`test='permutation'`)")
            )
        together = sum(abs(without_diagonal(network._weights)) for network in self.networks)
        members = NodeMeasures(together, groups_of(groups, self.names, self.n_variables))
        with controlled() as control:
            found = _core.test_nodes(self._permuted, kind, members.groups_for(measure), control)
        return {
            "difference": difference_of(found.estimates),
            "p_value": found.p_value,
            "q_value": found.q_value,
            **{
                f"{measure}_{name}": found.estimates[:, k] for k, name in enumerate(self.conditions)
            },
        }

    def summary(self) -> str:
        """Describe the data, the tests and what they found, for a paper."""
        sizes = [
            f"{name} ({n:,} rows)" for name, n in zip(self.conditions, self.n_samples, strict=True)
        ]
        who = (
            f"The {'paired occasions' if self.paired else 'groups'} were {summaries.joined(sizes)}."
        )
        data = summaries.of_data(self.n_variables, None, self.model, None)
        structure = summaries.p_value(self.structure_p_value)
        if self.networks is None or self.strengths is None or self.strength_p_value is None:
            tests = (
                f"Each pair's partial correlation, {summaries.CONDITIONING[self.conditioning]}, "
                f"was compared by a Wald test. {self._discoveries()} Simes' test of any difference "
                f"gave {structure}."
            )
        else:
            largest = np.abs(self._columns["difference"]).max(initial=0)
            tests = (
                f"{self.networks[0]._method_summary()} The networks were compared in "
                f"{self.n_permutations:,} permutations (van Borkulo et al., 2023). The largest "
                f"difference in an edge's weight was {largest:.3f} ({structure}), and the global "
                f"strengths were {summaries.joined([f'{one:.2f}' for one in self.strengths])} "
                f"({summaries.p_value(self.strength_p_value)}). Each edge was tested too. "
                + self._discoveries("Storey and Tibshirani, 2003")
            )
        return summaries.paragraph(
            who, data, tests, summaries.of_software(self.version, self.cautions)
        )

    def _summary(self) -> dict[str, object]:
        if self.networks is None:
            return super()._summary()
        return {
            "variables": self.n_variables,
            "permutations": self.n_permutations,
            "structure_p_value": self.structure_p_value,
            "strength_p_value": self.strength_p_value,
            "found_at_5_percent": int(np.count_nonzero(self._found(0.05))),
        }
