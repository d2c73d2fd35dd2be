"""All that is said of an image to be segmented, but the seeds."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from graphopt._base.checks import as_real
from graphopt._base.control import ProgressOption
from graphopt._inputs.boxes import as_corners, box_of_rect
from graphopt._inputs.colour_axis import (
    axes_by_spacing,
    channels_beside,
    colour_axis,
    may_be_colour,
)
from graphopt._inputs.grids import Shape
from graphopt._inputs.priors import axes_by_prior
from graphopt._segment.keywords import DEFAULTS


@dataclass(frozen=True)
class Prompt:
    box: Any = None
    rect: Any = None
    mask: Any = None
    mode: str = DEFAULTS["mode"]
    prior: Any = None
    prior_weight: float | None = None
    background: Any = None
    spacing: Any = None
    channel_axis: int | None = None
    n_threads: int | None = None
    progress: ProgressOption = None

    def colour_axis(self, image: Any, seeds: Any = None) -> int | None:
        """Where nothing says how many axes are spatial, a short last one is colour."""
        if self.channel_axis is not None:
            return self.channel_axis
        shape = np.shape(image)
        for marks in (seeds, self.mask):
            if marks is not None:
                return channels_beside(image, marks, self.spacing)
        axes = axes_by_spacing(self.spacing)
        if isinstance(self.box, (tuple, list)):
            axes = len(self.box)
        elif self.rect is not None:
            axes = as_real(self.rect, "rect").size // 2
        if axes is not None:
            return -1 if len(shape) == axes + 1 > 2 else None
        if self.prior is not None:
            if may_be_colour(shape):
                axes = axes_by_prior(self.prior, shape)
                return colour_axis(shape, "image", "spacing=(1, 1, 1)", axes)
            if (own := as_real(self.prior, "prior").shape) in (shape, shape[:-1]):
                return None if own == shape and len(shape) < 4 else -1
        return -1 if len(shape) == 4 or (len(shape) == 3 and shape[2] <= 4) else None

    def corners(self, shape: Shape) -> tuple[list[int], list[int]] | None:
        if self.box is not None and self.rect is not None:
            raise ValueError("give either box or rect")
        box = self.box if self.rect is None else box_of_rect(self.rect, shape)
        return None if box is None else as_corners(box, shape)
