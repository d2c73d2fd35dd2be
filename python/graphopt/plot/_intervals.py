"""Pictures of how sure edges are."""

from __future__ import annotations

from typing import Any

import numpy as np

from graphopt._base.checks import as_count
from graphopt._base.messages import worded
from graphopt._statistics.results.bootstrap import Bootstrap
from graphopt._statistics.results.comparison import Comparison
from graphopt._statistics.results.tested_pairs import EdgeTests
from graphopt.plot._canvas import (
    NEGATIVE,
    PLAIN_TEXT,
    POSITIVE,
    axes_or_new,
    legible,
)
from graphopt.plot._drawing import MOST_NAMED

_UNSURE = "#999999"


def intervals(
    result: EdgeTests | Comparison | Bootstrap,
    *,
    ax: Any = None,
    n_pairs: int = 30,
    fdr: float = 0.05,
) -> Any:
    """Draw the strongest pairs' estimates and intervals, a row each.

    Parameters
    ----------
    result : EdgeTests, Comparison or Bootstrap
        The estimates and their intervals.
    n_pairs : int
        How many. Beyond 64 they are not named.
    fdr : float
        Pairs that are not found at this false discovery rate are grey. Of a Bootstrap, those whose
        interval holds zero are.

    Returns
    -------
    Axes

    Raises
    ------
    TypeError
        If `result` has no intervals.

    See Also
    --------
    graphopt.edge_tests, graphopt.bootstrap_network : Make the result.
    """
    if not isinstance(result, (EdgeTests, Comparison, Bootstrap)):
        raise TypeError(
            "result must come from edge_tests, compare_networks or bootstrap_network, but is a "
            f"{type(result).__name__}"
        )
    if "lower" not in result._columns:
        raise ValueError(
            worded("a permutation test has no confidence intervals; use `test='wald'`")
        )
    columns, is_difference = result._columns, isinstance(result, Comparison)
    estimate, lower, upper = (
        columns["difference" if is_difference else "estimate"],
        columns["lower"],
        columns["upper"],
    )
    if isinstance(result, Bootstrap):
        sure, doubt, weakness = (lower > 0) | (upper < 0), "interval holds zero", -np.abs(estimate)
        what = "weight, with {} bootstrap interval"
    else:
        sure, doubt = result._found(fdr), f"not found at {100 * fdr:g}% false discoveries"
        weakness = columns["p_value"]
        what = "difference in " * is_difference + "partial correlation, with {} interval"
    shown = np.lexsort((-np.abs(estimate), weakness))[: as_count(n_pairs, "n_pairs")]
    shown = shown[np.argsort(estimate[shown], kind="stable")]
    rows, is_named = np.arange(len(shown)), len(shown) <= MOST_NAMED
    ax = axes_or_new(ax, (6.4, 1.2 + 0.16 * max(len(shown), 8) if is_named else 6))

    colours = np.where(
        sure[shown], np.where(estimate[shown] > 0, POSITIVE, NEGATIVE), _UNSURE
    ).tolist()
    ax.hlines(
        rows,
        lower[shown],
        upper[shown],
        colours,
        linewidth=1.6 if is_named else 1,
        alpha=1 if is_named else 0.4,
    )
    ax.scatter(
        estimate[shown], rows, 18 if is_named else 3, colours or None, zorder=3, linewidths=0
    )
    ax.axvline(0, color="0.3", linewidth=0.7)
    if not sure[shown].all():
        ax.legend(
            ax.plot([], [], "o-", color=_UNSURE, markersize=4),
            [doubt],
            loc="lower right",
            bbox_to_anchor=(1, 1),
            borderaxespad=0,
            fontsize=8,
            frameon=False,
        )
    if is_named:
        labels = result._labels
        names = [
            f"{labels[result._first[k]]} \N{EN DASH} {labels[result._second[k]]}" for k in shown
        ]
        ax.set_yticks(rows, list(map(legible, names)), fontsize=8, **PLAIN_TEXT)
        ax.grid(axis="y", color="0.93", linewidth=0.6)
    else:
        ax.set(yticks=[], ylabel=f"{len(shown):,} pairs, in order")
    ax.set(xlabel=what.format(f"{100 * result.level:g}%"), ylim=(-1, len(shown)), axisbelow=True)
    ax.tick_params(axis="y", length=0)
    ax.spines[["left", "right", "top"]].set_visible(False)
    return ax
