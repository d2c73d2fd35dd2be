"""The results of cuts."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphopt._base.errors import warn
from graphopt._base.result import Result


class Flows(NamedTuple):
    """A maximum flow, laid out like the capacities that carry it.

    Attributes
    ----------
    edges : ndarray, or a tuple of them for a grid
        From tail to head; negative where it runs back.
    source, sink : ndarray
        From the source to each node, and from each node to the sink.
    """

    edges: Any
    source: NDArray[Any]
    sink: NDArray[Any]


@dataclass(frozen=True, repr=False, eq=False)
class Cut(Result):
    """A minimum cut.

    Attributes
    ----------
    flow : int or float
        The maximum flow, which equals the cut's capacity. It is exact for integer capacities.
    source_side : ndarray of bool
        The nodes that the source can still reach: the smallest of all minimum cuts.
    flows : scipy.sparse.csr_array, Flows or None
        The flow on every arc, if ``return_flows`` was set.
    nodes : tuple or None
        A NetworkX graph's nodes, in the order of `source_side`.
    """

    flow: int | float
    source_side: NDArray[np.bool_]
    flows: Any = None
    nodes: tuple[Hashable, ...] | None = None

    def _summary(self) -> dict[str, object]:
        on_source_side = int(np.count_nonzero(self.source_side))
        return {"flow": self.flow, "nodes": self.source_side.size, "source_side": on_source_side}


@dataclass(frozen=True, repr=False, eq=False)
class Labeling(Result):
    """A label for each node or pixel.

    Attributes
    ----------
    labels : ndarray of int
    energy : int or float
        The energy of these labels.
    n_iter : int
        Cycles through all moves; 1 for a single cut.
    converged : bool
        Whether no move can lower the energy. With two labels, it is then the least possible.
    beta : float or None
        The contrast parameter that `graph_cut` used.
    """

    labels: NDArray[Any]
    energy: int | float
    n_iter: int = 1
    converged: bool = True
    beta: float | None = None

    @property
    def stop_reason(self) -> str:
        """``"converged"``, or ``"max_iter"`` if moves were still lowering the energy."""
        return "converged" if self.converged else "max_iter"

    def _summary(self) -> dict[str, object]:
        return {"shape": self.labels.shape, "energy": self.energy, "converged": self.converged}


def warn_if_unsettled(result: Labeling) -> Labeling:
    if not result.converged:
        warn(f"moves still lowered the energy after {result.n_iter} cycles; raise max_iter")
    return result
