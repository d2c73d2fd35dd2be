"""Pictures of networks as nodes and edges."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from graphopt._base.checks import as_flag, symmetric_matrix
from graphopt._base.errors import changed, warn_unused
from graphopt._inputs.labels import as_names, check_unique, order_of
from graphopt._precision.results.joint import JointNetworks
from graphopt._precision.results.network import Network, without_diagonal
from graphopt._statistics.results.comparison import Comparison
from graphopt.plot._canvas import (
    PLAIN_TEXT,
    as_edge_colours,
    as_network,
    legible,
    panels_for,
)
from graphopt.plot._drawing import Pen, above_cutoff, canvas_for, draw_graph, legend_of, places_for
from graphopt.plot._groups import as_groups

_HIGHER, _LOWER, _GREY = "#d95f02", "#5e3c99", "0.78"


def weight_title(result: Network, cutoff: float) -> str:
    what = "weight" if result._precision is None else "partial correlation"
    return what + f", from \N{PLUS-MINUS SIGN}{cutoff:g}" * bool(cutoff)


def _in_one_order(networks: Any) -> list[sparse.csr_array]:
    """Their weights, with the variables in the first one's order."""
    first, matrices = networks[0], []
    for other in networks:
        order = order_of(other.names, first.names, "another network", "the first")
        if other.n_variables != first.n_variables:
            raise ValueError(
                f"the networks have {first.n_variables} and {other.n_variables} variables; "
                "learn them from the same columns"
            )
        weights = without_diagonal(other._weights)
        matrices.append(weights if order is None else weights[order][:, order])
    return matrices


def layout(*networks: Any, cutoff: float = 0.0) -> dict[Hashable, tuple[float, float]]:
    """Place the nodes once for several networks, so that their pictures can be compared.

    Parameters
    ----------
    *networks : Network, Ranking or matrix
        Of the same variables. Each edge pulls with its mean magnitude.

    Returns
    -------
    dict
        From each name to (x, y), for ``positions=``. Beyond 64 variables, isolated nodes get NaN.

    Raises
    ------
    ValueError
        If the networks have different variables.

    See Also
    --------
    network : Takes the positions.
    """
    if not networks:
        raise TypeError("layout needs at least one Network")
    networks = tuple(as_network(one, cutoff) for one in networks)
    total = sum(abs(above_cutoff(weights, cutoff)) for weights in _in_one_order(networks))
    check_unique(networks[0]._labels, "the network")
    places = places_for(total, None, None)
    return {name: (x, y) for name, (x, y) in zip(networks[0]._labels, places.tolist(), strict=True)}


def network(
    result: Any,
    *,
    ax: Any = None,
    n_hubs: int | None = None,
    positions: Any = None,
    groups: Any = None,
    cutoff: float = 0.0,
    max_weight: float | None = None,
    legend: bool = True,
    edge_colors: Any = "default",
) -> Any:
    """Draw a network: red edges are positive and blue negative, and weak ones are thin and faint.

    Parameters
    ----------
    result : Network, Ranking, or a symmetric matrix of weights
        Of a Ranking, the edges from `cutoff` up are drawn, or else as many as it has variables.
        Directed edges get an arrowhead.
    max_weight : float, optional
        The weight of the widest line. Give several pictures the same one.
    legend : bool
        Whether to show the groups' legend and the key to the edges.

    Returns
    -------
    Axes

    Raises
    ------
    TypeError
        If `result` is no network, ranking or matrix.

    See Also
    --------
    layout : One layout for several networks.
    precision : For dense networks.
    """
    result = as_network(result, cutoff)
    names, weights = result.names, above_cutoff(result._weights, cutoff)
    members, legend = as_groups(groups, names, result.n_variables), as_flag(legend, "legend")
    pen = Pen.for_weights(weights, max_weight, *as_edge_colours(edge_colors))
    places = places_for(weights, names, positions)
    return draw_graph(
        canvas_for(ax, places, members),
        weights,
        names,
        places,
        pen,
        members,
        n_hubs=n_hubs,
        key_title=weight_title(result, cutoff) if legend else None,
        has_legend=legend,
        arrows=result._arrows if result.directed else None,
        stretches=positions is None,
    )


