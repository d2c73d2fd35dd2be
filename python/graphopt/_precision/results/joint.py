"""The result of fitting several conditions at once."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from graphopt import _core
from graphopt._base.checks import Floats, Ints, Names, as_choice, from_parts
from graphopt._base.result import Result, data_frame
from graphopt._base.stopping import stopped
from graphopt._data.data_model import DataModel
from graphopt._inputs.labels import listed
from graphopt._precision.results import summaries
from graphopt._precision.results.advice import warn_unless_converged
from graphopt._precision.results.network import Edge, Network
from graphopt._precision.results.pair_table import pair_columns


def _edge_kinds(
    precisions: list[sparse.csr_array], *, by_value: bool
) -> tuple[Ints, NDArray[np.bool_], NDArray[np.bool_]]:
    """The pairs that are an edge anywhere, which of them are so everywhere, and which differ."""
    ends = np.array(sparse.triu(sum(abs(one) for one in precisions), k=1).nonzero(), np.int32)
    entries = entries_at(precisions, ends)
    shared = np.all(entries != 0, axis=0)
    return ends, shared, np.any(entries != entries[0], axis=0) if by_value else ~shared


def entries_at(matrices: list[sparse.csr_array], ends: Ints) -> Floats:
    if ends.size == 0:
        return np.empty((len(matrices), 0))
    return np.array([np.ravel(matrix[ends[0], ends[1]]) for matrix in matrices])


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class JointNetworks(Result):
    """A network for each condition. ``result[condition]`` is one of them.

    Attributes
    ----------
    networks : tuple of Network
        In the order of `conditions`.
    conditions : tuple
        Their names, or their positions.
    penalty : {"group", "fused", "fused_all"}
    alpha, coupling, objective : float
    gap : float
        The duality gap: a proven upper bound on (objective - optimum) / variables.
    converged
    stop_reason
    n_iter : int
        The most iterations that any component took.
    trials : (m, 3) ndarray or None
        The alpha, coupling and extended BIC of each fit that `learn_networks` compared.
    """

    networks: tuple[Network, ...]
    conditions: tuple[Hashable, ...]
    penalty: str
    alpha: float
    coupling: float
    objective: float
    gap: float
    converged: bool
    stop_reason: str
    n_iter: int
    trials: Floats | None = None
    _ends: Ints
    _shared: NDArray[np.bool_]
    _differs: NDArray[np.bool_]

    @property
    def names(self) -> Names:
        """The variables' names, if the input had any."""
        return self.networks[0].names

    @property
    def model(self) -> DataModel | None:
        """The first condition's observation model. The columns' kinds are the same in all."""
        return self.networks[0].model

    def __len__(self) -> int:
        return len(self.networks)

    def __iter__(self) -> Any:
        return iter(self.networks)

    def __getitem__(self, condition: Hashable) -> Network:
        if condition not in self.conditions:
            raise KeyError(f"{condition!r} is not one of the conditions, {listed(self.conditions)}")
        return self.networks[self.conditions.index(condition)]

    def _weights(self) -> Floats:
        return entries_at([network.partial_correlation for network in self.networks], self._ends)

    def _edges(self, chosen: NDArray[np.bool_], weights: Floats) -> list[Edge]:
        labels, order = self.networks[0]._labels, np.argsort(-np.abs(weights), kind="stable")
        return [
            Edge(labels[self._ends[0, k]], labels[self._ends[1, k]], float(weights[k]))
            for k in order[chosen[order]]
        ]

    def shared_edges(self) -> list[Edge]:
        """List the edges that every condition has, strongest first.

        Returns
        -------
        list of Edge
            The weight is the mean partial correlation.
        """
        return self._edges(self._shared, self._weights().mean(axis=0))

    def differing_edges(self) -> list[Edge]:
        """List the edges that some condition lacks, or under a fused penalty whose value changes.

        Returns
        -------
        list of Edge
            The weight is the range of the partial correlations, and the largest comes first.
        """
        return self._edges(self._differs, np.ptp(self._weights(), axis=0))

    def to_frame(self, what: str = "edges") -> Any:
        """Tabulate the networks by name.

        Parameters
        ----------
        what : {"edges", "shared", "differing", "nodes"}
            Edges have a column of partial correlations for each condition, and ``shared`` and
            ``differs``. "nodes" has each one's strength in each condition.

        Returns
        -------
        pandas.DataFrame
        """
        labels = self.networks[0]._labels
        if as_choice(what, "what", ("edges", "shared", "differing", "nodes")) == "nodes":
            strengths = (
                network._node_measures(measures="strength")["strength"] for network in self.networks
            )
            return data_frame(dict(zip(self.conditions, strengths, strict=True)), labels, "node")
        return data_frame(self._edge_table(what)).infer_objects()

    def _edge_table(self, what: str) -> dict[Any, Any]:
        weights, labels = self._weights(), self.networks[0]._labels
        merit = np.ptp(weights, axis=0) if what == "differing" else np.abs(weights).mean(axis=0)
        order = np.argsort(-merit, kind="stable")
        if what != "edges":
            order = order[(self._shared if what == "shared" else self._differs)[order]]
        taken = ("source", "target", "shared", "differs")
        columns: dict[Any, Any] = {
            f"in {name}" if name in taken else name: row[order]
            for name, row in zip(self.conditions, weights, strict=True)
        }
        columns |= {"shared": self._shared[order], "differs": self._differs[order]}
        return pair_columns(labels, self._ends[0, order], self._ends[1, order], columns)

    def summary(self) -> str:
        """Describe the data, model, method, penalties and version, for a methods section."""
        first = self.networks[0]
        sizes = [
            f"{name} ({one.n_samples:,.0f} rows)" if one.n_samples else name
            for name, one in zip(self.conditions, self.networks, strict=True)
        ]
        return summaries.paragraph(
            f"The conditions were {summaries.joined(sizes)}.",
            summaries.of_data(first.n_variables, None, self.model, None),
            first._method_summary(),
            f"The penalty was {self.alpha:.3g}, and the {self.penalty} penalty between conditions "
            f"{self.coupling:.3g}{', chosen by the extended BIC' * (self.trials is not None)}. "
            f"All conditions share {summaries.counted(self._shared.sum(), 'edge')}, and they "
            f"differ in {self._differs.sum():,}.",
            summaries.of_solution(self.gap, self.converged),
            summaries.of_software(first.version, first.cautions),
        )

    def _summary(self) -> dict[str, object]:
        return {
            "penalty": self.penalty,
            "conditions": len(self),
            "variables": self.networks[0].n_variables,
            "shared": int(self._shared.sum()),
            "differing": int(self._differs.sum()),
            "alpha": self.alpha,
            "coupling": self.coupling,
            "gap": self.gap,
            "converged": self.converged,
        }


def joint_from(
    fit: _core.JointResult,
    alpha: float,
    coupling: float,
    penalty: str,
    conditions: tuple[Hashable, ...],
    names: Names,
) -> JointNetworks:
    precisions = [from_parts(parts) for parts in fit.precisions]
    shared = {"alpha": alpha, "gap": fit.gap, "n_iter": fit.n_iter, **stopped(fit.stop_reason)}
    networks = tuple(
        Network(method="joint", names=names, _precision=one, **shared) for one in precisions
    )
    warn_unless_converged(networks[0])
    ends, is_shared, differs = _edge_kinds(precisions, by_value=penalty != "group")
    return JointNetworks(
        networks=networks,
        conditions=conditions,
        penalty=penalty,
        coupling=coupling,
        objective=fit.objective,
        _ends=ends,
        _shared=is_shared,
        _differs=differs,
        **shared,
    )
