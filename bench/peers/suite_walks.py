"""The random walker."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from functools import partial

import apxchol
import numpy as np
import pyamg
from scipy import ndimage, sparse
from skimage import segmentation

import graphopt as go
import hard_cases
from measure import Row, best_time, cheapest_setting, cost, duration, peak_memory, speedup
from referee import graph_system, walk_system
from workloads import WALK_GRAPHS, WALKS, Walk, blobs, retina, scattered_labels, scattered_seeds


def ours(walk: Walk, **options) -> go.Walk:
    return go.random_walker(walk.image, walk.seeds, beta=walk.beta, **options)


def for_peers(matrix: sparse.csr_array, loads: np.ndarray) -> tuple[sparse.csr_matrix, np.ndarray]:
    parts = (matrix.data, matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32))
    return sparse.csr_matrix(parts), np.ascontiguousarray(loads.T[:-1])


def by_pyamg(matrix, loads, tol: float) -> np.ndarray:
    solver = pyamg.ruge_stuben_solver(matrix)
    return np.array([solver.solve(load, tol=tol, accel="cg") for load in loads])


def by_apxchol(matrix, loads, tol: float) -> np.ndarray:
    solver = apxchol.factorize(matrix)
    return np.array([solver.solve(load, tol=tol).x for load in loads])


def by_plain_cg(matrix, loads, tol: float) -> np.ndarray:
    scaling = sparse.diags_array(1 / matrix.diagonal())
    return np.array([sparse.linalg.cg(matrix, load, M=scaling, rtol=tol)[0] for load in loads])


def by_scikit_image(walk: Walk, tol: float) -> np.ndarray:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        found = segmentation.random_walker(
            walk.image, walk.seeds, walk.beta, "cg_mg", tol, return_full_prob=True
        )
    return found[:-1, walk.seeds == 0]


def seconds_to_match(solve: Callable[[float], np.ndarray], wanted: np.ndarray) -> float:
    """Where places hang on by tiny weights a small residual proves nothing, so 1% may be wrong."""
    return cheapest_setting(solve, lambda found: np.mean(abs(found - wanted) > 1e-5) < 0.01, 1e-6)


def beside_fastest(case: str, seconds: float, peers: dict, system, wanted, target: float) -> Row:
    """A peer that is far behind at one tolerance is not tried at others."""
    once = {name: best_time(partial(peer, *system, 1e-6), 0.1)[0] for name, peer in peers.items()}
    times = {
        name: seconds_to_match(partial(peer, *system), wanted)
        for name, peer in peers.items()
        if once[name] < 2 * min(once.values())
    }
    peer = min(times, key=times.__getitem__)
    return speedup(case, seconds, peer, times[peer], target)


def largest_error(walk: Walk, result: go.Walk, matrix, loads) -> float:
    solver = pyamg.ruge_stuben_solver(matrix)
    found = result.probabilities[:-1, walk.seeds == 0]
    residuals = loads - (matrix @ found.T).T
    errors = np.array([solver.solve(r.copy(), tol=1e-6, accel="cg") for r in residuals])
    return max(np.abs(errors).max(), np.abs(errors.sum(axis=0)).max())


def beside_peers(name: str) -> Iterator[Row]:
    walk = WALKS[name]()
    seconds, result = best_time(lambda: ours(walk), budget=5)
    wanted = result.probabilities[:-1, walk.seeds == 0]
    theirs = seconds_to_match(partial(by_scikit_image, walk), wanted)
    yield speedup(name, seconds, "scikit-image `cg_mg`", theirs, 8)

    matrix, loads = system = for_peers(*walk_system(walk))
    peers = {"apxchol": by_apxchol, "PyAMG": by_pyamg}
    yield beside_fastest(name, seconds, peers, system, wanted, 4)
    error = largest_error(walk, result, matrix, loads)
    found = f"{error:.1e}; bound {result.error_bound:.1e}"
    yield Row(f"{name}, error", "", "", found, "≤ the bound", error <= result.error_bound)


def on_graph(name: str) -> Iterator[Row]:
    weights = WALK_GRAPHS[name]()
    seeds = scattered_labels(weights.shape[0], 0)
    seconds, result = best_time(lambda: go.random_walker_graph(weights, seeds))
    assert result.converged
    system = for_peers(*graph_system(weights, seeds))
    peers = {"apxchol": by_apxchol, "SciPy `cg`": by_plain_cg}
    yield beside_fastest(name, seconds, peers, system, result.probabilities[:-1, seeds == 0], 1.5)


def scan() -> Walk:
    """Two noisy tissues, at the size of a CT scan."""
    rng = np.random.default_rng(0)
    field = ndimage.gaussian_filter(rng.standard_normal((75, 128, 128), np.float32), 5)
    is_bright = (field > 0).repeat(4, 0).repeat(4, 1).repeat(4, 2)
    image = rng.standard_normal(is_bright.shape, np.float32) / 20 + np.float32(0.4) * is_bright
    seeds, marked = np.zeros(image.shape, np.int32), rng.choice(image.size, 200)
    seeds.flat[marked] = 1 + is_bright.flat[marked]
    return Walk(image, seeds, 130)


def memory(case: str, walk: Walk, most: int) -> Row:
    used, seconds, result = peak_memory(lambda: ours(walk))
    assert result.converged
    each = used / walk.image.size
    return Row(case, duration(seconds), "", f"{each:.0f} bytes a pixel", f"≤ {most}", each <= most)


def rows() -> Iterator[Row]:
    for name in WALKS:
        yield from beside_peers(name)
    for name in WALK_GRAPHS:
        yield from on_graph(name)
    for name, make in hard_cases.WALKS.items():
        seconds, result = best_time(partial(ours, make()))
        yield Row(name, duration(seconds), "", f"bound {result.error_bound:.1e}")

    photo = retina()
    small, large = (
        scattered_seeds(image, 2, 60, 0)
        for image in (ndimage.zoom(photo, 0.1**0.5, order=1), photo)
    )
    unit = best_time(lambda: ours(small))[0]
    yield cost(
        "retina, two labels",
        best_time(lambda: ours(large), 5)[0],
        "a tenth of the pixels",
        unit,
        13,
    )
    yield memory("retina, two labels", large, 120)
    volume = scattered_seeds(ndimage.gaussian_filter(blobs(256, 0), 1), 2, 100, 0)
    yield memory("256³ voxels, two labels", volume, 120)
    yield memory("512 × 512 × 300 voxels, two labels", scan(), 120)
