"""A rough segmentation, in the forms that networks and people make."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from graphopt import _core
from graphopt._base.checks import Ints, as_real
from graphopt._base.messages import worded
from graphopt._inputs.grids import Shape
from graphopt._inputs.seeds import Seeds

_OVERSHOOT = 0.5  # of a probability's range, as after resizing by splines; logits go further
_FEWEST_LEVELS = 16  # of a probability map


def _checked_probabilities(values: NDArray[Any]) -> NDArray[np.float32]:
    if not (values.min() >= -_OVERSHOOT and values.max() <= 1 + _OVERSHOOT):
        raise ValueError(
            f"prior must hold probabilities or whole labels, but runs from {values.min():g} to "
            f"{values.max():g}; put a network's logits through a sigmoid or a softmax"
        )
    return values.clip(0, 1).astype(np.float32)


def _is_scaled_map(values: NDArray[Any]) -> bool:
    """A probability map saved in 8 bits. Its values lie on slopes, and labels in patches."""
    if values.dtype != np.uint8 or values.max() < 128:
        return False
    pairs, equal = np.zeros(256), np.zeros(256)
    for axis in range(values.ndim):
        lines = np.moveaxis(values, axis, 0)
        pairs += np.bincount(lines[1:].ravel(), minlength=256)
        equal += np.bincount(lines[1:][lines[1:] == lines[:-1]], minlength=256)
    flatness = equal[pairs > 0] / pairs[pairs > 0]
    return len(flatness) > _FEWEST_LEVELS and bool(np.median(flatness) < 0.5)


def is_mask(values: NDArray[Any]) -> bool:
    """It has one value beside 0, which is 1 or a picture's white. A lone 5 is a label."""
    most = values.max(initial=0)
    return not 1 < most < 255 and bool(np.all((values == 0) | (values == most)))


def axes_by_prior(prior: Any, shape: Shape) -> int | None:
    """How many of an image's three axes are spatial, if the prior tells."""
    values = as_real(prior, "prior")
    if values.shape != shape:
        return 3 if shape in (values.shape[1:], values.shape[:-1]) else 2
    sums = values.sum(axis=-1, dtype=np.float32)
    if np.allclose(sums, 1, atol=0.01):  # so the last axis is of classes
        return 2
    return 3 if np.all(values == np.rint(values)) and sums.max() > 1 else None


@dataclass(frozen=True)
class Prior:
    """Each pixel's likeliest label, in the user's values, where 0 is the rest."""

    labels: NDArray[Any]
    confidence: NDArray[np.float32] | None = None
    n_classes: int = 0  # that it has a map for, whether or not they win a pixel
    is_binary: bool = False

    @classmethod
    def of(cls, prior: Any, shape: Shape, mask: Any) -> Prior:
        values = as_real(prior, "prior")
        if values.shape != shape and values.shape[:-1] != shape and values.shape[1:] == shape:
            values = np.moveaxis(values, 0, -1)
        if values.shape == (*shape, 1):
            values = values[..., 0]
        if shape not in (values.shape, values.shape[:-1]) or not values.size:
            raise ValueError(
                f"prior must have shape {shape}, or an axis of classes beside that, but has "
                f"{values.shape}"
            )
        if mask is not None:
            values = np.where(
                mask.reshape(shape + (1,) * (values.ndim - len(shape))), values, False
            )
        if not np.isfinite(values).all():
            raise ValueError("prior holds NaN or infinity; leave such pixels out with mask")
        if values.shape != shape:
            maps = _checked_probabilities(values)
            confidence = maps.max(axis=-1) / np.maximum(maps.sum(axis=-1), np.float32(1e-30))
            return cls(maps.argmax(axis=-1) + 1, confidence, maps.shape[-1])
        if _is_scaled_map(values):
            values = values / 255
        if values.dtype.kind == "f" and np.any(values != np.rint(values)):
            share = _checked_probabilities(values)
            return cls((share > 0.5).view(np.uint8), np.maximum(share, 1 - share), is_binary=True)
        if values.min() < 0 or values.max() >= 2**53:
            raise ValueError("prior's labels must be whole numbers from 0, which is the background")
        if is_mask(values):
            return cls((values > 0).view(np.uint8), is_binary=True)
        return cls(values.astype(np.int64) if values.dtype.kind == "f" else values)

    def beside(self, seeds: Seeds, mode: str, background: int | None) -> tuple[Seeds, Ints]:
        """The seeds and its own labels, with one numbering for both."""
        if seeds.classes.dtype == object:
            raise ValueError("with a prior, seeds must be numbers, as its labels are")
        is_foreground = self.is_binary and mode == "instances"
        if is_foreground and not len(seeds.classes):
            raise ValueError(
                worded(
                    "with `mode='instances'`, a prior of the foreground needs seeds, with a dot "
                    "for each object; or give a prior with a label for each"
                )
            )
        own = np.unique(self.labels).astype(np.int64)
        if self.n_classes or self.is_binary:
            own = np.arange(1, 1 + (self.n_classes or int(not is_foreground)))
        own, is_rest = own[own > 0], self.labels == 0
        rest = int(own.max(initial=0)) + 1
        if mode == "instances":
            rest = (
                background
                or self._label_in(is_rest, seeds)
                or max(rest, int(seeds.classes.max(initial=0)) + 1)
            )
        classes = np.union1d(
            np.append(own, [rest] if is_rest.any() or self.is_binary else own[:0]),
            seeds.classes.astype(np.int64),
        )
        numbers = np.searchsorted(classes, np.where(is_rest, np.int64(rest), self.labels)) + 1
        numbers[~is_rest & is_foreground] = _core.ANY_OBJECT
        renumbered = np.append(0, np.searchsorted(classes, seeds.classes) + 1).astype(np.int32)
        dtype = np.result_type(seeds.given, np.min_scalar_type(classes.max()))
        return Seeds(
            seeds.given, classes.astype(dtype), renumbered[seeds.numbered]
        ), numbers.astype(np.int32)

    @staticmethod
    def _label_in(is_rest: NDArray[np.bool_], seeds: Seeds) -> int:
        """The label that is drawn on the prior's background far more than a dot is, or 0."""
        counts = np.bincount(seeds.numbered[is_rest], minlength=len(seeds.classes) + 1)[1:]
        sizes = np.bincount(seeds.numbered.ravel(), minlength=len(seeds.classes) + 1)[1:]
        if not counts.any() or counts.max() <= 2 * np.median(sizes) * (len(sizes) > 2):
            return 0
        return int(seeds.classes[counts.argmax()])
