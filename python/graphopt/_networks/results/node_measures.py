"""The measures of nodes that follow from a network's weights."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from graphopt import _core
from graphopt._base.checks import Floats, Names, as_choice, to_parts
from graphopt._base.control import controlled
from graphopt._inputs.groups import read_groups

SUMS = ("degree", "strength", "expected_influence")
BRIDGES = ("bridge_strength", "bridge_expected_influence")
CENTRALITIES = (*SUMS, "closeness", "betweenness", *BRIDGES)


def as_measures(measures: Any, known: tuple[str, ...]) -> list[str]:
    listed = [measures] if isinstance(measures, str) or not np.iterable(measures) else measures
    if not (chosen := [as_choice(one, "measures", known) for one in listed]):
        raise ValueError(f"measures is empty; choose among {', '.join(known)}")
    return chosen


def groups_of(groups: Any, names: Names, size: int) -> Any:
    """A number for each node, which is -1 if it is in no group. None stays."""
    return None if groups is None else read_groups(groups, names, size)[1]


class NodeMeasures:
    """Each is an attribute, computed on first use. Without groups, the communities serve."""

    def __init__(self, weights: sparse.csr_array, groups: Any = None) -> None:
        self._weights = weights  # symmetric, without a diagonal
        self._groups = groups

    @property
    def groups(self) -> Any:
        return self.community if self._groups is None else self._groups

    @property
    def degree(self) -> Any:
        return np.diff(self._weights.indptr)

    @property
    def strength(self) -> Floats:
        return np.ravel(abs(self._weights).sum(axis=1))

    @property
    def expected_influence(self) -> Floats:
        return np.ravel(self._weights.sum(axis=1))

    @property
    def closeness(self) -> Floats:
        return np.array(self._paths.closeness)

    @property
    def betweenness(self) -> Floats:
        return np.array(self._paths.betweenness)

    @property
    def bridge_strength(self) -> Floats:
        return self._bridges.strength

    @property
    def bridge_expected_influence(self) -> Floats:
        return self._bridges.expected_influence

    @cached_property
    def community(self) -> Any:
        with controlled() as control:
            return np.array(_core.find_communities(to_parts(self._weights, "weights"), control))

    @cached_property
    def _paths(self) -> _core.PathCentrality:
        with controlled() as control:
            return _core.path_centrality(to_parts(self._weights, "weights"), control)

    @cached_property
    def _bridges(self) -> NodeMeasures:
        """The edges between groups (Jones, Ma and McNally, 2021)."""
        edges = self._weights.tocoo()
        one, other = self.groups[edges.row], self.groups[edges.col]
        values = edges.data * ((one != other) & (one >= 0) & (other >= 0))
        return NodeMeasures(sparse.csr_array((values, (edges.row, edges.col)), edges.shape))
