"""Pictures of segmentations."""

from __future__ import annotations

from typing import Any

import numpy as np

from graphopt._base.checks import Floats, as_count, as_floats, as_real
from graphopt.plot._canvas import axes_or_new, matplotlib_part


def _as_picture(image: Floats, axes: int) -> Floats:
    """With a last axis of one value, or of red, green and blue from 0 to 1."""
    if image.ndim != axes + 1 or not image.size:
        return image[..., None]
    if image.shape[-1] not in (3, 4):
        return np.asarray(image.mean(axis=-1, keepdims=True))
    colour = np.nan_to_num(image[..., :3], posinf=0, neginf=0)
    colour -= min(colour.min(), 0)
    return np.asarray(colour / (colour.max() or 1))


def segmentation(
    image: Any, result: Any, seeds: Any = None, *, ax: Any = None, plane: int | None = None
) -> Any:
    """Show an image with its outlines and seeds, lightly tinted. Uncertain pixels fade to white.

    Parameters
    ----------
    image : array
        Grey, or with its channels last. Three or four channels are shown in colour.
    result : CutOut, Walk, Labeling, Cut or array of labels
        A `CutOut`, or a `Walk` with probabilities, has an uncertainty.
    seeds : array, optional
        The strokes to draw over the image.
    plane : int, optional
        Of a volume, the index along the first axis. The default is the middle.

    Returns
    -------
    Axes

    Raises
    ------
    ValueError
        If the labels do not fit the image.

    See Also
    --------
    graphopt.segment : Makes the result.
    """
    labels = as_real(getattr(result, "labels", getattr(result, "source_side", result)), "result")
    picture = _as_picture(as_floats(image, "image"), labels.ndim)
    marks = np.zeros_like(labels) if seeds is None else as_real(seeds, "seeds")
    if not (
        labels.ndim in (2, 3) and picture.shape[:-1] == labels.shape == marks.shape and labels.size
    ):
        raise ValueError("image, result and seeds must have one 2-D or 3-D shape")
    seeded = seeds is not None or hasattr(result, "classes")  # then 0 means no label
    classes, doubt = np.unique(labels[labels > 0] if seeded else labels), np.zeros(labels.shape)
    if getattr(result, "probabilities", None) is not None and len(classes) > 1:
        doubt = (labels > 0) * (1 - result.probabilities.max(axis=0)) / (1 - 1 / len(classes))
    doubt = getattr(result, "uncertainty", doubt)
    if labels.ndim == 3:
        index = len(labels) // 2 if plane is None else as_count(plane, "plane", 0)
        if index >= len(labels):
            raise ValueError(f"plane is {index}, but the volume has {len(labels)}")
        picture, labels, marks, doubt = (array[index] for array in (picture, labels, marks, doubt))

    palette = np.delete(matplotlib_part("pyplot").get_cmap("tab10").colors, 7, axis=0)  # not grey
    tint, tinted = (
        palette[np.searchsorted(classes, labels) % len(palette)],
        np.isin(labels, classes),
    )
    border = np.diff(labels, axis=0, append=labels[-1:]) != 0
    border |= np.diff(labels, axis=1, append=labels[:, -1:]) != 0
    ax = axes_or_new(ax)
    is_colour = picture.shape[-1] == 3
    ax.imshow(picture if is_colour else picture[..., 0], cmap="gray")
    faded = tint + (1 - tint) * doubt[..., None].clip(0, 1)
    ax.imshow(np.dstack([faded, (0.1 + 0.3 * doubt.clip(0, 1) if is_colour else 0.3) * tinted]))
    from scipy import ndimage  # which is slow to import

    border = ndimage.maximum_filter(border, 1 + max(labels.shape) // 200)
    ax.imshow(np.dstack([tint if is_colour else np.zeros_like(tint), 0.9 * border]))
    if np.count_nonzero(marks > 0) <= 300:
        ax.scatter(*np.nonzero(marks > 0)[::-1], c=tint[marks > 0], s=28, edgecolors="white")
    else:
        ax.imshow(np.dstack([tint, 1.0 * (marks > 0)]))
    ax.set_axis_off()
    return ax
