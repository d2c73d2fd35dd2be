"""Pictures of results. Each function draws on `ax`, or a new Matplotlib figure, and returns it."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy import sparse

from graphopt._checks import as_count, as_floats, as_real
from graphopt._errors import optional_import
from graphopt._network import History, Network

__all__ = ["convergence", "degrees", "network", "path", "precision", "segmentation"]

_POSITIVE, _NEGATIVE = "#c0392b", "#2471a3"
_CRITERIA = {
    "ebic": "extended BIC",
    "bic": "BIC",
    "cv": "cross-validated loss",
    "stars": "instability",
    "n_edges": "edges from the target",
}


def _matplotlib(module: str) -> Any:
    return optional_import(f"matplotlib.{module}", "plot")


def _axes(ax: Any) -> Any:
    return _matplotlib("pyplot").subplots(layout="constrained")[1] if ax is None else ax


def _checked(result: Any) -> Network:
    if not isinstance(result, Network):
        raise TypeError(f"result must be a Network, but is a {type(result).__name__}")
    return result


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


def network(result: Network, *, ax: Any = None, n_hubs: int = 6, positions: Any = None) -> Any:
    """Draw a network: red edges are positive and blue negative, and stronger ones are wider.

    Parameters
    ----------
    result : Network
    ax : matplotlib Axes, optional
    n_hubs : int
        How many of the best-connected nodes to name.
    positions : (p, 2) array, optional
        By default they are computed, and isolated nodes are left out.

    Returns
    -------
    Axes
    """
    size, n_hubs = _checked(result).n_variables, as_count(n_hubs, "n_hubs", 0)
    places = _layout(result.adjacency) if positions is None else as_floats(positions, "positions")
    if places.shape != (size, 2):
        raise ValueError(f"positions must have shape ({size}, 2), but has {places.shape}")
    ax, edges = _axes(ax), sparse.triu(result._weights, k=1, format="coo")
    order = np.argsort(np.abs(edges.data))
    weights = edges.data[order]
    strength = np.abs(weights) / np.abs(weights).max(initial=1e-300)
    lines = _matplotlib("collections").LineCollection(
        np.stack([places[edges.row[order]], places[edges.col[order]]], axis=1),
        colors=np.where(weights >= 0, _POSITIVE, _NEGATIVE).tolist(),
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
    _checked(result)
    values, ax = (result.partial_correlation if partial else result.precision).toarray(), _axes(ax)
    np.fill_diagonal(values, 0)
    limit = np.abs(values).max() or 1
    np.fill_diagonal(values, np.nan)
    colours = _matplotlib("colors").LinearSegmentedColormap.from_list(
        "", [_NEGATIVE, "white", _POSITIVE], 255
    )
    image = ax.imshow(values, cmap=colours.with_extremes(bad="0.75"), vmin=-limit, vmax=limit)
    ax.figure.colorbar(
        image, ax=ax, shrink=0.8, label="partial correlation" if partial else "precision"
    )
    if result.names and len(values) <= 40:
        ax.set_xticks(range(len(values)), map(str, result.names), rotation=90, fontsize=6)
        ax.set_yticks(range(len(values)), map(str, result.names), fontsize=6)
    return ax


def path(result: Network | list[Network], *, ax: Any = None) -> Any:
    """Draw the selection score and the number of edges along a path, and mark the choice.

    Parameters
    ----------
    result : Network or list of Network
        One whose alpha was chosen from the data, or a plain path, which has no score.
    ax : matplotlib Axes, optional

    Returns
    -------
    Axes
    """
    chosen = None if isinstance(result, (list, tuple)) else _checked(result).selection
    if chosen is None and isinstance(result, Network):
        raise ValueError("this network's alpha was not chosen from a path; use learn_network")
    steps: Any = result if chosen is None else chosen.path
    alphas = [_checked(step).alpha for step in steps]
    ax = counts = _axes(ax)
    if chosen is not None:
        ax.plot(chosen.alphas, chosen.scores, "o-", color=_NEGATIVE, markersize=3)
        ax.axvline(chosen.alphas[chosen.chosen], color=_POSITIVE, linestyle="--", label="chosen")
        ax.set_ylabel(_CRITERIA[chosen.criterion], color=_NEGATIVE)
        ax.legend(loc="upper center")
        counts = ax.twinx() if steps else ax
    if steps:
        counts.plot(alphas, [step.n_edges for step in steps], color="0.5")
        counts.set_ylabel("edges", color="0.4")
    if any(alphas):
        ax.set_xscale("log")
        ax.xaxis.set_major_locator(_matplotlib("ticker").LogLocator(subs=(1, 2, 5)))
        ax.xaxis.set_major_formatter("{x:g}")
        ax.xaxis.set_minor_formatter("")
    ax.set_xlabel("alpha" if steps else "threshold")
    return ax


def degrees(result: Network, *, ax: Any = None, label: str | None = None) -> Any:
    """Draw the share of nodes with at least each degree, on axes where a power law is straight.

    Parameters
    ----------
    result : Network
    ax : matplotlib Axes, optional
    label : str, optional
        For the legend. The default is the method.

    Returns
    -------
    Axes
    """
    counts, ax = np.bincount(np.diff(_checked(result).adjacency.indptr)), _axes(ax)
    at_least = np.cumsum(counts[::-1])[::-1] / counts.sum()
    present = np.flatnonzero(counts[1:]) + 1
    ax.plot(present, at_least[present], "o-", markersize=4, label=label or result.method)
    if len(present):
        ax.set(xscale="log", yscale="log")
    ax.set(xlabel="degree", ylabel="share of nodes with at least this degree")
    ax.legend()
    return ax


def convergence(result: Network | History, *, ax: Any = None, label: str | None = None) -> Any:
    """Draw the duality gap against time, or the objective for a method that has no gap.

    Parameters
    ----------
    result : Network or History
        From a call with ``history=True``.
    ax : matplotlib Axes, optional
    label : str, optional
        For the legend, when several runs share the axes.

    Returns
    -------
    Axes
    """
    history = result if isinstance(result, History) else _checked(result).history
    if history is None:
        raise ValueError("this result has no history; solve with history=True")
    ax, has_gap = _axes(ax), not np.isnan(history.gap).all()
    ax.plot(history.seconds, history.gap if has_gap else history.objective, ".-", label=label)
    ax.set(xlabel="seconds", ylabel="duality gap" if has_gap else "objective")
    ax.set_yscale("log" if has_gap else "linear")
    if label:
        ax.legend()
    return ax


def segmentation(
    image: Any, result: Any, seeds: Any = None, *, ax: Any = None, plane: int | None = None
) -> Any:
    """Tint an image by its labels, with boundaries and seeds. Uncertain pixels fade to white.

    Parameters
    ----------
    image : array
        Grey, or with its channels last.
    result : Walk, Labeling, Cut or array of labels
        Only a `Walk` with probabilities has an uncertainty.
    seeds : array, optional
    ax : matplotlib Axes, optional
    plane : int, optional
        Of a volume, the index along the first axis. The default is the middle.

    Returns
    -------
    Axes
    """
    labels = as_real(getattr(result, "labels", getattr(result, "source_side", result)), "result")
    grey = as_floats(image, "image")
    grey = grey.mean(axis=-1) if grey.ndim == labels.ndim + 1 else grey
    marks = np.zeros_like(labels) if seeds is None else as_real(seeds, "seeds")
    if not (labels.ndim in (2, 3) and labels.size and grey.shape == labels.shape == marks.shape):
        raise ValueError("image, result and seeds must have one 2-D or 3-D shape")
    seeded = seeds is not None or hasattr(result, "classes")  # then 0 means no label
    classes, doubt = np.unique(labels[labels > 0] if seeded else labels), np.zeros(labels.shape)
    if getattr(result, "probabilities", None) is not None and len(classes) > 1:
        doubt = (labels > 0) * (1 - result.probabilities.max(axis=0)) / (1 - 1 / len(classes))
    if labels.ndim == 3:
        index = len(labels) // 2 if plane is None else as_count(plane, "plane", 0)
        if index >= len(labels):
            raise ValueError(f"plane is {index}, but the volume has {len(labels)}")
        grey, labels, marks, doubt = (array[index] for array in (grey, labels, marks, doubt))

    palette = np.delete(_matplotlib("pyplot").get_cmap("tab10").colors, 7, axis=0)  # not grey
    tint, tinted = (
        palette[np.searchsorted(classes, labels) % len(palette)],
        np.isin(labels, classes),
    )
    border = np.diff(labels, axis=0, append=labels[-1:]) != 0
    border |= np.diff(labels, axis=1, append=labels[:, -1:]) != 0
    ax = _axes(ax)
    ax.imshow(grey, cmap="gray")
    ax.imshow(np.dstack([tint + (1 - tint) * doubt[..., None].clip(0, 1), 0.45 * tinted]))
    ax.imshow(np.dstack([np.zeros_like(tint), 0.8 * border]))
    if np.count_nonzero(marks > 0) <= 300:
        ax.scatter(*np.nonzero(marks > 0)[::-1], c=tint[marks > 0], s=28, edgecolors="white")
    else:
        ax.imshow(np.dstack([tint, 1.0 * (marks > 0)]))
    ax.set_axis_off()
    return ax
