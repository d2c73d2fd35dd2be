"""Converts what `segment` and `Segmenter` are given for the library, and its answer back."""

from __future__ import annotations

import math
import threading
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphopt import _core
from graphopt._base.checks import as_member, as_real
from graphopt._base.control import controlled
from graphopt._base.messages import worded
from graphopt._inputs.boxes import as_mask
from graphopt._inputs.images import as_estimable, as_image, as_spacing
from graphopt._inputs.matrices import aligned_like
from graphopt._inputs.priors import Prior
from graphopt._inputs.seeds import Seeds
from graphopt._segment.cut_out import CutOut, EnergyTerms
from graphopt._segment.prompt import Prompt


def _number_of(background: Any, marks: Seeds) -> int | None:
    """The library's number for it, which is 0 for none."""
    if background is None or background is False:
        return None if background is None else 0
    labels = marks.classes.tolist()
    if background is True or not np.isscalar(background) or background not in labels:
        raise ValueError(
            f"background is {background!r}, but no seed has that label; draw a few strokes on the "
            "background, or pass False if there is none"
        )
    return int(labels.index(background)) + 1


class Cutter:
    """An image whose axes are settled, ready for seeds."""

    def __init__(self, image: Any, seeds: Any, prompt: Prompt) -> None:
        """`seeds`, if they are known, help only to tell the axes."""
        values = as_image(as_real(image, "image"), prompt.colour_axis(image, seeds))
        self._shape = values.shape[:-1]
        self._control, self._lock = (prompt.n_threads, prompt.progress), threading.Lock()
        self._mode = as_member(prompt.mode, "mode", _core.SegmentMode)
        corners = prompt.corners(self._shape)
        self._has_box, self._background = corners is not None, prompt.background
        if self._background is not None and self._mode.name == "auto" and not self._has_box:
            self._mode = _core.SegmentMode.instances
        if self._background is not None and self._mode.name != "instances":
            raise ValueError(
                worded("background goes only with `mode='instances'`, and not with a box")
            )
        self._mask = self._prior = None
        if prompt.mask is not None:
            self._mask = as_mask(aligned_like(prompt.mask, image, "mask", "image"), self._shape)
        if prompt.prior is not None:
            prior = prompt.prior
            if np.ndim(prior) == len(self._shape):
                prior = aligned_like(prior, image, "prior", "image")
            self._prior = Prior.of(prior, self._shape, self._mask)
        elif prompt.prior_weight is not None:
            raise ValueError(worded("`prior_weight` needs `prior`"))
        self._start = partial(
            _core.Segmenter,
            values,
            as_spacing(prompt.spacing),
            corners,
            None if self._mask is None else self._mask.view(np.uint8),
            None if self._prior is None else self._prior.confidence,
            as_estimable(prompt.prior_weight, "prior_weight"),
        )
        self._started: tuple[_core.SegmentMode, Any, int | None] | None = None
        if self._prior is None and self._background is None:
            with controlled(*self._control) as control:
                self._restart(self._mode, None, None, control)
            del self._start  # and with it the image

    def _restart(
        self,
        mode: _core.SegmentMode,
        prior: Any,
        background: int | None,
        control: _core.Control,
    ) -> None:
        """The library starts again whenever a new label changes how the others are numbered."""
        last = self._started
        if last is None or last[::2] != (mode, background) or not np.array_equal(last[1], prior):
            self._core = self._start(mode, prior, background, control)
            self._started = mode, prior, background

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

    def _prepare(self, marks: Seeds, control: _core.Control) -> Seeds:
        """Returns the seeds, numbered together with any prior's labels."""
        mode, labels = self._mode, None
        if self._prior is not None:
            is_foreground = self._prior.is_binary and len(marks.classes) >= _core.MANY_OBJECTS
            if mode.name == "auto" and is_foreground:
                mode = _core.SegmentMode.instances
            marks, labels = self._prior.beside(marks, mode.name, self._background)
        self._restart(mode, labels, _number_of(self._background, marks), control)
        return marks

    def cut(self, given: NDArray[Any] | None) -> CutOut:
        marks = self._marks(given)
        if not self._lock.acquire(blocking=False):
            raise RuntimeError(
                "this Segmenter is already updating; use it from one thread at a time"
            )
        try:
            with controlled(*self._control) as control:
                marks = self._prepare(marks, control)
                labels, doubt, energy, is_minimum, chosen, terms = self._core.update(
                    marks.numbered, control
                )
        finally:
            self._lock.release()
        if chosen.background > len(marks.classes):
            marks = marks.with_background()
        pixels, unary, pairs, weights = terms
        is_instances = chosen.mode.name == "instances"
        columns = -1 if len(pixels) else 2 if is_instances else len(marks.classes)
        unreached = 0
        if is_instances and self._mask is not None:
            unreached = int(np.count_nonzero(labels.reshape(self._shape)[self._mask] == 0))
        return CutOut(
            marks.restore(labels, unreached),
            marks.classes,
            doubt.reshape(self._shape),
            energy,
            is_minimum,
            EnergyTerms(pixels, unary.reshape(len(pixels), columns), pairs.reshape(-1, 2), weights),
            chosen.mode.name,
            chosen.features.name,
            chosen.blur,
            marks.classes.tolist()[chosen.background - 1] if chosen.background else None,
            None if math.isnan(chosen.prior_weight) else chosen.prior_weight,
        )
