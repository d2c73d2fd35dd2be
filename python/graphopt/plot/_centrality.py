"""Pictures of node measures, and of how stable they are."""

from __future__ import annotations

from typing import Any

import numpy as np

from graphopt._precision.results.network import Network
from graphopt._precision.results.node_measures import CENTRALITIES, as_measures
from graphopt._statistics.results.bootstrap import (
    LEAST_CORRELATION,
    Bootstrap,
    stability_coefficient,
)
from graphopt.plot._canvas import PLAIN_TEXT, axes_or_new, checked_network, legible, matplotlib_part
from graphopt.plot._drawing import MOST_NAMED

_USUAL = ("strength", "closeness", "betweenness")
_INK = "#22497A"


def centrality(
    result: Network | Bootstrap, *, measures: Any = _USUAL, groups: Any = None, axes: Any = None
) -> Any:
    """Draw node measures, a panel each, with the nodes in order of the first.

    Parameters
    ----------
    result : Network or Bootstrap
        A bootstrap adds confidence intervals. Only the first 64 nodes are shown.
    groups : mapping, Series or sequence, optional
        The nodes' groups, for bridge centrality. The default is the communities.
    axes : sequence of matplotlib Axes, optional
        One for each measure.

    Returns
    -------
    list of Axes

    Raises
    ------
    ValueError
        If a measure is unknown.

    See Also
    --------
    stability : How far the measures can be trusted.
    """
    network = result.network if isinstance(result, Bootstrap) else checked_network(result)
    names = as_measures(measures, (*CENTRALITIES, "predictability"))
    values = network._node_measures(groups, names)
    shown = np.argsort(-values[names[0]], kind="stable")[:MOST_NAMED][::-1]
    rows = np.arange(len(shown))
    if axes is None:
        inches = (1.2 + 2.2 * len(names), 1 + 0.17 * max(len(shown), 8))
        pyplot = matplotlib_part("pyplot")
        axes = pyplot.subplots(1, len(names), figsize=inches, layout="constrained")[1]
    panels = [axes_or_new(ax) for ax in np.ravel(axes)]
    if len(panels) != len(names):
        raise ValueError(f"axes must hold one for each of the {len(names)} measures")
    for name, ax in zip(names, panels, strict=True):
        if isinstance(result, Bootstrap) and name in CENTRALITIES:
            _, lower, upper = result._intervals(name, groups)
            ax.hlines(rows, lower[shown], upper[shown], _INK, linewidth=1.4, alpha=0.45)
        ax.scatter(values[name][shown], rows, 16, _INK, zorder=3, linewidths=0)
        labels = [legible(network._labels[k]) if ax is panels[0] else "" for k in shown]
        ax.set_yticks(rows, labels, fontsize=8, **PLAIN_TEXT)
        ax.set(xlabel=name.replace("_", " "), ylim=(-1, len(shown)), axisbelow=True)
        ax.locator_params(axis="x", nbins=3)
        ax.grid(axis="y", color="0.93", linewidth=0.6)
        ax.tick_params(axis="y", length=0)
        ax.spines[["left", "right", "top"]].set_visible(False)
    return panels


def stability(
    result: Bootstrap, *, measures: Any = _USUAL, groups: Any = None, ax: Any = None
) -> Any:
    """Draw how well node measures agree with the whole sample's as rows are dropped.

    A line is the mean over subsets, and its band holds the middle 90%. The stability coefficient,
    CS, is the last share at which the band stays above the dotted line.

    Parameters
    ----------
    result : Bootstrap
        From `bootstrap_network`, with its case-dropping subsets.
    groups : mapping, Series or sequence, optional
        The nodes' groups, for bridge centrality. The default is the communities.

    Returns
    -------
    Axes

    Raises
    ------
    ValueError
        If the bootstrap has no case-dropping subsets.

    See Also
    --------
    centrality : The measures themselves.

    References
    ----------
    Epskamp, Borsboom and Fried (2018).
    """
    if not isinstance(result, Bootstrap):
        raise TypeError(
            f"result must come from bootstrap_network, but is a {type(result).__name__}"
        )
    if not result.strength_correlations:
        raise ValueError("this bootstrap has no subsets; run it with n_subsets above 0")
    names = as_measures(measures, CENTRALITIES)
    ax = axes_or_new(ax, (5.6, 4))
    for name in names:
        found = result._correlations(name, groups)
        dropped = 100 * np.array(list(found))
        label = f"{name.replace('_', ' ')}, CS {stability_coefficient(found):.2f}"
        (line,) = ax.plot(dropped, [one.mean() for one in found.values()], "o-", ms=3, label=label)
        band = np.transpose([np.quantile(one, [0.05, 0.95]) for one in found.values()])
        ax.fill_between(dropped, *band, color=line.get_color(), alpha=0.15, linewidth=0)
    ax.axhline(LEAST_CORRELATION, color="0.3", linewidth=0.8, linestyle=":")
    ax.set(xlabel="rows dropped (%)", ylabel="correlation with the whole sample")
    ax.set_ylim(min(ax.get_ylim()[0], 0), 1.02)
    ax.legend(frameon=False, loc="lower left")
    ax.spines[["right", "top"]].set_visible(False)
    return ax
