"""Real scans, with seeds that are simulated from their truth."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from scipy import ndimage
from skimage.morphology import skeletonize

from label_cases import dots_on

Case = tuple[np.ndarray, np.ndarray, np.ndarray]  # an image, its seeds and its truth

# The spleen, both kidneys, the liver, the stomach and the pancreas, by TotalSegmentator's numbers.
ORGANS = (1, 2, 3, 5, 6, 7)


def organs(folder: Path) -> Iterator[Case]:
    """Three slices each get a cross through the organ's deepest pixel, and a ring 5 pixels off."""
    abdomen = np.load(folder / "abdomen.npz")
    for organ in (abdomen["truth"] == label for label in ORGANS):
        seeds = np.zeros(organ.shape, int)
        held = np.flatnonzero(np.count_nonzero(organ, axis=(0, 1)) > 15)
        for z in (held[int(share * len(held))] for share in (0.2, 0.5, 0.8)):
            inside = ndimage.distance_transform_edt(np.pad(organ[..., z], 1))[1:-1, 1:-1]
            outside = ndimage.distance_transform_edt(~organ[..., z])
            rows, columns = np.indices(inside.shape)
            row, column = divmod(inside.argmax(), inside.shape[1])
            cross = ((rows == row) | (columns == column)) & (inside >= min(1.1, inside.max()))
            seeds[..., z] = cross + 2 * ((outside > 4) & (outside <= 5))
        yield abdomen["image"], seeds, organ


def thin_structures(folder: Path, name: str) -> Iterator[Case]:
    """Fifteen stretches of the centre lines, and twenty dashes on the rest."""
    stored, rng = np.load(folder / f"{name}.npz"), np.random.default_rng(0)
    for image, truth in zip(stored["images"], stored["truth"], strict=True):
        rows, columns = np.indices(truth.shape)
        spine, rest = skeletonize(truth), ~ndimage.binary_dilation(truth, iterations=2)
        seeds = np.zeros(truth.shape, int)
        for row, column in rng.choice(np.argwhere(spine), 15):
            seeds[spine & (abs(rows - row) <= 20) & (abs(columns - column) <= 20)] = 1
        for row, column in rng.choice(np.argwhere(rest), 20):
            seeds[rest & (rows == row) & (abs(columns - column) <= 30)] = 2
        yield image, seeds, truth


def neurites(folder: Path) -> Iterator[Case]:
    """A dot in each cell of over 50 pixels, and no background."""
    stored = np.load(folder / "membranes.npz")
    for image, membranes in zip(stored["images"], stored["truth"], strict=True):
        cells, _ = ndimage.label(~membranes)
        cells[np.bincount(cells.ravel())[cells] <= 50] = 0
        dots = dots_on(cells)
        yield image, np.where(dots > cells.max(), 0, dots), cells
