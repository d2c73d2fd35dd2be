"""The result of `learn_lagged_network`."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from graphopt import _core
from graphopt._base.checks import Floats, Names, as_choice
from graphopt._base.errors import optional_import
from graphopt._base.result import PREVIEW_ROWS, Result, data_frame, version_field
from graphopt._inputs.tables import Dropped
from graphopt._precision.results.network import Network, check_nodes_stay_apart, without_diagonal
from graphopt._precision.results.pair_table import pair_columns
from graphopt._precision.results.summaries import counted, joined, of_data, of_software, paragraph


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Arrows(Network):
    """One lag's effects, as pictures take them. A pair may be joined both ways."""

    _signed: sparse.csr_array

    @classmethod
    def of(cls, effects: sparse.csr_array, names: Names) -> Arrows:
        sizes = abs(without_diagonal(effects))
        either = sparse.csr_array(sizes.maximum(sizes.T))
        return cls(method="lagged", names=names, directed=True, _scores=either, _signed=effects)

    @property
    def n_edges(self) -> int:
        return len(self._listed()[2])

    def _listed(self) -> tuple[Any, Any, Floats]:
        arrows = without_diagonal(self._signed).tocoo()
        order = np.argsort(-np.abs(arrows.data), kind="stable")
        return arrows.row[order], arrows.col[order], arrows.data[order]


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class LaggedNetwork(Result):
    """A sparse vector autoregression: a temporal network at each lag, and a contemporaneous one.

    Attributes
    ----------
    contemporaneous : Network
        Of the residuals: what moves together beyond what the past predicts.
    lags : int
    n_samples : int
        The rows that were predicted, which are those with a complete past.
    explained : (p,) ndarray
        The share of each variable's variance, within subjects, that the past predicts.
    level
    names
    dropped
    cautions
    version : str or None
        The version of graphopt that made it.
    """

    contemporaneous: Network
    lags: int
    n_samples: int
    explained: Floats
    level: float
    names: Names = None
    dropped: Dropped | None = None
    cautions: tuple[str, ...] = ()
    version: str | None = version_field()
    _columns: dict[str, Any]  # of the effects' table, strongest first, with its ends as numbers
    _settings: dict[str, Any]

    @property
    def n_variables(self) -> int:
        """The number of series."""
        return len(self.explained)

    @property
    def n_effects(self) -> int:
        """The number of effects of one series on another, at all lags."""
        return int(np.count_nonzero(self._columns["source"] != self._columns["target"]))

    @cached_property
    def effects(self) -> Floats:
        """A (lags, p, p) array: ``effects[k][i, j]`` is that of i on j, k + 1 steps later.

        It is in the data's units, and not shrunk. Effects that were not chosen are zero.
        """
        size, columns = self.n_variables, self._columns
        _core.require_memory(8.0 * self.lags * size**2, "the array of effects", "use to_frame()")
        effects = np.zeros((self.lags, size, size))
        effects[columns["lag"] - 1, columns["source"], columns["target"]] = columns["effect"]
        return effects

    @property
    def _labels(self) -> tuple[Hashable, ...] | range:
        return range(self.n_variables) if self.names is None else self.names

    def _arrows(self, lag: int) -> Arrows:
        own = {name: column[self._columns["lag"] == lag] for name, column in self._columns.items()}
        ends = own["source"].astype(np.int32), own["target"].astype(np.int32)
        shape = (self.n_variables, self.n_variables)
        return Arrows.of(sparse.csr_array((own["weight"], ends), shape), self.names)

    def _edge_table(self) -> dict[str, Any]:
        rest = dict(self._columns)
        return pair_columns(self._labels, rest.pop("source"), rest.pop("target"), rest)

    def _node_table(self) -> dict[str, Any]:
        source, target, weight = (self._columns[name] for name in ("source", "target", "weight"))
        size, is_own = self.n_variables, source == target
        return {
            "autoregression": np.bincount(source, weight * is_own, size).astype(float),
            "out_strength": np.bincount(source, abs(weight) * ~is_own, size).astype(float),
            "in_strength": np.bincount(target, abs(weight) * ~is_own, size).astype(float),
            "explained": self.explained.copy(),
        }

    def to_frame(self, what: str = "effects") -> Any:
        """Tabulate the result by name.

        Parameters
        ----------
        what : {"effects", "contemporaneous", "nodes"}
            - "effects" has the ``source``, ``target`` and ``lag`` of each, a series' own included.
              ``effect`` is in the data's units, with its confidence interval from ``lower`` to
              ``upper``, and ``weight`` is the same in standard deviations. The interval and the
              ``p_value`` do not allow for the effect's having been chosen.
            - "nodes" sums the weights of each series' own past (``autoregression``), and the
              magnitudes of the others that leave it and reach it.

        Returns
        -------
        pandas.DataFrame
        """
        if as_choice(what, "what", ("effects", "contemporaneous", "nodes")) == "effects":
            return data_frame(self._edge_table()).infer_objects()
        if what == "nodes":
            return data_frame(self._node_table(), self._labels, "node")
        return self.contemporaneous.to_frame()

    def to_networkx(self) -> Any:
        """Convert the effects to a graph.

        Returns
        -------
        networkx.MultiDiGraph
            Each edge's key is its lag, and its attributes are the columns of `to_frame`.
        """
        check_nodes_stay_apart(self._labels)
        graph = optional_import("networkx", "networkx").MultiDiGraph()
        graph.add_nodes_from(self._labels)
        table = {name: column.tolist() for name, column in self._edge_table().items()}
        for values in zip(*table.values(), strict=True):
            edge = dict(zip(table, values, strict=True))
            graph.add_edge(edge.pop("source"), edge.pop("target"), edge["lag"], **edge)
        return graph

    def summary(self) -> str:
        """Describe the data, the model, how effects were chosen, and the version, for a paper."""
        residuals, settings = self.contemporaneous, self._settings
        model, size = residuals.model, self.n_variables
        assert model is not None
        errors = "Standard errors allowed for unequal variances and autocorrelation"
        if model.n_subjects and model.n_subjects > 1:
            errors += (
                f". Each of {counted(model.n_subjects, 'subject')} had its own means, and the bias "
                "from estimating those (Nickell, 1981) was corrected"
            )
        scores = f"The series were replaced by scores under the {settings['correlation']!r} model."
        return paragraph(
            of_data(size, settings["rows"], None, self.dropped),
            scores * (settings["correlation"] != "pearson"),
            f"The effects of {joined(model.covariates)} were removed." * bool(model.covariates),
            f"A vector autoregression of order {self.lags} was fitted to the "
            f"{counted(self.n_samples, 'observation')} with a complete past. Effects were chosen "
            "by stepwise regression under the extended BIC (Foygel and Drton, 2010) with gamma = "
            f"{settings['gamma']:g}, and estimated by least squares. {errors}.",
            f"The temporal network has {counted(self.n_effects, 'effect')} between variables, of "
            f"{self.lags * size * (size - 1):,} possible.",
            "The contemporaneous network is that of the residuals.",
            residuals._method_summary(),
            residuals._fit_summary(),
            of_software(self.version, self.cautions),
        )

    def _preview(self) -> dict[str, Any]:
        return {name: column[:PREVIEW_ROWS] for name, column in self._edge_table().items()}

    def _summary(self) -> dict[str, object]:
        return {
            "variables": self.n_variables,
            "lags": self.lags,
            "effects": self.n_effects,
            "contemporaneous_edges": self.contemporaneous.n_edges,
        }
