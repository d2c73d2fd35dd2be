import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order
from test_max_flow import dtypes

import graphopt as go
import workloads
from covariances import seeds
from referee import cut_capacity, maximum_flow


def grid_edges(shape, offset):
    """Tails and heads from the documented rule: an edge sits at the lowest corner of its pixels."""
    corners = np.indices(np.maximum(np.subtract(shape, np.abs(offset)), 0))
    step = np.reshape(offset, (-1,) + (1,) * len(shape))
    tails = corners + (step < 0)
    return np.ravel_multi_index(tuple(tails), shape), np.ravel_multi_index(
        tuple(tails + step), shape
    )


def check_against_scipy(shape, neighbors, dtype, seed, share=1.0):
    rng, size = np.random.default_rng(seed), int(np.prod(shape))
    ends = [grid_edges(shape, offset) for offset in go.grid_offsets(len(shape), neighbors)]
    edges, reverse = ([rng.integers(0, 4, tails.shape) for tails, _ in ends] for _ in range(2))
    source, sink = rng.integers(0, 3 * neighbors, (2, *shape)) * (rng.random((2, *shape)) < share)
    tails, heads = ([pair[k] for pair in ends] for k in (0, 1))
    rows = np.concatenate([*tails, *heads, [size] * size, range(size)], axis=None)
    columns = np.concatenate([*heads, *tails, range(size), [size + 1] * size], axis=None)
    values = np.concatenate([*edges, *reverse, source, sink], axis=None).astype(np.int32)
    matrix = sparse.csr_array((values, (rows, columns)), shape=(size + 2,) * 2)
    expected = maximum_flow(matrix, size, size + 1)
    reached = breadth_first_order(matrix - expected.flow > 0, size, return_predecessors=False)

    arguments = (
        source.astype(dtype),
        sink.astype(dtype),
        [family.astype(dtype) for family in edges],
    )
    for with_flows in (False, True):
        cut = go.grid_cut(
            *arguments, reverse=[r.astype(dtype) for r in reverse], return_flows=with_flows
        )
        assert cut.flow == expected.flow_value
        assert np.flatnonzero(cut.source_side).tolist() == sorted(reached[1:])
    balance = (cut.flows.source - cut.flows.sink).ravel()
    for (tail, head), carried in zip(ends, cut.flows.edges, strict=True):
        balance[tail] -= carried
        balance[head] += carried
    assert not balance.any()


@given(st.lists(st.integers(1, 6), min_size=1, max_size=3), st.booleans(), dtypes, seeds)
def test_small_grids_match_scipy(shape, diagonal, dtype, seed):
    check_against_scipy(shape, 3 ** len(shape) - 1 if diagonal else 2 * len(shape), dtype, seed)


@pytest.mark.parametrize("share", [1, 0.002])
@pytest.mark.parametrize(
    ("shape", "neighbors"),
    [((260, 256), 4), ((150, 131), 8), ((10, 64, 64), 6), ((70, 16, 15), 26), ((1, 40_000), 4)],
)
def test_grids_solved_in_blocks_match_scipy(shape, neighbors, share):
    check_against_scipy(shape, neighbors, np.int32, 0, share)


def test_float_ties_do_not_depend_on_threads():
    grid = workloads.regional_cut(workloads.blobs(48, 0), 0.3, 0.7, 100)
    tenths = workloads.Grid(grid.source / 10, grid.sink / 10, tuple(e / 10 for e in grid.edges))
    one, three = (go.grid_cut(*vars(tenths).values(), n_threads=n) for n in (1, 3))
    assert np.array_equal(one.source_side, three.source_side)
    assert one.flow == three.flow == pytest.approx(cut_capacity(tenths, one.source_side))


@pytest.mark.parametrize("dtype", [np.int32, np.int64])
def test_the_largest_capacities_do_not_wrap(dtype):
    most = np.iinfo(dtype).max
    source = np.array([[most, 0, 0]] * 4, dtype)
    assert go.grid_cut(source, source[:, ::-1], most).flow == 4 * most


def test_hard_constraints_and_empty_grids():
    assert go.grid_cut([[np.inf, 0, 0]], [[0, 0, np.inf]], (0, [[np.inf, 2.5]])).flow == 2.5
    assert go.grid_cut(np.zeros((0, 3)), 0, 1).source_side.shape == (0, 3)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([[1, -2]], 0, 1), r"source\[0, 1\] is -2"),
        (([[1, 2]], 0, (0, [[np.nan]])), r"edges\[1\]\[0, 0\] is NaN"),
        (([[1, 2]], [[1]], 1), r"sink must .* shape \(1, 2\)"),
        (([[1, 2]], 0, (0, [[1, 1]])), r"edges\[1\] must .* shape \(1, 1\)"),
        (([[1, 2]], 0, (1, 1, 1)), "2 or 4 arrays"),
        (([[np.inf, 0]], [[0, np.inf]], np.inf), "infinite"),
        (([[np.inf]], [[np.inf]], 1), "infinite"),
        ((np.ones((2,) * 4), 0, 1), "axes"),
        ((np.broadcast_to(1, (2**16, 2**16)), 0, 1), "too many pixels"),
    ],
)
def test_bad_input_is_named(arguments, words):
    with pytest.raises(ValueError, match=words):
        go.grid_cut(*arguments)
