"""The keywords of `segment` and `Segmenter`.

Parameters
----------
image : array
    Grey or multichannel, 2-D or 3-D, in any units.
mode : {"auto", "objects", "tissue", "instances"}
    What a label is. An object lies near its strokes. A tissue is a class that may occur
    anywhere, and is known by its intensity and texture. An instance is one of very many
    touching objects, each with a dot; give any background a label and a few strokes too.
    The default decides from the seeds, and the result says how.
box : tuple of slices, optional
    Around one object, as ``np.s_[10:200, 40:300]``. The object gets label 1, and the rest 2.
rect : (x, y, width, height), optional
    The box as OpenCV and detectors give it, with x along the columns. It is clipped to the
    image. A volume's is (x, y, z, width, height, depth).
prior : array, optional
    A rough answer. Its outlines move to the image's only as far as they are seen to be off,
    and seeds correct it. A mask or a probability map gives label 1 to the object, and 2 to the
    rest. With a first or last axis of classes, those are labels 1, 2 and so on. A label image
    keeps its labels, and its 0 becomes the next one.
prior_weight : float, optional
    The log-odds that `prior` gains with each pixel from its outline, so that outlines move by
    up to about ``4 / prior_weight`` pixels. Infinity keeps it, but for corrections. The default
    is estimated for each outline.
background : label or False, optional
    For instances, which it implies: the seeds' label for the background, or False if the
    objects fill the image. The default finds that out.
mask : array of bool, optional
    The pixels to label. The others get 0, and their values and seeds are not read.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from graphopt._base.keywords import RunKeywords

DEFAULTS: dict[str, Any] = {"mode": "auto"}


class SegmentKeywords(RunKeywords, total=False):
    mode: str
    box: Sequence[slice] | None
    rect: Sequence[float] | None
    prior: Any
    prior_weight: float | None
    background: Any
    mask: Any
    spacing: Sequence[float] | None
    channel_axis: int | None
