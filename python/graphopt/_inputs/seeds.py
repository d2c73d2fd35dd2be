"""Seeds as the library takes them, and labels as the user gave them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphopt._base.checks import Ints, as_real
from graphopt._base.errors import warn
from graphopt._inputs.grids import Shape


@dataclass(frozen=True)
class Seeds:
    """The user's seeds, and the same with the labels numbered 1, 2, ... and -1 for left out."""

    given: NDArray[Any]
    classes: NDArray[Any]
    numbered: Ints

    @classmethod
    def of(cls, seeds: Any, shape: Shape) -> Seeds:
        given = as_real(seeds, "seeds")
        if given.shape != shape:
            hint = "; name a colour axis with channel_axis" if given.ndim < len(shape) else ""
            raise ValueError(f"seeds must have shape {shape}, but has {given.shape}{hint}")
        if given.dtype.kind in "bf":
            whole = (np.abs(given.astype(float)) < 2**63) & (given == np.rint(given))
            if not whole.all():
                place = np.argwhere(~whole)[0].tolist()
                raise ValueError(f"seeds{place} is {given[tuple(place)]}, not a whole number")
            given = given.astype(np.int64)
        marked = np.flatnonzero(given)
        values = given.ravel()[marked]
        classes = np.unique(values[values > 0])
        numbered = np.zeros(shape, np.int32)
        numbered.ravel()[marked] = np.where(values > 0, np.searchsorted(classes, values) + 1, -1)
        return cls(given, classes, numbered)

    def restore(self, labels: Ints, unreached: int) -> NDArray[Any]:
        """Numbered labels back in the user's values. Places left out keep their negative seed."""
        if unreached:
            warn(
                f"no seed can reach {unreached} of the {labels.size} places, so they have label 0; "
                "give each separate region a seed",
                UserWarning,
            )
        values = np.zeros(len(self.classes) + 2, self.classes.dtype)
        values[1:-1] = self.classes
        result: NDArray[Any] = values[labels].reshape(self.given.shape)
        np.copyto(result, self.given, where=self.numbered < 0)
        return result
