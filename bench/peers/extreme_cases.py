"""Awkward numbers and shapes, from which the proof sweep builds its problems."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

Generator = np.random.Generator
Item = TypeVar("Item")

SOLVERS = ("auto", "boykov_kolmogorov", "pseudoflow")
GRIDS = [(1, 1), (1, 2), (1, 7), (7, 1), (2, 2), (2, 3), (3, 3), (2, 2, 2), (1, 1, 5), (1, 24)]


def pick(rng: Generator, items: Sequence[Item]) -> Item:
    return items[int(rng.integers(len(items)))]


def binary_unit(rng: Generator) -> float:
    """From 1e-18 to 1e18. A power of two rounds nothing, so it may change no bit of an answer."""
    return 2.0 ** int(rng.integers(-60, 61))


def decimal_unit(rng: Generator) -> float:
    return 10.0 ** int(rng.integers(-18, 19))


@dataclass
class Numbers:
    """Draws all the numbers of one problem in one style."""

    rng: Generator
    style: str
    unit: float
    infinite_share: float

    @classmethod
    def of(cls, rng: Generator, style: str | None = None) -> Numbers:
        style = style or pick(rng, ["whole", "even", "decades", "decades", "outliers", "tiers"])
        unit = binary_unit(rng) if style == "whole" else decimal_unit(rng)
        return cls(rng, style, unit, pick(rng, [0, 0, 0.1, 0.3]))

    @property
    def is_exact(self) -> bool:
        """Whether sums round nothing, so that ties must fall as the manual says."""
        return self.style == "whole"

    def positive(self, shape: Any) -> Any:
        rng = self.rng
        if self.is_exact:
            return self.unit * rng.integers(1, 6, shape)
        decades = {
            "even": np.zeros(shape),
            "decades": rng.uniform(-20, 20, shape),
            "outliers": rng.uniform(-20, 20, shape) * (rng.random(shape) < 0.2),
            "tiers": rng.choice([-20.0, 0, 20], shape),
        }[self.style]
        return self.unit * rng.uniform(0.1, 1, shape) * 10**decades

    def finite(self, shape: Any, zeros: float = 0.2) -> Any:
        return self.positive(shape) * (self.rng.random(shape) >= zeros)

    def signed(self, shape: Any, zeros: float = 0.1) -> Any:
        return self.finite(shape, zeros) * self.rng.choice([-1, 1], shape)

    def capacities(self, shape: Any, zeros: float = 0.2, rarity: float = 1) -> Any:
        is_infinite = self.rng.random(shape) < self.infinite_share / rarity
        return np.where(is_infinite, np.inf, self.finite(shape, zeros))


def graph_pairs(rng: Generator, size: int) -> np.ndarray:
    """The edges of a chain, a star, a ring, a tree, a clique, a random graph or an empty one."""
    later = np.arange(1, max(size, 1))
    kind = pick(rng, ["chain", "star", "ring", "tree", "clique", "random", "random", "empty"])
    if kind == "empty" or size < 2:
        return np.zeros((0, 2), int)
    if kind in ("clique", "random"):
        pairs = np.column_stack(np.triu_indices(size, 1))
        share = 1 if kind == "clique" and size < 9 else min(0.5, 4 / size)
        return pairs[rng.random(len(pairs)) < share]
    earlier = {"star": 0 * later, "tree": rng.integers(later)}.get(kind, later - 1)
    pairs = np.column_stack([earlier, later])
    return np.vstack([pairs, [0, size - 1]]) if kind == "ring" and size > 2 else pairs


def graph_size(rng: Generator, least: int = 0) -> int:
    return int(rng.integers(least, 8)) if rng.random() < 0.9 else int(rng.integers(8, 30))


def grid_pairs(shape: tuple[int, ...], steps: Sequence[Sequence[int]]) -> list[np.ndarray]:
    """For each step, the two ends of its edges, in an array that is laid out like their weights."""
    index = np.arange(np.prod(shape)).reshape(shape)

    def ends(step: Sequence[int], sign: int) -> np.ndarray:
        limits = zip(shape, sign * np.array(step), strict=True)
        return index[tuple(slice(max(-d, 0), max(n - max(d, 0), 0)) for n, d in limits)]

    return [np.stack([ends(step, 1), ends(step, -1)], axis=-1) for step in steps]


def flat(families: Sequence[np.ndarray]) -> np.ndarray:
    return np.concatenate([family.ravel() for family in families])
