"""Turns an image of strokes into seeds. It may hold labels, or colours that were painted."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from graphopt._base.messages import worded
from graphopt._files.images import Image

# How far a channel must lie from the canvas to be paint. Less takes a JPEG's noise for strokes.
_LEAST_CHANGE, _LEAST_LOSSY_CHANGE = 24, 64
_FRINGE = 5  # pixels across, within which a rarer colour is the soft edge of a commoner one
_LEAST_SHARE = 0.02  # of the commonest colour's pixels, for a JPEG's colour to be meant
_MOST_COLOURS = 32  # for objects or tissues; more come from a soft brush


def _as_bytes(pixels: NDArray[Any], has_channels: bool) -> NDArray[np.int16]:
    """Red, green and blue, from 0 to 255."""
    top = np.iinfo(pixels.dtype).max if pixels.dtype == np.uint16 else 255
    top = 1 if pixels.dtype.kind in "bf" and pixels.max() <= 1 else top
    scaled = (np.nan_to_num(pixels * (255 / top)).clip(0, 255) + 0.5).astype(np.int16)
    scaled = scaled if has_channels else scaled[..., None]
    return np.broadcast_to(scaled[..., :3], (*scaled.shape[:-1], 3))


def _packed(colours: NDArray[Any]) -> NDArray[np.int32]:
    return np.asarray(colours.astype(np.int32) @ np.array([1 << 16, 1 << 8, 1], np.int32))


def _commonest(values: NDArray[Any]) -> Any:
    found, counts = np.unique(values.ravel()[:: 1 + values.size // 1_000_003], return_counts=True)
    return found[counts.argmax()]


def _painted(
    strokes: Image, colours: NDArray[Any], photo: NDArray[Any] | None
) -> NDArray[np.bool_]:
    """The canvas is transparent, or one colour, or the image itself."""
    if (opacity := strokes.opacity) is not None:
        return opacity > 0.5
    plain = np.frombuffer(int(_commonest(_packed(colours))).to_bytes(3, "big"), np.uint8)
    least = _LEAST_LOSSY_CHANGE if strokes.is_lossy else _LEAST_CHANGE
    canvases = [plain] if photo is None else [plain, photo]
    painted = min((np.abs(colours - one).max(-1) > least for one in canvases), key=np.count_nonzero)
    if strokes.is_lossy:
        painted = ndimage.binary_opening(painted, np.ones((2,) * painted.ndim))
    return np.asarray(painted)


def _by_colour(
    colours: NDArray[Any], painted: NDArray[np.bool_], is_lossy: bool
) -> tuple[NDArray[np.int32], dict[int, bytes]]:
    """Red comes before green, and green before blue."""
    paints = colours[painted]
    codes, kinds, counts = np.unique(
        -_packed(np.minimum((paints + 64) // 128 * 128, 255) if is_lossy else paints),
        return_inverse=True,
        return_counts=True,
    )
    rank = np.zeros(painted.shape, np.int32)
    rank[painted] = 1 + np.argsort(np.argsort(counts, kind="stable"))[kinds]
    leads = (ndimage.maximum_filter(rank, _FRINGE) == rank)[painted]
    is_meant = 2 * np.bincount(kinds, leads, len(codes)) > counts
    if is_lossy:
        is_meant &= counts > _LEAST_SHARE * counts.max(initial=0)
    seeds = np.zeros(painted.shape, np.int32)
    seeds[painted] = (np.cumsum(is_meant) * is_meant)[kinds]
    meant = (int(-code).to_bytes(3, "big") for code in codes[is_meant])
    return seeds, dict(enumerate(meant, 1))


def as_seeds(
    strokes: Image, image: Image, *, may_be_many: bool
) -> tuple[NDArray[Any], dict[int, bytes]]:
    """The seeds, and each label's colour if they were painted."""
    pixels, has_channels = strokes.pixels, bool(strokes.has_channels)
    if strokes.ending in (".npy", ".nii") and not has_channels:
        return pixels, {}
    if strokes.indices is not None and 2 * np.count_nonzero(strokes.indices) < strokes.indices.size:
        return strokes.indices, {}
    if not has_channels and strokes.opacity is None and not strokes.is_lossy:
        is_copy = pixels.shape == image.pixels.shape and np.mean(pixels == image.pixels) > 0.5
        if _commonest(pixels) == 0 or not (is_copy or _commonest(pixels) == 255):
            return pixels, {}
    colours = _as_bytes(pixels, has_channels)
    shape, photo = colours.shape[:-1], None
    if image.pixels.shape in (shape, (*shape, 3)):
        photo = _as_bytes(image.pixels, image.pixels.shape != shape)
    painted = _painted(strokes, colours, photo)
    seeds, palette = _by_colour(colours, painted, strokes.is_lossy)
    # Dots have a spot for each colour, and a soft brush leaves many colours in a spot.
    if (
        len(palette) > _MOST_COLOURS
        and not may_be_many
        and len(palette) > ndimage.label(painted)[1]
    ):
        raise ValueError(
            f"the strokes have {len(palette)} colours; paint them with a hard, opaque brush, "
            "on the image or a blank canvas, and save them as PNG. "
            + worded('For a colour to each of many objects, use `mode="instances"`')
        )
    return seeds, palette
