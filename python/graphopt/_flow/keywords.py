"""The keywords that cuts and energies share.

Parameters
----------
unary : (..., labels) array
    The leading axes are the grid, or the nodes if `pairs` is given. ``inf`` forbids a label.
pairs : (m, 2) array of int, optional
    The edges of a graph. Without them, `unary` is a grid.
graph : matrix, NetworkX or igraph graph, table or list of edges, or Network, optional
    In place of `pairs`: an undirected graph whose weights are the edges'. `pairwise` must then
    be one symmetric table. The labels are in the order of `unary`'s rows.
edge_weight : str, callable or None
    The graph's edge attribute or column to read, or a function of (u, v, attributes).
weights : number or arrays
    Of the edges: an array for each axis of a grid, one shorter along it, or a value for each pair.
neighbors : int, optional
    For a grid, 4 (the default) or 8 in 2-D, and 6 or 26 in 3-D.
offsets : sequence of steps, optional
    For a grid, any other neighbourhood: pixel ``x`` is joined to each ``x + offsets[k]``.
init : array of int, optional
    The labels to start from. The default is those of two sweeps of message passing.
max_iter : int
    The most cycles through all moves.
solver : {"auto", "boykov_kolmogorov", "pseudoflow"}
    The maximum-flow algorithm. Each gives the same cut.
channel_axis : int, optional
    The default is the last axis if `image` has one more than `seeds`.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypedDict

from numpy.typing import ArrayLike

from graphopt import _core
from graphopt._base.keywords import RunKeywords
from graphopt._base.options import defaults_of
from graphopt._inputs.edges import Attribute
from graphopt._inputs.fields import EDGE_DEFAULTS

DEFAULTS: dict[str, Any] = (
    defaults_of(_core.MoveOptions, _core.EnergyOptions) | EDGE_DEFAULTS | {"solver": "auto"}
)


class EdgeKeywords(TypedDict, total=False):
    pairs: ArrayLike | None
    graph: Any
    edge_weight: Attribute
    weights: Any
    neighbors: int | None
    offsets: Sequence[Sequence[int]] | None


class MoveKeywords(EdgeKeywords, RunKeywords, total=False):
    init: ArrayLike | None
    max_iter: int
    solver: str
