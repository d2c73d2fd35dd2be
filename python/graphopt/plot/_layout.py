"""Where nodes go. The unit of length is the least room between two of them."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from graphopt._base.checks import Floats, from_parts, to_parts
from graphopt._base.errors import optional_import
from graphopt._precision.results.network import components_of

_WIDE = 1.25  # the picture's width over its height
_PULL = 5.0  # of a node's edges together. More makes clusters tighter, and hides their own edges
_GRAVITY = 1.0  # keeps loose ends near, so that they do not shrink the rest
_HARDNESS = 40.0  # of nodes that touch
_MOST_PAIRS = 250_000  # that repel; a larger component uses a sample
_GAP = 1.15  # between components


def _rough_places(weights: sparse.csr_array, rng: np.random.Generator) -> Floats:
    """Classical scaling of the distances to a few pivots (Brandes and Pich, 2007)."""
    size = weights.shape[0]
    pivots = rng.permutation(size)[:60]
    lengths = from_parts(
        to_parts(weights.power(-0.5), "weights")
    )  # older SciPy needs 32-bit indices
    squares = csgraph.dijkstra(lengths, indices=pivots).T ** 2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    vectors, values, _ = np.linalg.svd(squares, full_matrices=False)
    places: Floats = vectors[:, :2] * np.sqrt(values[:2])
    places *= math.sqrt(size) / places.std()
    return places


class _Springs:
    """Edges pull as springs, all pairs repel, and nodes do not overlap."""

    def __init__(self, weights: sparse.csr_array, rng: np.random.Generator) -> None:
        size = weights.shape[0]
        edges = sparse.triu(weights, k=1, format="coo")
        self.edges = edges.row, edges.col
        # The repulsion grows with the nodes, and the pull must keep up.
        self.pulls = edges.data * (_PULL * size * (size / 25) ** 0.5 / edges.data.sum())
        n_pairs = size * (size - 1) // 2
        if n_pairs <= _MOST_PAIRS:
            self.pairs = np.triu_indices(size, 1)
        else:
            first = np.resize(np.arange(size), max(_MOST_PAIRS, 30 * size))
            self.pairs = first, (first + rng.integers(1, size, len(first))) % size
        self.push = n_pairs / len(self.pairs[0])

    def energy(self, flat: Floats, hardness: float) -> tuple[float, Floats]:
        points = flat.view(complex)
        slope = _GRAVITY * (points.real / _WIDE**0.5 + 1j * points.imag * _WIDE**0.5)
        total = float(flat @ slope.view(float)) / 2

        def add(ends: Any, law: Any) -> float:
            """`law` gives each pair's energy, and its slope over the length."""
            apart = points[ends[0]] - points[ends[1]]
            energies, rates = law(np.sqrt(apart.real**2 + apart.imag**2 + 1e-6))
            for part, along in ((slope.real, apart.real * rates), (slope.imag, apart.imag * rates)):
                part += np.bincount(ends[0], along, len(part))
                part -= np.bincount(ends[1], along, len(part))
            return float(energies.sum())

        total += add(self.edges, lambda d: (self.pulls * d**2 / 2, self.pulls))
        total += add(self.pairs, lambda d: (-self.push * np.log(d), -self.push / d**2))
        if hardness:
            tree = optional_import("scipy.spatial", "plot").KDTree(flat.reshape(-1, 2))
            touching = tree.query_pairs(1, output_type="ndarray").T
            total += add(touching, lambda d: (hardness * (1 - d) ** 2 / 2, hardness * (1 - 1 / d)))
        return total, slope.view(float)

    def relaxed(self, start: Floats, hardness: float, steps: int) -> Any:
        return optional_import("scipy.optimize", "plot").minimize(
            self.energy,
            start.ravel(),
            (hardness,),
            "L-BFGS-B",
            jac=True,
            options={"maxiter": steps},
        )


def _component_places(weights: sparse.csr_array) -> Floats:
    size = weights.shape[0]
    if size <= 2:
        return np.array([[0, 0], [1.14, 0]])[:size]
    rng = np.random.default_rng(0)
    springs, start = _Springs(weights, rng), _rough_places(weights, rng)
    shakes = [0.05, *[0.6] * (7 if 8 < size <= 100 else 0)]  # each may untangle another knot
    starts = (start + shake * start.std() * rng.normal(size=start.shape) for shake in shakes)
    best = min((springs.relaxed(one, 0, 120) for one in starts), key=lambda found: found.fun)
    places: Floats = springs.relaxed(best.x, _HARDNESS * math.sqrt(size), 150).x.reshape(-1, 2)
    return places


def _packed(parts: list[Floats]) -> list[Floats]:
    """Each in turn, tallest first, goes as near the top as it can."""
    cell = _GAP / 2
    boxes = np.array([np.ceil(np.ptp(part, axis=0) / cell + 2) for part in parts]).astype(int)
    order = np.argsort(-boxes[:, 1], kind="stable")
    fitting = math.sqrt(_WIDE * boxes.prod(axis=1).sum())

    def packing(width: int) -> tuple[float, Floats]:
        depth, corners = np.zeros(width, int), np.empty((len(parts), 2))
        for k in order:
            tops = np.lib.stride_tricks.sliding_window_view(depth, boxes[k, 0]).max(axis=1)
            left = tops.argmin()
            corners[k] = left, -tops[left] - boxes[k, 1]
            depth[left : left + boxes[k, 0]] = tops[left] + boxes[k, 1]
        return max(np.count_nonzero(depth) / _WIDE, depth.max()), corners

    widths = {max(round(fitting * share), boxes[:, 0].max()) for share in (0.9, 1, 1.1, 1.25, 1.5)}
    _, corners = min(map(packing, sorted(widths)), key=lambda found: found[0])
    return [
        part - (part.min(axis=0) + part.max(axis=0)) / 2 + cell * (corner + box / 2)
        for part, corner, box in zip(parts, corners, boxes, strict=True)
    ]


def spring_places(weights: sparse.csr_array, *, isolated: bool) -> Floats:
    """A row for each node. Unless `isolated`, nodes without an edge get NaN."""
    # A power above 1 lets the few strong edges decide, rather than the many weak ones.
    pulls = abs(weights)
    pulls.data = np.maximum(pulls.data / pulls.data.max(initial=1e-300), 0.08) ** 2
    groups = [nodes for nodes in components_of(pulls) if isolated or len(nodes) > 1]
    places = np.full((weights.shape[0], 2), np.nan)
    if groups:
        parts = [_component_places(pulls[nodes][:, nodes]) for nodes in groups]
        places[np.concatenate(groups)] = np.concatenate(_packed(parts))
    return places
