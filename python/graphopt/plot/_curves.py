"""Pictures of paths, degrees and convergence."""

from __future__ import annotations

from typing import Any

import numpy as np

from graphopt._base.messages import worded
from graphopt._base.stopping import History
from graphopt._precision.results.network import Network
from graphopt.plot._canvas import (
    NEGATIVE,
    POSITIVE,
    as_network,
    as_plain_text,
    axes_or_new,
    checked_network,
    matplotlib_part,
)

_CRITERIA = {
    "ebic": "extended BIC",
    "bic": "BIC",
    "cv": "cross-validated loss",
    "errors": "expected errors, less the empty graph's",
    "stars": "instability",
    "n_edges": "edges from the target",
}


def _add_to_legend(line: Any, label: object) -> None:
    """Matplotlib would hide a label that starts with an underscore, so our lines are marked."""
    ax = line.axes
    line.set_label(str(label))
    line.has_users_label = True
    handles = ax.get_legend_handles_labels()[0]
    handles += [one for one in ax.lines if hasattr(one, "has_users_label") and one not in handles]
    as_plain_text(ax.legend(handles, [" "] * len(handles)), (one.get_label() for one in handles))


def path(result: Network | list[Network], *, ax: Any = None) -> Any:
    """Draw the selection score and the number of edges along a path, and mark the choice.

    Parameters
    ----------
    result : Network or list of Network
        One whose alpha was chosen from the data, or a plain path, which has no score.

    Returns
    -------
    Axes

    See Also
    --------
    graphopt.learn_network : Makes the result.
    """
    chosen = None if isinstance(result, (list, tuple)) else checked_network(result).selection
    if chosen is None and isinstance(result, Network):
        raise ValueError("this network's alpha was not chosen from a path; use learn_network")
    steps: Any = result if chosen is None else chosen.path
    alphas = [checked_network(step).alpha for step in steps]
    ax = counts = axes_or_new(ax)
    if chosen is not None:
        ax.plot(chosen.alphas, chosen.scores, "o-", color=NEGATIVE, markersize=3)
        ax.axvline(chosen.alphas[chosen.chosen], color=POSITIVE, linestyle="--", label="chosen")
        ax.set_ylabel(_CRITERIA[chosen.criterion], color=NEGATIVE)
        ax.legend(loc="upper center")
        counts = ax.twinx() if steps else ax
    if steps:
        counts.plot(alphas, [step.n_edges for step in steps], color="0.5")
        counts.set_ylabel("edges", color="0.4")
    if any(alphas):
        ax.set_xscale("log")
        ax.xaxis.set_major_locator(matplotlib_part("ticker").LogLocator(subs=(1, 2, 5)))
        ax.xaxis.set_major_formatter("{x:g}")
        ax.xaxis.set_minor_formatter("")
    ax.set_xlabel("threshold" if chosen and chosen.criterion == "errors" else "alpha")
    return ax


def degrees(result: Any, *, ax: Any = None, label: str | None = None) -> Any:
    """Draw the share of nodes with at least each degree, on axes where a power law is straight.

    Parameters
    ----------
    result : Network, Ranking or matrix
        The network to describe.
    label : str, optional
        For the legend. The default is the method.

    Returns
    -------
    Axes

    See Also
    --------
    graphopt.scale_free : A prior that favours hubs.
    """
    result = as_network(result)
    counts, ax = np.bincount(np.diff(result.adjacency.indptr)), axes_or_new(ax)
    at_least = np.cumsum(counts[::-1])[::-1] / counts.sum()
    present = np.flatnonzero(counts[1:]) + 1
    (line,) = ax.plot(present, at_least[present], "o-", markersize=4)
    if len(present):
        ax.set(xscale="log", yscale="log")
    ax.set(xlabel="degree", ylabel="share of nodes with at least this degree")
    _add_to_legend(line, label or result.method)
    return ax


def convergence(result: Network | History, *, ax: Any = None, label: str | None = None) -> Any:
    """Draw the duality gap against time, or the objective for a method that has no gap.

    Parameters
    ----------
    result : Network or History
        From a call with ``history=True``.
    label : str, optional
        For the legend, when several runs share the axes.

    Returns
    -------
    Axes

    Raises
    ------
    ValueError
        If the result has no history.

    See Also
    --------
    graphopt.graphical_lasso : Records one with ``history=True``.
    """
    history = result if isinstance(result, History) else checked_network(result).history
    if history is None:
        raise ValueError(worded("this result has no history; solve with `history=True`"))
    ax, has_gap = axes_or_new(ax), not np.isnan(history.gap).all()
    (line,) = ax.plot(history.seconds, history.gap if has_gap else history.objective, ".-")
    ax.set(xlabel="seconds", ylabel="duality gap" if has_gap else "objective")
    ax.set_yscale("log" if has_gap else "linear")
    if label:
        _add_to_legend(line, label)
    return ax
