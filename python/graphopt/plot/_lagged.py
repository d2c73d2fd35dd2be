"""A vector autoregression's effects as arrows, beside its contemporaneous network."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from graphopt._base.checks import Floats
from graphopt._statistics.results.lagged import LaggedNetwork
from graphopt.plot._canvas import as_edge_colours, matplotlib_part, panels_for
from graphopt.plot._drawing import Pen, above_cutoff, draw_graph, legend_of, places_for
from graphopt.plot._groups import as_groups

_BEND = 0.12  # of an arrow's length, if another runs back
_HEAD_AT = 0.65  # along it, where no node hides the head


def _either_way(effects: sparse.csr_array) -> sparse.csr_array:
    """For each pair, the stronger of its two effects."""
    return sparse.csr_array(effects + (effects.T - effects) * (abs(effects.T) > abs(effects)))


def _draw_arrows(ax: Any, effects: sparse.csr_array, places: Floats, pen: Pen) -> None:
    arrows = effects.tocoo()
    order = np.argsort(np.abs(arrows.data), kind="stable")
    lengths = np.linalg.norm(places[arrows.col] - places[arrows.row], axis=1)
    order = order[lengths[order] > 0]
    if not len(order):
        return
    source, target, weights = arrows.row[order], arrows.col[order], arrows.data[order]
    starts, steps = places[source], places[target] - places[source]
    is_mutual = np.ravel(effects[target, source]) != 0
    bows = 4 * _BEND * is_mutual[:, None] * steps[:, ::-1] * [1, -1]

    def points_at(share: Any) -> Any:
        return starts + share * steps + share * (1 - share) * bows

    colours, widths = pen.strokes(weights)
    curves = points_at(np.linspace(0, 1, 17)[:, None, None]).swapaxes(0, 1)
    lines = matplotlib_part("collections").LineCollection(curves, colors=colours, linewidths=widths)
    ax.add_collection(lines, autolim=False).set_zorder(1.5)
    pen.heads_at(ax, points_at(_HEAD_AT), steps + (1 - 2 * _HEAD_AT) * bows, weights)


def _draw_rings(ax: Any, nodes: Any, own: Floats, pen: Pen) -> None:
    """Behind the nodes, whose size is settled only when they are drawn."""
    colours, widths = pen.strokes(own)
    rings = ax.scatter(
        *nodes.get_offsets().T,
        s=nodes.get_sizes(),
        facecolors="none",
        edgecolors=colours,
        linewidths=np.where(own == 0, 0, 1 + widths),
        zorder=1.9,
        clip_on=False,
    )
    nodes.add_callback(lambda moved: rings.set_sizes(moved.get_sizes()))


def lagged(
    result: LaggedNetwork,
    *,
    axes: Any = None,
    positions: Any = None,
    groups: Any = None,
    cutoff: float = 0.0,
    n_hubs: int | None = None,
    edge_colors: Any = "default",
) -> Any:
    """Draw each lag's effects as arrows, and the contemporaneous network, on one layout and scale.

    A ring around a node is the effect of its own past.

    Parameters
    ----------
    result : LaggedNetwork
        From `learn_lagged_network`.
    axes : sequence of matplotlib Axes, optional
        One for each lag, and one more.

    Returns
    -------
    ndarray of Axes

    Raises
    ------
    TypeError
        If `result` is not a LaggedNetwork.

    See Also
    --------
    graphopt.learn_lagged_network : Makes the result.
    """
    if not isinstance(result, LaggedNetwork):
        raise TypeError(f"result must be a LaggedNetwork, but is a {type(result).__name__}")
    names = result.names
    signed = [result._arrows(lag + 1)._signed for lag in range(result.lags)]
    each = [above_cutoff(one, cutoff) for one in (*signed, result.contemporaneous._weights)]
    strongest = max(each, key=lambda one: np.abs(one.data).max(initial=0))
    pen = Pen.for_weights(strongest, None, *as_edge_colours(edge_colors))
    places = places_for(
        sum(abs(one) + abs(one.T) for one in each[:-1]) + abs(each[-1]), names, positions
    )
    members = as_groups(groups, names, result.n_variables)
    panels = panels_for(axes, len(each), np.isfinite(places[:, 0]).sum(), "lag, and one more")
    style: dict[str, Any] = {"n_hubs": n_hubs, "has_legend": False, "stretches": positions is None}
    for lag, (ax, effects) in enumerate(zip(panels, each[:-1], strict=False)):
        key = "standardised effect; a ring is a node's own"
        drawn = len(ax.collections)
        draw_graph(
            ax,
            _either_way(effects),
            names,
            places,
            pen,
            members,
            key_title=key,
            if_empty="no effects on others",
            **style,
        )
        straight, nodes = ax.collections[drawn:]
        straight.set_visible(False)  # they still keep the names away
        _draw_arrows(ax, effects, places, pen)
        own = signed[lag].diagonal()[~np.isnan(places).any(axis=1)]
        _draw_rings(ax, nodes, own * (np.abs(own) >= cutoff), pen)
        ax.set_title(f"temporal, lag {lag + 1}")
    last = draw_graph(
        panels[-1], each[-1], names, places, pen, members, key_title="partial correlation", **style
    )
    last.set_title("contemporaneous")
    if members.titles:
        legend_of(last.figure, members, "outside right center" if axes is None else "center right")
    return panels
