"""Pictures of networks as matrices."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from graphopt._base.checks import as_choice
from graphopt._base.errors import optional_import
from graphopt._precision.results.network import components_of, without_diagonal
from graphopt.plot._canvas import (
    NEGATIVE,
    PLAIN_TEXT,
    POSITIVE,
    as_network,
    axes_or_new,
    legible,
    matplotlib_part,
)
from graphopt.plot._drawing import MOST_NAMED
from graphopt.plot._groups import as_groups

_MOST_DENSE = 2500  # variables that are clustered, or held as an image
_LEAST_ENTRY = 2.2  # points


def _clustered(weights: sparse.csr_array) -> Any:
    """Of one component. Two nodes are alike if short walks from them end in the same places."""
    size = weights.shape[0]
    if size <= 2:
        return np.arange(size)
    if size > _MOST_DENSE:
        return csgraph.reverse_cuthill_mckee(weights, symmetric_mode=True)
    step = sparse.diags_array(1 / weights.sum(axis=1)) @ weights
    reached = np.eye(size)
    for _ in range(6):
        reached = (reached + step @ reached) / 2
    reached = np.sqrt(reached)
    distances = np.maximum(1 - reached @ reached.T, 0)[np.triu_indices(size, 1)]
    hierarchy = optional_import("scipy.cluster.hierarchy", "plot")
    return hierarchy.leaves_list(
        hierarchy.linkage(distances, "average", optimal_ordering=size <= 600)
    )


def _cluster_order(weights: sparse.csr_array) -> Any:
    """The given order stays if its edges lie about as near the diagonal."""
    magnitudes = abs(weights)
    magnitudes.data += 1e-12
    parts = sorted(components_of(magnitudes), key=len, reverse=True)
    order = np.concatenate(
        [
            nodes[_clustered(magnitudes[nodes][:, nodes])] if len(nodes) > 2 else nodes
            for nodes in parts
        ]
    )
    edges, given = magnitudes.tocoo(), np.arange(len(order))

    def spread(place: Any) -> float:
        return float(edges.data @ np.sqrt(np.abs(place[edges.row] - place[edges.col])))

    return given if spread(given) <= 1.05 * spread(np.argsort(order)) else order


def _mark_groups(ax: Any, titles: list[Any], of_node: Any, *, are_nodes_named: bool) -> None:
    numbers, starts, counts = np.unique(of_node, return_index=True, return_counts=True)
    for start in starts[starts > 0]:
        for line in (ax.axhline, ax.axvline):
            line(start - 0.5, color="0.6", linewidth=0.5)
    side = ax.secondary_yaxis("right") if are_nodes_named else ax
    names = [legible(titles[number]) if number >= 0 else "" for number in numbers]
    side.set_yticks(starts + (counts - 1) / 2, names, fontsize=8, **PLAIN_TEXT)
    side.tick_params(length=0)


def precision(
    result: Any,
    *,
    ax: Any = None,
    partial: bool = True,
    order: str = "cluster",
    groups: Any = None,
) -> Any:
    """Draw a precision matrix as a heat map, with exact zeros in white and the diagonal in grey.

    Colour deepens with the root of an entry, and no entry is drawn too small to see.

    Parameters
    ----------
    result : Network, Ranking or matrix
        One without a precision matrix is drawn by its weights.
    partial : bool
        Show partial correlations, which have no units, rather than the entries themselves.
    order : {"cluster", "given"}
        Put connected variables together, unless they already are, or keep the columns' order.
    groups : mapping, Series or sequence, optional
        From each group to its members, from each name to its group, or a group for each variable.
        Each becomes a named block.

    Returns
    -------
    Axes

    Raises
    ------
    TypeError
        If `result` is no network, ranking or matrix.

    See Also
    --------
    network : As nodes and edges.
    """
    result = as_network(result)
    size, has_precision = result.n_variables, result._precision is not None
    matrix = without_diagonal(
        result.precision if has_precision and not partial else result._weights
    )
    members, sequence = as_groups(groups, result.names, size), np.arange(size)
    if as_choice(order, "order", ("cluster", "given")) == "cluster":
        sequence = _cluster_order(without_diagonal(result._weights))
    sequence = sequence[np.argsort(members.of_node[sequence] % (size + 1), kind="stable")]
    matrix = matrix[sequence][:, sequence]
    side = float(np.clip(2.5 + size / 11, 4, 7.5))
    ax, colors = (
        axes_or_new(ax, (side + 1.1 + bool(members.titles), side)),
        matplotlib_part("colors"),
    )

    limit = np.abs(matrix.data).max(initial=0) or 1
    scale = {
        "cmap": colors.LinearSegmentedColormap.from_list(
            "", [NEGATIVE, "white", POSITIVE], 255
        ).with_extremes(bad="0.75"),
        "norm": colors.FuncNorm((_signed_root, _signed_square), -limit, limit),
    }
    values = matrix.toarray() + np.diag(np.full(size, np.nan)) if size <= _MOST_DENSE else [[0.0]]
    image = ax.imshow(
        values, interpolation="nearest", extent=(-0.5, size - 0.5, size - 0.5, -0.5), **scale
    )
    if 72 * min(ax.bbox.size) / ax.figure.dpi < _LEAST_ENTRY * size:
        entries = matrix.tocoo()
        last = np.argsort(np.abs(entries.data))  # the strongest are on top
        ax.scatter(
            entries.col[last],
            entries.row[last],
            _LEAST_ENTRY**2,
            entries.data[last],
            marker="s",
            linewidths=0,
            **scale,
        )
    what = "weight" if not has_precision else "partial correlation" if partial else "precision"
    ax.figure.colorbar(image, ax=ax, shrink=0.7, label=what)

    is_named = size <= MOST_NAMED
    if is_named:
        labels, font = [legible(result._labels[k]) for k in sequence], 8 if size <= 30 else 6.5
        ax.set_xticks(range(size), labels, rotation=90, fontsize=font, **PLAIN_TEXT)
        ax.set_yticks(range(size), labels, fontsize=font, **PLAIN_TEXT)
        ax.tick_params(length=0)
    elif np.any(np.diff(sequence) < 0):  # numbers would be taken for the columns'
        ax.set(
            xticks=[],
            yticks=[],
            xlabel=f"{size:,} variables, by {'group' if members.titles else 'cluster'}",
        )
    if members.titles:
        _mark_groups(ax, members.titles, members.of_node[sequence], are_nodes_named=is_named)
    return ax


def _signed_root(x: Any) -> Any:
    return np.sign(x) * np.sqrt(np.abs(x))


def _signed_square(x: Any) -> Any:
    return x * np.abs(x)
