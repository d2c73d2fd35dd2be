"""Total-variation denoising and the fused lasso."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from graphopt import _core
from graphopt._base.checks import (
    Floats,
    Ints,
    Names,
    as_count,
    as_floats,
    as_number,
    as_real,
    spread,
)
from graphopt._base.control import ProgressOption, controlled
from graphopt._base.errors import changed, warn, warn_unused
from graphopt._base.messages import worded
from graphopt._base.result import Result, data_frame
from graphopt._inputs.capacities import as_capacity_families
from graphopt._inputs.colour_axis import axes_by_neighbors, colour_axis
from graphopt._inputs.edges import Attribute
from graphopt._inputs.grids import Shape, as_families, check_grid_shape, offsets_for
from graphopt._inputs.matrices import aligned_like
from graphopt._inputs.node_values import NodeOrder, as_node_pairs

_LARGE_GAP = 1e-6  # of the objective; an exact answer leaves about 1e-15


@dataclass(frozen=True, repr=False, eq=False, kw_only=True)
class Denoised(Result):
    """A piecewise constant fit, and a proof that it is the best.

    Attributes
    ----------
    values : ndarray of float
        In the shape, order and units of the values that were given. None is missing.
    objective : float
        The squared error and the penalty of these values.
    gap : float
        The duality gap: no values have an objective that is lower by more. With unit data weights,
        the Euclidean distance to the exact minimiser is at most ``sqrt(2 * gap)``.
    nodes : tuple or None
        The nodes' names, if the graph or the values had any.
    """

    values: Floats
    objective: float
    gap: float
    nodes: Names = None

    def to_frame(self) -> Any:
        """Tabulate the fit of a signal, or on a graph, by node.

        Returns
        -------
        pandas.DataFrame
        """
        values = (
            self.values if self.nodes and self.values.ndim > 1 else {"value": self.values.ravel()}
        )
        return data_frame(values, self.nodes or range(self.values.size), "node")

    def _summary(self) -> dict[str, object]:
        return {"shape": self.values.shape, "objective": self.objective, "gap": self.gap}


def _rounding(fitted: Floats, weights: NDArray[Any] | None) -> float:
    """The gap that rounding the values to the last few digits would leave."""
    return float(1e-26 * (fitted @ (fitted if weights is None else weights.ravel() * fitted)))


def _with_nan(values: Any) -> NDArray[Any]:
    """Masked entries and None are missing too."""
    if np.ma.is_masked(values):
        return np.where(values.mask, np.nan, as_real(values.data, "values"))
    if not sparse.issparse(values) and isinstance(values, list) and any(v is None for v in values):
        values = [np.nan if value is None else value for value in values]
    return as_real(values, "values")


def _channels_first(array: NDArray[Any], channel_axis: int | None) -> NDArray[Any]:
    if channel_axis is None:
        return array[None]
    if as_count(channel_axis, "channel_axis", -array.ndim) >= array.ndim:
        raise ValueError(f"channel_axis is {channel_axis}, but values has {array.ndim} axes")
    return np.moveaxis(array, channel_axis, 0)


def _spatial_axes(
    weight: Any, data_weights: Any, neighbors: int | None, offsets: Any
) -> list[int | None]:
    """What each argument says of their number."""
    has_families = isinstance(weight, (list, tuple)) or np.ndim(weight) > 0
    return [
        axes_by_neighbors(neighbors),
        None if offsets is None else (0, *as_real(offsets, "offsets").shape)[-1],
        axes_by_neighbors(2 * len(weight)) if has_families else None,
        2 if np.ndim(data_weights) == 2 else None,
    ]


def _graph_edges(
    graph: Any, attribute: Attribute, values: Any, weight: float
) -> tuple[NodeOrder, Ints, Floats]:
    order, pairs, own = as_node_pairs(graph, attribute, values, "values")
    if not (weight >= 0 and own.min(initial=0) >= 0):
        raise ValueError("weight, and the graph's own weights, cannot be negative or NaN")
    with np.errstate(over="ignore"):
        return order, pairs, weight * own if weight else np.zeros(len(pairs))


def total_variation(
    values: Any,
    weight: Any,
    *,
    graph: Any = None,
    data_weights: Any = None,
    channel_axis: int | None = None,
    neighbors: int | None = None,
    offsets: Any = None,
    edge_weight: Attribute = "weight",
    n_threads: int | None = None,
    progress: ProgressOption = None,
) -> Denoised:
    """Denoise a signal, an image or a volume by total variation, or fit the fused lasso on a graph.

    It minimises ``sum(data_weights * (x - values)**2) / 2 + sum(weight_ij * abs(x[i] - x[j]))``
    exactly, where the second sum is over the edges. This is anisotropic total variation, and the
    proximal operator of the cut's Lovász extension.

    Parameters
    ----------
    values : array of 1 to 3 axes, or a value for each node
        NaN, or a masked entry, is a missing value and is filled in. With a `graph`, a Series or a
        mapping is matched to the nodes by name. Integers are not rescaled.
    weight : number, or a sequence of arrays
        The strength of the regularization, in the units of `values`; about the standard deviation
        of the noise is a good start for an image. On a grid it may differ from edge to edge, with
        an array for each axis, as `grid_cut` takes ``edges``. On a graph it multiplies the
        edges' own weights.
    graph : matrix, NetworkX or igraph graph, table or list of edges, or Network, optional
        Undirected, with no negative weight. Without it, `values` is a grid.
    data_weights : array, optional
        How much each value counts, such as the inverse of its variance. Zero marks it as missing.
    channel_axis : int, optional
        An axis of colours or of separate signals, each of which is fitted on its own. A third
        axis of 3 or 4 values needs this, or ``neighbors=6`` for a volume.

    Returns
    -------
    Denoised

    Raises
    ------
    ValueError
        If a weight is negative, a value is infinite, or no edges lead from a missing value to an
        observed one.

    See Also
    --------
    parametric_cut : The nested cuts that are this fit's level sets.
    degree_prox : The proximal operator of the scale-free prior.

    References
    ----------
    Rudin, Osher and Fatemi (1992). Nonlinear total variation based noise removal algorithms.

    Hochbaum (2001). An efficient algorithm for image segmentation, Markov random fields and
    related problems.

    Johnson (2013). A dynamic programming algorithm for the fused lasso and L0-segmentation.

    Examples
    --------
    >>> import numpy as np, graphopt as go
    >>> go.total_variation([1, 2, np.nan, 1.5, 9, 8], weight=1.5).values.tolist()
    [2.0, 2.0, 2.0, 2.0, 7.75, 7.75]
    """
    pairs, names, steps = None, None, list[Shape]()
    if graph is None:
        warn_unused("without a graph", *changed({"edge_weight": "weight"}, edge_weight=edge_weight))
        data_weights = aligned_like(data_weights, values, "data_weights", "values")
        given = _with_nan(values)
        if channel_axis is None:
            counts_of_axes = _spatial_axes(weight, data_weights, neighbors, offsets)
            channel_axis = colour_axis(given.shape, "values", "neighbors=6", *counts_of_axes)
        channels = _channels_first(given, channel_axis)
        shape = channels.shape[1:]
        check_grid_shape(shape, "values (name a colour axis with channel_axis)")
        if len(shape) == 1 and offsets is None and np.shape(weight) == (shape[0] - 1,):
            weight = [weight]  # a signal has one family of edges
        steps = offsets_for(weight, len(shape), "weight", neighbors, offsets)
        families = as_families(weight, shape, "weight", steps)
        weights = as_capacity_families(families, np.dtype(float), "weight")
    else:
        if neighbors is not None or offsets is not None:
            raise ValueError("neighbors and offsets describe a grid; leave them out with a graph")
        order, pairs, own = _graph_edges(graph, edge_weight, values, as_number(weight, "weight"))
        given, weights, names = _with_nan(order.arranged(values, "values")), [own], order.names
        data_weights = order.arranged(data_weights, "data_weights")
        channels, shape = _channels_first(given, channel_axis), (order.size,)
        if channels.shape[1:] != shape:
            raise ValueError(
                f"values must have one number for each of the {order.size} nodes, but has shape "
                f"{given.shape}; "
                + worded("for a column of values for each signal, pass `channel_axis=1`")
            )
    counts: Any = [None] * len(channels)
    if data_weights is not None:
        counts = as_real(data_weights, "data_weights")
        if counts.shape == given.shape:
            counts = _channels_first(counts, channel_axis)
        else:
            counts = np.broadcast_to(spread(counts, shape, "data_weights"), channels.shape)

    fits = []
    with controlled(n_threads, progress, uses_blas=False) as control:
        for channel, count in zip(channels, counts, strict=True):
            data = (
                as_floats(channel, "values"),
                None if count is None else as_floats(count, "data_weights"),
            )
            fits.append(_core.total_variation(*data, pairs, weights, steps, control))
    objective, gap = (float(sum(fit[k] for fit in fits)) for k in (1, 2))
    roundings = (_rounding(fit[0], count) for fit, count in zip(fits, counts, strict=True))
    if gap > _LARGE_GAP * objective and gap > sum(roundings):
        warn(
            f"rounding left a duality gap of {gap:.2g} in an objective of {objective:.6g}; centre "
            "the values, or bring the weights nearer to them and to each other in size"
        )
    if channel_axis is None:
        fitted = fits[0][0].reshape(shape)
    else:
        fitted = np.moveaxis(np.reshape([fit[0] for fit in fits], channels.shape), 0, channel_axis)
    return Denoised(values=fitted, objective=objective, gap=gap, nodes=names)
