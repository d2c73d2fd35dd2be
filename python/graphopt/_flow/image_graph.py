"""The graph of an image."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy import sparse

from graphopt import _core
from graphopt._base.checks import as_real, symmetric_matrix
from graphopt._base.control import controlled
from graphopt._inputs.colour_axis import axes_by_neighbors, axes_by_spacing, colour_axis
from graphopt._inputs.grids import grid_offsets, grid_pairs, neighbor_count
from graphopt._inputs.images import as_estimable, as_image, as_spacing


def image_graph(
    image: Any,
    *,
    beta: float | None = None,
    spacing: Any = None,
    channel_axis: int | None = None,
    neighbors: int | None = None,
    n_threads: int | None = None,
) -> sparse.csr_array:
    """Build the graph of an image, with the weights that `graph_cut` uses.

    Neighbouring pixels are joined with weight ``exp(-beta * |I_i - I_j|**2) / distance``.

    Parameters
    ----------
    image : array
        With 1 to 3 spatial axes. Integers are scaled by their type's range.
    beta : float, optional
        The default is ``1 / (2 * mean(|I_i - I_j|**2))``, without the edges of hot pixels.
    channel_axis : int, optional
        The axis of a multichannel image's channels. A third axis of 3 or 4 values needs this,
        `spacing` or `neighbors`, to tell colour from slices.

    Returns
    -------
    scipy.sparse.csr_array
        Symmetric, with the pixels numbered in row-major order.

    Raises
    ------
    ValueError
        If the image is not finite, or `spacing` does not fit its axes.

    See Also
    --------
    random_walker_graph, total_variation : Take such a graph.

    Examples
    --------
    >>> import graphopt as go
    >>> go.image_graph([[0.0, 0.0, 1.0]], beta=1).toarray()[1].round(2)
    array([1.  , 0.  , 0.37])
    """
    if channel_axis is None:
        counts = axes_by_spacing(spacing), axes_by_neighbors(neighbors)
        channel_axis = colour_axis(as_real(image, "image").shape, "image", "neighbors=6", *counts)
    values = as_image(image, channel_axis)
    with controlled(n_threads) as control:
        weights = _core.image_weights(
            values, as_spacing(spacing), neighbor_count(neighbors), as_estimable(beta), control
        )
    shape = values.shape[:-1]
    tails, heads = grid_pairs(shape, grid_offsets(len(shape), neighbors)).T
    return symmetric_matrix(math.prod(shape), tails, heads, np.concatenate(weights))
