"""Images of tissue and of many objects with their truth, strokes for them, and their scores."""

from __future__ import annotations

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree
from skimage import data

Case = tuple[np.ndarray, np.ndarray, np.ndarray]  # the image, the seeds and the truth


def dice(found: np.ndarray, truth: np.ndarray, labels: tuple[int, ...]) -> float:
    shared = (
        2 * np.sum((found == k) & (truth == k)) / (np.sum(found == k) + np.sum(truth == k))
        for k in labels
    )
    return float(np.mean(list(shared)))


def object_overlap(found: np.ndarray, truth: np.ndarray) -> float:
    """The objects' mean intersection over union."""
    size = max(found.max(), truth.max()) + 1
    both, ours, true = (
        np.bincount(a.ravel(), minlength=size)[1:] for a in (truth[found == truth], found, truth)
    )
    return float(np.mean(both[true > 0] / (ours + true - both)[true > 0]))


def smooth_noise(shape: tuple[int, ...], sigma: float, seed: int) -> np.ndarray:
    field = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=shape), sigma)
    return field / field.std()


def lines_on(truth: np.ndarray, lines: np.ndarray, margin: int = 1) -> np.ndarray:
    """Strokes along these lines, which keep off the outlines that they cross."""
    size = (2 * margin + 1, *[1] * (truth.ndim - 1))
    return truth * (
        lines & (ndimage.minimum_filter(truth, size) == ndimage.maximum_filter(truth, size))
    )


def brain() -> Case:
    """nilearn's MNI template at 2 mm (Fonov et al., 2009). Grey matter is 2, and white 3."""
    from nilearn import datasets

    loaders = (
        datasets.load_mni152_template,
        datasets.load_mni152_gm_template,
        datasets.load_mni152_wm_template,
    )
    image, grey, white = (load(resolution=1).get_fdata()[::2, ::2, ::2] for load in loaders)
    truth, lines = (
        1 + np.argmax([1 - grey - white, grey, white], axis=0),
        np.zeros(image.shape, bool),
    )
    lines[:, ::12, (30, 45, 60)] = True
    return image, lines_on(truth, lines), truth


def folds(shape: tuple[int, ...], noise: float, drift: float, seed: int) -> Case:
    """Three classes in thin folds, drawn only in one corner, under light that varies."""
    truth = 1 + np.digitize(smooth_noise(shape, 4, seed), [-0.5, 0.5])
    places = np.indices(shape)
    light = 1 + drift * (places[0] / shape[0] + (places[-1] / shape[-1]) ** 2 - 1)
    image = light * ndimage.gaussian_filter(1.0 + truth, 0.6) + noise * smooth_noise(
        shape, 0, seed + 1
    )
    lines = (places[-1] % 12 == 0) & (places[0] < shape[0] / 3) & (places[-1] < shape[-1] / 3)
    return image, lines_on(truth, lines), truth


def textures(seed: int) -> Case:
    """Brick, grass and gravel, of one mean and one spread."""
    truth = 1 + np.argmax([smooth_noise((512, 512), 35, 3 * seed + k) for k in range(3)], axis=0)
    each = [(x - x.mean()) / x.std() for x in (data.brick(), data.grass(), data.gravel())]
    return (
        np.choose(truth - 1, each),
        lines_on(truth, np.indices(truth.shape)[1] % 170 // 3 == 20, 6),
        truth,
    )


def dots_on(truth: np.ndarray) -> np.ndarray:
    """A dot amid each object, and a sparse grid on any background, which has the last label."""
    seeds = np.zeros(truth.shape, int)
    for label, box in enumerate(ndimage.find_objects(truth), 1):
        if box is not None:
            depth = ndimage.distance_transform_edt(np.pad(truth[box] == label, 1))
            seeds[box].flat[depth[(slice(1, -1),) * truth.ndim].argmax()] = label
    seeds = np.where(ndimage.grey_dilation(seeds, 3) == truth, truth, 0).astype(int)
    grid = (np.indices(truth.shape) % 32 == 0).any(axis=0)
    seeds[grid & (ndimage.distance_transform_edt(truth == 0) > 6)] = truth.max() + 1
    return seeds


def cells(shape: tuple[int, ...], count: int, kind: str, noise: float, seed: int) -> Case:
    """Touching "nuclei" of unequal brightness, "walled" cells, or a "sheet" without background."""
    rng = np.random.default_rng(seed)
    radius = 0.45 * (np.prod(shape) / count) ** (1 / len(shape))
    centres = rng.uniform(0, shape, (3 * count, len(shape)))
    centres = np.delete(
        centres, KDTree(centres).query_pairs(0.9 * radius, output_type="ndarray")[:, 1], 0
    )[:count]
    warps = [radius / 6 * smooth_noise(shape, radius, seed + k) for k in range(len(shape))]
    distances, nearest = KDTree(centres).query(np.moveaxis(np.indices(shape) + warps, 0, -1), 4)
    distances /= radius * rng.uniform(0.7, 1.3, len(centres))[nearest]
    truth = 1 + np.take_along_axis(nearest, distances.argmin(axis=-1)[..., None], -1)[..., 0]
    truth *= (distances.min(axis=-1) < 1) | (kind == "sheet")
    is_wall = ndimage.maximum_filter(truth, 3) != ndimage.minimum_filter(truth, 3)
    if kind == "nuclei":
        is_seam = is_wall & (ndimage.minimum_filter(truth, 3) > 0)
        image = rng.lognormal(0, 0.35, len(centres) + 1)[truth] * (truth > 0) * (1 - 0.3 * is_seam)
        image *= 1 + 0.15 * smooth_noise(shape, 1.5, seed)
    else:
        image = is_wall * (1 + 0.3 * smooth_noise(shape, 3, seed))
    return ndimage.gaussian_filter(image, 1) + noise * rng.normal(size=shape), dots_on(truth), truth


def roughened(mask: np.ndarray, share: float, seed: int) -> np.ndarray:
    """With its outline moved to and fro, by this share of its radius."""
    radius = np.sqrt(mask.sum() / np.pi)
    depth = ndimage.distance_transform_edt(mask) - ndimage.distance_transform_edt(~mask)
    return depth + share * radius * smooth_noise(mask.shape, radius / 5, seed) > 0
