"""Vector autoregressions with a known answer."""

from __future__ import annotations

import numpy as np


def sparse_effects(size: int, rng: np.random.Generator) -> np.ndarray:
    """Each series follows its own past, and that of about 1.5 others."""
    strengths = rng.uniform(0.2, 0.4, (size, size)) * rng.choice([-1, 1], (size, size))
    effects = np.where(rng.random((size, size)) < 1.5 / size, strengths, 0)
    np.fill_diagonal(effects, rng.uniform(0.2, 0.5, size))
    return effects * min(1, 0.95 / abs(np.linalg.eigvals(effects)).max())


def chain_precision(size: int) -> np.ndarray:
    return np.eye(size) - 0.4 * (np.eye(size, k=1) + np.eye(size, k=-1))


def simulate(effects: np.ndarray, rows: int, rng: np.random.Generator) -> np.ndarray:
    """From a matrix for each lag. The residuals' network is a chain."""
    size, warm_up = effects.shape[-1], 60
    root = np.linalg.cholesky(np.linalg.inv(chain_precision(size)))
    series = rng.normal(size=(rows + warm_up, size)) @ root.T
    for t in range(len(effects), len(series)):
        series[t] += sum(series[t - 1 - k] @ one for k, one in enumerate(effects))
    return series[warm_up:]


def lagged(size: int, rows: int, seed: int) -> tuple[np.ndarray, np.ndarray]:
    rng = np.random.default_rng(seed)
    effects = sparse_effects(size, rng)
    return simulate(effects[None], rows, rng), effects


def cross_f1(found: np.ndarray, effects: np.ndarray) -> float:
    """Of the effects between different series."""
    is_cross = ~np.eye(len(effects), dtype=bool)
    chosen, true = found[is_cross] != 0, effects[is_cross] != 0
    return float(2 * (chosen & true).sum() / max(chosen.sum() + true.sum(), 1))
