"""Images as the library takes them."""

from __future__ import annotations

import math
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from graphopt._base.checks import Floats, as_count, as_floats, as_number, as_real
from graphopt._base.errors import warn
from graphopt._base.messages import worded
from graphopt._inputs.colour_axis import channels_beside
from graphopt._inputs.grids import check_grid_shape
from graphopt._inputs.matrices import aligned_like
from graphopt._inputs.seeds import Seeds, as_seed_array

Pixels: TypeAlias = Floats | NDArray[np.uint8]


def as_image(image: Any, channel_axis: int | None) -> Pixels:
    """With the channels last. Integers are scaled by their range: bytes by the library itself."""
    array = as_real(image, "image")
    if channel_axis is None:
        array = array[..., None]
    elif as_count(channel_axis, "channel_axis", -array.ndim) < array.ndim:
        array = np.moveaxis(array, channel_axis, -1)
    else:
        raise ValueError(f"channel_axis is {channel_axis}, but image has {array.ndim} axes")
    check_grid_shape(array.shape[:-1], "image (name a colour axis with channel_axis)")
    if array.dtype == np.uint8:
        return np.ascontiguousarray(array)
    values = as_floats(array, "image")
    if array.dtype.kind in "iu":
        values /= np.iinfo(array.dtype).max
        np.maximum(values, -1, out=values)
    return values


def as_spacing(spacing: Any) -> list[float]:
    return [] if spacing is None else list(as_floats(spacing, "spacing").ravel())


def as_estimable(value: float | None, name: str = "beta") -> float:
    """None becomes NaN, which asks the library for an estimate."""
    if value is not None and math.isnan(as_number(value, name)):
        raise ValueError(f"{name} is NaN")
    return math.nan if value is None else float(value)


def as_seeded_image(
    image: Any, seeds: Any, channel_axis: int | None, spacing: Any
) -> tuple[Pixels, Seeds]:
    pixels = as_real(image, "image")
    if channel_axis is None:
        channel_axis = channels_beside(image, seeds, spacing)
    seeds = as_seed_array(aligned_like(seeds, image, "seeds", "image"))
    values = as_image(pixels, channel_axis)
    return values, Seeds.of(seeds, values.shape[:-1])


def warn_if_blind(image: Any, values: Pixels, beta: float, spacing: list[float]) -> None:
    """scikit-image's weights depend on units, and in small ones they are all nearly 1."""
    dtype = np.asarray(image).dtype
    # Wide integers seldom fill their range, so they must pass a stricter test.
    enough = 15 if dtype.kind in "iu" and dtype.itemsize > 1 else 1
    rate = beta / (10 * min(spacing, default=1) ** 2) * math.sqrt(values.shape[-1])
    pixels = values.reshape(-1) / 255 if values.dtype == np.uint8 else values.reshape(-1)
    with np.errstate(all="ignore"):
        # The exponent of a step across the whole range, which is at least two deviations.
        if not 0 < 4 * rate * np.std(pixels[:: 1 + len(pixels) // 20011]) + 1e-300 < enough:
            return
        pixels = pixels[np.isfinite(pixels)]
        hot = min(len(pixels) // 1000, 3 + len(pixels) // 100_000)
        low, high = np.partition(pixels, (hot, -1 - hot))[[hot, -1 - hot]]
        exponent = rate * (high - low) ** 2 / np.std(pixels)
    if 0 < exponent < enough:
        warn(
            worded(
                "at `beta={:g}` the weights can hardly see this image, because its values span "
                "only {:.2g} (integers are divided by their type's maximum) or its spacing is "
                "large. Use `beta='auto'`, which does not depend on units",
                beta,
                high - low,
            ),
            UserWarning,
        )
