"""What all pictures share."""

from __future__ import annotations

from typing import Any

from graphopt._base.errors import optional_import
from graphopt._networks.results.network import Network

POSITIVE, NEGATIVE = "#c0392b", "#2471a3"


def matplotlib_part(module: str) -> Any:
    return optional_import(f"matplotlib.{module}", "plot")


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
