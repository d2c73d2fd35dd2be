"""Ordinary, solvable inputs of the kinds on which popular libraries crash or are silently wrong."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from skimage import data
from sklearn import datasets

from workloads import Glasso, Walk, correlation, scattered_seeds


def covariance(rows: np.ndarray) -> np.ndarray:
    return np.cov(rows, rowvar=False, bias=True)


def noise(n: int, p: int) -> np.ndarray:
    return np.random.default_rng(1).standard_normal((n, p))


GLASSO: dict[str, Callable[[], Glasso]] = {
    "mixed units": lambda: Glasso(covariance(datasets.load_breast_cancer().data), 0.01),
    "two rows": lambda: Glasso(covariance(noise(2, 5)), 0.004),
    "repeated columns": lambda: Glasso(correlation(noise(40, 10)[:, [*range(10), 0, 1, 2]]), 0.01),
    "random walks": lambda: Glasso(correlation(noise(500, 60).cumsum(axis=0)), 0.01),
    "tiny units": lambda: Glasso(1e-12 * covariance(noise(30, 40)), 1e-13),
}

# Weights span ten orders of magnitude, so a small residual no longer means a small error.
WALKS: dict[str, Callable[[], Walk]] = {
    "high contrast": lambda: replace(scattered_seeds(data.text() / 255, 3, 30, 0), beta=5000.0),
}
