"""Images and seeds as the library takes them, and the graph of an image."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from graphopt import _core
from graphopt._checks import Floats, Ints, as_count, as_floats, as_number, as_real
from graphopt._control import controlled
from graphopt._errors import warn
from graphopt._grid import Shape, check_grid_shape, edge_ends, neighbor_count
from graphopt._network import symmetric_matrix


def as_image(image: Any, channel_axis: int | None) -> Floats:
    """Floats with the channels last. Integers are scaled by their range, as in scikit-image."""
    array = as_real(image, "image")
    if channel_axis is None:
        array = array[..., None]
    elif as_count(channel_axis, "channel_axis", -array.ndim) < array.ndim:
        array = np.moveaxis(array, channel_axis, -1)
    else:
        raise ValueError(f"channel_axis is {channel_axis}, but image has {array.ndim} axes")
    check_grid_shape(array.shape[:-1], "image (name a colour axis with channel_axis)")
    values = as_floats(array, "image")
    if array.dtype.kind in "iu":
        values /= np.iinfo(array.dtype).max
        np.maximum(values, -1, out=values)
    return values


def as_spacing(spacing: Any) -> list[float]:
    return [] if spacing is None else list(as_floats(spacing, "spacing").ravel())


def as_beta(beta: float | None) -> float:
    """NaN asks the library for an estimate."""
    if beta is not None and math.isnan(as_number(beta, "beta")):
        raise ValueError("beta is NaN")
    return math.nan if beta is None else float(beta)


@dataclass(frozen=True)
class Seeds:
    """The user's seeds, and the same with the labels numbered 1, 2, ... and -1 for left out."""

    given: NDArray[Any]
    classes: NDArray[Any]
    numbered: Ints

    @classmethod
    def of(cls, seeds: Any, shape: Shape) -> Seeds:
        given = as_real(seeds, "seeds")
        if given.shape != shape:
            hint = "; name a colour axis with channel_axis" if given.ndim < len(shape) else ""
            raise ValueError(f"seeds must have shape {shape}, but has {given.shape}{hint}")
        if given.dtype.kind in "bf":
            whole = (np.abs(given.astype(float)) < 2**63) & (given == np.rint(given))
            if not whole.all():
                place = np.argwhere(~whole)[0].tolist()
                raise ValueError(f"seeds{place} is {given[tuple(place)]}, not a whole number")
            given = given.astype(np.int64)
        marked = np.flatnonzero(given)
        values = given.ravel()[marked]
        classes = np.unique(values[values > 0])
        numbered = np.zeros(shape, np.int32)
        numbered.ravel()[marked] = np.where(values > 0, np.searchsorted(classes, values) + 1, -1)
        return cls(given, classes, numbered)

    def restore(self, labels: Ints, unreached: int) -> NDArray[Any]:
        """Numbered labels back in the user's values. Places left out keep their negative seed."""
        if unreached:
            warn(
                f"no seed can reach {unreached} of the {labels.size} places, so they have label 0; "
                "give each separate region a seed",
                UserWarning,
            )
        values = np.zeros(len(self.classes) + 2, self.classes.dtype)
        values[1:-1] = self.classes
        result: NDArray[Any] = values[labels].reshape(self.given.shape)
        np.copyto(result, self.given, where=self.numbered < 0)
        return result


def as_seeded_image(image: Any, seeds: Any, channel_axis: int | None) -> tuple[Floats, Seeds]:
    """An image with one axis more than its seeds has its channels last, unless told otherwise."""
    image, seeds = as_real(image, "image"), as_real(seeds, "seeds")
    if channel_axis is None and seeds.ndim > 1 and image.shape[:-1] == seeds.shape:
        channel_axis = -1
    values = as_image(image, channel_axis)
    return values, Seeds.of(seeds, values.shape[:-1])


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
        The default is ``1 / (2 * mean(|I_i - I_j|**2))``.
    spacing : sequence of float, optional
        The distance between pixels along each axis.
    channel_axis : int, optional
        The axis of a multichannel image's channels.
    neighbors : int, optional
        4 or 8 in 2-D, 6 or 26 in 3-D. The default is the fewer.
    n_threads : int, optional
        The default is every core that the process may use.

    Returns
    -------
    scipy.sparse.csr_array
        Symmetric, with the pixels numbered in row-major order.

    Examples
    --------
    >>> import graphopt as go
    >>> go.image_graph([[0.0, 0.0, 1.0]], beta=1).toarray()[1].round(2)
    array([1.  , 0.  , 0.37])
    """
    values = as_image(image, channel_axis)
    with controlled(n_threads) as control:
        weights = _core.image_weights(
            values, as_spacing(spacing), neighbor_count(neighbors), as_beta(beta), control
        )
    shape = values.shape[:-1]
    ends = zip(*edge_ends(shape, len(weights)), strict=True)
    tails, heads = (np.concatenate(parts, axis=None) for parts in ends)
    return symmetric_matrix(math.prod(shape), tails, heads, np.concatenate(weights))
