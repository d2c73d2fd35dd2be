"""Whether an array's last axis holds channels or slices."""

from __future__ import annotations

from numbers import Integral
from typing import Any

import numpy as np

from graphopt._base.messages import worded
from graphopt._inputs.grids import Shape
from graphopt._inputs.seeds import as_seed_array
from graphopt._inputs.series import comes_from

_AXES_BY_NEIGHBORS = {4: 2, 8: 2, 6: 3, 26: 3}


def may_be_colour(shape: Shape) -> bool:
    return len(shape) == 3 and shape[2] in (3, 4) and min(shape[:2]) > 4


def axes_by_spacing(spacing: Any) -> int | None:
    return None if np.ndim(spacing) == 0 else int(np.size(spacing))


def axes_by_neighbors(neighbors: Any) -> int | None:
    return _AXES_BY_NEIGHBORS.get(int(neighbors)) if isinstance(neighbors, Integral) else None


def colour_axis(shape: Shape, name: str, for_volume: str, *spatial_axes: int | None) -> int | None:
    """-1 or None, by the first of the other arguments that counts the spatial axes."""
    if not may_be_colour(shape):
        return None
    for count in spatial_axes:
        if count in (2, 3):
            return -1 if count == 2 else None
    raise ValueError(
        f"{name} has shape {shape}, whose last axis may hold channels or slices. "
        + worded("For colour, pass `channel_axis=-1`; for a volume, ")
        + worded(f"`{for_volume}`")
    )


def channels_beside(image: Any, marks: Any, spacing: Any = None) -> int | None:
    """An image with one axis more than its marks has its channels last, unless names say not."""
    if all(comes_from(array, "xarray") for array in (image, marks)):
        extra = [axis for axis, dim in enumerate(image.dims) if dim not in marks.dims]
        if len(extra) == 1 and image.ndim > marks.ndim:
            return extra[0]
    marks, shape = as_seed_array(marks), np.shape(image)
    is_painted = may_be_colour(marks.shape) and marks.dtype == np.uint8 and marks.max() == 255
    if is_painted and marks.shape == shape and axes_by_spacing(spacing) != 3:
        raise ValueError(
            f"image and seeds have shape {shape}, and both seem to have colour channels. Give "
            "2-D seeds, with a number for each label; "
            + worded("or for a volume, pass `spacing=(1, 1, 1)`")
        )
    return -1 if marks.ndim > 1 and shape[:-1] == marks.shape else None
