"""Random walker problems of the kinds that can fool an iterative solver, one for each seed."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from scipy import ndimage, sparse, spatial
from skimage import data

import graphopt as go

Generator = np.random.Generator
Solve = Callable[..., go.Walk]


def _texture(shape: tuple[int, ...], rng: Generator) -> np.ndarray:
    field = ndimage.gaussian_filter(rng.normal(size=shape), rng.uniform(0.5, 4))
    return field / field.std()


@cache
def _bundled(name: str) -> np.ndarray:
    return getattr(data, name)() / 255


def _photograph(shape: tuple[int, ...], rng: Generator) -> np.ndarray:
    """A crop; in 3-D, one that slides a pixel from each slice to the next."""
    photo = _bundled(rng.choice(["camera", "grass", "gravel", "brick", "coins"]))
    top, left = rng.integers(100, size=2)
    depth = shape[0] if len(shape) == 3 else 1
    crops = [photo[top + k :][: shape[-2], left:][:, : shape[-1]] for k in range(depth)]
    return np.reshape(crops, shape)


def _thresholded(image: np.ndarray, rng: Generator) -> np.ndarray:
    return 1.0 * (image > np.quantile(image, rng.uniform(0.2, 0.8)))


IMAGES: dict[str, Callable[[tuple[int, ...], Generator], np.ndarray]] = {
    "binary noise": lambda shape, rng: 1.0 * (rng.random(shape) < rng.uniform(0.2, 0.6)),
    "blobs": lambda shape, rng: _thresholded(_texture(shape, rng), rng),
    "thresholded photograph": lambda shape, rng: _thresholded(_photograph(shape, rng), rng),
    "few tones": lambda shape, rng: np.rint(rng.uniform(0.5, 2) * _texture(shape, rng)) / 4,
    "noisy two-tone": lambda shape, rng: (
        _thresholded(_texture(shape, rng), rng) + rng.normal(0, 10 ** rng.uniform(-2, -0.5), shape)
    ),
    "noise": lambda shape, rng: rng.random(shape),
    "photograph": _photograph,
}


def _edges(size: int, tails: np.ndarray, heads: np.ndarray, weights: Any) -> sparse.csr_array:
    one_way = sparse.csr_array((weights * np.ones(len(tails)), (tails, heads)), (size, size))
    return one_way.maximum(one_way.T)


def _decades(count: int, rng: Generator) -> np.ndarray:
    """Spread evenly over the decades, or at a few of them."""
    span = rng.choice([2, 6, 12, 20, 60, 300])
    levels = rng.uniform(-span, 0, rng.choice([2, 3, count]))
    return 10.0 ** rng.choice(levels, count)


def _tree_and_chords(size: int, parents: np.ndarray, heads: np.ndarray, rng: Generator) -> Any:
    tails = np.r_[1:size, rng.integers(size, size=len(heads))]
    return _edges(size, tails, np.r_[parents, heads], _decades(len(tails), rng))


def _random_graph(size: int, rng: Generator) -> sparse.csr_array:
    heads = rng.integers(size, size=int(size * rng.uniform(0.05, 2)))
    return _tree_and_chords(size, rng.integers(np.arange(1, size)), heads, rng)


def _hubs(size: int, rng: Generator) -> sparse.csr_array:
    parents = (np.arange(1, size) * rng.random(size - 1) ** 6).astype(int)
    heads = (size * rng.random(rng.integers(3 * size)) ** 6).astype(int)
    return _tree_and_chords(size, parents, heads, rng)


def _lattice(size: int, rng: Generator) -> sparse.csr_array:
    step = int(size**0.5)
    tails, heads = np.r_[1:size, step:size], np.r_[: size - 1, : size - step]
    return _edges(size, tails, heads, _decades(len(tails), rng))


def _cloud(size: int, rng: Generator) -> sparse.csr_array:
    """Neighbours among clusters with heavy tails, under a Gaussian kernel that may be narrow."""
    axes = rng.choice([2, 3, 8])
    centres = rng.normal(0, rng.uniform(0, 4), (6, axes))
    points = centres[rng.integers(6, size=size)] + rng.standard_t(5, (size, axes))
    distances, nearest = spatial.KDTree(points).query(points, rng.integers(5, 12))
    scaled = distances**2 / np.mean(distances**2) * 10 ** rng.uniform(-1, 1.5)
    tails = np.repeat(np.arange(size), nearest.shape[1])
    return _edges(size, tails, nearest.ravel(), np.exp(-np.minimum(scaled, 740)).ravel())


def _cliques(size: int, rng: Generator) -> sparse.csr_array:
    each = rng.integers(3, 60)
    tails = np.repeat(np.arange(size), each)
    heads = np.minimum(tails // each * each + np.tile(np.arange(each), size), size - 1)
    bridges = np.r_[1:size:each] - 1
    ends = np.maximum(bridges - 1, 0), rng.integers(size, size=len(bridges))
    between = _edges(
        size, np.tile(bridges, 2), np.concatenate(ends), _decades(2 * len(bridges), rng)
    )
    return _edges(size, tails, heads, 1.0) + between


def _wells(size: int, rng: Generator) -> sparse.csr_array:
    """A lattice whose weights change smoothly, so that no single edge is a bottleneck."""
    side = int(size**0.5)
    height = ndimage.gaussian_filter(rng.normal(size=(side, side)), rng.uniform(1, 6)).ravel()
    height *= rng.choice([10, 30, 100]) / np.ptp(height)
    tails, heads = np.r_[1 : side**2, side : side**2], np.r_[: side**2 - 1, : side**2 - side]
    return _edges(side**2, tails, heads, 10 ** ((height[tails] + height[heads]) / 2))


GRAPHS: dict[str, Callable[[int, Generator], sparse.csr_array]] = {
    "random": _random_graph,
    "hubs": _hubs,
    "lattice": _lattice,
    "cloud": _cloud,
    "cliques": _cliques,
    "wells": _wells,
}


def _seeds(shape: tuple[int, ...], rng: Generator) -> np.ndarray:
    seeds, count = np.zeros(shape, int), rng.choice([2, 10, 10, 40])
    labels = 1 + np.arange(count) % rng.choice([2, 2, 3, 6])
    seeds.flat[rng.choice(seeds.size, count, replace=False)] = labels
    return seeds


def _strip(rng: Generator) -> tuple[np.ndarray, np.ndarray]:
    return _between_ends(np.ones((rng.choice([1, 2, 4, 8, 32]), rng.integers(5300, 6500) // 2)))


def _tube(rng: Generator) -> tuple[np.ndarray, np.ndarray]:
    return _between_ends(np.ones((*rng.integers(2, 6, 2), rng.integers(1400, 2000))))


def _between_ends(inside: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    seeds = np.zeros(inside.shape, int)
    seeds[..., 0], seeds[..., -1] = 1, 2
    return inside, seeds


def _spiral(rng: Generator) -> tuple[np.ndarray, np.ndarray]:
    """A corridor from the middle to the rim, whose walls are left out or are dark."""
    y, x = np.indices((rng.integers(110, 160),) * 2) - 60
    radius, pitch = np.hypot(y, x), rng.uniform(5, 14)
    inside = (radius / pitch - np.arctan2(y, x) / (2 * np.pi)) % 1 < 0.6
    seeds = np.where(inside, 0, -rng.integers(2))
    seeds[inside & (radius < pitch)], seeds[0, inside[0]] = 1, 2
    return 1.0 * inside, seeds


def _mask(rng: Generator) -> tuple[np.ndarray, np.ndarray]:
    """Near the threshold of percolation, where what is left in hangs together by threads."""
    shape = tuple(rng.integers(100, 140, 2) if rng.random() < 0.7 else rng.integers(24, 28, 3))
    field = _texture(shape, rng) if rng.random() < 0.5 else rng.random(shape)
    seeds = _seeds(shape, rng)
    seeds[(field < np.quantile(field, rng.uniform(0.2, 0.2 * len(shape)))) & (seeds == 0)] = -1
    return np.ones(shape), seeds


# Each gives where the image is not dark, and the seeds.
SHAPES = {"strip": _strip, "tube": _tube, "spiral": _spiral, "mask": _mask}


def draw(kind: str, seed: int) -> Solve:
    """A function that takes the walker's options."""
    rng = np.random.default_rng([seed, *kind.encode()])
    if kind in GRAPHS:
        weights = GRAPHS[kind](int(rng.integers(5300, 6500)), rng)
        marks = _seeds(weights.shape[:1], rng)
        return lambda **options: go.random_walker_graph(weights, marks, **options)
    if kind in SHAPES:
        inside, seeds = SHAPES[kind](rng)
        tones = rng.choice([name for name in IMAGES if "photograph" not in name])
        image = inside * (1 + IMAGES[tones](seeds.shape, rng))
    else:
        shape = tuple(rng.integers(72, 130, 2) if rng.random() < 0.7 else rng.integers(18, 21, 3))
        image, seeds = IMAGES[kind](shape, rng), _seeds(shape, rng)
    beta = [130, 130, 20, 1e3, 1e5, "auto"][rng.integers(6)]
    return lambda **options: go.random_walker(image, seeds, beta=beta, **options)


KINDS = [*IMAGES, *SHAPES, *GRAPHS]
