"""Grids with any neighbourhood."""

import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse

import graphopt as go
from covariances import seeds
from referee import smallest_cut


def draw_grid(rng, ndim, count):
    """Each family's pairs are listed in the order of their lowest corners."""
    shape, steps = tuple(rng.integers(1, 7, ndim)), rng.integers(-3, 4, (count, ndim))
    steps[~steps.any(axis=1), 0] = 9
    shapes = [tuple((shape - abs(step)).clip(0)) for step in steps]
    pairs = [
        [np.ravel_multi_index(corner + (way * step).clip(0), shape) for way in (-1, 1)]
        for step, family in zip(steps, shapes, strict=True)
        for corner in np.ndindex(family)
    ]
    return shape, steps, shapes, np.array(pairs, int).reshape(-1, 2)


@given(st.integers(1, 3), st.sampled_from([1, 3, 4, 8, 13, 20]), st.booleans(), seeds)
def test_a_cut_matches_scipy(ndim, count, with_flows, seed):
    rng = np.random.default_rng(seed)
    shape, steps, shapes, pairs = draw_grid(rng, ndim, count)
    ahead, back = ([rng.integers(4, size=s) for s in shapes] for _ in range(2))
    pulls, size = rng.integers(12, size=(2, *shape)), np.prod(shape)
    tails = np.r_[pairs.T.ravel(), np.full(size, size), range(size)]
    heads = np.r_[pairs.T[::-1].ravel(), range(size), np.full(size, size + 1)]
    values = np.concatenate([*ahead, *back, pulls], axis=None)
    parts = values.astype("i4"), (tails.astype("i4"), heads.astype("i4"))
    flow, side = smallest_cut(sparse.csr_array(parts, (size + 2,) * 2), size, size + 1)
    for solver in ("auto", "pseudoflow"):
        cut = go.grid_cut(
            *pulls, ahead, reverse=back, offsets=steps, return_flows=with_flows, solver=solver
        )
        assert cut.flow == flow and np.array_equal(cut.source_side.ravel(), side[:size])


@given(st.integers(1, 3), st.sampled_from([1, 5, 14]), seeds)
def test_moves_match_those_on_the_same_graph(ndim, count, seed):
    rng = np.random.default_rng(seed)
    shape, steps, shapes, pairs = draw_grid(rng, ndim, count)
    unary, weights = rng.integers(30, size=(*shape, 4)), [rng.integers(5, size=s) for s in shapes]
    for move in (go.alpha_expansion, go.alpha_beta_swap):
        grid = move(unary, weights=weights, offsets=steps)
        graph = move(unary.reshape(-1, 4), weights=np.concatenate(weights, None), pairs=pairs)
        assert grid.energy == graph.energy and np.array_equal(grid.labels.ravel(), graph.labels)


def test_a_layered_surface_is_the_cheapest_with_a_bounded_slope():
    costs = np.random.default_rng(0).random((5, 6))  # of each height, in each column
    gains = -np.diff(costs, axis=0, prepend=np.inf)
    below = go.grid_cut(
        gains.clip(0), (-gains).clip(0), np.inf, reverse=0, offsets=[(-1, 0), (-1, 1), (-1, -1)]
    ).source_side
    surfaces = (h for h in itertools.product(range(5), repeat=6) if abs(np.diff(h)).max() <= 1)
    assert tuple(below.sum(axis=0) - 1) == min(surfaces, key=lambda h: costs[h, range(6)].sum())


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"offsets": [(0, 1), (0, 0)]}, r"offsets\[1\] is zero"),
        ({"offsets": [(0, 1, 1)]}, "steps of 2 numbers"),
        ({"offsets": [(0, 0.5)]}, "whole numbers"),
        ({"offsets": [(0, 1)], "neighbors": 8}, "not both"),
        ({"offsets": [(0, 2)], "reverse": [1, 1]}, "reverse must hold 1 arrays"),
        ({"offsets": [(0, 2)], "reverse": [np.ones((3, 2))]}, r"reverse\[0\].*\(3, 1\)"),
        ({"offsets": [(0, 1)] * 20, "reverse": -1}, r"reverse\[0\]\[0, 0\] is -1"),
    ],
)
def test_bad_offsets_are_named(options, words):
    with pytest.raises(ValueError, match=words):
        go.grid_cut(np.ones((3, 3)), 1, 1, **options)
