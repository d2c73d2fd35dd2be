"""The parts of an image that a box or a mask picks."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphopt._base.checks import as_floats, as_real
from graphopt._base.errors import warn
from graphopt._base.messages import worded
from graphopt._inputs.grids import Shape

_WRAPS = worded(
    "a negative start counts from the far end. For a rectangle that overhangs the "
    "image, pass `rect=(x, y, width, height)`, which is clipped"
)


def box_of_rect(rect: Any, shape: Shape) -> tuple[slice, ...]:
    """From OpenCV's (x, y, width, height), or in a volume (x, y, z, width, height, depth)."""
    numbers = as_floats(rect, "rect")
    if numbers.shape != (2 * len(shape),) or not np.all(np.abs(numbers) < 1e15):
        form = "(x, y, z, width, height, depth)" if len(shape) == 3 else "(x, y, width, height)"
        raise ValueError(f"rect must be {form}, in finite numbers, but is {rect!r}")
    corner, sides = numbers.reshape(2, -1)[:, ::-1]
    begin, end = np.floor(corner).clip(0, shape), np.ceil(corner + sides).clip(0, shape)
    if np.any(sides <= 0) or np.any(begin >= end):
        raise ValueError(
            f"rect is {rect!r}, which holds no pixel of an image of shape {shape}; x counts columns"
        )
    return tuple(slice(int(a), int(b)) for a, b in zip(begin, end, strict=True))


def as_corners(box: Any, shape: Shape) -> tuple[list[int], list[int]]:
    """Its first pixel and the one past its last, each with three entries, as the library's are."""
    sides = box if isinstance(box, (tuple, list)) else (box,)
    if len(sides) != len(shape) or not all(isinstance(side, slice) for side in sides):
        raise ValueError(
            f"box must be {len(shape)} slices, one for each of the image's axes, as in "
            f"np.s_[10:200, 40:300], but is {box!r}; name a colour axis with channel_axis"
        )
    begin, end = [0] * (3 - len(shape)), [1] * (3 - len(shape))
    for axis, (side, size) in enumerate(zip(sides, shape, strict=True)):
        try:
            start, stop, step = side.indices(size)
        except (TypeError, ValueError):
            raise ValueError(f"box[{axis}] is {side}; its ends must be whole numbers") from None
        wraps = (side.start or 0) < 0 and (side.stop or 0) > 0
        if step != 1 or start >= stop:
            raise ValueError(
                f"box[{axis}] is {side}, but must take some of that axis's {size} pixels in a row"
                + f"; {_WRAPS}" * wraps
            )
        if wraps:
            warn(
                f"box[{axis}] is {side}, which takes only {start} to {stop}: {_WRAPS}", UserWarning
            )
        begin.append(start)
        end.append(stop)
    return begin, end


def as_mask(mask: Any, shape: Shape) -> NDArray[np.bool_]:
    array = as_real(mask, "mask")
    if array.shape != shape:
        raise ValueError(f"mask must have shape {shape}, but has {array.shape}")
    if array.dtype.kind == "f" and np.isnan(array).any():
        raise ValueError("mask holds NaN; make it True where pixels are to be labelled")
    return np.ascontiguousarray(array != 0)
