"""Images as the library takes them."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from graphopt._base.checks import Floats, as_count, as_floats, as_number, as_real
from graphopt._inputs.grids import check_grid_shape
from graphopt._inputs.seeds import Seeds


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


def as_seeded_image(image: Any, seeds: Any, channel_axis: int | None) -> tuple[Floats, Seeds]:
    """An image with one axis more than its seeds has its channels last, unless told otherwise."""
    image, seeds = as_real(image, "image"), as_real(seeds, "seeds")
    if channel_axis is None and seeds.ndim > 1 and image.shape[:-1] == seeds.shape:
        channel_axis = -1
    values = as_image(image, channel_axis)
    return values, Seeds.of(seeds, values.shape[:-1])
