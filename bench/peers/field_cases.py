"""Wide tables whose variables lie along a line or on a grid."""

from __future__ import annotations

import numpy as np
from scipy import fft, ndimage, signal


def chain(rows: int, size: int, rho: float = 0.5, seed: int = 0) -> np.ndarray:
    """An autoregression along the columns."""
    noise = np.random.default_rng(seed).standard_normal((size, rows))
    return signal.lfilter([1], [1, -rho], noise, axis=0).T


def lattice(rows: int, shape: tuple[int, ...], pull: float = 0.98, seed: int = 0) -> np.ndarray:
    """A Markov field, in which the partial correlations of a site's neighbours sum to `pull`."""
    waves = np.meshgrid(
        *(np.cos(np.pi * np.arange(1, n + 1) / (n + 1)) for n in shape), indexing="ij"
    )
    deviations, rng = (1 - pull * np.mean(waves, axis=0)) ** -0.5, np.random.default_rng(seed)
    draws = (
        fft.dstn(deviations * rng.standard_normal(shape), 1, norm="ortho") for _ in range(rows)
    )
    return np.array([draw.ravel() for draw in draws], order="F")


def blurred(rows: int, shape: tuple[int, ...], width: float = 1.0, seed: int = 0) -> np.ndarray:
    """Smoothed noise, like voxels."""
    rng = np.random.default_rng(seed)
    return np.array(
        [ndimage.gaussian_filter(rng.standard_normal(shape), width).ravel() for _ in range(rows)],
        order="F",
    )
