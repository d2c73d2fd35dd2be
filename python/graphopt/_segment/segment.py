"""A cut-out from a few strokes or a box."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, NoReturn

from numpy.typing import NDArray

from graphopt._base.options import Unpack, with_keywords
from graphopt._inputs.boxes import as_mask
from graphopt._inputs.matrices import aligned_like
from graphopt._inputs.seeds import as_seed_array, places_left_out
from graphopt._segment.cut_out import CutOut
from graphopt._segment.cutter import Cutter
from graphopt._segment.keywords import DEFAULTS, SegmentKeywords
from graphopt._segment.prompt import Prompt


def _seeds_for(seeds: Any, image: Any) -> NDArray[Any] | None:
    return None if seeds is None else as_seed_array(aligned_like(seeds, image, "seeds", "image"))


class Segmenter:
    """`segment` for interactive tools: it keeps what it has learnt between strokes.

    With ``mode="auto"`` it decides again as the seeds grow.

    Parameters
    ----------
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

    @with_keywords(DEFAULTS)
    def __init__(self, image: Any, **keywords: Unpack[SegmentKeywords]) -> None:
        self._like = image if hasattr(image, "dims") or hasattr(image, "columns") else None
        self._cutter = Cutter(image, None, Prompt(**keywords))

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


@with_keywords(DEFAULTS)
def segment(image: Any, seeds: Any = None, **keywords: Unpack[SegmentKeywords]) -> CutOut:
    """Segment an image from a few strokes, dots, a box or a rough mask. There is nothing to tune.

    Parameters
    ----------
    seeds : array of int, optional
        0 is unlabelled, a positive value is a label, and a negative one leaves the pixel out.
        Labels are always obeyed. With a box they are corrections: 1 or 2.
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
    Boykov and Jolly (2001).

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
    prompt = Prompt(**keywords)
    if all(one is None for one in (seeds, prompt.box, prompt.rect, prompt.prior)):
        raise ValueError("give seeds, a box, or both; or a prior")
    given, mask = _seeds_for(seeds, image), prompt.mask
    left_out = None if given is None else places_left_out(given)
    if left_out is not None and left_out.any():
        if mask is not None:
            mask = as_mask(aligned_like(mask, image, "mask", "image"), left_out.shape)
        prompt = replace(prompt, mask=~left_out if mask is None else mask & ~left_out)
    result = Cutter(image, seeds, prompt).cut(given)
    if given is not None and left_out is not None and left_out.any():
        result.labels[left_out] = given[left_out]
    return result
