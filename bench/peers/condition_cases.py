"""Known networks in several conditions, or behind hidden factors."""

from __future__ import annotations

import numpy as np

from workloads import sample, signed_precision


def changing_precisions(
    shape: str, p: int, count: int, moved: float, seed: int, *, in_turn: bool = False
) -> list[np.ndarray]:
    """Each moves this share of the edges elsewhere: of one base network, or of the one before."""
    rng, base = np.random.default_rng([1, seed]), np.triu(signed_precision(shape, p, seed), 1)
    uppers = []
    for _ in range(count):
        upper = (uppers[-1] if in_turn and uppers else base).copy()
        edges, gaps = np.flatnonzero(upper), np.flatnonzero(np.triu(upper == 0, 1))
        old, new = (rng.choice(some, round(moved * len(edges)), False) for some in (edges, gaps))
        upper.flat[new], upper.flat[old] = upper.flat[old], 0
        uppers.append(upper)
    least = min(np.linalg.eigvalsh(upper + upper.T)[0] for upper in uppers)
    return [upper + upper.T + (0.2 - least) * np.eye(p) for upper in uppers]


def tables_of(precisions: list[np.ndarray], rows: int, seed: int) -> list[np.ndarray]:
    return [sample(one, rows, 1000 * seed + k) for k, one in enumerate(precisions)]


def confounded(
    truth: np.ndarray, rows: int, factors: int, strength: float, seed: int
) -> np.ndarray:
    """Every variable also follows a few hidden ones."""
    rng, data = np.random.default_rng([2, seed]), sample(truth, rows, seed)
    effects = rng.normal(size=(factors, len(truth))) * data.std(axis=0) * strength
    return data + rng.normal(size=(rows, factors)) @ effects
