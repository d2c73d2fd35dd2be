"""A cut-out from a few strokes or a box."""

from __future__ import annotations

import threading
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from graphopt import _core
from graphopt._base.checks import Ints, as_member, as_real
from graphopt._base.control import ProgressOption, controlled
from graphopt._base.errors import warn
from graphopt._cuts.cut_out import CutOut, EnergyTerms
from graphopt._inputs.boxes import as_corners, as_mask, box_of_rect
from graphopt._inputs.grids import Shape
from graphopt._inputs.images import as_image, as_spacing, channels_beside, warn_if_colour
from graphopt._inputs.matrices import aligned_like
from graphopt._inputs.priors import Prior
from graphopt._inputs.seeds import Seeds, as_seed_array, places_left_out

_ADVICE = {
    "tissue": "these seeds seem to mark classes that occur in many places, but the default keeps "
    'only what lies near its strokes. Pass mode="tissue" to find each class everywhere',
    "instances": 'these seeds are a dot for each of many objects. Pass mode="instances", which '
    "parts them better and is much faster",
}


@dataclass(frozen=True)
class _Prompt:
    """All that is said of an image, but the seeds."""

    box: Any
    rect: Any
    mask: Any
    mode: Any
    prior: Any
    spacing: Any

    def colour_axis(self, image: Any) -> int | None:
        """Where nothing says how many axes are spatial, a short last one is colour."""
        shape = np.shape(image)
        if self.mask is not None:
            return channels_beside(image, self.mask)
        if isinstance(self.box, (tuple, list)):
            return -1 if len(shape) == len(self.box) + 1 > 2 else None
        if self.rect is not None:
            return -1 if len(shape) == as_real(self.rect, "rect").size // 2 + 1 > 2 else None
        if self.prior is not None and as_real(self.prior, "prior").shape == shape[:-1]:
            return -1
        return -1 if len(shape) == 4 or (len(shape) == 3 and shape[2] <= 4) else None

    def corners(self, shape: Shape) -> tuple[list[int], list[int]] | None:
        if self.box is not None and self.rect is not None:
            raise ValueError("give either box or rect")
        box = self.box if self.rect is None else box_of_rect(self.rect, shape)
        return None if box is None else as_corners(box, shape)


def _seeds_for(seeds: Any, image: Any) -> NDArray[Any] | None:
    return None if seeds is None else as_seed_array(aligned_like(seeds, image, "seeds", "image"))


class _Cutter:
    """An image whose axes are settled, ready for seeds."""

    def __init__(
        self,
        image: Any,
        pixels: Any,
        prompt: _Prompt,
        channel_axis: int | None,
        n_threads: int | None,
        progress: ProgressOption,
    ) -> None:
        values = as_image(pixels, channel_axis)
        warn_if_colour(pixels.shape, channel_axis)
        self._shape = values.shape[:-1]
        self._control, self._lock = (n_threads, progress), threading.Lock()
        self._mode, corners = (
            as_member(prompt.mode, "mode", _core.SegmentMode),
            prompt.corners(self._shape),
        )
        self._has_box, self._advised = corners is not None, {self._mode}
        self._mask = self._prior = None
        if prompt.mask is not None:
            self._mask = as_mask(aligned_like(prompt.mask, image, "mask", "image"), self._shape)
        bytes_ = None if self._mask is None else self._mask.view(np.uint8)
        self._start = partial(
            _core.Segmenter, values, as_spacing(prompt.spacing), corners, bytes_, self._mode
        )
        self._prior_labels: Ints | None = None
        if prompt.prior is not None:
            prior = prompt.prior
            if np.ndim(prior) == len(self._shape):
                prior = aligned_like(prior, image, "prior", "image")
            self._prior = Prior.of(prior, self._shape, self._mode.name, self._mask)
            return
        with controlled(*self._control) as control:
            self._core = self._start(None, None, control)
        del self._start  # and with it the image

    def _marks(self, given: NDArray[Any] | None) -> Seeds:
        is_prompted = self._has_box or self._prior is not None
        if given is None and not is_prompted:
            raise ValueError("give seeds, a box, or both; or a prior")
        if given is None:
            given = np.zeros(self._shape, np.int32)
        marks = Seeds.of(given, self._shape, quiet=is_prompted)
        if marks.numbered.min() < 0:
            if self._mask is None or self._mask[marks.numbered < 0].any():
                raise ValueError("seeds holds negative values; leave pixels out with mask")
            marks = replace(marks, numbered=marks.numbered.clip(0))
        if not self._has_box:
            return marks
        if not set(marks.classes.tolist()) <= {1, 2}:
            raise ValueError(
                "with a box, seeds may hold only 1 for the object and 2 for the rest, but holds "
                f"{marks.classes.tolist()}"
            )
        numbered = marks.numbered * np.int32(2) if marks.classes.tolist() == [2] else marks.numbered
        return Seeds(marks.given, np.array([1, 2], np.result_type(marks.given, np.uint8)), numbered)

    def _beside_prior(self, prior: Prior, marks: Seeds, control: _core.Control) -> Seeds:
        """The library starts again whenever a new label changes the prior's numbering."""
        marks, labels = prior.beside(marks, self._mode.name)
        if self._prior_labels is None or not np.array_equal(labels, self._prior_labels):
            self._core = self._start(labels, prior.confidence, control)
            self._prior_labels = labels
        return marks

    def cut(self, given: NDArray[Any] | None) -> CutOut:
        marks = self._marks(given)
        if not self._lock.acquire(blocking=False):
            raise RuntimeError(
                "this Segmenter is already updating; use it from one thread at a time"
            )
        try:
            with controlled(*self._control) as control:
                if self._prior is not None:
                    marks = self._beside_prior(self._prior, marks, control)
                labels, doubt, energy, is_minimum, mode, terms = self._core.update(
                    marks.numbered, control
                )
        finally:
            self._lock.release()
        if mode not in self._advised:
            self._advised.add(mode)
            warn(_ADVICE[mode.name], UserWarning)
        pixels, unary, pairs, weights = terms
        costs = unary.reshape(
            len(pixels),
            -1 if len(pixels) else 2 if self._mode.name == "instances" else len(marks.classes),
        )
        is_cut_off = self._mode.name == "instances" and self._mask is not None
        unreached = (
            np.count_nonzero(labels.reshape(self._shape)[self._mask] == 0) if is_cut_off else 0
        )
        return CutOut(
            marks.restore(labels, int(unreached)),
            marks.classes,
            doubt.reshape(self._shape),
            energy,
            is_minimum,
            EnergyTerms(pixels, costs, pairs.reshape(-1, 2), weights),
        )


