"""The solver that stores no matrix, beside the direct one."""

import warnings

import numpy as np
import pytest
from scipy import ndimage

import graphopt as go

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
SHAPES = [(1, 300), (300, 1), (2, 2), (33, 64), (64, 33), (1, 20, 21), (20, 1, 21), (20, 21, 1)]
SHAPES += [(3, 40, 9), (17, 16, 9), (70, 4, 5), (2, 2, 200)]


def problem(shape, seed):
    rng = np.random.default_rng(seed)
    image = ndimage.gaussian_filter(rng.normal(size=(*shape, 2)), rng.uniform(0, 2))
    image = image[..., : rng.integers(1, 3)] / image.std()
    if seed % 3 == 0:
        image = np.rint(image)
    seeds = -1 * (rng.random(shape) < rng.choice([0, 0, 0.1, 0.4]))
    count = max(3, int(seeds.size * rng.choice([0, 0.01, 0.4])))
    seeds.flat[rng.choice(seeds.size, count, replace=False)] = 1 + np.arange(count) % 3
    options = {"beta": [130, "auto", 5][rng.integers(3)], "spacing": rng.uniform(1, 4, len(shape))}
    return np.where(seeds[..., None] < 0, np.nan, image), seeds, options


@pytest.mark.parametrize("shape", SHAPES)
def test_any_shape_mask_and_spacing(shape):
    for seed in range(25):
        image, seeds, options = problem(shape, seed)
        exact = go.random_walker(image, seeds, solver="direct", **options)
        tol = [1e-3, 1e-6, 1e-10][seed % 3]
        walk = go.random_walker(image, seeds, solver="multigrid", tol=tol, **options)
        assert walk.converged
        assert np.abs(walk.probabilities - exact.probabilities).max() <= walk.error_bound, seed
        assert np.array_equal(walk.labels <= 0, exact.labels <= 0)


def test_labels_alone_are_the_same():
    image, seeds, options = problem((90, 101), 1)
    walk = go.random_walker(image, seeds, solver="multigrid", **options)
    alone = go.random_walker(
        image, seeds, solver="multigrid", return_probabilities=False, **options
    )
    assert np.array_equal(walk.labels, alone.labels)


@pytest.mark.parametrize("shape", [(260, 301), (40, 45, 50)])
def test_islands_behind_the_lightest_edges(shape):
    """Rounding inside an island must not outweigh the ten-billionth that crosses its shore."""
    rng = np.random.default_rng(0)
    image = 10.0 * (ndimage.gaussian_filter(rng.normal(size=shape), 4) > 0.01)
    image += rng.normal(0, 0.2, shape)
    seeds = np.zeros(shape, int)
    seeds.flat[rng.choice(seeds.size, 6)] = [1, 2] * 3
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        proven = go.random_walker(image, seeds, tol=1e-9)
        walk = go.random_walker(image, seeds, tol=1e-8)
    assert np.abs(walk.probabilities - proven.probabilities).max() <= 1e-8 + proven.error_bound
