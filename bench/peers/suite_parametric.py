"""Total variation, and the cuts for all values of a parameter."""

from __future__ import annotations

import os
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
from skimage import color, data, restoration

import graphopt as go
from measure import Row, best_time, best_times, cost, duration, peak_memory, speedup


def noisy(clean: np.ndarray, deviation: float = 0.1) -> np.ndarray:
    return clean + np.random.default_rng(0).normal(0, deviation, clean.shape)


def photograph(name: str, clean: np.ndarray, weight: float) -> Row:
    """Beside the one cut that gives the fit's level set at the image's mean."""
    image = noisy(clean)
    pull = image - image.mean()
    (ours, fit), (theirs, cut) = best_times(
        partial(go.total_variation, image, weight),
        partial(go.grid_cut, pull.clip(0), (-pull).clip(0), weight),
        budget=3,
    )
    assert np.array_equal(cut.source_side, fit.values > image.mean()) and fit.gap < 1e-12
    return cost(f"{name}, 512², weight {weight:g}", ours, "one `grid_cut`", theirs, 20)


def beside_scikit_image() -> Iterator[Row]:
    """Its split Bregman minimises the same objective. It gets the least iterations that suffice."""
    image, weight = noisy(data.camera() / 255), 0.1
    ours, fit = best_time(partial(go.total_variation, image, weight))
    peer = partial(restoration.denoise_tv_bregman, image, 1 / weight, eps=0, isotropic=False)
    for iterations in (25, 50, 100, 200, 400, 800):
        theirs, found = best_time(partial(peer, max_num_iter=iterations), budget=1)
        # It treats the border in its own way.
        if (error := abs(found - fit.values)[32:-32, 32:-32].max()) < 1 / 255:
            break
    yield speedup("camera, exactly", ours, f"scikit-image, to within {error:.1g}", theirs, None)


def growth(case: str, values: np.ndarray, weight: float) -> Row:
    used, seconds, fit = peak_memory(partial(go.total_variation, values, weight))
    seconds = min(seconds, best_time(partial(go.total_variation, values, weight), budget=2)[0])
    assert fit.gap < 1e-12 * fit.objective
    each = f"{1e9 * seconds / values.size:.0f} ns and {used / values.size:.0f} bytes a value"
    return Row(case, duration(seconds), "", each)


def pits(path: Path) -> Row:
    stored = np.load(path)
    ore, waste = stored["value"].clip(0), (-stored["value"]).clip(0)
    walls = {"edges": 10**8, "reverse": 0, "offsets": stored["offsets"]}
    (ours, found), (theirs, cut) = best_times(
        partial(go.parametric_cut, 0, waste, source_slope=ore, bounds=(0.5, 2), **walls),
        partial(go.grid_cut, ore, waste, **walls),
    )
    assert np.array_equal(found.cut(1).source_side, cut.source_side)
    case = f"a real mine, all {len(found.breakpoints) + 1} pits from half to double the price"
    return cost(case, ours, "one pit by `grid_cut`", theirs, 5)


def rows() -> Iterator[Row]:
    camera = data.camera() / 255
    yield photograph("camera", camera, 0.1)
    yield photograph("camera", camera, 0.3)
    yield photograph("astronaut", color.rgb2gray(data.astronaut()), 0.1)
    yield photograph("gravel", data.gravel() / 255, 0.1)
    yield from beside_scikit_image()
    for rows, columns in ((512, 512), (1536, 2048), (3072, 4096)):
        mosaic = np.pad(camera, ((0, rows - 512), (0, columns - 512)), "symmetric")
        yield growth(f"a mosaic of {mosaic.size / 1e6:.2g} megapixels", noisy(mosaic), 0.1)
    blobs = data.binary_blobs(128, n_dim=3, rng=0)
    yield growth("a simulated volume, 128³", noisy(0.4 * blobs), 0.08)
    for size in (10**5, 10**7):
        steps = np.repeat(np.random.default_rng(1).normal(size=size // 1000), 1000)
        yield growth(f"a simulated signal of {size:,} samples", noisy(steps, 1), 10)
    if folder := os.environ.get("GRAPHOPT_TABLES"):
        yield pits(Path(folder, "bauxite.npz"))
