"""A cut-out from a few strokes or a box."""

from __future__ import annotations

import threading
from dataclasses import replace
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from graphopt import _core
from graphopt._base.checks import as_real
from graphopt._base.control import ProgressOption, controlled
from graphopt._cuts.cut_out import CutOut, EnergyTerms
from graphopt._inputs.boxes import as_corners, as_mask
from graphopt._inputs.images import as_image, as_spacing, channels_beside, warn_if_colour
from graphopt._inputs.matrices import aligned_like
from graphopt._inputs.seeds import Seeds, as_seed_array, places_left_out


def _colour_axis(image: Any, box: Any, mask: Any) -> int | None:
    """Where nothing says how many axes are spatial, a short last one is colour."""
    shape = np.shape(image)
    if mask is not None:
        return channels_beside(image, mask)
    if isinstance(box, (tuple, list)):
        return -1 if len(shape) == len(box) + 1 > 2 else None
    return -1 if len(shape) == 4 or (len(shape) == 3 and shape[2] <= 4) else None


def _seeds_for(seeds: Any, image: Any) -> NDArray[Any] | None:
    return None if seeds is None else as_seed_array(aligned_like(seeds, image, "seeds", "image"))


class _Cutter:
    """An image whose axes are settled, ready for seeds."""

    def __init__(
        self,
        image: Any,
        pixels: Any,
        box: Any,
        mask: Any,
        spacing: Any,
        channel_axis: int | None,
        n_threads: int | None,
        progress: ProgressOption,
    ) -> None:
        values = as_image(pixels, channel_axis)
        warn_if_colour(pixels.shape, channel_axis)
        self._shape, self._has_box = values.shape[:-1], box is not None
        self._control, self._lock = (n_threads, progress), threading.Lock()
        corners = None if box is None else as_corners(box, self._shape)
        self._mask = None
        if mask is not None:
            self._mask = as_mask(aligned_like(mask, image, "mask", "image"), self._shape)
        bytes_ = None if self._mask is None else self._mask.view(np.uint8)
        with controlled(*self._control) as control:
            self._core = _core.Segmenter(values, as_spacing(spacing), corners, bytes_, control)

    def _marks(self, given: NDArray[Any] | None) -> Seeds:
        if given is None and not self._has_box:
            raise ValueError("give seeds, a box, or both")
        if given is None:
            given = np.zeros(self._shape, np.int32)
        marks = Seeds.of(given, self._shape, quiet=self._has_box)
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

    def cut(self, given: NDArray[Any] | None) -> CutOut:
        marks = self._marks(given)
        if not self._lock.acquire(blocking=False):
            raise RuntimeError(
                "this Segmenter is already updating; use it from one thread at a time"
            )
        try:
            with controlled(*self._control) as control:
                labels, doubt, energy, is_minimum, terms = self._core.update(
                    marks.numbered, control
                )
        finally:
            self._lock.release()
        pixels, unary, pairs, weights = terms
        costs = unary.reshape(len(pixels), -1 if len(pixels) else len(marks.classes))
        return CutOut(
            marks.restore(labels, 0),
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
    image, box, mask, spacing, n_threads, progress
        As in `segment`.
    channel_axis : int, optional
        The default is the last axis if `image` has one more than `box` or `mask`. Without those,
        it is a fourth axis, or a third of at most four values.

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
        box: Any = None,
        mask: Any = None,
        spacing: Any = None,
        channel_axis: int | None = None,
        n_threads: int | None = None,
        progress: ProgressOption = None,
    ) -> None:
        pixels = as_real(image, "image")
        if channel_axis is None:
            channel_axis = _colour_axis(image, box, mask)
        self._like = image if hasattr(image, "dims") or hasattr(image, "columns") else None
        self._cutter = _Cutter(image, pixels, box, mask, spacing, channel_axis, n_threads, progress)

    def __reduce__(self) -> NoReturn:
        raise TypeError(
            "a Segmenter cannot be pickled or copied; keep the image and the seeds, or a result"
        )

    def update(self, seeds: Any = None) -> CutOut:
        """Segment the image by all the strokes so far.

        After a small addition it goes on from its last answer, which is quick and changes little
        elsewhere. After anything else, such as an undo, it answers as `segment` does.

        Parameters
        ----------
        seeds : array of int, optional
            As in `segment`.

        Returns
        -------
        CutOut
        """
        return self._cutter.cut(_seeds_for(seeds, self._like))


def segment(
    image: Any,
    seeds: Any = None,
    *,
    box: Any = None,
    mask: Any = None,
    spacing: Any = None,
    channel_axis: int | None = None,
    n_threads: int | None = None,
    progress: ProgressOption = None,
) -> CutOut:
    """Cut objects out of an image, from a few strokes or a box. There is nothing to tune.

    Parameters
    ----------
    image : array
        Grey or multichannel, 2-D or 3-D, in any units.
    seeds : array of int, optional
        0 is unlabelled, a positive value is a label, and a negative one leaves the pixel out.
        Labels are always obeyed. With a box they are corrections: 1 or 2.
    box : tuple of slices, optional
        Around one object, as ``np.s_[10:200, 40:300]``. The object gets label 1, and the rest 2.
    mask : array of bool, optional
        The pixels to label. The others get 0, and their values and seeds are not read.
    spacing : sequence of float, optional
        Between pixels, along each axis.
    channel_axis : int, optional
        The default is the last axis if `image` has one more than `seeds` or `box`.
    n_threads, progress
        As in `graphical_lasso`.

    Returns
    -------
    CutOut

    Examples
    --------
    >>> import numpy as np
    >>> import graphopt as go
    >>> image = np.pad(np.ones((10, 10)), 10)
    >>> int(np.sum(go.segment(image, box=np.s_[7:23, 7:23]).labels == 1))
    100
    """
    if seeds is None and box is None:
        raise ValueError("give seeds, a box, or both")
    pixels, given = as_real(image, "image"), _seeds_for(seeds, image)
    if channel_axis is None:
        channel_axis = (
            _colour_axis(image, box, mask) if seeds is None else channels_beside(image, seeds)
        )
    left_out = None if given is None else places_left_out(given)
    if left_out is not None and left_out.any():
        if mask is not None:
            mask = as_mask(aligned_like(mask, image, "mask", "image"), left_out.shape)
        mask = ~left_out if mask is None else mask & ~left_out
    cutter = _Cutter(image, pixels, box, mask, spacing, channel_axis, n_threads, progress)
    result = cutter.cut(given)
    if given is not None and left_out is not None and left_out.any():
        result.labels[left_out] = given[left_out]
    return result
