"""Families of networks that are not images. Each is a function of its size and a seed."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import ndimage, sparse, spatial

Flow = tuple[sparse.csr_array, int, int]  # capacities, source, sink


def _network(tails: np.ndarray, heads: np.ndarray, capacities: np.ndarray) -> Flow:
    """The first node is the source, and the last the sink."""
    size = int(max(tails.max(), heads.max())) + 1
    values, *ends = (np.asarray(a, np.int32) for a in (capacities, tails, heads))
    return sparse.csr_array((values, tuple(ends)), shape=(size, size)), 0, size - 1


def frames(side: int, depth: int, seed: int) -> Flow:
    """Roomy grids, each joined to the next by narrow arcs in a random order."""
    rng = np.random.default_rng(seed)
    ids = np.arange(depth * side * side).reshape(depth, side, side)
    a = np.r_[ids[:, 1:].ravel(), ids[:, :, 1:].ravel()]
    b = np.r_[ids[:, :-1].ravel(), ids[:, :, :-1].ravel()]
    onward = rng.permuted(ids[1:].reshape(depth - 1, -1), axis=1).ravel()
    capacities = np.r_[np.full(2 * len(a), 1000 * side * side), rng.integers(1, 1001, len(onward))]
    return _network(np.r_[a, b, ids[:-1].ravel()], np.r_[b, a, onward], capacities)


def levels(width: int, depth: int, seed: int) -> Flow:
    """Each node has three arcs into the next level, as in a supply chain."""
    rng = np.random.default_rng(seed)
    ids = 1 + np.arange(width * depth).reshape(depth, width)
    tails = np.repeat(ids[:-1].ravel(), 3)
    heads = 1 + ((tails - 1) // width + 1) * width + rng.integers(width, size=len(tails))
    ample = np.full(width, 30_000)
    return _network(
        np.r_[np.zeros(width, int), tails, ids[-1]],
        np.r_[ids[0], heads, np.full(width, ids.max() + 1)],
        np.r_[ample, rng.integers(1, 10_001, len(tails)), ample],
    )


def random_arcs(size: int, degree: int, seed: int) -> Flow:
    """Arcs between any two nodes. Each terminal has ample arcs to 2% of them."""
    rng = np.random.default_rng(seed)
    fed, drained = 1 + rng.choice(size, (2, size // 50), replace=False)
    tails, heads = 1 + rng.integers(size, size=(2, size * degree))
    return _network(
        np.r_[tails, np.zeros_like(fed), drained],
        np.r_[heads, fed, np.full_like(drained, size + 1)],
        np.r_[rng.integers(1, 1000, len(tails)), np.full(2 * len(fed), 10**5)],
    )


def matching(n: int, degree: int, seed: int) -> Flow:
    left = 1 + np.arange(n)
    right = left + n
    wanted = np.random.default_rng(seed).choice(right, n * degree)
    tails = np.r_[np.zeros(n, int), np.repeat(left, degree), right]
    return _network(tails, np.r_[left, wanted, np.full(n, 2 * n + 1)], np.ones(len(tails)))


def acyclic(n: int, seed: int) -> Flow:
    tails, heads = np.triu_indices(n, 1)
    return _network(tails, heads, np.random.default_rng(seed).integers(1, 10**5, len(tails)))


def open_pit(side: int, depth: int, seed: int) -> Flow:
    """A closure problem: a block can be dug only after the five above it."""
    ore = ndimage.gaussian_filter(
        np.random.default_rng(seed).standard_normal((depth, side, side)), 3
    )
    value = np.rint(100 * np.exp(np.minimum(1.5 * ore / ore.std(), 9)) - 250).astype(int).ravel()
    ids = 1 + np.arange(len(value)).reshape(ore.shape)
    above = np.pad(ids[:-1], ((0, 0), (1, 1), (1, 1)), mode="edge")
    shifts = ((1, 1), (0, 1), (2, 1), (1, 0), (1, 2))
    heads = np.concatenate([above[:, i : i + side, j : j + side].ravel() for i, j in shifts])
    tails, blocks = np.tile(ids[1:].ravel(), 5), ids.ravel()
    return _network(
        np.r_[tails, np.where(value > 0, 0, blocks)],
        np.r_[heads, np.where(value > 0, blocks, len(blocks) + 1)],
        np.r_[np.full(len(tails), 10**8), abs(value)],
    )


def closure(value: np.ndarray, steps: list[list[int]]) -> Flow:
    """Each block needs those that lie these steps from it."""
    at = np.argwhere(np.ones(value.shape, bool))
    blocks, tails, heads = 1 + np.arange(value.size), [], []
    for step in steps:
        inside = ((at + step >= 0) & (at + step < value.shape)).all(axis=1)
        tails.append(blocks[inside])
        heads.append(1 + np.ravel_multi_index((at[inside] + step).T, value.shape))
    is_ore = value.ravel() > 0
    return _network(
        np.r_[np.concatenate(tails), np.where(is_ore, 0, blocks)],
        np.r_[np.concatenate(heads), np.where(is_ore, blocks, value.size + 1)],
        np.r_[np.full(sum(map(len, tails)), 10**8), abs(value.ravel())],
    )


def point_cloud(size: int, seed: int) -> Flow:
    """Two noisy classes of random points in a cube, each joined to its 6 nearest, in no order."""
    rng = np.random.default_rng(seed)
    points = rng.random((size, 3))
    ids, near = 1 + np.arange(size), 1 + spatial.KDTree(points).query(points, 7)[1][:, 1:].ravel()
    lean = np.rint(30 * np.sin(9 * points).prod(axis=1) + rng.normal(0, 40, size))
    own, capacities = np.repeat(ids, 6), rng.integers(1, 20, 6 * size)
    return _network(
        np.r_[own, near, np.where(lean > 0, 0, ids)],
        np.r_[near, own, np.where(lean > 0, ids, size + 1)],
        np.r_[capacities, capacities, abs(lean)],
    )


# Each family's function, and its arguments but the seed. The third shape is the usual one.
FAMILIES: dict[str, tuple[Callable[..., Flow], list[tuple[int, ...]]]] = {
    "frames": (frames, [(8, 512), (16, 256), (28, 60), (40, 40), (64, 16), (96, 8)]),
    "levels": (levels, [(64, 1024), (128, 256), (512, 128), (1024, 256), (4096, 32), (8192, 64)]),
    "random": (
        random_arcs,
        [(20_000, 5), (50_000, 20), (200_000, 5), (200_000, 2), (100_000, 10), (600_000, 4)],
    ),
    "matching": (
        matching,
        [(10_000, 3), (50_000, 10), (200_000, 4), (100_000, 2), (100_000, 6), (400_000, 3)],
    ),
    "acyclic": (acyclic, [(300,), (500,), (1000,), (1500,), (2000,), (2500,)]),
    "open-pit": (open_pit, [(30, 15), (40, 60), (80, 30), (160, 10), (100, 40), (140, 30)]),
}


def _scattered(rng: np.random.Generator) -> Flow:
    """Arcs of a random reach, with few or many terminals and a few or many different capacities."""
    size = round(10 ** rng.uniform(0.7, 3.6))
    tails = rng.integers(size, size=round(size * rng.uniform(1, 6)))
    reach = 1 + round(size ** rng.random())
    heads = (tails + rng.integers(-reach, reach + 1, len(tails))).clip(0, size - 1)
    if rng.random() < 0.5:
        tails, heads = np.r_[tails, heads], np.r_[heads, tails]
    ends = 1 + int(len(tails) ** rng.random() / 4)
    tails[:ends], heads[-ends:] = 0, size - 1
    return _network(tails, heads, rng.integers(rng.choice([2, 4, 1000]), size=len(tails)))


def draw(seed: int) -> Flow:
    """A small network of any family."""
    rng = np.random.default_rng(seed)
    a, b = rng.integers(2, 14), rng.integers(2, 40)
    makers = [
        lambda: frames(a, b, seed),
        lambda: levels(4 * a, b, seed),
        lambda: matching(a * b * 4, rng.integers(1, 5), seed),
        lambda: acyclic(a + 2 * b, seed),
        lambda: open_pit(a + 3, 2 + b // 3, seed),
        *[lambda: _scattered(rng)] * 5,
    ]
    return makers[seed % len(makers)]()