def difference(
    result: Comparison | Network,
    other: Network | None = None,
    *,
    ax: Any = None,
    fdr: float = 0.05,
    cutoff: float = 0.0,
    titles: Any = ("a", "b"),
    positions: Any = None,
    groups: Any = None,
    n_hubs: int | None = None,
    max_weight: float | None = None,
) -> Any:
    """Draw what differs between two networks, over their shared edges in grey.

    An orange edge's weight is higher in the first, and a purple one's in the second.

    Parameters
    ----------
    result : Comparison or Network
        From `compare_networks`, or the first of two networks, whose difference is not tested.
    other : Network, optional
        The second.
    fdr : float
        For a Comparison, the false discovery rate of the pairs that are drawn.
    cutoff : float
        Leave out smaller differences.
    titles : (str, str)
        What the key calls the two. A Comparison of named groups has its own.
    max_weight : float, optional
        The weight of the widest line.

    Returns
    -------
    Axes

    Raises
    ------
    ValueError
        If the networks have different variables.

    See Also
    --------
    graphopt.compare_networks : The tests.
    """
    if isinstance(result, Comparison) and other is None:
        changes, shared = result.network(fdr)._weights, result._shared
        tested = f", at {100 * fdr:g}% false discoveries"
        if isinstance(titles, tuple) and titles == ("a", "b"):
            titles = result.conditions if len(result.conditions) == 2 else ("largest", "least")
    elif not isinstance(result, Comparison) and other is not None:
        result = as_network(result)
        warn_unused(
            "on two networks, whose difference is not tested", *changed({"fdr": 0.05}, fdr=fdr)
        )
        a, b = _in_one_order([result, as_network(other)])
        changes, shared, tested = a - b, abs(a).minimum(abs(b)), ""
    else:
        raise TypeError("difference takes the result of compare_networks, or two Networks")
    changes, (first, second) = above_cutoff(changes, cutoff), as_names(titles, 2, "titles")
    members = as_groups(groups, result.names, result.n_variables)
    pen = Pen.for_weights(changes, max_weight, _HIGHER, _LOWER)
    pen = replace(pen, width=0.6 * pen.width)  # differences are often all of a size
    places = places_for(abs(shared) + abs(changes) / 2, result.names, positions)
    ax = draw_graph(
        canvas_for(ax, places, members),
        changes,
        result.names,
        places,
        pen,
        members,
        n_hubs=n_hubs,
        key_title=f"{first} less {second}{tested}; grey edges are in both",
        stretches=positions is None,
        if_empty=f"no differences{tested}",
    )
    backdrop = Pen.for_weights(shared, None, _GREY, _GREY).lines(shared, places)
    backdrop.set(zorder=1, linewidth=0.6 * np.asarray(backdrop.get_linewidths()))
    ax.add_collection(backdrop, autolim=False)
    return ax


def conditions(
    result: JointNetworks,
    *,
    axes: Any = None,
    positions: Any = None,
    groups: Any = None,
    cutoff: float = 0.0,
    n_hubs: int | None = None,
    fade_shared: bool = False,
    edge_colors: Any = "default",
) -> Any:
    """Draw each condition's network, all on one layout and one scale.

    Parameters
    ----------
    result : JointNetworks
        From `learn_networks` or `joint_graphical_lasso`.
    axes : sequence of matplotlib Axes, optional
        One for each condition.
    fade_shared : bool
        Draw the edges that do not differ in grey, so that the others stand out.

    Returns
    -------
    ndarray of Axes

    Raises
    ------
    TypeError
        If `result` is not a JointNetworks.

    See Also
    --------
    difference : Only what differs.
    """
    if not isinstance(result, JointNetworks):
        raise TypeError(f"result must be JointNetworks, but is a {type(result).__name__}")
    each = [above_cutoff(one._weights, cutoff) for one in result.networks]
    names, size = result.names, each[0].shape[0]
    pen = Pen.for_weights(
        max(each, key=lambda w: np.abs(w.data).max(initial=0)), None, *as_edge_colours(edge_colors)
    )
    places, members = (
        places_for(sum(map(abs, each)), names, positions),
        as_groups(groups, names, size),
    )
    faded = result._ends[:, ~result._differs & as_flag(fade_shared, "fade_shared")]
    is_faded = symmetric_matrix(size, faded[0], faded[1], np.ones(faded.shape[1]))
    panels = panels_for(axes, len(each), np.isfinite(places[:, 0]).sum())
    key = weight_title(result.networks[0], cutoff) + "; grey edges do not differ" * bool(faded.size)
    for ax, weights, condition in zip(panels, each, result.conditions, strict=True):
        steady = weights * is_faded
        draw_graph(
            ax,
            weights - steady,
            names,
            places,
            pen,
            members,
            n_hubs=n_hubs,
            key_title=key,
            has_legend=False,
            stretches=positions is None,
            if_empty="no edges of its own" if steady.nnz else "no edges",
        ).set_title(legible(condition), **PLAIN_TEXT)
        backdrop = replace(pen, colours=(_GREY, _GREY)).lines(steady, places)
        ax.add_collection(backdrop, autolim=False).set_zorder(1)
    if members.titles:
        legend_of(
            panels[0].figure, members, "outside right center" if axes is None else "center right"
        )
    return panels
