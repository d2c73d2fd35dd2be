"""What all pictures share."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from graphopt._base.checks import as_choice, as_number, from_parts, to_parts
from graphopt._base.errors import optional_import
from graphopt._base.result import Result
from graphopt._inputs.matrices import Square
from graphopt._precision.results.network import Network, without_diagonal
from graphopt._statistics.inference.ranking import Ranking
from graphopt._statistics.inference.select_edges import select_edges
from graphopt._statistics.results.lagged import LaggedNetwork

POSITIVE: str = "#c0392b"
NEGATIVE: str = "#2471a3"
_EDGE_COLOURS = {
    "default": (POSITIVE, NEGATIVE),
    "qgraph": ("#009900", "#bf0000"),
    "colorblind": ("#0000d5", "#bf0000"),
    "gray": ("#1a1a1a", "#a6a6a6"),
}
PLAIN_TEXT = {"parse_math": False, "usetex": False}  # for whatever users wrote
NOT_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def legible(name: object) -> str:
    """With escapes for the characters that no font has and no SVG file may hold."""
    return NOT_XML.sub(lambda found: ascii(found[0])[1:-1], str(name))


def matplotlib_part(module: str) -> Any:
    return optional_import(f"matplotlib.{module}", "plot")


def as_edge_colours(given: Any) -> tuple[str, str]:
    """For positive and negative edges, in hexadecimal."""
    if isinstance(given, str):
        return _EDGE_COLOURS[as_choice(given, "edge_colors", _EDGE_COLOURS)]
    colors = matplotlib_part("colors")
    if (
        not isinstance(given, (list, tuple))
        or len(given) != 2
        or not all(map(colors.is_color_like, given))
    ):
        raise ValueError(
            f"edge_colors must be a pair of colours, or one of {', '.join(_EDGE_COLOURS)}"
        )
    return colors.to_hex(given[0]), colors.to_hex(given[1])


def axes_or_new(ax: Any, inches: tuple[float, float] | None = None) -> Any:
    if ax is not None and not isinstance(ax, matplotlib_part("axes").Axes):
        raise TypeError(f"ax must be Matplotlib axes or None, but is a {type(ax).__name__}")
    if ax is None:
        return matplotlib_part("pyplot").subplots(figsize=inches, layout="constrained")[1]
    return ax


def checked_network(result: Any) -> Network:
    if not isinstance(result, Network):
        raise TypeError(f"result must be a Network, but is a {type(result).__name__}")
    return result


def panels_for(axes: Any, count: int, n_shown: int, what: str = "condition") -> Any:
    if axes is not None:
        panels = np.ravel(np.asarray(axes, object))
        if len(panels) < count or not all(
            isinstance(ax, matplotlib_part("axes").Axes) for ax in panels
        ):
            raise ValueError(f"axes must be {count} Matplotlib axes, one for each {what}")
        return panels[:count]
    columns = count if count <= 3 else math.ceil(math.sqrt(count))
    rows, side = -(-count // columns), min(float(np.clip(math.sqrt(n_shown), 4.4, 7)), 18 / columns)
    figure = matplotlib_part("pyplot").figure(
        figsize=(1.15 * side * columns + 1, side * rows), layout="constrained"
    )
    return np.array([figure.add_subplot(rows, columns, k + 1) for k in range(count)])


def as_network(result: Any, cutoff: float = 0.0, most: int | None = None) -> Network:
    """A ranking's edges are those from `cutoff` up, or its best: `most`, or one a variable."""
    if isinstance(result, Network):
        return result
    if isinstance(result, Ranking):
        size = most or len(result.scores)
        if as_number(cutoff, "cutoff") > 0:
            return select_edges(result, np.nextafter(cutoff, 0))
        return result._oriented(result.network(len(result._best(size, directed=False)[2])))
    if isinstance(result, LaggedNetwork):
        raise TypeError(
            "draw a LaggedNetwork with plot.lagged, or pass its contemporaneous network"
        )
    if isinstance(result, (Result, str)) or result is None:
        raise TypeError(
            "result must be a Network, a Ranking or a matrix of weights, but is a "
            f"{type(result).__name__}"
        )
    given = Square.of(result, "result")
    weights = without_diagonal(from_parts(to_parts(given.values, "result")))
    weights.eliminate_zeros()
    largest = np.abs(weights.data).max(initial=0)
    if not largest < 1e300 or not weights.shape[0]:
        raise ValueError("result must hold finite weights, of at least one node")
    if np.abs((weights - weights.T).data).max(initial=0) > 1e-6 * largest:
        raise ValueError("result must be a symmetric matrix; for its mean, pass (W + W.T) / 2")
    return Network(method="weights", names=given.names, _scores=(weights + weights.T) / 2)


def as_plain_text(legend: Any, labels: Iterable[object]) -> Any:
    """Gives a legend these labels, which Matplotlib would read as mathematics or hide."""
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set(text=legible(label), **PLAIN_TEXT)
    legend.get_title().set(text=legible(legend.get_title().get_text()), **PLAIN_TEXT)
    return legend
