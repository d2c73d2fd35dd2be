"""Pictures of networks."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy import sparse

from graphopt._base.checks import as_count, as_floats
from graphopt._base.errors import optional_import
from graphopt._inputs.matrices import one_for_each
from graphopt._networks.network import Network
from graphopt.plot._canvas import NEGATIVE, POSITIVE, axes_or_new, checked_network, matplotlib_part


def _layout(adjacency: sparse.csr_array) -> Any:
    """Lays out each component by itself, and packs them in rows. Isolated nodes get NaN."""
    networkx = optional_import("networkx", "plot")
    graph = networkx.from_scipy_sparse_array(adjacency.astype(float))
    parts = sorted((sorted(c) for c in networkx.connected_components(graph) if len(c) > 1), key=len)
    positions = np.full((adjacency.shape[0], 2), np.nan)
    sides = [len(nodes) ** 0.65 for nodes in parts]
    width = max(1.25 * math.hypot(*sides), 1)
    x = y = row_height = 0.0
    for nodes, side in zip(parts[::-1], sides[::-1], strict=True):
        part = graph.subgraph(nodes)
        start = networkx.kamada_kawai_layout(part) if len(nodes) <= 300 else None
        # Dense parts need a longer rest length, or they collapse into knots.
        rest = math.sqrt(0.5 * part.number_of_edges() ** 2 / len(nodes) ** 3)
        places = networkx.spring_layout(part, pos=start, k=rest, iterations=100, seed=0)
        if x + side > width:
            x, y, row_height = 0, y - row_height, 0
        centre = (x + side / 2, y - side / 2)
        positions[list(places)] = (side / 2 - 0.4) * np.array(list(places.values())) + centre
        x, row_height = x + side, max(row_height, side)
    return positions


def _positions_of(result: Network, positions: Any) -> Any:
    by_node = one_for_each(positions, result.names, result.n_variables, "positions", "the network")
    places = as_floats(by_node, "positions")
    if np.any(np.abs(places) > 1e100):
        raise ValueError("positions must be finite, or NaN to leave a node out")
    return places


def network(result: Network, *, ax: Any = None, n_hubs: int = 6, positions: Any = None) -> Any:
    """Draw a network: red edges are positive and blue negative, and stronger ones are wider.

    Parameters
    ----------
    result : Network
    ax : matplotlib Axes, optional
    n_hubs : int
        How many of the best-connected nodes to name.
    positions : (p, 2) array or table, or a mapping from name to (x, y), optional
        By default they are computed, and isolated nodes are left out.

    Returns
    -------
    Axes
    """
    size, n_hubs = checked_network(result).n_variables, as_count(n_hubs, "n_hubs", 0)
    places = _layout(result.adjacency) if positions is None else _positions_of(result, positions)
    if places.shape != (size, 2):
        raise ValueError(f"positions must have shape ({size}, 2), but has {places.shape}")
    ax, edges = axes_or_new(ax), sparse.triu(result._weights, k=1, format="coo")
    order = np.argsort(np.abs(edges.data))
    weights = edges.data[order]
    strength = np.abs(weights) / np.abs(weights).max(initial=1e-300)
    lines = matplotlib_part("collections").LineCollection(
        np.stack([places[edges.row[order]], places[edges.col[order]]], axis=1),
        colors=np.where(weights >= 0, POSITIVE, NEGATIVE).tolist(),
        linewidths=0.3 + 3 * strength,
        alpha=0.3 + 0.6 * strength if edges.nnz else None,
    )
    ax.add_collection(lines)
    degree = np.diff(result.adjacency.indptr)
    sizes = (15 + 90 * degree / max(degree.max(), 1)) * min(1, 10 / math.sqrt(size))
    ax.scatter(*places.T, s=sizes, color="0.2", edgecolors="white", linewidths=0.6, zorder=2)

    hubs = [hub for hub in np.argsort(-degree, kind="stable")[:n_hubs] if degree[hub]]
    # Hubs crowd together, so their names fan out in the order of their heights.
    for rank, hub in enumerate(sorted(hubs, key=lambda hub: places[hub, 1])):
        ax.annotate(
            str(result._labels[hub]),
            places[hub],
            xytext=(28, 11 * (rank - (len(hubs) - 1) / 2)),
            textcoords="offset points",
            fontsize=8,
            bbox={"boxstyle": "round,pad=0.15", "color": "white", "alpha": 0.85},
            arrowprops={"arrowstyle": "-", "color": "0.3", "linewidth": 0.5},
        )
    if not edges.nnz:
        ax.text(0.5, 0.5, "no edges", ha="center", transform=ax.transAxes)
    ax.set_aspect("equal", adjustable="datalim")
    ax.set_axis_off()
    return ax


def precision(result: Network, *, ax: Any = None, partial: bool = True) -> Any:
    """Draw a precision matrix as a heat map, with exact zeros in white and the diagonal in grey.

    Parameters
    ----------
    result : Network
    ax : matplotlib Axes, optional
    partial : bool
        Show partial correlations, which have no units, rather than the entries themselves.

    Returns
    -------
    Axes
    """
    checked_network(result)
    values, ax = (
        (result.partial_correlation if partial else result.precision).toarray(),
        axes_or_new(ax),
    )
    np.fill_diagonal(values, 0)
    limit = np.abs(values).max() or 1
    np.fill_diagonal(values, np.nan)
    colours = matplotlib_part("colors").LinearSegmentedColormap.from_list(
        "", [NEGATIVE, "white", POSITIVE], 255
    )
    image = ax.imshow(values, cmap=colours.with_extremes(bad="0.75"), vmin=-limit, vmax=limit)
    ax.figure.colorbar(
        image, ax=ax, shrink=0.8, label="partial correlation" if partial else "precision"
    )
    if result.names and len(values) <= 40:
        ax.set_xticks(range(len(values)), map(str, result.names), rotation=90, fontsize=6)
        ax.set_yticks(range(len(values)), map(str, result.names), fontsize=6)
    return ax
