"""Which group each node belongs to."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

import numpy as np

from graphopt._base.checks import Names
from graphopt._inputs.edges import Nodes
from graphopt._inputs.labels import as_names, is_numbering
from graphopt._inputs.series import as_series


def _memberships(groups: Any, names: Names, size: int) -> list[tuple[Any, Any]]:
    """Pairs of a node's position and its group."""
    if (series := as_series(groups)) is not None:
        if series.labels is None or names is None or is_numbering(series.labels):
            return list(enumerate(as_names(series.items, size, "groups")))
        items = list(zip(series.labels, series.items, strict=True))
    elif hasattr(groups, "items"):
        items = list(groups.items())
    else:
        return list(enumerate(as_names(groups, size, "groups")))
    if all(np.iterable(value) and not isinstance(value, str) for _, value in items):
        items = [(node, title) for title, members in items for node in members]
    elif names is not None and any(node in names for node, _ in items):
        # A table of annotations usually lists more than the network holds.
        known = set(names)
        items = [item for item in items if item[0] in known]
    nodes = Nodes(size, names).numbers_of([node for node, _ in items], "groups")
    return [(node, title) for node, (_, title) in zip(nodes, items, strict=True)]


def _is_missing(title: Any) -> bool:
    return title is None or str(title) in ("nan", "<NA>")


def read_groups(groups: Any, names: Names, size: int) -> tuple[list[Hashable], Any]:
    """The groups' titles, and each node's place among those, or -1."""
    numbers: dict[Hashable, int] = {}
    of_node = np.full(size, -1)
    memberships = [] if groups is None else _memberships(groups, names, size)
    if (series := as_series(groups)) is not None and series.categories:
        rank = {category: k for k, category in enumerate(series.categories)}
        memberships.sort(key=lambda member: rank.get(member[1], 0))
    for node, title in memberships:
        if _is_missing(title):
            continue
        number = numbers.setdefault(title, len(numbers))
        if of_node[node] not in (-1, number):
            raise ValueError(
                f"groups puts {names[node] if names else int(node)!r} in two groups; choose one"
            )
        of_node[node] = number
    return list(numbers), of_node
