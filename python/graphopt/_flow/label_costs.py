"""What using a label costs, in whatever form it comes."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from graphopt._base.checks import Names, as_floats, spread
from graphopt._inputs.labels import listed, order_of
from graphopt._inputs.matrices import is_labelled
from graphopt._inputs.series import axis_labels


def as_label_costs(given: Any, count: int, names: Names) -> list[tuple[list[int], float]]:
    """Sets of labels by number, each with its cost. `names` are the labels', if they have any."""
    if given is None:
        return []
    if not isinstance(given, Mapping):
        costs = spread(as_floats(given, "label_costs"), (count,), "label_costs")
        found = axis_labels(given)[0] if is_labelled(given) and np.ndim(given) else None
        order = order_of(found, names, "label_costs", "unary")
        return [([k], cost) for k, cost in enumerate(costs if order is None else costs[order])]
    number = {name: k for k, name in enumerate(names or range(count))}
    groups = [
        key if isinstance(key, (tuple, frozenset)) and key not in number else [key] for key in given
    ]
    if strangers := [label for group in groups for label in group if label not in number]:
        raise ValueError(f"label_costs names {listed(strangers)}, which is not a label of unary")
    costs = spread(as_floats(list(given.values()), "label_costs"), (len(groups),), "label_costs")
    return [
        ([number[label] for label in group], cost)
        for group, cost in zip(groups, costs, strict=True)
    ]
