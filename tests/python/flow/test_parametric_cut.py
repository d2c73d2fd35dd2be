from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from scipy import sparse

import graphopt as go
from covariances import seeds


def draw(seed):
    """Whole numbers, so that there are many ties, and a reference without rounding."""
    rng = np.random.default_rng(seed)
    size = rng.integers(1, 9)
    arcs = rng.integers(1, 5, (size, size)) * (rng.random((size, size)) < 0.3) * 1.0
    arcs[(arcs > 0) & (rng.random(arcs.shape) < [0, 0.3, 1][seed % 3])] = np.inf
    source, sink = (rng.integers(-2, 6, size) * (rng.random(size) < 0.6) * 1.0 for _ in range(2))
    if rng.random() < 0.2:
        source[rng.integers(size)] = sink[rng.integers(size)] = np.inf
    sink_slope, rise = (
        rng.integers(-2, 3, size),
        rng.integers(4, size=size) * (rng.random(size) < 0.7),
    )
    rise[rng.integers(size)] = 1
    slopes = {"source_slope": sink_slope + rng.choice([-1, 1]) * rise, "sink_slope": sink_slope}
    return source, sink, arcs, slopes, [None, (-1, 2), (0, None)][rng.integers(3)]


def by_brute_force(source, sink, arcs, slopes, value):
    """The least capacity, and the smallest side that has it."""
    sides = np.indices([2] * len(source)).reshape(len(source), -1).T > 0
    top, bottom = value.numerator, value.denominator
    paid = np.where(
        sides,
        bottom * sink + top * slopes["sink_slope"],
        bottom * source + top * slopes["source_slope"],
    )
    crossing = np.where(sides[:, :, None] & ~sides[:, None, :], bottom * arcs, 0)
    capacities = paid.sum(axis=1) + crossing.sum(axis=(1, 2))
    return capacities.min() / bottom, sides[capacities == capacities.min()].all(axis=0)


def test_every_cut_matches_brute_force():
    n_breakpoints = 0
    for seed in (*range(1500), 5169):  # whose finite arc is just filled at a breakpoint
        source, sink, arcs, slopes, bounds = draw(seed)
        try:
            found = go.parametric_cut(source, sink, graph=arcs, bounds=bounds, **slopes)
        except ValueError:
            assert by_brute_force(source, sink, arcs, slopes, Fraction(0))[0] == np.inf, seed
            continue
        points = [Fraction(point).limit_denominator(100) for point in found.breakpoints]
        assert found.breakpoints.tolist() == sorted(set(map(float, points))), seed
        near = [
            point + step for point in points for step in (Fraction(-1, 999), 0, Fraction(1, 999))
        ]
        for value in (*near, *map(Fraction, (-500, -1, 0, 2, 500))):
            if found.bounds[0] <= value <= found.bounds[1]:
                flow, side = by_brute_force(source, sink, arcs, slopes, value)
                cut = found.cut(float(value))
                assert cut.flow == pytest.approx(flow, abs=1e-9), seed
                assert np.array_equal(cut.source_side, side), seed
        assert set(points) == {
            Fraction(t).limit_denominator(100) for t in found.thresholds if np.isfinite(t)
        }
        n_breakpoints += len(points)
    assert n_breakpoints > 1500


@pytest.mark.parametrize("constraint", [np.inf, 10**8, 3000, 20])
def test_a_mines_pits_are_those_of_single_cuts(constraint):
    rng = np.random.default_rng(0)
    value = (rng.gamma(0.3, 25, (10, 30, 30)) - 6).astype(int) * (rng.random((10, 30, 30)) < 0.8)
    ore, waste = value.clip(0), (-value).clip(0)
    walls = {"reverse": 0, "offsets": [(-1, y, x) for y in (-1, 0, 1) for x in (-1, 0, 1)]}
    pits, alone = (
        go.parametric_cut(
            0, waste, constraint, source_slope=ore, bounds=(0.25, 2), n_threads=n, **walls
        )
        for n in (3, 1)
    )
    assert len(pits.breakpoints) > 50 and np.array_equal(pits.thresholds, alone.thresholds)
    for price in range(4, 33):
        single = go.grid_cut(price * ore, 16 * waste, 16 * constraint, **walls)
        assert pits.cut(price / 16).flow == pytest.approx(single.flow / 16)
        assert np.array_equal(pits.cut(price / 16).source_side, single.source_side)


