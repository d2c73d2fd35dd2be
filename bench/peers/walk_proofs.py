"""The random walker's error bound, against exact arithmetic and against its direct solver."""

from __future__ import annotations

import numpy as np

import graphopt as go
import walk_cases
from exact import inverse, rational
from extreme_cases import decimal_unit, graph_pairs, pick

Generator = np.random.Generator
DIRECT_ERROR = 1e-14


def _verdict(walk: go.Walk, exact: np.ndarray, tol: float, slack: float = 0) -> str:
    assert np.abs(walk.probabilities - exact).max() <= walk.error_bound + slack, (
        "the bound is false"
    )
    assert walk.converged == (walk.error_bound <= tol)
    return "solved" if walk.converged else "unconverged"


def check_graph(rng: Generator) -> str:
    size = int(rng.integers(3, 10))
    pairs = np.r_[graph_pairs(rng, size), np.c_[1:size, rng.integers(np.arange(1, size))]]
    weights = np.zeros((size, size))
    weights[tuple(pairs.T)] = decimal_unit(rng) * 10 ** rng.choice(
        rng.uniform(-20, 20, 4), len(pairs)
    )
    weights = np.maximum(weights, weights.T) * (1 - np.eye(size))
    laplacian = np.diag(rational(weights).sum(axis=1)) - rational(weights)
    first = np.r_[1, 0, (inverse(laplacian[2:, 2:]) @ rational(weights[2:, 0])).astype(float)]
    options = {
        "solver": pick(rng, ["auto", "multigrid", "diagonal"]),
        "tol": pick(rng, [1e-6, 1e-10]),
    }
    walk = go.random_walker_graph(weights, [1, 2] + [0] * (size - 2), **options, n_threads=1)
    return _verdict(walk, np.array([first, 1 - first]), options["tol"])


def check_image(rng: Generator) -> str:
    """On the route without a matrix, and often cut short, where the error is near its bound."""
    shape = pick(rng, [(1, 200), (200, 1), (2, 150), (25, 25), (2, 2, 100), (9, 9, 9), (40, 1, 9)])
    kind = pick(rng, [name for name in walk_cases.IMAGES if "photograph" not in name])
    image, seeds = (
        walk_cases.IMAGES[kind](shape, rng),
        -1 * (rng.random(shape) < pick(rng, [0, 0.2])),
    )
    seeds.flat[rng.choice(seeds.size, 6, replace=False)] = 1 + np.arange(6) % pick(rng, [2, 2, 3])
    unit = decimal_unit(rng)
    weighing = {
        "beta": pick(rng, ["auto", 130 / unit, 1e4 / unit]),
        "spacing": rng.uniform(1, 4, len(shape)),
    }
    exact = go.random_walker(unit * image, seeds, solver="direct", **weighing, n_threads=1)
    course = {"solver": "multigrid", "max_iter": pick(rng, [2, 5, 500, 500, 500, 500])}
    walk = go.random_walker(unit * image, seeds, **course, **weighing, n_threads=1)
    assert walk.converged or course["max_iter"] < 500, "it stopped short"
    return _verdict(walk, exact.probabilities, 1e-6, DIRECT_ERROR)


def check_large(rng: Generator) -> str:
    """By default arguments, on strips, tubes, spirals, masks, textures and graphs."""
    solve = walk_cases.draw(pick(rng, walk_cases.KINDS), int(rng.integers(2**30)))
    walk = solve(n_threads=1)
    assert walk.converged, "it stopped short"
    return _verdict(walk, solve(solver="direct", n_threads=1).probabilities, 1e-6, DIRECT_ERROR)


FAMILIES = {"walker_graph": check_graph, "walker_image": check_image, "walker_large": check_large}
