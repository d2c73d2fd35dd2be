"""Images as the library takes them."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from graphopt._base.checks import Floats, as_count, as_floats, as_number, as_real
from graphopt._base.errors import warn
from graphopt._inputs.grids import Shape, check_grid_shape
from graphopt._inputs.matrices import aligned_like
from graphopt._inputs.seeds import Seeds, as_seed_array
from graphopt._inputs.series import comes_from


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


def warn_if_colour(shape: Shape, channel_axis: int | None) -> None:
    if channel_axis is None and len(shape) == 3 and shape[2] in (3, 4) and min(shape[:2]) > 4:
        warn(
            f"image has shape {shape}, and is read as a volume. If its last axis is colour, pass "
            "channel_axis=-1 and any seeds in 2-D; if not, put that axis first",
            UserWarning,
        )


def channels_beside(image: Any, marks: Any) -> int | None:
    """An image with one axis more than its marks has its channels last, unless names say not."""
    if all(comes_from(array, "xarray") for array in (image, marks)):
        extra = [axis for axis, dim in enumerate(image.dims) if dim not in marks.dims]
        if len(extra) == 1 and image.ndim > marks.ndim:
            return extra[0]
    shape = as_seed_array(marks).shape
    return -1 if len(shape) > 1 and np.shape(image)[:-1] == shape else None


def as_seeded_image(image: Any, seeds: Any, channel_axis: int | None) -> tuple[Floats, Seeds]:
    pixels = as_real(image, "image")
    if channel_axis is None:
        channel_axis = channels_beside(image, seeds)
    image, seeds = pixels, as_seed_array(aligned_like(seeds, image, "seeds", "image"))
    values = as_image(image, channel_axis)
    marks = Seeds.of(seeds, values.shape[:-1])
    warn_if_colour(image.shape, channel_axis)
    return values, marks


def warn_if_blind(image: Any, values: Floats, beta: float, spacing: list[float]) -> None:
    """scikit-image's weights depend on units, and in small ones they are all nearly 1."""
    dtype = np.asarray(image).dtype
    # Wide integers seldom fill their range, so they must pass a stricter test.
    enough = 15 if dtype.kind in "iu" and dtype.itemsize > 1 else 1
    rate = beta / (10 * min(spacing, default=1) ** 2) * math.sqrt(values.shape[-1])
    pixels = values.reshape(-1)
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
            f"at beta={beta:g} the weights can hardly see this image, because its values span only "
            f"{high - low:.2g} (integers are divided by their type's maximum) or its spacing is "
            "large. Use beta='auto', which does not depend on units",
            UserWarning,
        )
