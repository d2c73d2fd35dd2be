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
        The last cut's energy, over a band along the outlines. It is empty where the labels are not
        that cut's, as when it would have erased a small part of a prior.
    mode : {"objects", "tissue", "instances"}
        The mode that was used. This and the rest are None in a result that was stored without them.
    features : {"superpixels", "colour", "texture", "ridges"}
        What told the labels apart.
    blur : float
        How much the image was smoothed for tissue or instances, in pixels.
    background : label or None
        For instances, the label that was taken as the background.
    prior_weight : float or None
        How far the prior was trusted, on average. Infinity means that it was kept as it was.
    """

    labels: NDArray[Any]
    classes: NDArray[Any]
    uncertainty: NDArray[np.float32]
    energy: float
    is_minimum: bool
    terms: EnergyTerms
    mode: str | None = None
    features: str | None = None
    blur: float | None = None
    background: Any = None
    prior_weight: float | None = None

    def _summary(self) -> dict[str, object]:
        return {
            "shape": self.labels.shape,
            "classes": len(self.classes),
            "mode": self.mode,
            "features": self.features,
            "background": self.background,
            "prior_weight": self.prior_weight,
            "energy": self.energy,
        }
