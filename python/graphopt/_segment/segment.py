"""A cut-out from a few strokes or a box."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NoReturn

from numpy.typing import NDArray

from graphopt._base.checks import as_real
from graphopt._base.control import ProgressOption
from graphopt._inputs.boxes import as_mask
from graphopt._inputs.matrices import aligned_like
from graphopt._inputs.seeds import as_seed_array, places_left_out
from graphopt._segment.cut_out import CutOut
from graphopt._segment.cutter import Cutter
from graphopt._segment.prompt import Prompt


def _seeds_for(seeds: Any, image: Any) -> NDArray[Any] | None:
    return None if seeds is None else as_seed_array(aligned_like(seeds, image, "seeds", "image"))


class Segmenter:
    """`segment` for interactive tools: it keeps what it has learnt between strokes.

    Parameters
    ----------
    image : array
        Grey or multichannel, 2-D or 3-D, in any units.
    mode : {"auto", "objects", "tissue", "instances"}
        What a label marks: an object near its strokes, a class that may occur anywhere, or one of
        many touching objects. The default decides from the seeds, and again as they grow.
    box : tuple of slices, optional
        A bounding box around one object, which gets label 1, and the rest 2.
    rect : (x, y, width, height), optional
        The same box as OpenCV gives it.
    prior : array, optional
        A rough mask, probability map or label image to refine.
    prior_weight : float, optional
        The log-odds that `prior` gains with each pixel from its outline. The default is estimated.
    background : label or False, optional
        For instances: the background's label, or False for none. The default finds that out.
    mask : array of bool, optional
        The pixels to label. The others get 0.
    channel_axis : int, optional
        The default is the last axis if `image` has one more than `box`, `mask`, `prior` or
        `spacing`. Without those, it is a fourth axis, or a third of at most four values.

    See Also
    --------
    segment : One segmentation.

    Examples
    --------
    >>> import graphopt as go
    >>> tool = go.Segmenter([[1, 1, 5, 5, 9, 9]])
    >>> tool.update([[1, 0, 0, 1, 0, 2]]).labels
    array([[1, 1, 1, 1, 2, 2]])
    """

    def __init__(
        self,
        image: Any,
        *,
        mode: str = "auto",
        box: Any = None,
        rect: Any = None,
        prior: Any = None,
        prior_weight: float | None = None,
        background: Any = None,
        mask: Any = None,
        spacing: Any = None,
        channel_axis: int | None = None,
        n_threads: int | None = None,
        progress: ProgressOption = None,
    ) -> None:
        pixels = as_real(image, "image")
        prompt = Prompt(box, rect, mask, mode, prior, prior_weight, background, spacing)
        if channel_axis is None:
            channel_axis = prompt.colour_axis(image)
        self._like = image if hasattr(image, "dims") or hasattr(image, "columns") else None
        self._cutter = Cutter(image, pixels, prompt, channel_axis, n_threads, progress)

    def __reduce__(self) -> NoReturn:
        raise TypeError(
            "a Segmenter cannot be pickled or copied; keep the image and the seeds, or a result"
        )

    def update(self, seeds: Any = None) -> CutOut:
        """Segment the image by all the strokes so far.

        For objects, after a small addition it goes on from its last answer, which is quick and
        changes little elsewhere. After anything else, such as an undo, it answers as `segment`
        does.

        Parameters
        ----------
        seeds : array of int, optional
            All the strokes so far: 0 is unlabelled, and a positive value is a label.

        Returns
        -------
        CutOut
        """
        return self._cutter.cut(_seeds_for(seeds, self._like))


def segment(
    image: Any,
    seeds: Any = None,
    *,
    mode: str = "auto",
    box: Any = None,
    rect: Any = None,
    prior: Any = None,
    prior_weight: float | None = None,
    background: Any = None,
    mask: Any = None,
    spacing: Any = None,
    channel_axis: int | None = None,
    n_threads: int | None = None,
    progress: ProgressOption = None,
) -> CutOut:
    """Segment an image from a few strokes, dots, a box or a rough mask. There is nothing to tune.

    Parameters
    ----------
    image : array
        Grey or multichannel, 2-D or 3-D, in any units.
    seeds : array of int, optional
        0 is unlabelled, a positive value is a label, and a negative one leaves the pixel out.
        Labels are always obeyed. With a box they are corrections: 1 or 2.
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
    channel_axis : int, optional
        The default is the last axis if `image` has one more than `seeds`, `box`, `prior` or
        `spacing`.

    Returns
    -------
    CutOut

    Raises
    ------
    ValueError
        If there are no seeds, box or prior, or they do not fit the image.

    See Also
    --------
    Segmenter : For interactive use.
    random_walker : Gives probabilities.
    plot.segmentation : Draws the result.

    References
    ----------
    Boykov and Jolly (2001). Interactive graph cuts for optimal boundary and region segmentation of
    objects in N-D images.

    Rother, Kolmogorov and Blake (2004). GrabCut: interactive foreground extraction using iterated
    graph cuts.

    Examples
    --------
    >>> import numpy as np
    >>> import graphopt as go
    >>> image = np.pad(np.ones((10, 10)), 10)
    >>> int(np.sum(go.segment(image, box=np.s_[7:23, 7:23]).labels == 1))
    100
    """
    if seeds is None and box is None and rect is None and prior is None:
        raise ValueError("give seeds, a box, or both; or a prior")
    prompt = Prompt(box, rect, mask, mode, prior, prior_weight, background, spacing)
    pixels, given = as_real(image, "image"), _seeds_for(seeds, image)
    if channel_axis is None:
        channel_axis = prompt.colour_axis(image, seeds)
    left_out = None if given is None else places_left_out(given)
    if left_out is not None and left_out.any():
        if mask is not None:
            mask = as_mask(aligned_like(mask, image, "mask", "image"), left_out.shape)
        prompt = replace(prompt, mask=~left_out if mask is None else mask & ~left_out)
    cutter = Cutter(image, pixels, prompt, channel_axis, n_threads, progress)
    result = cutter.cut(given)
    if given is not None and left_out is not None and left_out.any():
        result.labels[left_out] = given[left_out]
    return result
