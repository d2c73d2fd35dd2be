"""The results of cuts."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from graphopt._base.checks import as_choice
from graphopt._base.errors import warn
from graphopt._base.messages import worded
from graphopt._base.result import Result, data_frame, edge_frame


class Flows(NamedTuple):
    """A maximum flow without cycles, laid out like the capacities that carry it.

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
    flow : int or float, or an array of them for a batch
        The maximum flow, which equals the cut's capacity. It is exact for integer capacities.
    source_side : ndarray of bool
        The nodes that the source can still reach: the smallest of all minimum cuts.
    flows : scipy.sparse.csr_array, Flows or None
        The flow on every arc, if ``return_flows`` was set.
    nodes : tuple or None
        A labelled graph's nodes, in the order of `source_side`.
    """

    flow: Any
    source_side: NDArray[np.bool_]
    flows: Any = None
    nodes: tuple[Hashable, ...] | None = None
    _severed: tuple[NDArray[Any], ...] | None = None  # tails, heads and capacities

    def _named(self, tails: Any, heads: Any, values: Any) -> list[tuple[Hashable, Hashable, Any]]:
        names = self.nodes or range(self.source_side.size)
        rows = zip(tails.tolist(), heads.tolist(), values.tolist(), strict=True)
        return [(names[tail], names[head], value) for tail, head, value in rows]

    def cut_edges(self) -> list[tuple[Hashable, Hashable, Any]]:
        """List the arcs that leave the source's side, for a result of `max_flow`.

        Returns
        -------
        list of (source, target, capacity)
            By name. Their capacities add up to `flow`.
        """
        if self._severed is None:
            raise ValueError(
                "this cut does not keep its edges, as max_flow's does; use source_side"
            )
        return self._named(*self._severed)

    def to_frame(self, what: str = "cut") -> Any:
        """Tabulate a result of `max_flow` by name.

        Parameters
        ----------
        what : {"cut", "flows", "nodes"}
            The `cut_edges`, the arcs that carry flow, or each node's side.

        Returns
        -------
        pandas.DataFrame
        """
        if as_choice(what, "what", ("cut", "flows", "nodes")) == "nodes":
            side = self.source_side.ravel()
            return data_frame({"source_side": side}, self.nodes or range(side.size), "node")
        if what == "cut":
            return edge_frame(self.cut_edges(), "capacity")
        if not sparse.issparse(self.flows):
            raise ValueError(
                worded("there are no flows by name; call max_flow with `return_flows=True`")
            )
        arcs = self.flows.tocoo()
        return edge_frame(self._named(arcs.row, arcs.col, arcs.data), "flow")

    def _summary(self) -> dict[str, object]:
        if np.ndim(self.flow):
            return {"grids": len(self.flow), "shape": self.source_side.shape[1:]}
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
        Whether no move can lower the energy. With two labels and submodular terms, it is then the
        least possible. A move that is not submodular is searched in full only where that is quick.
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
