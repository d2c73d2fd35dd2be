"""The measures of nodes that follow from a network's weights."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from graphopt import _core
from graphopt._base.checks import Names, as_choice, to_parts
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
    """Without groups, the communities serve for the bridges."""

    def __init__(self, weights: sparse.csr_array, groups: Any = None) -> None:
        self._weights = to_parts(weights, "weights")  # symmetric, without a diagonal
        self._groups = groups

    def groups_for(self, measure: str) -> list[int]:
        if measure not in BRIDGES:
            return []
        return list(self._community if self._groups is None else self._groups)

    def __getitem__(self, measure: str) -> Any:
        if measure == "community":
            return np.array(self._community)
        with controlled() as control:
            kind = _core.NodeMeasure.__members__[measure]
            values = _core.node_measure(self._weights, kind, self.groups_for(measure), control)
        return values.astype(int) if measure == "degree" else values

    @cached_property
    def _community(self) -> list[int]:
        with controlled() as control:
            return _core.find_communities(self._weights, control)