def test_a_large_graph_in_no_order_matches_max_flow():
    rng, size = np.random.default_rng(0), 40_000
    order = rng.permutation(size)
    tails = rng.integers(size - 9, size=3 * size)
    ends = order[tails], order[tails + rng.integers(1, 9, len(tails))]
    arcs = sparse.csr_array((rng.random(len(tails)), ends), shape=(size, size))
    source, sink, slope = rng.random((3, size))
    found = go.parametric_cut(source, sink, graph=arcs, sink_slope=slope)
    for value in (0, 0.4, 1.5):
        network = go.FlowNetwork(size, dtype=float)
        network.add_edges(*arcs.nonzero(), arcs.data)
        network.set_terminals(source=source, sink=sink + value * slope)
        single = network.solve()
        assert found.cut(value).flow == pytest.approx(single.flow)
        assert np.array_equal(found.cut(value).source_side, single.source_side)


def test_a_huge_capacity_does_not_round_the_others_away():
    rng = np.random.default_rng(0)
    source, sink = rng.random((2, 12, 12))
    found = []
    for held in (np.inf, 1e18):
        source[3, 3] = sink[9, 9] = held
        found.append(go.parametric_cut(source, sink, 0.1, source_slope=1).thresholds)
    is_free = np.isfinite(found[0])
    np.testing.assert_allclose(found[1][is_free], found[0][is_free], atol=1e-12)


def test_nodes_are_matched_by_name_and_may_be_isolated():
    needs = nx.DiGraph([("ore", "cap")])
    costs, grades = pd.Series({"cap": 6, "loose": 1, "ore": 0}), {"ore": 2, "cap": 0, "loose": 1}
    found = go.parametric_cut(0, costs, graph=needs, source_slope=grades)
    assert found.to_frame("nodes").threshold.to_dict() == {"cap": 3, "loose": 1, "ore": 3}
    assert found.to_frame().to_numpy().tolist() == [[1, 3, 1], [3, 7, 3]]
    assert found.cut(2).nodes == ("cap", "loose", "ore")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"source_slope": [1, -1, 0]}, "one sign"),
        ({"source_slope": 0}, "changes no cut"),
        ({"source_slope": np.inf}, "source_slope is inf"),
        ({"sink": [0, np.nan, 0]}, "sink is nan for node 1"),
        ({"edges": -1}, "negative"),
        ({"edges": None}, "either edges"),
        ({"edges": None, "graph": np.ones((2, 2))}, "3 entries, but the graph has 2"),
        ({"bounds": (2, 1)}, "bounds must rise"),
        ({"source": [np.inf, 0, 0], "sink": [0, 0, np.inf], "edges": np.inf}, "contradict"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(ValueError, match=message):
        go.parametric_cut(
            **{"source": [1, 2, 3], "sink": 0, "edges": 1, "source_slope": 1, **arguments}
        )


def test_a_value_outside_the_bounds_is_refused():
    with pytest.raises(ValueError, match="within the bounds"):
        go.parametric_cut([1, 2], 0, 1, sink_slope=1, bounds=(0, 1)).cut(2)


@given(seeds)
def test_the_path_of_edge_selection_matches_single_thresholds(seed):
    rng = np.random.default_rng(seed)
    scores, options = rng.normal(size=(3, 6)), {"absolute": seed % 2 == 0, "regulators": [0, 1, 2]}
    if seed % 3 == 0:
        scores, options["regulators"] = scores.T @ scores, None
    edges = [(i, j) for i in range(3) for j in range(i + 1, 6)]
    coupling = [
        (edges[a], edges[b], rng.random()) for a, b in rng.integers(len(edges), size=(8, 2))
    ]
    path = go.select_edges_path(scores, coupling, **options)
    for threshold in np.r_[path.breakpoints - 1e-9, path.breakpoints + 1e-9]:
        single = go.select_edges(scores, threshold, coupling=coupling, **options)
        assert path.network(threshold).edges() == single.edges()