class Segmenter:
    """`segment` for interactive tools: it keeps what it has learnt between strokes.

    Parameters
    ----------
    image : array
        Grey or multichannel, 2-D or 3-D, in any units.
    mode : {"objects", "tissue", "instances"}
        What a label marks: an object near its strokes, a class that may occur anywhere, or one of
        many touching objects.
    box : tuple of slices, optional
        A bounding box around one object, which gets label 1, and the rest 2.
    rect : (x, y, width, height), optional
        The same box as OpenCV gives it.
    prior : array, optional
        A rough mask, probability map or label image to refine.
    mask : array of bool, optional
        The pixels to label. The others get 0.
    spacing : sequence of float, optional
        The distance between pixels along each axis.
    channel_axis : int, optional
        The default is the last axis if `image` has one more than `box` or `mask`. Without those,
        it is a fourth axis, or a third of at most four values.
    n_threads : int, optional
        The most threads to use. The default is all cores.
    progress : bool or callable, optional
        True shows a progress bar. A function receives a `Progress` at each step.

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
        mode: str = "objects",
        box: Any = None,
        rect: Any = None,
        prior: Any = None,
        mask: Any = None,
        spacing: Any = None,
        channel_axis: int | None = None,
        n_threads: int | None = None,
        progress: ProgressOption = None,
    ) -> None:
        pixels, prompt = as_real(image, "image"), _Prompt(box, rect, mask, mode, prior, spacing)
        if channel_axis is None:
            channel_axis = prompt.colour_axis(image)
        self._like = image if hasattr(image, "dims") or hasattr(image, "columns") else None
        self._cutter = _Cutter(image, pixels, prompt, channel_axis, n_threads, progress)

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
    mode: str = "objects",
    box: Any = None,
    rect: Any = None,
    prior: Any = None,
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
    mode : {"objects", "tissue", "instances"}
        What a label is. An object lies near its strokes. A tissue is a class that may occur
        anywhere, and is known by its intensity and texture. An instance is one of very many
        touching objects, each with a dot; give any background a label and a few strokes too.
    box : tuple of slices, optional
        Around one object, as ``np.s_[10:200, 40:300]``. The object gets label 1, and the rest 2.
    rect : (x, y, width, height), optional
        The box as OpenCV and detectors give it, with x along the columns. It is clipped to the
        image. A volume's is (x, y, z, width, height, depth).
    prior : array, optional
        A rough answer, which is snapped to the image; seeds then correct it. A mask or a
        probability map gives label 1 to the object, and 2 to the rest. With a first or last axis of
        classes, those are labels 1, 2 and so on. A label image keeps its labels, and its 0 becomes
        the next one.
    mask : array of bool, optional
        The pixels to label. The others get 0, and their values and seeds are not read.
    spacing : sequence of float, optional
        Between pixels, along each axis.
    channel_axis : int, optional
        The default is the last axis if `image` has one more than `seeds` or `box`.
    n_threads : int, optional
        The most threads to use. The default is all cores.
    progress : bool or callable, optional
        True shows a progress bar. A function receives a `Progress` at each step.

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
    prompt = _Prompt(box, rect, mask, mode, prior, spacing)
    pixels, given = as_real(image, "image"), _seeds_for(seeds, image)
    if channel_axis is None:
        channel_axis = prompt.colour_axis(image) if seeds is None else channels_beside(image, seeds)
    left_out = None if given is None else places_left_out(given)
    if left_out is not None and left_out.any():
        if mask is not None:
            mask = as_mask(aligned_like(mask, image, "mask", "image"), left_out.shape)
        prompt = replace(prompt, mask=~left_out if mask is None else mask & ~left_out)
    cutter = _Cutter(image, pixels, prompt, channel_axis, n_threads, progress)
    result = cutter.cut(given)
    if given is not None and left_out is not None and left_out.any():
        result.labels[left_out] = given[left_out]
    return result
