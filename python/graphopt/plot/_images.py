"""Pictures of segmentations."""

from __future__ import annotations

from typing import Any

import numpy as np

from graphopt._base.checks import as_count, as_floats, as_real
from graphopt.plot._canvas import axes_or_new, matplotlib_part


def segmentation(
    image: Any, result: Any, seeds: Any = None, *, ax: Any = None, plane: int | None = None
) -> Any:
    """Tint an image by its labels, with boundaries and seeds. Uncertain pixels fade to white.

    Parameters
    ----------
    image : array
        Grey, or with its channels last.
    result : Walk, Labeling, Cut or array of labels
        Only a `Walk` with probabilities has an uncertainty.
    seeds : array, optional
    ax : matplotlib Axes, optional
    plane : int, optional
        Of a volume, the index along the first axis. The default is the middle.

    Returns
    -------
    Axes
    """
    labels = as_real(getattr(result, "labels", getattr(result, "source_side", result)), "result")
    grey = as_floats(image, "image")
    grey = grey.mean(axis=-1) if grey.ndim == labels.ndim + 1 else grey
    marks = np.zeros_like(labels) if seeds is None else as_real(seeds, "seeds")
    if not (labels.ndim in (2, 3) and labels.size and grey.shape == labels.shape == marks.shape):
        raise ValueError("image, result and seeds must have one 2-D or 3-D shape")
    seeded = seeds is not None or hasattr(result, "classes")  # then 0 means no label
    classes, doubt = np.unique(labels[labels > 0] if seeded else labels), np.zeros(labels.shape)
    if getattr(result, "probabilities", None) is not None and len(classes) > 1:
        doubt = (labels > 0) * (1 - result.probabilities.max(axis=0)) / (1 - 1 / len(classes))
    if labels.ndim == 3:
        index = len(labels) // 2 if plane is None else as_count(plane, "plane", 0)
        if index >= len(labels):
            raise ValueError(f"plane is {index}, but the volume has {len(labels)}")
        grey, labels, marks, doubt = (array[index] for array in (grey, labels, marks, doubt))

    palette = np.delete(matplotlib_part("pyplot").get_cmap("tab10").colors, 7, axis=0)  # not grey
    tint, tinted = (
        palette[np.searchsorted(classes, labels) % len(palette)],
        np.isin(labels, classes),
    )
    border = np.diff(labels, axis=0, append=labels[-1:]) != 0
    border |= np.diff(labels, axis=1, append=labels[:, -1:]) != 0
    ax = axes_or_new(ax)
    ax.imshow(grey, cmap="gray")
    ax.imshow(np.dstack([tint + (1 - tint) * doubt[..., None].clip(0, 1), 0.45 * tinted]))
    ax.imshow(np.dstack([np.zeros_like(tint), 0.8 * border]))
    if np.count_nonzero(marks > 0) <= 300:
        ax.scatter(*np.nonzero(marks > 0)[::-1], c=tint[marks > 0], s=28, edgecolors="white")
    else:
        ax.imshow(np.dstack([tint, 1.0 * (marks > 0)]))
    ax.set_axis_off()
    return ax
