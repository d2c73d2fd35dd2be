"""The result of `segment`."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from graphopt._base.result import Result


class EnergyTerms(NamedTuple):
    """An energy: each pixel's cost for its label, plus the weight of each pair that disagrees.

    Attributes
    ----------
    pixels : (n,) ndarray
        Flat indices of the pixels that were free. The pull of the others is part of `unary`.
    unary : (n, classes) ndarray
        For instances it has two columns: for being some object, and for being background.
    pairs : (m, 2) ndarray
        Places in `pixels`.
    weights : (m,) ndarray
    """

    pixels: NDArray[np.int32]
    unary: NDArray[np.float64]
    pairs: NDArray[np.int32]
    weights: NDArray[np.float64]


@dataclass(frozen=True, repr=False, eq=False)
class CutOut(Result):
    """An image's labels, with where they are unsure and what the last cut minimised.

    Attributes
    ----------
    labels : ndarray
        In the seeds' own values. With a box, 1 is the object and 2 the rest.
    classes : ndarray
        The labels, in order.
    uncertainty : ndarray of float32
        From 0 to 1. A stroke helps most where it is high. It is a ranking, not a probability.
    energy : float
        The value of `terms` at these labels.
    is_minimum : bool
        Whether no labels have less, as with two classes. Otherwise no expansion move has less.
    terms : EnergyTerms
        The last cut's energy, over a band along the outlines.
    """

    labels: NDArray[Any]
    classes: NDArray[Any]
    uncertainty: NDArray[np.float32]
    energy: float
    is_minimum: bool
    terms: EnergyTerms

    def _summary(self) -> dict[str, object]:
        return {"shape": self.labels.shape, "classes": len(self.classes), "energy": self.energy}
